/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Fits a parabola to the blur under each model, and weighs the models by how
 * well it fits. */
#include "lensmodel.h"

#include <math.h>
#include <stdlib.h>

#define N_MODELS (MC_N_LENS_DELAYS * MC_N_LENS_SPEEDS)
/* Of a voice coil, with the frame that it takes to see it. */
#define USUAL_LAG 2.3
/* The peak is a parabola only near its top, so the rest fades this fast. */
#define FADING 6.0
/* No fit counts as better than the frames' own noise. */
#define LEAST_ERROR 0.01
/* Costs are logarithms of odds: of each frame of another lag, and of roughness.
 */
#define LAG_COST 1.1
#define USUAL_JITTER 0.02
#define ROUGHNESS_COST 15
/* In widths of the peak. */
#define COVERED 0.9
#define MOST_GAP 0.6
#define MOST_DOUBT 0.07
#define MEMORY 0.6
#define MOST_COST 20.0

/* The share of the way that is left which a lens goes in one frame. */
static const gdouble speeds[MC_N_LENS_SPEEDS] = { 1, 0.88, 0.78, 0.68, 0.6,
  0.52, 0.45, 0.39, 0.34, 0.3, 0.26, 0.22, 0.19, 0.16, 0.13, 0.1 };

typedef struct
{
  gdouble position, width, cost;
  gboolean is_covered;
} Fit;

typedef struct
{
  gdouble position, sharpness;
} Sample;

static gdouble
lag_of (guint model)
{
  guint delay = model / MC_N_LENS_SPEEDS;

  return delay + 1 / speeds[model % MC_N_LENS_SPEEDS] - 1;
}

static void
trace_lens (const McFocusScan *scan, guint model, gdouble *positions)
{
  guint delay = model / MC_N_LENS_SPEEDS;
  gdouble position = scan->start;

  for (guint i = 0; i < scan->n_frames; i++) {
    gdouble goal = i < delay ? scan->start : scan->frames[i - delay].control;

    positions[i] = position +=
        (goal - position) * speeds[model % MC_N_LENS_SPEEDS];
  }
}

static gint
compare_positions (gconstpointer a, gconstpointer b)
{
  gdouble first = ((const Sample *) a)->position,
          second = ((const Sample *) b)->position;

  return (first > second) - (first < second);
}

/* Returns how many. */
static guint
sort_samples (
    const McFocusScan *scan, const gdouble *positions, Sample *samples)
{
  guint count = 0;

  for (guint i = 0; i < scan->n_frames; i++) {
    if (scan->frames[i].is_measured)
      samples[count++] = (Sample){ positions[i], scan->frames[i].sharpness };
  }
  qsort (samples, count, sizeof *samples, compare_positions);
  return count;
}

/* By how much the sharpness falls on the way up to its top, from both ends. */
static gdouble
find_roughness (const Sample *samples, guint count, gdouble top)
{
  gdouble roughness = 0, way = 1;

  for (guint i = 0; i + 1 < count; i++) {
    if (samples[i].sharpness == top)
      way = -1;
    roughness += MAX (
        way * (samples[i].sharpness - samples[i + 1].sharpness) - USUAL_JITTER,
        0);
  }
  return roughness;
}

/* Whether the peak's top has no wide gap between samples. */
static gboolean
is_covered (const Sample *samples, guint count, const Fit *fit)
{
  gdouble reached = MAX (fit->position - COVERED * fit->width, 0),
          end = MIN (fit->position + COVERED * fit->width, 1),
          gap = MOST_GAP * fit->width;

  for (guint i = 0; i < count && samples[i].position - reached <= gap; i++)
    reached = MAX (reached, samples[i].position);
  return fit->width > 0 && end - reached <= gap;
}

/* The weights are 0 for frames that were not measured. */
static Fit
fit_model (const McFocusScan *scan, guint model, guint sharpest,
    const gdouble *blurs, const gdouble *weights)
{
  gdouble positions[MC_MAX_SCAN_FRAMES] = { 0 }, powers[5] = { 0 },
          products[3] = { 0 }, squares = 0, mean, spread, skew, bend, slope,
          curvature, explained;
  Sample samples[MC_MAX_SCAN_FRAMES];
  guint n_samples;
  Fit fit;

  trace_lens (scan, model, positions);
  fit = (Fit){ positions[sharpest] };
  for (guint i = 0; i < scan->n_frames; i++) {
    gdouble term = weights[i];

    squares += term * blurs[i] * blurs[i];
    for (guint k = 0; k < 5; k++) {
      powers[k] += term;
      if (k < 3)
        products[k] += term * blurs[i];
      term *= positions[i] - fit.position;
    }
  }

  /* Least squares, with the constant and then the slope taken out. */
  mean = products[0] / powers[0];
  spread = MAX (powers[2] - powers[1] * powers[1] / powers[0], 1e-12);
  skew = powers[3] - powers[1] * powers[2] / powers[0];
  bend =
      MAX (powers[4] - powers[2] * powers[2] / powers[0] - skew * skew / spread,
          1e-15);
  slope = (products[1] - mean * powers[1]) / spread;
  curvature = MAX ((products[2] - mean * powers[2] - slope * skew) / bend, 0);
  explained = mean * products[0] + slope * slope * spread +
      curvature * curvature * bend;
  slope -= curvature * skew / spread;

  fit.cost = CLAMP (powers[0] - 1.5, 0, 8) *
      log (
          MAX (squares - explained, 0) / powers[0] + LEAST_ERROR * LEAST_ERROR);
  if (curvature > 0 &&
      fabs (slope / (2 * curvature)) < sqrt (0.5 / curvature)) {
    fit.position -= slope / (2 * curvature);
    fit.width = sqrt (0.5 / curvature);
  }
  n_samples = sort_samples (scan, positions, samples);
  fit.cost +=
      find_roughness (samples, n_samples, scan->frames[sharpest].sharpness) *
      ROUGHNESS_COST;
  fit.is_covered = is_covered (samples, n_samples, &fit);
  return fit;
}

static guint
find_sharpest (const McFocusScan *scan)
{
  guint sharpest = 0;

  for (guint i = 0; i < scan->n_frames; i++) {
    if (scan->frames[i].is_measured &&
        (!scan->frames[sharpest].is_measured ||
            scan->frames[i].sharpness > scan->frames[sharpest].sharpness))
      sharpest = i;
  }
  return sharpest;
}

McFocusPeak
mc_lens_model_find_peak (
    McLensModel *model, const McFocusScan *scan, gboolean learns)
{
  guint sharpest = find_sharpest (scan);
  gdouble blurs[MC_MAX_SCAN_FRAMES] = { 0 },
          weights[MC_MAX_SCAN_FRAMES] = { 0 }, least_cost = G_MAXDOUBLE,
          total = 0, settling = 0, squares = 0, covered = 0;
  McFocusPeak peak = { .sharpness = scan->frames[sharpest].sharpness };
  Fit fits[N_MODELS];

  for (guint i = 0; i < scan->n_frames; i++) {
    gdouble loss = peak.sharpness - scan->frames[i].sharpness;

    if (scan->frames[i].is_measured) {
      blurs[i] = exp (loss);
      weights[i] = exp (-FADING * loss);
    }
  }
  for (guint i = 0; i < N_MODELS; i++) {
    fits[i] = fit_model (scan, i, sharpest, blurs, weights);
    fits[i].cost += model->costs[i / MC_N_LENS_SPEEDS][i % MC_N_LENS_SPEEDS] +
        fabs (lag_of (i) - USUAL_LAG) * LAG_COST;
    least_cost = MIN (least_cost, fits[i].cost);
  }
  for (guint i = 0; i < N_MODELS; i++) {
    gdouble weight = exp (least_cost - fits[i].cost);

    total += weight;
    peak.position += weight * fits[i].position;
    squares += weight * fits[i].position * fits[i].position;
    covered += fits[i].is_covered ? weight : 0;
    peak.width += weight * fits[i].width;
    peak.lag += weight * lag_of (i);
    settling += weight * (lag_of (i) + 2 / speeds[i % MC_N_LENS_SPEEDS]);
    if (learns)
      model->costs[i / MC_N_LENS_SPEEDS][i % MC_N_LENS_SPEEDS] =
          MEMORY * MIN (fits[i].cost - least_cost, MOST_COST);
  }
  peak.position /= total;
  peak.width /= total;
  peak.is_certain = 2 * covered > total &&
      squares / total - peak.position * peak.position <
          pow (MOST_DOUBT * peak.width, 2);
  peak.position = CLAMP (peak.position, 0, 1);
  peak.lag /= total;
  peak.settling_frames = (guint) ceil (settling / total);
  return peak;
}
