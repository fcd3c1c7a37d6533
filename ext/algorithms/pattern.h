/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The broad pattern of a frame, which tells a new view from a new light. */
#pragma once

#include "statistics.h"

#define MC_PATTERN_COLUMNS 8U
#define MC_PATTERN_ROWS 6U
#define MC_PATTERN_BLOCKS (MC_PATTERN_COLUMNS * MC_PATTERN_ROWS)

/* A colour, as the logarithms of red and of blue over green. */
typedef struct
{
  gdouble red, blue;
} McChroma;

/* Zeros are like no other. */
typedef struct
{
  gfloat levels[MC_PATTERN_BLOCKS][3]; /* logarithms */
  gboolean is_lit[MC_PATTERN_BLOCKS]; /* and not clipped */
} McPattern;

void mc_pattern_take (
    McPattern *pattern, const McStatistics *frame, gdouble black);
/* By how much most blocks' brightness differs, as a logarithm, beyond what they
 * all do. It is large if they cannot be compared. */
gdouble mc_pattern_distance (const McPattern *a, const McPattern *b);
/* How the colour of most blocks has changed. */
McChroma mc_pattern_shift (const McPattern *before, const McPattern *after);
