/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Auto-exposure for a sensor of which nothing is known.
 *
 * A write shows only some frames later, and a loop that kept correcting
 * meanwhile would swing. So this one takes one step, waits until the frames
 * show it, and meters again. The steps teach it the sensor, which makes later
 * ones quicker and more exact. */
#pragma once

#include "response.h"

/* A range of one value holds its control still. */
typedef struct
{
  McControlRange exposure, gain;
  gdouble flicker_period; /* in the exposure's units, or 0 */
  gdouble compensation; /* in stops */
  /* What follows once exposure and gain have run out, in this order. Zeros
   * allow neither. */
  gint64 longest_exposure; /* in a longer frame */
  gdouble most_digital_gain;
  gboolean wants_test_step; /* even if the exposure is right */
  gdouble shading_gain; /* by which the ISP raises the mean, or 0 */
  McRegion region; /* that is metered, or zeros for all */
  gdouble fixed_gain; /* over unity: what to bring a held gain to; or 0 */
} McExposureLimits;

/* Starts as zeros. */
typedef struct
{
  McResponse response;
  gboolean is_settled; /* at its target, or as near as the limits allow */

  gdouble digital_gain; /* as a logarithm */

  /*< private >*/
  McControlRange gain_range; /* that the model is of */
  guint curve_probes; /* steps that are left to find a gamma curve with */
  gboolean has_made_test_step;
  gdouble fixed_gain; /* that these are about */
  guint n_gain_steps;
  gboolean has_found_gain; /* or has given up */
  guint doubt; /* each halves the steps */
  guint n_steady; /* frames that were metered since the last step */
  guint n_trims, n_overshoots; /* such steps in a row */
  gboolean is_adjusting, is_jump_unconfirmed, was_at_rest, was_brightened;
  gdouble error; /* how much brighter frames should be, smoothed */
  gdouble last_error, stepped_error;
  gdouble noise; /* of the error, from frame to frame */
} McAgc;

/* The gain's codes from unity up. What was learnt stays unless they have
 * changed. */
void mc_agc_set_gain_range (McAgc *agc, McControlRange range, gint64 code);
/* Takes a gain law and delays that were measured before. The law counts if
 * its codes are the sensor's, and a delay unless it is negative. */
void mc_agc_preset (McAgc *agc, const McGainKnot *knots, guint n_knots,
    const gint delays[MC_N_CONTROLS]);
/* For when the next frames show another view. is_processed tells that they have
 * passed an ISP. */
void mc_agc_restart (McAgc *agc, gboolean is_processed);
/* For when someone else changes the controls from that setting. */
void mc_agc_note_change (McAgc *agc, McExposure before);

/* Takes one frame, with or without its statistics. TRUE if next is to be
 * written. */
gboolean mc_agc_update (McAgc *agc, const McStatistics *frame, gdouble black,
    const McFrameControls *controls, const McExposureLimits *limits,
    McExposure *next);
/* Whether it has yet to find the code of a fixed gain. */
gboolean mc_agc_seeks_gain (const McAgc *agc, gdouble fixed_gain);
/* The code that comes nearest to a gain over unity, by what it knows. */
gint64 mc_agc_gain_code (const McAgc *agc, gint64 now, gdouble gain);
/* Whether frames would show a delay that is not yet known. */
gboolean mc_agc_is_learning (const McAgc *agc);
/* Whether it waits for nothing that the next frame would show. */
gboolean mc_agc_is_at_rest (const McAgc *agc, gboolean runs_loop);
/* A code's gain over unity, or 0 if frames have not shown it. */
gdouble mc_agc_gain (const McAgc *agc, gint64 code);
