/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Why a camera's modes do not meet some caps. */
#pragma once

#include <gst/gst.h>

/* The caller's: a sentence on the one field that does not fit, what the camera
 * has for it, and the element between the two. NULL if no one field is to
 * blame. modes holds McMode. */
gchar *gst_v4l2mc_describe_mismatch (const GArray *modes, GstCaps *wanted);
