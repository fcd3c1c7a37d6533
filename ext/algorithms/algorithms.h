/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The algorithms of one sensor, with all that they have learnt. Statistics go
 * in, and parameters come out. They know no device and no ISP. */
#pragma once

#include "agc.h"
#include "awb.h"
#include "blacklevel.h"
#include "params.h"

typedef struct
{
  McAgc agc;
  gboolean has_raw_frame; /* so that the parameters are more than a guess */
  gdouble metering_black; /* of the last frame, from 0 to 1 */

  /*< private >*/
  gboolean is_processed;
  McBlackLevel raw_black, processed_black;
  McAwb awb;
} McAlgorithms;

/* For a sensor of which nothing is known. */
extern const gdouble mc_generic_matrix[9];

/* Freed with g_free (). */
McAlgorithms *mc_algorithms_new (void);
/* For when the next frames show another view. is_processed tells that they have
 * passed an ISP. */
void mc_algorithms_restart (McAlgorithms *algorithms, gboolean is_processed);
/* For when the light may have changed unseen. */
void mc_algorithms_hurry (McAlgorithms *algorithms);

/* Follows the black level and, with balances, the white. The exposure is left
 * to mc_agc_update (). */
void mc_algorithms_take_frame (McAlgorithms *algorithms,
    const McStatistics *frame, const McIspControls *controls,
    gboolean balances);
/* With may_brighten, no gain is left below 1, so that highlights reach white.
 */
McIspParams mc_algorithms_params (const McAlgorithms *algorithms,
    const McIspControls *controls, gboolean may_brighten);

/* Whether they only watch for a change. runs_loop tells that auto-exposure is
 * at work. */
gboolean mc_algorithms_are_at_rest (
    const McAlgorithms *algorithms, gboolean runs_loop);
/* Whether the black level of raw frames is still a guess. */
gboolean mc_algorithms_lack_black (const McAlgorithms *algorithms);

gboolean mc_isp_controls_have_gains (const McIspControls *controls);
/* Whether they leave nothing to the algorithms. */
gboolean mc_isp_controls_are_complete (const McIspControls *controls);
