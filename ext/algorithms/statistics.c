/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sums samples up into zones and a histogram. */
#include "statistics.h"

#define N_BINS 256U
#define N_SAMPLES (MC_SAMPLE_ROWS * MC_SAMPLE_COLUMNS)
#define CLIPPED_SAMPLE ((guint) (MC_CLIPPED_LEVEL * 65536))

void
mc_statistics_gather (McStatistics *statistics, const McSamples *samples)
{
  guint histogram[N_BINS] = { 0 }, green = 0, clipped = 0, above = 0,
        bin = N_BINS;
  McZone *zone = statistics->zones;

  for (guint top = 0; top < MC_SAMPLE_ROWS; top += MC_ZONE_SIDE) {
    for (guint left = 0; left < MC_SAMPLE_COLUMNS;
         left += MC_ZONE_SIDE, zone++) {
      guint sums[3] = { 0 }, clipped_before = clipped;

      for (guint row = top; row < top + MC_ZONE_SIDE; row++) {
        for (guint column = left; column < left + MC_ZONE_SIDE; column++) {
          const guint16 *rgb = samples->values[row][column];
          guint most = MAX (MAX (rgb[MC_RED], rgb[MC_BLUE]), rgb[MC_GREEN]);

          sums[MC_RED] += rgb[MC_RED];
          sums[MC_GREEN] += rgb[MC_GREEN];
          sums[MC_BLUE] += rgb[MC_BLUE];
          histogram[most * N_BINS >> 16]++;
          clipped += most >= CLIPPED_SAMPLE;
        }
      }
      for (guint channel = 0; channel < 3; channel++)
        zone->levels[channel] = (gfloat) sums[channel] *
            (1.0F / (65536 * MC_ZONE_SIDE * MC_ZONE_SIDE));
      zone->is_clipped = clipped > clipped_before;
      green += sums[MC_GREEN];
    }
  }

  while (above < N_SAMPLES / 50)
    above += histogram[--bin];
  statistics->mean = green / (65536.0 * N_SAMPLES);
  statistics->highlight = (bin + 0.5) / N_BINS;
  statistics->clipped = (gdouble) clipped / N_SAMPLES;
}
