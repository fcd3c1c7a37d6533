/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Develops one stream's GstBuffers, and keeps what it learns from them. */
#pragma once

#include "graph/request.h"
#include "gstv4l2mclayout.h"
#include "tuning.h"

typedef struct GstV4l2McDarkroom GstV4l2McDarkroom;

/* The caller's. Of output it takes the format, size, colour and raw source.
 * With may_brighten, someone has to make up for that with the exposure. */
GstV4l2McDarkroom *gst_v4l2mc_darkroom_new (
    const McStreamFormat *output, gboolean may_brighten);
void gst_v4l2mc_darkroom_free (GstV4l2McDarkroom *darkroom);

/* layout is that of raw, unless its meta says otherwise. With must_look, the
 * statistics are gathered even if the tuning needs none. */
gboolean gst_v4l2mc_darkroom_develop (GstV4l2McDarkroom *darkroom,
    const GstV4l2McTuning *tuning, gboolean must_look, GstBuffer *raw,
    GstV4l2McLayout layout, GstBuffer *picture, GError **error);
/* Of the last frame. The first is borrowed. */
const McAutomatic *gst_v4l2mc_darkroom_automatic (
    const GstV4l2McDarkroom *darkroom);
GstV4l2McIspStats gst_v4l2mc_darkroom_stats (const GstV4l2McDarkroom *darkroom);
