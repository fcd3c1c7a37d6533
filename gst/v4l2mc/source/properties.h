/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The names, types and documentation of the source's properties. */
#pragma once

#include "processing/ispsettings.h"

typedef enum
{
  /* Settings. */
  PROP_CAMERA = 1,
  PROP_MEDIA_DEVICE,
  PROP_DEVICE,
  PROP_CAPTURE,
  PROP_VIA,
  PROP_SENSOR_MODE,
  PROP_EDID_FILE,
  PROP_CROP_LEFT,
  PROP_CROP_TOP,
  PROP_CROP_RIGHT,
  PROP_CROP_BOTTOM,
  PROP_NORM,
  PROP_EDID,
  PROP_PIXEL_ASPECT_RATIO,
  PROP_ISP,
  PROP_IO_MODE,
  PROP_TIMEOUT,
  PROP_AUTO_EXPOSURE,
  PROP_EXPOSURE_TIME,
  PROP_EV_COMPENSATION,
  PROP_ANTI_FLICKER,
  PROP_TUNING, /* and the others of GstV4l2McTuningProperty */
  PROP_ISP_STATS = PROP_TUNING + GST_V4L2MC_TUNING_STATS,
  /* Facts about the stream. */
  PROP_ROUTE,
  PROP_STATS,
  /* Controls. */
  PROP_EXTRA_CONTROLS,
  PROP_BRIGHTNESS,
  PROP_CONTRAST,
  PROP_SATURATION,
  PROP_HUE,
  PROP_CONTROLS,
  /* Facts about the device. */
  PROP_DEVICE_NAME,
  PROP_DEVICE_FD,
  PROP_CROP_BOUNDS,
} GstV4l2McProperty;

void gst_v4l2mc_install_properties (GObjectClass *object_class);
