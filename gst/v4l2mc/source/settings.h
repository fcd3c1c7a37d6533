/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the application has asked for through properties. Thread-safe. */
#pragma once

#include "buffers/frames.h"
#include "graph/camera.h"
#include "format/options.h"
#include "processing/ispsettings.h"
#include "sensor/sensor.h"

#define GST_V4L2MC_USUAL_SETTLE_FRAMES 30U

typedef struct
{
  GstElement *element; /* borrowed */

  GMutex lock; /* for the rest, which only properties/ touches directly */
  gchar *camera, *media_device;
  gboolean camera_changed;
  McOptions options;
  GstV4l2McIOMode io_mode;
  GstClockTime timeout;
  guint settle_frames;
  GstV4l2McIspSettings isp;
  McExposureSettings exposure;
  McFocusSettings focus;
  gchar *metering_region; /* as it was given */
  gchar *route;
} GstV4l2McSettings;

void gst_v4l2mc_settings_init (
    GstV4l2McSettings *settings, GstElement *element);
void gst_v4l2mc_settings_clear (GstV4l2McSettings *settings);

/* Both hold McSetting, and withdrawn may be NULL. Controls are kept, since a
 * new mode resets them. */
void gst_v4l2mc_settings_remember_controls (
    GstV4l2McSettings *settings, const GArray *added, const GArray *withdrawn);

/* A copy, for the caller to clear. */
McOptions gst_v4l2mc_settings_options (GstV4l2McSettings *settings);
GstV4l2McIOMode gst_v4l2mc_settings_io_mode (GstV4l2McSettings *settings);
GstClockTime gst_v4l2mc_settings_timeout (GstV4l2McSettings *settings);
guint gst_v4l2mc_settings_settle_frames (GstV4l2McSettings *settings);

GstV4l2McIspSettings gst_v4l2mc_settings_for_frame (
    GstV4l2McSettings *settings, McSensorSettings *sensor);
/* What isp-stats and route say from now on. */
void gst_v4l2mc_settings_publish (
    GstV4l2McSettings *settings, const McFrameMetadata *stats);
void gst_v4l2mc_settings_publish_route (
    GstV4l2McSettings *settings, const gchar *route);

/* The caller's: the camera that the properties name. */
McCamera *gst_v4l2mc_settings_find_camera (
    GstV4l2McSettings *settings, GError **error);
/* Whether they have changed since. */
gboolean gst_v4l2mc_settings_camera_changed (GstV4l2McSettings *settings);
