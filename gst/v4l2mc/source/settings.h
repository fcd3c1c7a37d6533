/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the application has asked for through properties. Thread-safe. */
#pragma once

#include "buffers/frames.h"
#include "graph/camera.h"
#include "format/options.h"
#include "properties.h"
#include "metering.h"

typedef struct
{
  GstElement *element; /* borrowed */

  /*< private >*/
  GMutex lock;
  gchar *camera, *media_device;
  gboolean camera_changed;
  McOptions options;
  GstV4l2McIOMode io_mode;
  GstClockTime timeout;
  GstV4l2McIspSettings tuning;
  GstV4l2McExposureSettings exposure;
  GstV4l2McIspStats isp_stats;
  guint revision; /* atomic */
} GstV4l2McSettings;

void gst_v4l2mc_settings_init (
    GstV4l2McSettings *settings, GstElement *element);
void gst_v4l2mc_settings_clear (GstV4l2McSettings *settings);

/* Returns whether a running stream has to be set up again. */
gboolean gst_v4l2mc_settings_set (GstV4l2McSettings *settings,
    GstV4l2McProperty id, const GValue *value, GParamSpec *spec);
void gst_v4l2mc_settings_get (
    GstV4l2McSettings *settings, GstV4l2McProperty id, GValue *value);
/* Both hold McSetting, and withdrawn may be NULL. Controls are kept, since a
 * new mode resets them. */
void gst_v4l2mc_settings_remember_controls (
    GstV4l2McSettings *settings, const GArray *added, const GArray *withdrawn);

/* A copy, for the caller to clear. */
McOptions gst_v4l2mc_settings_options (GstV4l2McSettings *settings);
GstV4l2McIOMode gst_v4l2mc_settings_io_mode (GstV4l2McSettings *settings);
GstClockTime gst_v4l2mc_settings_timeout (GstV4l2McSettings *settings);

/* Changes with the picture's settings and with the controls, and is never 0. */
guint gst_v4l2mc_settings_revision (GstV4l2McSettings *settings);
void gst_v4l2mc_settings_touch (GstV4l2McSettings *settings);
/* Returns their revision. */
guint gst_v4l2mc_settings_picture (GstV4l2McSettings *settings,
    GstV4l2McIspSettings *tuning, GstV4l2McExposureSettings *exposure);
/* What isp-stats says from now on. */
void gst_v4l2mc_settings_publish (
    GstV4l2McSettings *settings, const GstV4l2McIspStats *stats);

/* The caller's: the camera that the properties name. */
McCamera *gst_v4l2mc_settings_find_camera (
    GstV4l2McSettings *settings, GError **error);
/* Whether they have changed since. */
gboolean gst_v4l2mc_settings_camera_changed (GstV4l2McSettings *settings);
