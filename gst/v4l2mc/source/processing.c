/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Carries statistics to the control core, and its parameters to the ISP. */
#include "processing.h"

#include "common/debug.h"
#include "processing/meter.h"
#include "processing/processor.h"

#define GST_CAT_DEFAULT gst_v4l2mc_src_debug

struct GstV4l2McProcessing
{
  GstV4l2McSettings *settings;
  McSensorClient *sensor;
  McStreamFormat output;
  McFrameKind kind;
  GstV4l2McProcessor *processor; /* for developed frames */
  GstV4l2McMeter *meter; /* for others, once it is needed */
  McStatistics statistics;
};

static McFrameKind
kind_of (const McStreamFormat *output)
{
  if (output->isp.backend)
    return MC_FRAMES_DEVELOPED;
  if (!gst_v4l2mc_meter_can_read (output))
    return MC_FRAMES_UNREADABLE;
  return mc_format_is_raw (output->format) ? MC_FRAMES_RAW
                                           : MC_FRAMES_PROCESSED;
}

GstV4l2McProcessing *
gst_v4l2mc_processing_new (const McStream *stream, GstV4l2McSettings *settings)
{
  GstV4l2McProcessing *processing = g_new (GstV4l2McProcessing, 1);

  *processing = (GstV4l2McProcessing){ settings, stream->sensor, stream->output,
    kind_of (&stream->output) };
  if (processing->kind == MC_FRAMES_DEVELOPED)
    processing->processor = gst_v4l2mc_processor_new (&stream->output);
  return processing;
}

void
gst_v4l2mc_processing_free (GstV4l2McProcessing *processing)
{
  g_clear_pointer (&processing->processor, gst_v4l2mc_processor_free);
  g_clear_pointer (&processing->meter, gst_v4l2mc_meter_free);
  g_free (processing);
}

static GstV4l2McIspSettings
follow_settings (GstV4l2McProcessing *processing)
{
  McExposureSettings exposure;
  GstV4l2McIspSettings isp =
      gst_v4l2mc_settings_for_frame (processing->settings, &exposure);

  mc_sensor_configure (
      processing->sensor, processing->kind, &exposure, &isp.controls);
  return isp;
}

static void
report (GstV4l2McProcessing *processing, McFrameMetadata stats)
{
  gchar *warning;

  mc_sensor_describe_controls (processing->sensor, &stats);
  gst_v4l2mc_settings_publish (processing->settings, &stats);
  while ((warning = mc_sensor_take_warning (processing->sensor))) {
    GST_ELEMENT_WARNING (processing->settings->element, RESOURCE, SETTINGS,
        ("%s", warning), (NULL));
    g_free (warning);
  }
}

void
gst_v4l2mc_processing_prepare (GstV4l2McProcessing *processing)
{
  follow_settings (processing);
  report (processing, (McFrameMetadata){ 0 });
}

static gboolean
measure (GstV4l2McProcessing *processing, GstBuffer *frame,
    const GstV4l2McLayout *layout)
{
  if (processing->processor)
    return gst_v4l2mc_processor_measure (
        processing->processor, frame, *layout, &processing->statistics, NULL);
  if (!processing->meter)
    processing->meter = gst_v4l2mc_meter_new (&processing->output);
  return gst_v4l2mc_meter_measure (
      processing->meter, frame, layout, &processing->statistics);
}

gboolean
gst_v4l2mc_processing_take_frame (GstV4l2McProcessing *processing,
    GstBuffer *frame, const GstV4l2McLayout *layout, gboolean is_corrupt,
    GstBuffer *developed, McFrameMetadata *metadata, GError **error)
{
  GstV4l2McIspSettings isp = follow_settings (processing);
  McSensorFrame plan = mc_sensor_begin_frame (processing->sensor, 0);
  McStatistics *statistics =
      plan.wants_statistics && !is_corrupt ? &processing->statistics : NULL;

  if (plan.wants_look_ahead && measure (processing, frame, layout))
    mc_sensor_look_ahead (processing->sensor, &processing->statistics, &plan);
  if (developed) {
    if (!gst_v4l2mc_processor_process (processing->processor, frame, *layout,
            developed,
            (McIspJob){ .params = plan.params,
                .n_threads = isp.n_threads,
                .statistics = statistics },
            error))
      return FALSE;
  } else if (statistics && !measure (processing, frame, layout)) {
    statistics = NULL;
  }

  *metadata = mc_sensor_end_frame (processing->sensor, &plan, statistics);
  metadata->has_colors &=
      mc_captured_format (&processing->output)->family != MC_FAMILY_GREY;
  report (processing, *metadata);
  return TRUE;
}

void
gst_v4l2mc_processing_measure_frame (GstV4l2McProcessing *processing,
    GstBuffer *frame, const GstV4l2McLayout *layout, gboolean is_corrupt,
    guint n_unseen)
{
  McSensorFrame plan;

  follow_settings (processing);
  plan = mc_sensor_begin_frame (processing->sensor, n_unseen);
  mc_sensor_end_frame (processing->sensor, &plan,
      plan.wants_statistics && !is_corrupt &&
              measure (processing, frame, layout)
          ? &processing->statistics
          : NULL);
}
