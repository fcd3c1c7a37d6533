/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Learns the black level. When only the brightness changes between two frames,
 * every zone moves along one line, and black is the level that stays. */
#pragma once

#include "statistics.h"

/* Most sensors', and the most that is assumed without evidence. */
#define MC_USUAL_BLACK (64.0 / 1024)

typedef struct
{
  gdouble level;
  /*< private >*/
  gdouble certainty; /* 0 while it is only a guess */
  gdouble guess, lower_guess;
  guint n_darker; /* frames in a row that speak for the lower one */
  gboolean has_before;
  McStatistics before;
} McBlackLevel;

void mc_black_level_init (McBlackLevel *black, gdouble guess);
/* For when the next frame shows another view. */
void mc_black_level_restart (McBlackLevel *black);
void mc_black_level_update (McBlackLevel *black, const McStatistics *frame);
/* Whether two frames have shown it. Else it is a guess. */
gboolean mc_black_level_is_known (const McBlackLevel *black);
/* The level to meter by. While it is only a guess, a frame without contrast
 * suggests a higher one, and so asks for the light that will show it. */
gdouble mc_black_level_suspect (const McBlackLevel *black);
