/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sums whole rows up into zones. */
#include "zones.h"

#include "packing.h"

#define N_COLUMNS 32U
#define N_ROWS 24U
#define ROW_PAIRS_IN_ZONE 4U
/* Of a residual against its two neighbours, over that of a sample. */
#define RESIDUAL_VARIANCE 1.5
/* Hot pixels clip at any exposure. */
#define MOST_CLIPPED 0.05

typedef struct
{
  guint64 levels[3], squares;
  guint counts[3], n_residuals, n_clipped;
} Sums;

static void
add_row (Sums sums[N_COLUMNS], const McRawFormat *format, guint y,
    const guint16 *words, McHistogram *histogram)
{
  guint width = format->size.width & ~1U;

  for (guint column = 0, x = 0; column < N_COLUMNS; column++) {
    Sums *zone = &sums[column];

    for (; x < width / 2 * (column + 1) / N_COLUMNS * 2; x++) {
      guint channel = format->channels[y % 2][x % 2],
            level = GUINT16_FROM_LE (words[x]);

      zone->levels[channel] += level;
      zone->counts[channel]++;
      zone->n_clipped += mc_histogram_add (histogram, level) ? 1 : 0;
      if (channel == MC_GREEN && x >= 2 && x + 2 < width) {
        gint64 residual = (gint64) level -
            (GUINT16_FROM_LE (words[x - 2]) + GUINT16_FROM_LE (words[x + 2])) /
                2;

        zone->squares += (guint64) (residual * residual);
        zone->n_residuals++;
      }
    }
  }
}

static McZone
make_zone (const Sums *sums)
{
  McZone zone = { .variance = (gfloat) ((gdouble) sums->squares /
                      sums->n_residuals / (RESIDUAL_VARIANCE * 65536 * 65536)),
    .is_clipped = sums->n_clipped > MOST_CLIPPED * sums->counts[MC_GREEN] };

  for (guint i = 0; i < 3; i++) {
    guint channel = sums->counts[i] ? i : MC_GREEN;

    zone.levels[i] = (gfloat) ((gdouble) sums->levels[channel] /
        sums->counts[channel] / 65536);
  }
  return zone;
}

void
mc_zones_measure (
    const McRawFormat *claimed, McRawFrame frame, McStatistics *statistics)
{
  g_autofree guint16 *words = g_new (guint16, claimed->size.width);
  const McRawFormat format =
      mc_raw_find_packing (claimed, claimed, frame, words);
  McHistogram histogram = { 0 };

  *statistics = (McStatistics){ N_COLUMNS * N_ROWS, N_COLUMNS };
  for (guint row = 0; row < N_ROWS; row++) {
    Sums sums[N_COLUMNS] = { { { 0 } } };
    guint first = format.size.height / 2 * row / N_ROWS,
          n_pairs = format.size.height / 2 * (row + 1) / N_ROWS - first,
          n_taken = MIN (n_pairs, ROW_PAIRS_IN_ZONE);

    for (guint i = 0; i < 2 * n_taken; i++) {
      guint y = 2 * (first + (i / 2 * 2 + 1) * n_pairs / (2 * n_taken)) + i % 2;

      mc_raw_read_row (&format, mc_row_kernels_best (), frame, y, words);
      add_row (sums, &format, y, words, &histogram);
    }
    for (guint column = 0; column < N_COLUMNS; column++) {
      McZone *zone = &statistics->zones[row * N_COLUMNS + column];

      *zone = make_zone (&sums[column]);
      statistics->mean +=
          zone->levels[MC_GREEN] / (gdouble) statistics->n_zones;
    }
  }
  mc_histogram_sum_up (&histogram, statistics);
}
