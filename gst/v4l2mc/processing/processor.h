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

/* What its raw frames show of the sensor. Until then it is all of it. */
void gst_v4l2mc_processor_set_view (
    GstV4l2McProcessor *processor, McFieldOfView view);
/* For when the back end's window has moved. The statistics go on covering all
 * that has been shown, so that a zoom does not upset the white balance. Returns
 * the part of them that the window shows. */
McRegion gst_v4l2mc_processor_follow_window (
    GstV4l2McProcessor *processor, McRect window);
/* The time between frames that must be kept up with. Until then there is none.
 */
void gst_v4l2mc_processor_set_period (
    GstV4l2McProcessor *processor, GstClockTime period);
/* Switches off the automatic filters for which the CPU has had no time. */
void gst_v4l2mc_processor_trim (const GstV4l2McProcessor *processor,
    const McIspControls *controls, McIspFilters *filters);

/* layout is that of raw, unless its meta says otherwise. */
gboolean gst_v4l2mc_processor_measure (GstV4l2McProcessor *processor,
    GstBuffer *raw, GstV4l2McLayout layout, McStatisticsConfig config,
    McStatistics *statistics, GError **error);
/* job holds all but the input and the output. */
gboolean gst_v4l2mc_processor_process (GstV4l2McProcessor *processor,
    GstBuffer *raw, GstV4l2McLayout layout, GstBuffer *developed, McIspJob job,
    GError **error);
