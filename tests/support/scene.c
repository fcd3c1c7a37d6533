/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "scene.h"

#include <math.h>

#define CHART_LEFT 0.06
#define CHART_TOP 0.2
#define PATCH_WIDTH 0.09
#define PATCH_HEIGHT 0.15

static const gdouble greys[SCENE_N_GREYS] = { 0.88, 0.56, 0.34, 0.18, 0.085,
  0.03 };

static void
paint_patch (guint row, guint column, gdouble rgb[3])
{
  static const gdouble lightness[] = { 0.55, 0.3, 0.42 },
                       purity[] = { 0.45, 0.9, 0.75 };

  for (guint channel = 0; channel < 3; channel++)
    rgb[channel] = row == 3 ? greys[column]
                            : lightness[row] *
            (1 -
                purity[row] *
                    (0.5 -
                        0.5 *
                            cos ((column + row / 3.0 - 2.0 * channel) * G_PI /
                                3)));
}

void
scene_reflectance (gdouble x, gdouble y, const gdouble wall[3], gdouble rgb[3])
{
  gdouble column = (x - CHART_LEFT) / PATCH_WIDTH,
          row = (y - CHART_TOP) / PATCH_HEIGHT;
  gdouble across = (x - 0.8) * 1.5, down = y - 0.38, grey = -1;

  if (column >= 0 && column < 6 && row >= 0 && row < 4) {
    paint_patch ((guint) row, (guint) column, rgb);
    return;
  }
  if (hypot (across, down) < 0.2)
    grey = sin (24 * atan2 (down, across)) > 0 ? 0.5 : 0.05;
  else if (x > 0.67 && x < 0.93 && y > 0.66 && y < 0.8)
    grey = sin (900 * pow (x - 0.62, 2) * 2) > 0 ? 0.5 : 0.05;

  /* The wall darkens towards its foot. */
  for (guint channel = 0; channel < 3; channel++)
    rgb[channel] = grey < 0 ? wall[channel] * (1.15 - 0.4 * y) : grey;
}

void
scene_grey_at (guint n, gdouble *x, gdouble *y)
{
  *x = CHART_LEFT + (n + 0.5) * PATCH_WIDTH;
  *y = CHART_TOP + 3.5 * PATCH_HEIGHT;
}

gdouble
scene_shading (gdouble x, gdouble y, guint channel, gdouble strength)
{
  static const gdouble casts[3] = { 0.25, 0, -0.04 };
  gdouble radial = (16 * pow (2 * x - 1, 2) + 9 * pow (2 * y - 1, 2)) / 25;

  return pow (1 + 0.58 * radial, -2 * strength) *
      exp (-strength * casts[channel] * radial * (2 - radial));
}

gdouble
scene_noise (GRand *dice)
{
  return (g_rand_double (dice) + g_rand_double (dice) + g_rand_double (dice) -
             1.5) *
      2;
}

gdouble
scene_response (const gdouble rgb[3], guint channel, gdouble red, gdouble blue)
{
  static const gdouble filters[3][3] = { { 0.66, 0.22, 0.12 },
    { 0.15, 0.68, 0.17 }, { 0.07, 0.26, 0.67 } };
  const gdouble *filter = filters[channel], lights[3] = { red, 1, blue };

  return (filter[0] * rgb[0] + filter[1] * rgb[1] + filter[2] * rgb[2]) *
      lights[channel];
}

static void
put_bits (guint8 *row, gsize first, guint value, guint count)
{
  for (guint bit = 0; bit < count; bit++)
    row[(first + bit) / 8] |= (value >> bit & 1) << (first + bit) % 8;
}

guint8 *
scene_pack (const McRawFormat *format, const guint16 *samples, gsize padding,
    gsize *stride)
{
  guint depth = format->depth, width = format->size.width,
        group = depth == 12 ? 2 : 4, in_unit = format->unit_bytes * 8 / depth;
  gsize row_bytes = depth == 8 ? width
      : in_unit
      ? width / in_unit * format->unit_bytes + (width % in_unit * depth + 7) / 8
      : format->is_packed ? (width + group - 1) / group * group * depth / 8
                          : 2 * width;
  /* The last row has no padding, so that a read past it shows. */
  guint8 *bytes =
      g_malloc0 ((row_bytes + padding) * (format->size.height - 1) + row_bytes);

  *stride = row_bytes + padding;
  for (gsize i = 0; i < mc_size_area (format->size); i++) {
    guint8 *row = bytes + i / width * *stride;
    gsize x = i % width, start = x / group * group * depth;

    if (in_unit) {
      put_bits (row, x / in_unit * format->unit_bytes * 8 + x % in_unit * depth,
          samples[i], depth);
    } else if (format->is_packed) {
      put_bits (row, start + x % group * 8, samples[i] >> (depth - 8), 8);
      put_bits (row, start + group * 8 + x % group * (depth - 8), samples[i],
          depth - 8);
    } else {
      put_bits (row, x * (depth == 8 ? 8 : 16), samples[i], depth);
    }
  }
  return bytes;
}
