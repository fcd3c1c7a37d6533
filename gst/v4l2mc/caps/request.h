/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Downstream's caps as a request to the planner. */
#pragma once

#include <gst/gst.h>

#include "format/request.h"

/* The caller's. Without dma_drm, caps that need DMABuf memory are left out. */
McStreamRequest *gst_v4l2mc_request_from_caps (GstCaps *caps,
    const McOptions *options, const gchar *name, gboolean dma_drm);
