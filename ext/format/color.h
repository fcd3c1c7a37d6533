/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What V4L2's colour descriptions mean, once their defaults are filled in. */
#pragma once

#include "formats.h"

/* In place of a Y'CbCr encoding, in a resolved colour. */
#define MC_ENCODING_GREY 0U
#define MC_ENCODING_RGB 0x100U

gboolean mc_format_has_colorimetry (const McFormat *format);
/* The colour of frames in that format, with nothing left to a default. */
McColor mc_color_resolve (McColor color, const McFormat *format);
/* For resolved colours, which can spell one thing in several ways. */
gboolean mc_colors_look_alike (McColor a, McColor b);
