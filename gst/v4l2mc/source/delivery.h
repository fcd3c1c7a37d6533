/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From the frames that the driver has filled to the buffers that are pushed. It
 * belongs to the streaming thread, but for what the object lock guards. */
#pragma once

#include "stream.h"
#include "timing/latency.h"
#include "timing/ratecheck.h"
#include "timing/timeline.h"

typedef struct
{
  guint64 frames, dropped, lost, corrupted, copies;
} GstV4l2McStats;

typedef struct
{ /* Borrowed. */
  GstElement *element;
  GstV4l2McCamera *camera;

  GstV4l2McTimeline timeline;
  guint n_dropped; /* as unusable, since the last buffer */

  /* Only for delivery.c and selection.c. */
  GstV4l2McRateCheck rate_check;
  gint64 seen_resumed_us;
  guint n_from_pause; /* the most frames that may still be stale */
  GstV4l2McLatency own_latency;
  gboolean has_warned_of_speed;
  guint n_to_settle; /* the most frames that may still be held back */
  gint64 held_until_us;

  /* Under the object lock. */
  GstV4l2McStats stats;
  gint64 resumed_us;
  GstClockTime latency; /* of the pipeline */
  GstClockTime least_latency, most_latency; /* our own */
} GstV4l2McDelivery;

/* For the element's start, each new stream, PLAYING and PAUSED, and the latency
 * event. */
void gst_v4l2mc_delivery_reset (
    GstV4l2McDelivery *delivery, guint settle_frames);
void gst_v4l2mc_delivery_begin_stream (
    GstV4l2McDelivery *delivery, const GstV4l2McStream *stream);
void gst_v4l2mc_delivery_note_playing (
    GstV4l2McDelivery *delivery, gboolean is_playing);
void gst_v4l2mc_delivery_note_latency (
    GstV4l2McDelivery *delivery, GstClockTime latency);

gboolean gst_v4l2mc_delivery_is_paused (GstV4l2McDelivery *delivery);
GstClockTime gst_v4l2mc_delivery_latency (GstV4l2McDelivery *delivery);
/* For a stream whose buffers have just been allocated. */
void gst_v4l2mc_delivery_announce_latency (
    GstV4l2McDelivery *delivery, const GstV4l2McStream *stream);
void gst_v4l2mc_delivery_answer_latency (
    GstV4l2McDelivery *delivery, GstQuery *query);
/* When it last went back to PLAYING: 0 before any pause, and G_MAXINT64 in one.
 */
gint64 gst_v4l2mc_delivery_resumed_at (GstV4l2McDelivery *delivery);
/* The time between frames just now, or a guess. */
GstClockTime gst_v4l2mc_delivery_period (
    const GstV4l2McDelivery *delivery, const GstV4l2McStream *stream);
/* Whether a newer frame would be worth more, if there is one: the ISP cannot
 * keep up, or this one would come late. */
gboolean gst_v4l2mc_delivery_is_stale (GstV4l2McDelivery *delivery,
    const GstV4l2McStream *stream, const GstV4l2McFrame *frame);
/* The caller's: the value of the stats property. */
GstStructure *gst_v4l2mc_delivery_describe_stats (GstV4l2McDelivery *delivery);

/* Takes the frame's buffer. With a frame, *buffer is the caller's. */
GstV4l2McTake gst_v4l2mc_delivery_make_buffer (GstV4l2McDelivery *delivery,
    GstV4l2McStream *stream, GstV4l2McFrame frame, GstBuffer **buffer,
    GError **error);
