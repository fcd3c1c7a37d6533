/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Develops one stream's GstBuffers, and keeps what it learns from them. */
#pragma once

#include "format/request.h"
#include "buffers/layout.h"
#include "ispsettings.h"

typedef struct GstV4l2McProcessor GstV4l2McProcessor;

/* The caller's. Of output it takes the format, size, colour and raw source.
 * With may_brighten, someone has to make up for that with the exposure. */
GstV4l2McProcessor *gst_v4l2mc_processor_new (
    const McStreamFormat *output, gboolean may_brighten);
void gst_v4l2mc_processor_free (GstV4l2McProcessor *processor);

/* layout is that of raw, unless its meta says otherwise. With must_look, the
 * statistics are gathered even if the tuning needs none. */
gboolean gst_v4l2mc_processor_develop (GstV4l2McProcessor *processor,
    const GstV4l2McIspSettings *tuning, gboolean must_look, GstBuffer *raw,
    GstV4l2McLayout layout, GstBuffer *picture, GError **error);
/* Of the last frame. The first is borrowed. */
const McAlgorithms *gst_v4l2mc_processor_automatic (
    const GstV4l2McProcessor *processor);
GstV4l2McIspStats gst_v4l2mc_processor_stats (
    const GstV4l2McProcessor *processor);
