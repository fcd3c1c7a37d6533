/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sets a node up for the layout of the frames that come, and moves them. */
#include "port.h"

#include <errno.h>
#include <string.h>

#include "base/log.h"
#include "kernel/video.h"

/* The driver keeps a DMABUF attached while it comes in the same buffer. */
#define N_IMPORT_BUFFERS 16U

void
mc_pisp_port_release (McPispPort *port)
{
  mc_queue_release (&port->queue, &port->own_buffer);
  port->n_buffers = port->next_buffer = 0;
  port->pix = (McPixFormat){ 0 };
}

/* The driver puts each plane after the rows of the one before. */
static McDmaBufFrame
lay_out (const McPispPort *port, gsize stride, gsize rows)
{
  McSize first = mc_pisp_plane_size (port->format, port->size, 0);
  McDmaBufFrame layout = { .strides = { stride }, .size = stride * rows };

  for (guint plane = 1; plane < 3; plane++) {
    McSize size = mc_pisp_plane_size (port->format, port->size, plane);

    if (!size.width)
      break;
    layout.offsets[plane] = layout.size;
    layout.strides[plane] = stride * size.width / first.width;
    layout.size += layout.strides[plane] * rows * size.height / first.height;
  }
  return layout;
}

static gint
set_up (McPispPort *port, guint32 memory, guint32 stride, guint32 rows)
{
  McPixFormat pix = { port->format->fourcc, { port->size.width, rows },
    V4L2_FIELD_NONE, .n_planes = 1, .stride = { stride } };
  guint count = N_IMPORT_BUFFERS;
  gint result;

  if (port->queue.memory == memory && port->pix.stride[0] == stride &&
      port->pix.size.height == rows)
    return 0;
  mc_pisp_port_release (port);
  port->queue.memory = memory;
  if ((result = mc_video_set_format (port->queue.node, &pix)))
    return result;
  /* The hardware would write past a buffer that is laid out otherwise. */
  if (pix.fourcc != port->format->fourcc || pix.n_planes != 1 ||
      pix.stride[0] != stride || pix.size.height != rows ||
      pix.bytes[0] < lay_out (port, stride, rows).size)
    return EINVAL;

  result = memory == V4L2_MEMORY_MMAP
      ? mc_queue_allocate_mapped (&port->queue, &port->own_buffer)
      : mc_queue_allocate (&port->queue, &count);
  if (!result &&
      (memory == V4L2_MEMORY_MMAP ? port->own_buffer.length < pix.bytes[0]
                                  : count == 0))
    result = ENOMEM;
  if (result || (result = mc_queue_set_streaming (&port->queue, TRUE)))
    return result;
  port->pix = pix;
  port->n_buffers = count;
  memset (port->fds, -1, sizeof port->fds);
  return 0;
}

static guint
choose_buffer (McPispPort *port, gint fd)
{
  guint index;

  for (index = 0; index < port->n_buffers; index++) {
    if (port->fds[index] == fd)
      return index;
  }
  index = port->next_buffer++ % MAX (port->n_buffers, 1);
  port->fds[index] = fd;
  return index;
}

static gint
queue_dmabuf (McPispPort *port, const McDmaBufFrame *frame)
{
  gsize stride = frame->strides[0],
        rows = frame->offsets[1] && stride ? frame->offsets[1] / stride
                                           : port->size.height;
  McDmaBufFrame layout = lay_out (port, stride, rows);
  gint result;

  if (rows < port->size.height ||
      stride < mc_pisp_plane_size (port->format, port->size, 0).width ||
      frame->size < layout.size ||
      memcmp (layout.offsets, frame->offsets, sizeof layout.offsets) != 0 ||
      memcmp (layout.strides, frame->strides, sizeof layout.strides) != 0)
    return EINVAL;
  if ((result = set_up (
           port, V4L2_MEMORY_DMABUF, (guint32) stride, (guint32) rows)))
    return result;
  return mc_queue_put (&port->queue,
      &(McBuffer){ choose_buffer (port, frame->fd),
          .planes = { { (guint32) frame->size, port->pix.bytes[0],
              .fd = frame->fd } } });
}

gboolean
mc_pisp_port_import (McPispPort *port, const McDmaBufFrame *frame)
{
  gint result;

  if (port->cannot_import)
    return FALSE;
  if ((result = queue_dmabuf (port, frame)))
    MC_LOG (ISP, INFO,
        "%s cannot import frames with a stride of %" G_GSIZE_FORMAT
        ", so they are copied: %s",
        port->queue.node->path, frame->strides[0], g_strerror (result));
  port->cannot_import = result != 0;
  return port->is_queued = !result;
}

static void
copy_rows (guint8 *to, gsize to_stride, const guint8 *from, gsize from_stride,
    McSize plane)
{
  for (gsize row = 0; row < plane.height; row++)
    memcpy (to + row * to_stride, from + row * from_stride, plane.width);
}

gint
mc_pisp_port_queue_own (McPispPort *port, const McRawFrame *input)
{
  McSize plane = mc_pisp_plane_size (port->format, port->size, 0);
  gint result = set_up (port, V4L2_MEMORY_MMAP,
      mc_pisp_aligned_stride (port->format, port->size), port->size.height);

  if (result)
    return result;
  if (input)
    copy_rows (port->own_buffer.data, port->pix.stride[0], input->data,
        input->stride, plane);
  result = mc_queue_put (&port->queue,
      &(McBuffer){ .planes = { { .used = port->pix.bytes[0] } } });
  port->is_queued = !result;
  return result;
}

gint
mc_pisp_port_take (McPispPort *port, gint64 patience_us, const McImage *output)
{
  McDmaBufFrame layout = lay_out (port, port->pix.stride[0], port->size.height);
  McBuffer buffer;
  gint result = mc_queue_take_within (&port->queue, patience_us, &buffer);

  if (result)
    return result;
  port->is_queued = FALSE;
  if (buffer.flags & V4L2_BUF_FLAG_ERROR)
    return EIO;
  for (guint plane = 0;
       output && port->own_buffer.data && plane < 3 && layout.strides[plane];
       plane++)
    copy_rows (output->planes[plane], output->strides[plane],
        (const guint8 *) port->own_buffer.data + layout.offsets[plane],
        layout.strides[plane],
        mc_pisp_plane_size (port->format, port->size, plane));
  return 0;
}
