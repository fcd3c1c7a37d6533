/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where a lens really was in each frame, and where the picture is sharpest.
 *
 * A lens follows its control late and by degrees, and no driver tells how. But
 * sharpness depends on the position alone. So of many models of that lag, the
 * true one puts the frames of a way out and a way back on a single peak.
 * Positions are fractions of the lens's range. */
#pragma once

#include <glib.h>

#define MC_MAX_SCAN_FRAMES 192U
#define MC_N_LENS_DELAYS 8U
#define MC_N_LENS_SPEEDS 16U

/* What happened in one frame of the sensor. */
typedef struct
{
  gdouble control; /* as it stood at the frame's end */
  gdouble sharpness; /* as a logarithm */
  gboolean is_measured;
} McFocusFrame;

/* Before the first frame, the lens was at rest at start. */
typedef struct
{
  gdouble start;
  McFocusFrame frames[MC_MAX_SCAN_FRAMES];
  guint n_frames;
} McFocusScan;

/* Starts as zeros. */
typedef struct
{
  /*< private >*/
  gdouble costs[MC_N_LENS_DELAYS][MC_N_LENS_SPEEDS]; /* by earlier scans */
} McLensModel;

typedef struct
{
  gdouble position, sharpness;
  gdouble
      width; /* at which a third of the sharpness is lost, or 0 if unknown */
  gboolean is_certain; /* enough frames lie around it, and the models agree */
  gdouble lag; /* of the lens behind a steady sweep, in frames */
  guint settling_frames; /* that it takes for a jump */
} McFocusPeak;

/* For a scan with a measured frame. With learns, it bears on later ones. */
McFocusPeak mc_lens_model_find_peak (
    McLensModel *model, const McFocusScan *scan, gboolean learns);
