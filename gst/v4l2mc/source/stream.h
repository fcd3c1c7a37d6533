/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One negotiated stream: whose memory its frames are captured into, in what
 * layout, and when they are copied. It belongs to the streaming thread. */
#pragma once

#include "processing.h"
#include "buffers/frames.h"
#include "rawsharing.h"
#include "wakeup.h"
#include "camera.h"
#include "buffers/developed.h"

/* A frame that the driver has filled. */
typedef struct
{
  GstBuffer *buffer;
  McBuffer facts;
  GstClockTime age; /* when it was taken */
  gint64 taken_us;
} GstV4l2McFrame;

typedef struct
{ /* Borrowed. */
  GstElement *element;
  GstV4l2McCamera *camera;
  GstV4l2McWakeup *wakeup;
  GstV4l2McSettings *settings;

  McNode *node;
  McNode *events; /* of an input's signal or a sensor's controls, or NULL */
  McSensorClient *sensor;

  GstCaps *caps;
  McStreamFormat output;
  McTransform transform; /* that is left for downstream to do */
  GstClockTime duration; /* of a buffer, or none */
  GstV4l2McIOMode io_mode;
  GstV4l2McLayout layout, default_layout; /* of what is captured */
  GstV4l2McProcessing *processing;
  gboolean must_copy;
  gint wanted_stride; /* by the allocation query that the buffers are of */
  guint driver_minimum, wanted_buffers;
  guint held_buffers; /* as downstream says */
  guint most_buffers; /* that there can ever be */
  GstClockTime followed_latency;
  GstV4l2McFrames *frames; /* NULL before the allocation, and for a follower */
  GstV4l2McLeader *leader; /* if it captures raw frames */
  GstV4l2McFollower *follower; /* if another element does that for it */
  GstV4l2McFrame held; /* to be pushed only if no other follows */
  GstBufferPool *import_pool, *copy_pool;
  GstV4l2McDeveloped developed;
  gboolean is_import_pool_borrowed; /* it was active already */
  gint64 on_since_us; /* 0 before STREAMON */
} GstV4l2McStream;

/* For what the camera is set up for. Takes caps. */
GstV4l2McStream *gst_v4l2mc_stream_new (GstV4l2McCamera *camera,
    GstV4l2McWakeup *wakeup, GstV4l2McSettings *settings, GstCaps *caps,
    GError **error);
/* Stops it, and frees its buffers. */
void gst_v4l2mc_stream_free (GstV4l2McStream *stream);

/* Follows downstream's answer to the allocation query. The driver's buffers are
 * allocated the first time only; if a later query wants other strides, the
 * stream restarts. */
gboolean gst_v4l2mc_stream_allocate (
    GstV4l2McStream *stream, GstQuery *query, GError **error);
gboolean gst_v4l2mc_stream_is_allocated (const GstV4l2McStream *stream);
/* How many frames can wait to be taken. */
guint gst_v4l2mc_stream_depth (const GstV4l2McStream *stream);
/* As gst_v4l2mc_frames_take (), from the driver or from the leader. */
GstV4l2McTake gst_v4l2mc_stream_take (
    GstV4l2McStream *stream, GstV4l2McFrame *frame, GError **error);
/* For a start that lacked memory: allocates anew, one buffer less. FALSE if
 * they cannot be fewer. */
gboolean gst_v4l2mc_stream_shrink (GstV4l2McStream *stream);
/* Makes the crop that the properties give, or else asks for a restart. */
void gst_v4l2mc_stream_follow_crop (GstV4l2McStream *stream);
/* The time between frames, or a guess. */
GstClockTime gst_v4l2mc_stream_period (const GstV4l2McStream *stream);
/* Keeps as many buffers as a sink holds that waits this long. */
void gst_v4l2mc_stream_follow_latency (
    GstV4l2McStream *stream, GstClockTime latency);
/* For developed frames that wait for a sink with no queue before it: lets the
 * raw queue grow a little. */
void gst_v4l2mc_stream_cover_wait (GstV4l2McStream *stream);
/* How old a frame usually is when it is pushed, and how old it may get before
 * one is lost. */
void gst_v4l2mc_stream_measure_latency (
    const GstV4l2McStream *stream, GstClockTime *least, GstClockTime *most);
/* Rewrites an error that tells of too little memory for the frames. */
void gst_v4l2mc_stream_blame_memory (
    const GstV4l2McStream *stream, GError **error);
/* The caller's: the frame in the default layout. */
GstBuffer *gst_v4l2mc_stream_copy_frame (
    GstV4l2McStream *stream, GstBuffer *frame, GError **error);
/* The caller's: a buffer to develop a frame into. NULL with no error while
 * flushing, or while downstream holds them all. */
GstBuffer *gst_v4l2mc_stream_acquire_developed (
    GstV4l2McStream *stream, GError **error);
