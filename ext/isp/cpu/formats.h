/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The rows of the format table that the software ISP reads and writes. */
#pragma once

#include "format/color.h"
#include "frame.h"

#define MC_N_DEVELOPED_COLORS 6U

gboolean mc_format_is_raw (const McFormat *format);
gboolean mc_format_can_be_developed (const McFormat *format);
/* The size of the units that a packing fills with whole samples, or 0. */
guint mc_format_unit_bytes (const McFormat *format);

McRawFormat mc_format_to_raw (const McFormat *format, McSize size);
McImageFormat mc_format_to_image (
    const McFormat *format, McSize size, McColor color);
/* The usual resolved colours of developed frames, the default first. */
guint mc_format_list_developed_colors (
    const McFormat *format, McSize size, McColor colors[MC_N_DEVELOPED_COLORS]);
