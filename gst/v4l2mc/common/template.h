/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Pad templates from caps that are made at run time. */
#pragma once

#include <gst/gst.h>

/* Adds the pad that is always there, "src" or "sink". Takes the caps. */
void gst_v4l2mc_add_pad_template (
    GstElementClass *class, GstPadDirection direction, GstCaps *caps);
