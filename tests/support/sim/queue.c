/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Buffer queues. A frame is ready as soon as a buffer is queued, and memfds
 * stand in for dmabufs. */
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "private.h"

#define MARKED_ROWS 4U
#define JPEG_BYTES 100U

static void
stop (SimQueue *queue)
{
  for (guint i = 0; queue->pipeline && i < queue->pipeline->len; i++)
    ((SimEntity *) queue->pipeline->pdata[i])->streams--;
  g_clear_pointer (&queue->pipeline, g_ptr_array_unref);
  memset (queue->is_queued, 0, sizeof queue->is_queued);
  queue->n_queued = queue->sequence = 0;
}

void
sim_queue_release (SimEntity *node)
{
  stop (&node->queue);
  for (guint i = 0;
       node->queue.memory == V4L2_MEMORY_MMAP && i < node->queue.count; i++)
    close (node->queue.fds[i]);
  node->queue = (SimQueue){ 0 };
}

static void
mark_rows (const SimEntity *node, gint fd)
{
  for (guint row = 0; row < MARKED_ROWS; row++)
    g_assert_true (pwrite (fd, &(guint8){ SIM_ROW_MARK (row) }, 1,
                       (off_t) row * node->pix.bytesperline) == 1);
}

static void
add_buffer (SimEntity *node)
{
  gint *fd = &node->queue.fds[node->queue.count++];

  if (node->queue.memory != V4L2_MEMORY_MMAP)
    return;

  *fd = memfd_create ("frame", MFD_CLOEXEC);
  g_assert_no_errno (ftruncate (*fd, node->pix.sizeimage));
  mark_rows (node, *fd);
}

static gint
allocate (SimFile *file, struct v4l2_requestbuffers *call)
{
  SimQueue *queue = &file->entity->queue;

  if (queue->pipeline)
    return EBUSY;

  sim_queue_release (file->entity);
  queue->owner = call->count ? file : NULL;
  queue->memory = call->memory;
  call->count = MIN (call->count, SIM_MAX_BUFFERS);
  while (queue->count < call->count)
    add_buffer (file->entity);
  return 0;
}

static gint
grow (SimEntity *node, struct v4l2_create_buffers *call)
{
  if (node->spec.cannot_grow)
    return ENOTTY;
  if (call->count == 0)
    return 0;
  if (node->queue.count == SIM_MAX_BUFFERS)
    return ENOBUFS;

  call->index = node->queue.count;
  add_buffer (node);
  return 0;
}

static gint
describe (const SimEntity *node, struct v4l2_buffer *call)
{
  guint32 length = node->pix.sizeimage,
          used = node->pix.bytesperline ? length : JPEG_BYTES;

  if (call->index >= node->queue.count)
    return EINVAL;

  if (V4L2_TYPE_IS_MULTIPLANAR (call->type)) {
    call->m.planes[0] =
        (struct v4l2_plane){ used, length, .m.mem_offset = call->index << 12 };
  } else {
    call->bytesused = used;
    call->length = length;
    call->m.offset = call->index << 12;
  }
  return 0;
}

static gint
put (SimEntity *node, const struct v4l2_buffer *call)
{
  SimQueue *queue = &node->queue;

  if (call->index >= queue->count || queue->is_queued[call->index] ||
      call->memory != queue->memory)
    return EINVAL;
  if (queue->memory == V4L2_MEMORY_DMABUF) {
    gint fd = V4L2_TYPE_IS_MULTIPLANAR (call->type) ? call->m.planes[0].m.fd
                                                    : call->m.fd;

    if (node->spec.cannot_import)
      return EFAULT;
    if (lseek (fd, 0, SEEK_END) < node->pix.sizeimage)
      return EINVAL;
    queue->fds[call->index] = fd;
    mark_rows (node, fd);
  }
  queue->is_queued[call->index] = TRUE;
  queue->queued_us[call->index] = g_get_monotonic_time ();
  queue->order[(queue->first + queue->n_queued++) % SIM_MAX_BUFFERS] =
      call->index;
  return 0;
}

static gint
take (SimEntity *node, struct v4l2_buffer *call)
{
  SimQueue *queue = &node->queue;
  gint64 now = g_get_monotonic_time ();

  if (!queue->pipeline)
    return EINVAL;
  if (queue->n_queued == 0 || sim_is_starved (node))
    return EAGAIN;

  call->sequence = queue->sequence++;
  if (queue->exposure)
    sim_light_fill (node, &call->sequence, &now);
  call->index = queue->order[queue->first++ % SIM_MAX_BUFFERS];
  queue->n_queued--;
  queue->is_queued[call->index] = FALSE;

  call->field = V4L2_FIELD_NONE;
  call->flags = V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC;
  call->timestamp =
      (struct timeval){ now / G_USEC_PER_SEC, now % G_USEC_PER_SEC };
  return describe (node, call);
}

static gint
export_buffer (const SimEntity *node, struct v4l2_exportbuffer *call)
{
  if (node->spec.cannot_export)
    return ENOTTY;
  if (call->index >= node->queue.count)
    return EINVAL;

  call->fd = fcntl (node->queue.fds[call->index],
      call->flags & O_CLOEXEC ? F_DUPFD_CLOEXEC : F_DUPFD, 0);
  return 0;
}

static gint
start (SimEntity *node)
{
  g_autoptr (GPtrArray) pipeline = g_ptr_array_new ();

  if (node->queue.count == 0)
    return EINVAL;
  if ((node->spec.driver && node->spec.driver->may_start &&
          !node->spec.driver->may_start (node)) ||
      !sim_validate (node, pipeline)) {
    sim.counts.refused_starts++;
    return EPIPE;
  }

  MC_FOREACH (SimEntity, entity, pipeline) {
    entity->streams++;
    sim.counts.mishaps += entity->spec.driver &&
        entity->spec.driver->is_misused &&
        entity->spec.driver->is_misused (entity);
    if (entity->spec.announces_starts)
      sim_send_event (entity);
  }
  node->queue.pipeline = g_steal_pointer (&pipeline);
  sim_light_start (node);
  sim.counts.starts++;
  return 0;
}

gint
sim_queue_ioctl (SimFile *file, gulong request, gpointer argument)
{
  SimEntity *node = file->entity;
  gboolean is_foreign = node->queue.owner && node->queue.owner != file;

  switch (request) {
    case VIDIOC_REQBUFS:
      return is_foreign ? EBUSY : allocate (file, argument);
    case VIDIOC_CREATE_BUFS:
      return is_foreign ? EBUSY : grow (node, argument);
    case VIDIOC_QUERYBUF:
      return describe (node, argument);
    case VIDIOC_EXPBUF:
      return export_buffer (node, argument);
    case VIDIOC_QBUF:
      return is_foreign ? EBUSY : put (node, argument);
    case VIDIOC_DQBUF:
      return is_foreign ? EBUSY : take (node, argument);
    case VIDIOC_STREAMON:
      return is_foreign ? EBUSY : start (node);
    case VIDIOC_STREAMOFF:
      if (!is_foreign)
        stop (&node->queue);
      return is_foreign ? EBUSY : 0;
    default:
      return ENOTTY;
  }
}
