/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The values of the source's enumerated properties. */
#pragma once

#include <glib-object.h>

extern const GEnumValue gst_v4l2mc_io_modes[];
extern const GEnumValue gst_v4l2mc_edids[];
extern const GEnumValue gst_v4l2mc_isp_choices[];
extern const GEnumValue gst_v4l2mc_auto_exposures[];
extern const GEnumValue gst_v4l2mc_auto_focuses[];
extern const GEnumValue gst_v4l2mc_mains[];
extern const GEnumValue gst_v4l2mc_norms[];
