/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Picks quads from an even grid, and sums them up into zones. */
#include "samples.h"

#include <stdlib.h>
#include <string.h>

#define ZONE_SIDE 3U /* in samples */
#define ONE_SAMPLE ((guint8) (G_MAXUINT8 / (ZONE_SIDE * ZONE_SIDE)))
#define COARSE_STEP 4U
/* A residual's variance, over that of its samples. */
#define RESIDUAL_VARIANCE 1.5F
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

static void
take_residuals (guint16 *residuals, const guint16 *greens, guint32 width)
{
  guint32 n_quads = width / 2, step = (n_quads << 16) / MC_SAMPLE_COLUMNS,
          at = step / 2;

  for (guint column = 0; column < MC_SAMPLE_COLUMNS; column++, at += step) {
    const guint16 *green =
        greens + (gsize) 2 * CLAMP (at >> 16, 1, n_quads - 2);

    residuals[column] = n_quads < 3
        ? 0
        : (guint16) abs (GUINT16_FROM_LE (green[0]) -
              (GUINT16_FROM_LE (green[-2]) + GUINT16_FROM_LE (green[2])) / 2);
  }
}

static gboolean
is_focused_on (const McSamples *samples, guint row)
{
  return mc_region_overlaps_cell (
      samples->config.contrast, 0, 1, row, MC_SAMPLE_ROWS);
}

/* The greens are every other word. */
static McRowContrast
take_contrast (McRegion region, const guint16 *greens, guint32 width)
{
  guint32 n_quads = width / 2,
          end =
              MIN ((guint32) ((region.left + region.width) * n_quads), n_quads);
  McRowContrast sums = { 0 };

  for (gsize x = (gsize) (region.left * n_quads); x + COARSE_STEP < end; x++) {
    gint64 green = GUINT16_FROM_LE (greens[2 * x]),
           fine = green - GUINT16_FROM_LE (greens[2 * (x + 1)]),
           coarse = green - GUINT16_FROM_LE (greens[2 * (x + COARSE_STEP)]);

    sums.fine += (guint64) (fine * fine);
    sums.coarse += (guint64) (coarse * coarse);
    sums.level += (guint64) green;
    sums.count++;
  }
  return sums;
}

static void
take_detail (
    McSamples *samples, guint row, const guint16 *greens, guint32 width)
{
  if (samples->config.has_variance)
    take_residuals (samples->residuals[row], greens, width);
  if (is_focused_on (samples, row))
    samples->contrasts[row] =
        take_contrast (samples->config.contrast, greens, width);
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
    if (y % 2 == 0)
      take_detail (samples, row,
          words + window.left + (format->channels[0][0] != MC_GREEN),
          window.width);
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

static guint16
widen_byte (gint value, gboolean is_limited_range)
{
  return (guint16) (is_limited_range ? CLAMP (value - 16, 0, 219) * 299
                                     : value * 257);
}

void
mc_samples_take_bytes (McSamples *samples, McSize size, McRawFrame frame,
    gsize step, gboolean is_limited_range, guint16 *words)
{
  guint8 *bytes = (guint8 *) (words + size.width);

  for (guint row = 0; row < MC_SAMPLE_ROWS; row++) {
    /* In one piece, since the frame may be uncached. */
    memcpy (bytes,
        frame.data + place (0, size.height, row, MC_SAMPLE_ROWS) * frame.stride,
        (size.width - 1) * step + 1);

    for (guint column = 0; column < MC_SAMPLE_COLUMNS; column++) {
      guint16 *rgb = samples->values[row][column];

      rgb[MC_RED] = rgb[MC_GREEN] = rgb[MC_BLUE] = widen_byte (
          bytes[place (0, size.width, column, MC_SAMPLE_COLUMNS) * step],
          is_limited_range);
    }
    if (!is_focused_on (samples, row))
      continue;
    for (gsize x = 0; x < size.width; x += 2)
      words[x] = GUINT16_TO_LE (widen_byte (bytes[x * step], is_limited_range));
    samples->contrasts[row] =
        take_contrast (samples->config.contrast, words, size.width);
  }
}

static gfloat
find_variance (const McSamples *samples, guint top, guint left)
{
  gfloat sum = 0;

  for (guint row = top; row < top + ZONE_SIDE; row++) {
    for (guint column = left; column < left + ZONE_SIDE; column++) {
      gfloat residual = samples->residuals[row][column];

      sum += residual * residual;
    }
  }
  return sum / (RESIDUAL_VARIANCE * ZONE_SIDE * ZONE_SIDE * 65536 * 65536);
}

static McContrast
sum_up_contrast (const McSamples *samples)
{
  gdouble fine = 0, coarse = 0, level = 0, count = 0;

  for (guint row = 0; row < MC_SAMPLE_ROWS; row++) {
    const McRowContrast *sums = &samples->contrasts[row];

    if (!is_focused_on (samples, row))
      continue;
    fine += (gdouble) sums->fine;
    coarse += (gdouble) sums->coarse;
    level += (gdouble) sums->level;
    count += sums->count;
  }
  count = MAX (count, 1) * 65536;
  return (McContrast){ fine / count / 65536, coarse / count / 65536,
    level / count };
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
          for (guint channel = 0; channel < 3; channel++) {
            if (!rgb[channel])
              zone->zeros[channel] += ONE_SAMPLE;
          }
          zone->is_clipped |= mc_histogram_add (&histogram, most);
        }
      }
      for (guint channel = 0; channel < 3; channel++)
        zone->levels[channel] =
            (gfloat) sums[channel] * (1.0F / (65536 * ZONE_SIDE * ZONE_SIDE));

      if (samples->config.has_variance)
        zone->variance = find_variance (samples, top, left);
      green += sums[MC_GREEN];
    }
  }

  mc_histogram_sum_up (&histogram, statistics);
  statistics->n_zones = (guint) (zone - statistics->zones);
  statistics->n_columns = MC_SAMPLE_COLUMNS / ZONE_SIDE;
  statistics->zone_samples =
      samples->config.has_variance ? ZONE_SIDE * ZONE_SIDE : 0;
  statistics->contrast = sum_up_contrast (samples);
  statistics->mean = green / (65536.0 * N_SAMPLES);
}
