/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Buffer pools: our own for developed frames, and the setting up of any. */
#pragma once

#include "layout.h"

typedef enum
{
  GST_V4L2MC_MEMORY_SYSTEM,
  GST_V4L2MC_MEMORY_ANY, /* DMABUFs while there are any */
  GST_V4L2MC_MEMORY_DMABUF,
} GstV4l2McMemory;

/* FALSE if the pool will not take the caps or the size. */
gboolean gst_v4l2mc_pool_configure (GstBufferPool *pool, GstCaps *caps,
    guint size, guint least, guint most, gboolean has_meta);

/* Both are the caller's, and active. The first is the pool that an allocation
 * query offers, or NULL if there is none that takes the caps. */
GstBufferPool *gst_v4l2mc_pool_adopt (
    GstQuery *query, GstCaps *caps, const GstV4l2McLayout *layout);
GstBufferPool *gst_v4l2mc_pool_new (
    GstCaps *caps, const GstV4l2McLayout *layout, GstV4l2McMemory memory);
