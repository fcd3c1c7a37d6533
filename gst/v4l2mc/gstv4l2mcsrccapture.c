/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The streaming thread: start the stream, wait, and hand a frame on. */
#include <sys/eventfd.h>

#include "gstv4l2mccaps.h"
#include "gstv4l2mcsrc.h"
#include "kernel/lock.h"
#include "planner/diagnose.h"

#define STALL_US (2 * G_TIME_SPAN_SECOND)
#define STALL_PERIODS 10
#define SETTLING_US G_TIME_SPAN_SECOND
#define SIGNAL_POLL_MS 500
#define IMPORT_POLL_MS 5
#define MAX_START_ATTEMPTS 6U

/* The wait for one frame. */
typedef struct
{
  gint64 since_us, stall_us, timeout_us; /* the last is 0 for none */
  gboolean has_warned;
  guint dropped;
  GError *error;

  guint start_attempts;
  GError *start_error; /* why the best plan did not start */
} Wait;

/* Means: nothing yet, go round again. */
#define FLOW_AGAIN GST_FLOW_CUSTOM_SUCCESS

static Wait
begin_wait (GstV4l2McSrc *self)
{
  Wait wait = { .since_us = g_get_monotonic_time (), .stall_us = STALL_US };

  GST_OBJECT_LOCK (self);
  if (GST_CLOCK_TIME_IS_VALID (self->frame_duration))
    wait.stall_us = MAX (STALL_US,
        (gint64) (self->frame_duration / GST_USECOND) * STALL_PERIODS);
  wait.timeout_us =
      self->timeout ? (gint64) (self->timeout / GST_USECOND) + 1 : 0;
  GST_OBJECT_UNLOCK (self);
  return wait;
}

static gchar *
describe_silence (GstV4l2McSrc *self, const Wait *wait, gint64 waited_us)
{
  return g_strdup_printf ("No frame from \"%s\" for %.1f seconds. %s",
      self->setup->camera->entity->name, (gdouble) waited_us / G_USEC_PER_SEC,
      self->has_lost_signal ? "It has no signal"
          : wait->dropped   ? "The driver delivers only short or invalid ones"
                            : "The chain is set up, so check the cable, the "
                              "sensor's clock and power, and dmesg");
}

/* Posts the warning or sets the error when it is time. Else gives the time
 * left. */
static gboolean
check_deadlines (GstV4l2McSrc *self, Wait *wait, gint *left_ms)
{
  gint64 waited_us = g_get_monotonic_time () - wait->since_us,
         until_us = wait->timeout_us ? wait->timeout_us : G_MAXINT64;
  gboolean is_late = waited_us >= until_us;

  if (is_late || (!wait->has_warned && waited_us >= wait->stall_us)) {
    g_autofree gchar *text = describe_silence (self, wait, waited_us);

    if (is_late)
      return mc_fail (&wait->error, MC_ERROR_NO_SIGNAL, "%s", text);
    if (!self->has_lost_signal)
      GST_ELEMENT_WARNING (self, RESOURCE, READ, ("%s", text), (NULL));
    wait->has_warned = TRUE;
  }

  if (!wait->has_warned)
    until_us = MIN (until_us, wait->stall_us);
  *left_ms = (gint) MIN ((until_us - waited_us) / 1000 + 1, G_MAXINT);
  return TRUE;
}

static GstFlowReturn
renegotiate (GstV4l2McSrc *self, Wait *wait)
{
  if (gst_base_src_negotiate (GST_BASE_SRC (self))) {
    wait->since_us = g_get_monotonic_time ();
    return FLOW_AGAIN;
  }
  return GST_PAD_IS_FLUSHING (GST_BASE_SRC_PAD (self))
      ? GST_FLOW_FLUSHING
      : GST_FLOW_NOT_NEGOTIATED;
}

static void
post_signal (GstV4l2McSrc *self, gboolean present)
{
  if (self->has_lost_signal != present)
    return;

  self->has_lost_signal = !present;
  if (!present)
    GST_ELEMENT_WARNING (self, RESOURCE, READ,
        ("\"%s\" has lost its signal", self->setup->camera->entity->name),
        (NULL));
  gst_element_post_message (GST_ELEMENT (self),
      gst_message_new_element (GST_OBJECT (self),
          gst_structure_new (
              "v4l2mc-signal", "present", G_TYPE_BOOLEAN, present, NULL)));
}

static GstFlowReturn
await_signal (GstV4l2McSrc *self, Wait *wait)
{
  g_autoptr (GError) error = NULL;
  McSignal signal;
  McNode *input;
  guint flags = 0;
  gint left_ms = 0;
  eventfd_t count;

  g_rec_mutex_lock (&self->device_lock);
  input = mc_board_node (
      self->setup->camera->board, mc_camera_front (self->setup->camera));
  mc_input_take_events (input);
  mc_camera_detect (self->setup->camera, 0, &signal, &error);
  g_rec_mutex_unlock (&self->device_lock);

  if (error && error->code != MC_ERROR_NO_SIGNAL) {
    wait->error = g_steal_pointer (&error);
    return GST_FLOW_ERROR;
  }
  post_signal (self, !error);
  if (!error)
    return renegotiate (self, wait);
  if (!check_deadlines (self, wait, &left_ms))
    return GST_FLOW_ERROR;

  /* Not every receiver sends an event when the signal returns. */
  mc_queue_wait (
      NULL, input, self->wake_fd, MIN (left_ms, SIGNAL_POLL_MS), &flags);
  eventfd_read (self->wake_fd, &count);
  return FLOW_AGAIN;
}

static void
explain_refusal (const McSetup *setup, gint result, GError **error)
{
  const McLeg *end = mc_path_end (setup->party->own->path);
  g_autofree gchar *difference = result == EPIPE || result == EINVAL
      ? mc_diagnose_start (setup->camera)
      : NULL;

  if (difference)
    mc_fail (error, MC_ERROR_SETTINGS, "\"%s\" would not start, because %s",
        end->hop.entity->name, difference);
  else if (result == EBUSY)
    mc_fail (error, MC_ERROR_BUSY,
        "\"%s\" would not start: an entity linked to it is busy with another "
        "stream",
        end->hop.entity->name);
  else
    mc_fail_errno (error, result,
        "\"%s\" (%s) would not start, though its links agree; dmesg may say "
        "why",
        end->hop.entity->name, end->node->path);
}

static GstFlowReturn
start_stream (GstV4l2McSrc *self, Wait *wait)
{
  McNode *media = self->setup->camera->board->media;
  g_autoptr (GError) error = NULL;
  gboolean may_retry;

  /* Another stream's half-made branch would fail the validation. */
  g_rec_mutex_lock (&self->device_lock);
  if (mc_lock_enter (media, &error)) {
    gint result = gst_v4l2mc_frames_start (self->stream.frames);

    if (result)
      explain_refusal (self->setup, result, &error);
    else
      mc_setup_commit (self->setup);
    mc_lock_leave (media);
  }

  may_retry = error && error->code == MC_ERROR_SETTINGS &&
      ++wait->start_attempts < MAX_START_ATTEMPTS;
  if (may_retry) {
    g_clear_pointer (&self->stream.frames, gst_v4l2mc_frames_close);
    mc_setup_reject (
        self->setup, wait->start_error ? wait->start_error : error);
  }
  g_rec_mutex_unlock (&self->device_lock);

  if (!error) {
    self->stream.on_since_us = wait->since_us = g_get_monotonic_time ();
    return FLOW_AGAIN;
  }

  gst_v4l2mc_src_end_stream (self);
  if (!wait->start_error)
    wait->start_error = g_steal_pointer (&error);
  if (may_retry)
    return FLOW_AGAIN;

  wait->error = g_steal_pointer (&wait->start_error);
  return GST_FLOW_ERROR;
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
  guint32 field =
      facts->field == V4L2_FIELD_ANY || stream->field != V4L2_FIELD_ALTERNATE
      ? stream->field
      : facts->field;

  if (facts->flags & V4L2_BUF_FLAG_ERROR)
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_CORRUPTED);
  if (facts->flags & (V4L2_BUF_FLAG_PFRAME | V4L2_BUF_FLAG_BFRAME))
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DELTA_UNIT);

  if (stream->field == V4L2_FIELD_ALTERNATE) {
    GST_BUFFER_FLAG_SET (buffer,
        field == V4L2_FIELD_BOTTOM ? GST_VIDEO_BUFFER_FLAG_BOTTOM_FIELD
                                   : GST_VIDEO_BUFFER_FLAG_TOP_FIELD);
  } else if (mc_scan_of_field (field) == MC_SCAN_INTERLEAVED) {
    GST_BUFFER_FLAG_SET (buffer, GST_VIDEO_BUFFER_FLAG_INTERLACED);
    /* Plain INTERLACED leaves the order to the standard. */
    if (field == V4L2_FIELD_INTERLACED_TB ||
        (field == V4L2_FIELD_INTERLACED &&
            !mc_signal_is_525_lines (&stream->signal)))
      GST_BUFFER_FLAG_SET (buffer, GST_VIDEO_BUFFER_FLAG_TFF);
  }
}

static void
count_frame (GstV4l2McSrc *self, const Wait *wait, GstBuffer *buffer,
    guint missing, gboolean is_copy)
{
  GstV4l2McStats stats;
  GstMessage *message;

  GST_OBJECT_LOCK (self);
  self->stats.frames++;
  self->stats.lost += missing - MIN (missing, wait->dropped);
  self->stats.copies += is_copy ? 1 : 0;
  self->stats.corrupted +=
      GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_CORRUPTED) ? 1 : 0;
  stats = self->stats;
  GST_OBJECT_UNLOCK (self);
  if (!missing && !wait->dropped)
    return;

  GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DISCONT);
  message = gst_message_new_qos (GST_OBJECT (self), TRUE,
      GST_BUFFER_PTS (buffer), GST_BUFFER_PTS (buffer), GST_BUFFER_PTS (buffer),
      GST_BUFFER_DURATION_IS_VALID (buffer)
          ? GST_BUFFER_DURATION (buffer) * MAX (missing, wait->dropped)
          : GST_CLOCK_TIME_NONE);
  gst_message_set_qos_stats (
      message, GST_FORMAT_BUFFERS, stats.frames, stats.lost + stats.dropped);
  gst_element_post_message (GST_ELEMENT (self), message);
}

/* Frames that waited in the driver while the pipeline was paused are stale. */
static gboolean
is_from_pause (GstV4l2McSrc *self, GstClockTime age)
{
  gint64 playing_since_us;

  GST_OBJECT_LOCK (self);
  playing_since_us = self->playing_since_us;
  GST_OBJECT_UNLOCK (self);
  return !self->timeline.distrusts_driver && self->timeline.next_offset > 0 &&
      g_get_monotonic_time () - (gint64) (age / GST_USECOND) < playing_since_us;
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

static GstFlowReturn
deliver (GstV4l2McSrc *self, Wait *wait, GstBuffer *taken,
    const McBuffer *facts, GstBuffer **buffer)
{
  g_autoptr (GstBuffer) frame = taken;
  GstClockTime age = gst_v4l2mc_timeline_age (&self->timeline, facts),
               now = gst_element_get_current_running_time (GST_ELEMENT (self));
  gboolean is_copy;

  if (is_from_pause (self, age)) {
    self->timeline.has_last = FALSE;
    return FLOW_AGAIN;
  }

  is_copy = self->stream.must_copy || would_starve_driver (&self->stream);
  if (!(*buffer = is_copy
              ? gst_v4l2mc_src_copy_frame (self, frame, &wait->error)
              : g_steal_pointer (&frame)))
    return GST_FLOW_ERROR;

  flag_frame (&self->stream, *buffer, facts);
  count_frame (self, wait, *buffer,
      gst_v4l2mc_timeline_stamp (&self->timeline, *buffer, facts, now, age),
      is_copy);
  if (GST_BUFFER_PTS_IS_VALID (*buffer) &&
      gst_object_has_active_control_bindings (GST_OBJECT (self)))
    gst_object_sync_values (GST_OBJECT (self), GST_BUFFER_PTS (*buffer));
  return GST_FLOW_OK;
}

static GstFlowReturn
take_frame (
    GstV4l2McSrc *self, Wait *wait, gboolean is_broken, GstBuffer **buffer)
{
  GstBuffer *frame = NULL;
  McBuffer facts;

  switch (gst_v4l2mc_frames_take (
      self->stream.frames, &frame, &facts, &wait->error)) {
    case GST_V4L2MC_TAKE_FRAME:
      return deliver (self, wait, frame, &facts, buffer);
    case GST_V4L2MC_TAKE_DROPPED:
      wait->dropped++;
      GST_OBJECT_LOCK (self);
      self->stats.dropped++;
      GST_OBJECT_UNLOCK (self);
      return FLOW_AGAIN;
    case GST_V4L2MC_TAKE_NOTHING:
      if (!is_broken)
        return FLOW_AGAIN;
      mc_fail (&wait->error, MC_ERROR_FAILED,
          "%s has stopped with an error; dmesg may say why",
          self->stream.node->path);
      return GST_FLOW_ERROR;
    default:
      return GST_FLOW_ERROR;
  }
}

/* Some decoders announce a change at every start, so restarts never end. */
static gboolean
is_echo_of_start (GstV4l2McSrc *self)
{
  const GstV4l2McStream *stream = &self->stream;
  McSignal present = mc_input_get (stream->events), coming = present;

  return (!self->timeline.has_last ||
             g_get_monotonic_time () - stream->on_since_us < SETTLING_US) &&
      !mc_input_detect (stream->events, &coming) &&
      mc_signal_equal (&present, &coming);
}

static GstFlowReturn
capture (GstV4l2McSrc *self, Wait *wait, GstBuffer **buffer)
{
  GstV4l2McStream *stream = &self->stream;
  guint queued, flags;
  gint left_ms = 0, result;
  eventfd_t count;

  if (!gst_v4l2mc_frames_count_queued (stream->frames, &queued, &wait->error) ||
      (stream->import_pool && !import_buffers (stream, &queued, &wait->error)))
    return GST_FLOW_ERROR;
  if (!stream->on_since_us)
    return start_stream (self, wait);

  /* With nothing queued, it is downstream that keeps the frames away. */
  if (queued == 0)
    wait->since_us = g_get_monotonic_time ();
  if (!check_deadlines (self, wait, &left_ms))
    return GST_FLOW_ERROR;
  /* A pool cannot wake us when it gets a buffer back. */
  if (stream->import_pool && queued < stream->driver_minimum)
    left_ms = MIN (left_ms, IMPORT_POLL_MS);

  if ((result = mc_queue_wait (queued ? stream->node : NULL, stream->events,
           self->wake_fd, left_ms, &flags))) {
    mc_fail_errno (&wait->error, result, "Cannot wait for a frame from %s",
        stream->node->path);
    return GST_FLOW_ERROR;
  }
  if (flags & MC_WAIT_WOKEN)
    eventfd_read (self->wake_fd, &count);
  if (flags & MC_WAIT_EVENT && mc_input_take_events (stream->events) &&
      !is_echo_of_start (self)) {
    gst_v4l2mc_src_end_stream (self);
    return await_signal (self, wait);
  }
  return flags & (MC_WAIT_FRAME | MC_WAIT_BROKEN)
      ? take_frame (self, wait, (flags & MC_WAIT_BROKEN) != 0, buffer)
      : FLOW_AGAIN;
}

GstFlowReturn
gst_v4l2mc_src_create (GstPushSrc *push, GstBuffer **buffer)
{
  GstV4l2McSrc *self = GST_V4L2MC_SRC (push);
  Wait wait = begin_wait (self);
  GstFlowReturn flow = FLOW_AGAIN;

  while (flow == FLOW_AGAIN) {
    if (g_atomic_int_get (&self->is_flushing))
      flow = GST_FLOW_FLUSHING;
    else if (self->has_lost_signal)
      flow = await_signal (self, &wait);
    else if (!self->stream.frames || g_atomic_int_get (&self->needs_restart))
      flow = renegotiate (self, &wait);
    else
      flow = capture (self, &wait, buffer);
  }

  if (wait.error) {
    gst_v4l2mc_src_end_stream (self);
    gst_v4l2mc_src_post_error (self, wait.error);
  }
  g_clear_error (&wait.error);
  g_clear_error (&wait.start_error);
  return flow;
}
