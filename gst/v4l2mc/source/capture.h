/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The streaming thread's work: start a stream, wait, and hand a frame on. */
#pragma once

#include "delivery.h"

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
  /* Borrowed. */
  GstElement *element;
  GstV4l2McCamera *camera;
  GstV4l2McWakeup *wakeup;
  GstV4l2McDelivery *delivery;

  /*< private >*/
  gboolean has_lost_signal, must_check_signal;
} GstV4l2McCapture;

/* The wait for one frame, which may span several streams. */
typedef struct
{
  gint64 since_us, stall_us, timeout_us; /* the last is 0 for none */
  GError *error;
  /*< private >*/
  gboolean has_warned;
  guint start_attempts;
  GError *start_error; /* why the best plan did not start */
} GstV4l2McWait;

/* For the element's start. */
void gst_v4l2mc_capture_reset (GstV4l2McCapture *capture, guint settle_frames);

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
