/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The properties that v4l2mcsrc and v4l2mcisp share. Their element locks. */
#pragma once

#include "algorithms/metadata.h"
#include "common/property.h"

typedef struct
{
  McIspControls controls;
  guint n_threads;
  const gchar *tuning_file; /* interned, so that copies can keep it; or NULL */
  guint n_tuning_changes; /* each time that is set, it is read again */
  McFrameMetadata stats; /* what isp-stats says */
} GstV4l2McIspSettings;

#define GST_V4L2MC_ISP_SETTINGS_INIT \
  ((GstV4l2McIspSettings){ .controls = MC_ISP_CONTROLS_AUTOMATIC })

/* The controls with the defaults that the others imply. */
McIspControls gst_v4l2mc_isp_settings_controls (
    const GstV4l2McIspSettings *settings);
/* The caller's: the names of those that are set, with commas between; or NULL.
 */
gchar *gst_v4l2mc_isp_settings_list (const GstV4l2McIspSettings *settings);

/* Their owner is a GstV4l2McIspSettings. */
extern const GstV4l2McProperty gst_v4l2mc_isp_properties[];
