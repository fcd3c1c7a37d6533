/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Makes, flags, stamps and counts buffers, and reports their latency. */
#include "delivery.h"

#include "buffers/framemeta.h"
#include "caps/caps.h"
#include "common/debug.h"

#define GST_CAT_DEFAULT gst_v4l2mc_src_debug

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
            : stream->duration,
        .expects_waits = gst_v4l2mc_settings_timeout (stream->settings) != 0 };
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

gint64
gst_v4l2mc_delivery_resumed_at (GstV4l2McDelivery *delivery)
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

gboolean
gst_v4l2mc_delivery_is_paused (GstV4l2McDelivery *delivery)
{
  return gst_v4l2mc_delivery_resumed_at (delivery) == G_MAXINT64;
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

GstClockTime
gst_v4l2mc_delivery_period (
    const GstV4l2McDelivery *delivery, const GstV4l2McStream *stream)
{
  return GST_CLOCK_TIME_IS_VALID (stream->duration)
      ? MAX (delivery->timeline.duration, 1)
      : gst_v4l2mc_stream_period (stream);
}

gboolean
gst_v4l2mc_delivery_is_stale (GstV4l2McDelivery *delivery,
    const GstV4l2McStream *stream, const GstV4l2McFrame *frame)
{
  const GstV4l2McLatency *own = &delivery->own_latency;
  GstClockTime period = gst_v4l2mc_delivery_period (delivery, stream);

  return stream->developed.pool && frame->age >= period &&
      (own->processing_time >= period ||
          frame->age + own->processing_time >
              MAX (own->reported, gst_v4l2mc_delivery_latency (delivery)));
}

static void
warn_of_speed (GstV4l2McDelivery *delivery, const GstV4l2McStream *stream)
{
  gdouble took_ms =
      (gdouble) delivery->own_latency.processing_time / GST_MSECOND;

  delivery->has_warned_of_speed = TRUE;
  GST_ELEMENT_WARNING (delivery->element, RESOURCE, READ,
      ("The %s ISP cannot keep up: it takes %.0f ms for each frame of "
       "%ux%u, and one comes every %.0f ms, so frames are skipped. Ask for a "
       "smaller size or sensor-mode, or for a framerate below %.1f",
          stream->output.isp.backend->is_hardware ? "hardware" : "software",
          took_ms, stream->output.isp.size.width,
          stream->output.isp.size.height,
          (gdouble) gst_v4l2mc_delivery_period (delivery, stream) / GST_MSECOND,
          1000 / took_ms),
      (NULL));
}

static void
follow_pace (GstV4l2McDelivery *delivery, GstV4l2McStream *stream,
    const GstV4l2McFrame *frame, GstClockTime took)
{
  GstClockTime period = gst_v4l2mc_delivery_period (delivery, stream);

  if (gst_v4l2mc_latency_add (&delivery->own_latency, period, frame->age, took))
    report_latency (delivery, stream);
  if (gst_v4l2mc_latency_is_behind (&delivery->own_latency) &&
      !delivery->has_warned_of_speed)
    warn_of_speed (delivery, stream);
  if (stream->developed.pool && took < period && frame->age > 2 * period &&
      !gst_v4l2mc_delivery_is_stale (delivery, stream, frame))
    gst_v4l2mc_stream_cover_wait (stream);
}

/* The caller's: what is pushed for a frame. NULL with no error while flushing.
 */
static GstBuffer *
make_output (GstV4l2McDelivery *delivery, GstV4l2McStream *stream,
    const GstV4l2McFrame *frame, gboolean is_copy, McFrameMetadata *metadata,
    GError **error)
{
  g_autoptr (GstBuffer) developed = stream->developed.pool
      ? gst_v4l2mc_stream_acquire_developed (stream, error)
      : NULL;
  GstClockTime began = gst_util_get_timestamp ();

  if ((stream->developed.pool && !developed) ||
      !gst_v4l2mc_processing_take_frame (stream->processing, frame->buffer,
          &stream->layout, &frame->facts, developed, metadata, error))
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
gst_v4l2mc_delivery_make_buffer (GstV4l2McDelivery *delivery,
    GstV4l2McStream *stream, GstV4l2McFrame frame, GstBuffer **buffer,
    GError **error)
{
  GstClockTime now = gst_element_get_current_running_time (delivery->element);
  McFrameMetadata metadata;
  gboolean is_copy = !stream->developed.pool &&
      (stream->must_copy || would_starve_driver (stream));

  *buffer = make_output (delivery, stream, &frame, is_copy, &metadata, error);
  gst_buffer_unref (frame.buffer);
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
  return GST_V4L2MC_TAKE_FRAME;
}
