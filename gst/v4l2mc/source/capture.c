/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Waits for frames, signals and deadlines. */
#include "capture.h"

#include "caps/caps.h"
#include "common/debug.h"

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
gst_v4l2mc_capture_reset (GstV4l2McCapture *capture)
{
  GST_OBJECT_LOCK (capture->element);
  capture->stats = (GstV4l2McStats){ 0 };
  capture->resumed_us = 0;
  GST_OBJECT_UNLOCK (capture->element);
  gst_v4l2mc_timeline_init (&capture->timeline);
  capture->has_lost_signal = capture->must_check_signal = FALSE;
}

void
gst_v4l2mc_capture_begin_stream (
    GstV4l2McCapture *capture, const GstV4l2McStream *stream)
{
  gst_v4l2mc_timeline_restart (&capture->timeline, stream->duration);
  capture->n_from_pause = 0;
  capture->rate_check =
      (GstV4l2McRateCheck){ .duration = stream->output.is_rate_nominal
            ? GST_CLOCK_TIME_NONE
            : stream->duration };
}

void
gst_v4l2mc_capture_note_playing (GstV4l2McCapture *capture, gboolean is_playing)
{
  GST_OBJECT_LOCK (capture->element);
  if (!is_playing)
    capture->resumed_us = G_MAXINT64;
  else if (capture->resumed_us)
    capture->resumed_us = g_get_monotonic_time ();
  GST_OBJECT_UNLOCK (capture->element);
}

void
gst_v4l2mc_capture_note_latency (
    GstV4l2McCapture *capture, GstClockTime latency)
{
  GST_OBJECT_LOCK (capture->element);
  capture->latency = GST_CLOCK_TIME_IS_VALID (latency) ? latency : 0;
  GST_OBJECT_UNLOCK (capture->element);
}

static gint64
resumed_at (GstV4l2McCapture *capture)
{
  gint64 resumed_us;

  GST_OBJECT_LOCK (capture->element);
  resumed_us = capture->resumed_us;
  GST_OBJECT_UNLOCK (capture->element);
  return resumed_us;
}

GstStructure *
gst_v4l2mc_capture_describe_stats (GstV4l2McCapture *capture)
{
  GstV4l2McStats stats;

  GST_OBJECT_LOCK (capture->element);
  stats = capture->stats;
  GST_OBJECT_UNLOCK (capture->element);
  return gst_structure_new ("application/x-v4l2mc-stats", "frames",
      G_TYPE_UINT64, stats.frames, "drops", G_TYPE_UINT64,
      stats.dropped + stats.lost, "copies", G_TYPE_UINT64, stats.copies, "bad",
      G_TYPE_UINT64, stats.dropped, "corrupted", G_TYPE_UINT64, stats.corrupted,
      NULL);
}

GstV4l2McWait
gst_v4l2mc_capture_begin_wait (
    const GstV4l2McCapture *capture, GstClockTime timeout)
{
  GstClockTime duration = capture->timeline.duration;
  GstV4l2McWait wait = { g_get_monotonic_time (), STALL_US,
    timeout ? (gint64) (timeout / GST_USECOND) + 1 : 0 };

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
describe_silence (
    GstV4l2McCapture *capture, const GstV4l2McWait *wait, gint64 waited_us)
{
  g_autofree gchar *name = gst_v4l2mc_camera_dup_name (capture->camera);

  return g_strdup_printf ("No frame from \"%s\" for %.1f seconds. %s", name,
      (gdouble) waited_us / G_USEC_PER_SEC,
      capture->has_lost_signal ? "It has no signal that it can take"
          : wait->dropped ? "The driver delivers only short or invalid ones"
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
    g_autofree gchar *text = describe_silence (capture, wait, waited_us);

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

  mc_input_take_events (input);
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

  gst_v4l2mc_processing_follow_settings (stream->processing);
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

static void
flag_frame (
    const GstV4l2McStream *stream, GstBuffer *buffer, const McBuffer *facts)
{
  guint32 field = facts->field == V4L2_FIELD_ANY ||
          stream->output.pix.field != V4L2_FIELD_ALTERNATE
      ? stream->output.pix.field
      : facts->field;

  if (facts->flags & V4L2_BUF_FLAG_ERROR)
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_CORRUPTED);
  if (facts->flags & (V4L2_BUF_FLAG_PFRAME | V4L2_BUF_FLAG_BFRAME))
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DELTA_UNIT);

  if (stream->output.pix.field == V4L2_FIELD_ALTERNATE) {
    GST_BUFFER_FLAG_SET (buffer,
        field == V4L2_FIELD_BOTTOM ? GST_VIDEO_BUFFER_FLAG_BOTTOM_FIELD
                                   : GST_VIDEO_BUFFER_FLAG_TOP_FIELD);
  } else if (mc_scan_of_field (field) == MC_SCAN_INTERLEAVED) {
    GST_BUFFER_FLAG_SET (buffer, GST_VIDEO_BUFFER_FLAG_INTERLACED);
    /* Plain INTERLACED leaves the order to the standard. */
    if (field == V4L2_FIELD_INTERLACED_TB ||
        (field == V4L2_FIELD_INTERLACED &&
            !mc_signal_is_525_lines (&stream->output.signal)))
      GST_BUFFER_FLAG_SET (buffer, GST_VIDEO_BUFFER_FLAG_TFF);
  }
}

static void
count_frame (GstV4l2McCapture *capture, const GstV4l2McWait *wait,
    GstBuffer *buffer, guint missing, gboolean is_copy)
{
  GstV4l2McStats stats;
  GstMessage *message;

  GST_OBJECT_LOCK (capture->element);
  capture->stats.frames++;
  capture->stats.lost += missing - MIN (missing, wait->dropped);
  capture->stats.copies += is_copy ? 1 : 0;
  capture->stats.corrupted +=
      GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_CORRUPTED) ? 1 : 0;
  stats = capture->stats;
  GST_OBJECT_UNLOCK (capture->element);
  if (!missing && !wait->dropped)
    return;

  GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DISCONT);
  message = gst_message_new_qos (GST_OBJECT (capture->element), TRUE,
      GST_BUFFER_PTS (buffer), GST_BUFFER_PTS (buffer), GST_BUFFER_PTS (buffer),
      GST_BUFFER_DURATION_IS_VALID (buffer)
          ? GST_BUFFER_DURATION (buffer) * MAX (missing, wait->dropped)
          : GST_CLOCK_TIME_NONE);
  gst_message_set_qos_stats (
      message, GST_FORMAT_BUFFERS, stats.frames, stats.lost + stats.dropped);
  gst_element_post_message (capture->element, message);
}

/* Frames that waited in the driver while the pipeline was paused are stale.
 * Without true timestamps, so are all that it may have filled. */
static gboolean
is_from_pause (
    GstV4l2McCapture *capture, GstV4l2McStream *stream, GstClockTime age)
{
  gint64 resumed_us = resumed_at (capture);

  if (resumed_us != capture->seen_resumed_us &&
      resumed_us > stream->on_since_us)
    capture->n_from_pause = gst_v4l2mc_frames_count (stream->frames);
  capture->seen_resumed_us = resumed_us;

  if (resumed_us == G_MAXINT64)
    return TRUE;
  if (capture->n_from_pause == 0)
    return FALSE;
  capture->n_from_pause--;
  return capture->timeline.distrusts_driver ||
      g_get_monotonic_time () - (gint64) (age / GST_USECOND) < resumed_us;
}

/* When downstream holds on to frames, the driver gets more, and at last copies
 * go. */
static gboolean
would_starve_driver (GstV4l2McStream *stream)
{
  guint queued;

  gst_v4l2mc_frames_count_queued (stream->frames, &queued, NULL);
  return queued < stream->driver_minimum &&
      !gst_v4l2mc_frames_grow (stream->frames) && !stream->import_pool &&
      queued + 1 < gst_v4l2mc_frames_count (stream->frames) &&
      !gst_v4l2mc_caps_are_dmabuf (stream->caps);
}

static void
check_rate (GstV4l2McCapture *capture, const GstV4l2McStream *stream,
    const McBuffer *facts, GstClockTime age)
{
  gdouble stated = mc_fraction_to_double (stream->output.rate),
          share = capture->timeline.distrusts_driver
      ? 0
      : gst_v4l2mc_rate_check_add (&capture->rate_check, facts, age);

  if (share > 0) {
    g_autofree gchar *name = gst_v4l2mc_camera_dup_name (capture->camera);

    GST_ELEMENT_WARNING (capture->element, RESOURCE, SETTINGS,
        ("\"%s\" sends %.1f frames a second, but the caps say %.1f. Its driver "
         "misstates the rate, or a long exposure slows it",
            name, share * stated, stated),
        (NULL));
  }
}

static GstV4l2McCaptureResult
drop_frame (GstV4l2McCapture *capture, GstV4l2McWait *wait)
{
  wait->dropped++;
  GST_OBJECT_LOCK (capture->element);
  capture->stats.dropped++;
  GST_OBJECT_UNLOCK (capture->element);
  return GST_V4L2MC_CAPTURE_AGAIN;
}

/* The caller's: what is pushed for a frame. NULL with no error while flushing.
 */
static GstBuffer *
make_output (GstV4l2McStream *stream, GstBuffer *frame, const McBuffer *facts,
    GstClockTime age, gboolean is_copy, GError **error)
{
  g_autoptr (GstBuffer) developed = stream->developed_pool
      ? gst_v4l2mc_stream_acquire_developed (stream, error)
      : NULL;

  if ((stream->developed_pool && !developed) ||
      !gst_v4l2mc_processing_take_frame (stream->processing, frame,
          &stream->layout, facts, age, developed, error))
    return NULL;
  if (developed)
    return g_steal_pointer (&developed);
  return is_copy ? gst_v4l2mc_stream_copy_frame (stream, frame, error)
                 : gst_buffer_ref (frame);
}

static GstV4l2McCaptureResult
deliver (GstV4l2McCapture *capture, GstV4l2McStream *stream,
    GstV4l2McWait *wait, GstBuffer *taken, const McBuffer *facts,
    GstBuffer **buffer)
{
  g_autoptr (GstBuffer) frame = taken;
  GstClockTime age = gst_v4l2mc_timeline_age (&capture->timeline, facts),
               now = gst_element_get_current_running_time (capture->element);
  gboolean is_copy;

  if (is_from_pause (capture, stream, age)) {
    capture->timeline.has_last = FALSE;
    return GST_V4L2MC_CAPTURE_AGAIN;
  }

  check_rate (capture, stream, facts, age);
  /* A torn frame would also upset the exposure and the white balance. */
  if (stream->developed_pool && facts->flags & V4L2_BUF_FLAG_ERROR)
    return drop_frame (capture, wait);

  is_copy = !stream->developed_pool &&
      (stream->must_copy || would_starve_driver (stream));
  *buffer = make_output (stream, frame, facts, age, is_copy, &wait->error);
  gst_clear_buffer (&frame);
  if (!*buffer)
    return wait->error ? GST_V4L2MC_CAPTURE_ERROR : GST_V4L2MC_CAPTURE_AGAIN;

  flag_frame (stream, *buffer, facts);
  count_frame (capture, wait, *buffer,
      gst_v4l2mc_timeline_stamp (&capture->timeline, *buffer, facts, now, age),
      is_copy);
  if (GST_BUFFER_PTS_IS_VALID (*buffer) &&
      gst_object_has_active_control_bindings (GST_OBJECT (capture->element)))
    gst_object_sync_values (
        GST_OBJECT (capture->element), GST_BUFFER_PTS (*buffer));
  return GST_V4L2MC_CAPTURE_FRAME;
}

static GstV4l2McCaptureResult
take_frame (GstV4l2McCapture *capture, GstV4l2McStream *stream,
    GstV4l2McWait *wait, gboolean is_broken, GstBuffer **buffer)
{
  GstBuffer *frame = NULL;
  McBuffer facts;

  switch (
      gst_v4l2mc_frames_take (stream->frames, &frame, &facts, &wait->error)) {
    case GST_V4L2MC_TAKE_FRAME:
      return deliver (capture, stream, wait, frame, &facts, buffer);
    case GST_V4L2MC_TAKE_DROPPED:
      return drop_frame (capture, wait);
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

  return (!capture->timeline.has_last ||
             g_get_monotonic_time () - stream->on_since_us < SETTLING_US) &&
      !mc_input_detect (stream->events, &coming) &&
      mc_signal_equal (&present, &coming);
}

static GstV4l2McCaptureResult
await_frame (GstV4l2McCapture *capture, GstV4l2McStream *stream,
    GstV4l2McWait *wait, GstBuffer **buffer)
{
  guint queued, flags;
  GstClockTime latency;
  gint left_ms = 0, result;

  if (!gst_v4l2mc_frames_count_queued (stream->frames, &queued, &wait->error) ||
      (stream->import_pool && !import_buffers (stream, &queued, &wait->error)))
    return GST_V4L2MC_CAPTURE_ERROR;
  if (!stream->on_since_us)
    return start_stream (capture, stream, wait);

  GST_OBJECT_LOCK (capture->element);
  latency = capture->latency;
  GST_OBJECT_UNLOCK (capture->element);
  gst_v4l2mc_stream_follow_latency (stream, latency);

  /* With nothing queued, it is downstream that keeps the frames away. */
  if (queued == 0)
    wait->since_us = g_get_monotonic_time ();
  if (!check_deadlines (capture, wait, &left_ms))
    return GST_V4L2MC_CAPTURE_ERROR;
  /* A pool cannot wake us when it gets a buffer back. */
  if (stream->import_pool && queued < stream->driver_minimum)
    left_ms = MIN (left_ms, IMPORT_POLL_MS);

  if ((result = mc_queue_wait (queued ? stream->node : NULL, stream->events,
           capture->wakeup->fd, left_ms, &flags))) {
    mc_fail_errno (&wait->error, result, "Cannot wait for a frame from %s",
        stream->node->path);
    return GST_V4L2MC_CAPTURE_ERROR;
  }
  if (flags & MC_WAIT_WOKEN)
    gst_v4l2mc_wakeup_acknowledge (capture->wakeup);
  if (flags & MC_WAIT_EVENT && mc_input_take_events (stream->events) &&
      !is_echo_of_start (capture, stream)) {
    capture->must_check_signal = TRUE;
    return GST_V4L2MC_CAPTURE_END_STREAM;
  }
  return flags & (MC_WAIT_FRAME | MC_WAIT_BROKEN)
      ? take_frame (
            capture, stream, wait, (flags & MC_WAIT_BROKEN) != 0, buffer)
      : GST_V4L2MC_CAPTURE_AGAIN;
}

GstV4l2McCaptureResult
gst_v4l2mc_capture_step (GstV4l2McCapture *capture, GstV4l2McStream *stream,
    GstV4l2McWait *wait, GstBuffer **buffer)
{
  if (resumed_at (capture) == G_MAXINT64)
    return GST_V4L2MC_CAPTURE_PAUSE;
  if (capture->has_lost_signal || capture->must_check_signal)
    return await_signal (capture, wait);
  if (!stream || !stream->frames ||
      g_atomic_int_get (&capture->wakeup->needs_restart))
    return GST_V4L2MC_CAPTURE_NEGOTIATE;
  return await_frame (capture, stream, wait, buffer);
}
