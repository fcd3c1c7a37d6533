/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Passes one stream's GstBuffers to its ISP back end. */
#pragma once

#include "buffers/layout.h"
#include "isp/backend.h"

typedef struct GstV4l2McProcessor GstV4l2McProcessor;

/* The caller's. Of output it takes the format, size, colour and ISP stage. isp
 * is borrowed. If it is NULL, the back end must be the CPU, and is opened here.
 */
GstV4l2McProcessor *gst_v4l2mc_processor_new (
    const McStreamFormat *output, McIsp *isp);
void gst_v4l2mc_processor_free (GstV4l2McProcessor *processor);

/* layout is that of raw, unless its meta says otherwise. */
gboolean gst_v4l2mc_processor_measure (GstV4l2McProcessor *processor,
    GstBuffer *raw, GstV4l2McLayout layout, McStatistics *statistics,
    GError **error);
/* job holds all but the input and the output. */
gboolean gst_v4l2mc_processor_process (GstV4l2McProcessor *processor,
    GstBuffer *raw, GstV4l2McLayout layout, GstBuffer *developed, McIspJob job,
    GError **error);
