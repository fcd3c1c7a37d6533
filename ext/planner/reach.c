/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "reach.h"

#define MAX_STEP 64U
#define BISECTIONS 9U
#define SMALL_ENOUGH 128U

static const McSize COMMON_SIZES[] = { { 320, 240 }, { 640, 360 }, { 640, 480 },
  { 800, 600 }, { 1024, 768 }, { 1280, 720 }, { 1280, 960 }, { 1600, 1200 },
  { 1920, 1080 }, { 3840, 2160 } };

static gboolean
is_range (const McSizeRange *range)
{
  return !mc_size_equal (range->min, range->max);
}

static gboolean
take_picture (
    const McReach *reach, McSize size, const McColor *color, McPicture *picture)
{
  size.width = (guint32) MIN (
      (guint64) size.width + reach->crop.left + reach->crop.right,
      MC_MAX_DIMENSION);
  size.height = (guint32) MIN (
      (guint64) size.height + reach->crop.top + reach->crop.bottom,
      MC_MAX_DIMENSION);
  return mc_source_try (reach->source, reach->chain->code,
      mc_size_range_clamp (&reach->camera, size), color, picture);
}

gboolean
mc_reach_try (
    const McReach *reach, McSize size, const McColor *color, McSample *sample)
{
  McGoal goal = { reach->crop, size, mc_size_range_single (size),
    mc_request_anything ().pixel_aspect };
  McPicture picture;
  McWalk walk = { reach->chain, &picture, color };
  McGeometry geometry;

  if (!mc_size_is_sane (size) || !take_picture (reach, size, color, &picture))
    return FALSE;
  if (reach->keeps_shape)
    goal.pixel_aspects =
        (McFractionRange){ picture.pixel_aspect, picture.pixel_aspect };
  if (!mc_fit (&walk, &goal, &geometry) ||
      !mc_walk_node (&walk, reach->packing, reach->scan, &sample->pix, NULL))
    return FALSE;

  sample->size = size;
  sample->pixel_aspect = mc_fraction_range_clamp (
      &goal.pixel_aspects, mc_walk_pixel_aspect (&walk));
  return TRUE;
}

static gboolean
works (const McReach *reach, McSize size)
{
  McSample sample;

  return mc_reach_try (reach, size, NULL, &sample);
}

static McSize
find_extreme (const McReach *reach, McSize target)
{
  McPicture picture;
  McWalk walk = { reach->chain, &picture, NULL };

  return take_picture (reach, target, NULL, &picture)
      ? mc_fit_extreme (&walk, target)
      : (McSize){ 0 };
}

/* The size with no crop or scaling beyond the user's. */
static McSize
find_native (const McReach *reach, McSize camera_size)
{
  McPicture picture;
  McWalk walk = { reach->chain, &picture, NULL };
  McGeometry untouched = { .crop_at = MC_NOWHERE, .scale_from = MC_NOWHERE };

  if (!mc_source_try (
          reach->source, reach->chain->code, camera_size, NULL, &picture) ||
      !mc_fit_region (picture.frame, reach->crop, &untouched.window))
    return (McSize){ 0 };
  return mc_margins_are_empty (reach->crop) &&
          mc_walk_subdevs (&walk, &untouched, NULL)
      ? walk.size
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
find_anchor (const McReach *reach, const McSizeRange *range, McSize native,
    McSize *anchor)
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
  return mc_size_range_contains (range, *anchor) && works (reach, *anchor);
}

static gboolean
find_steps (const McReach *reach, McSize anchor, McSizeRange *range)
{
  McSize *step = &range->step;

  for (step->width = 1; step->width <= MAX_STEP &&
       !works (reach, (McSize){ anchor.width + step->width, anchor.height });)
    step->width *= 2;
  for (step->height = 1; step->height <= MAX_STEP &&
       !works (reach, (McSize){ anchor.width, anchor.height + step->height });)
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
corners_work (const McReach *reach, McSize corner, McSize opposite)
{
  return works (reach, corner) &&
      works (reach, (McSize){ corner.width, opposite.height }) &&
      works (reach, (McSize){ opposite.width, corner.height });
}

/* The size nearest to end that works, also crossed with the opposite corner. */
static McSize
find_end (const McReach *reach, McSize anchor, McSize end, McSize opposite,
    McSize step)
{
  gdouble good = 0, bad = 1;

  if (corners_work (reach, towards (anchor, end, 1, step), opposite))
    return towards (anchor, end, 1, step);

  for (guint i = 0; i < BISECTIONS; i++) {
    gdouble share = (good + bad) / 2;

    *(corners_work (reach, towards (anchor, end, share, step), opposite)
            ? &good
            : &bad) = share;
  }
  return towards (anchor, end, good, step);
}

static gboolean
samples_work (const McReach *reach, const McSizeRange *range)
{
  static const gdouble shares[][2] = { { 0.13, 0.19 }, { 0.43, 0.29 },
    { 0.59, 0.71 }, { 0.89, 0.83 } };

  for (guint i = 0; i < G_N_ELEMENTS (shares); i++) {
    McSize size = { between (range->min.width, range->max.width, shares[i][0]),
      between (range->min.height, range->max.height, shares[i][1]) };

    if (!works (reach, mc_size_range_clamp (range, size)))
      return FALSE;
  }
  return TRUE;
}

/* A range holds every shape between its ends, and the thinnest shapes fail
 * first. So the largest and the smallest sizes may each need a range of their
 * own. */
static gboolean
add_ranges (const McReach *reach, McSize native, GArray *sizes)
{
  McSizeRange stored =
      mc_capture_limits (mc_path_end (reach->chain->path)->node,
          reach->packing->format->fourcc, V4L2_FIELD_NONE);
  McSize least = find_extreme (reach, stored.min),
         most = find_extreme (reach, stored.max), anchor;
  McSizeRange limits = { mc_size_range_clamp (&stored, least),
    mc_size_range_clamp (&stored, most.width ? most : native), { 1, 1 } };
  McReached large, small;

  if (limits.min.width >= limits.max.width ||
      limits.min.height >= limits.max.height)
    return FALSE;
  if (!find_anchor (reach, &limits, native, &anchor) ||
      !find_steps (reach, anchor, &limits) ||
      !mc_reach_try (reach, anchor, NULL, &large.sample))
    return FALSE;

  large.range = limits;
  large.range.max = find_end (reach, anchor, limits.max, anchor, limits.step);
  large.range.min =
      find_end (reach, anchor, limits.min, large.range.max, limits.step);
  if (!samples_work (reach, &large.range))
    return FALSE;
  g_array_append_val (sizes, large);
  if (large.range.min.width <= MAX (2 * limits.min.width, SMALL_ENOUGH))
    return TRUE;

  small = large;
  small.range.min = find_end (reach, anchor, limits.min, anchor, limits.step);
  small.range.max =
      find_end (reach, anchor, large.range.max, small.range.min, limits.step);
  if (samples_work (reach, &small.range))
    g_array_append_val (sizes, small);
  return TRUE;
}

static void
add_single (const McReach *reach, McSize size, GArray *sizes)
{
  McReached reached = { mc_size_range_single (size) };

  if (mc_reach_try (reach, size, NULL, &reached.sample))
    g_array_append_val (sizes, reached);
}

GArray *
mc_reach_measure (McReach *reach)
{
  GArray *sizes = g_array_new (FALSE, FALSE, sizeof (McReached));
  gboolean scales = mc_chain_has_stage (reach->chain, MC_SCALE_STAGES),
           crops = mc_chain_has_stage (reach->chain, MC_CROP_STAGES);
  McSize native = find_native (reach, reach->camera.max);
  reach->keeps_shape = FALSE;
  if (!native.width)
    return sizes;

  add_single (reach, native, sizes);
  if (!scales && !crops && !is_range (&reach->camera))
    return sizes;

  reach->keeps_shape = crops || !scales || is_range (&reach->camera);
  if (add_ranges (reach, native, sizes))
    return sizes;

  /* Fixed ratios, or a range with holes. */
  add_single (reach, find_native (reach, reach->camera.min), sizes);
  for (guint32 ratio = 2; scales && ratio <= 16; ratio++)
    add_single (
        reach, (McSize){ native.width / ratio, native.height / ratio }, sizes);
  for (guint i = 0; i < G_N_ELEMENTS (COMMON_SIZES); i++)
    add_single (reach, COMMON_SIZES[i], sizes);
  return sizes;
}
