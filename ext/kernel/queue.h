/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A video node's buffer queue, and waiting on it. */
#pragma once

#include "node.h"

#define MC_MAX_BUFFERS 32U

typedef struct
{
  McNode *node;
  guint32 memory; /* V4L2_MEMORY_MMAP or V4L2_MEMORY_DMABUF */
  guint n_planes;
} McQueue;

typedef struct
{
  guint32 length;
  guint32 used; /* includes data_offset */
  guint32 data_offset;
  guint32 map_offset;
  gint fd; /* to import */
} McPlane;

typedef struct
{
  guint32 index, flags, field, sequence;
  gint64 time_us;
  McPlane planes[MC_MAX_PLANES];
} McBuffer;

typedef struct
{
  gpointer data;
  gsize length;
} McMapping;

/* The driver may change count. 0 frees the buffers. */
gint mc_queue_allocate (const McQueue *queue, guint *count);
gboolean mc_queue_can_grow (const McQueue *queue);
gint mc_queue_add_buffer (const McQueue *queue, guint *index);
/* Fills in the planes of buffer->index. */
gint mc_queue_describe (const McQueue *queue, McBuffer *buffer);
gint mc_queue_export (const McQueue *queue, guint index, guint plane, gint *fd);
gint mc_queue_map (const McQueue *queue, const McPlane *plane, gpointer *data);
void mc_queue_unmap (gpointer data, gsize length);
/* For a queue that is used one buffer at a time: maps the first plane of buffer
 * 0. */
gint mc_queue_allocate_mapped (const McQueue *queue, McMapping *mapping);
/* Stops it, and frees its buffers and the mapping, if it has them. */
void mc_queue_release (const McQueue *queue, McMapping *mapping);

gint mc_queue_put (const McQueue *queue, const McBuffer *buffer);
/* EAGAIN if no frame is ready. What the driver filled in is not checked. */
gint mc_queue_take (const McQueue *queue, McBuffer *buffer);
/* The same with a wait, which ends in ETIMEDOUT. */
gint mc_queue_take_within (
    const McQueue *queue, gint64 patience_us, McBuffer *buffer);
gint mc_queue_set_streaming (const McQueue *queue, gboolean streaming);

typedef enum
{
  MC_WAIT_FRAME = 1 << 0, /* or an error that mc_queue_take () may name */
  MC_WAIT_EVENT = 1 << 1,
  MC_WAIT_WOKEN = 1 << 2,
  MC_WAIT_BROKEN = 1 << 3,
} McWaitFlags;

/* Waits for a frame on video, an event on events or for wake_fd. Either node
 * may be NULL. No flag is set after a timeout or a signal. */
gint mc_queue_wait (
    McNode *video, McNode *events, gint wake_fd, gint timeout_ms, guint *flags);
