/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decides whether autofocus runs, and joins it to the lens. */
#include "core.h"

#include "base/log.h"

/* The middle of the picture. */
#define USUAL_REGION ((McRegion){ 0.25, 0.25, 0.5, 0.5 })

static McAutoFocus
mode_of (const McSensorClient *client)
{
  if (client->kind == MC_FRAMES_UNREADABLE)
    return MC_AUTO_FOCUS_OFF;
  return client->focus.mode != MC_AUTO_FOCUS_AUTO ||
          client->kind == MC_FRAMES_DEVELOPED ||
          client->kind == MC_FRAMES_PROCESSED_RAW
      ? client->focus.mode
      : MC_AUTO_FOCUS_OFF;
}

static gboolean
is_named (const McSensor *sensor, const gchar *name)
{
  MC_FOREACH (McSensorClient, client, sensor->clients) {
    if (mc_options_find_control (&client->options, name))
      return TRUE;
  }
  return FALSE;
}

/* What a stream asks for outranks what another leaves open. */
static McAutoFocus
merge_modes (const McSensor *sensor)
{
  McAutoFocus mode = MC_AUTO_FOCUS_OFF;

  MC_FOREACH (McSensorClient, client, sensor->clients) {
    if (client->focus.mode != MC_AUTO_FOCUS_AUTO)
      return sensor->lens.own_loop ? client->focus.mode : mode_of (client);
    if (mode_of (client) == MC_AUTO_FOCUS_AUTO || sensor->lens.own_loop)
      mode = MC_AUTO_FOCUS_AUTO;
  }
  return mode;
}

static void
warn_of_refusal (McSensorClient *client, gint result)
{
  if (result)
    mc_sensor_warn (client,
        g_strdup_printf (
            "The camera refuses the focus that auto-focus wants: %s",
            g_strerror (result)));
}

static void
check_wish (McSensorClient *client)
{
  const McLens *lens = &client->sensor->lens;
  const gchar *why = NULL;

  if (client->focus.mode == MC_AUTO_FOCUS_AUTO ||
      client->focus.mode == MC_AUTO_FOCUS_OFF || lens->own_loop)
    return;
  if (!lens->node)
    why = "the camera has no lens with a focus control";
  else if (client->kind == MC_FRAMES_UNREADABLE)
    why = "frames of this format cannot be measured";
  else if (is_named (client->sensor, lens->focus.name))
    why = "extra-controls sets the focus";
  if (why)
    mc_sensor_warn (
        client, g_strconcat ("auto-focus is ignored, since ", why, NULL));
}

void
mc_sensor_follow_focus (
    McSensor *sensor, McSensorClient *client, gboolean is_asked_anew)
{
  McLens *lens = &sensor->lens;
  McAf *af = &sensor->algorithms->af;
  McAutoFocus before = sensor->focus_mode, mode;

  if (mode_of (client) != MC_AUTO_FOCUS_OFF ||
      client->focus.mode != MC_AUTO_FOCUS_AUTO)
    mc_lens_open (lens, &client->nodes);
  mode = merge_modes (sensor);
  check_wish (client);
  if (lens->own_loop) {
    if (is_asked_anew || mode == MC_AUTO_FOCUS_AUTO)
      warn_of_refusal (client, mc_lens_set_own_loop (lens, mode));
    return;
  }

  mc_lens_reread (lens);
  if (!lens->node || is_named (sensor, lens->focus.name) ||
      (mode == MC_AUTO_FOCUS_AUTO && lens->is_moved_by_other))
    mode = MC_AUTO_FOCUS_OFF;
  if ((sensor->focus_mode = mode) == MC_AUTO_FOCUS_OFF) {
    if (before != MC_AUTO_FOCUS_OFF)
      mc_af_stop (af);
    return;
  }
  /* A restart finds the focus where it left it. */
  if (before == MC_AUTO_FOCUS_OFF && af->state >= MC_FOCUS_FOCUSED)
    warn_of_refusal (client, mc_lens_move (lens, af->position));
  if (af->state == MC_FOCUS_IDLE ||
      (mode == MC_AUTO_FOCUS_ONCE && is_asked_anew))
    mc_af_start (af, mc_lens_position (lens));
}

void
mc_sensor_close_lens (McSensor *sensor)
{
  /* Far from focus, a new scene looks as blank as the wall that it gave up on.
   */
  if (sensor->algorithms->af.state != MC_FOCUS_FOCUSED)
    mc_af_stop (&sensor->algorithms->af);
  sensor->focus_mode = MC_AUTO_FOCUS_OFF;
  mc_lens_close (&sensor->lens);
}

/* The process that runs the exposure has the lens too. */
static gboolean
runs_focus (const McSensor *sensor)
{
  return sensor->focus_mode != MC_AUTO_FOCUS_OFF &&
      (sensor->lock_holder || !sensor->wishes.wants_loop);
}

gboolean
mc_sensor_is_focusing (const McSensor *sensor)
{
  return runs_focus (sensor) &&
      sensor->algorithms->af.state == MC_FOCUS_SCANNING;
}

McRegion
mc_sensor_focus_region (const McSensor *sensor)
{
  McRegion metered = mc_sensor_metered_region (sensor);

  if (!runs_focus (sensor) ||
      (sensor->focus_mode == MC_AUTO_FOCUS_ONCE &&
          !mc_sensor_is_focusing (sensor)))
    return (McRegion){ 0 };
  if (sensor->wishes.exposure.region.width > 0)
    return metered;
  return metered.width > 0 ? mc_region_compose (metered, USUAL_REGION)
                           : USUAL_REGION;
}

void
mc_sensor_focus (McSensorClient *client, const McStatistics *statistics)
{
  McSensor *sensor = client->sensor;
  McAlgorithms *algorithms = sensor->algorithms;
  const McFrameLog *log = &client->log;
  gdouble before = algorithms->af.position;
  gint64 late = (g_get_monotonic_time () - mc_frame_log_latest (log).time_us) /
      MAX (log->period_us, 1);
  gint result;

  if (!runs_focus (sensor))
    return;
  mc_af_update (&algorithms->af,
      &(McAfInput){ statistics, &algorithms->pattern,
          statistics->contrast.is_less_black ? 0 : algorithms->black,
          log->n_sent, log->n_sent + CLAMP (late, 0, MC_MAX_DELAY),
          sensor->focus_mode != MC_AUTO_FOCUS_ONCE });
  if (algorithms->af.position == before)
    return;

  /* Lens drivers send no events, so a look before each move has to do. */
  mc_sensor_follow_focus (sensor, client, FALSE);
  if (runs_focus (sensor) &&
      (result = mc_lens_move (&sensor->lens, algorithms->af.position))) {
    warn_of_refusal (client, result);
    mc_af_stop (&algorithms->af);
    sensor->focus_mode = MC_AUTO_FOCUS_OFF;
  }
}

void
mc_sensor_describe_focus (const McSensor *sensor, McFrameMetadata *metadata)
{
  metadata->has_focus = sensor->lens.node && !sensor->lens.own_loop;
  metadata->focus = sensor->lens.value;
  metadata->focus_state =
      runs_focus (sensor) ? sensor->algorithms->af.state : MC_FOCUS_IDLE;
}
