/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Turns gains, matrices and curves into fixed point. */
#include "coefficients.h"

#include <math.h>

static const gdouble identity[9] = { 1, 0, 0, 0, 1, 0, 0, 0, 1 };
/* From the primaries of BT.709 to those of SMPTE 170M. */
static const gdouble to_smpte170m[9] = { 1.0654, -0.0554, -0.0100, -0.0196,
  1.0363, -0.0167, 0.0016, 0.0044, 0.9940 };

static gdouble
encode (guint32 xfer_func, gdouble linear)
{
  if (xfer_func == V4L2_XFER_FUNC_709)
    return 255 *
        (linear < 0.018 ? 4.5 * linear : 1.099 * pow (linear, 0.45) - 0.099);
  return 255 *
      (linear <= 0.0031308 ? 12.92 * linear
                           : 1.055 * pow (linear, 1 / 2.4) - 0.055);
}

static gdouble
sag_between (guint32 xfer_func, gdouble start, gdouble end)
{
  return encode (xfer_func, (start + end) / 2) -
      (encode (xfer_func, start) + encode (xfer_func, end)) / 2;
}

/* Chords sag below the curve, so their ends are raised by about half of that.
 */
static void
init_curve (McCoefficients *coefficients, guint32 xfer_func)
{
  static const gdouble ends[MC_CURVE_SEGMENTS + 2] = { 0, 32, 64, 96, 128, 256,
    384, 512, 1024, 1536, 2048, 3072, 4096, 5120, 6144, 7168, 8192, 9216 };
  guint8 knot = 0;

  for (guint i = 0; i < MC_CURVE_SEGMENTS; i++) {
    gdouble start = ends[i] / MC_MATRIX_ONE, end = ends[i + 1] / MC_MATRIX_ONE;
    gdouble sag = sag_between (xfer_func, start, end) +
        sag_between (xfer_func, end, ends[i + 2] / MC_MATRIX_ONE);

    coefficients->knots[i] = knot;
    knot = (guint8) lround (MIN (encode (xfer_func, end) + sag / 3, 255));
    coefficients->rises[i] = (guint8) (knot - coefficients->knots[i]);
  }
}

/* Green takes what rounding leaves, so that grey stays grey. */
static void
quantize_row (
    gint16 row[3], gdouble red, gdouble green, gdouble blue, gdouble one)
{
  row[MC_RED] = (gint16) lround (red * one);
  row[MC_BLUE] = (gint16) lround (blue * one);
  row[MC_GREEN] = (gint16) CLAMP (
      lround ((red + green + blue) * one) - row[MC_RED] - row[MC_BLUE],
      -G_MAXINT16, G_MAXINT16);
}

void
mc_coefficients_init (McCoefficients *coefficients, const McImageFormat *format)
{
  gboolean is_601 = format->color.ycbcr_enc == V4L2_YCBCR_ENC_601,
           is_full = format->color.quantization == V4L2_QUANTIZATION_FULL_RANGE;
  gdouble red = is_601 ? 0.299 : 0.2126, blue = is_601 ? 0.114 : 0.0722,
          green = 1 - red - blue;
  gdouble chroma_one = 16384 * (is_full ? 1 : 224.0 / 255);

  init_curve (coefficients, format->color.xfer_func);
  quantize_row (coefficients->luma, red, green, blue,
      16384 * (is_full ? 1 : 219.0 / 255));
  quantize_row (
      coefficients->cb, -red, -green, 1 - blue, chroma_one / 2 / (1 - blue));
  quantize_row (
      coefficients->cr, 1 - red, -green, -blue, chroma_one / 2 / (1 - red));
  coefficients->luma_offset = is_full ? 0 : 16;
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
  const gdouble *matrix = raw->is_grey ? identity : params->matrix,
                *primaries =
                    format->color.colorspace == V4L2_COLORSPACE_SMPTE170M
      ? to_smpte170m
      : identity;
  guint black = MIN (params->black, mc_raw_white (raw) - 64);
  gdouble weakest = 1, product[3][3] = { { 0 } }, steepest = 0;

  coefficients->black = (guint16) black;
  for (gsize row = 0; row < 3; row++) {
    gdouble gain = raw->is_grey ? 1 : params->gains[row];

    weakest = MIN (weakest, gain);
    coefficients->gains[row] =
        split_gain (gain * MC_LINEAR_ONE / ((mc_raw_white (raw) - black) >> 1));
    for (gsize i = 0; i < 9; i++)
      product[row][i % 3] += primaries[3 * row + i / 3] * matrix[i];
    for (gsize i = 0; i < 3; i++) {
      product[row][i] = CLAMP (product[row][i], -MC_MAX_MATRIX, MC_MAX_MATRIX);
      steepest = MAX (steepest, fabs (product[row][i]));
    }
  }
  coefficients->is_matrix_steep = steepest > 1.999;
  for (gsize row = 0; row < 3; row++)
    quantize_row (coefficients->matrix[row], product[row][0], product[row][1],
        product[row][2],
        coefficients->is_matrix_steep ? MC_MATRIX_ONE : 2 * MC_MATRIX_ONE);
  /* A channel with a gain below 1 saturates early, and the others must too. */
  coefficients->ceiling = (gint16) (weakest * MC_LINEAR_ONE);
}
