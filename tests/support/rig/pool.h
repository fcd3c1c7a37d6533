/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A downstream pool of dmabufs, to capture into. */
#pragma once

#include <gst/gst.h>

/* allocate gives a descriptor of that many bytes. Rows are padded by padding
 * pixels. */
GstBufferPool *rig_pool_new (gint (*allocate) (gsize size), guint padding);
