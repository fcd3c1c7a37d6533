/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Values and steps in the notation of media-ctl and v4l2-ctl. All strings that
 * are not const are the caller's. */
#pragma once

#include "step.h"

/* NULL for a default or an unknown value. */
const gchar *mc_field_name (guint32 field);
const gchar *mc_colorspace_name (guint32 colorspace);
const gchar *mc_xfer_name (guint32 xfer_func);
const gchar *mc_ycbcr_name (guint32 ycbcr_enc);
const gchar *mc_quantization_name (guint32 quantization);

gchar *mc_describe_code (guint32 code);
gchar *mc_describe_fourcc (guint32 fourcc);
/* What a step sets: "sensor":0, or "a":1->"b":0. */
gchar *mc_describe_place (const McStep *step);
/* What it sets it to: fmt:SRGGB8_1X8/640x480 field:none. */
gchar *mc_describe_value (const McStep *step);
/* Both: "sensor":0[fmt:SRGGB8_1X8/640x480 field:none]. */
gchar *mc_describe_step (const McStep *step);
