/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Drives a stream's exposure, by the properties and by its frames. It belongs
 * to the streaming thread. */
#pragma once

#include "processing/processor.h"
#include "sensor/exposure.h"
#include "setup/setup.h"

typedef enum
{
  GST_V4L2MC_AUTO_EXPOSURE_AUTO,
  GST_V4L2MC_AUTO_EXPOSURE_ON,
  GST_V4L2MC_AUTO_EXPOSURE_OFF,
} GstV4l2McAutoExposure;

typedef struct
{
  GstV4l2McAutoExposure mode;
  guint time_us; /* or 0 */
  gdouble compensation;
  guint mains_hz; /* or 0 */
} GstV4l2McExposureSettings;

typedef struct GstV4l2McMetering GstV4l2McMetering;

/* The caller's. */
GstV4l2McMetering *gst_v4l2mc_metering_new (const McStream *stream);
void gst_v4l2mc_metering_free (GstV4l2McMetering *metering);

/* Reads the controls anew, and sets a fixed time. Those that options name are
 * left alone. Text is appended to warnings, each only once. */
void gst_v4l2mc_metering_configure (GstV4l2McMetering *metering,
    const GstV4l2McExposureSettings *settings, const McOptions *options,
    GPtrArray *warnings);
gboolean gst_v4l2mc_metering_is_running (const GstV4l2McMetering *metering);

/* For a frame that is not developed: looks at it, and gives its statistics,
 * which are borrowed, and the black level in stats. NULL if it cannot be read.
 */
const McAlgorithms *gst_v4l2mc_metering_look (GstV4l2McMetering *metering,
    GstBuffer *frame, const GstV4l2McLayout *layout,
    const McIspControls *manual, GstV4l2McIspStats *stats);
/* Takes one frame's statistics, and may write the controls. Returns an errno,
 * the first time that a write fails. */
gint gst_v4l2mc_metering_update (GstV4l2McMetering *metering,
    const McAlgorithms *seen, guint32 sequence, GstClockTime age);
/* Fills in the exposure and the gain. */
void gst_v4l2mc_metering_describe (
    const GstV4l2McMetering *metering, GstV4l2McIspStats *stats);
