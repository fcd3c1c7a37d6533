/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A buffer pool of DMABUFs, and the setting up of downstream's. */
#include "pool.h"

#include <gst/allocators/allocators.h>

#include "kernel/dmabuf.h"

G_DECLARE_FINAL_TYPE (
    GstV4l2McPool, gst_v4l2mc_pool, GST, V4L2MC_POOL, GstBufferPool)

struct _GstV4l2McPool
{
  GstBufferPool parent;
  GstV4l2McLayout layout;
  GstV4l2McMemory memory;
};

G_DEFINE_TYPE (GstV4l2McPool, gst_v4l2mc_pool, GST_TYPE_BUFFER_POOL)

static GstMemory *
allocate_dmabuf (gsize size)
{
  gint fd = mc_dmabuf_allocate (size);
  g_autoptr (GstAllocator) allocator =
      fd < 0 ? NULL : gst_dmabuf_allocator_new ();
  GstMemory *memory = allocator
      ? gst_dmabuf_allocator_alloc_with_flags (
            allocator, fd, size, GST_FD_MEMORY_FLAG_KEEP_MAPPED)
      : NULL;
  GstMapInfo map;

  /* The first mapping is the one that is kept, so it must serve readers too. */
  if (memory && gst_memory_map (memory, &map, GST_MAP_READWRITE))
    gst_memory_unmap (memory, &map);
  else
    g_clear_pointer (&memory, gst_memory_unref);
  return memory;
}

static GstFlowReturn
alloc_buffer (GstBufferPool *pool, GstBuffer **buffer,
    GstBufferPoolAcquireParams *params G_GNUC_UNUSED)
{
  const GstV4l2McPool *self = GST_V4L2MC_POOL (pool);
  gsize size = self->layout.memory_bytes[0];
  GstMemory *memory =
      self->memory == GST_V4L2MC_MEMORY_SYSTEM ? NULL : allocate_dmabuf (size);

  if (!memory && self->memory != GST_V4L2MC_MEMORY_DMABUF)
    memory = gst_allocator_alloc (NULL, size, NULL);
  if (!memory)
    return GST_FLOW_ERROR;

  gst_buffer_append_memory (*buffer = gst_buffer_new (), memory);
  gst_v4l2mc_layout_describe (&self->layout, *buffer);
  return GST_FLOW_OK;
}

static void
gst_v4l2mc_pool_init (GstV4l2McPool *self G_GNUC_UNUSED)
{
}

static void
gst_v4l2mc_pool_class_init (GstV4l2McPoolClass *class)
{
  GST_BUFFER_POOL_CLASS (class)->alloc_buffer = alloc_buffer;
}

gboolean
gst_v4l2mc_pool_configure (GstBufferPool *pool, GstCaps *caps, guint size,
    guint least, guint most, gboolean has_meta)
{
  GstStructure *config = gst_buffer_pool_get_config (pool);

  gst_buffer_pool_config_set_params (config, caps, size, least, most);
  if (has_meta)
    gst_buffer_pool_config_add_option (
        config, GST_BUFFER_POOL_OPTION_VIDEO_META);
  if (gst_buffer_pool_set_config (pool, config))
    return TRUE;

  /* A pool that changed the parameters wants them confirmed. */
  config = gst_buffer_pool_get_config (pool);
  if (gst_buffer_pool_config_validate_params (config, caps, size, least, 0))
    return gst_buffer_pool_set_config (pool, config);
  gst_structure_free (config);
  return FALSE;
}

static gboolean
activate (GstBufferPool *pool, GstCaps *caps, guint size, guint least,
    guint most, gboolean has_meta)
{
  return gst_v4l2mc_pool_configure (pool, caps, size, least, most, has_meta) &&
      gst_buffer_pool_set_active (pool, TRUE);
}

GstBufferPool *
gst_v4l2mc_pool_adopt (
    GstQuery *query, GstCaps *caps, const GstV4l2McLayout *layout)
{
  g_autoptr (GstBufferPool) pool = NULL;
  guint size = 0, least = 0, most = 0;

  if (gst_query_get_n_allocation_pools (query))
    gst_query_parse_nth_allocation_pool (query, 0, &pool, &size, &least, &most);
  return pool && !gst_buffer_pool_is_active (pool) &&
          activate (pool, caps, (guint) MAX (size, layout->memory_bytes[0]),
              least, most,
              gst_query_find_allocation_meta (
                  query, GST_VIDEO_META_API_TYPE, NULL))
      ? g_steal_pointer (&pool)
      : NULL;
}

GstBufferPool *
gst_v4l2mc_pool_new (
    GstCaps *caps, const GstV4l2McLayout *layout, GstV4l2McMemory memory)
{
  GstV4l2McPool *self =
      gst_object_ref_sink (g_object_new (gst_v4l2mc_pool_get_type (), NULL));

  self->layout = *layout;
  self->memory = memory;
  if (!activate (
          &self->parent, caps, (guint) layout->memory_bytes[0], 1, 0, FALSE))
    gst_clear_object (&self);
  return (GstBufferPool *) self;
}
