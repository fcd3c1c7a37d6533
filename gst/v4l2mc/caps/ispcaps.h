/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The caps of v4l2mcisp. Those that are returned are the caller's. */
#pragma once

#include <gst/gst.h>

#include "format/request.h"

GstCaps *gst_v4l2mc_isp_caps_new_template (GstPadDirection direction);
/* What the other pad may have, given caps on a pad of this direction. */
GstCaps *gst_v4l2mc_isp_caps_transform (
    GstCaps *caps, GstPadDirection direction);
/* Takes choices. The picture is as large as they allow, in the raw frame's
 * shape. */
GstCaps *gst_v4l2mc_isp_caps_fixate (GstCaps *raw, GstCaps *choices);
/* The format of fixed raw caps, or NULL; and their size. */
const McFormat *gst_v4l2mc_isp_caps_read_raw (const GstCaps *raw, McSize *size);
/* Fills in the format, size, colour and raw source. */
gboolean gst_v4l2mc_isp_caps_read (
    GstCaps *raw, GstCaps *developed, McStreamFormat *output);
