/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Picks quads from an even grid, and sums them up into zones. */
#include "samples.h"
#include <string.h>

#define ZONE_SIDE 3U /* in samples */
#define N_SAMPLES (MC_SAMPLE_ROWS * MC_SAMPLE_COLUMNS)

G_STATIC_ASSERT (N_SAMPLES / (ZONE_SIDE * ZONE_SIDE) <= MC_MAX_ZONES);

/* Where the quad of a cell starts. */
static guint
place (gint32 start, guint32 length, guint cell, guint n_cells)
{
  return (guint) start + (2 * cell + 1) * (length / 2) / (2 * n_cells) * 2;
}

static void
take_quads (guint16 (*rgb)[3], const guint16 *words, guint32 width, guint side,
    guint channel)
{
  /* In 65536ths of a quad. */
  guint32 step = (width / 2 << 16) / MC_SAMPLE_COLUMNS, at = step / 2;

  for (guint column = 0; column < MC_SAMPLE_COLUMNS; column++, at += step)
    rgb[column][channel] = GUINT16_FROM_LE (words[2 * (at >> 16) + side]);
}

void
mc_samples_take_row (McSamples *samples, const McRawFormat *format,
    McRect window, guint y, const guint16 *words)
{
  if (y < (guint) window.top || (format->is_grey && y % 2))
    return;

  for (guint row = MAX ((y - (guint) window.top) / 2 * MC_SAMPLE_ROWS /
                           (window.height / 2),
                       1) -
           1;
       row < MC_SAMPLE_ROWS &&
       place (window.top, window.height, row, MC_SAMPLE_ROWS) <= y;
       row++) {
    if (place (window.top, window.height, row, MC_SAMPLE_ROWS) != (y & ~1U))
      continue;

    for (guint i = 0; i < (format->is_grey ? 3U : 2U); i++) {
      guint channel = format->is_grey ? i : format->channels[y % 2][i];

      /* The green is that of the upper row. */
      if (channel != MC_GREEN || y % 2 == 0)
        take_quads (samples->values[row], words + window.left, window.width,
            format->is_grey ? 0 : i, channel);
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
    gsize step, gboolean is_limited_range, guint8 *bytes)
{
  for (guint row = 0; row < MC_SAMPLE_ROWS; row++) {
    /* In one piece, since the frame may be uncached. */
    memcpy (bytes,
        frame.data + place (0, size.height, row, MC_SAMPLE_ROWS) * frame.stride,
        (size.width - 1) * step + 1);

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

void
mc_samples_sum_up (const McSamples *samples, McStatistics *statistics)
{
  McHistogram histogram = { 0 };
  guint green = 0;
  McZone *zone = statistics->zones;

  for (guint top = 0; top < MC_SAMPLE_ROWS; top += ZONE_SIDE) {
    for (guint left = 0; left < MC_SAMPLE_COLUMNS; left += ZONE_SIDE, zone++) {
      guint sums[3] = { 0 };

      *zone = (McZone){ { 0 } };

      for (guint row = top; row < top + ZONE_SIDE; row++) {
        for (guint column = left; column < left + ZONE_SIDE; column++) {
          const guint16 *rgb = samples->values[row][column];
          guint most = MAX (MAX (rgb[MC_RED], rgb[MC_BLUE]), rgb[MC_GREEN]);

          sums[MC_RED] += rgb[MC_RED];
          sums[MC_GREEN] += rgb[MC_GREEN];
          sums[MC_BLUE] += rgb[MC_BLUE];
          zone->is_clipped |= mc_histogram_add (&histogram, most);
        }
      }
      for (guint channel = 0; channel < 3; channel++)
        zone->levels[channel] =
            (gfloat) sums[channel] * (1.0F / (65536 * ZONE_SIDE * ZONE_SIDE));

      green += sums[MC_GREEN];
    }
  }

  mc_histogram_sum_up (&histogram, statistics);
  statistics->n_zones = (guint) (zone - statistics->zones);
  statistics->mean = green / (65536.0 * N_SAMPLES);
}
