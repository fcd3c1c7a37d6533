/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Scores the colours of a frame as candidates for white. */
#include "awb.h"

#include <math.h>
#include "base/log.h"

#define DARKEST_LEVEL 0.004F
#define LEAST_POINTS 8U
#define N_STOPS 8
#define N_CELLS 48
#define CELL_WIDTH 0.07F
#define LEAST_CHROMA (-2.1F)
/* Of points around the winner, those about this near set the light. */
#define NEIGHBOURHOOD 0.08
/* The present light wins against a rival that is not this much better. */
#define LOYALTY 1.3
#define MOST_CHROMA 2.0
/* How far real lights stray from a sensor's white curve. */
#define CURVE_WIDTH 0.08

#define SAME_VIEW_DISTANCE 0.06
#define LEAST_SHIFT 0.05
/* Real greys score about 4, and the best of a few colours below 3. A view must
 * score this share of the last one that was believed, whose score fades. */
#define LEAST_CONFIDENCE 0.8
#define MOST_SCORE 4.3
#define FADED_SCORE 3.2
#define FADING 0.001
/* How fast other views are believed, if they differ in warmth alone. */
#define FAIR_CONFIDENCE 0.65
#define FAIR_SPEED 0.04
#define DOUBTFUL_SPEED 0.003
#define TINT_WIDTH 0.15
#define WHOLE_FRAME 0.97

/* Frames at the start, while the exposure settles, that are not smoothed. */
#define EAGER_FRAMES 10U
#define SPEED 0.1
#define START_DISTANCE 0.02
#define STOP_DISTANCE 0.003

typedef struct
{
  gfloat red, blue, brightness;
  gfloat levels[3];
  gint row, column;
} Point;

typedef struct
{
  guint8 stops; /* a bit for each that its points lie below the brightest */
  guint16 count, brightest;
} Cell;

typedef struct
{
  Point points[MC_MAX_ZONES];
  guint n_points;
  gfloat peaks[3], peak_brightness;
  Cell cells[N_CELLS][N_CELLS];
  const McWhiteCurve *curve; /* or NULL */
} Scene;

static gint
cell_of (gfloat chroma)
{
  return (gint) CLAMP ((chroma - LEAST_CHROMA) / CELL_WIDTH, 1, N_CELLS - 2);
}

static void
add_zone (Scene *scene, const McZone *zone, gfloat black, const gfloat *gains)
{
  Point *point = &scene->points[scene->n_points];
  gfloat *levels = point->levels;

  for (guint channel = 0; channel < 3; channel++) {
    if ((levels[channel] = zone->levels[channel] - black) < DARKEST_LEVEL)
      return;
    levels[channel] *= gains ? gains[channel] : 1;
  }
  for (guint channel = 0; channel < 3; channel++)
    scene->peaks[channel] = MAX (scene->peaks[channel], levels[channel]);

  point->red = logf (levels[MC_RED] / levels[MC_GREEN]);
  point->blue = logf (levels[MC_BLUE] / levels[MC_GREEN]);
  point->brightness = levels[MC_RED] + levels[MC_GREEN] + levels[MC_BLUE];
  point->row = cell_of (point->red);
  point->column = cell_of (point->blue);
  scene->peak_brightness = MAX (scene->peak_brightness, point->brightness);
  scene->n_points++;
}

static void
fill_cells (Scene *scene)
{
  for (guint i = 0; i < scene->n_points; i++) {
    const Point *point = &scene->points[i];
    Cell *cell = &scene->cells[point->row][point->column];
    guint stop =
        g_bit_storage ((gulong) (scene->peak_brightness / point->brightness)) -
        1;

    cell->stops |= (guint8) (1U << MIN (stop, N_STOPS - 1));
    if (!cell->count++ ||
        point->brightness > scene->points[cell->brightest].brightness)
      cell->brightest = (guint16) i;
  }
}

static gdouble
excess (gdouble value, gdouble least, gdouble most)
{
  return value - CLAMP (value, least, most);
}

static gdouble
distance (McChroma a, McChroma b)
{
  return hypot (a.red - b.red, a.blue - b.blue);
}

McChroma
mc_white_curve_project (
    const McWhiteCurve *curve, McChroma light, gdouble *mired)
{
  McChroma best = curve->whites[0];
  gdouble best_mired = curve->lights.mireds[0];

  for (guint i = 0; i + 1 < curve->lights.count; i++) {
    const gdouble *mireds = curve->lights.mireds + i;
    McChroma from = curve->whites[i], point;
    gdouble red = curve->whites[i + 1].red - from.red,
            blue = curve->whites[i + 1].blue - from.blue,
            share = ((light.red - from.red) * red +
                        (light.blue - from.blue) * blue) /
        MAX (red * red + blue * blue, 1e-12);

    share = CLAMP (share, 0, 1);
    point = (McChroma){ from.red + share * red, from.blue + share * blue };
    if (distance (point, light) < distance (best, light)) {
      best = point;
      best_mired = mireds[0] + share * (mireds[1] - mireds[0]);
    }
  }
  if (mired)
    *mired = best_mired;
  return best;
}

/* Sensors see any common light as greenish, and its warmth trades red for blue.
 * Frames that were balanced before are neutral. */
static gdouble
plausibility (const Scene *scene, McChroma light)
{
  gdouble tint = excess (light.red + light.blue, -1.6, 0.1),
          warmth = excess (light.red - light.blue, -1.0, 1.5);

  if (scene->curve)
    return 1 /
        (1 +
            pow (distance (light,
                     mc_white_curve_project (scene->curve, light, NULL)) /
                    CURVE_WIDTH / 1.5,
                4));
  return 1 / (1 + 8 * (tint * tint + warmth * warmth));
}

/* Grey things come in many brightnesses, and white is the brightest thing in
 * every channel. A coloured wall is neither, however large. */
static gdouble
score_point (const Scene *scene, const Point *point, guint *count)
{
  gdouble range = 0, weight = 1, fullness = 1;
  guint stops = 0;

  *count = 0;
  for (gint i = 0; i < 9; i++) {
    const Cell *cell =
        &scene->cells[point->row + i / 3 - 1][point->column + i % 3 - 1];

    stops |= cell->stops;
    *count += cell->count;
  }
  for (; stops; stops >>= 1) {
    range += stops & 1 ? weight : 0;
    weight *= 0.8;
  }
  for (guint channel = 0; channel < 3; channel++)
    fullness = MIN (fullness, point->levels[channel] / scene->peaks[channel]);
  return range * fullness *
      plausibility (scene, (McChroma){ point->red, point->blue }) * *count /
      (*count + 2.0);
}

static McChroma
settle_among_neighbours (const Scene *scene, McChroma light)
{
  for (guint round = 0; round < 2; round++) {
    McChroma sum = { 0, 0 };
    gdouble total = 0;

    for (const Point *point = scene->points;
         point < scene->points + scene->n_points; point++) {
      gdouble red = point->red - light.red, blue = point->blue - light.blue;
      gdouble nearness = MAX (1 -
                      (red * red + blue * blue) /
                          (2 * NEIGHBOURHOOD * NEIGHBOURHOOD),
                  0),
              weight = nearness * nearness * point->brightness;

      sum = (McChroma){ sum.red + weight * red, sum.blue + weight * blue };
      total += weight;
    }
    if (total > 0)
      light = (McChroma){ light.red + sum.red / total,
        light.blue + sum.blue / total };
  }
  return light;
}

typedef struct
{
  McChroma light;
  gdouble share; /* of the frame, that has this colour */
  gdouble score;
} Candidate;

static void
approach (McChroma *chroma, McChroma goal, gdouble speed)
{
  chroma->red += (goal.red - chroma->red) * speed;
  chroma->blue += (goal.blue - chroma->blue) * speed;
}

static McChroma
keep_plausible (const Scene *scene, McChroma light)
{
  if (scene->curve) {
    McChroma nearest = mc_white_curve_project (scene->curve, light, NULL);

    approach (&light, nearest,
        1 - 2 * CURVE_WIDTH / MAX (distance (light, nearest), 2 * CURVE_WIDTH));
  }
  return (McChroma){ CLAMP (light.red, -MOST_CHROMA, MOST_CHROMA),
    CLAMP (light.blue, -MOST_CHROMA, MOST_CHROMA) };
}

static Candidate
find_light (const Scene *scene, const McAwb *awb)
{
  Candidate best = { awb->belief };
  gdouble best_rank = 0;

  for (guint i = 0; i < scene->n_points; i++) {
    const Point *point = &scene->points[i];
    McChroma chroma = { point->red, point->blue };
    guint count = 0;
    gdouble score = scene->cells[point->row][point->column].brightest == i
        ? score_point (scene, point, &count)
        : 0;

    gdouble rank = score > 0 && awb->n_frames >= EAGER_FRAMES &&
            distance (chroma, awb->belief) < 2 * NEIGHBOURHOOD
        ? score * LOYALTY
        : score;

    if (rank > best_rank) {
      best_rank = rank;
      best = (Candidate){ chroma, (gdouble) count / scene->n_points, score };
    }
  }
  best.light =
      keep_plausible (scene, settle_among_neighbours (scene, best.light));
  return best;
}

/* If the pattern stays and its colour moves, the light has, whatever it shows.
 */
static void
follow_shift (McAwb *awb, const McAwbInput *input)
{
  McChroma shift = mc_pattern_shift (&awb->pattern, input->pattern);

  if (fabs (input->black - awb->black) < DARKEST_LEVEL / 2 &&
      mc_pattern_distance (&awb->pattern, input->pattern) <
          SAME_VIEW_DISTANCE) {
    if (hypot (shift.red, shift.blue) < LEAST_SHIFT)
      return;
    awb->belief.red += shift.red;
    awb->belief.blue += shift.blue;
  }
  awb->pattern = *input->pattern;
  awb->black = input->black;
}

/* How much of the way to what a view suggests the belief goes in one frame. */
static gdouble
find_trust (const McAwb *awb, const Candidate *found)
{
  /* Lights differ mostly in warmth, and things as much in tint. */
  gdouble tint = (found->light.red + found->light.blue - awb->belief.red -
                     awb->belief.blue) /
      TINT_WIDTH;

  /* One surface that fills the frame says little of the light. */
  if (found->share < WHOLE_FRAME &&
      found->score >= LEAST_CONFIDENCE * awb->score)
    return 1;
  return (found->share < WHOLE_FRAME &&
                     found->score >= FAIR_CONFIDENCE * awb->score
                 ? FAIR_SPEED
                 : DOUBTFUL_SPEED) *
      exp (-tint * tint / 2);
}

void
mc_awb_update (McAwb *awb, const McAwbInput *input)
{
  const McStatistics *frame = input->frame;
  Scene scene = { .curve = input->curve };
  gdouble trust, gap;
  Candidate found;

  for (guint i = 0; i < frame->n_zones; i++) {
    if (!frame->zones[i].is_clipped)
      add_zone (&scene, &frame->zones[i], (gfloat) input->black,
          input->shading ? input->shading->gains[i] : NULL);
  }
  if (scene.n_points < MIN (LEAST_POINTS, frame->n_zones) ||
      (awb->n_frames && frame->clipped > 0.5))
    return;

  fill_cells (&scene);
  follow_shift (awb, input);
  found = find_light (&scene, awb);

  if (awb->n_frames < EAGER_FRAMES) {
    approach (&awb->trend, found.light, awb->n_frames++ ? 0.5 : 1);
    awb->light = awb->belief = awb->trend;
    awb->score = MIN (found.score, MOST_SCORE);
    if (awb->n_frames == EAGER_FRAMES)
      MC_LOG (ALGORITHMS, INFO, "white balance: gains of %.3f and %.3f",
          exp (-found.light.red), exp (-found.light.blue));
    return;
  }

  trust = find_trust (awb, &found);
  approach (&awb->belief, found.light, trust);
  awb->belief = keep_plausible (&scene, awb->belief);
  if (found.score > awb->score && trust == 1)
    awb->score += (MIN (found.score, MOST_SCORE) - awb->score) * SPEED;
  else if (awb->score > FADED_SCORE)
    awb->score -= FADING;
  approach (&awb->trend, awb->belief, SPEED);
  /* The light in use follows the trend only past a threshold, so that it rests.
   */
  gap = distance (awb->trend, awb->light);
  if (awb->is_moving ? gap <= STOP_DISTANCE : gap > START_DISTANCE) {
    awb->is_moving = !awb->is_moving;
    MC_LOG (ALGORITHMS, DEBUG, "the white balance %s gains of %.3f and %.3f",
        awb->is_moving ? "moves towards" : "rests at", exp (-awb->trend.red),
        exp (-awb->trend.blue));
  }
  if (awb->is_moving)
    approach (&awb->light, awb->trend, 2 * SPEED);
}

void
mc_awb_hurry (McAwb *awb)
{
  awb->n_frames = 0;
}

gboolean
mc_awb_is_moving (const McAwb *awb)
{
  return awb->is_moving;
}
