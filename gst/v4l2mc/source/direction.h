/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* video-direction's values, and the image-orientation tag. */
#pragma once

#include <gst/video/video.h>

#include "format/transform.h"

McDirection gst_v4l2mc_direction_from_method (GstVideoOrientationMethod method);
GstVideoOrientationMethod gst_v4l2mc_direction_to_method (
    McDirection direction);
/* The caller's: a tag event that asks downstream for the transform. */
GstEvent *gst_v4l2mc_direction_tag_new (McTransform transform);
