/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Turns gains, matrices and curves into fixed point. */
#include "coefficients.h"

#include <math.h>
#include "isp/color.h"

static gdouble
encode (McColor color, gdouble linear)
{
  return 255 * mc_color_apply_curve (color, linear);
}

static gdouble
sag_between (McColor color, gdouble start, gdouble end)
{
  return encode (color, (start + end) / 2) -
      (encode (color, start) + encode (color, end)) / 2;
}

/* Chords sag below the curve, so their ends are raised by about half of that.
 */
static void
init_curve (McCoefficients *coefficients, McColor color)
{
  static const gdouble ends[MC_CURVE_SEGMENTS + 2] = { 0, 32, 64, 96, 128, 256,
    384, 512, 1024, 1536, 2048, 3072, 4096, 5120, 6144, 7168, 8192, 9216 };
  guint8 knot = 0;

  for (guint i = 0; i < MC_CURVE_SEGMENTS; i++) {
    gdouble start = ends[i] / MC_MATRIX_ONE, end = ends[i + 1] / MC_MATRIX_ONE;
    gdouble sag = sag_between (color, start, end) +
        sag_between (color, end, ends[i + 2] / MC_MATRIX_ONE);

    coefficients->knots[i] = knot;
    knot = (guint8) lround (MIN (encode (color, end) + sag / 3, 255));
    coefficients->rises[i] = (guint8) (knot - coefficients->knots[i]);
  }
}

void
mc_coefficients_init (McCoefficients *coefficients, const McImageFormat *format)
{
  gdouble yuv[9];
  guint offsets[3];

  init_curve (coefficients, format->color);
  mc_color_yuv_matrix (format->color, yuv, offsets);
  mc_matrix_quantize_row (coefficients->luma, yuv, 16384);
  mc_matrix_quantize_row (coefficients->cb, yuv + 3, 16384);
  mc_matrix_quantize_row (coefficients->cr, yuv + 6, 16384);
  coefficients->luma_offset = (guint8) offsets[0];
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

void
mc_coefficients_update (McCoefficients *coefficients, const McIspParams *params,
    const McRawFormat *raw, const McImageFormat *format)
{

  guint black = MIN (params->black, mc_raw_white (raw) - 64);
  gdouble weakest = 1, matrix[9], steepest = 0;

  mc_color_adapt_matrix (format->color,
      raw->is_grey ? mc_identity_matrix : params->matrix, matrix);

  coefficients->black = (guint16) black;
  for (gsize row = 0; row < 3; row++) {
    gdouble gain = raw->is_grey ? 1 : params->gains[row];

    weakest = MIN (weakest, gain);
    coefficients->gains[row] =
        split_gain (gain * MC_LINEAR_ONE / ((mc_raw_white (raw) - black) >> 1));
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
}
