/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads a few pixels of a frame that an inline ISP has made. */
#pragma once

#include "buffers/layout.h"
#include "isp/inverse.h"

typedef struct GstV4l2McThumbnail GstV4l2McThumbnail;

/* Freed with g_free (). NULL for frames that it cannot read. */
GstV4l2McThumbnail *gst_v4l2mc_thumbnail_new (const McStreamFormat *output);
/* Borrowed. NULL if the frame cannot be mapped. */
const McThumbnail *gst_v4l2mc_thumbnail_read (GstV4l2McThumbnail *thumbnail,
    GstBuffer *frame, const GstV4l2McLayout *layout);
