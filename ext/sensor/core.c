/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps the sensors, and carries out what their clients want. */
#include "core.h"

#include <math.h>
#include <string.h>

#include "base/log.h"
#include "kernel/lock.h"

/* After so long without frames, the light may be another. */
#define LONG_PAUSE_US (2 * G_TIME_SPAN_SECOND)
#define MAX_WARNINGS 32U

const gchar *const mc_balance_names[MC_N_BALANCE_CHANNELS] = { "brightness",
  "contrast", "saturation", "hue" };

gint
mc_balance_channel_find (const gchar *name)
{
  for (gint i = 0; i < MC_N_BALANCE_CHANNELS; i++) {
    if (!g_ascii_strcasecmp (name, mc_balance_names[i]))
      return i;
  }
  return -1;
}

static McSensor *
find_sensor (const McCamera *camera)
{
  static GHashTable *sensors;
  static GMutex lock;
  MC_AUTO_LOCK (&lock);
  g_autofree gchar *key = g_strjoin (
      " ", camera->id, camera->entity->name, camera->board->media->path, NULL);
  McSensor *sensor;

  if (!sensors)
    sensors = g_hash_table_new (g_str_hash, g_str_equal);
  if (!(sensor = g_hash_table_lookup (sensors, key))) {
    sensor = g_new0 (McSensor, 1);
    g_mutex_init (&sensor->lock);
    sensor->algorithms = mc_algorithms_new ();
    sensor->clients = g_ptr_array_new ();
    sensor->focus_mode = MC_AUTO_FOCUS_OFF;
    g_hash_table_insert (sensors, g_steal_pointer (&key), sensor);
  }
  return sensor;
}

gboolean
mc_sensor_describe (
    const McCamera *camera, McExposureControls *controls, McSensorModel *model)
{
  McSensor *sensor = find_sensor (camera);
  MC_AUTO_LOCK (&sensor->lock);

  if (!sensor->queue)
    return FALSE;
  *controls = sensor->controls;
  controls->setting = mc_control_queue_setting (sensor->queue);
  *model = sensor->algorithms->agc.response.model;
  return TRUE;
}

static McSensorClient *
first_client (const McSensor *sensor)
{
  return sensor->clients->pdata[0];
}

void
mc_sensor_warn (McSensorClient *client, gchar *text)
{
  if (client->warnings->len == MAX_WARNINGS ||
      g_ptr_array_find_with_equal_func (
          client->warnings, text, g_str_equal, NULL))
    g_free (text);
  else
    g_ptr_array_add (client->warnings, text);
}

gchar *
mc_sensor_take_warning (McSensorClient *client)
{
  MC_AUTO_LOCK (&client->sensor->lock);

  return client->n_warnings_taken < client->warnings->len
      ? g_strdup (client->warnings->pdata[client->n_warnings_taken++])
      : NULL;
}

gboolean
mc_sensor_client_wants_loop (const McSensorClient *client)
{
  return client->exposure.mode == MC_AUTO_EXPOSURE_ON ||
      (client->exposure.mode == MC_AUTO_EXPOSURE_AUTO &&
          (client->kind == MC_FRAMES_DEVELOPED ||
              client->kind == MC_FRAMES_PROCESSED_RAW));
}

gboolean
mc_sensor_client_names (const McSensorClient *client, const McControl *control)
{
  return control->id &&
      mc_options_find_control (&client->options, control->name);
}

/* The loop runs if any stream wants it, and leaves alone what any has set. Of
 * two numbers, the later stream's counts. */
static McSensorWishes
merge_wishes (const McSensor *sensor)
{
  const McExposureControls *controls = &sensor->controls;
  McSensorWishes wishes = { 0 };

  MC_FOREACH (McSensorClient, client, sensor->clients) {
    const McExposureSettings *own = &client->exposure;

    wishes.wants_loop |= mc_sensor_client_wants_loop (client) &&
        client->kind != MC_FRAMES_UNREADABLE &&
        (controls->exposure.id || controls->gain.id);
    wishes.wants_balance |= client->kind == MC_FRAMES_DEVELOPED &&
        !mc_isp_controls_have_gains (&client->isp);
    wishes.holds[MC_CONTROL_EXPOSURE] |=
        mc_sensor_client_names (client, &controls->exposure);
    wishes.holds[MC_CONTROL_GAIN] |=
        mc_sensor_client_names (client, &controls->gain);
    wishes.holds_white |= client->isp.white_balance == MC_WHITE_BALANCE_OFF;
    wishes.names_mode |= mc_sensor_client_names (client, &controls->mode);
    /* Frames are only as slow as every stream allows. */
    if (client == first_client (sensor) ||
        (wishes.exposure.least_rate.num &&
            (!own->least_rate.num ||
                mc_fraction_compare (
                    own->least_rate, wishes.exposure.least_rate) > 0)))
      wishes.exposure.least_rate = own->least_rate;
    if (own->time_us)
      wishes.exposure.time_us = own->time_us;
    if (own->compensation != 0)
      wishes.exposure.compensation = own->compensation;
    if (own->mains_hz)
      wishes.exposure.mains_hz = own->mains_hz;
    if (own->gain > 0)
      wishes.exposure.gain = MAX (own->gain, 1);
    if (own->region.width > 0)
      wishes.exposure.region = own->region;
    wishes.sees_gain |= client->kind >= MC_FRAMES_RAW ||
        (client->kind != MC_FRAMES_UNREADABLE &&
            mc_sensor_client_wants_loop (client));
  }

  /* The control itself comes before exposure-time. */
  if (wishes.holds[MC_CONTROL_EXPOSURE] || controls->unit_us <= 0)
    wishes.exposure.time_us = 0;
  wishes.holds[MC_CONTROL_EXPOSURE] |= wishes.exposure.time_us > 0;
  if (wishes.holds[MC_CONTROL_GAIN] || !controls->gain.id)
    wishes.exposure.gain = 0;
  wishes.holds[MC_CONTROL_GAIN] |= wishes.exposure.gain > 0;
  return wishes;
}

gdouble
mc_sensor_sought_gain (const McSensor *sensor)
{
  return sensor->wishes.sees_gain &&
          !mc_exposure_controls_are_automatic (&sensor->controls) &&
          !sensor->controls.has_auto_gain
      ? sensor->wishes.exposure.gain
      : 0;
}

gboolean
mc_sensor_knows_gain (const McSensor *sensor)
{
  return mc_gain_range_is_proportional (sensor->controls.gain_range);
}

McRegion
mc_sensor_metered_region (const McSensor *sensor)
{
  McRegion picture = sensor->feeder ? sensor->feeder->picture : MC_WHOLE_REGION,
           region = sensor->wishes.exposure.region;

  if (region.width > 0)
    return mc_region_compose (picture, region);
  return mc_region_equal (picture, MC_WHOLE_REGION) ? (McRegion){ 0 } : picture;
}

gboolean
mc_sensor_client_has_own_isp (const McSensorClient *client)
{
  return client->kind <= MC_FRAMES_PROCESSED;
}

gboolean
mc_sensor_runs_loop (const McSensor *sensor)
{
  return sensor->lock_holder &&
      !mc_exposure_controls_are_automatic (&sensor->controls);
}

gint64
mc_sensor_longest_exposure (const McSensor *sensor)
{
  const McBlanking *blanking = &sensor->controls.blanking;
  McFraction rate = sensor->wishes.exposure.least_rate;
  gdouble lines;

  if (!rate.num || !mc_sensor_runs_loop (sensor) ||
      sensor->wishes.holds[MC_CONTROL_EXPOSURE] ||
      blanking->most_lines <= blanking->usual_lines)
    return 0;
  lines = (G_USEC_PER_SEC / mc_fraction_to_double (rate) -
              blanking->usual_period_us) /
      sensor->controls.unit_us / (gdouble) blanking->parts;
  return lines < 1 ? 0
                   : blanking->usual_exposure +
          (gint64) MIN (
              lines, (gdouble) (blanking->most_lines - blanking->usual_lines)) *
              blanking->parts;
}

static void
release_loop (McSensor *sensor)
{
  const McSensorClient *holder = g_steal_pointer (&sensor->lock_holder);

  mc_lock_release_exposure (
      holder->camera->board->media, holder->camera->entity);
}

void
mc_sensor_claim_loop (McSensor *sensor, McSensorClient *client)
{
  if (sensor->lock_holder && !sensor->wishes.wants_loop) {
    MC_LOG (SENSOR, INFO, "auto-exposure stops");
    release_loop (sensor);
  } else if (!sensor->lock_holder && sensor->wishes.wants_loop &&
      mc_lock_hold_exposure (
          client->camera->board->media, client->camera->entity)) {
    sensor->lock_holder = client;
    MC_LOG (SENSOR, INFO, "auto-exposure %s",
        mc_sensor_runs_loop (sensor) ? "runs"
                                     : "is left to the camera's own loop");
  }
}

static void
read_controls (McSensor *sensor)
{
  McExposureControls *controls = &sensor->controls;
  McBlanking usual = controls->blanking;

  *controls = mc_exposure_controls_read (&first_client (sensor)->nodes);
  /* The frame may be longer than usual just now. */
  if (sensor->has_allowed_long_frames) {
    controls->blanking = usual;
    controls->exposure_range.max = usual.usual_exposure;
  }
  if (controls->gain.id || !sensor->queue)
    mc_agc_set_gain_range (
        &sensor->algorithms->agc, controls->gain_range, controls->setting.gain);
  sensor->wishes = merge_wishes (sensor);
}

void
mc_sensor_reread (McSensor *sensor, gint64 from_us, gint64 until_us)
{
  McExposure before = mc_control_queue_setting (sensor->queue);

  read_controls (sensor);
  sensor->checked_at_us = until_us;
  /* Whoever switches the camera's loop has the last word on it. */
  if (sensor->controls.mode_value != V4L2_EXPOSURE_MANUAL ||
      sensor->wishes.names_mode)
    sensor->has_stopped_own_loop = FALSE;
  if (mc_control_queue_reread (sensor->queue, from_us, until_us))
    mc_agc_note_change (&sensor->algorithms->agc, before);
}

/* exposure-time needs the camera's own loop off, which lasts only as long as it
 * is set. */
static void
switch_own_loop (McSensor *sensor, gboolean must_stop)
{
  McExposureControls *controls = &sensor->controls;
  gint64 mode = must_stop ? V4L2_EXPOSURE_MANUAL : sensor->user_mode,
         now_us = g_get_monotonic_time ();

  if (must_stop ? !mc_exposure_controls_are_automatic (controls) ||
              sensor->wishes.names_mode
                : !sensor->has_stopped_own_loop)
    return;
  if (must_stop)
    sensor->user_mode = controls->mode_value;
  MC_LOG (SENSOR, INFO, "switching the camera's own loop %s",
      must_stop ? "off, for exposure-time" : "back on");
  sensor->has_stopped_own_loop =
      !mc_control_set (controls->mode_node, &controls->mode, &mode) &&
      must_stop;
  mc_sensor_reread (sensor, now_us, now_us);
}

static gdouble
wanted_lines (const McSensor *sensor, guint time_us)
{
  return round (time_us / sensor->controls.unit_us);
}

gint64
mc_sensor_fit_exposure (const McSensor *sensor, gdouble lines)
{
  return mc_control_range_floor (&sensor->controls.exposure_range, lines);
}

static void
push (McSensor *sensor, McExposure setting)
{
  McExposure before = mc_control_queue_setting (sensor->queue);
  McAgc *agc = &sensor->algorithms->agc;

  if (setting.exposure == before.exposure && setting.gain == before.gain)
    return;
  mc_agc_note_change (agc, before);
  mc_control_queue_push (sensor->queue, setting, &agc->response.model);
}

/* A new mode may have longer lines, and resets the controls. */
static void
resume_loop (McSensor *sensor)
{
  McExposure setting = mc_control_queue_setting (sensor->queue);
  const McControlRange *gains = &sensor->controls.gain_range;

  if (!sensor->wishes.holds[MC_CONTROL_EXPOSURE])
    setting.exposure = mc_sensor_fit_exposure (
        sensor, round (sensor->last_exposure_us / sensor->controls.unit_us));
  if (!sensor->wishes.holds[MC_CONTROL_GAIN] && !sensor->controls.has_auto_gain)
    setting.gain = CLAMP (sensor->last_gain, gains->min, gains->max);
  push (sensor, setting);
}

void
mc_sensor_follow_least_rate (McSensor *sensor)
{
  gboolean is_allowed = mc_sensor_longest_exposure (sensor) > 0;

  sensor->has_allowed_long_frames |= is_allowed;
  mc_control_queue_allow_long_frames (sensor->queue, is_allowed);
}

static void
follow_own_isp (McSensorClient *client)
{
  McSensor *sensor = client->sensor;
  gboolean has_our_loop = sensor->wishes.wants_loop &&
      !mc_exposure_controls_are_automatic (&sensor->controls);
  g_autoptr (GPtrArray) warnings = g_ptr_array_new ();
  gboolean stopped_auto_gain = client->own_isp.wishes.stops_auto_gain;
  McOwnIspWishes wishes = { 0 };

  if (mc_sensor_client_has_own_isp (client)) {
    wishes = (McOwnIspWishes){ client->isp.white_balance, client->isp.red_gain,
      client->isp.blue_gain };
    wishes.mains_hz = has_our_loop ? 0 : client->exposure.mains_hz;
    wishes.compensation = has_our_loop ? 0 : client->exposure.compensation;
  }
  wishes.stops_auto_gain = client->exposure.gain > 0 &&
      sensor->wishes.exposure.gain > 0 &&
      (mc_sensor_knows_gain (sensor) ||
          (sensor->wishes.sees_gain &&
              !mc_exposure_controls_are_automatic (&sensor->controls)));
  mc_own_isp_follow (&client->own_isp, &client->nodes, &wishes, warnings);
  MC_FOREACH (gchar, text, warnings)
    mc_sensor_warn (client, text);
  if (stopped_auto_gain != wishes.stops_auto_gain)
    mc_sensor_reread (sensor, g_get_monotonic_time (), g_get_monotonic_time ());
}

static void
follow_wishes (McSensor *sensor, McSensorClient *client)
{
  guint time_us;

  sensor->wishes = merge_wishes (sensor);
  time_us = sensor->wishes.exposure.time_us;
  switch_own_loop (sensor, time_us > 0);
  follow_own_isp (client);

  mc_sensor_claim_loop (sensor, client);
  mc_sensor_follow_least_rate (sensor);
  if (!sensor->has_started && mc_sensor_runs_loop (sensor) &&
      sensor->last_exposure_us > 0 && sensor->controls.unit_us > 0)
    resume_loop (sensor);
  if (time_us && !mc_exposure_controls_are_automatic (&sensor->controls))
    push (sensor,
        (McExposure){
            mc_sensor_fit_exposure (sensor, wanted_lines (sensor, time_us)),
            mc_control_queue_setting (sensor->queue).gain });
  if (sensor->wishes.exposure.gain > 0 && mc_sensor_sought_gain (sensor) == 0 &&
      mc_sensor_knows_gain (sensor)) {
    const McControlRange *range = &sensor->controls.gain_range;
    gint64 above = (gint64) MIN (
        round ((gdouble) range->min * (sensor->wishes.exposure.gain - 1)),
        (gdouble) (range->max - range->min));

    push (sensor,
        (McExposure){ mc_control_queue_setting (sensor->queue).exposure,
            range->min + above - above % MAX (range->step, 1) });
  }
}

/* What the camera has a control for is left to that. */
static void
follow_balance (McSensorClient *client,
    const gint balance[MC_N_BALANCE_CHANNELS], gboolean is_new_kind)
{
  for (guint i = 0; i < MC_N_BALANCE_CHANNELS; i++) {
    gint *value = &client->isp.balance[i];

    if (balance[i] == client->balance[i] && !is_new_kind)
      continue;
    *value = client->balance[i] = balance[i];
    if (*value &&
        mc_sensor_nodes_find_control (
            &client->nodes, V4L2_CID_BRIGHTNESS + i, &(McControl){ 0 }))
      *value = 0;
    if (*value && client->kind != MC_FRAMES_DEVELOPED)
      mc_sensor_warn (client,
          g_strdup_printf ("The camera has no control called %s, and no ISP "
                           "that this element drives makes its picture",
              mc_balance_names[i]));
    else if (*value < -MC_MOST_BALANCE || *value > MC_MOST_BALANCE)
      mc_sensor_warn (client,
          g_strdup_printf ("%s is outside the range of the ISP: %d to %d",
              mc_balance_names[i], -MC_MOST_BALANCE, MC_MOST_BALANCE));
  }
}

void
mc_sensor_configure (
    McSensorClient *client, McFrameKind kind, const McSensorSettings *settings)
{
  MC_AUTO_LOCK (&client->sensor->lock);
  const McExposureSettings *exposure = &settings->exposure;
  const McIspControls *isp = &settings->isp;
  gboolean is_focus_asked =
               settings->focus.n_requests != client->focus.n_requests,
           is_focus_changed = is_focus_asked || kind != client->kind;
  const McExposureSettings *old = &client->exposure;
  gboolean is_changed = kind != client->kind || exposure->mode != old->mode ||
      exposure->time_us != old->time_us ||
      exposure->compensation != old->compensation ||
      exposure->mains_hz != old->mains_hz ||
      exposure->least_rate.num != old->least_rate.num ||
      exposure->least_rate.den != old->least_rate.den ||
      exposure->gain != old->gain ||
      !mc_region_equal (exposure->region, old->region) ||
      isp->red_gain != client->isp.red_gain ||
      isp->blue_gain != client->isp.blue_gain ||
      isp->white_balance != client->isp.white_balance;
  gboolean is_new_kind = kind != client->kind;
  McIspControls controls = *isp;

  /* Its frames no longer compare with those before. */
  if (kind != client->kind && client->sensor->feeder == client)
    client->sensor->feeder = NULL;
  client->kind = kind;
  client->exposure = *exposure;

  memcpy (controls.balance, client->isp.balance, sizeof controls.balance);
  client->isp = controls;
  follow_balance (client, isp->balance, is_new_kind);

  client->focus = settings->focus;
  if (is_focus_changed)
    mc_sensor_follow_focus (client->sensor, client, is_focus_asked);
  if (!is_changed)
    return;
  follow_wishes (client->sensor, client);
  mc_sensor_check_wishes (client);
}

static void
follow_tunings (McSensor *sensor)
{
  const McTuning *latest = NULL;

  MC_FOREACH (McSensorClient, client, sensor->clients)
    latest = client->tuning ? client->tuning : latest;
  mc_algorithms_set_tuning (sensor->algorithms, latest);
}

void
mc_sensor_set_tuning (McSensorClient *client, McTuning *tuning)
{
  MC_AUTO_LOCK (&client->sensor->lock);

  g_free (client->tuning);
  client->tuning = tuning;
  follow_tunings (client->sensor);
}

void
mc_sensor_set_isp_input (McSensorClient *client, McRegion region)
{
  MC_AUTO_LOCK (&client->sensor->lock);

  client->isp_input = region;
  if (!client->correction)
    client->correction = g_new0 (McShadingCorrection, 1);
}

void
mc_sensor_set_picture (McSensorClient *client, McRegion region)
{
  MC_AUTO_LOCK (&client->sensor->lock);

  client->picture = region;
}

void
mc_sensor_begin_writes (McSensorClient *client, const McOptions *options)
{
  McSensor *sensor = client->sensor;
  MC_AUTO_LOCK (&sensor->lock);

  mc_options_clear (&client->options);
  client->options = mc_options_copy (options);
  client->writes_began_us = g_get_monotonic_time ();
  sensor->wishes = merge_wishes (sensor);
  if (mc_sensor_client_names (client, &sensor->controls.exposure))
    mc_control_queue_cancel (sensor->queue, MC_CONTROL_EXPOSURE);
  if (mc_sensor_client_names (client, &sensor->controls.gain))
    mc_control_queue_cancel (sensor->queue, MC_CONTROL_GAIN);
}

void
mc_sensor_end_writes (McSensorClient *client)
{
  MC_AUTO_LOCK (&client->sensor->lock);

  mc_sensor_reread (
      client->sensor, client->writes_began_us, g_get_monotonic_time ());
  follow_wishes (client->sensor, client);
  mc_sensor_follow_focus (client->sensor, client, FALSE);
}

static void
subscribe (McSensorClient *client)
{
  const McExposureControls *controls = &client->sensor->controls;
  const McControl *watched[] = { &controls->exposure, &controls->gain,
    &controls->mode };
  const McSensorNodes *nodes = &client->nodes;

  if (!controls->exposure.id && !controls->gain.id)
    return;
  client->has_control_events = TRUE;
  for (guint i = 0; client->has_control_events && i < G_N_ELEMENTS (watched);
       i++)
    client->has_control_events = !watched[i]->id ||
        !mc_event_subscribe (nodes->port.node, V4L2_EVENT_CTRL, watched[i]->id);
  /* A receiver, an ISP or the capture node may be the one that tells. */
  for (guint i = nodes->n_sensor_nodes;
       !client->frame_sync && i < nodes->n_nodes; i++) {
    if (nodes->nodes[i] &&
        !mc_event_subscribe (nodes->nodes[i], V4L2_EVENT_FRAME_SYNC, 0))
      client->frame_sync = nodes->nodes[i];
  }
  MC_LOG (SENSOR, INFO,
      "exposure %" G_GINT64_FORMAT " to %" G_GINT64_FORMAT
      " in units of %.2f us, gain codes %" G_GINT64_FORMAT
      " to %" G_GINT64_FORMAT
      "; frame starts are %s, and writes by others are %s",
      controls->exposure_range.min, controls->exposure_range.max,
      controls->unit_us, controls->gain_range.min, controls->gain_range.max,
      client->frame_sync ? "subscribed to" : "estimated",
      client->has_control_events ? "subscribed to" : "polled for");
}

static void
lend_frame_sync (McSensor *sensor)
{
  const McSensorClient *client = first_client (sensor);

  mc_control_queue_set_frame_sync (
      sensor->queue, client->frame_sync, client->log_object);
}

McSensorClient *
mc_sensor_client_new (const McCamera *camera, const McSensorNodes *nodes,
    const McOptions *options)
{
  McSensor *sensor = find_sensor (camera);
  MC_AUTO_LOCK (&sensor->lock);
  McSensorClient *client = g_new (McSensorClient, 1);
  gint64 now_us = g_get_monotonic_time ();

  *client = (McSensorClient){ sensor, camera, *nodes, mc_log_object (),
    .isp = MC_ISP_CONTROLS_AUTOMATIC, .picture = MC_WHOLE_REGION,
    .options = mc_options_copy (options),
    .warnings = g_ptr_array_new_with_free_func (g_free) };
  client->nodes.nodes =
      g_memdup2 (nodes->nodes, nodes->n_nodes * sizeof (McNode *));
  g_ptr_array_add (sensor->clients, client);
  if (sensor->queue) {
    mc_sensor_reread (sensor, now_us, now_us);
    subscribe (client);
    return client;
  }

  sensor->has_allowed_long_frames = FALSE;
  read_controls (sensor);
  sensor->queue = mc_control_queue_new (nodes->port.node, &sensor->controls);
  sensor->checked_at_us = now_us;
  sensor->has_started = FALSE;
  mc_algorithms_restart (sensor->algorithms, FALSE);
  if (now_us - sensor->stopped_at_us > LONG_PAUSE_US)
    mc_algorithms_hurry (sensor->algorithms);
  subscribe (client);
  lend_frame_sync (sensor);
  return client;
}

static void
close_sensor (McSensor *sensor)
{
  McExposure setting = mc_control_queue_setting (sensor->queue);

  if (sensor->has_started) {
    sensor->last_exposure_us = mc_sensor_runs_loop (sensor)
        ? (gdouble) setting.exposure * sensor->controls.unit_us
        : 0;
    sensor->last_gain = setting.gain;
    sensor->stopped_at_us = g_get_monotonic_time ();
  }
  switch_own_loop (sensor, FALSE);
  mc_sensor_close_lens (sensor);
  g_clear_pointer (&sensor->queue, mc_control_queue_free);
}

void
mc_sensor_client_free (McSensorClient *client)
{
  McSensor *sensor = client->sensor;
  MC_AUTO_LOCK (&sensor->lock);

  mc_own_isp_release (&client->own_isp, &client->nodes);
  if (sensor->clients->len == 1)
    close_sensor (sensor);
  if (sensor->lock_holder == client)
    release_loop (sensor);
  if (sensor->feeder == client)
    sensor->feeder = NULL;
  g_ptr_array_remove (sensor->clients, client);
  if (sensor->clients->len) {
    lend_frame_sync (sensor);
    read_controls (sensor);
    follow_wishes (sensor, first_client (sensor));
    mc_sensor_follow_focus (sensor, first_client (sensor), FALSE);
  }
  if (client->tuning)
    follow_tunings (sensor);

  if (client->has_control_events)
    mc_event_unsubscribe_all (client->nodes.port.node);
  if (client->frame_sync)
    mc_event_unsubscribe_all (client->frame_sync);
  mc_options_clear (&client->options);
  g_ptr_array_unref (client->warnings);
  g_free ((gpointer) client->nodes.nodes);
  g_free (client->tuning);
  g_free (client->correction);
  g_free (client);
}
