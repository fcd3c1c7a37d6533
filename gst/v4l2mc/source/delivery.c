/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses, flags, stamps and counts frames. */
#include "delivery.h"

#include "buffers/framemeta.h"
#include "caps/caps.h"
#include "common/debug.h"

#define GST_CAT_DEFAULT gst_v4l2mc_src_debug

#define MOST_SETTLING_US (2 * G_TIME_SPAN_SECOND)
/* After so long, a camera is taken to wait for a trigger. */
#define FOLLOWING_PERIODS 4
#define FOLLOWING_US (250 * G_TIME_SPAN_MILLISECOND)

typedef GstV4l2McFrame Frame;

static void
frame_clear (Frame *frame)
{
  gst_clear_buffer (&frame->buffer);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Frame, frame_clear)

void
gst_v4l2mc_delivery_reset (GstV4l2McDelivery *delivery, guint settle_frames)
{
  GST_OBJECT_LOCK (delivery->element);
  delivery->stats = (GstV4l2McStats){ 0 };
  delivery->resumed_us = 0;
  GST_OBJECT_UNLOCK (delivery->element);
  gst_v4l2mc_timeline_init (&delivery->timeline);
  delivery->n_to_settle = settle_frames;
  delivery->has_warned_of_speed = FALSE;
  delivery->n_dropped = 0;
}

void
gst_v4l2mc_delivery_begin_stream (
    GstV4l2McDelivery *delivery, const GstV4l2McStream *stream)
{
  gst_v4l2mc_timeline_restart (&delivery->timeline, stream->duration);
  delivery->n_from_pause = 0;

  delivery->rate_check =
      (GstV4l2McRateCheck){ .duration = stream->output.is_rate_nominal
            ? GST_CLOCK_TIME_NONE
            : stream->duration };
}

void
gst_v4l2mc_delivery_note_playing (
    GstV4l2McDelivery *delivery, gboolean is_playing)
{
  GST_OBJECT_LOCK (delivery->element);
  if (!is_playing)
    delivery->resumed_us = G_MAXINT64;
  else if (delivery->resumed_us)
    delivery->resumed_us = g_get_monotonic_time ();
  GST_OBJECT_UNLOCK (delivery->element);
}

void
gst_v4l2mc_delivery_note_latency (
    GstV4l2McDelivery *delivery, GstClockTime latency)
{
  GST_OBJECT_LOCK (delivery->element);
  delivery->latency = GST_CLOCK_TIME_IS_VALID (latency) ? latency : 0;
  GST_OBJECT_UNLOCK (delivery->element);
}

static void
report_latency (GstV4l2McDelivery *delivery, const GstV4l2McStream *stream)
{
  GstClockTime usual, most, least = delivery->own_latency.reported;

  gst_v4l2mc_stream_measure_latency (stream, &usual, &most);
  GST_INFO_OBJECT (delivery->element, "the latency is %.1f ms",
      (gdouble) least / GST_MSECOND);
  GST_OBJECT_LOCK (delivery->element);
  delivery->least_latency = least;
  delivery->most_latency = most - usual + least;
  GST_OBJECT_UNLOCK (delivery->element);
  gst_element_post_message (delivery->element,
      gst_message_new_latency (GST_OBJECT (delivery->element)));
}

void
gst_v4l2mc_delivery_announce_latency (
    GstV4l2McDelivery *delivery, const GstV4l2McStream *stream)
{
  GstClockTime usual, most;

  gst_v4l2mc_stream_measure_latency (stream, &usual, &most);
  delivery->own_latency = (GstV4l2McLatency){ usual, usual };
  report_latency (delivery, stream);
}

void
gst_v4l2mc_delivery_answer_latency (
    GstV4l2McDelivery *delivery, GstQuery *query)
{
  GST_OBJECT_LOCK (delivery->element);
  gst_query_set_latency (
      query, TRUE, delivery->least_latency, delivery->most_latency);
  GST_OBJECT_UNLOCK (delivery->element);
}

static gint64
resumed_at (GstV4l2McDelivery *delivery)
{
  gint64 resumed_us;

  GST_OBJECT_LOCK (delivery->element);
  resumed_us = delivery->resumed_us;
  GST_OBJECT_UNLOCK (delivery->element);
  return resumed_us;
}

GstStructure *
gst_v4l2mc_delivery_describe_stats (GstV4l2McDelivery *delivery)
{
  GstV4l2McStats stats;

  GST_OBJECT_LOCK (delivery->element);
  stats = delivery->stats;
  GST_OBJECT_UNLOCK (delivery->element);
  return gst_structure_new ("application/x-v4l2mc-stats", "frames",
      G_TYPE_UINT64, stats.frames, "drops", G_TYPE_UINT64,
      stats.dropped + stats.lost, "copies", G_TYPE_UINT64, stats.copies, "bad",
      G_TYPE_UINT64, stats.dropped, "corrupted", G_TYPE_UINT64, stats.corrupted,
      NULL);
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
count_frame (GstV4l2McDelivery *delivery, GstBuffer *buffer, guint missing,
    gboolean is_copy)
{
  guint dropped = delivery->n_dropped;
  GstV4l2McStats stats;
  GstMessage *message;

  GST_OBJECT_LOCK (delivery->element);
  delivery->stats.frames++;
  delivery->stats.lost += missing - MIN (missing, dropped);
  delivery->stats.copies += is_copy ? 1 : 0;
  delivery->stats.corrupted +=
      GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_CORRUPTED) ? 1 : 0;
  stats = delivery->stats;
  GST_OBJECT_UNLOCK (delivery->element);
  delivery->n_dropped = 0;
  if (!missing && !dropped)
    return;

  GST_DEBUG_OBJECT (
      delivery->element, "%u frames are missing", MAX (missing, dropped));

  GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DISCONT);
  message = gst_message_new_qos (GST_OBJECT (delivery->element), TRUE,
      GST_BUFFER_PTS (buffer), GST_BUFFER_PTS (buffer), GST_BUFFER_PTS (buffer),
      GST_BUFFER_DURATION_IS_VALID (buffer)
          ? GST_BUFFER_DURATION (buffer) * MAX (missing, dropped)
          : GST_CLOCK_TIME_NONE);
  gst_message_set_qos_stats (
      message, GST_FORMAT_BUFFERS, stats.frames, stats.lost + stats.dropped);
  gst_element_post_message (delivery->element, message);
}

/* Frames that waited in the driver while the pipeline was paused are stale.
 * Without true timestamps, so are all that it may have filled. */
static gboolean
is_from_pause (
    GstV4l2McDelivery *delivery, GstV4l2McStream *stream, GstClockTime age)
{
  gint64 resumed_us = resumed_at (delivery);

  if (resumed_us != delivery->seen_resumed_us &&
      resumed_us > stream->on_since_us)
    delivery->n_from_pause = gst_v4l2mc_frames_count (stream->frames);
  delivery->seen_resumed_us = resumed_us;

  if (resumed_us == G_MAXINT64)
    return TRUE;
  if (delivery->n_from_pause == 0)
    return FALSE;
  delivery->n_from_pause--;
  return delivery->timeline.distrusts_driver ||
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
check_rate (GstV4l2McDelivery *delivery, const GstV4l2McStream *stream,
    const McBuffer *facts, GstClockTime age)
{
  gdouble stated = mc_fraction_to_double (stream->output.rate),
          share = delivery->timeline.distrusts_driver
      ? 0
      : gst_v4l2mc_rate_check_add (&delivery->rate_check, facts, age);

  if (share > 0) {
    g_autofree gchar *name = gst_v4l2mc_camera_dup_name (delivery->camera);

    GST_ELEMENT_WARNING (delivery->element, RESOURCE, SETTINGS,
        ("\"%s\" sends %.1f frames a second, but the caps say %.1f. Its driver "
         "misstates the rate, or a long exposure slows it",
            name, share * stated, stated),
        (NULL));
  }
}

gboolean
gst_v4l2mc_delivery_is_paused (GstV4l2McDelivery *delivery)
{
  return resumed_at (delivery) == G_MAXINT64;
}

GstClockTime
gst_v4l2mc_delivery_latency (GstV4l2McDelivery *delivery)
{
  GstClockTime latency;

  GST_OBJECT_LOCK (delivery->element);
  latency = delivery->latency;
  GST_OBJECT_UNLOCK (delivery->element);
  return latency;
}

static GstV4l2McTake
drop (GstV4l2McDelivery *delivery, const McBuffer *facts)
{
  GST_DEBUG_OBJECT (delivery->element,
      "frame %u is short or corrupt, and is dropped", facts->sequence);
  delivery->n_dropped++;
  GST_OBJECT_LOCK (delivery->element);
  delivery->stats.dropped++;
  GST_OBJECT_UNLOCK (delivery->element);
  return GST_V4L2MC_TAKE_DROPPED;
}

static GstV4l2McTake
take_next (GstV4l2McDelivery *delivery, GstV4l2McStream *stream, Frame *frame,
    GError **error)
{
  GstV4l2McTake result = gst_v4l2mc_frames_take (
      stream->frames, &frame->buffer, &frame->facts, error);

  if (result == GST_V4L2MC_TAKE_DROPPED)
    return drop (delivery, &frame->facts);
  if (result != GST_V4L2MC_TAKE_FRAME)
    return result;
  frame->age = gst_v4l2mc_timeline_age (&delivery->timeline, &frame->facts);
  frame->taken_us = g_get_monotonic_time ();
  mc_sensor_note_frame (
      stream->sensor, frame->facts.sequence, delivery->timeline.monotonic_us);
  if (is_from_pause (delivery, stream, frame->age)) {
    delivery->timeline.has_last = FALSE;
    return GST_V4L2MC_TAKE_DROPPED;
  }
  /* Frames that auto-exposure has lengthened tell nothing of the driver. */
  if (delivery->timeline.duration == stream->duration)
    check_rate (delivery, stream, &frame->facts, frame->age);
  /* A torn frame would also upset the exposure and the white balance. */
  return stream->developed.pool && frame->facts.flags & V4L2_BUF_FLAG_ERROR
      ? drop (delivery, &frame->facts)
      : result;
}

/* Whether a newer frame would be worth more, if there is one: the ISP cannot
 * keep up, or a sink would drop this one. */
static GstClockTime
period_now (const GstV4l2McDelivery *delivery, const GstV4l2McStream *stream)
{
  return GST_CLOCK_TIME_IS_VALID (stream->duration)
      ? MAX (delivery->timeline.duration, 1)
      : gst_v4l2mc_stream_period (stream);
}

/* Whether a newer frame would be worth more, if there is one: the ISP cannot
 * keep up, or this one would come late. */
static gboolean
is_stale (GstV4l2McDelivery *delivery, const GstV4l2McStream *stream,
    const Frame *frame)
{
  const GstV4l2McLatency *own = &delivery->own_latency;
  GstClockTime period = period_now (delivery, stream);

  return stream->developed.pool && frame->age >= period &&
      (own->processing_time >= period ||
          frame->age + own->processing_time >
              MAX (own->reported, gst_v4l2mc_delivery_latency (delivery)));
}

/* Keeps the frame, in case no other follows. */
static GstV4l2McTake
hold (GstV4l2McDelivery *delivery, GstV4l2McStream *stream, Frame *frame,
    gint64 at_most_until_us)
{
  gint64 patience_us = MAX (FOLLOWING_US,
      FOLLOWING_PERIODS *
          (gint64) (period_now (delivery, stream) / GST_USECOND));

  delivery->held_until_us =
      MIN (frame->taken_us + patience_us, at_most_until_us);
  stream->held = *frame;
  frame->buffer = NULL;
  return GST_V4L2MC_TAKE_HELD;
}

gint
gst_v4l2mc_delivery_patience_ms (
    const GstV4l2McDelivery *delivery, const GstV4l2McStream *stream)
{
  return stream->held.buffer
      ? (gint) MAX (
            (delivery->held_until_us - g_get_monotonic_time () + 999) / 1000, 0)
      : G_MAXINT;
}

static GstV4l2McTake
take_held (GstV4l2McDelivery *delivery, GstV4l2McStream *stream, Frame *frame)
{
  if (gst_v4l2mc_delivery_patience_ms (delivery, stream) > 0)
    return GST_V4L2MC_TAKE_NOTHING;
  *frame = stream->held;
  stream->held.buffer = NULL;
  if (frame->taken_us < resumed_at (delivery))
    return GST_V4L2MC_TAKE_DROPPED;
  GST_DEBUG_OBJECT (delivery->element,
      "no frame has followed %u, so it goes after all", frame->facts.sequence);
  delivery->n_to_settle = 0;
  frame->age +=
      (GstClockTime) (g_get_monotonic_time () - frame->taken_us) * GST_USECOND;
  return GST_V4L2MC_TAKE_FRAME;
}

/* Measures the first frames without pushing them. */
static GstV4l2McTake
settle (GstV4l2McDelivery *delivery, GstV4l2McStream *stream, Frame *frame)
{
  gint64 until_us = stream->on_since_us + MOST_SETTLING_US;
  guint64 n_in_time;

  if (!delivery->n_to_settle || frame->taken_us >= until_us ||
      !mc_sensor_is_settling (stream->sensor)) {
    delivery->n_to_settle = 0;
    return GST_V4L2MC_TAKE_FRAME;
  }
  delivery->n_to_settle--;
  n_in_time = (guint64) (until_us - frame->taken_us) * GST_USECOND /
      period_now (delivery, stream);
  GST_LOG_OBJECT (delivery->element,
      "frame %u is held back, while the exposure settles",
      frame->facts.sequence);
  gst_v4l2mc_processing_measure_frame (stream->processing, frame->buffer,
      &stream->layout, (frame->facts.flags & V4L2_BUF_FLAG_ERROR) != 0,
      (guint) MIN (delivery->n_to_settle, n_in_time));
  return hold (delivery, stream, frame, until_us);
}

static GstV4l2McTake
take_newest (GstV4l2McDelivery *delivery, GstV4l2McStream *stream, Frame *frame,
    GError **error)
{
  GstV4l2McTake result = take_next (delivery, stream, frame, error);
  gboolean follows_held = stream->held.buffer != NULL;
  guint left = gst_v4l2mc_frames_count (stream->frames);

  if (result != GST_V4L2MC_TAKE_FRAME)
    return result;
  frame_clear (&stream->held);
  for (; left > 1 && is_stale (delivery, stream, frame); left--) {
    g_auto (Frame) newer = { 0 };
    GstV4l2McTake next = take_next (delivery, stream, &newer, error);

    if (next == GST_V4L2MC_TAKE_ERROR)
      return next;
    if (next == GST_V4L2MC_TAKE_NOTHING)
      break;
    if (next == GST_V4L2MC_TAKE_FRAME) {
      GST_LOG_OBJECT (delivery->element, "frame %u gives way to a newer one",
          frame->facts.sequence);
      frame_clear (frame);
      *frame = newer;
      newer.buffer = NULL;
    }
  }
  /* The driver has run out of buffers, so even its newest frame is old. */
  if (left <= 2 && !follows_held &&
      frame->age > period_now (delivery, stream) * 5 / 2 &&
      is_stale (delivery, stream, frame))
    return hold (delivery, stream, frame, G_MAXINT64);
  return settle (delivery, stream, frame);
}

static void
warn_of_speed (GstV4l2McDelivery *delivery, const GstV4l2McStream *stream)
{
  gdouble took_ms =
      (gdouble) delivery->own_latency.processing_time / GST_MSECOND;

  delivery->has_warned_of_speed = TRUE;
  GST_ELEMENT_WARNING (delivery->element, RESOURCE, READ,
      ("The software ISP cannot keep up: it takes %.0f ms for each frame of "
       "%ux%u, and one comes every %.0f ms, so frames are skipped. Ask for a "
       "smaller size or sensor-mode, or for a framerate below %.1f",
          took_ms, stream->output.isp.size.width,
          stream->output.isp.size.height,
          (gdouble) period_now (delivery, stream) / GST_MSECOND,
          1000 / took_ms),
      (NULL));
}

static void
follow_pace (GstV4l2McDelivery *delivery, GstV4l2McStream *stream,
    const Frame *frame, GstClockTime took)
{
  GstClockTime period = period_now (delivery, stream);

  if (gst_v4l2mc_latency_add (&delivery->own_latency, period, frame->age, took))
    report_latency (delivery, stream);
  if (gst_v4l2mc_latency_is_behind (&delivery->own_latency) &&
      !delivery->has_warned_of_speed)
    warn_of_speed (delivery, stream);
  if (stream->developed.pool && took < period && frame->age > 2 * period &&
      !is_stale (delivery, stream, frame))
    gst_v4l2mc_stream_cover_wait (stream);
}

/* The caller's: what is pushed for a frame. NULL with no error while flushing.
 */
static GstBuffer *
make_output (GstV4l2McDelivery *delivery, GstV4l2McStream *stream,
    const Frame *frame, gboolean is_copy, McFrameMetadata *metadata,
    GError **error)
{
  g_autoptr (GstBuffer) developed = stream->developed.pool
      ? gst_v4l2mc_stream_acquire_developed (stream, error)
      : NULL;
  GstClockTime began = gst_util_get_timestamp ();

  if ((stream->developed.pool && !developed) ||
      !gst_v4l2mc_processing_take_frame (stream->processing, frame->buffer,
          &stream->layout, (frame->facts.flags & V4L2_BUF_FLAG_ERROR) != 0,
          developed, metadata, error))
    return NULL;
  if (GST_CLOCK_TIME_IS_VALID (stream->duration))
    delivery->timeline.duration = stream->duration +
        (GstClockTime) (metadata->lengthening_us * GST_USECOND);
  if (developed || metadata->lengthening_us > 0 ||
      delivery->own_latency.reported != delivery->own_latency.usual)
    follow_pace (delivery, stream, frame,
        developed ? gst_util_get_timestamp () - began : 0);
  if (developed)
    return g_steal_pointer (&developed);
  return is_copy ? gst_v4l2mc_stream_copy_frame (stream, frame->buffer, error)
                 : gst_buffer_ref (frame->buffer);
}

GstV4l2McTake
gst_v4l2mc_delivery_take (GstV4l2McDelivery *delivery, GstV4l2McStream *stream,
    GstBuffer **buffer, GError **error)
{
  g_auto (Frame) frame = { 0 };
  GstV4l2McTake result = take_newest (delivery, stream, &frame, error);
  McFrameMetadata metadata;
  GstClockTime now;
  gboolean is_copy;

  if (result == GST_V4L2MC_TAKE_NOTHING)
    result = take_held (delivery, stream, &frame);
  if (result != GST_V4L2MC_TAKE_FRAME)
    return result;
  now = gst_element_get_current_running_time (delivery->element);
  is_copy = !stream->developed.pool &&
      (stream->must_copy || would_starve_driver (stream));
  *buffer = make_output (delivery, stream, &frame, is_copy, &metadata, error);
  frame_clear (&frame);
  if (!*buffer)
    return *error ? GST_V4L2MC_TAKE_ERROR : GST_V4L2MC_TAKE_DROPPED;

  flag_frame (stream, *buffer, &frame.facts);
  gst_v4l2mc_frame_meta_write (*buffer, &metadata,
      gst_v4l2mc_timeline_driver_stamp (&delivery->timeline, &frame.facts));
  count_frame (delivery, *buffer,
      gst_v4l2mc_timeline_stamp (
          &delivery->timeline, *buffer, &frame.facts, now, frame.age),
      is_copy);
  GST_LOG_OBJECT (delivery->element,
      "frame %u at %" GST_TIME_FORMAT ", taken %.1f ms old%s",
      frame.facts.sequence, GST_TIME_ARGS (GST_BUFFER_PTS (*buffer)),
      (gdouble) frame.age / GST_MSECOND, is_copy ? ", copied" : "");
  if (GST_BUFFER_PTS_IS_VALID (*buffer) &&
      gst_object_has_active_control_bindings (GST_OBJECT (delivery->element)))
    gst_object_sync_values (
        GST_OBJECT (delivery->element), GST_BUFFER_PTS (*buffer));
  return result;
}
