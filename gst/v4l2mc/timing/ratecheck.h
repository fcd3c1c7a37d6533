/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Compares the pace of a stream's frames with the rate in its caps. */
#pragma once

#include <gst/gst.h>

#include "kernel/queue.h"

#define GST_V4L2MC_RATE_WINDOW 15U

/* A stream starts with zeros, but for its duration. */
typedef struct
{
  GstClockTime duration; /* of a buffer, or none */
  gboolean expects_waits; /* so that long intervals tell nothing of the rate */

  /*< private >*/
  gint64 intervals_us[GST_V4L2MC_RATE_WINDOW], first_time_us, last_time_us;
  guint n_intervals;
  guint32 last_sequence;
  gboolean has_objected;
} GstV4l2McRateCheck;

/* Takes each frame, with its age. Returns 0 but once: then the measured rate as
 * a share of the caps', which is far from 1. */
gdouble gst_v4l2mc_rate_check_add (
    GstV4l2McRateCheck *check, const McBuffer *facts, GstClockTime age);
