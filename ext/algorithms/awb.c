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
} Scene;

static gint
cell_of (gfloat chroma)
{
  return (gint) CLAMP ((chroma - LEAST_CHROMA) / CELL_WIDTH, 1, N_CELLS - 2);
}

static void
add_zone (Scene *scene, const McZone *zone, gfloat black)
{
  Point *point = &scene->points[scene->n_points];
  gfloat *levels = point->levels;

  for (guint channel = 0; channel < 3; channel++) {
    if ((levels[channel] = zone->levels[channel] - black) < DARKEST_LEVEL)
      return;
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

/* Sensors see any common light as greenish, and its warmth trades red for blue.
 * Frames that were balanced before are neutral. */
static gdouble
plausibility (McChroma light)
{
  gdouble tint = excess (light.red + light.blue, -1.6, 0.1),
          warmth = excess (light.red - light.blue, -1.0, 1.5);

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
      plausibility ((McChroma){ point->red, point->blue }) * *count /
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

/* share is how much of the frame has that colour. */
static McChroma
find_light (const Scene *scene, const McAwb *awb, gdouble *share)
{
  McChroma best = awb->trend;
  gdouble best_score = 0;

  for (guint i = 0; i < scene->n_points; i++) {
    const Point *point = &scene->points[i];
    McChroma chroma = { point->red, point->blue };
    guint count = 0;
    gdouble score = scene->cells[point->row][point->column].brightest == i
        ? score_point (scene, point, &count)
        : 0;

    if (score > 0 && awb->n_frames >= EAGER_FRAMES &&
        distance (chroma, awb->trend) < 2 * NEIGHBOURHOOD)
      score *= LOYALTY;
    if (score > best_score) {
      best_score = score;
      best = chroma;
      *share = (gdouble) count / scene->n_points;
    }
  }
  best = settle_among_neighbours (scene, best);
  return (McChroma){ CLAMP (best.red, -MOST_CHROMA, MOST_CHROMA),
    CLAMP (best.blue, -MOST_CHROMA, MOST_CHROMA) };
}

static void
approach (McChroma *chroma, McChroma goal, gdouble speed)
{
  chroma->red += (goal.red - chroma->red) * speed;
  chroma->blue += (goal.blue - chroma->blue) * speed;
}

void
mc_awb_update (McAwb *awb, const McStatistics *frame, gdouble black)
{
  Scene scene = { .n_points = 0 };
  gdouble share = 0, gap;
  McChroma light;

  for (const McZone *zone = frame->zones; zone < frame->zones + frame->n_zones;
       zone++) {
    if (!zone->is_clipped)
      add_zone (&scene, zone, (gfloat) black);
  }
  if (scene.n_points < MIN (LEAST_POINTS, frame->n_zones) ||
      (awb->n_frames && frame->clipped > 0.5))
    return;

  fill_cells (&scene);
  light = find_light (&scene, awb, &share);
  if (awb->n_frames < EAGER_FRAMES) {
    approach (&awb->trend, light, awb->n_frames++ ? 0.5 : 1);
    awb->light = awb->trend;
    if (awb->n_frames == EAGER_FRAMES)
      MC_LOG (ALGORITHMS, INFO, "white balance: gains of %.3f and %.3f",
          exp (-light.red), exp (-light.blue));
    return;
  }

  /* One surface that fills the frame says little of the light. */
  approach (&awb->trend, light,
      SPEED * (share > 0.97 ? 0.02 * plausibility (light) : 1));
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
