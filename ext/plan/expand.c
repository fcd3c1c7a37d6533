/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tries a camera mode with each conversion, size and format. */
#include "expand.h"

#include <math.h>

static gdouble
distance (McFraction a, McFraction b)
{
  return fabs (mc_fraction_to_double (a) - mc_fraction_to_double (b));
}

/* expected is the rate that the target is likely to end in. */
static gboolean
choose_rate (const McCandidates *queue, const McRates *rates, guint factor,
    McRateTarget *target, McFraction *expected, McScore *score)
{
  const McFractionRange *allowed = &queue->request.rate;
  McFraction usual = mc_fraction_range_clamp (allowed, MC_USUAL_RATE);

  *expected = MC_UNKNOWN_RATE;
  MC_FOREACH_VALUE (McFractionRange, range, rates->ranges) {
    McFraction rate = mc_fraction_range_clamp (range, usual);

    rate = mc_fraction ((guint64) rate.num * factor, rate.den);
    if (mc_fraction_range_contains (allowed, rate) &&
        (!expected->num ||
            distance (rate, usual) < distance (*expected, usual)))
      *expected = rate;
  }

  if (!expected->num && rates->estimated && usual.num) {
    score->terms[MC_TERM_RATE_IN_DOUBT] = 1;
    *expected = usual;
  }
  *target = (McRateTarget){ rates->method, rates->estimated ? usual : *expected,
    *allowed };
  if (expected->num &&
      distance (*expected, usual) > 0.1 * mc_fraction_to_double (usual))
    score->terms[MC_TERM_RATE_MISS] =
        (gint64) ceil (distance (*expected, usual));
  return expected->num || (rates->ranges->len == 0 && allowed->min.num == 0);
}

/* How far the most successful attempt came. */
typedef enum
{
  NO_FORMAT,
  MODE_REFUSED,
  NO_GEOMETRY,
  NO_RATE,
  NODE_REFUSED,
  PLANNED
} Progress;

/* One camera mode on its way to plans. */
typedef struct
{
  McCandidates *queue;
  const McCandidate *mode;
  McOrigin *origin;
  McPicture picture;
  McRates rates;
  Progress progress;
  McScore best;
} Expansion;

static gboolean
stop_at (Expansion *expansion, Progress progress)
{
  expansion->progress = MAX (expansion->progress, progress);
  return FALSE;
}

static gboolean
is_wanted (const McCandidates *queue, const McNodeFormat *stored)
{
  return queue->request.formats.has[mc_format_index (stored->format)];
}

static gboolean
add_plan (Expansion *expansion, const McPropagation *propagation,
    const GArray *subdev_steps, const McNodeFormat *stored, McScan scan,
    McScore score)
{
  McCandidates *queue = expansion->queue;
  const McPipeline *pipeline = propagation->conversion->pipeline;
  g_autoptr (McPlan) plan = g_new0 (McPlan, 1);
  gboolean fields_become_frames =
      propagation->picture->format.field == V4L2_FIELD_ALTERNATE &&
      propagation->arriving.field != V4L2_FIELD_ALTERNATE &&
      scan == MC_SCAN_PROGRESSIVE;
  McRateTarget target;

  plan->steps = mc_steps_new ();
  if (!choose_rate (queue, &expansion->rates, fields_become_frames ? 2 : 1,
          &target, &plan->output.rate, &score))
    return stop_at (expansion, NO_RATE);

  mc_origin_add_steps (
      expansion->origin, propagation->picture, &target, plan->steps);
  mc_steps_append (plan->steps, subdev_steps);
  if (!mc_propagate_node (
          propagation, stored, scan, &plan->output.pix, plan->steps))
    return stop_at (expansion, NODE_REFUSED);
  if (mc_pipeline_is_node_driven (pipeline) && target.method != MC_RATE_FIXED)
    mc_steps_add (plan->steps,
        (McStep){ MC_STEP_RATE, pipeline->hops->entity, .rate = target });

  plan->pipeline = pipeline;
  plan->picture = *propagation->picture;
  memcpy (plan->formats, propagation->formats, sizeof plan->formats);
  plan->output.format = stored->format;
  plan->output.size = propagation->size;
  plan->output.pixel_aspect = mc_fraction_range_clamp (
      &queue->request.pixel_aspect, mc_propagation_pixel_aspect (propagation));
  plan->output.signal = queue->probe->signal;

  score.terms[MC_TERM_FORMAT_CLASS] =
      mc_format_class (stored->format, stored->emulated);
  score.terms[MC_TERM_FORMAT_ORDER] = mc_format_index (stored->format);
  if (expansion->progress != PLANNED ||
      mc_score_compare (&score, &expansion->best) < 0)
    expansion->best = score;
  expansion->progress = PLANNED;
  mc_candidates_add (
      queue, (McCandidate){ .score = score, .plan = g_steal_pointer (&plan) });
  return TRUE;
}

static gboolean
add_plans (Expansion *expansion, const McConversion *conversion, McSize target)
{
  McCandidates *queue = expansion->queue;
  McPropagation propagation = { conversion, &expansion->picture,
    queue->request.has_color ? &queue->request.color : NULL };
  g_autoptr (GArray) steps = mc_steps_new ();
  McSizeGoal goal = mc_candidates_goal (queue, target);
  McScore score = expansion->mode->score;
  gboolean added = FALSE;
  McGeometry geometry;
  McFraction aspect;

  if (!mc_geometry_find (&propagation, &goal, &geometry) ||
      !mc_propagate_subdevs (&propagation, &geometry, steps))
    return stop_at (expansion, NO_GEOMETRY);

  aspect = mc_propagation_pixel_aspect (&propagation);
  mc_candidates_score_picture (queue, &score,
      MIN (propagation.picture->view,
          mc_origin_view (
              expansion->origin, conversion->code, expansion->mode->size)),
      propagation.picture->frame, mc_rect_size (propagation.view),
      propagation.size);
  score.terms[MC_TERM_SQUEEZED] =
      !mc_shapes_agree (mc_fraction_to_double (aspect),
          mc_fraction_to_double (mc_fraction_range_clamp (
              &goal.pixel_aspects, propagation.picture->pixel_aspect)));
  score.terms[MC_TERM_CONVERSIONS] = conversion->family_changes;

  MC_FOREACH_VALUE (McNodeFormat, stored, conversion->node_formats) {
    for (guint scan = 1; is_wanted (queue, stored) && scan <= MC_SCAN_ANY;
         scan <<= 1)
      added |= queue->request.scans & scan &&
          add_plan (expansion, &propagation, steps, stored, scan, score);
  }
  return added;
}

static void
expand_conversion (Expansion *expansion, const McConversion *conversion)
{
  McCandidates *queue = expansion->queue;
  g_autoptr (GArray) targets = NULL;
  gboolean added = FALSE;
  McRect region;

  if (!mc_crop_region (
          expansion->picture.frame, queue->probe->options.crop, &region)) {
    stop_at (expansion, NO_GEOMETRY);
    return;
  }

  mc_conversion_measure (conversion);
  targets = mc_candidates_list_targets (queue, mc_rect_size (region));
  MC_FOREACH_VALUE (McSize, target, targets)
    added |= add_plans (expansion, conversion, *target);

  /* The node may need a rounder width. */
  if (!added && region.width % 32)
    add_plans (expansion, conversion,
        mc_size_range_clamp (&queue->request.size,
            (McSize){ region.width & ~31U, region.height & ~1U }));
}

McExpanded
mc_candidate_expand (McCandidates *queue, const McCandidate *mode)
{
  static const gchar *const obstacles[PLANNED + 1] = {
    [NO_FORMAT] = "no wanted format can be made of its code",
    [MODE_REFUSED] = "the camera does not take the mode",
    [NO_GEOMETRY] = "no crop or scaler brings it to the size",
    [NO_RATE] = "it does not run at the framerate",
    [NODE_REFUSED] = "the capture node does not take the format",
  };
  Expansion expansion = { queue, mode,
    mc_probe_origin (queue->probe, mode->pipeline) };
  const GArray *conversions =
      mc_conversions_find (queue->probe->answers, mode->pipeline, mode->code);
  g_autoptr (GArray) ranges = NULL;

  MC_FOREACH_VALUE (McConversion, conversion, conversions) {
    gboolean is_useful = FALSE;

    MC_FOREACH_VALUE (McNodeFormat, stored, conversion->node_formats)
      is_useful |= is_wanted (queue, stored);
    if (!is_useful)
      continue;

    if (!ranges) {
      if (!mc_origin_try (expansion.origin, mode->code, mode->size,
              queue->request.has_color ? &queue->request.color : NULL,
              &expansion.picture))
        return (McExpanded){ obstacles[MODE_REFUSED] };
      expansion.rates = mc_origin_rates (
          expansion.origin, mode->code, expansion.picture.format.size);
      ranges = expansion.rates.ranges;
    }
    expand_conversion (&expansion, conversion);
  }
  return (McExpanded){ obstacles[expansion.progress], expansion.best };
}
