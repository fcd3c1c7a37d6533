/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The streaming thread's work: start a stream, wait, and hand a frame on. */
#pragma once

#include "stream.h"
#include "timeline.h"
#include "ratecheck.h"

/* What the element is to do next. */
typedef enum
{
  GST_V4L2MC_CAPTURE_AGAIN,
  GST_V4L2MC_CAPTURE_FRAME,
  GST_V4L2MC_CAPTURE_NEGOTIATE,
  GST_V4L2MC_CAPTURE_PAUSE, /* until it plays again */
  GST_V4L2MC_CAPTURE_END_STREAM, /* and go on */
  GST_V4L2MC_CAPTURE_ERROR, /* which the wait holds */
} GstV4l2McCaptureResult;

typedef struct
{
  guint64 frames, dropped, lost, corrupted, copies;
} GstV4l2McStats;

typedef struct
{
  /* Borrowed. */
  GstElement *element;
  GstV4l2McCamera *camera;
  GstV4l2McWakeup *wakeup;

  /*< private >*/
  GstV4l2McTimeline timeline;
  GstV4l2McRateCheck rate_check;
  gboolean has_lost_signal, must_check_signal;
  gint64 seen_resumed_us;
  guint n_from_pause; /* the most frames that may still be stale */
  /* Under the object lock. */
  GstV4l2McStats stats;
  gint64 resumed_us; /* 0 before any pause, and G_MAXINT64 in one */
  GstClockTime latency; /* of the pipeline */
} GstV4l2McCapture;

/* The wait for one frame, which may span several streams. */
typedef struct
{
  gint64 since_us, stall_us, timeout_us; /* the last is 0 for none */
  GError *error;
  /*< private >*/
  gboolean has_warned;
  guint dropped, start_attempts;
  GError *start_error; /* why the best plan did not start */
} GstV4l2McWait;

/* For the element's start, each new stream, PLAYING and PAUSED, and the latency
 * event. */
void gst_v4l2mc_capture_reset (GstV4l2McCapture *capture);
void gst_v4l2mc_capture_begin_stream (
    GstV4l2McCapture *capture, const GstV4l2McStream *stream);
void gst_v4l2mc_capture_note_playing (
    GstV4l2McCapture *capture, gboolean is_playing);
void gst_v4l2mc_capture_note_latency (
    GstV4l2McCapture *capture, GstClockTime latency);
/* The caller's: the value of the stats property. */
GstStructure *gst_v4l2mc_capture_describe_stats (GstV4l2McCapture *capture);

GstV4l2McWait gst_v4l2mc_capture_begin_wait (
    const GstV4l2McCapture *capture, GstClockTime timeout);
void gst_v4l2mc_wait_clear (GstV4l2McWait *wait);
/* For a source that has been given an EDID. FALSE if its time is up, or on a
 * flush. */
gboolean gst_v4l2mc_capture_await_source (
    GstV4l2McCapture *capture, gint64 since_us, GstClockTime timeout);
/* stream may be NULL. With a frame, *buffer is the caller's. */
GstV4l2McCaptureResult gst_v4l2mc_capture_step (GstV4l2McCapture *capture,
    GstV4l2McStream *stream, GstV4l2McWait *wait, GstBuffer **buffer);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (GstV4l2McWait, gst_v4l2mc_wait_clear)
