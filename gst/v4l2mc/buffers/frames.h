/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The driver's buffers as GstBuffers. One goes back to the driver when the last
 * user of its memory lets go, in whichever thread that is. All else happens in
 * the streaming thread. */
#pragma once

#include "layout.h"
#include "kernel/queue.h"
#include "kernel/dmabuf.h"

typedef enum
{
  GST_V4L2MC_IO_AUTO = 0,
  GST_V4L2MC_IO_MMAP = 2,
  GST_V4L2MC_IO_DMABUF = 4,
  GST_V4L2MC_IO_DMABUF_IMPORT = 5,
} GstV4l2McIOMode;

typedef struct GstV4l2McFrames GstV4l2McFrames;

/* Allocates and queues count buffers, from the heap if that is not NULL.
 * wake_fd, an eventfd, is written to when a buffer returns to an empty queue.
 */
GstV4l2McFrames *gst_v4l2mc_frames_new (McNode *node, GstV4l2McIOMode mode,
    const McExporter *heap, const GstV4l2McLayout *layout, guint count,
    gint wake_fd, GError **error);
/* Stops the stream. Frames that are still held stay valid. */
void gst_v4l2mc_frames_close (GstV4l2McFrames *frames);

/* Borrowed. */
const McQueue *gst_v4l2mc_frames_queue (const GstV4l2McFrames *frames);
guint gst_v4l2mc_frames_count (GstV4l2McFrames *frames);
/* How many the driver has. Fails if it has refused one back. */
gboolean gst_v4l2mc_frames_count_queued (
    GstV4l2McFrames *frames, guint *count, GError **error);
/* Gives the driver another buffer, if there can be one. */
gboolean gst_v4l2mc_frames_grow (GstV4l2McFrames *frames);
void gst_v4l2mc_frames_stop_growing (GstV4l2McFrames *frames);
/* Keeps depth buffers in use, and more only while the driver would have less
 * than its minimum. */
void gst_v4l2mc_frames_keep (
    GstV4l2McFrames *frames, guint depth, guint driver_minimum);

/* Takes one of downstream's buffers to capture into. */
gboolean gst_v4l2mc_frames_import (
    GstV4l2McFrames *frames, GstBuffer *buffer, GError **error);

typedef enum
{
  GST_V4L2MC_TAKE_FRAME,
  GST_V4L2MC_TAKE_NOTHING,
  GST_V4L2MC_TAKE_DROPPED,
  GST_V4L2MC_TAKE_HELD, /* a good frame, but a better one is awaited */
  GST_V4L2MC_TAKE_ERROR
} GstV4l2McTake;

/* A frame that is short, or that the driver made up, is dropped. Else *buffer
 * is the caller's. */
GstV4l2McTake gst_v4l2mc_frames_take (GstV4l2McFrames *frames,
    GstBuffer **buffer, McBuffer *facts, GError **error);
