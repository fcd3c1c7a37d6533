/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the algorithms know of a frame. Levels run from 0 to 1, and still hold
 * the black level. */
#pragma once

#include "grid.h"

#define MC_MAX_ZONES (32U * 24U)
#define MC_CLIPPED_LEVEL 0.95

typedef enum
{
  MC_RED,
  MC_GREEN,
  MC_BLUE
} McChannel;

typedef struct
{
  gfloat levels[3];
  gfloat variance; /* of a green sample, with any detail; 0 if unknown */
  gboolean is_clipped; /* in any sample and channel */
  gboolean is_clipped_at_black; /* by an ISP, so the levels may be too high */
  guint8 zeros[3]; /* the share of the raw samples that are 0, of 255 */
} McZone;

/* Of green along rows, in the region that is focused on. */
typedef struct
{
  /* The mean square of the steps between neighbours, and between those that
   * are four times as far apart. */
  gdouble fine, coarse;
  gdouble mean; /* or 0 if it was not measured */
  gboolean is_less_black; /* an ISP has taken the black level off the mean */
} McContrast;

typedef struct
{
  guint n_zones; /* any number from 1, in the same order for each frame */
  guint n_columns; /* of zones that lie in rows, or else 0 */
  McZone zones[MC_MAX_ZONES];
  gdouble mean; /* of green */
  gdouble highlight; /* that a 50th of the samples reach, in some channel */
  gdouble clipped; /* the share of the samples */
  McContrast contrast;
  guint zone_samples; /* that each level is the mean of, if the zones have a
                         variance; else 0 */
  McFieldOfView view; /* that the zones cover */
} McStatistics;

/* What is measured beyond the levels, since it takes time. */
typedef struct
{
  gboolean has_variance;
  McRegion contrast; /* where, or zeros */
} McStatisticsConfig;

/* Whether a zone's middle lies in a region, or the region's middle in the zone.
 * A region of zeros holds them all, as does any if they do not lie in rows. */
gboolean mc_statistics_zone_is_in (
    const McStatistics *frame, guint zone, McRegion region);

/* The value that this share of them lies below. They are reordered. */
gfloat mc_quantile (gfloat *values, guint count, gdouble share);

#define MC_HISTOGRAM_BINS 256U

/* Of the brightest channel of each sample. It starts as zeros. */
typedef struct
{
  guint n_samples, n_clipped, bins[MC_HISTOGRAM_BINS];
} McHistogram;

/* level is of 65536. Returns whether it is clipped. */
static inline gboolean
mc_histogram_add (McHistogram *histogram, guint level)
{
  gboolean is_clipped = level >= (guint) (MC_CLIPPED_LEVEL * 65536);

  histogram->bins[level * MC_HISTOGRAM_BINS >> 16]++;
  histogram->n_samples++;
  histogram->n_clipped += is_clipped ? 1 : 0;
  return is_clipped;
}

/* Fills in the highlight and the share that is clipped. */
static inline void
mc_histogram_sum_up (const McHistogram *histogram, McStatistics *statistics)
{
  guint above = 0, bin = MC_HISTOGRAM_BINS;

  while (above < histogram->n_samples / 50)
    above += histogram->bins[--bin];
  statistics->highlight = (bin + 0.5) / MC_HISTOGRAM_BINS;
  statistics->clipped = (gdouble) histogram->n_clipped / histogram->n_samples;
}
