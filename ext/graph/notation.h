/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Steps in the notation of media-ctl and v4l2-ctl. Strings are the caller's. */
#pragma once

#include "base/names.h"
#include "step.h"

/* What a step sets: "sensor":0, or "a":1->"b":0. */
gchar *mc_describe_subject (const McStep *step);
/* What it sets it to: fmt:SRGGB8_1X8/640x480 field:none. */
gchar *mc_describe_value (const McStep *step);
/* Both: "sensor":0[fmt:SRGGB8_1X8/640x480 field:none]. */
gchar *mc_describe_step (const McStep *step);
