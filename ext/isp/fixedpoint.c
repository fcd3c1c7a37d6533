/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Shares the gains out between the stages, and rounds. */
#include "fixedpoint.h"

#include <math.h>

/* As in the CPU's back end, so that the rest can be stretched to white. */
#define MOST_BLACK 0.999

gdouble
mc_fixed_point_value (McFixedPoint format, gint64 code, gdouble absent)
{
  return format.one ? (gdouble) code / format.one : absent;
}

static guint32
round_unsigned (McFixedPoint format, gdouble value)
{
  return (guint32) lround (CLAMP (value * format.one, 0, format.most));
}

/* The share of a value that fits. Rounding a row may add a code to it. */
static gdouble
reach_of (McFixedPoint format, gdouble value)
{
  return MIN ((format.most - 1.0) / MAX (fabs (value) * format.one, 1), 1);
}

/* The factor of all three gains that is left to the matrix. The rest must take
 * each channel to the clip, or highlights would be tinted. */
static gdouble
find_common_gain (const gdouble gains[3], gdouble most_gain, gdouble pedestal)
{
  gdouble weakest = MIN (MIN (gains[MC_RED], gains[MC_BLUE]), gains[MC_GREEN]),
          strongest =
              MAX (MAX (gains[MC_RED], gains[MC_BLUE]), gains[MC_GREEN]);

  return CLAMP (strongest / most_gain, MIN (weakest, 1), weakest) +
      strongest * pedestal;
}

static void
quantize_matrix (McIspCodes *codes, const gdouble matrix[9], gdouble pedestal,
    const McIspPrecision *precision)
{
  gdouble offsets[3] = { 0 };

  for (guint i = 0; i < 9; i++) {
    offsets[i / 3] -= matrix[i] * pedestal *
        mc_fixed_point_value (precision->gains, codes->gains[i % 3], 1);
    codes->reach = MIN (codes->reach, reach_of (precision->matrix, matrix[i]));
  }
  for (guint row = 0; pedestal > 0 && row < 3; row++)
    codes->reach =
        MIN (codes->reach, reach_of (precision->offsets, offsets[row]));
  for (gsize row = 0; row < 3; row++) {
    mc_matrix_quantize_row (codes->matrix + 3 * row, matrix + 3 * row,
        codes->reach * precision->matrix.one);
    codes->offsets[row] =
        (gint16) lround (offsets[row] * codes->reach * precision->offsets.one);
  }
}

/* What is beyond reach stays dark, and keeps its colour. */
static void
quantize_shading (
    McIspCodes *codes, const McShadingTable *table, McFixedPoint format)
{
  codes->has_shading = TRUE;
  for (guint node = 0; node < MC_GRID_NODES; node++) {
    gdouble gains[3], reach = 1;

    for (guint channel = 0; channel < 3; channel++) {
      gains[channel] =
          table->gains[channel].nodes[node] / table->least[channel];
      reach = MIN (reach, reach_of (format, gains[channel]));
    }
    for (guint channel = 0; channel < 3; channel++)
      codes->shading[channel][node] =
          (guint16) round_unsigned (format, gains[channel] * reach);
  }
}

static void
quantize_filters (McIspCodes *codes, const McIspParams *params)
{
  gdouble noise = MAX (1024 * mc_isp_noise_at_mid_grey (params, MC_GREEN), 1);

  codes->mends_defects = params->filters.mends_defects;
  if (params->filters.is_spatial)
    codes->noise =
        (guint8) lround (MIN (exp2 (round (2 * log2 (noise)) / 2), G_MAXUINT8));
  codes->sharpness = (guint8) lround (8 * params->filters.sharpness);
}

McIspCodes
mc_isp_quantize (
    const McIspParams *params, McColor color, const McIspPrecision *precision)
{
  gdouble black = MIN (params->black / 65536.0, MOST_BLACK), gains[3],
          matrix[9], common,
          most_gain =
              mc_fixed_point_value (precision->gains, precision->gains.most, 1);
  McIspCodes codes = { round_unsigned (precision->black, black), .reach = 1,
    .tone = params->tone };
  /* What the offsets have to take off. */
  gdouble pedestal =
      !precision->black.one && precision->offsets.one ? black : 0;

  /* Shading would multiply a pedestal that is still there. */
  if (params->shading && precision->shading.one && precision->black.one)
    quantize_shading (&codes, params->shading, precision->shading);
  quantize_filters (&codes, params);
  for (guint channel = 0; channel < 3; channel++)
    gains[channel] = params->gains[channel] / (1 - black) *
        (codes.has_shading ? params->shading->least[channel] : 1);
  if (!precision->matrix.one) {
    for (guint channel = 0; channel < 3; channel++)
      codes.reach = MIN (codes.reach, most_gain / gains[channel]);
    for (guint channel = 0; channel < 3; channel++)
      codes.gains[channel] = (guint16) round_unsigned (
          precision->gains, gains[channel] * codes.reach);
    return codes;
  }

  common = find_common_gain (gains, most_gain, pedestal);
  mc_color_adapt_matrix (color, params->matrix, matrix);
  for (guint channel = 0; channel < 3; channel++) {
    codes.gains[channel] = (guint16) MAX (
        round_unsigned (precision->gains, gains[channel] / common), 1);
    for (guint row = 0; row < 3; row++)
      matrix[3 * row + channel] *= gains[channel] /
          mc_fixed_point_value (precision->gains, codes.gains[channel], 1);
  }
  quantize_matrix (&codes, matrix, pedestal, precision);
  return codes;
}
