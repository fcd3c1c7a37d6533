/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the application has asked for through properties. Thread-safe. */
#pragma once

#include "frames.h"
#include "graph/camera.h"
#include "graph/options.h"
#include "properties.h"

typedef struct
{
  /*< private >*/
  GstElement *element;
  GMutex lock;
  gchar *camera, *media_device;
  gboolean camera_changed;
  McOptions options;
  GstV4l2McIOMode io_mode;
  GstClockTime timeout;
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

/* The caller's: the camera that the properties name. */
McCamera *gst_v4l2mc_settings_find_camera (
    GstV4l2McSettings *settings, GError **error);
/* Whether they have changed since. */
gboolean gst_v4l2mc_settings_camera_changed (GstV4l2McSettings *settings);
