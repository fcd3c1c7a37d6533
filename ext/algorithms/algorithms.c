/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Joins the algorithms to each other, to the tuning and to the user's controls.
 */
#include "algorithms.h"

#include <math.h>
#include <string.h>

/* Of a usual sensor at its least gain, where frames cannot tell. */
#define USUAL_NOISE 0.0002
#define USUAL_SHARPNESS 1.0
/* A change of the light that is worth another shading table. */
#define LEAST_MIRED_CHANGE 4.0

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
  algorithms->shading_gain = 1;
  return algorithms;
}

void
mc_algorithms_restart (McAlgorithms *algorithms, gboolean is_processed)
{
  algorithms->is_processed = is_processed;
  mc_black_level_restart (&algorithms->raw_black);
  mc_black_level_restart (&algorithms->processed_black);
  mc_agc_restart (&algorithms->agc, is_processed);
  if (algorithms->af.state == MC_FOCUS_SCANNING)
    mc_af_start (&algorithms->af, algorithms->af.position);
}

void
mc_algorithms_hurry (McAlgorithms *algorithms)
{
  algorithms->has_raw_frame = FALSE;
  mc_awb_hurry (&algorithms->awb);
  mc_af_stop (&algorithms->af);
}

gboolean
mc_algorithms_are_at_rest (const McAlgorithms *algorithms, gboolean runs_loop)
{
  return !(algorithms->is_balancing && mc_awb_is_moving (&algorithms->awb)) &&
      mc_af_is_at_rest (&algorithms->af) &&
      mc_agc_is_at_rest (&algorithms->agc, runs_loop);
}

gboolean
mc_algorithms_lack_black (const McAlgorithms *algorithms)
{
  return !mc_black_level_is_known (&algorithms->raw_black) &&
      !(algorithms->has_tuning && algorithms->tuning.black >= 0);
}

gboolean
mc_isp_controls_have_gains (const McIspControls *controls)
{
  return controls->red_gain > 0 && controls->blue_gain > 0;
}

gboolean
mc_isp_controls_need_noise (const McIspControls *controls)
{
  return controls->denoise != MC_DENOISE_OFF || controls->sharpness != 0;
}

McIspControls
mc_isp_controls_resolve (McIspControls controls, gboolean names_tuning)
{
  if (controls.black < 0 || !mc_isp_controls_have_gains (&controls) ||
      !controls.has_matrix)
    return controls;
  if (controls.denoise == MC_DENOISE_AUTO)
    controls.denoise = MC_DENOISE_OFF;
  controls.sharpness = MAX (controls.sharpness, 0);
  if (!names_tuning)
    controls.lens_shading = MAX (controls.lens_shading, 0);
  return controls;
}

gboolean
mc_isp_controls_are_complete (const McIspControls *controls)
{
  return controls->black >= 0 && mc_isp_controls_have_gains (controls) &&
      !mc_isp_controls_need_noise (controls) && controls->lens_shading == 0;
}

static gboolean
has_tuned_shading (const McAlgorithms *algorithms)
{
  return algorithms->has_tuning && algorithms->tuning.has_shading;
}

static McChroma
light_of (const McAlgorithms *algorithms, const McIspControls *controls)
{
  const McChroma *found = &algorithms->awb.light;

  return (McChroma){ controls->red_gain > 0 ? -log (controls->red_gain)
                                            : found->red,
    controls->blue_gain > 0 ? -log (controls->blue_gain) : found->blue };
}

static void
take_tuned_shading (
    McAlgorithms *algorithms, McChroma light, gdouble least_change)
{
  gdouble mired = mc_tuning_find_mired (&algorithms->tuning, light);

  if (fabs (mired - algorithms->lens_mired) < least_change)
    return;
  algorithms->lens_mired = mired;
  mc_tuning_find_shading (&algorithms->tuning, mired, &algorithms->lens);
}

void
mc_algorithms_set_tuning (McAlgorithms *algorithms, const McTuning *tuning)
{
  if (!tuning && !algorithms->has_tuning)
    return;
  if ((algorithms->has_tuning = tuning != NULL)) {
    algorithms->tuning = *tuning;
    mc_agc_preset (
        &algorithms->agc, tuning->gains, tuning->n_gains, tuning->delays);
  }
  if (has_tuned_shading (algorithms))
    take_tuned_shading (algorithms, algorithms->awb.light, 0);
  else
    mc_shading_fit_describe (&algorithms->shading_fit, &algorithms->lens);
}

/* Of 65536, or -1 if it is left to the frames. */
static gint
given_black (const McAlgorithms *algorithms, const McIspControls *controls)
{
  return controls->black < 0 && algorithms->has_tuning
      ? algorithms->tuning.black
      : controls->black;
}

static guint
black_of (const McAlgorithms *algorithms, const McIspControls *controls)
{
  return given_black (algorithms, controls) >= 0
      ? (guint) given_black (algorithms, controls)
      : (guint) lround (algorithms->raw_black.level * 65536);
}

/* NULL if the frame is not corrected. */
static const McZoneGains *
follow_shading (McAlgorithms *algorithms, const McStatistics *frame,
    const McIspControls *controls, gdouble black)
{
  const McShadingTable *table;
  gdouble plain = 0, corrected = 0;

  if (controls->lens_shading == 0 || !frame->n_columns ||
      !(frame->view.aspect > 0))
    return NULL;
  if (!has_tuned_shading (algorithms))
    mc_shading_fit_update (&algorithms->shading_fit, frame,
        &algorithms->pattern, black, &algorithms->lens);
  if (!(table = mc_shading_correct (&algorithms->lens, frame->view.region,
            controls->lens_shading, &algorithms->zones_correction)))
    return NULL;

  mc_zone_gains_update (&algorithms->zone_gains, table, frame);
  for (guint i = 0; i < frame->n_zones; i++) {
    gdouble light =
        MAX (frame->zones[i].levels[MC_GREEN] - black, MC_DARKEST_LIGHT);

    if (!mc_statistics_zone_is_in (frame, i, algorithms->metered))
      continue;
    plain += light;
    corrected += light * algorithms->zone_gains.gains[i][MC_GREEN];
  }
  algorithms->shading_gain = corrected / plain;
  return &algorithms->zone_gains;
}

void
mc_algorithms_take_frame (McAlgorithms *algorithms, const McStatistics *frame,
    const McIspControls *controls, gboolean balances)
{
  McAwbInput input = { frame, &algorithms->pattern };

  algorithms->shading_gain = 1;
  if (algorithms->is_processed) {
    mc_black_level_update (&algorithms->processed_black, frame);
    algorithms->black = algorithms->metering_black =
        algorithms->processed_black.level;
    mc_pattern_take (&algorithms->pattern, frame, algorithms->metering_black);
    return;
  }

  algorithms->has_raw_frame = TRUE;
  mc_black_level_update (&algorithms->raw_black, frame);
  algorithms->black = input.black = black_of (algorithms, controls) / 65536.0;
  algorithms->metering_black = given_black (algorithms, controls) >= 0
      ? input.black
      : mc_black_level_suspect (&algorithms->raw_black);
  mc_pattern_take (&algorithms->pattern, frame, input.black);
  mc_noise_update (&algorithms->noise, frame, input.black);
  input.shading = follow_shading (algorithms, frame, controls, input.black);
  if (algorithms->has_tuning && algorithms->tuning.curve.lights.count)
    input.curve = &algorithms->tuning.curve;
  algorithms->is_balancing = balances &&
      (controls->white_balance != MC_WHITE_BALANCE_OFF ||
          !algorithms->has_shown_white);
  if (algorithms->is_balancing)
    mc_awb_update (&algorithms->awb, &input);
  if (has_tuned_shading (algorithms))
    take_tuned_shading (
        algorithms, light_of (algorithms, controls), LEAST_MIRED_CHANGE);
}

/* Fine detail in motion passes for noise, so a tuning bounds what is measured.
 */
static gdouble
noise_of (const McAlgorithms *algorithms, gdouble gain)
{
  gdouble measured = algorithms->noise.variance,
          tuned = algorithms->has_tuning ? algorithms->tuning.noise : 0;

  if (!algorithms->noise.n_zones)
    return (tuned > 0 ? tuned : USUAL_NOISE) * MAX (gain, 1);
  return tuned > 0 && gain > 0 ? MIN (measured, 2 * tuned * gain) : measured;
}

static gint
balance_of (const McIspControls *controls, McBalanceChannel channel)
{
  return CLAMP (controls->balance[channel], -MC_MOST_BALANCE, MC_MOST_BALANCE);
}

/* Scales and turns the colour differences, which keeps each luminance. */
static void
adjust_colors (const McIspControls *controls, gdouble matrix[9])
{
  static const gdouble weights[3] = { 0.2126, 0.7152, 0.0722 };
  const gdouble blue_span = 2 * (1 - weights[MC_BLUE]),
                red_span = 2 * (1 - weights[MC_RED]);
  gdouble saturation = 1 +
      (gdouble) balance_of (controls, MC_SATURATION) / MC_MOST_BALANCE,
          angle = G_PI * balance_of (controls, MC_HUE) / MC_MOST_BALANCE;

  for (guint column = 0; column < 3; column++) {
    gdouble *red = &matrix[column], *green = red + 3, *blue = red + 6;
    gdouble luminance = weights[MC_RED] * *red + weights[MC_GREEN] * *green +
        weights[MC_BLUE] * *blue,
            cb = saturation * (*blue - luminance) / blue_span,
            cr = saturation * (*red - luminance) / red_span;

    *blue = luminance + (cb * cos (angle) - cr * sin (angle)) * blue_span;
    *red = luminance + (cb * sin (angle) + cr * cos (angle)) * red_span;
    *green = (luminance - weights[MC_RED] * *red - weights[MC_BLUE] * *blue) /
        weights[MC_GREEN];
  }
}

McIspParams
mc_algorithms_params (const McAlgorithms *algorithms,
    const McIspControls *controls, McIspTarget target)
{
  McChroma light = light_of (algorithms, controls);
  McIspParams params = { black_of (algorithms, controls),
    { controls->red_gain > 0 ? controls->red_gain : exp (-light.red), 1,
        controls->blue_gain > 0 ? controls->blue_gain : exp (-light.blue) },
    .filters = { controls->denoise != MC_DENOISE_OFF,
        controls->denoise != MC_DENOISE_OFF,
        controls->denoise == MC_DENOISE_AUTO ||
            controls->denoise == MC_DENOISE_TEMPORAL,
        controls->sharpness < 0 ? USUAL_SHARPNESS : controls->sharpness,
        noise_of (algorithms, target.gain), algorithms->noise.motion } };
  gdouble weakest = 1;

  if (target.correction)
    params.shading = mc_shading_correct (&algorithms->lens, target.region,
        controls->lens_shading, target.correction);
  for (guint channel = 0; channel < 3; channel++)
    weakest = MIN (weakest,
        params.gains[channel] *
            (params.shading ? params.shading->least[channel] : 1));
  for (guint channel = 0; target.may_brighten &&
       !mc_isp_controls_have_gains (controls) && channel < 3;
       channel++)
    params.gains[channel] /= weakest;

  if (controls->has_matrix || !algorithms->has_tuning ||
      !mc_tuning_find_matrix (&algorithms->tuning,
          mc_tuning_find_mired (&algorithms->tuning, light), params.matrix))
    memcpy (params.matrix,
        controls->has_matrix ? controls->matrix : mc_generic_matrix,
        sizeof params.matrix);
  if (controls->balance[MC_SATURATION] || controls->balance[MC_HUE])
    adjust_colors (controls, params.matrix);
  params.tone = (McIspTone){ balance_of (controls, MC_BRIGHTNESS),
    balance_of (controls, MC_CONTRAST) };
  return params;
}
