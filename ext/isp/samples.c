/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Picks quads from an even grid. */
#include "samples.h"

/* Where the quad of a cell starts. */
static guint
place (gint32 start, guint32 length, guint cell, guint n_cells)
{
  return (guint) start + (2 * cell + 1) * (length / 2) / (2 * n_cells) * 2;
}

void
mc_samples_take_row (McSamples *samples, const McRawFormat *format,
    McRect window, guint y, const guint16 *words)
{
  const guint *channels = format->channels[y % 2];

  if (y < (guint) window.top)
    return;

  for (guint row = MAX ((y - (guint) window.top) / 2 * MC_SAMPLE_ROWS /
                           (window.height / 2),
                       1) -
           1;
       row < MC_SAMPLE_ROWS &&
       place (window.top, window.height, row, MC_SAMPLE_ROWS) <= y;
       row++) {
    if (place (window.top, window.height, row, MC_SAMPLE_ROWS) != (y & ~1U) ||
        (format->is_grey && y % 2))
      continue;

    for (guint column = 0; column < MC_SAMPLE_COLUMNS; column++) {
      const guint16 *pair =
          words + place (window.left, window.width, column, MC_SAMPLE_COLUMNS);
      guint16 *rgb = samples->values[row][column];

      if (format->is_grey)
        rgb[MC_RED] = rgb[MC_BLUE] = GUINT16_FROM_LE (pair[1]);
      for (guint side = 0; side < 2; side++) {
        if (channels[side] != MC_GREEN || y % 2 == 0)
          rgb[channels[side]] = GUINT16_FROM_LE (pair[side]);
      }
    }
  }
}

void
mc_samples_take_raw (McSamples *samples, const McRawFormat *format,
    McRect window, McRawFrame frame, guint16 *words)
{
  for (guint row = 0; row < 2 * MC_SAMPLE_ROWS; row++) {
    guint y =
        place (window.top, window.height, row / 2, MC_SAMPLE_ROWS) + row % 2;

    mc_raw_read_row (format, mc_row_kernels_best (), frame, y, words);
    mc_samples_take_row (samples, format, window, y, words);
  }
}

void
mc_samples_take_bytes (McSamples *samples, McSize size, McRawFrame frame,
    gsize step, gboolean is_limited_range)
{
  for (guint row = 0; row < MC_SAMPLE_ROWS; row++) {
    const guint8 *bytes =
        frame.data + place (0, size.height, row, MC_SAMPLE_ROWS) * frame.stride;

    for (guint column = 0; column < MC_SAMPLE_COLUMNS; column++) {
      gint value =
          bytes[place (0, size.width, column, MC_SAMPLE_COLUMNS) * step];
      guint16 *rgb = samples->values[row][column];

      rgb[MC_RED] = rgb[MC_GREEN] = rgb[MC_BLUE] =
          (guint16) (is_limited_range ? CLAMP (value - 16, 0, 219) * 299
                                      : value * 257);
    }
  }
}
