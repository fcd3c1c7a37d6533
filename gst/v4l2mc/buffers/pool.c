/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A buffer pool of DMABUFs, and the setting up of downstream's. */
#include "pool.h"

#include <gst/allocators/allocators.h>

G_DECLARE_FINAL_TYPE (
    GstV4l2McPool, gst_v4l2mc_pool, GST, V4L2MC_POOL, GstBufferPool)

struct _GstV4l2McPool
{
  GstBufferPool parent;
  GstV4l2McLayout layout;
  const McExporter *exporter; /* or NULL */
};

G_DEFINE_TYPE (GstV4l2McPool, gst_v4l2mc_pool, GST_TYPE_BUFFER_POOL)

static GstMemory *
allocate_dmabuf (const McExporter *exporter, gsize size)
{
  gint fd = mc_exporter_allocate (exporter, size);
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
  GstMemory *memory = self->exporter ? allocate_dmabuf (self->exporter, size)
                                     : gst_allocator_alloc (NULL, size, NULL);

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

static void
pass_alignment (GstBufferPool *pool, GstCaps *caps, guint size,
    const GstVideoAlignment *alignment)
{
  GstStructure *config = gst_buffer_pool_get_config (pool);

  gst_buffer_pool_config_set_params (config, caps, size, 0, 0);
  gst_buffer_pool_config_add_option (config, GST_BUFFER_POOL_OPTION_VIDEO_META);
  gst_buffer_pool_config_add_option (
      config, GST_BUFFER_POOL_OPTION_VIDEO_ALIGNMENT);
  gst_buffer_pool_config_set_video_alignment (config, alignment);
  gst_buffer_pool_set_config (pool, config);
}

GstBufferPool *
gst_v4l2mc_pool_adopt (const GstV4l2McAllocation *allocation, GstCaps *caps,
    const GstV4l2McLayout *layout)
{
  GstBufferPool *pool = allocation->pool;
  guint size = (guint) MAX (allocation->size, layout->memory_bytes[0]);

  if (!pool || gst_buffer_pool_is_active (pool))
    return NULL;
  if (allocation->is_aligned &&
      gst_buffer_pool_has_option (pool, GST_BUFFER_POOL_OPTION_VIDEO_ALIGNMENT))
    pass_alignment (pool, caps, size, &allocation->alignment);
  return gst_v4l2mc_pool_configure (pool, caps, size, allocation->least,
             allocation->most, allocation->takes_meta) &&
          gst_buffer_pool_set_active (pool, TRUE)
      ? gst_object_ref (pool)
      : NULL;
}

GstBufferPool *
gst_v4l2mc_pool_new (GstCaps *caps, const GstV4l2McLayout *layout,
    const McExporter *exporter, guint most)
{
  GstV4l2McPool *self =
      gst_object_ref_sink (g_object_new (gst_v4l2mc_pool_get_type (), NULL));

  self->layout = *layout;
  self->exporter = exporter;
  if (!gst_v4l2mc_pool_configure (&self->parent, caps,
          (guint) layout->memory_bytes[0], 1, most, FALSE) ||
      !gst_buffer_pool_set_active (&self->parent, TRUE))
    gst_clear_object (&self);
  return (GstBufferPool *) self;
}

void
gst_v4l2mc_pool_close (GstBufferPool *pool)
{
  gst_buffer_pool_set_active (pool, FALSE);
  gst_object_unref (pool);
}
