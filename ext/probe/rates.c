/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Asks a camera, or the deserialiser that times it, for its rates. */
#include "rates.h"

#include "kernel/control.h"
#include "kernel/lock.h"
#include "kernel/video.h"

/* What a mode's own pixel rate or another link frequency may add. */
#define CEILING_SLACK 1.5

struct McRateFacts
{
  const McPipelineHop *camera; /* that they are of, or NULL */
  gboolean has_interval, has_blanking;
  gboolean may_have_blanking; /* ov02e10's makes sense once a format is set */

  McFraction interval;
  McTiming timing;
  McEntity *link_owner;
  GHashTable *listed; /* McFractionRange, by code and size */
  GHashTable *unpaced; /* the source pads that pace no camera */
};

McRateFacts *
mc_rate_facts_new (void)
{
  McRateFacts *facts = g_new0 (McRateFacts, 1);

  facts->listed = g_hash_table_new_full (
      g_int64_hash, g_int64_equal, g_free, (GDestroyNotify) g_array_unref);
  facts->unpaced = g_hash_table_new (NULL, NULL);
  return facts;
}

void
mc_rate_facts_free (McRateFacts *facts)
{
  g_hash_table_unref (facts->listed);
  g_hash_table_unref (facts->unpaced);
  g_free (facts);
}

static McPort
rate_port (const McPipelineHop *hop, guint32 which)
{
  return hop->source ? mc_hop_source (hop, which)
                     : (McPort){ hop->node, 0, 0, which };
}

static void
add_range (McRates *rates, McRateMethod method, McFractionRange range)
{
  rates->method = method;
  rates->estimated = method != MC_RATE_FIXED;
  g_array_set_size (rates->ranges, 0);
  if (range.min.num)
    g_array_append_val (rates->ranges, range);
}

static void
add_single (McRates *rates, McRateMethod method, McFraction rate)
{
  add_range (rates, method, (McFractionRange){ rate, rate });
}

/* max9286 sends its cameras their frame sync. An entity that only skips frames
 * has an interval on its sink pad too, but so has s5k5baf's own processor. */
static const McPipelineHop *
find_pacer (const McPipeline *pipeline, GHashTable *unpaced, McFraction *rate)
{
  for (const McPipelineHop *hop = pipeline->hops + 1;
       hop < mc_pipeline_end (pipeline); hop++) {
    McFraction input;
    McBusFormat format;

    if (unpaced && g_hash_table_contains (unpaced, hop->source))
      continue;
    if (hop->node &&
        !mc_subdev_get_rate (mc_hop_source (hop, MC_ACTIVE), rate) &&
        (mc_subdev_get_rate (mc_hop_sink (hop, MC_ACTIVE), &input) ||
            (!mc_subdev_get_format (mc_hop_sink (hop, MC_ACTIVE), &format) &&
                format.code == MEDIA_BUS_FMT_FIXED)))
      return hop;
    if (unpaced)
      g_hash_table_add (unpaced, hop->source);
  }
  *rate = MC_UNKNOWN_RATE;
  return NULL;
}

static McEntity *
find_link_owner (const McPipeline *pipeline)
{
  for (const McPipelineHop *hop = pipeline->hops;
       hop < pipeline->hops + pipeline->n_sensor_hops; hop++) {
    McControl control;

    if (hop->node &&
        !mc_control_query (hop->node, V4L2_CID_LINK_FREQ, &control) &&
        mc_control_is_writable (&control) && control.min < control.max)
      return hop->entity;
  }
  return NULL;
}

static GArray *
list_intervals (const McPipelineHop *camera, guint32 code, McSize size)
{
  if (!camera->node->is_subdev)
    return mc_video_list_rates (camera->node, code, size);
  return mc_subdev_list_rates (
      rate_port (
          camera, camera->try_support == MC_TRY_IGNORED ? MC_ACTIVE : MC_TRY),
      code, size);
}

static void
ask_pacer (McRateFacts *facts, const McPipeline *pipeline, McRates *rates)
{
  McFraction now;
  const McPipelineHop *pacer = find_pacer (pipeline, facts->unpaced, &now);

  if (!pacer)
    return;

  rates->owner = pacer;
  add_single (rates,
      mc_lock_other_holds_entity (pipeline->board->media, pacer->entity)
          ? MC_RATE_FIXED
          : MC_RATE_INTERVAL,
      now);
}

static McRateFacts *
read_facts (McRateFacts *facts, const McPipeline *pipeline)
{
  McPort port = rate_port (pipeline->hops, MC_ACTIVE);
  gint result;

  if (facts->camera && facts->camera->node == port.node &&
      facts->camera->source == pipeline->hops->source)
    return facts;

  facts->camera = pipeline->hops;
  facts->interval = MC_UNKNOWN_RATE;
  facts->has_interval =
      !mc_rate_read (port, MC_RATE_INTERVAL, &facts->interval);
  result = mc_timing_read (port, &facts->timing);
  facts->has_blanking = !result;
  facts->may_have_blanking = result == ERANGE && pipeline->n_sensor_hops == 1;
  facts->link_owner = facts->has_blanking && port.node->is_subdev
      ? find_link_owner (pipeline)
      : NULL;
  g_hash_table_remove_all (facts->listed);
  return facts;
}

static const GArray *
intervals_of (McRateFacts *facts, guint32 code, McSize size)
{
  guint64 key = mc_mode_key (code, size);
  GArray *listed = g_hash_table_lookup (facts->listed, &key);

  if (!listed)
    g_hash_table_insert (facts->listed, g_memdup2 (&key, sizeof key),
        listed = list_intervals (facts->camera, code, size));
  return listed;
}

static void
ask_camera (McRateFacts *facts, const McPipeline *pipeline, guint32 code,
    McSize size, McRates *rates)
{
  gboolean has_interval = facts->has_interval,
           has_blanking = facts->has_blanking;
  const GArray *listed =
      has_interval || !has_blanking ? intervals_of (facts, code, size) : NULL;

  if (has_blanking) {
    rates->ceiling = CEILING_SLACK * (gdouble) facts->timing.pixel_rate /
        (gdouble) MAX (mc_size_area (size), 1);
    rates->link_owner = facts->link_owner;
  }

  if (has_interval && listed->len) {
    rates->method = has_blanking ? MC_RATE_BOTH : MC_RATE_INTERVAL;
    g_array_append_vals (rates->ranges, listed->data, listed->len);
  } else if (has_blanking) {
    add_range (
        rates, MC_RATE_BLANKING, mc_timing_estimate (&facts->timing, size));
  } else if (facts->interval.num) {
    add_single (rates, MC_RATE_INTERVAL, facts->interval);
  } else if (listed->len == 1 ||
      (listed->len && facts->camera->node->is_subdev)) {
    /* Older Jetson drivers only list intervals, and start at the first. On a
     * video node, as cal's, the first tells nothing. */
    rates->is_guess = listed->len > 1;
    rates->method = MC_RATE_INTERVAL;
    rates->is_unconfirmed = TRUE;
    g_array_append_vals (rates->ranges, listed->data, 1);
  } else {
    ask_pacer (facts, pipeline, rates);
    if (rates->owner == pipeline->hops && facts->may_have_blanking)
      add_range (rates, MC_RATE_BLANKING,
          (McFractionRange){ MC_UNKNOWN_RATE, MC_UNKNOWN_RATE });
  }
}

McRates
mc_rates_list (McRateFacts *facts, const McPipeline *pipeline,
    const McSignal *signal, guint32 code, McSize size)
{
  McRates rates = { .method = MC_RATE_FIXED,
    .ranges = g_array_new (FALSE, FALSE, sizeof (McFractionRange)),
    .owner = pipeline->hops };

  if (pipeline->n_shared)
    add_single (&rates, MC_RATE_FIXED, pipeline->shared_rate);
  else if (signal->kind != MC_SIGNAL_NONE)
    add_single (&rates, MC_RATE_FIXED, mc_signal_rate (signal));
  else
    ask_camera (read_facts (facts, pipeline), pipeline, code, size, &rates);
  return rates;
}

McFraction
mc_rates_read_current (const McPipeline *pipeline)
{
  McPort camera = mc_hop_source (pipeline->hops, MC_ACTIVE);
  McSignal signal = mc_input_get (camera.node);
  McFraction rate = MC_UNKNOWN_RATE;

  if (signal.kind != MC_SIGNAL_NONE)
    return mc_signal_rate (&signal);
  if (mc_rate_read (camera, MC_RATE_BOTH, &rate))
    find_pacer (pipeline, NULL, &rate);
  return rate;
}

void
mc_rates_add_step (const McRates *rates, const McSensorCrop *crop,
    McRateTarget target, GArray *steps)
{
  McPort port = rate_port (rates->owner, MC_ACTIVE);

  if (crop->kind == MC_SENSOR_CROP_FREE)
    target.whole_crop = crop->whole;
  if (target.method != MC_RATE_FIXED)
    mc_steps_add (steps,
        (McStep){ MC_STEP_RATE, rates->owner->entity, port.pad, port.stream,
            .optional = rates->is_unconfirmed, .rate = target });
}
