/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The buffer and streaming ioctls. */
#include "queue.h"

#include <sys/mman.h>

#include "system.h"
#include "video.h"

gint
mc_queue_allocate (const McQueue *queue, guint *count)
{
  struct v4l2_requestbuffers call = {
    .count = *count, .type = queue->node->buffer_type, .memory = queue->memory
  };
  gint result = mc_node_call (queue->node, VIDIOC_REQBUFS, &call);

  *count = result ? 0 : MIN (call.count, MC_MAX_BUFFERS);
  queue->node->has_buffers = *count > 0;
  return result;
}

gboolean
mc_queue_can_grow (const McQueue *queue)
{
  struct v4l2_create_buffers none = { .memory = queue->memory,
    .format.type = queue->node->buffer_type };

  return mc_node_call (queue->node, VIDIOC_CREATE_BUFS, &none) != ENOTTY;
}

gint
mc_queue_add_buffer (const McQueue *queue, guint *index)
{
  struct v4l2_create_buffers call = {
    .count = 1, .memory = queue->memory, .format.type = queue->node->buffer_type
  };
  gint result = mc_node_call (queue->node, VIDIOC_G_FMT, &call.format);

  if (result ||
      (result = mc_node_call (queue->node, VIDIOC_CREATE_BUFS, &call)))
    return result;

  *index = call.index;
  return call.count == 1 && call.index < MC_MAX_BUFFERS ? 0 : ENOBUFS;
}

typedef struct
{
  struct v4l2_buffer buffer;
  struct v4l2_plane planes[MC_MAX_PLANES];
} Call;

static void
prepare_call (const McQueue *queue, guint index, Call *call)
{
  *call = (Call){ .buffer = { .index = index,
                      .type = queue->node->buffer_type,
                      .memory = queue->memory } };
  if (mc_video_is_multiplanar (queue->node)) {
    call->buffer.m.planes = call->planes;
    call->buffer.length = queue->n_planes;
  }
}

static void
read_answer (const McQueue *queue, const Call *call, McBuffer *buffer)
{
  const struct v4l2_buffer *answer = &call->buffer;

  *buffer = (McBuffer){ .index = answer->index,
    .flags = answer->flags,
    .field = answer->field,
    .sequence = answer->sequence };
  if (answer->timestamp.tv_sec >= 0 &&
      (guint64) answer->timestamp.tv_sec < G_MAXUINT32)
    buffer->time_us = (gint64) answer->timestamp.tv_sec * G_USEC_PER_SEC +
        CLAMP (answer->timestamp.tv_usec, 0, G_USEC_PER_SEC);

  if (!mc_video_is_multiplanar (queue->node)) {
    buffer->planes[0] =
        (McPlane){ answer->length, answer->bytesused, 0, answer->m.offset, -1 };
    return;
  }
  for (guint i = 0; i < queue->n_planes; i++) {
    const struct v4l2_plane *plane = &call->planes[i];

    buffer->planes[i] = (McPlane){ plane->length, plane->bytesused,
      plane->data_offset, plane->m.mem_offset, -1 };
  }
}

gint
mc_queue_describe (const McQueue *queue, McBuffer *buffer)
{
  Call call;
  gint result;

  prepare_call (queue, buffer->index, &call);
  if (!(result = mc_node_call (queue->node, VIDIOC_QUERYBUF, &call.buffer)))
    read_answer (queue, &call, buffer);
  return result;
}

gint
mc_queue_export (const McQueue *queue, guint index, guint plane, gint *fd)
{
  struct v4l2_exportbuffer call = { .type = queue->node->buffer_type,
    .index = index,
    .plane = plane,
    .flags = O_CLOEXEC | O_RDWR };
  gint result = mc_node_call (queue->node, VIDIOC_EXPBUF, &call);

  *fd = result ? -1 : call.fd;
  return result;
}

gint
mc_queue_map (const McQueue *queue, const McPlane *plane, gpointer *data)
{
  gint result = EINTR;

  for (guint tries = 0;
       (result == EINTR || result == EAGAIN) && tries < MC_MAX_RETRIES;
       tries++) {
    *data = mc_sys_mmap (queue->node->fd, plane->length, plane->map_offset);
    result = *data == MAP_FAILED ? errno : 0;
  }
  return result;
}

void
mc_queue_unmap (gpointer data, gsize length)
{
  munmap (data, length);
}

gint
mc_queue_allocate_mapped (const McQueue *queue, McMapping *mapping)
{
  McBuffer buffer = { 0 };
  guint count = 1;
  gpointer data;
  gint result = mc_queue_allocate (queue, &count);

  if (result || (result = mc_queue_describe (queue, &buffer)) ||
      (result = mc_queue_map (queue, buffer.planes, &data)))
    return result;
  *mapping = (McMapping){ data, buffer.planes[0].length };
  return 0;
}

void
mc_queue_release (const McQueue *queue, McMapping *mapping)
{
  if (mapping->data)
    mc_queue_unmap (mapping->data, mapping->length);
  *mapping = (McMapping){ 0 };
  if (!queue->node->has_buffers)
    return;
  mc_queue_set_streaming (queue, FALSE);
  mc_queue_allocate (queue, &(guint){ 0 });
}

gint
mc_queue_put (const McQueue *queue, const McBuffer *buffer)
{
  Call call;

  prepare_call (queue, buffer->index, &call);
  if (queue->memory == V4L2_MEMORY_DMABUF &&
      mc_video_is_multiplanar (queue->node)) {
    for (guint i = 0; i < queue->n_planes; i++) {
      call.planes[i].m.fd = buffer->planes[i].fd;
      call.planes[i].length = buffer->planes[i].length;
    }
  } else if (queue->memory == V4L2_MEMORY_DMABUF) {
    call.buffer.m.fd = buffer->planes[0].fd;
    call.buffer.length = buffer->planes[0].length;
  }
  if (V4L2_TYPE_IS_OUTPUT (call.buffer.type))
    *(mc_video_is_multiplanar (queue->node) ? &call.planes[0].bytesused
                                            : &call.buffer.bytesused) =
        buffer->planes[0].used;
  return mc_node_call (queue->node, VIDIOC_QBUF, &call.buffer);
}

gint
mc_queue_take (const McQueue *queue, McBuffer *buffer)
{
  Call call;
  gint result;

  prepare_call (queue, 0, &call);
  if (!(result = mc_node_call_nowait (queue->node, VIDIOC_DQBUF, &call.buffer)))
    read_answer (queue, &call, buffer);
  return result;
}

gint
mc_queue_take_within (
    const McQueue *queue, gint64 patience_us, McBuffer *buffer)
{
  gint64 deadline_us = g_get_monotonic_time () + patience_us;
  gint result;

  while ((result = mc_queue_take (queue, buffer)) == EAGAIN) {
    struct pollfd ready = { queue->node->fd,
      V4L2_TYPE_IS_OUTPUT (queue->node->buffer_type) ? POLLOUT : POLLIN };
    gint64 left_us = deadline_us - g_get_monotonic_time ();

    if (left_us <= 0)
      return ETIMEDOUT;
    if (mc_sys_poll (&ready, 1, (gint) (left_us / 1000) + 1) < 0 &&
        errno != EINTR && errno != EAGAIN)
      return errno;
  }
  return result;
}

gint
mc_queue_set_streaming (const McQueue *queue, gboolean streaming)
{
  guint32 type = queue->node->buffer_type;

  return mc_node_call (
      queue->node, streaming ? VIDIOC_STREAMON : VIDIOC_STREAMOFF, &type);
}

gint
mc_queue_wait (
    McNode *video, McNode *events, gint wake_fd, gint timeout_ms, guint *flags)
{
  struct pollfd fds[] = {
    { .fd = video ? video->fd : -1, .events = POLLIN },
    { .fd = events ? events->fd : -1, .events = POLLPRI },
    { .fd = wake_fd, .events = POLLIN },
  };

  *flags = 0;
  if (mc_sys_poll (fds, G_N_ELEMENTS (fds), timeout_ms) < 0)
    return errno == EINTR || errno == EAGAIN ? 0 : errno;

  if (fds[0].revents)
    *flags |= MC_WAIT_FRAME;
  if (fds[1].revents & POLLPRI)
    *flags |= MC_WAIT_EVENT;
  if (fds[2].revents)
    *flags |= MC_WAIT_WOKEN;
  if ((fds[0].revents | fds[1].revents) & (POLLERR | POLLHUP | POLLNVAL))
    *flags |= MC_WAIT_BROKEN;
  return 0;
}
