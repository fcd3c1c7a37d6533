/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* GstURIHandler, GstColorBalance and GstVideoOrientation for the source. */
#pragma once

#include "controls.h"

void gst_v4l2mc_interfaces_add (GType type);
/* For each instance. controls is borrowed. */
void gst_v4l2mc_interfaces_attach (GstV4l2McControls *controls);
