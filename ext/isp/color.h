/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The curves and matrices that every back end applies. Levels run from 0 to 1,
 * matrices go by rows, and colours are resolved. */
#pragma once

#include "backend.h"

extern const gdouble mc_identity_matrix[9];

/* For McIspBackend: the colours that the functions below can make. */
gboolean mc_isp_makes_color (const McFormat *output, McColor color);
guint mc_isp_list_colors (
    const McFormat *format, McSize size, McColor colors[MC_MAX_ISP_COLORS]);

/* BT.709's curve, or else sRGB's. */
gdouble mc_color_apply_curve (McColor color, gdouble linear);
/* The same with brightness and contrast. It never clips, so that it can be
 * undone. */
gdouble mc_color_apply_tone (McColor color, McIspTone tone, gdouble linear);
gboolean mc_isp_tones_equal (McIspTone a, McIspTone b);
/* Turns a matrix that leads to sRGB into one that leads to the colour's
 * primaries. */
void mc_color_adapt_matrix (
    McColor color, const gdouble matrix[9], gdouble adapted[9]);
/* From R'G'B' to Y'CbCr, in 255ths. The offsets are added last. */
void mc_color_yuv_matrix (McColor color, gdouble matrix[9], guint offsets[3]);

/* FALSE if the matrix loses a dimension, or nearly so. */
gboolean mc_matrix_invert (const gdouble matrix[9], gdouble inverse[9]);
/* Green takes what rounding leaves, so that grey stays grey. */
void mc_matrix_quantize_row (
    gint16 codes[3], const gdouble row[3], gdouble one);
