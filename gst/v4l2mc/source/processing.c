/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Takes each frame through the darkroom and the metering. */
#include "processing.h"

#include "common/messages.h"

struct GstV4l2McProcessing
{
  GstV4l2McCamera *camera;
  GstV4l2McSettings *settings;
  GstV4l2McProcessor *processor; /* or NULL */
  GstV4l2McMetering *metering;
  GstV4l2McIspSettings tuning;
  guint revision; /* of the settings */
};

GstV4l2McProcessing *
gst_v4l2mc_processing_new (GstV4l2McCamera *camera, GstV4l2McSettings *settings)
{
  const McStream *stream = mc_setup_stream (gst_v4l2mc_camera_lock (camera));
  GstV4l2McProcessing processing = { camera, settings,
    stream->output.raw.format ? gst_v4l2mc_processor_new (&stream->output, TRUE)
                              : NULL,
    gst_v4l2mc_metering_new (stream) };

  gst_v4l2mc_camera_unlock (camera);
  return g_memdup2 (&processing, sizeof processing);
}

void
gst_v4l2mc_processing_free (GstV4l2McProcessing *processing)
{
  gst_v4l2mc_camera_lock (processing->camera);
  gst_v4l2mc_metering_free (processing->metering);
  gst_v4l2mc_camera_unlock (processing->camera);
  g_clear_pointer (&processing->processor, gst_v4l2mc_processor_free);
  g_free (processing);
}

static void
reconfigure (GstV4l2McProcessing *processing)
{
  g_autoptr (GPtrArray) warnings = g_ptr_array_new_with_free_func (g_free);
  GstV4l2McExposureSettings exposure;
  GstV4l2McIspStats stats = { 0 };
  g_auto (McOptions) options = { 0 };

  gst_v4l2mc_camera_lock (processing->camera);
  processing->revision = gst_v4l2mc_settings_picture (
      processing->settings, &processing->tuning, &exposure);
  options = gst_v4l2mc_settings_options (processing->settings);
  gst_v4l2mc_metering_configure (
      processing->metering, &exposure, &options, warnings);
  gst_v4l2mc_camera_unlock (processing->camera);

  gst_v4l2mc_post_warnings (processing->settings->element, warnings);
  if (!processing->processor) {
    gst_v4l2mc_metering_describe (processing->metering, &stats);
    gst_v4l2mc_settings_publish (processing->settings, &stats);
  }
}

void
gst_v4l2mc_processing_follow_settings (GstV4l2McProcessing *processing)
{
  if (processing->revision !=
      gst_v4l2mc_settings_revision (processing->settings))
    reconfigure (processing);
}

static void
meter (GstV4l2McProcessing *processing, const McAlgorithms *seen,
    guint32 sequence, GstClockTime age)
{
  g_autoptr (GPtrArray) warnings = NULL;
  gint result = 0;

  /* A control that has just been set through the element must not be
   * overwritten. */
  gst_v4l2mc_camera_lock (processing->camera);
  if (processing->revision ==
      gst_v4l2mc_settings_revision (processing->settings))
    result =
        gst_v4l2mc_metering_update (processing->metering, seen, sequence, age);
  gst_v4l2mc_camera_unlock (processing->camera);
  if (!result)
    return;

  warnings = g_ptr_array_new_with_free_func (g_free);
  g_ptr_array_add (warnings,
      g_strdup_printf ("The camera refuses the exposure or the gain that "
                       "auto-exposure wants: %s",
          g_strerror (result)));
  gst_v4l2mc_post_warnings (processing->settings->element, warnings);
}

gboolean
gst_v4l2mc_processing_take_frame (GstV4l2McProcessing *processing,
    GstBuffer *frame, const GstV4l2McLayout *layout, const McBuffer *facts,
    GstClockTime age, GstBuffer *developed, GError **error)
{
  gint64 taken_at_us = g_get_monotonic_time ();
  const McAlgorithms *seen = NULL;
  GstV4l2McIspStats stats = { 0 };
  gboolean meters;

  gst_v4l2mc_processing_follow_settings (processing);
  meters = gst_v4l2mc_metering_is_running (processing->metering) &&
      !(facts->flags & V4L2_BUF_FLAG_ERROR);
  if (!developed && !meters)
    return TRUE;

  if (!developed) {
    seen = gst_v4l2mc_metering_look (processing->metering, frame, layout,
        &processing->tuning.manual, &stats);
  } else if (gst_v4l2mc_processor_develop (processing->processor,
                 &processing->tuning, meters, frame, *layout, developed,
                 error)) {
    seen = gst_v4l2mc_processor_automatic (processing->processor);
    stats = gst_v4l2mc_processor_stats (processing->processor);
  } else {
    return FALSE;
  }

  if (meters && seen)
    meter (processing, seen, facts->sequence,
        age +
            (GstClockTime) (g_get_monotonic_time () - taken_at_us) *
                GST_USECOND);
  gst_v4l2mc_metering_describe (processing->metering, &stats);
  gst_v4l2mc_settings_publish (processing->settings, &stats);
  return TRUE;
}
