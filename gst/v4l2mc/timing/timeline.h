/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The driver's timestamps and sequence numbers as running time and offsets. */
#pragma once

#include <gst/gst.h>

#include "kernel/queue.h"

typedef struct
{
  GstClockTime duration; /* of a buffer, or none */
  guint64 next_offset; /* keeps rising across restarts */
  GstClockTime last_pts;

  gboolean has_last, distrusts_driver;
  guint32 last_sequence;
  gint64 last_time_us;
  gint64
      monotonic_us; /* when the last frame was captured, as well as is known */
} GstV4l2McTimeline;

void gst_v4l2mc_timeline_init (GstV4l2McTimeline *timeline);
/* For a new stream. */
void gst_v4l2mc_timeline_restart (
    GstV4l2McTimeline *timeline, GstClockTime duration);

/* How long ago the frame was captured. */
GstClockTime gst_v4l2mc_timeline_age (
    GstV4l2McTimeline *timeline, const McBuffer *facts);
/* The stamp of the last frame, or none unless it is truly on the monotonic
 * clock. */
GstClockTime gst_v4l2mc_timeline_driver_stamp (
    const GstV4l2McTimeline *timeline, const McBuffer *facts);
/* Sets times, offsets and DISCONT. now is the running time, or none. Returns
 * how many frames are missing before this one. */
guint gst_v4l2mc_timeline_stamp (GstV4l2McTimeline *timeline, GstBuffer *buffer,
    const McBuffer *facts, GstClockTime now, GstClockTime age);
