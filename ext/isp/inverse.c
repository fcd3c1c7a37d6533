/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Undoes the encoding, the curve, the matrix, the gains, the shading and the
 * black level. */
#include "inverse.h"

#include <math.h>

#define SAMPLES_PER_ZONE 4U
#define PIXELS_PER_SAMPLE 4U
#define N_ZONES (MC_THUMBNAIL_ROWS * MC_THUMBNAIL_COLUMNS)
/* Of the table that undoes the curve. Means of pixels have more than 8 bits. */
#define N_STEPS 1024U
/* Rounding in Y'CbCr moves a channel by a code or two. */
#define CLIPPED_STEPS 12U
#define BLACK_STEPS 8U
/* A zone with no light at all lies somewhere below the black level. */
#define BELOW_BLACK 0.8F
#define FINE_STEP 2U
#define COARSE_STEP 8U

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
  Affine to_light; /* which is raw but for the shading and the black level */
  gfloat black;
  guint least_step, most_step; /* the ends of the curve */
} Inverse;

/* Makes the map that takes the offsets off, and then applies the matrix and a
 * factor for each row. GCC 11 misjudges the matrix's size if that is stated. */
static Affine
make_affine (
    const gdouble offsets[3], const gdouble *matrix, const gdouble factors[3])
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
    linear[step] = (gfloat) CLAMP (level, 0, 1);
  }
}

static Affine
undo_colors (const McIspPrecision *precision, const McIspCodes *codes)
{
  gdouble forward[9], inverse[9], offsets[3], factors[3], sum = 0;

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
  return make_affine (offsets, inverse, factors);
}

/* Where the ISP has clipped, a level is only the least that it can have been.
 */
static void
invert_zone (const Inverse *inverse, const guint8 (*pixels)[4],
    const gfloat shading[3], McZone *zone, McHistogram *histogram)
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

      zone->is_clipped |= step + CLIPPED_STEPS >= inverse->most_step;
      step_sums[channel] += step - MIN (step, inverse->least_step);
      linear[channel] = inverse->linear[step];
    }
    for (guint channel = 0; channel < 3; channel++) {
      gfloat level =
          apply_row (&inverse->to_light, channel, linear) * shading[channel] +
          inverse->black;

      level = CLAMP (level, 0, 1);
      zone->levels[channel] += level / SAMPLES_PER_ZONE;
      most = MAX (most, level);
    }
    zone->is_clipped |= mc_histogram_add (histogram, (guint) (most * 65535));
  }

  zone->is_clipped_at_black =
      MIN (MIN (step_sums[MC_RED], step_sums[MC_BLUE]), step_sums[MC_GREEN]) <
      BLACK_STEPS * SAMPLES_PER_ZONE;
  for (guint channel = 0;
       !(step_sums[MC_RED] | step_sums[MC_GREEN] | step_sums[MC_BLUE]) &&
       channel < 3;
       channel++)
    zone->levels[channel] *= BELOW_BLACK;
}

/* The inverses of the gains in the middle of a zone. */
static void
undo_shading (
    const McGrid gains[3], McRegion shown, guint zone, gfloat shading[3])
{
  guint row = zone / MC_THUMBNAIL_COLUMNS;

  for (guint channel = 0; channel < 3; channel++)
    shading[channel] = 1 /
        mc_grid_sample (&gains[channel],
            shown.left +
                (zone % MC_THUMBNAIL_COLUMNS + 0.5) / MC_THUMBNAIL_COLUMNS *
                    shown.width,
            shown.top + (row + 0.5) / MC_THUMBNAIL_ROWS * shown.height);
}

/* Luma or green, without the curve, stands in for the raw green. Steps are as
 * long as on a mosaic. */
static McContrast
find_contrast (
    const Inverse *inverse, const McThumbnail *thumbnail, McRegion region)
{
  gboolean is_rgb = thumbnail->color.ycbcr_enc == MC_ENCODING_RGB;
  gdouble fine = 0, coarse = 0, sum = 0, count = 0;
  gfloat lights[256];

  for (guint code = 0; code < 256; code++) {
    gfloat sums[3] = { (gfloat) (code * PIXELS_PER_SAMPLE), 0, 0 }, place;

    sums[1] = sums[2] = is_rgb ? sums[0] : 128 * PIXELS_PER_SAMPLE;
    place = apply_row (&inverse->to_steps, MC_GREEN, sums) + 0.5F;
    lights[code] = inverse->linear[(guint) CLAMP (place, 0, N_STEPS)];
  }
  for (guint i = 0; i < N_ZONES; i++) {
    guint row = i / MC_THUMBNAIL_COLUMNS, column = i % MC_THUMBNAIL_COLUMNS;
    const guint8 (*pixels)[4] = thumbnail->pixels[row][column];
    gfloat run[MC_THUMBNAIL_RUN];

    if (!mc_region_overlaps_cell (
            region, column, MC_THUMBNAIL_COLUMNS, row, MC_THUMBNAIL_ROWS))
      continue;
    for (guint x = 0; x < MC_THUMBNAIL_RUN; x++)
      sum += run[x] = lights[pixels[x][is_rgb ? 2 : 1]];
    for (guint x = 0; x + FINE_STEP < MC_THUMBNAIL_RUN; x++)
      fine += (run[x] - run[x + FINE_STEP]) * (run[x] - run[x + FINE_STEP]);
    for (guint x = 0; x + COARSE_STEP < MC_THUMBNAIL_RUN; x++)
      coarse +=
          (run[x] - run[x + COARSE_STEP]) * (run[x] - run[x + COARSE_STEP]);
    count++;
  }
  return (McContrast){ fine / count / (MC_THUMBNAIL_RUN - FINE_STEP),
    coarse / count / (MC_THUMBNAIL_RUN - COARSE_STEP),
    sum / count / MC_THUMBNAIL_RUN, TRUE };
}

void
mc_isp_invert (const McThumbnail *thumbnail, const McInlineModel *model,
    const McIspCodes *codes, McRegion shown, McStatisticsConfig config,
    McStatistics *statistics)
{
  Inverse inverse = { undo_encoding (thumbnail->color),
    .to_light = undo_colors (&model->precision, codes),
    .black =
        (gfloat) mc_fixed_point_value (model->precision.black, codes->black, 0),
    .most_step = N_STEPS };
  const McIspCurve *curve = &model->curve;
  McHistogram histogram = { 0 };
  gfloat shading[3] = { 1, 1, 1 };
  McGrid gains[3];

  for (guint i = 0; codes->has_shading && i < 3 * MC_GRID_NODES; i++)
    gains[i / MC_GRID_NODES].nodes[i % MC_GRID_NODES] =
        (gfloat) mc_fixed_point_value (model->precision.shading,
            codes->shading[i / MC_GRID_NODES][i % MC_GRID_NODES], 1);
  undo_curve (curve, inverse.linear);
  if (curve->n_points) {
    inverse.least_step = N_STEPS * curve->codes[0] / curve->one;
    inverse.most_step =
        N_STEPS * curve->codes[curve->n_points - 1] / curve->one;
  }
  statistics->n_zones = N_ZONES;
  statistics->n_columns = MC_THUMBNAIL_COLUMNS;
  statistics->zone_samples = 0;
  statistics->mean = 0;
  for (guint i = 0; i < N_ZONES; i++) {
    if (codes->has_shading)
      undo_shading (gains, shown, i, shading);
    invert_zone (&inverse,
        thumbnail->pixels[i / MC_THUMBNAIL_COLUMNS][i % MC_THUMBNAIL_COLUMNS],
        shading, &statistics->zones[i], &histogram);
    statistics->mean += statistics->zones[i].levels[MC_GREEN] / N_ZONES;
  }
  mc_histogram_sum_up (&histogram, statistics);
  statistics->contrast = config.contrast.width > 0
      ? find_contrast (&inverse, thumbnail, config.contrast)
      : (McContrast){ 0 };
}
