/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Resamples a lens's grids for a crop and its flips. */
#include "shading.h"

#include <math.h>

static void
fill_table (McShadingTable *table, const McLensShading *lens, McRegion region,
    gdouble strength)
{
  static gint n_tables;
  McRegion inside = mc_region_compose (mc_region_invert (lens->region), region);

  table->most = 1;
  for (guint channel = 0; channel < 3; channel++)
    table->least[channel] = MC_MOST_SHADING_GAIN;
  for (guint node = 0; node < MC_GRID_NODES; node++) {
    gdouble green = 1 +
        strength *
            expm1f (mc_grid_sample_region (&lens->luminance, inside, node));
    const gdouble gains[3] = { green *
          expf (mc_grid_sample_region (&lens->red, inside, node)),
      green, green * expf (mc_grid_sample_region (&lens->blue, inside, node)) };
    /* What is beyond reach stays dark, and keeps its colour. */
    gdouble excess = MAX (
        MAX (MAX (gains[MC_RED], gains[MC_BLUE]), green) / MC_MOST_SHADING_GAIN,
        1);

    for (guint channel = 0; channel < 3; channel++) {
      gfloat gain =
          (gfloat) MAX (gains[channel] / excess, MC_LEAST_SHADING_GAIN);

      table->gains[channel].nodes[node] = gain;
      table->least[channel] = MIN (table->least[channel], gain);
      table->most = MAX (table->most, gain);
    }
  }
  table->serial = (guint) g_atomic_int_add (&n_tables, 2) | 1U;
}

const McShadingTable *
mc_shading_correct (const McLensShading *lens, McRegion region,
    gdouble strength, McShadingCorrection *correction)
{
  if (!lens->revision || lens->is_flat || strength == 0)
    return NULL;
  if (strength < 0)
    strength = lens->usual_strength;
  if (correction->revision != lens->revision ||
      correction->strength != strength ||
      !mc_region_equal (correction->region, region)) {
    fill_table (&correction->table, lens, region, strength);
    correction->revision = lens->revision;
    correction->strength = strength;
    correction->region = region;
  }
  return &correction->table;
}

void
mc_zone_gains_update (
    McZoneGains *zones, const McShadingTable *table, const McStatistics *frame)
{
  guint n_rows = frame->n_zones / frame->n_columns;

  if (zones->serial == table->serial && zones->n_zones == frame->n_zones)
    return;
  zones->serial = table->serial;
  zones->n_zones = frame->n_zones;
  for (guint i = 0; i < frame->n_zones; i++) {
    guint row = i / frame->n_columns;

    for (guint channel = 0; channel < 3; channel++)
      zones->gains[i][channel] = mc_grid_sample (&table->gains[channel],
          (i % frame->n_columns + 0.5) / frame->n_columns,
          (row + 0.5) / n_rows);
  }
}
