/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds how samples really lie in frames that claim to hold them in the low
 * bits of words. Jetson's VI5 uses the top bits, and Rockchip's vendor rkcif
 * packs them tightly. */
#pragma once

#include "frame.h"

/* The format that reads the frame right: claimed, or known, or a better one.
 * known is the last answer, and starts as claimed. words has room for a row. */
McRawFormat mc_raw_find_packing (const McRawFormat *claimed,
    const McRawFormat *known, McRawFrame frame, guint16 *words);
gboolean mc_raw_packings_equal (const McRawFormat *a, const McRawFormat *b);
