/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Lets auto-exposure find the paper, and then steps the exposure and the gain
 * by hand. The source's own loop learns the delays from those steps. */
#include "live.h"

#include <math.h>

#include "algorithms/tuning/flatfield.h"
#include "caps/ispcaps.h"
#include "frames.h"
#include "receiver.h"
#include "sensor/sensor.h"
#include "sensor/view.h"

/* A slow sensor gets a shorter gain law. */
#define MOST_TIME_US (8 * G_TIME_SPAN_SECOND)
#define MOST_SETTLING_FRAMES 40U
#define N_EXPOSURES 3U
/* Levels between which a gain is measured well. */
#define MOST_LEVEL 0.55
#define LEAST_LIGHT 0.005
/* The logarithm by which each step is meant to raise the gain. */
#define GAIN_STEP 0.35
#define FIRST_STEPS 12
#define FEWEST_STEPS 6

typedef struct
{
  const McCamera *camera;
  Receiver *receiver;
  gint64 until_us;
  PaperFormat paper;
  McExposureControls controls;
  McSensorModel model;
  McStatistics frame; /* the last that was measured */
} Calibration;

static gboolean
follow_sensor (Calibration *calibration, GError **error)
{
  return mc_sensor_describe (calibration->camera, &calibration->controls,
             &calibration->model) ||
      mc_fail (error, MC_ERROR_FAILED, "The stream has stopped");
}

static gboolean
is_unsettled (GstBuffer *frame)
{
  GstCustomMeta *meta =
      gst_buffer_get_custom_meta (frame, "GstV4l2McFrameMeta");
  gboolean is_settled = TRUE;

  if (meta)
    gst_structure_get_boolean (
        gst_custom_meta_get_structure (meta), "exposure-settled", &is_settled);
  return !is_settled;
}

static gboolean
settle (Calibration *calibration, GError **error)
{
  g_autoptr (GstBuffer) frame = receiver_pull (calibration->receiver, error);
  g_autoptr (GstCaps) caps = receiver_caps (calibration->receiver);

  for (guint i = 0; frame && is_unsettled (frame) && i < MOST_SETTLING_FRAMES;
       i++) {
    gst_buffer_unref (frame);
    frame = receiver_pull (calibration->receiver, error);
  }
  if (!frame) {
    if (!caps)
      g_prefix_error (error, "Calibration needs raw frames. ");
    return FALSE;
  }
  if (!paper_format_read (&calibration->paper, caps, error) ||
      !follow_sensor (calibration, error))
    return FALSE;
  calibration->paper.view =
      mc_sensor_read_view (calibration->camera, calibration->paper.layout.size);
  return calibration->controls.exposure.id ||
      mc_fail (error, MC_ERROR_SETTINGS,
          "Calibration needs an exposure control, and \"%s\" has none",
          calibration->camera->entity->name);
}

static void
set_controls (Calibration *calibration, McExposure setting)
{
  const McExposureControls *controls = &calibration->controls;
  g_autoptr (GstStructure) values = gst_structure_new_empty ("controls");

  if (mc_exposure_controls_are_automatic (controls))
    gst_structure_set (
        values, controls->mode.name, G_TYPE_INT, V4L2_EXPOSURE_MANUAL, NULL);
  if (controls->has_auto_gain)
    gst_structure_set (values, "gain_automatic", G_TYPE_INT, 0, NULL);
  gst_structure_set (
      values, controls->exposure.name, G_TYPE_INT64, setting.exposure, NULL);
  if (controls->gain.id)
    gst_structure_set (
        values, controls->gain.name, G_TYPE_INT64, setting.gain, NULL);
  g_object_set (
      receiver_source (calibration->receiver), "extra-controls", values, NULL);
}

/* Measures the first frame that is sure to be made with a setting. Those that
 * were waiting already do not count. */
static gboolean
shoot (Calibration *calibration, McExposure setting, GError **error)
{
  gint n_left = 2 +
      MAX (
          mc_sensor_model_safe_delay (&calibration->model, MC_CONTROL_EXPOSURE),
          mc_sensor_model_safe_delay (&calibration->model, MC_CONTROL_GAIN));
  g_autoptr (GstBuffer) frame = NULL;
  GstClockTime written;

  set_controls (calibration, setting);
  written = gst_element_get_current_running_time (
      receiver_source (calibration->receiver));
  while (n_left > 0) {
    gst_clear_buffer (&frame);
    if (!(frame = receiver_pull (calibration->receiver, error)))
      return FALSE;
    n_left -= GST_BUFFER_PTS (frame) >= written ? 1 : 0;
  }
  return follow_sensor (calibration, error) &&
      paper_measure (&calibration->paper, frame, &calibration->frame, error);
}

static gint64
fit_exposure (const Calibration *calibration, gdouble exposure)
{
  return mc_control_range_floor (
      &calibration->controls.exposure_range, exposure);
}

static gboolean
measure_flat_field (Calibration *calibration, McExposure setting,
    McTuning *tuning, GError **error)
{
  g_autoptr (GArray) frames = g_array_new (FALSE, FALSE, sizeof (McStatistics));
  gdouble exposures[N_EXPOSURES];

  for (guint i = 0; i < N_EXPOSURES; i++) {
    if (!shoot (calibration, setting, error))
      return FALSE;
    g_array_append_val (frames, calibration->frame);
    exposures[i] = (gdouble) setting.exposure;
    setting.exposure = fit_exposure (calibration, exposures[i] / 2);
  }
  return mc_flat_field_measure (frames, exposures, tuning, error);
}

static gboolean
is_too_bright (const McStatistics *frame)
{
  return frame->highlight > MOST_LEVEL;
}

/* Shortens the exposure until there is room for more gain, or it is the least.
 */
static gboolean
make_room (Calibration *calibration, McExposure *setting, GError **error)
{
  while (is_too_bright (&calibration->frame) &&
      setting->exposure > calibration->controls.exposure_range.min) {
    setting->exposure =
        fit_exposure (calibration, (gdouble) setting->exposure / 5);
    if (!shoot (calibration, *setting, error))
      return FALSE;
  }
  return TRUE;
}

/* Goes on by the last step's slope. A law may steepen, so the steps are
 * bounded.
 */
static gint64
choose_code (const McTuning *tuning, const McControlRange *range, gint64 code)
{
  const McGainKnot *last = &tuning->gains[tuning->n_gains - 1];
  gdouble span = (gdouble) (range->max - range->min),
          reach = range->min > 1 ? MIN ((gdouble) code * GAIN_STEP, span)
                                 : span / FIRST_STEPS;

  if (tuning->n_gains > 1)
    reach = MIN (
        GAIN_STEP * (last->code - last[-1].code) / (last->gain - last[-1].gain),
        span / FEWEST_STEPS);
  return code +
      MIN (MAX ((gint64) reach / range->step, 1),
          (range->max - code) / range->step) *
      range->step;
}

/* Each gain is measured against the one before, at the same exposure. */
static gboolean
measure_gains (Calibration *calibration, McExposure settled, McTuning *tuning,
    GError **error)
{
  const McControlRange range = calibration->model.gain.range;
  McExposure setting = { settled.exposure, range.min };
  gdouble black = tuning->black / 65536.0;

  setting.exposure = fit_exposure (calibration,
      (gdouble) settled.exposure *
          exp (mc_sensor_model_change (&calibration->model, setting, settled)) /
          2);
  if (!shoot (calibration, setting, error) ||
      !make_room (calibration, &setting, error))
    return FALSE;
  if (calibration->frame.mean - black < LEAST_LIGHT)
    return mc_fail (error, MC_ERROR_SETTINGS,
        "The paper is too dark at the least gain. Give it more light");
  tuning->noise = mc_flat_field_noise (&calibration->frame, black);
  tuning->gains[tuning->n_gains++] = (McGainKnot){ (gdouble) range.min, 0 };

  while (tuning->n_gains < MC_MAX_GAIN_KNOTS &&
      setting.gain + range.step <= range.max &&
      !is_too_bright (&calibration->frame) &&
      g_get_monotonic_time () < calibration->until_us) {
    gdouble before = calibration->frame.mean - black, change;

    setting.gain = choose_code (tuning, &range, setting.gain);
    if (!shoot (calibration, setting, error))
      return FALSE;
    if (!mc_flat_field_is_usable (&calibration->frame) ||
        before < LEAST_LIGHT ||
        !((change = log ((calibration->frame.mean - black) / before)) > 0.005))
      break;
    tuning->gains[tuning->n_gains] = (McGainKnot){ (gdouble) setting.gain,
      tuning->gains[tuning->n_gains - 1].gain + change };
    tuning->n_gains++;
    if (!make_room (calibration, &setting, error))
      return FALSE;
  }
  if (tuning->n_gains < 2)
    tuning->n_gains = 0;
  return TRUE;
}

gboolean
calibrate_live (const McCamera *camera, McTuning *tuning, GError **error)
{
  g_autoptr (GstCaps) caps = gst_v4l2mc_isp_caps_new_template (GST_PAD_SINK);
  g_autoptr (Receiver) receiver = receiver_new (camera, caps);
  g_autofree Calibration *calibration = g_new (Calibration, 1);
  McExposure settled;

  *calibration =
      (Calibration){ camera, receiver, g_get_monotonic_time () + MOST_TIME_US };
  g_object_set (receiver_source (receiver), "isp", MC_ISP_NONE, "auto-exposure",
      MC_AUTO_EXPOSURE_ON, "ev-compensation", 0.7, NULL);
  if (!settle (calibration, error))
    return FALSE;
  settled = calibration->controls.setting;
  if (!measure_flat_field (calibration, settled, tuning, error) ||
      (calibration->controls.gain.id &&
          !measure_gains (calibration, settled, tuning, error)))
    return FALSE;

  for (guint i = 0; i < MC_N_CONTROLS; i++) {
    McFrameCount delay = calibration->model.delays[i];

    /* No real sensor shows a write in the frame that it is sending. */
    if (MAX (delay.least, 1) >= delay.most)
      tuning->delays[i] = delay.most;
  }
  return TRUE;
}
