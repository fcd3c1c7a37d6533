/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Autofocus by contrast, for a lens of which nothing is known.
 *
 * It sweeps the lens, one step a frame, until the sharpness has passed a peak,
 * and then back over that more slowly. It never waits for the lens, whose lag
 * the two ways reveal. Positions are fractions of the lens's range. */
#pragma once

#include "lensmodel.h"
#include "pattern.h"

typedef enum
{
  MC_FOCUS_IDLE,
  MC_FOCUS_SCANNING,
  MC_FOCUS_FOCUSED,
  MC_FOCUS_FAILED,
} McFocusState;

/* One sweep of a scan. */
typedef struct
{
  gdouble step; /* in each frame; negative towards the range's start */
  gdouble least, most; /* sharpness: so far, and since that was least */
  gboolean has_risen;
  guint n_frames, n_at_end;
  guint n_blind; /* the first frames, which still show the sweep before */
} McFocusSweep;

/* Starts as zeros. */
typedef struct
{
  McFocusState state;
  gdouble position; /* that it wants */

  /*< private >*/
  McLensModel model;
  McFocusScan scan;
  gint64 first_frame, last_frame; /* of the scan */
  guint frame_step; /* between the last two that it was given */
  gdouble means[MC_MAX_SCAN_FRAMES], black; /* that its sharpness rests on */
  McFocusSweep sweep;
  guint n_sweeps, n_retries;
  gboolean has_passed_peak, is_starting_again;

  McFocusPeak peak;
  gint64 arrival; /* the frame by which the lens is there, or 0 during the
                     sweeps */
  /* At rest: the scene that it has focused on, and that of the frame before. */
  gdouble sharpness, last_sharpness;
  McPattern pattern, last_pattern;
  guint n_changed, n_steady, n_unchanged;
  guint n_futile; /* scans in a row that have not moved the focus */
} McAf;

/* All is borrowed. */
typedef struct
{
  const McStatistics *statistics;
  const McPattern *pattern;
  gdouble black;
  /* Numbers of the sensor's frames: this one, and the one being sent. */
  gint64 frame, now;
  gboolean is_continuous;
} McAfInput;

/* Has it scan, from where the lens is. */
void mc_af_start (McAf *af, gdouble position);
void mc_af_stop (McAf *af);
/* Takes a frame whose contrast was measured. The lens is then to be sent to the
 * position at once. */
void mc_af_update (McAf *af, const McAfInput *input);
/* Whether it only watches for a change. */
gboolean mc_af_is_at_rest (const McAf *af);
