/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sizes that one camera mode reaches in one format. Drivers publish neither
 * the limits nor the steps of their scalers, so both are found by trial. */
#pragma once

#include "fit.h"

typedef struct
{
  McSource *source;
  const McChain *chain;
  McSizeRange camera;
  McMargins crop;
  const McPacking *packing;
  McScan scan;
  gboolean keeps_shape; /* set by mc_reach_measure () */
} McReach;

typedef struct
{
  McSize size;
  McPixFormat pix;
  McFraction pixel_aspect;
} McSample;

typedef struct
{
  McSizeRange range;
  McSample sample;
} McReached;

gboolean mc_reach_try (
    const McReach *reach, McSize size, const McColor *color, McSample *sample);
/* McReached: single sizes, and a range if its corners and samples all work. */
GArray *mc_reach_measure (McReach *reach);
