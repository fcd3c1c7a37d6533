/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes a raw frame as a Digital Negative. */
#pragma once

#include "isp/cpu/frame.h"

typedef struct
{
  McRawFormat format;
  McRawFrame frame;
  McIspParams params; /* the black level, the gains and the matrix count */
  guint exposure_us; /* or 0 */
  gdouble gain, digital_gain; /* or 0 */
  guint16 orientation; /* as TIFF counts it */
} GstV4l2McNegative;

/* The caller's: the file. */
GBytes *gst_v4l2mc_dng_write (
    const GstV4l2McNegative *negative, GError **error);
