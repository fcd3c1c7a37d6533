/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Stores the values of properties. */
#include "settings.h"
#include "graph/lookup.h"
#include "probe/owner.h"

void
gst_v4l2mc_settings_init (GstV4l2McSettings *settings, GstElement *element)
{
  settings->element = element;
  settings->settle_frames = GST_V4L2MC_USUAL_SETTLE_FRAMES;
  settings->isp = GST_V4L2MC_ISP_SETTINGS_INIT;
  g_mutex_init (&settings->lock);
}

void
gst_v4l2mc_settings_clear (GstV4l2McSettings *settings)
{
  g_free (settings->camera);
  g_free (settings->media_device);
  g_free (settings->metering_region);
  g_free (settings->route);
  mc_options_clear (&settings->options);
  g_mutex_clear (&settings->lock);
}

void
gst_v4l2mc_settings_remember_controls (
    GstV4l2McSettings *settings, const GArray *added, const GArray *withdrawn)
{
  GArray *merged = mc_settings_new ();
  g_autoptr (GArray) before = NULL;

  g_mutex_lock (&settings->lock);
  before = settings->options.controls;
  for (guint i = 0; before && i < before->len; i++) {
    const McSetting *old = &g_array_index (before, McSetting, i);

    if (!mc_settings_find (added, old->name) &&
        !mc_settings_find (withdrawn, old->name))
      mc_settings_add (merged, old->name, old->value);
  }
  MC_FOREACH_VALUE (McSetting, setting, added)
    mc_settings_add (merged, setting->name, setting->value);
  settings->options.controls = merged;
  for (guint i = 0; i < MC_N_BALANCE_CHANNELS; i++) {
    const gchar *text = mc_settings_find (merged, mc_balance_names[i]);
    gint64 value = text ? g_ascii_strtoll (text, NULL, 10) : 0;

    settings->isp.controls.balance[i] =
        (gint) CLAMP (value, G_MININT, G_MAXINT);
  }

  g_mutex_unlock (&settings->lock);
}

McOptions
gst_v4l2mc_settings_options (GstV4l2McSettings *settings)
{
  MC_AUTO_LOCK (&settings->lock);

  return mc_options_copy (&settings->options);
}

GstV4l2McIOMode
gst_v4l2mc_settings_io_mode (GstV4l2McSettings *settings)
{
  MC_AUTO_LOCK (&settings->lock);

  return settings->io_mode;
}

GstClockTime
gst_v4l2mc_settings_timeout (GstV4l2McSettings *settings)
{
  MC_AUTO_LOCK (&settings->lock);

  return settings->timeout;
}

guint
gst_v4l2mc_settings_settle_frames (GstV4l2McSettings *settings)
{
  MC_AUTO_LOCK (&settings->lock);

  return settings->settle_frames;
}

GstV4l2McIspSettings
gst_v4l2mc_settings_for_frame (
    GstV4l2McSettings *settings, McSensorSettings *sensor)
{
  MC_AUTO_LOCK (&settings->lock);

  *sensor = (McSensorSettings){ settings->exposure, settings->focus,
    gst_v4l2mc_isp_settings_controls (&settings->isp) };
  sensor->exposure.time_us = settings->options.exposure_us;
  return settings->isp;
}

void
gst_v4l2mc_settings_publish_route (
    GstV4l2McSettings *settings, const gchar *route)
{
  MC_AUTO_LOCK (&settings->lock);

  g_free (settings->route);
  settings->route = g_strdup (route);
}

void
gst_v4l2mc_settings_publish (
    GstV4l2McSettings *settings, const McFrameMetadata *stats)
{
  g_mutex_lock (&settings->lock);
  settings->isp.stats = *stats;
  g_mutex_unlock (&settings->lock);
}

gboolean
gst_v4l2mc_settings_camera_changed (GstV4l2McSettings *settings)
{
  MC_AUTO_LOCK (&settings->lock);

  return settings->camera_changed;
}

McCamera *
gst_v4l2mc_settings_find_camera (GstV4l2McSettings *settings, GError **error)
{
  g_autofree gchar *name = NULL, *media_device = NULL, *capture = NULL,
                   *device = NULL;

  g_mutex_lock (&settings->lock);
  name = g_strdup (settings->camera);
  media_device = g_strdup (settings->media_device);
  capture = g_strdup (settings->options.capture);
  device = g_strdup (settings->options.device);
  settings->camera_changed = FALSE;
  g_mutex_unlock (&settings->lock);
  return device ? mc_camera_find_by_node (device, name, error)
                : mc_camera_find (name, media_device, capture, error);
}
