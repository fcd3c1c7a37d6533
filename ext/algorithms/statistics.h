/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the algorithms know of a frame. Levels run from 0 to 1, and still hold
 * the black level. */
#pragma once

#include <glib.h>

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
  gboolean is_clipped; /* in any sample and channel */
} McZone;

typedef struct
{
  guint n_zones; /* any number from 1, in the same order for each frame */
  McZone zones[MC_MAX_ZONES];
  gdouble mean; /* of green */
  gdouble highlight; /* that a 50th of the samples reach, in some channel */
  gdouble clipped; /* the share of the samples */
} McStatistics;
