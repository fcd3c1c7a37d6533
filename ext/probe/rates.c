/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Asks a camera, or the deserialiser that times it, for its rates. */
#include "rates.h"

#include "kernel/control.h"
#include "kernel/lock.h"
#include "kernel/video.h"

/* What a mode's own pixel rate or another link frequency may add. */
#define CEILING_SLACK 1.5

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
find_pacer (const McPipeline *pipeline, McFraction *rate)
{
  for (const McPipelineHop *hop = pipeline->hops + 1;
       hop < mc_pipeline_end (pipeline); hop++) {
    McFraction input;
    McBusFormat format;

    if (hop->node &&
        !mc_subdev_get_rate (mc_hop_source (hop, MC_ACTIVE), rate) &&
        (mc_subdev_get_rate (mc_hop_sink (hop, MC_ACTIVE), &input) ||
            (!mc_subdev_get_format (mc_hop_sink (hop, MC_ACTIVE), &format) &&
                format.code == MEDIA_BUS_FMT_FIXED)))
      return hop;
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
ask_pacer (const McPipeline *pipeline, McRates *rates)
{
  McFraction now;
  const McPipelineHop *pacer = find_pacer (pipeline, &now);

  if (!pacer)
    return;

  rates->owner = pacer;
  add_single (rates,
      mc_lock_other_holds_entity (pipeline->board->media, pacer->entity)
          ? MC_RATE_FIXED
          : MC_RATE_INTERVAL,
      now);
}

static void
ask_camera (
    const McPipeline *pipeline, guint32 code, McSize size, McRates *rates)
{
  McPort port = rate_port (pipeline->hops, MC_ACTIVE);
  McFraction now = MC_UNKNOWN_RATE;
  McTiming timing;
  gboolean has_interval = !mc_rate_read (port, MC_RATE_INTERVAL, &now),
           has_blanking =
               port.node->is_subdev && !mc_timing_read (port, &timing);
  g_autoptr (GArray) listed = has_interval || !has_blanking
      ? list_intervals (pipeline->hops, code, size)
      : NULL;

  if (has_blanking) {
    rates->ceiling = CEILING_SLACK * (gdouble) timing.pixel_rate /
        (gdouble) MAX (mc_size_area (size), 1);
    rates->link_owner = find_link_owner (pipeline);
  }

  if (has_interval && listed->len) {
    rates->method = has_blanking ? MC_RATE_BOTH : MC_RATE_INTERVAL;
    g_array_append_vals (rates->ranges, listed->data, listed->len);
  } else if (has_blanking) {
    add_range (rates, MC_RATE_BLANKING, mc_timing_estimate (&timing, size));
  } else if (now.num) {
    add_single (rates, MC_RATE_INTERVAL, now);
  } else if (listed->len) {
    /* Older Jetson drivers only list intervals, and start at the first. */
    rates->method = MC_RATE_INTERVAL;
    rates->is_unconfirmed = TRUE;
    g_array_append_vals (rates->ranges, listed->data, 1);
  } else {
    ask_pacer (pipeline, rates);
  }
}

McRates
mc_rates_list (const McPipeline *pipeline, const McSignal *signal, guint32 code,
    McSize size)
{
  McRates rates = { .method = MC_RATE_FIXED,
    .ranges = g_array_new (FALSE, FALSE, sizeof (McFractionRange)),
    .owner = pipeline->hops };

  if (pipeline->n_shared)
    add_single (&rates, MC_RATE_FIXED, pipeline->shared_rate);
  else if (signal->kind != MC_SIGNAL_NONE)
    add_single (&rates, MC_RATE_FIXED, mc_signal_rate (signal));
  else
    ask_camera (pipeline, code, size, &rates);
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
    find_pacer (pipeline, &rate);
  return rate;
}

void
mc_rates_add_step (
    const McRates *rates, const McRateTarget *target, GArray *steps)
{
  McPort port = rate_port (rates->owner, MC_ACTIVE);

  if (target->method != MC_RATE_FIXED)
    mc_steps_add (steps,
        (McStep){ MC_STEP_RATE, rates->owner->entity, port.pad, port.stream,
            .optional = rates->is_unconfirmed, .rate = *target });
}
