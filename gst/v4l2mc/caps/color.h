/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* V4L2's colour description to GStreamer's, and back. */
#pragma once

#include <gst/gst.h>

#include "format/color.h"

/* The caller's. NULL for formats whose caps carry no colorimetry. */
gchar *gst_v4l2mc_color_to_string (McColor color, const McFormat *format);
/* Gives a resolved colour. */
gboolean gst_v4l2mc_color_from_string (
    const gchar *colorimetry, McColor *color);
/* Several colorimetry strings can mean one thing to V4L2. */
gboolean gst_v4l2mc_color_matches (
    McColor color, const McFormat *format, const gchar *colorimetry);
