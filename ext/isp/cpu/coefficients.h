/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What is done to the colours, and that as the kernels' numbers. */
#pragma once

#include "frame.h"

#define MC_MAX_GAIN 16.0
#define MC_MAX_MATRIX 3.999

typedef struct
{
  guint black; /* of 65536 */
  gdouble gains[3];
  gdouble matrix[9]; /* from balanced sensor RGB to linear sRGB, by rows */
} McIspParams;

/* For a sensor of which nothing is known. */
extern const gdouble mc_generic_matrix[9];

/* Whether frames can be given this resolved colour. */
gboolean mc_can_develop_color (McColor color, gboolean is_yuv);
/* The part that depends only on the format, and then the rest. */
void mc_coefficients_init (
    McCoefficients *coefficients, const McImageFormat *format);
void mc_coefficients_update (McCoefficients *coefficients,
    const McIspParams *params, const McRawFormat *raw,
    const McImageFormat *format);
