/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Takes the statistics of frames that no ISP back end sees. */
#pragma once

#include "buffers/layout.h"
#include "algorithms/statistics.h"
#include "format/request.h"

typedef struct GstV4l2McMeter GstV4l2McMeter;

gboolean gst_v4l2mc_meter_can_read (const McStreamFormat *output);
/* The caller's, for frames that it can read. */
GstV4l2McMeter *gst_v4l2mc_meter_new (const McStreamFormat *output);
void gst_v4l2mc_meter_free (GstV4l2McMeter *meter);
/* FALSE if the frame cannot be mapped. */
gboolean gst_v4l2mc_meter_measure (GstV4l2McMeter *meter, GstBuffer *frame,
    const GstV4l2McLayout *layout, McStatisticsConfig config,
    McStatistics *statistics);
