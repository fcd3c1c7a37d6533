/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds where and how a conversion crops and scales to reach a size. */
#pragma once

#include "format/request.h"
#include "propagation.h"

typedef struct
{
  McMargins crop;
  McSize target;
  McSizeRange sizes; /* what will do if the target is out of reach */
  McFractionRange pixel_aspects;
  guint skip; /* this many geometries that would do */
} McSizeGoal;

/* The part of a frame inside the margins. FALSE if nothing is left. */
gboolean mc_crop_region (McSize frame, McMargins crop, McRect *region);
/* The same for a picture, which the sensor may have cropped already. */
gboolean mc_crop_config (
    const McSensorConfig *config, McMargins crop, McRect *region);
/* Leaves the margins to the sensor, if nothing in the conversion crops. */
void mc_crop_at_sensor (McSource *source, const McConversion *conversion,
    McMargins crop, McSensorConfig *config);
/* The largest centred part of region that has the shape of the goal. */
McRect mc_crop_window (
    McRect region, McFraction pixel_aspect, const McSizeGoal *goal);

/* propagation holds the conversion, the picture and the colour, and receives
 * the result. The widest view in the right shape comes first, squeezing last.
 */
gboolean mc_geometry_find (
    McPropagation *propagation, McSizeGoal goal, McGeometry *geometry);
/* The size that comes of asking each cropper and scaler for target, or 0x0. */
McSize mc_geometry_extreme_size (McPropagation *propagation, McSize target);
