/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Lends the driver's buffers out, and takes them back. */
#include "frames.h"

#include <gst/allocators/allocators.h>
#include <sys/eventfd.h>

#include "recycler.h"

typedef struct
{
  GstV4l2McFrames *frames;
  McBuffer description;
  gboolean is_queued;
  gboolean is_resting; /* ours, but not needed since a burst */
  GstMemory *memories[MC_MAX_PLANES];
  guint lent; /* a bit for each memory that downstream has */
  GstBuffer *imported;
} Slot;

struct GstV4l2McFrames
{
  McQueue queue;
  GstV4l2McIOMode mode;
  const McExporter *heap; /* or NULL */
  GstV4l2McLayout layout;
  GstAllocator *allocator;
  GstV4l2McRecycler *recycler;

  gint wake_fd;
  gboolean cannot_grow;

  GMutex lock; /* for the rest */
  gboolean is_closed;
  Slot slots[MC_MAX_BUFFERS];
  guint n_slots, n_queued, n_resting;
  guint depth, driver_minimum;
  gint queue_error;
};

static G_DEFINE_QUARK (GstV4l2McSlot, slot);

static void
frames_clear (gpointer data)
{
  g_mutex_clear (&((GstV4l2McFrames *) data)->lock);
}

static void
frames_unref (GstV4l2McFrames *frames)
{
  g_atomic_rc_box_release_full (frames, frames_clear);
}

static void
slot_unref (gpointer slot)
{
  frames_unref (((Slot *) slot)->frames);
}

/* Needs the lock. */
static gint
queue_slot (GstV4l2McFrames *frames, Slot *slot)
{
  gint result = mc_queue_put (&frames->queue, &slot->description);

  slot->is_queued = !result;
  frames->n_queued += result ? 0 : 1;
  if (result)
    frames->queue_error = result;
  return result;
}

static gboolean
memory_dispose (GstMiniObject *object)
{
  Slot *slot = gst_mini_object_get_qdata (object, slot_quark ());
  GstV4l2McFrames *frames = slot->frames;
  gboolean is_closed;

  g_mutex_lock (&frames->lock);
  if (!(is_closed = frames->is_closed)) {
    gst_mini_object_ref (object);
    for (guint i = 0; i < frames->queue.n_planes; i++) {
      if (slot->memories[i] == GST_MEMORY_CAST (object))
        slot->lent &= ~(1U << i);
    }
    /* Each buffer that the driver has is a frame that a slow reader lags by. */
    if (!slot->lent && frames->n_slots - frames->n_resting > frames->depth &&
        frames->n_queued >= frames->driver_minimum) {
      slot->is_resting = TRUE;
      frames->n_resting++;
    } else if (!slot->lent &&
        (queue_slot (frames, slot) || frames->n_queued == 1)) {
      eventfd_write (frames->wake_fd, 1);
    }
  }
  g_mutex_unlock (&frames->lock);
  return is_closed;
}

static void
mapping_free (gpointer data)
{
  McMapping *mapping = data;

  mc_queue_unmap (mapping->data, mapping->length);
  g_free (mapping);
}

static gint
wrap_plane (GstV4l2McFrames *frames, McBuffer *description, guint index,
    GstMemory **memory)
{
  McPlane *plane = &description->planes[index];
  McMapping mapping = { NULL, plane->length };
  gint fd = -1, result = ENOTTY;

  if (frames->heap) {
    if ((plane->fd = fd = mc_exporter_allocate (frames->heap, plane->length)) <
        0)
      return ENOMEM;
    result = 0;
  } else if (frames->mode != GST_V4L2MC_IO_MMAP) {
    result = mc_queue_export (&frames->queue, description->index, index, &fd);
  }
  if (!result) {
    *memory = gst_dmabuf_allocator_alloc_with_flags (
        frames->allocator, fd, plane->length, GST_FD_MEMORY_FLAG_KEEP_MAPPED);
    return 0;
  }
  /* Drivers whose memory cannot be exported say one or the other. */
  if (frames->mode == GST_V4L2MC_IO_DMABUF ||
      (result != ENOTTY && result != EINVAL))
    return result;

  frames->mode = GST_V4L2MC_IO_MMAP;
  if (!(result = mc_queue_map (&frames->queue, plane, &mapping.data)))
    *memory = gst_memory_new_wrapped (0, mapping.data, mapping.length, 0,
        mapping.length, g_memdup2 (&mapping, sizeof mapping), mapping_free);
  return result;
}

static gboolean
fill_slot (GstV4l2McFrames *frames, guint index, GError **error)
{
  Slot *slot = &frames->slots[index];
  gint result;

  slot->description.index = index;
  result = mc_queue_describe (&frames->queue, &slot->description);
  slot->description.index = index;

  for (guint i = 0; !result && i < frames->queue.n_planes; i++) {
    if (slot->description.planes[i].length < frames->layout.memory_bytes[i]) {
      return mc_fail (error, MC_ERROR_FAILED,
          "%s gave a buffer of %u bytes for frames of %" G_GSIZE_FORMAT,
          frames->queue.node->path, slot->description.planes[i].length,
          frames->layout.memory_bytes[i]);
    }
    if ((result =
                wrap_plane (frames, &slot->description, i, &slot->memories[i])))
      break;

    slot->frames = g_atomic_rc_box_acquire (frames);
    gst_mini_object_set_qdata (GST_MINI_OBJECT_CAST (slot->memories[i]),
        slot_quark (), slot, slot_unref);
    GST_MINI_OBJECT_CAST (slot->memories[i])->dispose = memory_dispose;
  }

  if (!result) {
    g_mutex_lock (&frames->lock);
    result = queue_slot (frames, slot);
    g_mutex_unlock (&frames->lock);
  }
  return !result ||
      mc_fail_errno (error, result, "Cannot set up buffer %u of %s", index,
          frames->queue.node->path);
}

GstV4l2McFrames *
gst_v4l2mc_frames_new (McNode *node, GstV4l2McIOMode mode,
    const McExporter *heap, const GstV4l2McLayout *layout, guint count,
    gint wake_fd, GError **error)
{
  GstV4l2McFrames *frames = g_atomic_rc_box_new0 (GstV4l2McFrames);
  gboolean imports = mode == GST_V4L2MC_IO_DMABUF_IMPORT, filled;
  gint result;

  g_mutex_init (&frames->lock);
  frames->queue = (McQueue){ mc_node_ref (node),
    imports || heap ? V4L2_MEMORY_DMABUF : V4L2_MEMORY_MMAP,
    layout->n_memories };
  frames->mode = mode;
  frames->heap = heap;
  frames->layout = *layout;
  frames->allocator = gst_dmabuf_allocator_new ();
  frames->recycler = gst_v4l2mc_recycler_new ();

  frames->wake_fd = wake_fd;
  frames->depth = MC_MAX_BUFFERS;
  frames->n_slots = MIN (count, MC_MAX_BUFFERS);

  result = mc_queue_allocate (&frames->queue, &frames->n_slots);
  filled = frames->n_slots > 0 ||
      mc_fail_errno (error, result ? result : ENOMEM,
          "Cannot allocate %u buffers on %s", count, node->path);
  frames->cannot_grow = imports;
  for (guint i = 0; filled && !imports && i < frames->n_slots; i++)
    filled = fill_slot (frames, i, error);

  if (!filled)
    g_clear_pointer (&frames, gst_v4l2mc_frames_close);
  return frames;
}

void
gst_v4l2mc_frames_close (GstV4l2McFrames *frames)
{
  g_mutex_lock (&frames->lock);
  frames->is_closed = TRUE;
  g_mutex_unlock (&frames->lock);

  if (mc_queue_set_streaming (&frames->queue, FALSE))
    mc_queue_set_streaming (&frames->queue, FALSE);
  for (Slot *slot = frames->slots; slot < frames->slots + MC_MAX_BUFFERS;
       slot++) {
    for (guint i = 0; i < MC_MAX_PLANES; i++) {
      if (slot->memories[i] && !(slot->lent & 1U << i))
        gst_memory_unref (slot->memories[i]);
    }
    gst_clear_buffer (&slot->imported);
  }
  /* The kernel orphans the buffers that are still exported or mapped. A queue
   * left allocated would block the next start, hence the second tries. */
  if (mc_queue_allocate (&frames->queue, &(guint){ 0 }))
    mc_queue_allocate (&frames->queue, &(guint){ 0 });

  gst_v4l2mc_recycler_close (frames->recycler);
  gst_object_unref (frames->allocator);
  mc_node_unref (frames->queue.node);
  frames_unref (frames);
}

const McQueue *
gst_v4l2mc_frames_queue (const GstV4l2McFrames *frames)
{
  return &frames->queue;
}

guint
gst_v4l2mc_frames_count (GstV4l2McFrames *frames)
{
  return frames->n_slots;
}

gboolean
gst_v4l2mc_frames_count_queued (
    GstV4l2McFrames *frames, guint *count, GError **error)
{
  gint result;

  g_mutex_lock (&frames->lock);
  *count = frames->n_queued;
  result = frames->queue_error;
  g_mutex_unlock (&frames->lock);
  return !result ||
      mc_fail_errno (error, result, "%s does not take its buffers back",
          frames->queue.node->path);
}

static gboolean
wake_resting_slot (GstV4l2McFrames *frames)
{
  gboolean has_woken = FALSE;

  g_mutex_lock (&frames->lock);
  for (Slot *slot = frames->slots;
       !has_woken && slot < frames->slots + frames->n_slots; slot++) {
    if (!(has_woken = slot->is_resting))
      continue;
    slot->is_resting = FALSE;
    frames->n_resting--;
    queue_slot (frames, slot);
  }
  g_mutex_unlock (&frames->lock);
  return has_woken;
}

gboolean
gst_v4l2mc_frames_grow (GstV4l2McFrames *frames)
{
  guint index = 0;

  if (wake_resting_slot (frames))
    return TRUE;
  frames->cannot_grow = frames->cannot_grow ||
      frames->n_slots == MC_MAX_BUFFERS ||
      mc_queue_add_buffer (&frames->queue, &index) || index != frames->n_slots;
  if (frames->cannot_grow)
    return FALSE;

  g_mutex_lock (&frames->lock);
  frames->n_slots++;
  g_mutex_unlock (&frames->lock);
  frames->cannot_grow = !fill_slot (frames, index, NULL);
  return !frames->cannot_grow;
}

void
gst_v4l2mc_frames_keep (
    GstV4l2McFrames *frames, guint depth, guint driver_minimum)
{
  guint in_use;

  g_mutex_lock (&frames->lock);
  frames->depth = depth;
  frames->driver_minimum = driver_minimum;
  in_use = frames->n_slots - frames->n_resting;
  g_mutex_unlock (&frames->lock);

  while (in_use++ < depth && gst_v4l2mc_frames_grow (frames))
    continue;
}

void
gst_v4l2mc_frames_stop_growing (GstV4l2McFrames *frames)
{
  frames->cannot_grow = TRUE;
}

static gboolean
describe_import (const GstV4l2McLayout *layout, GstBuffer *buffer,
    McBuffer *description, GError **error)
{
  GstV4l2McLayout theirs = *layout;

  gst_v4l2mc_layout_read_meta (&theirs, buffer);
  for (guint plane = 0; plane < layout->n_planes; plane++) {
    if (theirs.stride[plane] != layout->stride[plane] ||
        (layout->n_memories == 1 &&
            theirs.offset[plane] != layout->offset[plane])) {
      return mc_fail (error, MC_ERROR_SETTINGS,
          "Downstream's plane %u has stride %d at offset %" G_GSIZE_FORMAT
          ", but the driver writes stride %d at %" G_GSIZE_FORMAT
          ". Use another io-mode",
          plane, theirs.stride[plane], theirs.offset[plane],
          layout->stride[plane], layout->offset[plane]);
    }
  }

  for (guint i = 0; i < layout->n_memories; i++) {
    GstMemory *memory = NULL;
    guint first, count;
    gsize skip = 0;

    if (gst_buffer_find_memory (buffer, theirs.offset[i],
            layout->least_bytes[i], &first, &count, &skip) &&
        count == 1)
      memory = gst_buffer_peek_memory (buffer, first);
    if (!memory || !gst_is_dmabuf_memory (memory) || memory->offset + skip != 0)
      return mc_fail (error, MC_ERROR_SETTINGS,
          "Downstream's buffers are not %u dmabufs of the frame's size. Use "
          "another io-mode",
          layout->n_memories);
    description->planes[i] = (McPlane){ .length = (guint32) memory->maxsize,
      .fd = gst_dmabuf_memory_get_fd (memory) };
  }
  return TRUE;
}

/* The driver keeps a dmabuf attached while it comes in the same slot. */
static Slot *
find_slot_for (GstV4l2McFrames *frames, gint fd)
{
  Slot *best = NULL;

  for (Slot *slot = frames->slots; slot < frames->slots + frames->n_slots;
       slot++) {
    if (slot->is_queued)
      continue;
    if (slot->description.planes[0].length &&
        slot->description.planes[0].fd == fd)
      return slot;
    if (!best ||
        (best->description.planes[0].length &&
            !slot->description.planes[0].length))
      best = slot;
  }
  return best;
}

gboolean
gst_v4l2mc_frames_import (
    GstV4l2McFrames *frames, GstBuffer *buffer, GError **error)
{
  g_autoptr (GstBuffer) taken = buffer;
  McBuffer description = { 0 };
  gint result = ENOBUFS;
  Slot *slot;

  if (!describe_import (&frames->layout, buffer, &description, error))
    return FALSE;

  g_mutex_lock (&frames->lock);
  if ((slot = find_slot_for (frames, description.planes[0].fd))) {
    description.index = (guint32) (slot - frames->slots);
    slot->description = description;
    if (!(result = queue_slot (frames, slot)))
      slot->imported = g_steal_pointer (&taken);
  }
  g_mutex_unlock (&frames->lock);
  return !result ||
      mc_fail_errno (error, result, "%s refused downstream's dmabuf",
          frames->queue.node->path);
}

/* The bytes of a plane to pass on, or 0 if the frame is not whole. */
static gsize
usable_bytes (const GstV4l2McFrames *frames, const Slot *slot,
    const McBuffer *facts, guint index)
{
  const McPlane *plane = &facts->planes[index];
  gsize length = slot->description.planes[index].length,
        used = MIN (plane->used, length);

  if (plane->data_offset >= used ||
      used - plane->data_offset < frames->layout.least_bytes[index] ||
      (slot->imported && plane->data_offset))
    return 0;
  if (frames->layout.n_planes == 0)
    return used - plane->data_offset;
  return length - plane->data_offset >= frames->layout.memory_bytes[index]
      ? frames->layout.memory_bytes[index]
      : 0;
}

static GstBuffer *
lend (GstV4l2McFrames *frames, Slot *slot, const McBuffer *facts)
{
  GstBuffer *buffer = gst_v4l2mc_recycler_acquire (frames->recycler);

  for (guint i = 0; i < frames->queue.n_planes; i++) {
    GstMemory *memory = slot->memories[i];

    gst_memory_resize (memory,
        (gssize) facts->planes[i].data_offset - (gssize) memory->offset,
        usable_bytes (frames, slot, facts, i));
    gst_buffer_append_memory (buffer, memory);
  }
  gst_v4l2mc_layout_describe (&frames->layout, buffer);
  return buffer;
}

/* Needs the lock. NULL if the frame is dropped. */
static Slot *
claim_slot (GstV4l2McFrames *frames, const McBuffer *facts)
{
  Slot *slot =
      facts->index < frames->n_slots ? &frames->slots[facts->index] : NULL;

  if (!slot || !slot->is_queued)
    return NULL;

  slot->is_queued = FALSE;
  frames->n_queued--;
  for (guint i = 0; i < frames->queue.n_planes; i++) {
    if (usable_bytes (frames, slot, facts, i) == 0) {
      queue_slot (frames, slot);
      return NULL;
    }
  }
  slot->lent = slot->imported ? 0 : (1U << frames->queue.n_planes) - 1;
  return slot;
}

GstV4l2McTake
gst_v4l2mc_frames_take (GstV4l2McFrames *frames, GstBuffer **buffer,
    McBuffer *facts, GError **error)
{
  gint result = mc_queue_take (&frames->queue, facts);
  Slot *slot;

  if (result == EAGAIN)
    return GST_V4L2MC_TAKE_NOTHING;
  if (result) {
    mc_fail_errno (
        error, result, "Cannot take a frame from %s", frames->queue.node->path);
    return GST_V4L2MC_TAKE_ERROR;
  }

  g_mutex_lock (&frames->lock);
  slot = claim_slot (frames, facts);
  g_mutex_unlock (&frames->lock);
  if (!slot)
    return GST_V4L2MC_TAKE_DROPPED;

  if (slot->imported && frames->layout.n_planes == 0)
    gst_buffer_set_size (slot->imported,
        (gssize) MIN (
            facts->planes[0].used, slot->description.planes[0].length));
  *buffer = slot->imported ? g_steal_pointer (&slot->imported)
                           : lend (frames, slot, facts);
  return GST_V4L2MC_TAKE_FRAME;
}
