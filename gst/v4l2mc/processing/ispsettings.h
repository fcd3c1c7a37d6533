/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The properties that v4l2mcsrc and v4l2mcisp share. Their element locks. */
#pragma once

#include "algorithms/metadata.h"
#include "common/property.h"

typedef struct
{
  McIspControls controls;
  guint n_threads;
  McFrameMetadata stats; /* what isp-stats says */
} GstV4l2McIspSettings;

#define GST_V4L2MC_ISP_SETTINGS_INIT \
  ((GstV4l2McIspSettings){ .controls = MC_ISP_CONTROLS_AUTOMATIC })

/* Their owner is a GstV4l2McIspSettings. */
extern const GstV4l2McProperty gst_v4l2mc_isp_properties[];
