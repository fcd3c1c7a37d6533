/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Takes each frame through the algorithms and the control queue. */
#include "core.h"

#include "base/log.h"
#include <math.h>

/* Many sensors spoil their first frames. */
#define MISTRUSTED_FRAMES 2U
/* The white balance follows each of the first frames. */
#define RESTLESS_FRAMES 16U
/* After so many frames of its own, a stream takes over from a feeder that has
 * sent none. One with poorer statistics waits longer. */
#define TAKEOVER_FRAMES 8U
#define RELUCTANT_TAKEOVER_FRAMES 100U
/* Between looks at controls that send no events. */
#define CHECK_FRAMES 4U
#define MOST_DIGITAL_GAIN 8.0
#define MOST_GAIN_MISS 0.15
/* For a step of the exposure, and the way back. */
#define TEST_STEP_FRAMES 14U

McNode *
mc_sensor_event_node (const McSensorClient *client)
{
  return client->has_control_events ? client->nodes.port.node : NULL;
}

void
mc_sensor_take_events (McSensorClient *client)
{
  MC_AUTO_LOCK (&client->sensor->lock);
  McEvent event;

  if (mc_event_take_all (client->nodes.port.node, V4L2_EVENT_CTRL, &event)) {
    gint64 time_us = CLAMP (event.time_us, 1, g_get_monotonic_time ());

    mc_sensor_reread (client->sensor, time_us, time_us);
  }
}

static gboolean
seeks_gain (const McSensor *sensor)
{
  return mc_agc_seeks_gain (
      &sensor->algorithms->agc, mc_sensor_sought_gain (sensor));
}

gboolean
mc_sensor_is_settling (McSensorClient *client)
{
  const McSensor *sensor = client->sensor;
  MC_AUTO_LOCK (&client->sensor->lock);
  const McExposureControls *controls = &sensor->controls;

  if (client->kind != MC_FRAMES_UNREADABLE &&
      (mc_sensor_is_focusing (sensor) || seeks_gain (sensor)))
    return TRUE;
  return mc_sensor_runs_loop (sensor) && mc_sensor_client_wants_loop (client) &&
      client->kind != MC_FRAMES_UNREADABLE &&
      !sensor->algorithms->agc.is_settled &&
      ((controls->exposure.id && !sensor->wishes.holds[MC_CONTROL_EXPOSURE]) ||
          (controls->gain.id && !controls->has_auto_gain &&
              !sensor->wishes.holds[MC_CONTROL_GAIN]));
}

static void
check_controls (McSensor *sensor)
{
  const McExposureControls *controls = &sensor->controls;
  McExposure before = mc_control_queue_setting (sensor->queue);
  gint64 now_us = g_get_monotonic_time (), mode;
  gboolean is_changed = controls->mode_node &&
      !mc_control_get (controls->mode_node, &controls->mode, &mode) &&
      mode != controls->mode_value;

  /* Under the camera's own loop, a read would go out to the chip. */
  if (!is_changed && !mc_exposure_controls_are_automatic (controls) &&
      mc_control_queue_reread (sensor->queue, sensor->checked_at_us, now_us)) {
    mc_agc_note_change (&sensor->algorithms->agc, before);
    is_changed = TRUE;
  }
  if (is_changed)
    mc_sensor_reread (sensor, sensor->checked_at_us, now_us);
  sensor->checked_at_us = now_us;
}

/* A plain frame must cost no system call here, so controls are polled only
 * where the element has a part in the exposure. */
static gboolean
polls_controls (const McSensorClient *client)
{
  const McSensorWishes *wishes = &client->sensor->wishes;

  return !client->has_control_events &&
      (client->kind == MC_FRAMES_DEVELOPED || wishes->wants_loop ||
          wishes->holds[MC_CONTROL_EXPOSURE] || wishes->holds[MC_CONTROL_GAIN]);
}

void
mc_sensor_note_frame (McSensorClient *client, guint32 sequence, gint64 time_us)
{
  McSensor *sensor = client->sensor;
  MC_AUTO_LOCK (&sensor->lock);

  sensor->has_started = TRUE;
  mc_frame_log_add (&client->log, sequence, time_us);
  mc_control_queue_note_frame (sensor->queue, &client->log);
  if (++client->n_unchecked < CHECK_FRAMES)
    return;
  client->n_unchecked = 0;
  if (polls_controls (client))
    check_controls (sensor);
  /* Another process may have stopped its loop. */
  mc_sensor_claim_loop (sensor, client);
  mc_sensor_follow_least_rate (sensor);
}

static gboolean
needs_statistics (const McSensorClient *client)
{
  const McSensor *sensor = client->sensor;

  if (client->kind == MC_FRAMES_UNREADABLE)
    return FALSE;
  return (client->kind == MC_FRAMES_DEVELOPED &&
             !mc_isp_controls_are_complete (&client->isp)) ||
      (mc_sensor_runs_loop (sensor) && mc_sensor_client_wants_loop (client)) ||
      mc_agc_is_learning (&sensor->algorithms->agc) || seeks_gain (sensor) ||
      mc_sensor_focus_region (sensor).width > 0;
}

static gboolean
should_take_over (const McSensorClient *client)
{
  const McSensorClient *feeder = client->sensor->feeder;
  gboolean is_raw = client->kind >= MC_FRAMES_RAW;

  if (!feeder || !needs_statistics (feeder))
    return TRUE;
  /* Only raw frames tell the black level and the white. */
  if (is_raw != (feeder->kind >= MC_FRAMES_RAW))
    return is_raw || client->n_unfed > RELUCTANT_TAKEOVER_FRAMES;
  return client->n_unfed > TAKEOVER_FRAMES;
}

static McIspParams
params_for (const McSensorClient *client)
{
  const McSensor *sensor = client->sensor;

  return mc_algorithms_params (sensor->algorithms, &client->isp,
      (McIspTarget){ TRUE,
          client->correction
              ? mc_agc_gain (&sensor->algorithms->agc,
                    mc_control_queue_setting (sensor->queue).gain)
              : 0,
          client->isp_input, client->correction });
}

static void
fill_params (const McSensorClient *client, McSensorFrame *frame)
{
  frame->params = params_for (client);
  frame->digital_gain = mc_sensor_client_wants_loop (client) &&
          mc_sensor_runs_loop (client->sensor)
      ? exp (client->sensor->algorithms->agc.digital_gain)
      : 1;
  for (guint channel = 0; channel < 3; channel++)
    frame->params.gains[channel] *= frame->digital_gain;
}

McSensorFrame
mc_sensor_begin_frame (McSensorClient *client, guint n_unseen)
{
  McSensor *sensor = client->sensor;
  MC_AUTO_LOCK (&sensor->lock);
  McSensorFrame frame;

  fill_params (client, &frame);
  client->n_unseen = n_unseen;

  client->n_unfed++;
  /* The first stream is named even while it feeds nothing, so that a change by
   * hand finds its frames comparable. */
  if (sensor->feeder != client &&
      (!sensor->feeder || needs_statistics (client)) &&
      should_take_over (client)) {
    MC_LOG (SENSOR, INFO, "this stream's frames feed the algorithms");
    sensor->feeder = client;
    mc_algorithms_restart (
        sensor->algorithms, client->kind == MC_FRAMES_PROCESSED);
  }
  frame.wants_statistics =
      sensor->feeder == client && needs_statistics (client);
  frame.config = (McStatisticsConfig){ client->kind == MC_FRAMES_DEVELOPED &&
        mc_isp_controls_need_noise (&client->isp),
    mc_sensor_focus_region (sensor) };
  frame.is_at_rest = client->log.count > RESTLESS_FRAMES &&
      !seeks_gain (sensor) &&
      mc_algorithms_are_at_rest (
          sensor->algorithms, mc_sensor_runs_loop (sensor));
  frame.wants_look_ahead = frame.wants_statistics &&
      client->kind == MC_FRAMES_DEVELOPED && !sensor->algorithms->has_raw_frame;
  return frame;
}

McSensorFrame
mc_sensor_plan_frame (McSensorClient *client)
{
  MC_AUTO_LOCK (&client->sensor->lock);
  McSensorFrame frame = { .wants_look_ahead =
                              !client->sensor->algorithms->has_raw_frame &&
        !mc_isp_controls_have_gains (&client->isp) };

  fill_params (client, &frame);
  return frame;
}

static void
take_statistics (McSensorClient *client, const McStatistics *statistics)
{
  McSensor *sensor = client->sensor;
  McIspControls controls = client->isp;

  if (sensor->wishes.holds_white)
    controls.white_balance = MC_WHITE_BALANCE_OFF;
  sensor->algorithms->metered = mc_sensor_metered_region (sensor);
  mc_algorithms_take_frame (
      sensor->algorithms, statistics, &controls, sensor->wishes.wants_balance);
}

void
mc_sensor_look_ahead (McSensorClient *client, const McStatistics *statistics,
    McSensorFrame *frame)
{
  MC_AUTO_LOCK (&client->sensor->lock);

  if (client->sensor->feeder == client)
    take_statistics (client, statistics);
  fill_params (client, frame);
}

/* The step flashes, so every stream must be able to hide it. */
static gboolean
may_test_black (const McSensor *sensor)
{
  MC_FOREACH (McSensorClient, client, sensor->clients) {
    if (client->n_unseen < TEST_STEP_FRAMES)
      return FALSE;
  }
  return sensor->feeder->kind == MC_FRAMES_DEVELOPED &&
      sensor->feeder->isp.black < 0 &&
      mc_algorithms_lack_black (sensor->algorithms);
}

static McExposureLimits
find_limits (const McSensor *sensor, McExposure setting)
{
  const McExposureControls *controls = &sensor->controls;
  const McSensorWishes *wishes = &sensor->wishes;
  McExposureLimits limits = { controls->exposure_range, controls->gain_range,
    .compensation = wishes->exposure.compensation,
    .longest_exposure = mc_sensor_longest_exposure (sensor),
    .most_digital_gain =
        mc_sensor_runs_loop (sensor) && !wishes->holds[MC_CONTROL_GAIN]
        ? MOST_DIGITAL_GAIN
        : 1,
    .wants_test_step = may_test_black (sensor),
    .shading_gain = sensor->algorithms->shading_gain,
    .region = sensor->algorithms->metered,
    .fixed_gain = mc_sensor_sought_gain (sensor) };

  if (!mc_sensor_runs_loop (sensor) || wishes->holds[MC_CONTROL_EXPOSURE])
    limits.exposure = (McControlRange){ setting.exposure, setting.exposure, 1 };
  if (!mc_sensor_runs_loop (sensor) || wishes->holds[MC_CONTROL_GAIN] ||
      controls->has_auto_gain)
    limits.gain = (McControlRange){ setting.gain, setting.gain, 1 };
  /* Lamps peak twice in each cycle of the mains. */
  if (wishes->exposure.mains_hz && controls->unit_us > 0)
    limits.flicker_period =
        G_USEC_PER_SEC / (2.0 * wishes->exposure.mains_hz) / controls->unit_us;
  return limits;
}

static void
check_found_gain (McSensorClient *client, gint64 code)
{
  gdouble wanted = mc_sensor_sought_gain (client->sensor),
          found = mc_agc_gain (&client->sensor->algorithms->agc, code);

  if (found == 0)
    mc_sensor_warn (client,
        g_strdup ("gain is only an estimate, since the frames were too dark, "
                  "bright or restless to measure it. v4l2mc-inspect calibrate "
                  "measures it once and for all"));
  else if (fabs (log (found / wanted)) > MOST_GAIN_MISS)
    mc_sensor_warn (client,
        g_strdup_printf (
            "The nearest gain that the camera has is %.1f", found));
}

static void
feed (McSensorClient *client, const McStatistics *statistics)
{
  McSensor *sensor = client->sensor;
  McAgc *agc = &sensor->algorithms->agc;
  gboolean is_known[MC_N_CONTROLS];
  McFrameControls controls = mc_control_queue_look_up (
      sensor->queue, &client->log, &agc->response.model, is_known);
  gboolean sought_gain = seeks_gain (sensor);
  McExposureLimits limits;
  McExposure next;
  gint result;

  MC_FOREACH (McSensorClient, other, sensor->clients)
    other->n_unfed = 0;
  if (statistics)
    take_statistics (client, statistics);
  if (statistics && client->log.count > MISTRUSTED_FRAMES)
    mc_sensor_focus (client, statistics);
  limits = find_limits (sensor, controls.setting);
  if (mc_agc_update (agc,
          client->log.count > MISTRUSTED_FRAMES ? statistics : NULL,
          sensor->algorithms->metering_black, &controls, &limits, &next))
    mc_control_queue_push (sensor->queue, next, &agc->response.model);
  if (sought_gain && !seeks_gain (sensor))
    check_found_gain (client, controls.setting.gain);
  if ((result = mc_control_queue_take_error (sensor->queue)))
    mc_sensor_warn (client,
        g_strdup_printf (
            "The camera refuses the exposure or the gain that %s wants: %s",
            mc_sensor_runs_loop (sensor)          ? "auto-exposure"
                : sensor->wishes.exposure.time_us ? "exposure-time"
                                                  : "gain",
            g_strerror (result)));
}

/* The controls of a camera whose own loop runs say nothing of its frames, and
 * those that nobody watches may have changed. */
static void
describe_setting (const McSensorClient *client, McExposure setting,
    const gboolean is_known[MC_N_CONTROLS], McFrameMetadata *metadata)
{
  const McSensor *sensor = client->sensor;
  const McExposureControls *controls = &sensor->controls;
  gboolean is_ours = !mc_exposure_controls_are_automatic (controls) &&
      (client->has_control_events || polls_controls (client));

  metadata->controls = setting;
  metadata->has_exposure =
      is_ours && controls->exposure.id && is_known[MC_CONTROL_EXPOSURE];
  metadata->has_gain = is_ours && controls->gain.id &&
      !controls->has_auto_gain && is_known[MC_CONTROL_GAIN];
  metadata->exposure_us = metadata->has_exposure
      ? (gdouble) setting.exposure * controls->unit_us
      : 0;
  metadata->gain = metadata->has_gain
      ? mc_agc_gain (&sensor->algorithms->agc, setting.gain)
      : 0;
}

McFrameMetadata
mc_sensor_end_frame (McSensorClient *client, const McSensorFrame *frame,
    const McStatistics *statistics)
{
  McSensor *sensor = client->sensor;
  MC_AUTO_LOCK (&sensor->lock);
  const McAgc *agc = &sensor->algorithms->agc;
  McFrameMetadata metadata = { mc_frame_log_latest (&client->log).sequence,
    .params = frame->params };
  gboolean is_known[MC_N_CONTROLS];
  McFrameControls controls;

  mc_sensor_describe_focus (sensor, &metadata);
  /* First, since this very frame may correct a delay. */
  if (sensor->feeder == client)
    feed (client, statistics);
  controls = mc_control_queue_look_up (
      sensor->queue, &client->log, &agc->response.model, is_known);
  describe_setting (client, controls.applied, is_known, &metadata);

  metadata.digital_gain =
      client->kind == MC_FRAMES_DEVELOPED ? frame->digital_gain : 0;
  if (sensor->has_allowed_long_frames)
    metadata.lengthening_us =
        (gdouble) (mc_blanking_extra_lines (
                       &sensor->controls.blanking, controls.applied.exposure) *
            sensor->controls.blanking.parts) *
        sensor->controls.unit_us;
  metadata.has_auto_exposure = mc_sensor_runs_loop (sensor);
  metadata.is_exposure_settled = agc->is_settled;
  metadata.has_colors = client->kind == MC_FRAMES_DEVELOPED;
  sensor->algorithms->has_shown_white |= metadata.has_colors &&
      !client->n_unseen && sensor->wishes.wants_balance &&
      sensor->algorithms->has_raw_frame;

  metadata.has_black = metadata.has_colors ||
      (client->kind == MC_FRAMES_RAW && metadata.has_auto_exposure &&
          sensor->algorithms->has_raw_frame);
  if (!metadata.has_colors)
    metadata.params = params_for (client);
  metadata.params.shading = NULL;
  return metadata;
}

void
mc_sensor_describe_controls (McSensorClient *client, McFrameMetadata *metadata)
{
  MC_AUTO_LOCK (&client->sensor->lock);

  describe_setting (client, mc_control_queue_setting (client->sensor->queue),
      (const gboolean[]){ TRUE, TRUE }, metadata);
}
