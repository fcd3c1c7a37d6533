/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "pool.h"

#include <gst/allocators/allocators.h>
#include <gst/video/video.h>

G_DECLARE_FINAL_TYPE (RigPool, rig_pool, RIG, POOL, GstBufferPool)

struct _RigPool
{
  GstBufferPool parent;
  gint (*allocate) (gsize size);
  guint padding;
  GstVideoInfo info;
};

G_DEFINE_TYPE (RigPool, rig_pool, GST_TYPE_BUFFER_POOL)

static gboolean
set_config (GstBufferPool *pool, GstStructure *config)
{
  RigPool *self = RIG_POOL (pool);
  GstCaps *caps;
  guint least, most;

  gst_buffer_pool_config_get_params (config, &caps, NULL, &least, &most);
  if (!gst_video_info_from_caps (&self->info, caps) ||
      !gst_video_info_align (
          &self->info, &(GstVideoAlignment){ .padding_right = self->padding }))
    return FALSE;

  gst_buffer_pool_config_set_params (
      config, caps, self->info.size, least, most);
  return GST_BUFFER_POOL_CLASS (rig_pool_parent_class)
      ->set_config (pool, config);
}

static GstFlowReturn
alloc_buffer (
    GstBufferPool *pool, GstBuffer **buffer, GstBufferPoolAcquireParams *params)
{
  GstVideoInfo *info = &RIG_POOL (pool)->info;
  g_autoptr (GstAllocator) allocator = gst_dmabuf_allocator_new ();

  *buffer = gst_buffer_new ();
  gst_buffer_append_memory (*buffer,
      gst_dmabuf_allocator_alloc (
          allocator, RIG_POOL (pool)->allocate (info->size), info->size));
  gst_buffer_add_video_meta_full (*buffer, 0, GST_VIDEO_INFO_FORMAT (info),
      info->width, info->height, GST_VIDEO_INFO_N_PLANES (info), info->offset,
      info->stride);
  return GST_FLOW_OK;
}

static void
rig_pool_init (RigPool *self)
{
}

static void
rig_pool_class_init (RigPoolClass *class)
{
  GST_BUFFER_POOL_CLASS (class)->set_config = set_config;
  GST_BUFFER_POOL_CLASS (class)->alloc_buffer = alloc_buffer;
}

GstBufferPool *
rig_pool_new (gint (*allocate) (gsize size), guint padding)
{
  RigPool *self =
      gst_object_ref_sink (g_object_new (rig_pool_get_type (), NULL));

  self->allocate = allocate;
  self->padding = padding;
  return GST_BUFFER_POOL (self);
}
