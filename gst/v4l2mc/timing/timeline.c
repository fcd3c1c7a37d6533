/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Stamps buffers. */
#include "timeline.h"

#define MAX_AGE_US (10 * G_TIME_SPAN_SECOND)
/* A longer gap is a counter that was reset. */
#define MAX_GAP 1000000U

void
gst_v4l2mc_timeline_init (GstV4l2McTimeline *timeline)
{
  *timeline = (GstV4l2McTimeline){ .duration = GST_CLOCK_TIME_NONE,
    .last_pts = GST_CLOCK_TIME_NONE };
}

void
gst_v4l2mc_timeline_restart (GstV4l2McTimeline *timeline, GstClockTime duration)
{
  *timeline = (GstV4l2McTimeline){ .duration = duration,
    .next_offset = timeline->next_offset,
    .last_pts = timeline->last_pts };
}

GstClockTime
gst_v4l2mc_timeline_age (GstV4l2McTimeline *timeline, const McBuffer *facts)
{
  gint64 now_us = g_get_monotonic_time (), age = now_us - facts->time_us;
  gboolean is_monotonic = (facts->flags & V4L2_BUF_FLAG_TIMESTAMP_MASK) ==
      V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC;

  /* A frame can truly be old, if it waited for a paused pipeline. */
  if (age < 0 ||
      (age > MAX_AGE_US && !(is_monotonic && timeline->last_time_us))) {
    age = g_get_real_time () - facts->time_us;
    timeline->distrusts_driver |= age < 0 || age > MAX_AGE_US;
  }
  timeline->distrusts_driver |= facts->time_us < timeline->last_time_us;
  timeline->last_time_us = facts->time_us;
  timeline->monotonic_us = timeline->distrusts_driver ? now_us : now_us - age;

  if (timeline->distrusts_driver)
    return GST_CLOCK_TIME_IS_VALID (timeline->duration) ? timeline->duration
                                                        : 0;
  return (GstClockTime) age * GST_USECOND;
}

GstClockTime
gst_v4l2mc_timeline_driver_stamp (
    const GstV4l2McTimeline *timeline, const McBuffer *facts)
{
  return !timeline->distrusts_driver && timeline->monotonic_us == facts->time_us
      ? (GstClockTime) facts->time_us * GST_USECOND
      : GST_CLOCK_TIME_NONE;
}

guint
gst_v4l2mc_timeline_stamp (GstV4l2McTimeline *timeline, GstBuffer *buffer,
    const McBuffer *facts, GstClockTime now, GstClockTime age)
{
  /* The two fields of a frame have one number, and some drivers never count. */
  guint32 advance = facts->sequence - timeline->last_sequence;
  guint missing =
      timeline->has_last && advance > 1 && advance < MAX_GAP ? advance - 1 : 0;
  GstClockTime pts = now;

  if (GST_CLOCK_TIME_IS_VALID (now)) {
    pts = now > age ? now - age : 0;
    if (GST_CLOCK_TIME_IS_VALID (timeline->last_pts) &&
        timeline->last_pts <= now)
      pts = MAX (pts, timeline->last_pts + 1);
  }

  GST_BUFFER_PTS (buffer) = timeline->last_pts = pts;
  GST_BUFFER_DURATION (buffer) = timeline->duration;
  GST_BUFFER_OFFSET (buffer) = timeline->next_offset + missing;
  GST_BUFFER_OFFSET_END (buffer) = timeline->next_offset += missing + 1ULL;
  if (missing || !timeline->has_last)
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DISCONT);

  timeline->has_last = TRUE;
  timeline->last_sequence = facts->sequence;
  return missing;
}
