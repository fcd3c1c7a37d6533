/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Formats and colours, in the terms of the Raspberry Pi 5's back end. */
#pragma once

#include "isp/backend.h"
#include "tiles.h"

#define MC_PISP_STRIDE_ALIGNMENT 128U

gboolean mc_pisp_takes (const McFormat *input);
gboolean mc_pisp_makes (const McFormat *output, gboolean makes_rgb32);

/* The bytes and the number of the rows of a plane, or 0x0 for one that frames
 * lack. */
McSize mc_pisp_plane_size (const McFormat *format, McSize size, guint plane);
guint32 mc_pisp_aligned_stride (const McFormat *format, McSize size);
/* The strides are those of the first planes, by McIspPort. */
McPispGeometry mc_pisp_geometry (const McStreamFormat *output,
    guint32 hw_revision, const guint32 strides[2]);

/* The curve and the encoding, which hold for a whole stream. */
void mc_pisp_set_encoding (
    struct pisp_be_config *config, const McFormat *format, McColor color);
/* config must be as mc_pisp_make_tiles () left it, but for the encoding. */
void mc_pisp_set_params (
    struct pisp_be_config *config, const McIspParams *params, McColor color);
/* Replaces the plain curve of the encoding. */
void mc_pisp_set_curve (
    struct pisp_be_config *config, McColor color, McIspTone tone);
