/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Undoes the encoding, the curve, the matrix, the gains and the black level. */
#include "inverse.h"

#include <math.h>

#define SAMPLES_PER_ZONE 4U
#define PIXELS_PER_SAMPLE 4U
#define N_ZONES (MC_THUMBNAIL_ROWS * MC_THUMBNAIL_COLUMNS)
/* Of the table that undoes the curve. Means of pixels have more than 8 bits. */
#define N_STEPS 1024U
/* Rounding in Y'CbCr moves a channel by a code or two. */
#define CLIPPED_STEP (N_STEPS - 12U)
#define BLACK_STEP 8U
/* A zone with no light at all lies somewhere below the black level. */
#define BELOW_BLACK 0.8F

G_STATIC_ASSERT (SAMPLES_PER_ZONE *PIXELS_PER_SAMPLE == MC_THUMBNAIL_RUN &&
    N_ZONES <= MC_MAX_ZONES);

/* A matrix, and an offset for each row. */
typedef struct
{
  gfloat matrix[9], offsets[3];
} Affine;

typedef struct
{
  Affine to_steps; /* from sums of pixels */
  gfloat linear[N_STEPS + 1];
  Affine to_raw;
} Inverse;

/* Makes the map that takes the offsets off, and then applies the matrix and a
 * factor for each row. */
static Affine
make_affine (
    const gdouble offsets[3], const gdouble matrix[9], const gdouble factors[3])
{
  Affine affine = { { 0 } };

  for (guint i = 0; i < 9; i++) {
    affine.matrix[i] = (gfloat) (matrix[i] * factors[i / 3]);
    affine.offsets[i / 3] -= affine.matrix[i] * (gfloat) offsets[i % 3];
  }
  return affine;
}

static gfloat
apply_row (const Affine *affine, gsize row, const gfloat in[3])
{
  const gfloat *weights = affine->matrix + 3 * row;

  return weights[0] * in[0] + weights[1] * in[1] + weights[2] * in[2] +
      affine->offsets[row];
}

static Affine
undo_encoding (McColor color)
{
  const gdouble scale = N_STEPS / (255.0 * PIXELS_PER_SAMPLE),
                factors[] = { scale, scale, scale };
  gdouble forward[9], inverse[9], offsets[3] = { 0 };
  guint codes[3];

  if (color.ycbcr_enc == MC_ENCODING_RGB)
    return make_affine (offsets, mc_identity_matrix, factors);
  mc_color_yuv_matrix (color, forward, codes);
  mc_matrix_invert (forward, inverse);
  for (guint i = 0; i < 3; i++)
    offsets[i] = codes[i] * PIXELS_PER_SAMPLE;
  return make_affine (offsets, inverse, factors);
}

static void
undo_curve (const McIspCurve *curve, gfloat linear[N_STEPS + 1])
{
  guint end = 1;

  for (guint step = 0; step <= N_STEPS; step++) {
    gdouble level = (gdouble) step / N_STEPS, code = level * curve->one;

    while (end + 1 < curve->n_points && curve->codes[end] < code)
      end++;
    if (curve->n_points)
      level = curve->inputs[end - 1] +
          (curve->inputs[end] - curve->inputs[end - 1]) *
              (code - curve->codes[end - 1]) /
              MAX (curve->codes[end] - curve->codes[end - 1], 1);
    linear[step] = (gfloat) level;
  }
}

static Affine
undo_colors (
    const McIspPrecision *precision, const McIspCodes *codes, gfloat black)
{
  gdouble forward[9], inverse[9], offsets[3], factors[3], sum = 0;
  Affine affine;

  for (guint i = 0; i < 9; i++) {
    forward[i] = mc_fixed_point_value (
        precision->matrix, codes->matrix[i], mc_identity_matrix[i]);
    sum += forward[i];
  }
  /* A matrix that makes the picture grey leaves only the brightness to tell. */
  if (!mc_matrix_invert (forward, inverse)) {
    for (guint i = 0; i < 9; i++)
      inverse[i] = 1 / MAX (sum, 0.1);
  }
  for (guint i = 0; i < 3; i++) {
    offsets[i] =
        mc_fixed_point_value (precision->offsets, codes->offsets[i], 0);
    factors[i] = 1 /
        mc_fixed_point_value (precision->gains, MAX (codes->gains[i], 1), 1);
  }
  affine = make_affine (offsets, inverse, factors);
  for (guint i = 0; i < 3; i++)
    affine.offsets[i] += black;
  return affine;
}

/* Where the ISP has clipped, a level is only the least that it can have been.
 */
static void
invert_zone (const Inverse *inverse, const guint8 (*pixels)[4], McZone *zone,
    McHistogram *histogram)
{
  guint step_sums[3] = { 0 };

  *zone = (McZone){ { 0 } };
  for (guint sample = 0; sample < SAMPLES_PER_ZONE;
       sample++, pixels += PIXELS_PER_SAMPLE) {
    gfloat sums[3], linear[3], most = 0;

    for (guint i = 0; i < 3; i++)
      sums[i] = (gfloat) (pixels[0][i + 1] + pixels[1][i + 1] +
          pixels[2][i + 1] + pixels[3][i + 1]);
    for (guint channel = 0; channel < 3; channel++) {
      gfloat place = apply_row (&inverse->to_steps, channel, sums) + 0.5F;
      guint step = (guint) CLAMP (place, 0, N_STEPS);

      zone->is_clipped |= step >= CLIPPED_STEP;
      step_sums[channel] += step;
      linear[channel] = inverse->linear[step];
    }
    for (guint channel = 0; channel < 3; channel++) {
      gfloat level = apply_row (&inverse->to_raw, channel, linear);

      level = CLAMP (level, 0, 1);
      zone->levels[channel] += level / SAMPLES_PER_ZONE;
      most = MAX (most, level);
    }
    zone->is_clipped |= mc_histogram_add (histogram, (guint) (most * 65535));
  }

  zone->is_clipped_at_black =
      MIN (MIN (step_sums[MC_RED], step_sums[MC_BLUE]), step_sums[MC_GREEN]) <
      BLACK_STEP * SAMPLES_PER_ZONE;
  for (guint channel = 0;
       !(step_sums[MC_RED] | step_sums[MC_GREEN] | step_sums[MC_BLUE]) &&
       channel < 3;
       channel++)
    zone->levels[channel] *= BELOW_BLACK;
}

void
mc_isp_invert (const McThumbnail *thumbnail, const McInlineModel *model,
    const McIspCodes *codes, McStatistics *statistics)
{
  Inverse inverse = { undo_encoding (thumbnail->color),
    .to_raw = undo_colors (&model->precision, codes,
        (gfloat) mc_fixed_point_value (
            model->precision.black, codes->black, 0)) };
  McHistogram histogram = { 0 };

  undo_curve (&model->curve, inverse.linear);
  statistics->n_zones = N_ZONES;
  statistics->mean = 0;
  for (guint i = 0; i < N_ZONES; i++) {
    invert_zone (&inverse,
        thumbnail->pixels[i / MC_THUMBNAIL_COLUMNS][i % MC_THUMBNAIL_COLUMNS],
        &statistics->zones[i], &histogram);
    statistics->mean += statistics->zones[i].levels[MC_GREEN] / N_ZONES;
  }
  mc_histogram_sum_up (&histogram, statistics);
}
