/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A camera's frame rate, by frame interval or by vertical blanking. */
#pragma once

#include "kernel/subdev.h"

typedef enum
{
  MC_RATE_FIXED, /* by the signal, by another stream, or unknown */
  MC_RATE_INTERVAL,
  MC_RATE_BLANKING,
} McRateMethod;

typedef struct
{
  McRateMethod method;
  McFraction rate;
  McFractionRange allowed; /* what will do if rate is out of reach */
} McRateWish;

/* The ACTIVE mode's timing. */
typedef struct
{
  gint64 pixel_rate, line_length, height;
  gint64 blank_lines, min_blank_lines, max_blank_lines;
} McTiming;

gint mc_timing_read (McPort port, McTiming *timing);
/* The rates of another mode, in whole frames a second. Control ranges are known
 * only for the ACTIVE mode, so this assumes that they carry over. */
McFractionRange mc_timing_estimate (const McTiming *timing, McSize size);

gint mc_rate_read (McPort port, McRateMethod method, McFraction *rate);
/* Leaves the rate that was really set in wish->rate. */
gint mc_rate_write (McPort port, McRateWish *wish);
