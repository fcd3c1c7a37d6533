/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A camera's frame rate, as its frame interval or its blanking tells it. */
#pragma once

#include "graph/step.h"

/* Blanking comes in whole lines, so a rate is met only this closely. */
#define MC_RATE_TOLERANCE 0.002

/* The ACTIVE mode's timing. */
typedef struct
{
  gint64 pixel_rate, line_length, height;
  gint64 blank_lines, default_blank_lines, min_blank_lines, max_blank_lines;
} McTiming;

/* The port may be a video node that has its sensor's controls. ERANGE if they
 * are there, but make no sense. */
gint mc_timing_read (McPort port, McTiming *timing);
gint mc_hblank_read (McNode *node, gint64 *hblank);
gdouble mc_timing_rate (const McTiming *timing, gint64 blank_lines);
/* In whole frames a second, if there is one in between. */
McFractionRange mc_timing_rates (const McTiming *timing);
/* The rates of another mode, in whole frames a second. Control ranges are known
 * only for the ACTIVE mode, so this assumes that they carry over. */
McFractionRange mc_timing_estimate (const McTiming *timing, McSize size);

/* Whether a frame interval, which is often nominal, tells this rate. */
gboolean mc_rates_agree (gdouble rate, McFraction told);
gint mc_rate_read (McPort port, McRateMethod method, McFraction *rate);
/* A measured rate as caps state it: whole, if it nearly is. */
McFraction mc_rate_round (gdouble rate);
