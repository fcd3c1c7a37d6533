/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The algorithms of one sensor, with all that they have learnt. Statistics go
 * in, and parameters come out. They know no device and no ISP. */
#pragma once

#include "af.h"
#include "agc.h"
#include "awb.h"
#include "blacklevel.h"
#include "noise.h"
#include "shadingfit.h"
#include "tuning/tuning.h"

typedef struct
{
  McAgc agc;
  McAf af;
  gboolean has_raw_frame; /* so that the parameters are more than a guess */
  gdouble black, metering_black; /* of the last frame, from 0 to 1 */

  gdouble shading_gain; /* by which its correction brightens that frame */
  McPattern pattern; /* of that frame */
  McRegion metered; /* of the frames: what the exposure is for; zeros for all */
  gboolean has_shown_white; /* in a picture, so that there is one to hold */

  /*< private >*/
  gboolean is_processed, is_balancing;
  McBlackLevel raw_black, processed_black;
  McAwb awb;
  McNoise noise;
  McShadingFit shading_fit;
  McLensShading lens;
  McShadingCorrection zones_correction;
  McZoneGains zone_gains;
  gboolean has_tuning;
  gdouble lens_mired; /* that the tuning's shading was taken for */
  McTuning tuning;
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

/* It is copied. NULL goes back to what has been learnt. */
void mc_algorithms_set_tuning (
    McAlgorithms *algorithms, const McTuning *tuning);

/* Follows the black level, the noise, the shading and, with balances, the
 * white. The exposure is left to mc_agc_update (). */
void mc_algorithms_take_frame (McAlgorithms *algorithms,
    const McStatistics *frame, const McIspControls *controls,
    gboolean balances);

/* What parameters are made for. Starts as zeros, which ask for no shading. */
typedef struct
{
  /* No gain is left below 1, so that highlights reach white. */
  gboolean may_brighten;
  gdouble gain; /* of the sensor, or 0 if unknown */
  McRegion region; /* of the sensor, that the ISP is given */
  McShadingCorrection *correction; /* borrowed: where their table is kept */
} McIspTarget;

McIspParams mc_algorithms_params (const McAlgorithms *algorithms,
    const McIspControls *controls, McIspTarget target);

/* Whether they only watch for a change. runs_loop tells that auto-exposure is
 * at work. */
gboolean mc_algorithms_are_at_rest (
    const McAlgorithms *algorithms, gboolean runs_loop);
/* Whether the black level of raw frames is still a guess. */
gboolean mc_algorithms_lack_black (const McAlgorithms *algorithms);

gboolean mc_isp_controls_have_gains (const McIspControls *controls);
/* Whether a stage that they ask for follows the noise. */
gboolean mc_isp_controls_need_noise (const McIspControls *controls);
/* Whoever gives the black level, the gains and the matrix wants just those, so
 * this switches off what is left automatic. A tuning that is named still gives
 * its shading. */
McIspControls mc_isp_controls_resolve (
    McIspControls controls, gboolean names_tuning);
/* Whether they leave nothing to the algorithms. */
gboolean mc_isp_controls_are_complete (const McIspControls *controls);
