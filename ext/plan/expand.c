/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tries a camera mode with each conversion, size and format. */
#include "expand.h"

#include "ispstage.h"

#include <math.h>

#define FLUID_RATE 24.0
#define MAX_GEOMETRIES 8U

static gdouble
distance (McFraction a, McFraction b)
{
  return fabs (mc_fraction_to_double (a) - mc_fraction_to_double (b));
}

/* The listed rate that is nearest to usual and allowed, or none. */
static McFraction
find_nearest_rate (const McRates *rates, const McFractionRange *allowed,
    McFraction usual, guint factor)
{
  McFraction best = MC_UNKNOWN_RATE;

  MC_FOREACH_VALUE (McFractionRange, range, rates->ranges) {
    McFraction rate = mc_fraction_range_clamp (range, usual);

    rate = mc_fraction ((guint64) rate.num * factor, rate.den);
    if (mc_fraction_range_contains (allowed, rate) &&
        (!best.num || distance (rate, usual) < distance (best, usual)))
      best = rate;
  }
  return best;
}

static void
score_rate (McFraction expected, McFraction usual, McScore *score)
{
  gdouble wanted = mc_fraction_to_double (usual),
          lack = MIN (wanted, FLUID_RATE) - mc_fraction_to_double (expected);

  if (distance (expected, usual) <= 0.1 * wanted)
    return;
  score->terms[MC_TERM_STUTTER] = (gint64) ceil (MAX (lack, 0));
  score->terms[MC_TERM_RATE_MISS] = (gint64) ceil (distance (expected, usual));
}

/* expected is the rate that the target is likely to end in. */
static gboolean
choose_rate (const McCandidates *queue, const McRates *rates, guint factor,
    McRateTarget *target, McFraction *expected, McScore *score)
{
  const McFractionRange *allowed = &queue->request.rate;
  McFraction usual =
      mc_fraction_range_clamp (allowed, queue->request.usual_rate);
  gboolean may_reach = queue->terms.can_measure && usual.num &&
      mc_fraction_to_double (usual) <= rates->ceiling;

  *target = (McRateTarget){ .method = rates->method,
    .rate = usual,
    .allowed = *allowed,
    .link_owner = rates->link_owner,
    .keeps_link = mc_options_find_control (
                      &queue->probe->options, "link_frequency") != NULL };
  *expected = find_nearest_rate (rates, allowed, usual, factor);
  /* Setting the mode will tell. */
  if (rates->ranges->len == 0 && rates->method == MC_RATE_BLANKING &&
      queue->terms.can_measure && usual.num) {
    *expected = usual;
    return TRUE;
  }
  if (rates->ranges->len == 0 && allowed->min.num == 0) {
    target->method = MC_RATE_FIXED;
    return TRUE;
  }
  if (rates->ranges->len == 0 && rates->method != MC_RATE_INTERVAL) {
    target->method = MC_RATE_FIXED;
    *expected = usual;
    return queue->terms.names_rate;
  }

  /* An estimate says little: imx708's lines are three times as short in its
   * smallest mode. */
  if (may_reach && (rates->estimated || !expected->num)) {
    *expected = usual;
  } else if (!expected->num && rates->estimated && usual.num) {
    score->terms[MC_TERM_RATE_IN_DOUBT] = 1;
    *expected = usual;
  } else if (!rates->estimated) {
    target->rate = *expected;
  }
  score_rate (*expected, usual, score);
  return expected->num != 0;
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
  McSource *source;
  McSensorConfig config; /* for the conversion at hand, as are these */
  McRates rates;
  McRect region;
  Progress progress;
  McScore best;
} Expansion;

static gboolean
stop_at (Expansion *expansion, Progress progress)
{
  expansion->progress = MAX (expansion->progress, progress);
  return FALSE;
}

static const McColor *
color_to_ask (const McCandidates *queue)
{
  return queue->request.has_color && !queue->isp ? &queue->request.color : NULL;
}

static gboolean
is_wanted (const McCandidates *queue, const McConversion *conversion,
    const McNodeFormat *stored)
{
  return queue->isp
      ? queue->isp->takes (stored->format) &&
          mc_probe_captures_raw (queue->probe, conversion, stored)
      : queue->request.formats.has[mc_format_index (stored->format)];
}

static gdouble
view_of (const Expansion *expansion)
{
  return MIN (expansion->config.view,
      mc_source_view (
          expansion->source, expansion->mode->code, expansion->mode->size));
}

static gboolean
add_plan (Expansion *expansion, const McPropagation *propagation,
    const McGeometry *geometry, const GArray *subdev_steps,
    const McNodeFormat *stored, McScan scan, McScore score)
{
  McCandidates *queue = expansion->queue;
  const McPipeline *pipeline = propagation->conversion->pipeline;
  g_autoptr (McPlan) plan = g_new0 (McPlan, 1);
  gboolean fields_become_frames =
      propagation->config->format.field == V4L2_FIELD_ALTERNATE &&
      propagation->arriving.field != V4L2_FIELD_ALTERNATE &&
      scan == MC_SCAN_PROGRESSIVE;
  McRateTarget target;

  plan->steps = mc_steps_new ();
  if (!choose_rate (queue, &expansion->rates, fields_become_frames ? 2 : 1,
          &target, &plan->output.rate, &score))
    return stop_at (expansion, NO_RATE);

  mc_source_add_steps (expansion->source, propagation->config, plan->steps);
  mc_steps_append (plan->steps, subdev_steps);
  if (!mc_propagate_node (
          propagation, stored, scan, &plan->output.pix, plan->steps))
    return stop_at (expansion, NODE_REFUSED);
  /* Last, since any format may move the pixel rate: on ccs, the binner's code.
   */
  mc_rates_add_step (
      &expansion->rates, propagation->config->sensor_crop, target, plan->steps);

  plan->pipeline = pipeline;
  plan->config = *propagation->config;
  plan->geometry = *geometry;
  plan->window = mc_rect_size (propagation->view);
  plan->rate_owner = expansion->rates.owner->entity;
  plan->reorderer = stored->is_reordered ? mc_pipeline_end (pipeline)->entity
                                         : propagation->conversion->reorderer;
  memcpy (plan->formats, propagation->formats, sizeof plan->formats);
  plan->output.format = stored->format;
  plan->output.size = propagation->size;
  plan->output.pixel_aspect = mc_fraction_range_clamp (
      &queue->request.pixel_aspect, mc_propagation_pixel_aspect (propagation));
  plan->output.signal = queue->probe->signal;
  plan->output.is_rate_nominal = plan->output.rate.num &&
      !expansion->rates.ranges->len && target.method == MC_RATE_FIXED;
  plan->is_rate_guessed = expansion->rates.is_guess;
  plan->is_off_centre = geometry->window.top - propagation->view.top >
      (gint32) propagation->config->frame.height / 50;

  score.terms[MC_TERM_FORMAT_CLASS] =
      MAX (mc_format_class (stored->format, stored->emulated),
          propagation->conversion->has_unlisted_code ? MC_CLASS_PACKED : 0);
  score.terms[MC_TERM_ASSUMPTIONS] = (plan->reorderer != NULL) +
      propagation->conversion->has_unlisted_code + stored->is_unlisted;
  score.terms[MC_TERM_FORMAT_ORDER] = mc_format_index (stored->format);
  if (!queue->isp)
    mc_candidates_add (queue,
        (McCandidate){ .score = score, .plan = g_steal_pointer (&plan) });
  else if (!mc_candidates_add_developed (
               queue, plan, view_of (expansion), &score))
    return stop_at (expansion, NO_GEOMETRY);

  if (expansion->progress != PLANNED ||
      mc_score_compare (&score, &expansion->best) < 0)
    expansion->best = score;
  expansion->progress = PLANNED;
  return TRUE;
}

static McScore
score_propagation (const Expansion *expansion, const McPropagation *propagation)
{
  const McSensorConfig *config = propagation->config;
  McScore score = expansion->mode->score;
  McFraming framing = { view_of (expansion), config->view < 1, config->frame,
    mc_rect_size (expansion->region), mc_rect_size (propagation->view),
    propagation->size, config->bounds };

  mc_candidates_score_framing (expansion->queue, &framing, &score);
  score.terms[MC_TERM_SQUEEZED] = !mc_shapes_agree (
      mc_fraction_to_double (mc_propagation_pixel_aspect (propagation)),
      mc_fraction_to_double (mc_fraction_range_clamp (
          &expansion->queue->request.pixel_aspect, config->pixel_aspect)));
  score.terms[MC_TERM_CONVERSIONS] = propagation->conversion->family_changes;
  return score;
}

static gboolean
add_plans (Expansion *expansion, const McConversion *conversion, McSize target)
{
  McCandidates *queue = expansion->queue;
  McPropagation propagation = { conversion, &expansion->config,
    color_to_ask (queue) };
  McRequest anything = mc_request_anything ();
  McSizeGoal goal = queue->isp
      ? (McSizeGoal){ .target = target, anything.size, anything.pixel_aspect }
      : mc_candidates_goal (queue, target);
  gboolean added = FALSE;

  for (; goal.skip < (queue->terms.wants_every_geometry ? MAX_GEOMETRIES : 1);
       goal.skip++) {
    g_autoptr (GArray) steps = mc_steps_new ();
    McGeometry geometry;
    McScore score;

    if (!mc_geometry_find (&propagation, goal, &geometry) ||
        !mc_propagate_subdevs (&propagation, &geometry, steps))
      return added || stop_at (expansion, NO_GEOMETRY);

    score = score_propagation (expansion, &propagation);
    MC_FOREACH_VALUE (McNodeFormat, stored, conversion->node_formats) {
      for (guint scan = 1;
           is_wanted (queue, conversion, stored) && scan <= MC_SCAN_ANY;
           scan <<= 1)
        added |= queue->request.scans & scan &&
            add_plan (
                expansion, &propagation, &geometry, steps, stored, scan, score);
    }
  }
  return added;
}

static void
expand_conversion (Expansion *expansion, const McConversion *conversion,
    const McSensorConfig *config)
{
  McCandidates *queue = expansion->queue;
  const McRect *region = &expansion->region;
  /* An ISP back end does its own cropping. */
  McMargins crop = queue->isp ? (McMargins){ 0 } : queue->crop;
  McSize timed = expansion->config.frame;
  g_autoptr (GArray) targets = NULL;
  gboolean added = FALSE;

  mc_conversion_measure (conversion);
  expansion->config = *config;
  mc_crop_at_sensor (expansion->source, conversion, crop, &expansion->config);
  if (!mc_size_equal (expansion->config.frame, timed)) {
    g_clear_pointer (&expansion->rates.ranges, g_array_unref);
    expansion->rates = mc_probe_rates (
        queue->probe, conversion->pipeline, &expansion->config.format);
  }
  if (!mc_crop_config (&expansion->config, crop, &expansion->region)) {
    stop_at (expansion, NO_GEOMETRY);
    return;
  }

  if (queue->isp) {
    add_plans (expansion, conversion, expansion->config.frame);
    return;
  }

  targets = mc_candidates_list_targets (queue, mc_rect_size (*region));
  MC_FOREACH_VALUE (McSize, target, targets)
    added |= add_plans (expansion, conversion, *target);

  /* The node may need a rounder width. */
  if (!added && region->width % 32)
    add_plans (expansion, conversion,
        mc_size_range_clamp (&queue->request.size,
            (McSize){ region->width & ~31U, region->height & ~1U }));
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
    mc_probe_source (queue->probe, mode->pipeline) };
  const GArray *conversions =
      mc_conversions_find (queue->probe->answers, mode->pipeline, mode->code);
  McSensorConfig whole = { 0 }, cropped;

  MC_FOREACH_VALUE (McConversion, conversion, conversions) {
    gboolean is_useful = FALSE;

    MC_FOREACH_VALUE (McNodeFormat, stored, conversion->node_formats)
      is_useful |= is_wanted (queue, conversion, stored);
    if (!is_useful)
      continue;

    if (!whole.frame.width &&
        !mc_source_try (expansion.source, mode->code, mode->size,
            color_to_ask (queue), &whole))
      return (McExpanded){ obstacles[MODE_REFUSED] };
    expand_conversion (&expansion, conversion, &whole);

    /* The sensor's own crop spares the bus, and allows higher rates. */
    cropped = whole;
    if (queue->isp && !mc_margins_are_empty (queue->crop))
      mc_source_crop (expansion.source, queue->crop, &cropped);
    if (cropped.is_cropped)
      expand_conversion (&expansion, conversion, &cropped);
  }
  g_clear_pointer (&expansion.rates.ranges, g_array_unref);
  return (McExpanded){ obstacles[expansion.progress], expansion.best };
}
