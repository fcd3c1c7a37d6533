/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Drops, skips and holds back frames. */
#include "selection.h"

#include "common/debug.h"

#define GST_CAT_DEFAULT gst_v4l2mc_src_debug

#define MOST_SETTLING_US (2 * G_TIME_SPAN_SECOND)
/* After so long, a camera is taken to wait for a trigger. */
#define FOLLOWING_PERIODS 4
#define FOLLOWING_US (250 * G_TIME_SPAN_MILLISECOND)

static void
frame_clear (GstV4l2McFrame *frame)
{
  gst_clear_buffer (&frame->buffer);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (GstV4l2McFrame, frame_clear)

/* Frames that waited in the driver while the pipeline was paused are stale.
 * Without true timestamps, so are all that it may have filled. */
static gboolean
is_from_pause (
    GstV4l2McDelivery *delivery, GstV4l2McStream *stream, GstClockTime age)
{
  gint64 resumed_us = gst_v4l2mc_delivery_resumed_at (delivery);

  if (resumed_us != delivery->seen_resumed_us &&
      resumed_us > stream->on_since_us)
    delivery->n_from_pause = gst_v4l2mc_stream_depth (stream);
  delivery->seen_resumed_us = resumed_us;

  if (resumed_us == G_MAXINT64)
    return TRUE;
  if (delivery->n_from_pause == 0)
    return FALSE;
  delivery->n_from_pause--;
  return delivery->timeline.distrusts_driver ||
      g_get_monotonic_time () - (gint64) (age / GST_USECOND) < resumed_us;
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
take_next (GstV4l2McDelivery *delivery, GstV4l2McStream *stream,
    GstV4l2McFrame *frame, GError **error)
{
  GstV4l2McTake result = gst_v4l2mc_stream_take (stream, frame, error);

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

/* Keeps the frame, in case no other follows. */
static GstV4l2McTake
hold (GstV4l2McDelivery *delivery, GstV4l2McStream *stream,
    GstV4l2McFrame *frame, gint64 at_most_until_us)
{
  gint64 patience_us = MAX (FOLLOWING_US,
      FOLLOWING_PERIODS *
          (gint64) (gst_v4l2mc_delivery_period (delivery, stream) /
              GST_USECOND));

  delivery->held_until_us =
      MIN (frame->taken_us + patience_us, at_most_until_us);
  stream->held = *frame;
  frame->buffer = NULL;
  return GST_V4L2MC_TAKE_HELD;
}

gint
gst_v4l2mc_selection_patience_ms (
    const GstV4l2McDelivery *delivery, const GstV4l2McStream *stream)
{
  return stream->held.buffer
      ? (gint) MAX (
            (delivery->held_until_us - g_get_monotonic_time () + 999) / 1000, 0)
      : G_MAXINT;
}

static GstV4l2McTake
take_held (
    GstV4l2McDelivery *delivery, GstV4l2McStream *stream, GstV4l2McFrame *frame)
{
  if (gst_v4l2mc_selection_patience_ms (delivery, stream) > 0)
    return GST_V4L2MC_TAKE_NOTHING;
  *frame = stream->held;
  stream->held.buffer = NULL;
  if (frame->taken_us < gst_v4l2mc_delivery_resumed_at (delivery))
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
settle (
    GstV4l2McDelivery *delivery, GstV4l2McStream *stream, GstV4l2McFrame *frame)
{
  gint64 until_us = stream->on_since_us + MOST_SETTLING_US;
  guint64 n_in_time;

  if (!delivery->n_to_settle || frame->taken_us >= until_us ||
      !gst_v4l2mc_processing_is_settling (stream->processing)) {
    delivery->n_to_settle = 0;
    return GST_V4L2MC_TAKE_FRAME;
  }
  delivery->n_to_settle--;
  n_in_time = (guint64) (until_us - frame->taken_us) * GST_USECOND /
      gst_v4l2mc_delivery_period (delivery, stream);
  GST_LOG_OBJECT (delivery->element,
      "frame %u is held back, while the exposure settles",
      frame->facts.sequence);
  gst_v4l2mc_processing_measure_frame (stream->processing, frame->buffer,
      &stream->layout, &frame->facts,
      (guint) MIN (delivery->n_to_settle, n_in_time));
  return hold (delivery, stream, frame, until_us);
}

static GstV4l2McTake
take_newest (GstV4l2McDelivery *delivery, GstV4l2McStream *stream,
    GstV4l2McFrame *frame, GError **error)
{
  GstV4l2McTake result = take_next (delivery, stream, frame, error);
  gboolean follows_held = stream->held.buffer != NULL;
  guint left = gst_v4l2mc_stream_depth (stream);

  if (result != GST_V4L2MC_TAKE_FRAME)
    return result;
  frame_clear (&stream->held);
  for (; left > 1 && gst_v4l2mc_delivery_is_stale (delivery, stream, frame);
       left--) {
    g_auto (GstV4l2McFrame) newer = { 0 };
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
      frame->age > gst_v4l2mc_delivery_period (delivery, stream) * 5 / 2 &&
      gst_v4l2mc_delivery_is_stale (delivery, stream, frame))
    return hold (delivery, stream, frame, G_MAXINT64);
  return settle (delivery, stream, frame);
}

GstV4l2McTake
gst_v4l2mc_selection_take (GstV4l2McDelivery *delivery, GstV4l2McStream *stream,
    GstV4l2McFrame *frame, GError **error)
{
  GstV4l2McTake result = take_newest (delivery, stream, frame, error);

  if (result == GST_V4L2MC_TAKE_NOTHING)
    result = take_held (delivery, stream, frame);
  if (result != GST_V4L2MC_TAKE_FRAME)
    frame_clear (frame);
  return result;
}
