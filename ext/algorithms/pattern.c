/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Compares blocks of zones by medians, so that a passer-by changes nothing. */
#include "pattern.h"

#include <math.h>

#define DARKEST_LEVEL 0.004F
#define LEAST_BLOCKS 6U
#define UNKNOWN_DISTANCE 1.0

void
mc_pattern_take (McPattern *pattern, const McStatistics *frame, gdouble black)
{
  guint n_columns = frame->n_columns ? frame->n_columns : frame->n_zones,
        n_rows = frame->n_zones / n_columns;
  gfloat sums[MC_PATTERN_BLOCKS][3] = { { 0 } };
  guint counts[MC_PATTERN_BLOCKS] = { 0 }, n_clipped[MC_PATTERN_BLOCKS] = { 0 };
  guint8 blocks[MC_MAX_ZONES];
  const McZone *zone = frame->zones;

  for (guint column = 0; column < n_columns; column++)
    blocks[column] = (guint8) (column *
        (n_rows > 1 ? MC_PATTERN_COLUMNS : MC_PATTERN_BLOCKS) / n_columns);
  for (guint row = 0; row < n_rows; row++) {
    guint first = row * MC_PATTERN_ROWS / n_rows * MC_PATTERN_COLUMNS;

    for (guint column = 0; column < n_columns; column++, zone++) {
      guint block = first + blocks[column];

      counts[block]++;
      n_clipped[block] += zone->is_clipped ? 1 : 0;
      for (guint channel = 0; channel < 3; channel++)
        sums[block][channel] += zone->levels[channel];
    }
  }
  for (guint block = 0; block < MC_PATTERN_BLOCKS; block++) {
    pattern->is_lit[block] = 4 * n_clipped[block] < counts[block];
    for (guint channel = 0; channel < 3; channel++) {
      gfloat level = sums[block][channel] / (gfloat) MAX (counts[block], 1) -
          (gfloat) black;

      pattern->is_lit[block] &= level > DARKEST_LEVEL;
      pattern->levels[block][channel] = logf (MAX (level, DARKEST_LEVEL));
    }
  }
}

/* Of a channel, and for red and blue against green. Returns how many. */
static guint
list_changes (const McPattern *before, const McPattern *after,
    McChannel channel, gfloat changes[MC_PATTERN_BLOCKS])
{
  guint count = 0;

  for (guint block = 0; block < MC_PATTERN_BLOCKS; block++) {
    const gfloat *from = before->levels[block], *to = after->levels[block];

    if (before->is_lit[block] && after->is_lit[block])
      changes[count++] = to[channel] - from[channel] -
          (channel == MC_GREEN ? 0 : to[MC_GREEN] - from[MC_GREEN]);
  }
  return count;
}

gdouble
mc_pattern_distance (const McPattern *a, const McPattern *b)
{
  gfloat changes[MC_PATTERN_BLOCKS], common;
  guint count = list_changes (a, b, MC_GREEN, changes);

  if (count < LEAST_BLOCKS)
    return UNKNOWN_DISTANCE;
  common = mc_quantile (changes, count, 0.5);
  for (guint i = 0; i < count; i++)
    changes[i] = fabsf (changes[i] - common);
  return mc_quantile (changes, count, 0.6);
}

static gdouble
find_median_change (
    const McPattern *before, const McPattern *after, McChannel channel)
{
  gfloat changes[MC_PATTERN_BLOCKS];
  guint count = list_changes (before, after, channel, changes);

  return count ? mc_quantile (changes, count, 0.5) : 0;
}

McChroma
mc_pattern_shift (const McPattern *before, const McPattern *after)
{
  return (McChroma){ find_median_change (before, after, MC_RED),
    find_median_change (before, after, MC_BLUE) };
}
