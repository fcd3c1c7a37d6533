/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Waits for frames, signals and deadlines. */
#include "capture.h"

#include "common/debug.h"
#include "kernel/event.h"
#include "selection.h"

#define GST_CAT_DEFAULT gst_v4l2mc_src_debug

#define STALL_US (2 * G_TIME_SPAN_SECOND)
#define STALL_PERIODS 10
#define SETTLING_US G_TIME_SPAN_SECOND
#define SIGNAL_POLL_MS 500
#define SOURCE_POLL_MS 100
#define SOURCE_PATIENCE_US (30 * G_TIME_SPAN_SECOND)
#define IMPORT_POLL_MS 5
#define MAX_START_ATTEMPTS 12U

void
gst_v4l2mc_capture_reset (GstV4l2McCapture *capture, guint settle_frames)
{
  gst_v4l2mc_delivery_reset (capture->delivery, settle_frames);
  capture->has_lost_signal = capture->must_check_signal = FALSE;
}

GstV4l2McWait
gst_v4l2mc_capture_begin_wait (
    const GstV4l2McCapture *capture, GstClockTime timeout)
{
  GstClockTime duration = capture->delivery->timeline.duration;
  GstV4l2McWait wait = { g_get_monotonic_time (), STALL_US,
    timeout ? (gint64) (timeout / GST_USECOND) + 1 : 0 };

  /* Whoever gives a timeout expects waits, as for a trigger. */
  wait.has_warned = capture->delivery->rate_check.expects_waits = timeout != 0;

  if (GST_CLOCK_TIME_IS_VALID (duration))
    wait.stall_us =
        MAX (STALL_US, (gint64) (duration / GST_USECOND) * STALL_PERIODS);
  return wait;
}

void
gst_v4l2mc_wait_clear (GstV4l2McWait *wait)
{
  g_clear_error (&wait->error);
  g_clear_error (&wait->start_error);
}

static gchar *
describe_silence (GstV4l2McCapture *capture, gint64 waited_us)
{
  g_autofree gchar *name = gst_v4l2mc_camera_dup_name (capture->camera);

  return g_strdup_printf ("No frame from \"%s\" for %.1f seconds. %s", name,
      (gdouble) waited_us / G_USEC_PER_SEC,
      capture->has_lost_signal ? "It has no signal that it can take"
          : capture->delivery->n_dropped
          ? "The driver delivers only short or invalid ones"
          : "The chain is set up, so check the cable, the "
            "sensor's clock and power, and dmesg");
}

/* Posts the warning or sets the error when it is time. Else gives the time
 * left. */
static gboolean
check_deadlines (GstV4l2McCapture *capture, GstV4l2McWait *wait, gint *left_ms)
{
  gint64 waited_us = g_get_monotonic_time () - wait->since_us,
         until_us = wait->timeout_us ? wait->timeout_us : G_MAXINT64;
  gboolean is_late = waited_us >= until_us;

  if (is_late || (!wait->has_warned && waited_us >= wait->stall_us)) {
    g_autofree gchar *text = describe_silence (capture, waited_us);

    if (is_late)
      return mc_fail (&wait->error, MC_ERROR_NO_SIGNAL, "%s", text);
    if (!capture->has_lost_signal)
      GST_ELEMENT_WARNING (
          capture->element, RESOURCE, READ, ("%s", text), (NULL));
    wait->has_warned = TRUE;
  }

  if (!wait->has_warned)
    until_us = MIN (until_us, wait->stall_us);
  *left_ms = (gint) MIN ((until_us - waited_us) / 1000 + 1, G_MAXINT);
  return TRUE;
}

static void
post_signal (GstV4l2McCapture *capture, const GError *why_not)
{
  gboolean present = !why_not;

  if (capture->has_lost_signal != present)
    return;

  capture->has_lost_signal = !present;
  if (!present) {
    g_autofree gchar *name = gst_v4l2mc_camera_dup_name (capture->camera);

    GST_ELEMENT_WARNING (capture->element, RESOURCE, READ,
        ("\"%s\" has lost its signal. %s", name, why_not->message), (NULL));
  }
  gst_element_post_message (capture->element,
      gst_message_new_element (GST_OBJECT (capture->element),
          gst_structure_new (
              "v4l2mc-signal", "present", G_TYPE_BOOLEAN, present, NULL)));
}

static GstV4l2McCaptureResult
await_signal (GstV4l2McCapture *capture, GstV4l2McWait *wait)
{
  g_autoptr (GError) error = NULL;
  const McCamera *camera =
      mc_setup_camera (gst_v4l2mc_camera_lock (capture->camera));
  McNode *input = mc_board_node (camera->board, mc_camera_front (camera));
  McSignal signal;
  guint flags = 0;
  gint left_ms = 0;

  mc_event_take_all (input, V4L2_EVENT_SOURCE_CHANGE, NULL);
  mc_camera_detect (camera, 0, &signal, &error);
  gst_v4l2mc_camera_unlock (capture->camera);
  capture->must_check_signal = FALSE;

  if (error && error->code != MC_ERROR_NO_SIGNAL) {
    wait->error = g_steal_pointer (&error);
    return GST_V4L2MC_CAPTURE_ERROR;
  }
  post_signal (capture, error);
  if (!error)
    return GST_V4L2MC_CAPTURE_NEGOTIATE;
  if (!check_deadlines (capture, wait, &left_ms))
    return GST_V4L2MC_CAPTURE_ERROR;

  /* Without an interrupt line, a decoder such as adv7180 sends no event. */
  mc_queue_wait (
      NULL, input, capture->wakeup->fd, MIN (left_ms, SIGNAL_POLL_MS), &flags);
  gst_v4l2mc_wakeup_acknowledge (capture->wakeup);
  return GST_V4L2MC_CAPTURE_AGAIN;
}

gboolean
gst_v4l2mc_capture_await_source (
    GstV4l2McCapture *capture, gint64 since_us, GstClockTime timeout)
{
  gint64 patience_us =
      timeout ? (gint64) (timeout / GST_USECOND) : SOURCE_PATIENCE_US;
  gboolean has_signal = FALSE, has_warned = FALSE;

  while (!has_signal && g_get_monotonic_time () - since_us < patience_us &&
      !g_atomic_int_get (&capture->wakeup->is_flushing)) {
    g_autoptr (GError) why_not = NULL;
    McSignal signal;
    guint flags;

    mc_queue_wait (NULL, NULL, capture->wakeup->fd, SOURCE_POLL_MS, &flags);
    gst_v4l2mc_wakeup_acknowledge (capture->wakeup);
    has_signal = mc_camera_detect (
        mc_setup_camera (gst_v4l2mc_camera_lock (capture->camera)), 0, &signal,
        &why_not);
    gst_v4l2mc_camera_unlock (capture->camera);

    /* The set-up will name a fault. */
    has_signal |= why_not && why_not->code != MC_ERROR_NO_SIGNAL;
    if (!has_signal && !has_warned &&
        g_get_monotonic_time () - since_us > STALL_US) {
      has_warned = TRUE;
      GST_ELEMENT_WARNING (capture->element, RESOURCE, READ,
          ("The EDID is loaded. Waiting up to %.0f seconds for the source to "
           "answer it",
              (gdouble) patience_us / G_USEC_PER_SEC),
          (NULL));
    }
  }
  return has_signal;
}

/* imx8-isi, among others, takes a frame for itself at STREAMON. */
static void
start_with_what_fits (GstV4l2McCapture *capture, GstV4l2McStream *stream,
    McSetup *setup, GError **error)
{
  while (!mc_setup_start (
             setup, gst_v4l2mc_frames_queue (stream->frames), error) &&
      (*error)->code == MC_ERROR_NO_MEMORY &&
      gst_v4l2mc_stream_shrink (stream)) {
    GST_INFO_OBJECT (capture->element, "%s; trying %u buffers",
        (*error)->message, gst_v4l2mc_frames_count (stream->frames));
    g_clear_error (error);
  }
  gst_v4l2mc_stream_blame_memory (stream, error);
}

static GstV4l2McCaptureResult
start_stream (
    GstV4l2McCapture *capture, GstV4l2McStream *stream, GstV4l2McWait *wait)
{
  g_autoptr (GError) error = NULL;
  gboolean may_retry;
  McSetup *setup;

  if (!gst_v4l2mc_processing_prepare (stream->processing, &wait->error))
    return GST_V4L2MC_CAPTURE_ERROR;
  setup = gst_v4l2mc_camera_lock (capture->camera);
  start_with_what_fits (capture, stream, setup, &error);
  may_retry = error && error->code == MC_ERROR_SETTINGS &&
      ++wait->start_attempts < MAX_START_ATTEMPTS;

  if (may_retry) {
    g_clear_pointer (&stream->frames, gst_v4l2mc_frames_close);
    mc_setup_reject (setup, error);
  }
  gst_v4l2mc_camera_unlock (capture->camera);

  if (!error) {
    GST_INFO_OBJECT (capture->element, "streaming, with %u buffers",
        gst_v4l2mc_frames_count (stream->frames));
    stream->on_since_us = wait->since_us = g_get_monotonic_time ();
    return GST_V4L2MC_CAPTURE_AGAIN;
  }
  if (!wait->start_error)
    wait->start_error = g_steal_pointer (&error);
  if (may_retry)
    return GST_V4L2MC_CAPTURE_END_STREAM;

  wait->error = g_steal_pointer (&wait->start_error);
  return GST_V4L2MC_CAPTURE_ERROR;
}

static gboolean
import_buffers (GstV4l2McStream *stream, guint *queued, GError **error)
{
  GstBufferPoolAcquireParams params = {
    .flags = GST_BUFFER_POOL_ACQUIRE_FLAG_DONTWAIT
  };
  GstBuffer *buffer;

  for (; *queued < gst_v4l2mc_frames_count (stream->frames) &&
       gst_buffer_pool_acquire_buffer (stream->import_pool, &buffer, &params) ==
           GST_FLOW_OK;
       ++*queued) {
    if (!gst_v4l2mc_frames_import (stream->frames, buffer, error))
      return FALSE;
  }
  return TRUE;
}

static GstV4l2McCaptureResult
take_frame (GstV4l2McCapture *capture, GstV4l2McStream *stream,
    GstV4l2McWait *wait, gboolean is_broken, GstBuffer **buffer)
{
  GstV4l2McFrame frame = { 0 };
  GstV4l2McTake result = gst_v4l2mc_selection_take (
      capture->delivery, stream, &frame, &wait->error);

  if (result == GST_V4L2MC_TAKE_FRAME)
    result = gst_v4l2mc_delivery_make_buffer (
        capture->delivery, stream, frame, buffer, &wait->error);
  switch (result) {
    case GST_V4L2MC_TAKE_FRAME:
      return GST_V4L2MC_CAPTURE_FRAME;
    case GST_V4L2MC_TAKE_HELD:
      wait->since_us = g_get_monotonic_time ();
      return GST_V4L2MC_CAPTURE_AGAIN;
    case GST_V4L2MC_TAKE_DROPPED:
      return GST_V4L2MC_CAPTURE_AGAIN;
    case GST_V4L2MC_TAKE_NOTHING:
      if (!is_broken)
        return GST_V4L2MC_CAPTURE_AGAIN;
      mc_fail (&wait->error, MC_ERROR_FAILED,
          "%s has stopped with an error; dmesg may say why",
          stream->node->path);
      return GST_V4L2MC_CAPTURE_ERROR;
    default:
      return GST_V4L2MC_CAPTURE_ERROR;
  }
}

/* tvp5150 announces a change at every start, so restarts would never end. */
static gboolean
is_echo_of_start (GstV4l2McCapture *capture, GstV4l2McStream *stream)
{
  McSignal present = mc_input_get (stream->events), coming = present;

  return (!capture->delivery->timeline.has_last ||
             g_get_monotonic_time () - stream->on_since_us < SETTLING_US) &&
      !mc_input_detect (stream->events, &coming) &&
      mc_signal_equal (&present, &coming);
}

/* Waits for an event, a wake-up or a frame from node, which may be NULL. */
static gboolean
wait_for (GstV4l2McCapture *capture, GstV4l2McStream *stream, McNode *node,
    gint at_most_ms, guint *flags, GError **error)
{
  gint result = mc_queue_wait (node, stream->events, capture->wakeup->fd,
      MIN (at_most_ms,
          gst_v4l2mc_selection_patience_ms (capture->delivery, stream)),
      flags);

  if (result)
    return mc_fail_errno (error, result, "Cannot wait for a frame from %s",
        node ? node->path : "the camera");
  if (*flags & MC_WAIT_WOKEN)
    gst_v4l2mc_wakeup_acknowledge (capture->wakeup);
  return TRUE;
}

static GstV4l2McCaptureResult
await_frame (GstV4l2McCapture *capture, GstV4l2McStream *stream,
    GstV4l2McWait *wait, GstBuffer **buffer)
{
  guint queued, flags = 0;
  gint left_ms = 0;

  if (!gst_v4l2mc_frames_count_queued (stream->frames, &queued, &wait->error) ||
      (stream->import_pool && !import_buffers (stream, &queued, &wait->error)))
    return GST_V4L2MC_CAPTURE_ERROR;
  if (!stream->on_since_us)
    return start_stream (capture, stream, wait);

  gst_v4l2mc_stream_follow_latency (
      stream, gst_v4l2mc_delivery_latency (capture->delivery));

  /* With nothing queued, it is downstream that keeps the frames away, and with
   * one held it is we. */
  if (queued == 0 || stream->held.buffer)
    wait->since_us = g_get_monotonic_time ();
  if (!check_deadlines (capture, wait, &left_ms))
    return GST_V4L2MC_CAPTURE_ERROR;
  /* A pool cannot wake us when it gets a buffer back. */
  if (stream->import_pool && queued < stream->driver_minimum)
    left_ms = MIN (left_ms, IMPORT_POLL_MS);

  if (!wait_for (capture, stream, queued ? stream->node : NULL, left_ms, &flags,
          &wait->error))
    return GST_V4L2MC_CAPTURE_ERROR;
  if (flags & MC_WAIT_EVENT && stream->output.signal.kind == MC_SIGNAL_NONE) {
    mc_sensor_take_events (stream->sensor);
  } else if (flags & MC_WAIT_EVENT &&
      mc_event_take_all (stream->events, V4L2_EVENT_SOURCE_CHANGE, NULL) &&
      !is_echo_of_start (capture, stream)) {
    capture->must_check_signal = TRUE;
    return GST_V4L2MC_CAPTURE_END_STREAM;
  }
  return flags & (MC_WAIT_FRAME | MC_WAIT_BROKEN) || stream->held.buffer
      ? take_frame (
            capture, stream, wait, (flags & MC_WAIT_BROKEN) != 0, buffer)
      : GST_V4L2MC_CAPTURE_AGAIN;
}

static GstV4l2McCaptureResult
await_leaders_frame (GstV4l2McCapture *capture, GstV4l2McStream *stream,
    GstV4l2McWait *wait, GstBuffer **buffer)
{
  guint flags = 0;
  gint left_ms = 0;

  if (!gst_v4l2mc_follower_has_leader (stream->follower))
    return GST_V4L2MC_CAPTURE_END_STREAM;
  if (!stream->on_since_us) {
    if (!gst_v4l2mc_processing_prepare (stream->processing, &wait->error))
      return GST_V4L2MC_CAPTURE_ERROR;
    stream->on_since_us = g_get_monotonic_time ();
  }
  if (!check_deadlines (capture, wait, &left_ms))
    return GST_V4L2MC_CAPTURE_ERROR;

  if (!wait_for (capture, stream, NULL, left_ms, &flags, &wait->error))
    return GST_V4L2MC_CAPTURE_ERROR;
  if (flags & MC_WAIT_EVENT)
    mc_sensor_take_events (stream->sensor);
  return take_frame (capture, stream, wait, FALSE, buffer);
}

GstV4l2McCaptureResult
gst_v4l2mc_capture_step (GstV4l2McCapture *capture, GstV4l2McStream *stream,
    GstV4l2McWait *wait, GstBuffer **buffer)
{
  if (gst_v4l2mc_delivery_is_paused (capture->delivery))
    return GST_V4L2MC_CAPTURE_PAUSE;
  if (capture->has_lost_signal || capture->must_check_signal)
    return await_signal (capture, wait);
  if (stream &&
      g_atomic_int_compare_and_exchange (
          &capture->wakeup->has_new_crop, TRUE, FALSE))
    gst_v4l2mc_stream_follow_crop (stream);
  if (!stream || !gst_v4l2mc_stream_is_allocated (stream) ||
      g_atomic_int_get (&capture->wakeup->needs_restart))
    return GST_V4L2MC_CAPTURE_NEGOTIATE;
  return stream->follower ? await_leaders_frame (capture, stream, wait, buffer)
                          : await_frame (capture, stream, wait, buffer);
}
