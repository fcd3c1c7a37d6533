/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Modes for people to read. Strings are the caller's. */
#pragma once

#include "format/request.h"

/* modes holds McMode. Formats that share their sizes and rates share a line. */
gchar *gst_v4l2mc_modes_describe (
    const GArray *modes, const gchar *indent, guint max_lines);

gchar *gst_v4l2mc_size_range_describe (const McSizeRange *range);

/* A static string: "formats", "rates" or "formats,rates", as far as those are
 * only estimated. NULL if the drivers have told all. */
const gchar *gst_v4l2mc_modes_name_estimates (const GArray *modes);
