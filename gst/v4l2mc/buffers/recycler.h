/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Empty GstBuffers that come back for reuse, with our own metas.
 * GstBufferPool would cost two system calls a frame for this. */
#pragma once

#include <gst/gst.h>

typedef struct GstV4l2McRecycler GstV4l2McRecycler;

GstV4l2McRecycler *gst_v4l2mc_recycler_new (void);
/* Buffers that are still out are freed when they are released. */
void gst_v4l2mc_recycler_close (GstV4l2McRecycler *recycler);
/* The caller's. */
GstBuffer *gst_v4l2mc_recycler_acquire (GstV4l2McRecycler *recycler);
