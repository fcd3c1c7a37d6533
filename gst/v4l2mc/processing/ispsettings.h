/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The properties that v4l2mcsrc and v4l2mcisp share. Their owner locks. */
#pragma once

#include <gst/gst.h>

#include "algorithms/algorithms.h"

/* Counted from an element's first id for them. */
typedef enum
{
  GST_V4L2MC_TUNING_BLACK_LEVEL,
  GST_V4L2MC_TUNING_RED_GAIN,
  GST_V4L2MC_TUNING_BLUE_GAIN,
  GST_V4L2MC_TUNING_COLOR_MATRIX,
  GST_V4L2MC_TUNING_N_THREADS,
  GST_V4L2MC_TUNING_STATS,
  GST_V4L2MC_N_TUNING_PROPERTIES
} GstV4l2McTuningProperty;

typedef struct
{
  McIspControls manual;
  guint n_threads;
} GstV4l2McIspSettings;

#define GST_V4L2MC_TUNING_INIT ((GstV4l2McIspSettings){ .manual.black = -1 })

/* What the last frame was made with. */
typedef struct
{
  gboolean has_black, has_gains, has_exposure;
  McIspParams tuning;
  gint64 exposure, gain_code;
  gdouble exposure_us, gain; /* or 0 if unknown */
} GstV4l2McIspStats;

void gst_v4l2mc_isp_settings_install (GObjectClass *class, guint first_id);
/* All but the stats. */
void gst_v4l2mc_isp_settings_set (GstV4l2McIspSettings *tuning,
    GstV4l2McTuningProperty property, const GValue *value);
void gst_v4l2mc_isp_settings_get (const GstV4l2McIspSettings *tuning,
    GstV4l2McTuningProperty property, GValue *value);
/* The caller's. */
GstStructure *gst_v4l2mc_isp_stats_describe (const GstV4l2McIspStats *stats);
