/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Selects by Hoare's method, since sorting would take too long for each frame.
 */
#include "statistics.h"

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
