/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Fits a line through the zones of two frames. */
#include "blacklevel.h"

#include <math.h>
#include "base/log.h"

#define LEAST_CHANGE 0.1 /* of the light, as a logarithm */
#define LEAST_POINTS 48
#define LEAST_MERGED_POINTS 12
/* Zones of so fine a grid are noisy alone, and serve only if much of the frame
 * is clipped. */
#define MERGED_COLUMNS 32U
#define MERGED_SIDE 4U
#define MOST_MERGED_CLIPPED 0.5
#define ZERO_LIFT 3
#define LEAST_CORRELATION 0.97
#define MOST_LEVEL 0.35
#define MOST_ERROR 0.002
#define MOST_MERGED_ERROR 0.004
#define LEAST_ERROR 0.0003
/* Zones of one surface err alike, so they count as fewer. */
#define DEPENDENT_POINTS 8
/* What is kept of earlier fits at each new one. */
#define MEMORY 0.7
#define NEARLY_DARKEST 1.25
#define N_DARKEST 4U
#define MOST_SUSPECTED 0.25
/* Many sensors spoil their first two frames. */
#define CONFIRMING_FRAMES 3U

void
mc_black_level_init (McBlackLevel *black, gdouble guess)
{
  *black = (McBlackLevel){ .level = guess, .guess = guess };
}

void
mc_black_level_restart (McBlackLevel *black)
{
  black->has_before = FALSE;
}

/* Nothing is darker than black, but for noise and dead pixels. */
static gdouble
find_darkest (const McStatistics *frame)
{
  gfloat darkest[N_DARKEST] = { 1, 1, 1, 1 };

  for (const McZone *zone = frame->zones; zone < frame->zones + frame->n_zones;
       zone++) {
    gfloat level = MIN (MIN (zone->levels[MC_RED], zone->levels[MC_BLUE]),
        zone->levels[MC_GREEN]);

    for (guint i = 0; i < N_DARKEST && level < darkest[N_DARKEST - 1]; i++) {
      gfloat other = MAX (darkest[i], level);

      darkest[i] = MIN (darkest[i], level);
      level = other;
    }
  }
  return darkest[CLAMP (frame->n_zones, 1, N_DARKEST) - 1];
}

/* The darkest things are nearly grey, and of grey a sensor's weakest colour
 * sees about half of what its green does. Taking that colour's level for black
 * would turn the shadows green. */
static gdouble
extrapolate (const McStatistics *frame, gdouble darkest)
{
  gdouble level = 0, least_green = 1;

  for (const McZone *zone = frame->zones; zone < frame->zones + frame->n_zones;
       zone++)
    least_green = MIN (least_green, zone->levels[MC_GREEN]);
  for (const McZone *zone = frame->zones; zone < frame->zones + frame->n_zones;
       zone++) {
    gdouble weakest = MIN (zone->levels[MC_RED], zone->levels[MC_BLUE]),
            green = zone->levels[MC_GREEN];

    if (green <= NEARLY_DARKEST * least_green)
      level = MAX (level, 2 * weakest - green);
  }
  return MIN (level, darkest);
}

/* Noise that is cut off at zero lifts a mean. The share of the zeros tells by
 * how much. The factor is fitted to normal noise in zones of nine samples. */
static gfloat
unclip (const McZone *zone, McChannel channel)
{
  gfloat share = (gfloat) zone->zeros[channel] / G_MAXUINT8;

  return zone->levels[channel] * (1 - ZERO_LIFT * share * share);
}

/* The means of squares of zones, which have less noise. Returns how many. */
static guint
merge_zones (const McStatistics *before, const McStatistics *after, guint side,
    gfloat points[3 * MC_MAX_ZONES][2])
{
  guint n_columns = side > 1 ? after->n_columns : 1, count = 0;

  for (guint i = 0; i + (side - 1) * (n_columns + 1) < after->n_zones; i++) {
    gfloat sums[3][2] = { { 0 } }, n_zones = 0;

    if (i % n_columns % side || i / n_columns % side)
      continue;
    for (guint k = 0; k < side * side; k++) {
      guint index = i + k / side * n_columns + k % side;
      const McZone *first = &before->zones[index],
                   *second = &after->zones[index];

      if (first->is_clipped || second->is_clipped ||
          first->is_clipped_at_black || second->is_clipped_at_black)
        continue;
      n_zones++;
      for (guint channel = 0; channel < 3; channel++) {
        sums[channel][0] += unclip (first, channel);
        sums[channel][1] += unclip (second, channel);
      }
    }

    if (2 * n_zones <= (gfloat) (side * side))
      continue;
    for (guint channel = 0; channel < 3; channel++, count++) {
      points[count][0] = sums[channel][0] / n_zones;
      points[count][1] = sums[channel][1] / n_zones;
    }
  }
  return count;
}

static guint
choose_side (const McStatistics *before, const McStatistics *after)
{
  return after->n_columns >= MERGED_COLUMNS &&
          MAX (before->clipped, after->clipped) < MOST_MERGED_CLIPPED
      ? MERGED_SIDE
      : 1;
}

/* The line's fixed point, and how far that may be off. FALSE if the scene has
 * moved, or the light has hardly changed. */
static gboolean
fit (const McStatistics *before, const McStatistics *after, guint side,
    gdouble *level, gdouble *error)
{
  gdouble n = 0, x = 0, y = 0, xx = 0, yy = 0, xy = 0, darkest = 1, slope,
          correlation, most_error = side > 1 ? MOST_MERGED_ERROR : MOST_ERROR;
  gfloat points[3 * MC_MAX_ZONES][2];
  guint count = merge_zones (before, after, side, points);

  for (guint i = 0; i < count; i++) {
    gdouble a = points[i][0], b = points[i][1];

    n++;
    x += a;
    y += b;
    xx += a * a;
    yy += b * b;
    xy += a * b;
    darkest = MIN (darkest, b);
  }
  if (n <
      (side > 1 ? LEAST_MERGED_POINTS : MIN (LEAST_POINTS, 3 * after->n_zones)))
    return FALSE;

  x /= n;
  y /= n;
  xx = xx / n - x * x;
  yy = yy / n - y * y;
  if (xx < 1e-8 || yy < 1e-8)
    return FALSE;

  slope = sqrt (yy / xx);
  correlation = MIN ((xy / n - x * y) / sqrt (xx * yy), 1);
  if (correlation < LEAST_CORRELATION || fabs (log (slope)) < LEAST_CHANGE)
    return FALSE;

  *level = (y - slope * x) / (1 - slope);
  *error = sqrt (2 * (1 - correlation) * yy *
               MAX (DEPENDENT_POINTS / (gdouble) (side * side), 1) / n *
               (1 + pow (x - *level, 2) / xx)) /
      fabs (1 - slope);
  return most_error > *error &&
      *level > -most_error - (side > 1 ? *error : 0) &&
      *level <
      MIN (MOST_LEVEL, (side > 1 ? darkest : find_darkest (after)) + 0.01);
}

/* A frame that is darker than the guess lowers the level at once, and the guess
 * only if the next frames agree. */
static void
lower_guess (McBlackLevel *black, const McStatistics *frame)
{
  gdouble darkest = find_darkest (frame);

  if (darkest >= black->guess) {
    black->level = black->guess;
    black->n_darker = 0;
    return;
  }
  black->level = extrapolate (frame, darkest);
  black->lower_guess =
      black->n_darker ? MAX (black->lower_guess, black->level) : black->level;
  if (++black->n_darker == CONFIRMING_FRAMES) {
    black->level = black->guess = black->lower_guess;
    black->n_darker = 0;
    MC_LOG (ALGORITHMS, DEBUG, "the black level is at most %.0f of 65536",
        black->level * 65536);
  }
}

void
mc_black_level_update (McBlackLevel *black, const McStatistics *frame)
{
  gdouble level, error,
      change = black->has_before ? fabs (frame->mean - black->before.mean) : 0;

  if (change > LEAST_CHANGE / 4 * fabs (frame->mean - black->level) &&
      fit (&black->before, frame, choose_side (&black->before, frame), &level,
          &error)) {
    gdouble certainty = 1 / (error * error + LEAST_ERROR * LEAST_ERROR);

    black->certainty = MEMORY * black->certainty + certainty;
    black->level +=
        (MAX (level, 0) - black->level) * certainty / black->certainty;
    MC_LOG (ALGORITHMS, DEBUG,
        "two frames put black at %.0f of 65536; the level is now %.0f",
        level * 65536, black->level * 65536);
  } else if (black->certainty == 0 && frame->mean > 0) {
    /* A frame of zeros is one that the receiver never wrote. */
    lower_guess (black, frame);
  }
  black->before = *frame;
  black->has_before = TRUE;
}

gdouble
mc_black_level_suspect (const McBlackLevel *black)
{
  gdouble darkest;

  if (black->certainty > 0 || !black->has_before)
    return black->level;

  /* Few scenes have nothing darker than a third of their mean. */
  darkest = find_darkest (&black->before);
  return MAX (
      MIN (darkest - MAX (black->before.mean - darkest, 0) / 2, MOST_SUSPECTED),
      black->level);
}

gboolean
mc_black_level_is_known (const McBlackLevel *black)
{
  return black->certainty > 0;
}
