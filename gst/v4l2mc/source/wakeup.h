/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How other threads interrupt the streaming thread. */
#pragma once

#include <gst/gst.h>

typedef struct
{
  gint fd; /* an eventfd to poll, or -1 if none could be made */
  gint is_flushing, needs_restart, has_new_crop; /* atomic */
  /*< private >*/
  GWeakRef pool;
} GstV4l2McWakeup;

void gst_v4l2mc_wakeup_init (GstV4l2McWakeup *wakeup);
void gst_v4l2mc_wakeup_clear (GstV4l2McWakeup *wakeup);

void gst_v4l2mc_wakeup_set_flushing (
    GstV4l2McWakeup *wakeup, gboolean flushing);
/* Has the streaming thread set the camera up again. */
void gst_v4l2mc_wakeup_request_restart (GstV4l2McWakeup *wakeup);
/* Has it make the crop, with no restart if it can. */
void gst_v4l2mc_wakeup_request_crop (GstV4l2McWakeup *wakeup);
/* A pool that the thread may wait on, which flushes with it, or NULL. */
void gst_v4l2mc_wakeup_watch_pool (
    GstV4l2McWakeup *wakeup, GstBufferPool *pool);
/* After fd has woken the thread. */
void gst_v4l2mc_wakeup_acknowledge (GstV4l2McWakeup *wakeup);
