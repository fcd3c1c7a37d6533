/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses the croppers and scalers for a size. */
#include "geometry.h"

#define MAX_RATIO 16U
#define MAX_STAGES 4U
#define MAX_ROUNDING 4

/* A subdev would crop and scale each field on its own, so that is left to those
 * that get frames, and to the node. */
static guint
find_first_hop_with_frames (const McPropagation *propagation)
{
  guint end = propagation->conversion->pipeline->n_hops - 1,
        index = mc_pipeline_source_index (propagation->conversion->pipeline);
  McPropagation plain = *propagation;

  if (propagation->config->format.field != V4L2_FIELD_ALTERNATE)
    return 0;
  if (!mc_propagate_subdevs (&plain,
          &(McGeometry){ .crop_at = MC_NO_STAGE, .scale_from = MC_NO_STAGE },
          NULL))
    return end;
  while (index < end && plain.formats[index].field == V4L2_FIELD_ALTERNATE)
    index++;
  return MIN (index + 1, end);
}

/* The last few stage_ids with one of these stages, last first: what lies
 * upstream stays free for a second stream. */
static guint
find_stages (
    const McPropagation *propagation, guint stage_bits, guint *stage_ids)
{
  guint n_hops = propagation->conversion->pipeline->n_hops, count = 0;
  guint first = find_first_hop_with_frames (propagation);

  for (guint index = n_hops; index-- > first;) {
    guint stages =
        mc_conversion_stages (propagation->conversion, index) & stage_bits;

    for (guint stage = MC_N_STAGES;
         stages && stage-- > 0 && count < MAX_STAGES;) {
      if (stages & MC_STAGE_BIT (stage))
        stage_ids[count++] = index * MC_N_STAGES + stage;
    }
  }
  return count;
}

gboolean
mc_crop_region (McSize frame, McMargins crop, McRect *region)
{
  if ((guint64) crop.left + crop.right >= frame.width ||
      (guint64) crop.top + crop.bottom >= frame.height)
    return FALSE;

  *region = (McRect){ (gint32) crop.left, (gint32) crop.top,
    frame.width - crop.left - crop.right,
    frame.height - crop.top - crop.bottom };
  return TRUE;
}

gboolean
mc_crop_config (const McSensorConfig *config, McMargins crop, McRect *region)
{
  return mc_crop_region (
      config->frame, config->is_cropped ? (McMargins){ 0 } : crop, region);
}

static gboolean
crops_anywhere (const McConversion *conversion)
{
  for (guint index = 0; index < conversion->pipeline->n_hops; index++) {
    gboolean keeps_top =
        conversion->outputs[index] && conversion->outputs[index]->keeps_top;

    if (mc_conversion_stages (conversion, index) &
        (keeps_top ? MC_STAGE_BIT (MC_STAGE_SINK_CROP) : MC_CROP_STAGES))
      return TRUE;
  }
  return FALSE;
}

void
mc_crop_at_sensor (McSource *source, const McConversion *conversion,
    McMargins crop, McSensorConfig *config)
{
  if (!mc_margins_are_empty (crop) && !crops_anywhere (conversion))
    mc_source_crop (source, crop, config);
}

McRect
mc_crop_window (McRect region, McFraction pixel_aspect, const McSizeGoal *goal)
{
  gdouble stretch = mc_fraction_to_double (mc_fraction_range_clamp (
                        &goal->pixel_aspects, pixel_aspect)) /
      mc_fraction_to_double (pixel_aspect);

  return mc_rect_crop_to_aspect (
      region, stretch * goal->target.width / goal->target.height, 2);
}

/* Whether the margins are really gone. imx8-isi crops after its scaler, which
 * cannot enlarge, so what was asked of both may leave the whole frame. */
static gboolean
keeps_margins (const McPropagation *propagation, McMargins crop)
{
  const McRect *view = &propagation->view;
  McRect region;
  /* Rectangles are rounded in the pixels of the frame or of the picture. */
  gint64 slack = MAX_ROUNDING *
      (gint64) ((view->width + propagation->size.width - 1) /
          propagation->size.width);

  return mc_crop_config (propagation->config, crop, &region) &&
      view->left + slack >= region.left && view->top + slack >= region.top &&
      (gint64) view->left + view->width <=
      (gint64) region.left + region.width + slack &&
      (gint64) view->top + view->height <=
      (gint64) region.top + region.height + slack;
}

static gboolean
is_met (const McPropagation *propagation, const McSizeGoal *goal,
    gboolean keep_shape)
{
  McFraction aspect = mc_propagation_pixel_aspect (propagation),
             natural = mc_fraction_range_clamp (
                 &goal->pixel_aspects, propagation->config->pixel_aspect);

  if (!mc_size_range_contains (&goal->sizes, propagation->size) ||
      !keeps_margins (propagation, goal->crop))
    return FALSE;
  return mc_shapes_agree (mc_fraction_to_double (aspect),
      mc_fraction_to_double (keep_shape
              ? natural
              : mc_fraction_range_clamp (&goal->pixel_aspects, aspect)));
}

static gboolean
try_window (McPropagation *propagation, McSizeGoal *goal, McRect window,
    gboolean keep_shape, McGeometry *geometry)
{
  guint croppers[MAX_STAGES] = { MC_NO_STAGE },
        scalers[MAX_STAGES] = { MC_NO_STAGE };
  gboolean crops =
      !mc_size_equal (mc_rect_size (window), propagation->config->frame);
  guint n_croppers =
      crops ? find_stages (propagation, MC_CROP_STAGES, croppers) : 1;
  guint n_scalers = mc_size_equal (mc_rect_size (window), goal->target)
      ? 1
      : find_stages (propagation, MC_SCALE_STAGES, scalers);

  for (guint scaler = 0; scaler < n_scalers; scaler++) {
    for (guint cropper = 0; cropper < n_croppers; cropper++) {
      *geometry = (McGeometry){ window, goal->target, croppers[cropper],
        scalers[scaler] };
      if (mc_propagate_subdevs (propagation, geometry, NULL) &&
          is_met (propagation, goal, keep_shape) && goal->skip-- == 0)
        return TRUE;
    }
  }
  return FALSE;
}

/* A scaler may have only whole ratios, or a limit; or there is none. */
static gboolean
try_whole_ratios (McPropagation *propagation, McSizeGoal *goal, McRect region,
    McGeometry *geometry)
{
  McSize target = goal->target;
  guint most =
      mc_conversion_has_stage (propagation->conversion, MC_SCALE_STAGES)
      ? MAX_RATIO
      : 1;

  for (guint ratio = MIN (
           MIN (region.width / target.width, region.height / target.height),
           most);
       ratio > 0; ratio--) {
    if (try_window (propagation, goal,
            mc_rect_centre (region,
                (McSize){ target.width * ratio, target.height * ratio }),
            TRUE, geometry))
      return TRUE;
  }
  return FALSE;
}

/* rcar-vin crops only while it scales. Two more pixels on the longer side
 * leave the shape as it is. */
static gboolean
try_slight_scaling (McPropagation *propagation, McSizeGoal *goal, McRect region,
    McGeometry *geometry)
{
  McSize size = goal->target;

  *(size.width > size.height ? &size.width : &size.height) += 2;
  return size.width <= region.width && size.height <= region.height &&
      try_window (
          propagation, goal, mc_rect_centre (region, size), TRUE, geometry);
}

gboolean
mc_geometry_find (
    McPropagation *propagation, McSizeGoal goal, McGeometry *geometry)
{
  const McSensorConfig *config = propagation->config;
  gboolean is_second_try = goal.skip > 0;
  McRect region;

  if (!mc_crop_config (config, goal.crop, &region))
    return FALSE;

  if (try_window (propagation, &goal,
          mc_crop_window (region, config->pixel_aspect, &goal), TRUE,
          geometry) ||
      try_whole_ratios (propagation, &goal, region, geometry) ||
      (is_second_try &&
          try_slight_scaling (propagation, &goal, region, geometry)) ||
      try_window (propagation, &goal, region, FALSE, geometry))
    return TRUE;

  /* An entity may change the size by itself. */
  *geometry = (McGeometry){ region, goal.target, MC_NO_STAGE, MC_NO_STAGE };
  return mc_size_equal (mc_rect_size (region), config->frame) &&
      goal.skip == 0 && mc_propagate_subdevs (propagation, geometry, NULL) &&
      is_met (propagation, &goal, FALSE);
}

McSize
mc_geometry_extreme_size (McPropagation *propagation, McSize target)
{
  guint croppers[MAX_STAGES] = { MC_NO_STAGE },
        scalers[MAX_STAGES] = { MC_NO_STAGE };
  guint n_croppers = find_stages (propagation, MC_CROP_STAGES, croppers),
        n_scalers = find_stages (propagation, MC_SCALE_STAGES, scalers);
  McSize frame = propagation->config->frame;
  McGeometry geometry = { mc_size_to_rect (frame), target, MC_NO_STAGE,
    scalers[MAX (n_scalers, 1) - 1] };

  if (n_croppers && target.width < frame.width &&
      target.height < frame.height) {
    geometry.window = mc_size_to_rect (target);
    geometry.crop_at = croppers[0];
    if (mc_propagate_subdevs (propagation, &geometry, NULL))
      return propagation->size;
    geometry = (McGeometry){ mc_size_to_rect (frame), target, MC_NO_STAGE,
      scalers[0] };
  }
  if (mc_propagate_subdevs (propagation, &geometry, NULL))
    return propagation->size;

  geometry.scale_from = scalers[0];
  return mc_propagate_subdevs (propagation, &geometry, NULL) ? propagation->size
                                                             : (McSize){ 0 };
}
