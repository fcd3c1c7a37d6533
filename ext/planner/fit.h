/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds where and how a chain crops and scales to reach a size. */
#pragma once

#include "options.h"
#include "walk.h"

typedef struct
{
  McMargins crop;
  McSize target;
  McSizeRange sizes; /* what will do if the target is out of reach */
  McFractionRange pixel_aspects;
} McGoal;

/* The part of a frame inside the margins. FALSE if nothing is left. */
gboolean mc_fit_region (McSize frame, McMargins crop, McRect *region);
/* The largest centred part of region that has the shape of the goal. */
McRect mc_fit_window (
    McRect region, McFraction pixel_aspect, const McGoal *goal);

/* walk holds the chain, the picture and the colour, and receives the result.
 * The widest view in the right shape comes first, squeezing last. */
gboolean mc_fit (McWalk *walk, const McGoal *goal, McGeometry *geometry);
/* The size that comes of asking each cropper and scaler for target, or 0x0. */
McSize mc_fit_extreme (McWalk *walk, McSize target);
