/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Turns gains, matrices and curves into fixed point. */
#include "coefficients.h"

#include <math.h>
#include "isp/color.h"

/* Of the curve, in codes for all of the light. */
#define MID_GREY_SLOPE 305.0
/* A pixel is hot this far above its neighbours: of white, and of the noise. */
#define LEAST_DEFECT 0.02
#define DEFECT_DEVIATIONS 2
/* Over what noise alone gives: where blending starts to yield, and where it
 * has. Both are lower in a view that moves, where faint motion is likely. */
#define STILL_MOTION 1.3
#define FULL_MOTION 2.6
#define MOVING_CAUTION 0.26
/* In deviations: what is taken for noise. Luma keeps most of it, and with that
 * its faint detail. */
#define LUMA_NOISE 1.15
#define LUMA_NOISE_KEPT 0.8
#define FINE_CHROMA_NOISE 1.8
#define COARSE_CHROMA_NOISE 0.5
#define DETAIL_GAIN 1.5

static gdouble
encode (McColor color, McIspTone tone, gdouble linear)
{
  return 255 * mc_color_apply_tone (color, tone, linear);
}

static gdouble
sag_between (McColor color, McIspTone tone, gdouble start, gdouble end)
{
  return encode (color, tone, (start + end) / 2) -
      (encode (color, tone, start) + encode (color, tone, end)) / 2;
}

/* Chords sag below the curve, so their ends are raised by about half of that.
 */
void
mc_coefficients_set_curve (
    McCoefficients *coefficients, McColor color, McIspTone tone)
{
  static const gdouble ends[MC_CURVE_SEGMENTS + 2] = { 0, 32, 64, 96, 128, 256,
    384, 512, 1024, 1536, 2048, 3072, 4096, 5120, 6144, 7168, 8192, 9216 };
  guint8 knot = (guint8) lround (encode (color, tone, 0));

  for (guint i = 0; i < MC_CURVE_SEGMENTS; i++) {
    gdouble start = ends[i] / MC_MATRIX_ONE, end = ends[i + 1] / MC_MATRIX_ONE;
    gdouble sag = sag_between (color, tone, start, end) +
        sag_between (color, tone, end, ends[i + 2] / MC_MATRIX_ONE);

    coefficients->knots[i] = knot;
    knot = (guint8) lround (
        CLAMP (encode (color, tone, end) + sag / 3, knot, 255));
    coefficients->rises[i] = (guint8) (knot - coefficients->knots[i]);
  }
}

void
mc_coefficients_init (McCoefficients *coefficients, const McImageFormat *format)
{
  gdouble yuv[9], rgb[9];
  const guint places[] = { 2, 4, 5, 7 };
  guint offsets[3];

  mc_coefficients_set_curve (coefficients, format->color, (McIspTone){ 0 });
  mc_color_yuv_matrix (format->color, yuv, offsets);
  mc_matrix_quantize_row (coefficients->luma, yuv, 16384);
  mc_matrix_quantize_row (coefficients->cb, yuv + 3, 16384);
  mc_matrix_quantize_row (coefficients->cr, yuv + 6, 16384);
  coefficients->luma_offset = (guint8) offsets[0];
  mc_matrix_invert (yuv, rgb);
  for (guint i = 0; i < G_N_ELEMENTS (places); i++)
    coefficients->rgb[i] =
        (gint16) MIN (lround (rgb[places[i]] * 16384), G_MAXINT16);
}

static McGain
split_gain (gdouble factor)
{
  gint boost = 1;

  while (factor >= boost && boost < 16384)
    boost *= 2;
  return (McGain){ (gint16) (G_MAXINT16 / boost), (gint16) boost,
    (gint16) MIN (ceil (factor / boost * 32768), G_MAXINT16) };
}

static gint16
to_word (gdouble value)
{
  return (gint16) lround (CLAMP (value, 0, G_MAXINT16));
}

/* The deviation at mid grey of a sum of the picture's channels, in the units of
 * McYuvRows. The weights are in 16384ths. */
static gdouble
find_deviation (const gint16 weights[3], const gdouble matrix[9],
    const gdouble deviations[3])
{
  gdouble variance = 0;

  for (gsize channel = 0; channel < 3; channel++) {
    gdouble weight = 0;

    for (gsize row = 0; row < 3; row++)
      weight += weights[row] / 16384.0 * matrix[3 * row + channel];
    variance += pow (weight * deviations[channel], 2);
  }
  return sqrt (variance) * MID_GREY_SLOPE * (1 << MC_YUV_BITS);
}

/* shrinking is the raw pixels for one of the picture, along a side. */
static void
update_filters (McCoefficients *coefficients, const McIspParams *params,
    const gdouble matrix[9], gboolean is_grey, gdouble shrinking)
{
  const McIspFilters *filters = &params->filters;
  McFilterCoefficients *with = &coefficients->filters;
  gdouble deviations[3], luma, chroma, motion;

  for (guint channel = 0; channel < 3; channel++)
    deviations[channel] =
        mc_isp_noise_at_mid_grey (params, is_grey ? MC_GREEN : channel);
  with->defect_margin = to_word (MC_LINEAR_ONE *
      MIN (LEAST_DEFECT + DEFECT_DEVIATIONS * deviations[MC_GREEN], 1));

  luma = (is_grey ? deviations[MC_GREEN] * MID_GREY_SLOPE * (1 << MC_YUV_BITS)
                  : find_deviation (coefficients->luma, matrix, deviations)) /
      shrinking;
  chroma = is_grey
      ? 0
      : (find_deviation (coefficients->cb, matrix, deviations) +
            find_deviation (coefficients->cr, matrix, deviations)) /
          2 / shrinking;

  /* What find_motion () makes of noise alone. */
  motion = MIN (0.5 * luma + 0.3 * chroma, 1000) *
      (1 - MOVING_CAUTION * filters->motion);
  with->still_motion = to_word (STILL_MOTION * motion);
  with->full_motion = to_word (FULL_MOTION * motion + 1);
  with->motion_slope =
      (gint16) (G_MAXINT16 / (with->full_motion - with->still_motion));

  with->luma_noise = to_word (4 * LUMA_NOISE * luma);
  with->chroma_noise[0] = to_word (4 * FINE_CHROMA_NOISE * chroma);
  with->chroma_noise[1] = to_word (4 * COARSE_CHROMA_NOISE * chroma);
  with->noise_kept =
      to_word (32768 * (filters->is_spatial ? LUMA_NOISE_KEPT : 1));
  with->detail_gain = to_word (4096 * (1 + DETAIL_GAIN * filters->sharpness));
}

void
mc_coefficients_update (McCoefficients *coefficients, const McIspParams *params,
    const McRawFormat *raw, const McImageFormat *format, McRect window)
{
  const McShadingTable *shading = params->shading;

  guint black = MIN (params->black, mc_raw_white (raw) - 64);
  gdouble weakest = 1, matrix[9], steepest = 0;

  mc_color_adapt_matrix (format->color,
      raw->is_grey ? mc_identity_matrix : params->matrix, matrix);

  coefficients->black = (guint16) black;
  for (gsize row = 0; row < 3; row++) {
    gsize channel = raw->is_grey ? MC_GREEN : row;
    gdouble gain = params->gains[channel];

    weakest = MIN (weakest, gain * (shading ? shading->least[channel] : 1));
    coefficients->gains[row] =
        split_gain (gain * (shading ? shading->most : 1) * MC_LINEAR_ONE /
            ((mc_raw_white (raw) - black) >> 1));
  }
  for (gsize i = 0; i < 9; i++) {
    matrix[i] = CLAMP (matrix[i], -MC_MAX_MATRIX, MC_MAX_MATRIX);
    steepest = MAX (steepest, fabs (matrix[i]));
  }
  coefficients->is_matrix_steep = steepest > 1.999;
  for (gsize row = 0; row < 3; row++)
    mc_matrix_quantize_row (coefficients->matrix[row], matrix + 3 * row,
        coefficients->is_matrix_steep ? MC_MATRIX_ONE : 2 * MC_MATRIX_ONE);
  /* A channel with a gain below 1 saturates early, and the others must too. */
  coefficients->ceiling = (gint16) (weakest * MC_LINEAR_ONE);
  update_filters (coefficients, params, matrix, raw->is_grey,
      sqrt ((gdouble) mc_size_area (mc_rect_size (window)) /
          (gdouble) mc_size_area (format->size)));
}
