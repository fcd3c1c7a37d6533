/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The errors and warnings of ext/ as messages on the bus. */
#pragma once

#include <gst/gst.h>

void gst_v4l2mc_post_error (GstElement *element, const GError *error);
/* warnings holds text. */
void gst_v4l2mc_post_warnings (GstElement *element, const GPtrArray *warnings);
