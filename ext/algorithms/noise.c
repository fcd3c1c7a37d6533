/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Detail looks like noise within a frame, and motion does between two. Each
 * only adds, so the lesser of the two measures counts. */
#include "noise.h"

#include <math.h>

#include "params.h"

#define LEAST_ZONES 24U
/* Below this, the noise is cut off at zero on sensors with no pedestal. */
#define DARKEST_LEVEL 0.002
#define QUIET_SHARE 0.25
/* What those quantiles are of pure noise, by the chi-squared distribution. */
#define QUIET_VARIANCE 0.655
#define MEDIAN_SQUARE 0.455
#define MOST_CHANGE 0.05
/* Motion gives a few zones large changes, which lift their mean over noise's.
 */
#define STILL_EXCESS 1.3
#define MOVING_EXCESS 2.0
#define MOST_SQUARE 30
#define SMOOTHING 0.25

static gboolean
is_usable (const McZone *zone, gdouble black)
{
  return !zone->is_clipped && zone->levels[MC_GREEN] - black > DARKEST_LEVEL;
}

static gdouble
measure_within (const McStatistics *frame, gdouble black)
{
  gfloat variances[MC_MAX_ZONES],
      offset = (gfloat) (MC_READ_NOISE_LEVEL - black);
  guint count = 0;

  for (const McZone *zone = frame->zones; zone < frame->zones + frame->n_zones;
       zone++) {
    if (is_usable (zone, black))
      variances[count++] = zone->variance / (zone->levels[MC_GREEN] + offset);
  }
  return count < LEAST_ZONES
      ? -1
      : mc_quantile (variances, count, QUIET_SHARE) / QUIET_VARIANCE;
}

/* By the median change, and into *mean by the mean one. 0 if the frames do not
 * compare, or are one and the same. */
static gdouble
measure_between (const McNoise *noise, const McStatistics *frame, gdouble black,
    gdouble *mean)
{
  gfloat squares[MC_MAX_ZONES], offset = (gfloat) (MC_READ_NOISE_LEVEL - black);
  gdouble median;
  guint count = 0;

  if (noise->n_zones != frame->n_zones ||
      fabs (frame->mean - noise->mean) > MOST_CHANGE * (frame->mean - black))
    return 0;
  for (guint i = 0; i < frame->n_zones; i++) {
    gfloat green = frame->zones[i].levels[MC_GREEN],
           change = green - noise->greens[i];

    if (is_usable (&frame->zones[i], black))
      squares[count++] = change * change / (green + offset);
  }
  median = mc_quantile (squares, count, 0.5) / MEDIAN_SQUARE;
  for (guint i = 0; i < count; i++)
    *mean += MIN (squares[i], MOST_SQUARE * median) * frame->zone_samples / 2 /
        count;
  return median * frame->zone_samples / 2;
}

void
mc_noise_update (McNoise *noise, const McStatistics *frame, gdouble black)
{
  gdouble variance = frame->zone_samples ? measure_within (frame, black) : -1,
          between, mean = 0;

  if (variance < 0)
    return;
  if ((between = measure_between (noise, frame, black, &mean)) > 0)
    variance = MIN (variance, between);
  noise->motion += (CLAMP ((mean / MAX (variance, 1e-12) - STILL_EXCESS) /
                            (MOVING_EXCESS - STILL_EXCESS),
                        0, 1) -
                       noise->motion) *
      0.5;
  /* A new gain shows at once. */
  noise->variance += (variance - noise->variance) *
      (variance > 2 * noise->variance || 2 * variance < noise->variance
              ? 1
              : SMOOTHING);

  noise->n_zones = frame->n_zones;
  noise->mean = frame->mean;
  for (guint i = 0; i < frame->n_zones; i++)
    noise->greens[i] = frame->zones[i].levels[MC_GREEN];
}
