/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A test scene, and sensors that see it. */
#pragma once

#include "isp/cpu/frame.h"

/* Linear sRGB reflectances at a point of the unit square: a chart of hues and
 * greys on a wall of the given colour, with a star and fine stripes beside it.
 */
void scene_reflectance (
    gdouble x, gdouble y, const gdouble wall[3], gdouble rgb[3]);
/* The middle of the chart's nth grey, from white down to near black. */
void scene_grey_at (guint n, gdouble *x, gdouble *y);
#define SCENE_N_GREYS 6U
#define SCENE_MID_GREY 3U

/* The share of a channel's light that a lens passes at a point of the unit
 * square. With a strength of 1, corners get 40%, and less of red. */
gdouble scene_shading (gdouble x, gdouble y, guint channel, gdouble strength);
/* A normal deviate. */
gdouble scene_noise (GRand *dice);

/* What a usual sensor makes of a reflectance, where it sees white as red, 1,
 * blue. */
gdouble scene_response (
    const gdouble rgb[3], guint channel, gdouble red, gdouble blue);

/* The caller's: the samples, each of format->depth bits, packed as it says. */
guint8 *scene_pack (const McRawFormat *format, const guint16 *samples,
    gsize padding, gsize *stride);
