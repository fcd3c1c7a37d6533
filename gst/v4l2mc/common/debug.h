/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The debug categories: the source's, and one for each layer of ext/. */
#pragma once

#include <gst/gst.h>

GST_DEBUG_CATEGORY_EXTERN (gst_v4l2mc_src_debug);

/* Makes them, and joins ext/'s log to them. */
void gst_v4l2mc_debug_init (void);
