/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The latency that is reported, from what frames really take. */
#pragma once

#include <gst/gst.h>

/* A stream starts with zeros, but for the first two. */
typedef struct
{
  GstClockTime usual, reported;
  GstClockTime processing_time; /* of a frame, smoothed */

  /*< private >*/
  GstClockTime peak; /* that frames have asked for since the last review */
  guint n_frames; /* since then */
  guint n_slow; /* frames in a row that took longer than their period */
} GstV4l2McLatency;

/* Takes a frame that was age old when its processing began. TRUE if what is
 * reported has changed. */
gboolean gst_v4l2mc_latency_add (GstV4l2McLatency *latency, GstClockTime period,
    GstClockTime age, GstClockTime took);
/* Whether processing has lasted longer than the frames for a while. */
gboolean gst_v4l2mc_latency_is_behind (const GstV4l2McLatency *latency);
