/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Measures the noise of raw frames. */
#pragma once

#include "statistics.h"

/* Starts as zeros. */
typedef struct
{
  gdouble variance; /* as in McIspFilters, or 0 while it is unknown */
  gdouble motion; /* likewise */
  /*< private >*/
  guint n_zones; /* of the frame before */
  gfloat greens[MC_MAX_ZONES];
  gdouble mean;
} McNoise;

void mc_noise_update (McNoise *noise, const McStatistics *frame, gdouble black);
