/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The camera's controls, for applications. Thread-safe. */
#pragma once

#include "camera.h"
#include "settings.h"
#include "wakeup.h"

typedef struct
{
  /* Borrowed. */
  GstElement *element;
  GstV4l2McCamera *camera;
  GstV4l2McSettings *settings;
  GstV4l2McWakeup *wakeup;

  /*< private >*/
  /* Under the object lock. */
  GstStructure *extra;
  GArray
      *in_force; /* McSetting: the names that its values have held, or NULL */
  GstStructure *described; /* the last that anyone was told, or NULL */
  GstClockID watch; /* or NULL */
} GstV4l2McControls;

void gst_v4l2mc_controls_clear (GstV4l2McControls *controls);

/* extra is copied, and may be NULL. */
void gst_v4l2mc_controls_set_extra (
    GstV4l2McControls *controls, const GstStructure *extra);
/* Restarts the stream if exposure-time calls for another frame rate. */
void gst_v4l2mc_controls_follow_exposure (GstV4l2McControls *controls);
gboolean gst_v4l2mc_controls_set (
    GstV4l2McControls *controls, const gchar *name, gint value);
/* FALSE if the camera has no such control. value is then the one set, or 0. */
gboolean gst_v4l2mc_controls_get (
    GstV4l2McControls *controls, const gchar *name, gint *value);
/* Of the control, or else of the ISP that stands in for it. */
gboolean gst_v4l2mc_controls_get_range (
    GstV4l2McControls *controls, const gchar *name, gint *min, gint *max);

/* The caller's, or NULL: the values of extra-controls and controls. */
GstStructure *gst_v4l2mc_controls_dup_extra (GstV4l2McControls *controls);
/* From then on, the element notifies of changes, until it is told to stop. */
GstStructure *gst_v4l2mc_controls_describe (GstV4l2McControls *controls);
void gst_v4l2mc_controls_stop_watching (GstV4l2McControls *controls);
