/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Joins the black level and the white balance to the user's controls. */
#include "algorithms.h"

#include <math.h>
#include <string.h>

/* The mean of 13 sensors' matrices at 5000 K from Raspberry Pi's tuning files,
 * with rows that add up to 1. */
const gdouble mc_generic_matrix[9] = { 1.79, -0.52, -0.27, -0.41, 1.90, -0.49,
  -0.05, -0.63, 1.68 };

McAlgorithms *
mc_algorithms_new (void)
{
  McAlgorithms *algorithms = g_new0 (McAlgorithms, 1);

  mc_black_level_init (&algorithms->raw_black, MC_USUAL_BLACK);
  mc_black_level_init (&algorithms->processed_black, 0);
  return algorithms;
}

void
mc_algorithms_restart (McAlgorithms *algorithms, gboolean is_processed)
{
  algorithms->is_processed = is_processed;
  mc_black_level_restart (&algorithms->raw_black);
  mc_black_level_restart (&algorithms->processed_black);
  mc_agc_restart (&algorithms->agc, is_processed);
}

void
mc_algorithms_hurry (McAlgorithms *algorithms)
{
  algorithms->has_raw_frame = FALSE;
  mc_awb_hurry (&algorithms->awb);
}

gboolean
mc_algorithms_are_at_rest (const McAlgorithms *algorithms, gboolean runs_loop)
{
  return !mc_awb_is_moving (&algorithms->awb) &&
      mc_agc_is_at_rest (&algorithms->agc, runs_loop);
}

gboolean
mc_algorithms_lack_black (const McAlgorithms *algorithms)
{
  return !mc_black_level_is_known (&algorithms->raw_black);
}

gboolean
mc_isp_controls_have_gains (const McIspControls *controls)
{
  return controls->red_gain > 0 && controls->blue_gain > 0;
}

gboolean
mc_isp_controls_are_complete (const McIspControls *controls)
{
  return controls->black >= 0 && mc_isp_controls_have_gains (controls);
}

static guint
black_of (const McAlgorithms *algorithms, const McIspControls *controls)
{
  return controls->black >= 0
      ? (guint) controls->black
      : (guint) lround (algorithms->raw_black.level * 65536);
}

void
mc_algorithms_take_frame (McAlgorithms *algorithms, const McStatistics *frame,
    const McIspControls *controls, gboolean balances)
{
  if (algorithms->is_processed) {
    mc_black_level_update (&algorithms->processed_black, frame);
    algorithms->metering_black = algorithms->processed_black.level;
    return;
  }

  algorithms->has_raw_frame = TRUE;
  mc_black_level_update (&algorithms->raw_black, frame);
  algorithms->metering_black = controls->black >= 0
      ? controls->black / 65536.0
      : mc_black_level_suspect (&algorithms->raw_black);
  if (balances)
    mc_awb_update (
        &algorithms->awb, frame, black_of (algorithms, controls) / 65536.0);
}

McIspParams
mc_algorithms_params (const McAlgorithms *algorithms,
    const McIspControls *controls, gboolean may_brighten)
{
  const McChroma *light = &algorithms->awb.light;
  McIspParams params = { black_of (algorithms, controls),
    { controls->red_gain > 0 ? controls->red_gain : exp (-light->red), 1,
        controls->blue_gain > 0 ? controls->blue_gain : exp (-light->blue) } };
  gdouble weakest = MIN (MIN (params.gains[MC_RED], params.gains[MC_BLUE]), 1);

  for (guint channel = 0;
       may_brighten && !mc_isp_controls_have_gains (controls) && channel < 3;
       channel++)
    params.gains[channel] /= weakest;
  memcpy (params.matrix,
      controls->has_matrix ? controls->matrix : mc_generic_matrix,
      sizeof params.matrix);
  return params;
}
