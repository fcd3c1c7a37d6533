/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Carries statistics to the control core, and its parameters to the ISP. */
#include "processing.h"

#include "common/debug.h"
#include "processing/meter.h"
#include "processing/processor.h"
#include "processing/thumbnail.h"
#include "algorithms/algorithms.h"
#include "algorithms/tuning/file.h"
#include "algorithms/tuning/location.h"

#define GST_CAT_DEFAULT gst_v4l2mc_src_debug

/* Beside a hardware ISP, measuring is most of what the CPU does. So at rest,
 * only one in so many frames is. */
#define RESTING_FRAMES 3U
#define LEAST_REACH 0.97
/* The wait for the frame that resets an inline ISP, beyond two periods. */
#define STOP_US (250 * G_TIME_SPAN_MILLISECOND)
#define MOST_STOP_US (2 * G_TIME_SPAN_SECOND)

struct GstV4l2McProcessing
{
  GstV4l2McSettings *settings;
  McSensorClient *sensor;
  McStreamFormat output;
  const gchar *camera_id;
  McFieldOfView view;
  McRegion isp_input;
  GstV4l2McProcessor
      *processor; /* for frames that are developed after the node */
  McInlineIsp *inline_isp; /* for those that are on the way to it */
  const McSentParams *made_with; /* by that, for the frame at hand, or NULL */
  GstV4l2McThumbnail *thumbnail;
  GstV4l2McMeter *meter; /* for others, once it is needed */
  McStatistics statistics;
  guint n_unmeasured;
  guint n_tuning_changes; /* that the sensor has had */
  gboolean shows_guess; /* the inline ISP had no true parameters for the last
                           frame */
  gboolean has_told_ignored, has_told_reach;
};

static gboolean
drives_inline_isp (const GstV4l2McProcessing *processing)
{
  return processing->inline_isp &&
      mc_inline_isp_state (processing->inline_isp) == MC_INLINE_DRIVEN;
}

static McFrameKind
kind_of (const GstV4l2McProcessing *processing)
{
  if (processing->processor || drives_inline_isp (processing))
    return MC_FRAMES_DEVELOPED;
  if (!gst_v4l2mc_meter_can_read (&processing->output))
    return MC_FRAMES_UNREADABLE;
  if (processing->inline_isp)
    return mc_inline_isp_state (processing->inline_isp) == MC_INLINE_FOREIGN
        ? MC_FRAMES_PROCESSED
        : MC_FRAMES_PROCESSED_RAW;
  return mc_format_is_raw (processing->output.format) ? MC_FRAMES_RAW
                                                      : MC_FRAMES_PROCESSED;
}

GstV4l2McProcessing *
gst_v4l2mc_processing_new (const McStream *stream, GstV4l2McSettings *settings)
{
  GstV4l2McProcessing *processing = g_new (GstV4l2McProcessing, 1);

  *processing = (GstV4l2McProcessing){ settings, stream->sensor, stream->output,
    stream->camera_id, stream->view, stream->isp_input,
    .inline_isp = stream->inline_isp };
  if (stream->isp || stream->inline_isp)
    mc_sensor_set_isp_input (stream->sensor, stream->isp_input);
  if (stream->isp) {
    McFraction rate =
        stream->output.rate.num ? stream->output.rate : MC_USUAL_RATE;

    processing->processor =
        gst_v4l2mc_processor_new (&stream->output, stream->isp);
    gst_v4l2mc_processor_set_view (processing->processor, stream->view);
    gst_v4l2mc_processor_set_period (processing->processor,
        gst_util_uint64_scale (GST_SECOND, rate.den, rate.num));
  }
  if (stream->inline_isp && mc_inline_isp_backend_name (stream->inline_isp))
    processing->thumbnail = gst_v4l2mc_thumbnail_new (&stream->output);
  return processing;
}

void
gst_v4l2mc_processing_free (GstV4l2McProcessing *processing)
{
  g_clear_pointer (&processing->processor, gst_v4l2mc_processor_free);
  g_clear_pointer (&processing->meter, gst_v4l2mc_meter_free);
  g_free (processing->thumbnail);
  g_free (processing);
}

static void
warn (GstV4l2McProcessing *processing, const gchar *text)
{
  GST_ELEMENT_WARNING (
      processing->settings->element, RESOURCE, SETTINGS, ("%s", text), (NULL));
}

/* Whether the camera makes the picture, and so takes the white balance. */
static gboolean
has_own_isp (const GstV4l2McProcessing *processing)
{
  return !processing->inline_isp && kind_of (processing) <= MC_FRAMES_PROCESSED;
}

static void
forget_white_balance (McIspControls *controls)
{
  controls->red_gain = controls->blue_gain = 0;
  controls->white_balance = MC_WHITE_BALANCE_AUTO;
}

static void
tell_ignored (GstV4l2McProcessing *processing, GstV4l2McIspSettings isp)
{
  McFrameKind kind = kind_of (processing);
  g_autofree gchar *names = NULL, *text = NULL;

  /* Raw frames are metered by it. */
  if (kind == MC_FRAMES_RAW)
    isp.controls.black = -1;
  if (has_own_isp (processing))
    forget_white_balance (&isp.controls);

  if (processing->has_told_ignored)
    return;
  if (kind == MC_FRAMES_DEVELOPED &&
      isp.controls.denoise == MC_DENOISE_TEMPORAL &&
      !mc_isp_is_software (processing->output.isp.backend)) {
    processing->has_told_ignored = TRUE;
    warn (processing,
        "denoise=temporal works as spatial with a hardware ISP. isp=software "
        "has it");
  }
  if (kind == MC_FRAMES_DEVELOPED ||
      !(names = gst_v4l2mc_isp_settings_list (&isp)))
    return;
  processing->has_told_ignored = TRUE;
  text = g_strdup_printf ("%s %s ignored, since %s", names,
      strchr (names, ',') ? "are" : "is",
      kind == MC_FRAMES_RAW
          ? "the frames go out raw"
          : "this element does not drive the ISP that makes its picture");
  warn (processing, text);
}

/* A file that nobody has named must not keep the camera from streaming. */
static McTuning *
find_tuning (GstV4l2McProcessing *processing)
{
  g_autofree gchar *path = processing->processor || processing->inline_isp
      ? mc_tuning_find_path (processing->camera_id)
      : NULL;
  g_autoptr (GError) error = NULL;
  McTuning *tuning = path ? mc_tuning_load (path, &error) : NULL;

  if (error)
    warn (processing, error->message);
  else if (path)
    GST_INFO_OBJECT (
        processing->settings->element, "using the tuning in %s", path);
  return tuning;
}

static gboolean
load_tuning (GstV4l2McProcessing *processing, const GstV4l2McIspSettings *isp,
    GError **error)
{
  McTuning *tuning = isp->tuning_file ? mc_tuning_load (isp->tuning_file, error)
                                      : find_tuning (processing);

  if (isp->tuning_file && !tuning)
    return FALSE;
  processing->n_tuning_changes = isp->n_tuning_changes;
  mc_sensor_set_tuning (processing->sensor, tuning);
  return TRUE;
}

/* Grey frames tell nothing of the white. */
static void
hold_grey_balance (GstV4l2McProcessing *processing, McIspControls *controls)
{
  if (processing->output.format->family == MC_FAMILY_GREY &&
      !mc_isp_controls_have_gains (controls)) {
    controls->red_gain = controls->blue_gain = 1;
    if (!controls->has_matrix)
      memcpy (controls->matrix, mc_identity_matrix, sizeof controls->matrix);
    controls->has_matrix = TRUE;
  }
}

static GstV4l2McIspSettings
follow_settings (GstV4l2McProcessing *processing)
{
  McSensorSettings sensor;
  GstV4l2McIspSettings isp =
      gst_v4l2mc_settings_for_frame (processing->settings, &sensor);

  tell_ignored (processing, isp);
  if (processing->inline_isp)
    hold_grey_balance (processing, &sensor.isp);
  if (processing->inline_isp && kind_of (processing) <= MC_FRAMES_PROCESSED)
    forget_white_balance (&sensor.isp);

  /* Nobody undoes the shading of other frames, so it must not dim them. */
  if (kind_of (processing) != MC_FRAMES_DEVELOPED)
    sensor.isp.lens_shading = 0;
  mc_sensor_configure (processing->sensor, kind_of (processing), &sensor);
  isp.controls = sensor.isp;
  return isp;
}

static void
report (GstV4l2McProcessing *processing, McFrameMetadata stats)
{
  gchar *warning;

  mc_sensor_describe_controls (processing->sensor, &stats);
  gst_v4l2mc_settings_publish (processing->settings, &stats);
  while ((warning = mc_sensor_take_warning (processing->sensor)) ||
      (processing->inline_isp &&
          (warning = mc_inline_isp_take_warning (processing->inline_isp)))) {
    warn (processing, warning);
    g_free (warning);
  }
}

static void
send_params (GstV4l2McProcessing *processing)
{
  McSensorFrame next;

  if (!drives_inline_isp (processing))
    return;
  next = mc_sensor_plan_frame (processing->sensor);
  /* Before the white is known, a matrix would push the weakest colour below
   * black, where it cannot be measured. */
  if (next.wants_look_ahead)
    memcpy (next.params.matrix, mc_identity_matrix, sizeof next.params.matrix);
  mc_inline_isp_send (processing->inline_isp, &next);
}

gboolean
gst_v4l2mc_processing_prepare (GstV4l2McProcessing *processing, GError **error)
{
  GstV4l2McIspSettings isp = follow_settings (processing);

  if (!load_tuning (processing, &isp, error))
    return FALSE;
  send_params (processing);
  processing->shows_guess = drives_inline_isp (processing) &&
      mc_sensor_plan_frame (processing->sensor).wants_look_ahead;
  report (processing, (McFrameMetadata){ 0 });
  return TRUE;
}

void
gst_v4l2mc_processing_follow_window (
    GstV4l2McProcessing *processing, McRect window)
{
  mc_sensor_set_picture (processing->sensor,
      gst_v4l2mc_processor_follow_window (processing->processor, window));
}

void
gst_v4l2mc_processing_stop (
    GstV4l2McProcessing *processing, GstClockTime period)
{
  if (processing->inline_isp)
    mc_inline_isp_stop (processing->inline_isp,
        MIN (STOP_US + 2 * (gint64) (period / GST_USECOND), MOST_STOP_US));
}

gboolean
gst_v4l2mc_processing_is_settling (GstV4l2McProcessing *processing)
{
  return processing->shows_guess || mc_sensor_is_settling (processing->sensor);
}

static gboolean
measure_inline (GstV4l2McProcessing *processing, GstBuffer *frame,
    const GstV4l2McLayout *layout, McStatisticsConfig config)
{
  const McThumbnail *thumbnail = processing->made_with && processing->thumbnail
      ? gst_v4l2mc_thumbnail_read (processing->thumbnail, frame, layout)
      : NULL;

  if (thumbnail)
    mc_inline_isp_measure (processing->inline_isp, processing->made_with,
        thumbnail,
        mc_region_compose (
            mc_region_invert (processing->isp_input), processing->view.region),
        config, &processing->statistics);
  processing->statistics.view = processing->view;
  return thumbnail != NULL;
}

static gboolean
measure (GstV4l2McProcessing *processing, GstBuffer *frame,
    const GstV4l2McLayout *layout, McStatisticsConfig config)
{
  if (processing->processor)
    return gst_v4l2mc_processor_measure (processing->processor, frame, *layout,
        config, &processing->statistics, NULL);
  if (drives_inline_isp (processing))
    return measure_inline (processing, frame, layout, config);
  if (!processing->meter)
    processing->meter = gst_v4l2mc_meter_new (&processing->output);
  return gst_v4l2mc_meter_measure (
      processing->meter, frame, layout, config, &processing->statistics);
}

static gboolean
may_skip_statistics (GstV4l2McProcessing *processing, const McSensorFrame *plan)
{
  gboolean is_by_hardware = processing->processor
      ? processing->output.isp.backend->is_hardware
      : drives_inline_isp (processing);

  processing->n_unmeasured = is_by_hardware && plan->is_at_rest
      ? (processing->n_unmeasured + 1) % RESTING_FRAMES
      : 0;
  return processing->n_unmeasured > 0;
}

static McSensorFrame
begin_frame (GstV4l2McProcessing *processing, const McBuffer *facts,
    guint n_unseen, GstV4l2McIspSettings *isp)
{
  McSensorFrame plan;

  if (processing->inline_isp)
    processing->made_with =
        mc_inline_isp_note_frame (processing->inline_isp, facts->sequence);
  *isp = follow_settings (processing);
  plan = mc_sensor_begin_frame (processing->sensor, n_unseen);
  if (may_skip_statistics (processing, &plan) ||
      facts->flags & V4L2_BUF_FLAG_ERROR)
    plan.wants_statistics = FALSE;
  return plan;
}

/* An inline ISP's frames show the parameters of some frames ago. */
static void
describe_inline (GstV4l2McProcessing *processing, McFrameMetadata *metadata)
{
  const McSentParams *made_with = processing->made_with;

  metadata->isp = mc_inline_isp_backend_name (processing->inline_isp);
  metadata->has_black = made_with != NULL;
  metadata->has_colors =
      made_with && processing->output.format->family != MC_FAMILY_GREY;
  metadata->digital_gain =
      made_with ? made_with->asked.digital_gain * made_with->codes.reach : 0;
  processing->shows_guess = drives_inline_isp (processing) &&
      (!made_with || made_with->asked.wants_look_ahead);
  if (!made_with)
    return;
  metadata->params = made_with->asked.params;
  metadata->params.shading = NULL;
  metadata->params.filters.is_temporal = FALSE;
  if (metadata->digital_gain < LEAST_REACH && !processing->has_told_reach) {
    processing->has_told_reach = TRUE;
    warn (processing,
        "The gains and the colour matrix are beyond the range of the ISP, so "
        "the picture is darker. isp=software has no such limit");
  }
}

static McFrameMetadata
end_frame (GstV4l2McProcessing *processing, const McSensorFrame *plan,
    gboolean is_measured)
{
  McFrameMetadata metadata = mc_sensor_end_frame (
      processing->sensor, plan, is_measured ? &processing->statistics : NULL);

  if (!mc_isp_is_software (processing->output.isp.backend))
    metadata.params.filters.is_temporal = FALSE;
  if (processing->processor) {
    metadata.isp = processing->output.isp.backend->name;
    metadata.has_colors &=
        processing->output.isp.format->family != MC_FAMILY_GREY;
  } else if (processing->inline_isp) {
    describe_inline (processing, &metadata);
    send_params (processing);
  }
  return metadata;
}

gboolean
gst_v4l2mc_processing_take_frame (GstV4l2McProcessing *processing,
    GstBuffer *frame, const GstV4l2McLayout *layout, const McBuffer *facts,
    GstBuffer *developed, McFrameMetadata *metadata, GError **error)
{
  GstV4l2McIspSettings isp;
  McSensorFrame plan = begin_frame (processing, facts, 0, &isp);
  gboolean is_measured = plan.wants_statistics;

  if (isp.n_tuning_changes != processing->n_tuning_changes &&
      !load_tuning (processing, &isp, error))
    return FALSE;
  if (!developed) {
    is_measured =
        is_measured && measure (processing, frame, layout, plan.config);
  } else {
    if (plan.wants_look_ahead &&
        measure (processing, frame, layout, plan.config))
      mc_sensor_look_ahead (processing->sensor, &processing->statistics, &plan);
    gst_v4l2mc_processor_trim (
        processing->processor, &isp.controls, &plan.params.filters);
    if (!gst_v4l2mc_processor_process (processing->processor, frame, *layout,
            developed,
            (McIspJob){ .params = plan.params,
                .n_threads = isp.n_threads,
                .statistics = is_measured ? &processing->statistics : NULL,
                .config = plan.config },
            error))
      return FALSE;
  }

  *metadata = end_frame (processing, &plan, is_measured);
  report (processing, *metadata);
  return TRUE;
}

void
gst_v4l2mc_processing_measure_frame (GstV4l2McProcessing *processing,
    GstBuffer *frame, const GstV4l2McLayout *layout, const McBuffer *facts,
    guint n_unseen)
{
  GstV4l2McIspSettings isp;
  McSensorFrame plan = begin_frame (processing, facts, n_unseen, &isp);

  end_frame (processing, &plan,
      plan.wants_statistics &&
          measure (processing, frame, layout, plan.config));
}
