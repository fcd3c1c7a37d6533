/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Buffer pools: our own for developed frames, and the setting up of any. */
#pragma once

#include "allocation.h"
#include "kernel/dmabuf.h"

/* FALSE if the pool will not take the caps or the size. */
gboolean gst_v4l2mc_pool_configure (GstBufferPool *pool, GstCaps *caps,
    guint size, guint least, guint most, gboolean has_meta);

/* Both are the caller's, and active, or NULL. The first is the pool that
 * downstream offers, if that takes the caps. Without an exporter, the second
 * has system memory. most may be 0. */
GstBufferPool *gst_v4l2mc_pool_adopt (const GstV4l2McAllocation *allocation,
    GstCaps *caps, const GstV4l2McLayout *layout);
GstBufferPool *gst_v4l2mc_pool_new (GstCaps *caps,
    const GstV4l2McLayout *layout, const McExporter *exporter, guint most);
/* Deactivates it, and drops the reference. */
void gst_v4l2mc_pool_close (GstBufferPool *pool);
