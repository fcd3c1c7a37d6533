/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The planner's requests from downstream's caps. */
#pragma once

#include <gst/gst.h>

#include "planner/party.h"

/* McRequest, in the caps' order. A request may allow more than the caps do, so
 * plans are checked against the caps again. */
GArray *gst_v4l2mc_requests_from_caps (GstCaps *caps);
/* The formats that caps, which may be NULL, could take. */
McFormatSet gst_v4l2mc_formats_from_caps (GstCaps *caps);

/* Caps as something that the planner can plan for. */
typedef struct
{
  McWish wish;
  McOptions options;
  GArray *requests;
  GstCaps *caps;
  gchar *name;
  gboolean dma_drm;
} GstV4l2McWish;

GstV4l2McWish *gst_v4l2mc_wish_new (GstCaps *caps, const McOptions *options,
    const gchar *name, gboolean dma_drm);
void gst_v4l2mc_wish_free (GstV4l2McWish *wish);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstV4l2McWish, gst_v4l2mc_wish_free)
