/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where the rows of a frame lie in a buffer. */
#pragma once

#include <gst/video/video.h>

#include "format/formats.h"

typedef struct
{
  GstVideoFormat format; /* ENCODED for sensor data */
  McSize size; /* of a whole frame */
  guint n_planes; /* 0 for compressed formats */
  gsize row_bytes[MC_MAX_PLANES], rows[MC_MAX_PLANES];
  gint stride[MC_MAX_PLANES];
  gsize offset[MC_MAX_PLANES]; /* as if the memories were one */

  GstVideoAlignment alignment; /* that an importer has asked for, or zeros */
  guint n_memories;
  gsize memory_bytes[MC_MAX_PLANES];
  gsize least_bytes[MC_MAX_PLANES]; /* without the last row's padding */
} GstV4l2McLayout;

/* What an element that ignores GstVideoMeta assumes. */
gboolean gst_v4l2mc_layout_init_default (GstV4l2McLayout *layout,
    const McFormat *format, McSize size, guint32 field);
/* The same for whole frames, with an error that names the limit. */
gboolean gst_v4l2mc_layout_init_checked (GstV4l2McLayout *layout,
    const McFormat *format, McSize size, GError **error);
/* Where a driver's rows are too short for words but hold the samples' bits, as
 * those of Rockchip's vendor rkcif are, narrows a default layout to that.
 * Returns whether it has. */
gboolean gst_v4l2mc_layout_tighten (
    GstV4l2McLayout *layout, const McFormat *format, const McPixFormat *pix);
/* The stride of a later plane that follows from the first one's. GStreamer has
 * a function for this only since 1.22. */
gint gst_v4l2mc_layout_extrapolate_stride (
    const GstV4l2McLayout *layout, guint plane);
/* Turns a default layout into the driver's. Fails if the driver's numbers
 * cannot hold the frame. */
gboolean gst_v4l2mc_layout_adopt (
    GstV4l2McLayout *layout, const McPixFormat *pix, GError **error);
gboolean gst_v4l2mc_layouts_match (
    const GstV4l2McLayout *a, const GstV4l2McLayout *b);

/* Adds a GstVideoMeta to the buffer, or rewrites the one that it has. */
void gst_v4l2mc_layout_describe (
    const GstV4l2McLayout *layout, GstBuffer *buffer);
/* Takes strides and offsets from the buffer's GstVideoMeta, if it has one. */
void gst_v4l2mc_layout_read_meta (GstV4l2McLayout *layout, GstBuffer *buffer);

gboolean gst_v4l2mc_layout_copy (const GstV4l2McLayout *from, GstBuffer *source,
    const GstV4l2McLayout *to, GstBuffer *destination);

/* Reads the meta, and fails unless the buffer holds the first plane. */
gboolean gst_v4l2mc_layout_check (
    GstV4l2McLayout *layout, GstBuffer *buffer, GError **error);
