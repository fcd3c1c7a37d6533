/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How a window of the raw frame is brought down to the picture's size: by
 * binning, by halving, and then by a triangle as wide as two output pixels. */
#pragma once

#include "frame.h"

/* One direction, in the pixels that reach the triangle. */
typedef struct
{
  gdouble start, ratio;
  guint limit;
} McAxis;

typedef struct
{
  gboolean bins; /* each quad of the mosaic is one pixel */
  gboolean resamples;
  guint width; /* of the rows after any binning */
  guint halvings; /* of their width */
  McAxis across, down;
  McTaps taps; /* its own */
} McScaling;

/* The window starts on even numbers, and is no smaller than size. */
void mc_scaling_init (
    McScaling *scaling, const McRawFormat *raw, McRect window, McSize size);
void mc_scaling_clear (McScaling *scaling);

/* The input pixels that count for an output pixel, and how much, in 32768ths.
 */
guint mc_axis_first (const McAxis *axis, guint output);
guint mc_axis_last (const McAxis *axis, guint output);
gint16 mc_axis_weight (const McAxis *axis, guint output, guint input);
