/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Fits a few even terms to the steps between zones, by reweighted least
 * squares. Each view has one vote, however long it is seen. */
#include "shadingfit.h"

#include <math.h>
#include <string.h>

#include "base/log.h"

#define N_TERMS MC_SHADING_TERMS
#define LEAST_COLUMNS 16U
#define DARKEST_LEVEL 0.004F
#define BLACK_DEVIATION 0.0004F
#define EDGE_STEP 0.25F

#define SAME_DISTANCE 0.03
#define NEW_DISTANCE 0.15
#define SAME_EDGES 0.5
#define MOST_AVERAGED 16U
/* Between fits: while the view changes, and once it has been seen for long. */
#define BUSY_FRAMES 4U
#define IDLE_FRAMES 64U
#define N_ROUNDS 3U

#define LEAST_BRIGHTNESS_VIEWS 8U
#define MOST_LOG_GAIN 1.4

#define EAGER_FRAMES 10U
#define SPEED 0.1
#define START_CHANGE 0.015
#define STOP_CHANGE 0.004

typedef gdouble Terms[N_TERMS];

typedef struct
{
  gfloat logs[3]; /* as in McShadingView's evidence */
  gfloat noise; /* the variance that its darkness adds; negative if unusable */
  gfloat terms[N_TERMS];
} Zone;

/* What is expected of brightness, or of a colour. The numbers are fitted to
 * real scenes behind the measured lenses of six modules. */
typedef struct
{
  gfloat deviation; /* of a step within a surface, from the lens's */
  gfloat dependence; /* how many steps err alike */
  gfloat by_brightness, by_color; /* how soon a step is taken for an edge */
  Terms spread; /* of each term, among lenses */
  gdouble least_errors,
      sure_errors; /* standard ones, for a fit to be believed */
} Prior;

static const Prior *
prior_of (McChannel channel)
{
  static const Prior brightness = { 0.07F, 21, 0.25F, 0.1F,
    { 1.5, 0.7, 0.3, 0.05 }, 2.5, 4 },
                     color = { 0.018F, 5, 0.02F, 0.15F,
                       { 0.3, 0.3, 0.15, 0.01 }, 1.5, 3 };

  return channel == MC_GREEN ? &brightness : &color;
}

/* x and y are fractions of the sensor. */
static void
find_terms (gdouble aspect, gdouble x, gdouble y, gfloat terms[N_TERMS])
{
  gdouble diagonal = 1 + aspect * aspect,
          across = (2 * x - 1) * (2 * x - 1) * aspect * aspect / diagonal,
          down = (2 * y - 1) * (2 * y - 1) / diagonal, radial = across + down;

  terms[0] = (gfloat) radial;
  terms[1] = (gfloat) (radial * radial);
  terms[2] = (gfloat) (radial * radial * radial);
  terms[3] = (gfloat) (across - down);
}

static gdouble
evaluate (const Terms factors, const gfloat terms[N_TERMS])
{
  gdouble sum = 0;

  for (guint i = 0; i < N_TERMS; i++)
    sum += factors[i] * terms[i];
  return sum;
}

static void
list_zones (const McStatistics *frame, gdouble black, Zone *zones)
{
  const McRegion *region = &frame->view.region;
  guint n_rows = frame->n_zones / frame->n_columns;

  for (guint i = 0; i < frame->n_zones; i++) {
    const McZone *zone = &frame->zones[i];
    guint row = i / frame->n_columns;
    gfloat levels[3], darkest = 1;

    for (guint channel = 0; channel < 3; channel++) {
      levels[channel] =
          MAX (zone->levels[channel] - (gfloat) black, DARKEST_LEVEL);
      darkest = MIN (darkest, levels[channel]);
    }
    zones[i] = (Zone){ { logf (levels[MC_RED] / levels[MC_GREEN]),
                           logf (levels[MC_GREEN]),
                           logf (levels[MC_BLUE] / levels[MC_GREEN]) },
      zone->is_clipped || zone->is_clipped_at_black || darkest <= DARKEST_LEVEL
          ? -1
          : BLACK_DEVIATION * BLACK_DEVIATION / (darkest * darkest) };
    find_terms (frame->view.aspect,
        region->left +
            (i % frame->n_columns + 0.5) / frame->n_columns * region->width,
        region->top + (row + 0.5) / n_rows * region->height, zones[i].terms);
  }
}

/* A step that is far from what was fitted, in any channel, is an edge of the
 * scene and counts little. */
static void
add_step (McShadingView *view, const McShadingFit *fit, const Zone *from,
    const Zone *to)
{
  gfloat terms[N_TERMS], steps[3], variances[3], surprises[3], color;

  if (from->noise < 0 || to->noise < 0)
    return;
  for (guint i = 0; i < N_TERMS; i++)
    terms[i] = to->terms[i] - from->terms[i];
  for (guint channel = 0; channel < 3; channel++) {
    gfloat error;

    /* The gains undo the step. */
    steps[channel] = from->logs[channel] - to->logs[channel];
    error = steps[channel] - (gfloat) evaluate (fit->fitted[channel], terms);
    variances[channel] =
        prior_of (channel)->deviation * prior_of (channel)->deviation +
        from->noise + to->noise;
    surprises[channel] = error * error / variances[channel];
  }
  color = surprises[MC_RED] + surprises[MC_BLUE];
  for (guint channel = 0; channel < 3; channel++) {
    McShadingEvidence *evidence = &view->evidence[channel];
    gfloat doubt = 1 + surprises[MC_GREEN] * prior_of (channel)->by_brightness +
        color * prior_of (channel)->by_color,
           weight = 1 /
        (doubt * doubt * variances[channel] * prior_of (channel)->dependence);

    for (guint i = 0; i < N_TERMS; i++) {
      evidence->vector[i] += weight * terms[i] * steps[channel];
      for (guint k = 0; k <= i; k++)
        evidence->matrix[i][k] += weight * terms[i] * terms[k];
    }
  }
}

static void
gather_evidence (
    McShadingView *view, const McShadingFit *fit, const Zone *zones)
{
  guint n_columns = fit->mean.n_columns, n_zones = fit->mean.n_zones;

  memset (view->evidence, 0, sizeof view->evidence);
  for (guint i = 0; i < n_zones; i++) {
    if ((i + 1) % n_columns)
      add_step (view, fit, &zones[i], &zones[i + 1]);
    if (i + n_columns < n_zones)
      add_step (view, fit, &zones[i], &zones[i + n_columns]);
  }
}

/* Solves in place, by the lower half of a matrix that is positive definite. */
static void
solve (McShadingEvidence equations, Terms result)
{
  for (guint i = 0; i < N_TERMS; i++) {
    for (guint row = i + 1; row < N_TERMS; row++) {
      gdouble factor = equations.matrix[row][i] / equations.matrix[i][i];

      for (guint column = i + 1; column <= row; column++)
        equations.matrix[row][column] -= factor * equations.matrix[column][i];
      equations.vector[row] -= factor * equations.vector[i];
    }
  }
  for (guint i = N_TERMS; i-- > 0;) {
    result[i] = equations.vector[i];
    for (guint row = i + 1; row < N_TERMS; row++)
      result[i] -= equations.matrix[row][i] * result[row];
    result[i] /= equations.matrix[i][i];
  }
}

static McShadingEvidence
sum_evidence (const McShadingFit *fit, McChannel channel)
{
  const Prior *prior = prior_of (channel);
  McShadingEvidence sum = { { { 0 } } };

  for (guint i = 0; i < N_TERMS; i++) {
    sum.matrix[i][i] = 1 / (prior->spread[i] * prior->spread[i]);
    for (const McShadingView *view = fit->views;
         view < fit->views + fit->n_views; view++) {
      sum.vector[i] += view->evidence[channel].vector[i];
      for (guint k = 0; k <= i; k++)
        sum.matrix[i][k] += view->evidence[channel].matrix[i][k];
    }
  }
  return sum;
}

/* The square of how many standard errors the terms lie from a perfect lens. */
static gdouble
find_significance (const McShadingFit *fit, McChannel channel)
{
  McShadingEvidence sum = sum_evidence (fit, channel);
  gdouble significance = 0;

  for (guint i = 0; i < N_TERMS; i++)
    significance += sum.vector[i] * fit->fitted[channel][i];
  return significance;
}

static gdouble
ramp (gdouble value, gdouble start, gdouble end)
{
  return CLAMP ((value - start) / (end - start), 0, 1);
}

/* What a scene could have faked is left alone, so a good lens comes to no harm.
 */
static void
choose_goal (McShadingFit *fit)
{
  const gdouble *green = fit->fitted[MC_GREEN];

  for (guint channel = 0; channel < 3; channel++) {
    gdouble errors = sqrt (MAX (find_significance (fit, channel), 0)),
            trust = channel == MC_GREEN ? ramp (errors, 2.5, 4)
                                        : ramp (errors, 1.5, 3);

    if (channel == MC_GREEN &&
        (fit->n_views < LEAST_BRIGHTNESS_VIEWS ||
            green[0] + green[1] + green[2] < 0))
      trust = 0;
    for (guint i = 0; i < N_TERMS; i++)
      fit->goal[channel][i] = trust * fit->fitted[channel][i];
  }
}

/* Another light changes the pattern too, but leaves the edges. */
static gboolean
is_same_view (const McShadingView *a, const McShadingView *b)
{
  gint both = 0, in_a = 0, in_b = 0;

  if (mc_pattern_distance (&a->pattern, &b->pattern) < NEW_DISTANCE)
    return TRUE;
  for (guint i = 0; i < MC_MAX_ZONES; i++) {
    both += a->edges[i] * b->edges[i];
    in_a += a->edges[i] * a->edges[i];
    in_b += b->edges[i] * b->edges[i];
  }
  return both > SAME_EDGES * sqrt ((gdouble) in_a * in_b);
}

/* A view that is seen again keeps the looks that it first had, or a slow pan
 * would never leave it. A zoom only shows the same things again. */
static McShadingView *
find_view (McShadingFit *fit, const Zone *zones)
{
  McShadingView seen = { .pattern = fit->pattern };
  gboolean is_zoomed = fit->n_views &&
      !mc_region_equal (fit->field.region, fit->mean.view.region);

  fit->field = fit->mean.view;
  for (guint i = 0; i + 1 < fit->mean.n_zones; i++) {
    gfloat step = zones[i + 1].logs[MC_GREEN] - zones[i].logs[MC_GREEN];

    if ((i + 1) % fit->mean.n_columns)
      seen.edges[i] = (gint8) ((step > EDGE_STEP) - (step < -EDGE_STEP));
  }
  for (guint back = 0; !is_zoomed && back < fit->n_views; back++) {
    McShadingView *view =
        &fit->views[(fit->newest + fit->n_views - back) % fit->n_views];

    if (is_same_view (view, &seen))
      return view;
  }
  if (!is_zoomed) {
    fit->newest = fit->n_views < MC_MAX_SHADING_VIEWS
        ? fit->n_views++
        : (fit->newest + 1) % MC_MAX_SHADING_VIEWS;
  }
  fit->views[fit->newest] = seen;
  return &fit->views[fit->newest];
}

static void
fit_view (McShadingFit *fit, gdouble black)
{
  Zone zones[MC_MAX_ZONES] = { { { 0 } } };
  McShadingView *view;
  guint n_usable = 0;

  list_zones (&fit->mean, black, zones);
  for (guint i = 0; i < fit->mean.n_zones; i++)
    n_usable += zones[i].noise >= 0 ? 1 : 0;
  if (n_usable < fit->mean.n_zones / 3)
    return;

  view = find_view (fit, zones);
  /* Later views move the fit too little to change their own weights. */
  for (guint round = 0; round < (fit->n_views < 3 ? N_ROUNDS : 1); round++) {
    gather_evidence (view, fit, zones);
    for (guint channel = 0; channel < 3; channel++)
      solve (sum_evidence (fit, channel), fit->fitted[channel]);
  }
  choose_goal (fit);
}

static void
average (McShadingFit *fit, const McStatistics *frame, const McPattern *pattern)
{
  gfloat share;

  if (frame->n_zones != fit->mean.n_zones ||
      !mc_region_equal (frame->view.region, fit->mean.view.region) ||
      mc_pattern_distance (&fit->pattern, pattern) > SAME_DISTANCE) {
    fit->mean = *frame;
    fit->pattern = *pattern;
    fit->n_averaged = 1;
    return;
  }
  fit->n_averaged = MIN (fit->n_averaged + 1, 2 * MOST_AVERAGED);
  share = 1 / (gfloat) MIN (fit->n_averaged, MOST_AVERAGED);
  for (guint i = 0; i < frame->n_zones; i++) {
    McZone *mean = &fit->mean.zones[i];

    mean->is_clipped = frame->zones[i].is_clipped;
    mean->is_clipped_at_black = frame->zones[i].is_clipped_at_black;
    for (guint channel = 0; channel < 3; channel++)
      mean->levels[channel] +=
          (frame->zones[i].levels[channel] - mean->levels[channel]) * share;
  }
}

void
mc_shading_fit_describe (const McShadingFit *fit, McLensShading *lens)
{
  McGrid *const grids[3] = { &lens->red, &lens->luminance, &lens->blue };
  gboolean is_flat = TRUE;

  for (guint node = 0; node < MC_GRID_NODES; node++) {
    gfloat terms[N_TERMS];

    find_terms (fit->field.aspect, mc_grid_x (node), mc_grid_y (node), terms);
    for (guint channel = 0; channel < 3; channel++) {
      gdouble gain = evaluate (fit->terms[channel], terms);

      grids[channel]->nodes[node] = (gfloat) CLAMP (
          gain, channel == MC_GREEN ? 0 : -MOST_LOG_GAIN / 3, MOST_LOG_GAIN);
      is_flat &= gain == 0;
    }
  }
  lens->region = MC_WHOLE_REGION;
  lens->usual_strength = 1;
  lens->is_flat = is_flat;
  lens->revision++;
}

/* The most by which a gain has yet to change, between the middle and a corner.
 */
static gdouble
find_gap (const McShadingFit *fit)
{
  gdouble gap = 0;

  for (guint i = 0; i < 3 * 3; i++) {
    gfloat terms[N_TERMS];
    guint place = i / 3;

    find_terms (fit->field.aspect, place / 6.0, place / 6.0, terms);
    gap = MAX (gap,
        fabs (evaluate (fit->goal[i % 3], terms) -
            evaluate (fit->terms[i % 3], terms)));
  }
  return gap;
}

void
mc_shading_fit_update (McShadingFit *fit, const McStatistics *frame,
    const McPattern *pattern, gdouble black, McLensShading *lens)
{
  gboolean is_eager = fit->n_frames < EAGER_FRAMES;
  gdouble gap;

  if (frame->n_columns < LEAST_COLUMNS)
    return;
  average (fit, frame, pattern);
  if (!fit->n_frames ||
      ++fit->n_since_fit >=
          (fit->n_averaged < 2 * MOST_AVERAGED ? BUSY_FRAMES : IDLE_FRAMES)) {
    fit->n_since_fit = 0;
    fit_view (fit, black);
  }
  fit->n_frames += is_eager ? 1 : 0;

  gap = find_gap (fit);
  if (fit->is_moving ? gap <= STOP_CHANGE : gap > START_CHANGE) {
    fit->is_moving = !fit->is_moving;
    MC_LOG (ALGORITHMS, DEBUG, "the shading %s, by %u views",
        fit->is_moving ? "moves" : "rests", fit->n_views);
  }
  if (!fit->is_moving)
    return;
  for (guint i = 0; i < 3 * N_TERMS; i++) {
    gdouble *term = &fit->terms[i / N_TERMS][i % N_TERMS];

    *term +=
        (fit->goal[i / N_TERMS][i % N_TERMS] - *term) * (is_eager ? 1 : SPEED);
  }
  mc_shading_fit_describe (fit, lens);
}
