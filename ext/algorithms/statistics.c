/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Selects by Hoare's method, since sorting would take too long for each frame.
 */
#include "statistics.h"

#include <math.h>

gfloat
mc_quantile (gfloat *values, guint count, gdouble share)
{
  gint wanted = (gint) (share * (count - 1) + 0.5), first = 0,
       last = (gint) count - 1;

  while (first < last) {
    gfloat pivot = values[wanted];
    gint low = first, high = last;

    while (low <= high) {
      while (values[low] < pivot)
        low++;
      while (values[high] > pivot)
        high--;
      if (low <= high) {
        gfloat swapped = values[low];

        values[low++] = values[high];
        values[high--] = swapped;
      }
    }
    first = high < wanted ? low : first;
    last = wanted < low ? high : last;
  }
  return values[wanted];
}

static gboolean
is_cell_in (guint cell, guint n_cells, gdouble start, gdouble length)
{
  return fabs (start + length / 2 - (cell + 0.5) / n_cells) <=
      MAX (length, 1.000001 / n_cells) / 2;
}

gboolean
mc_statistics_zone_is_in (
    const McStatistics *frame, guint zone, McRegion region)
{
  guint n_columns = frame->n_columns;

  return !(region.width > 0) || !n_columns ||
      (is_cell_in (zone % n_columns, n_columns, region.left, region.width) &&
          is_cell_in (zone / n_columns, frame->n_zones / n_columns, region.top,
              region.height));
}
