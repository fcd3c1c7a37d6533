/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the control loops know of a frame. Levels run from 0 to 1, and still
 * hold the black level. */
#pragma once

#include "isp/cpu/samples.h"

#define MC_ZONE_SIDE 3U /* in samples */
enum
{
  MC_N_ZONES =
      MC_SAMPLE_ROWS / MC_ZONE_SIDE * (MC_SAMPLE_COLUMNS / MC_ZONE_SIDE)
};
#define MC_CLIPPED_LEVEL 0.95

typedef struct
{
  gfloat levels[3];
  gboolean is_clipped; /* in any sample and channel */
} McZone;

typedef struct
{
  McZone zones[MC_N_ZONES];
  gdouble mean; /* of green */
  gdouble highlight; /* that a 50th of the samples reach, in some channel */
  gdouble clipped; /* the share of the samples */
} McStatistics;

void mc_statistics_gather (McStatistics *statistics, const McSamples *samples);
