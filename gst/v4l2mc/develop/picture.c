/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Takes each frame through the darkroom and the metering. */
#include "picture.h"

#include "src/messages.h"

struct GstV4l2McPicture
{
  GstV4l2McCamera *camera;
  GstV4l2McSettings *settings;
  GstV4l2McDarkroom *darkroom; /* or NULL */
  GstV4l2McMetering *metering;
  GstV4l2McTuning tuning;
  guint revision; /* of the settings */
};

GstV4l2McPicture *
gst_v4l2mc_picture_new (GstV4l2McCamera *camera, GstV4l2McSettings *settings)
{
  const McStream *stream = mc_setup_stream (gst_v4l2mc_camera_lock (camera));
  GstV4l2McPicture picture = { camera, settings,
    stream->output.raw.format ? gst_v4l2mc_darkroom_new (&stream->output, TRUE)
                              : NULL,
    gst_v4l2mc_metering_new (stream) };

  gst_v4l2mc_camera_unlock (camera);
  return g_memdup2 (&picture, sizeof picture);
}

void
gst_v4l2mc_picture_free (GstV4l2McPicture *picture)
{
  gst_v4l2mc_camera_lock (picture->camera);
  gst_v4l2mc_metering_free (picture->metering);
  gst_v4l2mc_camera_unlock (picture->camera);
  g_clear_pointer (&picture->darkroom, gst_v4l2mc_darkroom_free);
  g_free (picture);
}

static void
reconfigure (GstV4l2McPicture *picture)
{
  g_autoptr (GPtrArray) warnings = g_ptr_array_new_with_free_func (g_free);
  GstV4l2McExposureSettings exposure;
  GstV4l2McIspStats stats = { 0 };
  g_auto (McOptions) options = { 0 };

  gst_v4l2mc_camera_lock (picture->camera);
  picture->revision = gst_v4l2mc_settings_picture (
      picture->settings, &picture->tuning, &exposure);
  options = gst_v4l2mc_settings_options (picture->settings);
  gst_v4l2mc_metering_configure (
      picture->metering, &exposure, &options, warnings);
  gst_v4l2mc_camera_unlock (picture->camera);

  gst_v4l2mc_post_warnings (picture->settings->element, warnings);
  if (!picture->darkroom) {
    gst_v4l2mc_metering_describe (picture->metering, &stats);
    gst_v4l2mc_settings_publish (picture->settings, &stats);
  }
}

void
gst_v4l2mc_picture_follow_settings (GstV4l2McPicture *picture)
{
  if (picture->revision != gst_v4l2mc_settings_revision (picture->settings))
    reconfigure (picture);
}

static void
meter (GstV4l2McPicture *picture, const McAutomatic *seen, guint32 sequence,
    GstClockTime age)
{
  g_autoptr (GPtrArray) warnings = NULL;
  gint result = 0;

  /* A control that has just been set through the element must not be
   * overwritten. */
  gst_v4l2mc_camera_lock (picture->camera);
  if (picture->revision == gst_v4l2mc_settings_revision (picture->settings))
    result =
        gst_v4l2mc_metering_update (picture->metering, seen, sequence, age);
  gst_v4l2mc_camera_unlock (picture->camera);
  if (!result)
    return;

  warnings = g_ptr_array_new_with_free_func (g_free);
  g_ptr_array_add (warnings,
      g_strdup_printf ("The camera refuses the exposure or the gain that "
                       "auto-exposure wants: %s",
          g_strerror (result)));
  gst_v4l2mc_post_warnings (picture->settings->element, warnings);
}

gboolean
gst_v4l2mc_picture_take_frame (GstV4l2McPicture *picture, GstBuffer *frame,
    const GstV4l2McLayout *layout, const McBuffer *facts, GstClockTime age,
    GstBuffer *developed, GError **error)
{
  gint64 taken_at_us = g_get_monotonic_time ();
  const McAutomatic *seen = NULL;
  GstV4l2McIspStats stats = { 0 };
  gboolean meters;

  gst_v4l2mc_picture_follow_settings (picture);
  meters = gst_v4l2mc_metering_is_running (picture->metering) &&
      !(facts->flags & V4L2_BUF_FLAG_ERROR);
  if (!developed && !meters)
    return TRUE;

  if (!developed) {
    seen = gst_v4l2mc_metering_look (
        picture->metering, frame, layout, &picture->tuning.manual, &stats);
  } else if (gst_v4l2mc_darkroom_develop (picture->darkroom, &picture->tuning,
                 meters, frame, *layout, developed, error)) {
    seen = gst_v4l2mc_darkroom_automatic (picture->darkroom);
    stats = gst_v4l2mc_darkroom_stats (picture->darkroom);
  } else {
    return FALSE;
  }

  if (meters && seen)
    meter (picture, seen, facts->sequence,
        age +
            (GstClockTime) (g_get_monotonic_time () - taken_at_us) *
                GST_USECOND);
  gst_v4l2mc_metering_describe (picture->metering, &stats);
  gst_v4l2mc_settings_publish (picture->settings, &stats);
  return TRUE;
}
