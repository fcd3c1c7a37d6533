/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The open camera, behind the lock that lets any thread use it. */
#pragma once

#include "setup/setup.h"

typedef struct
{
  /*< private >*/
  GRecMutex lock; /* never taken inside the object lock */
  McSetup *setup;
} GstV4l2McCamera;

void gst_v4l2mc_camera_init (GstV4l2McCamera *camera);
void gst_v4l2mc_camera_clear (GstV4l2McCamera *camera);
/* Takes setup, which may be NULL, and closes the one before. */
void gst_v4l2mc_camera_replace (GstV4l2McCamera *camera, McSetup *setup);

/* Borrowed until the unlock. NULL if no camera is open. */
McSetup *gst_v4l2mc_camera_lock (GstV4l2McCamera *camera);
void gst_v4l2mc_camera_unlock (GstV4l2McCamera *camera);
/* The entity's name, which the caller frees, or NULL. */
gchar *gst_v4l2mc_camera_dup_name (GstV4l2McCamera *camera);
/* For debug strings: which camera it is, and the route that is set up. The
 * caller frees it. */
gchar *gst_v4l2mc_camera_describe (GstV4l2McCamera *camera);
