/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Caps from the planner's modes and plans. Caps and strings are the caller's.
 */
#pragma once

#include <gst/video/video.h>

#include "format/request.h"

#define GST_V4L2MC_HAS_DMA_DRM GST_CHECK_VERSION (1, 24, 0)

GstCaps *gst_v4l2mc_caps_new_template (void);
/* modes holds McMode. With dma_drm, DMA_DRM caps come first. */
GstCaps *gst_v4l2mc_caps_from_modes (const GArray *modes, gboolean dma_drm);
/* The same, followed by all that such a list for people leaves out. */
GstCaps *gst_v4l2mc_caps_from_all_modes (const GArray *modes, gboolean dma_drm);
/* A structure for each, with nothing merged or left out. */
GstCaps *gst_v4l2mc_caps_from_each_mode (const GArray *modes);
/* Only those that software develops, or only the others. */
GstCaps *gst_v4l2mc_caps_from_modes_made (
    const GArray *modes, gboolean by_software);
/* The fixed caps in which peer takes what the plan delivers, or NULL. */
GstCaps *gst_v4l2mc_caps_from_output (
    const McStreamFormat *output, GstCaps *peer, gboolean dma_drm);
/* GST_VIDEO_FORMAT_ENCODED for sensor data and compressed formats. */
GstVideoFormat gst_v4l2mc_video_format (const McFormat *format);
/* The drm-format of a format, or NULL. */
gchar *gst_v4l2mc_drm_format (const McFormat *format);
/* For a developed picture, before it is fixated: says that chroma lies in the
 * middle of its pixels, unless the peer has ruled that out. */
void gst_v4l2mc_caps_site_chroma (
    GstStructure *structure, const McFormat *format);
gboolean gst_v4l2mc_caps_are_dmabuf (const GstCaps *caps);
