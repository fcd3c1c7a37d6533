/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "fit.h"

#include <math.h>

#define MAX_RATIO 16U
#define MAX_PLACES 4U

/* The last few places with one of these stages, last first: what lies upstream
 * stays free for a second stream. */
static guint
find_places (const McWalk *walk, guint stage_bits, guint *places)
{
  guint n_legs = walk->chain->path->n_legs, count = 0;
  /* Subdevs would crop and scale each field on its own. */
  guint first = walk->picture->format.field == V4L2_FIELD_ALTERNATE
      ? (n_legs - 1) * MC_N_STAGES
      : 0;

  for (guint place = n_legs * MC_N_STAGES;
       place-- > first && count < MAX_PLACES;) {
    if (mc_chain_stages (walk->chain, place / MC_N_STAGES) & stage_bits &
        MC_STAGE_BIT (place % MC_N_STAGES))
      places[count++] = place;
  }
  return count;
}

gboolean
mc_fit_region (McSize frame, McMargins crop, McRect *region)
{
  if ((guint64) crop.left + crop.right >= frame.width ||
      (guint64) crop.top + crop.bottom >= frame.height)
    return FALSE;

  *region = (McRect){ (gint32) crop.left, (gint32) crop.top,
    frame.width - crop.left - crop.right,
    frame.height - crop.top - crop.bottom };
  return TRUE;
}

static McRect
centre (McRect region, McSize size)
{
  return (McRect){ region.left + (gint32) ((region.width - size.width) / 4 * 2),
    region.top + (gint32) ((region.height - size.height) / 4 * 2), size.width,
    size.height };
}

static guint32
round_to_even (gdouble value, guint32 most)
{
  return MIN (MAX ((guint32) round (MIN (value, most) / 2) * 2, 2), most);
}

McRect
mc_fit_window (McRect region, McFraction pixel_aspect, const McGoal *goal)
{
  McSize size = mc_rect_size (region);
  gdouble stretch = mc_fraction_to_double (mc_fraction_range_clamp (
                        &goal->pixel_aspects, pixel_aspect)) /
      mc_fraction_to_double (pixel_aspect);
  gdouble wanted = stretch * goal->target.width / goal->target.height,
          present = (gdouble) size.width / size.height;

  /* Half the tolerance is left for what drivers round. */
  if (mc_shapes_agree ((present + wanted) / 2, wanted) &&
      mc_shapes_agree (2 * present - wanted, wanted))
    return region;

  if (present > wanted)
    size.width = round_to_even (size.height * wanted, size.width);
  else
    size.height = round_to_even (size.width / wanted, size.height);
  return centre (region, size);
}

static gboolean
is_met (const McWalk *walk, const McGoal *goal, gboolean keep_shape)
{
  McFraction aspect = mc_walk_pixel_aspect (walk),
             natural = mc_fraction_range_clamp (
                 &goal->pixel_aspects, walk->picture->pixel_aspect);

  if (!mc_size_range_contains (&goal->sizes, walk->size))
    return FALSE;
  return mc_shapes_agree (mc_fraction_to_double (aspect),
      mc_fraction_to_double (keep_shape
              ? natural
              : mc_fraction_range_clamp (&goal->pixel_aspects, aspect)));
}

static gboolean
try_window (McWalk *walk, const McGoal *goal, McRect window,
    gboolean keep_shape, McGeometry *geometry)
{
  guint croppers[MAX_PLACES] = { MC_NOWHERE },
        scalers[MAX_PLACES] = { MC_NOWHERE };
  gboolean crops = !mc_size_equal (mc_rect_size (window), walk->picture->frame);
  guint n_croppers = crops ? find_places (walk, MC_CROP_STAGES, croppers) : 1;
  guint n_scalers = mc_size_equal (mc_rect_size (window), goal->target)
      ? 1
      : find_places (walk, MC_SCALE_STAGES, scalers);

  for (guint scaler = 0; scaler < n_scalers; scaler++) {
    for (guint cropper = 0; cropper < n_croppers; cropper++) {
      *geometry = (McGeometry){ window, goal->target, croppers[cropper],
        scalers[scaler] };
      if (mc_walk_subdevs (walk, geometry, NULL) &&
          is_met (walk, goal, keep_shape))
        return TRUE;
    }
  }
  return FALSE;
}

/* A scaler may have only whole ratios, or a limit; or there is none. */
static gboolean
try_whole_ratios (
    McWalk *walk, const McGoal *goal, McRect region, McGeometry *geometry)
{
  McSize target = goal->target;
  guint most =
      mc_chain_has_stage (walk->chain, MC_SCALE_STAGES) ? MAX_RATIO : 1;

  for (guint ratio = MIN (
           MIN (region.width / target.width, region.height / target.height),
           most);
       ratio > 0; ratio--) {
    if (try_window (walk, goal,
            centre (region,
                (McSize){ target.width * ratio, target.height * ratio }),
            TRUE, geometry))
      return TRUE;
  }
  return FALSE;
}

gboolean
mc_fit (McWalk *walk, const McGoal *goal, McGeometry *geometry)
{
  McRect region;

  if (!mc_fit_region (walk->picture->frame, goal->crop, &region))
    return FALSE;

  if (try_window (walk, goal,
          mc_fit_window (region, walk->picture->pixel_aspect, goal), TRUE,
          geometry) ||
      try_whole_ratios (walk, goal, region, geometry) ||
      try_window (walk, goal, region, FALSE, geometry))
    return TRUE;

  /* An entity may change the size by itself. */
  *geometry = (McGeometry){ region, goal->target, MC_NOWHERE, MC_NOWHERE };
  return mc_margins_are_empty (goal->crop) &&
      mc_walk_subdevs (walk, geometry, NULL) && is_met (walk, goal, FALSE);
}

McSize
mc_fit_extreme (McWalk *walk, McSize target)
{
  guint croppers[MAX_PLACES] = { MC_NOWHERE },
        scalers[MAX_PLACES] = { MC_NOWHERE };
  guint n_croppers = find_places (walk, MC_CROP_STAGES, croppers),
        n_scalers = find_places (walk, MC_SCALE_STAGES, scalers);
  McSize frame = walk->picture->frame;
  McGeometry geometry = { mc_size_to_rect (frame), target, MC_NOWHERE,
    scalers[MAX (n_scalers, 1) - 1] };

  if (n_croppers && target.width < frame.width &&
      target.height < frame.height) {
    geometry.window = mc_size_to_rect (target);
    geometry.crop_at = croppers[0];
    if (mc_walk_subdevs (walk, &geometry, NULL))
      return walk->size;
    geometry =
        (McGeometry){ mc_size_to_rect (frame), target, MC_NOWHERE, scalers[0] };
  }
  if (mc_walk_subdevs (walk, &geometry, NULL))
    return walk->size;

  geometry.scale_from = scalers[0];
  return mc_walk_subdevs (walk, &geometry, NULL) ? walk->size : (McSize){ 0 };
}
