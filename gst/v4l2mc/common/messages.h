/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The errors and warnings of ext/ as messages on the bus. */
#pragma once

#include <gst/gst.h>

/* Posts an error of ext/. The rest makes the debug string, as for GST_DEBUG. */
#define GST_V4L2MC_POST_ERROR(element, error, ...) \
  gst_v4l2mc_post_error (GST_ELEMENT (element), error, \
      gst_info_strdup_printf (__VA_ARGS__), __FILE__, GST_FUNCTION, __LINE__)

/* Takes debug. */
void gst_v4l2mc_post_error (GstElement *element, const GError *error,
    gchar *debug, const gchar *file, const gchar *function, gint line);
/* warnings holds text. */
void gst_v4l2mc_post_warnings (GstElement *element, const GPtrArray *warnings);
