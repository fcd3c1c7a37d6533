/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the ends and steps of a size range among likely ones, and then by
 * bisection. */
#include "sizes.h"

#define MAX_STEP 64U
#define BISECTIONS 3U
#define SMALL_ENOUGH 128U

static gboolean
is_range (const McSizeRange *range)
{
  return !mc_size_equal (range->min, range->max);
}

static gboolean
try_camera (const McSizeProbe *size_probe, McSize size, const McColor *color,
    McSensorConfig *config)
{
  if (!mc_source_try (size_probe->source, size_probe->conversion->code, size,
          color, config))
    return FALSE;

  mc_crop_at_sensor (
      size_probe->source, size_probe->conversion, size_probe->crop, config);
  return TRUE;
}

static gboolean
choose_config (const McSizeProbe *size_probe, McSize size, const McColor *color,
    McSensorConfig *config)
{
  size.width = (guint32) MIN (
      (guint64) size.width + size_probe->crop.left + size_probe->crop.right,
      MC_MAX_DIMENSION);
  size.height = (guint32) MIN (
      (guint64) size.height + size_probe->crop.top + size_probe->crop.bottom,
      MC_MAX_DIMENSION);
  return try_camera (size_probe,
      mc_size_range_clamp (&size_probe->camera, size), color, config);
}

gboolean
mc_size_probe_try (const McSizeProbe *size_probe, McSize size,
    const McColor *color, McSample *sample)
{
  McSizeGoal goal = { size_probe->crop, size, mc_size_range_single (size),
    mc_request_anything ().pixel_aspect };
  McSensorConfig config;
  McPropagation propagation = { size_probe->conversion, &config, color };
  McGeometry geometry;

  if (!mc_size_is_sane (size) ||
      !choose_config (size_probe, size, color, &config))
    return FALSE;
  if (size_probe->keeps_shape)
    goal.pixel_aspects =
        (McFractionRange){ config.pixel_aspect, config.pixel_aspect };
  if (!mc_geometry_find (&propagation, goal, &geometry) ||
      !mc_propagate_node (&propagation, size_probe->stored, size_probe->scan,
          &sample->pix, NULL))
    return FALSE;

  sample->size = size;
  sample->config = config;
  sample->arriving = propagation.arriving;
  sample->pixel_aspect = mc_fraction_range_clamp (
      &goal.pixel_aspects, mc_propagation_pixel_aspect (&propagation));
  return TRUE;
}

gboolean
mc_size_probe_store (const McSizeProbe *size_probe, McSample *sample)
{
  McPropagation propagation = { size_probe->conversion, &sample->config,
    .arriving = sample->arriving, .size = sample->size };

  return mc_propagate_node (
      &propagation, size_probe->stored, size_probe->scan, &sample->pix, NULL);
}

static gboolean
works (const McSizeProbe *size_probe, McSize size)
{
  McSample sample;

  return mc_size_probe_try (size_probe, size, NULL, &sample);
}

static McSize
find_extreme (const McSizeProbe *size_probe, McSize target)
{
  McSensorConfig config;
  McPropagation propagation = { size_probe->conversion, &config, NULL };

  return choose_config (size_probe, target, NULL, &config)
      ? mc_geometry_extreme_size (&propagation, target)
      : (McSize){ 0 };
}

/* The size with no crop or scaling beyond the user's. */
static McSize
find_native (const McSizeProbe *size_probe, McSize camera_size)
{
  McSensorConfig config;
  McPropagation propagation = { size_probe->conversion, &config, NULL };
  McGeometry untouched = { .crop_at = MC_NO_STAGE, .scale_from = MC_NO_STAGE };

  if (!try_camera (size_probe, camera_size, NULL, &config) ||
      !mc_crop_config (&config, size_probe->crop, &untouched.window))
    return (McSize){ 0 };
  return mc_margins_are_empty (size_probe->crop) &&
          mc_propagate_subdevs (&propagation, &untouched, NULL)
      ? propagation.size
      : mc_rect_size (untouched.window);
}

static guint32
round_down (guint32 value, guint32 step)
{
  return value / step * step;
}

static guint32
round_up (guint32 value, guint32 step)
{
  return round_down (value + step - 1, step);
}

static guint32
between (guint32 from, guint32 to, gdouble share)
{
  return (guint32) (from + ((gdouble) to - from) * share);
}

/* A size of round numbers inside the range, from which to explore. */
static gboolean
find_anchor (const McSizeProbe *size_probe, const McSizeRange *range,
    McSize native, McSize *anchor)
{
  McSize near = mc_size_range_clamp (
      range, (McSize){ MIN (native.width, 1280), MIN (native.height, 960) });

  *anchor = (McSize){ round_down (between (range->min.width, near.width, 0.7),
                          2 * MAX_STEP),
    round_down (between (range->min.height, near.height, 0.7), 2 * MAX_STEP) };
  for (guint32 step = MAX_STEP;
       step >= 8 && !mc_size_range_contains (range, *anchor); step /= 2)
    *anchor = (McSize){ round_down (
                            between (range->min.width, near.width, 0.7), step),
      round_down (between (range->min.height, near.height, 0.7), step) };
  return mc_size_range_contains (range, *anchor) && works (size_probe, *anchor);
}

static gboolean
find_steps (const McSizeProbe *size_probe, McSize anchor, McSizeRange *range)
{
  McSize *step = &range->step;

  for (step->width = 1; step->width <= MAX_STEP &&
       !works (
           size_probe, (McSize){ anchor.width + step->width, anchor.height });)
    step->width *= 2;
  for (step->height = 1; step->height <= MAX_STEP &&
       !works (
           size_probe, (McSize){ anchor.width, anchor.height + step->height });)
    step->height *= 2;
  return step->width <= MAX_STEP && step->height <= MAX_STEP;
}

static McSize
towards (McSize anchor, McSize end, gdouble share, McSize step)
{
  guint32 (*round) (guint32, guint32) =
      end.width < anchor.width || end.height < anchor.height ? round_up
                                                             : round_down;

  return (McSize){ round (between (anchor.width, end.width, share), step.width),
    round (between (anchor.height, end.height, share), step.height) };
}

static gboolean
corners_work (const McSizeProbe *size_probe, McSize corner, McSize opposite)
{
  return works (size_probe, corner) &&
      works (size_probe, (McSize){ corner.width, opposite.height }) &&
      works (size_probe, (McSize){ opposite.width, corner.height });
}

static gboolean
lies_between (McSize size, McSize a, McSize b)
{
  return size.width >= MIN (a.width, b.width) &&
      size.width <= MAX (a.width, b.width) &&
      size.height >= MIN (a.height, b.height) &&
      size.height <= MAX (a.height, b.height) && !mc_size_equal (size, a) &&
      !mc_size_equal (size, b);
}

/* The size nearest to end that works, also crossed with the opposite corner. */
static McSize
find_end (const McSizeProbe *size_probe, McSize anchor, McSize end,
    McSize native, McSize opposite, McSize step)
{
  const McSize lower[] = { { 64, 48 }, { 160, 120 }, { 320, 240 } },
               upper[] = { { 3840, 2160 }, native, { 1920, 1080 } };
  gboolean descends = end.width < anchor.width || end.height < anchor.height;
  McSize good = anchor, bad = end = towards (anchor, end, 1, step);

  if (corners_work (size_probe, end, opposite))
    return end;

  for (guint i = 0; i < G_N_ELEMENTS (lower); i++) {
    McSize likely = towards (anchor, descends ? lower[i] : upper[i], 1, step);

    if (!lies_between (likely, anchor, bad))
      continue;
    if (corners_work (size_probe, likely, opposite))
      return likely;
    bad = likely;
  }

  for (guint i = 0; i < BISECTIONS; i++) {
    McSize middle = towards (good, bad, 0.5, step);

    *(corners_work (size_probe, middle, opposite) ? &good : &bad) = middle;
  }
  return good;
}

static gboolean
samples_work (const McSizeProbe *size_probe, const McSizeRange *range)
{
  static const gdouble shares[][2] = { { 0.13, 0.19 }, { 0.43, 0.29 },
    { 0.59, 0.71 }, { 0.89, 0.83 } };

  for (guint i = 0; i < G_N_ELEMENTS (shares); i++) {
    McSize size = { between (range->min.width, range->max.width, shares[i][0]),
      between (range->min.height, range->max.height, shares[i][1]) };

    if (!works (size_probe, mc_size_range_clamp (range, size)))
      return FALSE;
  }
  return TRUE;
}

/* A range holds every shape between its ends, and the thinnest shapes fail
 * first. So the largest and the smallest sizes may each need a range of their
 * own. */
static gboolean
add_ranges (const McSizeProbe *size_probe, McSize native, GArray *sizes)
{
  McSizeRange stored = mc_capture_limits (
      mc_pipeline_end (size_probe->conversion->pipeline)->node,
      size_probe->stored->format->fourcc, V4L2_FIELD_NONE);
  McSize least = find_extreme (size_probe, stored.min),
         most = find_extreme (size_probe, stored.max), anchor;
  McSizeRange limits = { mc_size_range_clamp (&stored, least),
    mc_size_range_clamp (&stored, most.width ? most : native), { 1, 1 } };
  McProvenSizes large, small;

  if (limits.min.width >= limits.max.width ||
      limits.min.height >= limits.max.height)
    return FALSE;
  if (!find_anchor (size_probe, &limits, native, &anchor) ||
      !find_steps (size_probe, anchor, &limits) ||
      !mc_size_probe_try (size_probe, anchor, NULL, &large.sample))
    return FALSE;

  large.range = limits;
  large.range.max =
      find_end (size_probe, anchor, limits.max, native, anchor, limits.step);
  large.range.min = find_end (
      size_probe, anchor, limits.min, native, large.range.max, limits.step);
  if (!samples_work (size_probe, &large.range))
    return FALSE;
  g_array_append_val (sizes, large);
  if (large.range.min.width <= MAX (2 * limits.min.width, SMALL_ENOUGH))
    return TRUE;

  small = large;
  small.range.min =
      find_end (size_probe, anchor, limits.min, native, anchor, limits.step);
  small.range.max = find_end (size_probe, anchor, large.range.max, native,
      small.range.min, limits.step);
  if (samples_work (size_probe, &small.range))
    g_array_append_val (sizes, small);
  return TRUE;
}

static void
add_single (const McSizeProbe *size_probe, McSize size, GArray *sizes)
{
  McProvenSizes proven = { mc_size_range_single (size) };

  if (mc_size_probe_try (size_probe, size, NULL, &proven.sample))
    g_array_append_val (sizes, proven);
}

gboolean
mc_size_probe_can_vary (const McSizeProbe *size_probe)
{
  return is_range (&size_probe->camera) ||
      mc_conversion_has_stage (
          size_probe->conversion, MC_SCALE_STAGES | MC_CROP_STAGES);
}

GArray *
mc_size_probe_measure (McSizeProbe *size_probe)
{
  GArray *sizes = g_array_new (FALSE, FALSE, sizeof (McProvenSizes));
  gboolean scales = mc_conversion_has_stage (
               size_probe->conversion, MC_SCALE_STAGES),
           crops =
               mc_conversion_has_stage (size_probe->conversion, MC_CROP_STAGES);
  McSize native = find_native (size_probe, size_probe->camera.max);
  size_probe->keeps_shape = FALSE;
  if (!native.width)
    return sizes;

  add_single (size_probe, native, sizes);
  if (!mc_size_probe_can_vary (size_probe))
    return sizes;

  size_probe->keeps_shape = crops || !scales || is_range (&size_probe->camera);
  if (add_ranges (size_probe, native, sizes))
    return sizes;

  /* Fixed ratios, or a range with holes. */
  add_single (
      size_probe, find_native (size_probe, size_probe->camera.min), sizes);
  for (guint32 ratio = 2; scales && ratio <= 16; ratio++)
    add_single (size_probe,
        (McSize){ native.width / ratio, native.height / ratio }, sizes);
  for (guint i = 0; i < MC_N_COMMON_SIZES; i++)
    add_single (size_probe, mc_common_sizes[i], sizes);
  return sizes;
}

static gboolean
adopt_range (const McSizeProbe *size_probe, McSize anchor,
    gboolean is_rounded_alike, McSizeRange *range)
{
  if (!is_rounded_alike && !find_steps (size_probe, anchor, range))
    return FALSE;

  range->min = towards (anchor, range->min, 1, range->step);
  range->max = towards (anchor, range->max, 1, range->step);
  return corners_work (size_probe, range->min, range->max) &&
      works (size_probe, range->max);
}

GArray *
mc_size_probe_adopt (const McSizeProbe *size_probe, const GArray *others,
    gboolean is_rounded_alike)
{
  g_autoptr (GArray) sizes = g_array_copy ((GArray *) others);
  gboolean has_range = FALSE;

  MC_FOREACH_VALUE (McProvenSizes, proven, sizes) {
    has_range |= is_range (&proven->range);
    if (!mc_size_probe_try (
            size_probe, proven->sample.size, NULL, &proven->sample) ||
        (is_range (&proven->range) &&
            !adopt_range (size_probe, proven->sample.size, is_rounded_alike,
                &proven->range)))
      return NULL;
  }
  return has_range ? g_steal_pointer (&sizes) : NULL;
}
