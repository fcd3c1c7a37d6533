/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps a rising table of codes and gains. */
#include "gainmodel.h"

#include <math.h>
#include <string.h>

/* Over a whole range of codes, as logarithms: what is guessed, and the least.
 */
#define USUAL_SPAN 3.0
#define LEAST_SPAN 0.05
/* A least code from here up is taken for unity, on a proportional scale. */
#define LEAST_UNITY 8
#define USUAL_UNITY 16
#define COARSEST_STEP 0.75
#define FIRST_REACH 0.1
/* Codes that are nearer to each other tell no law from another. */
#define TELLING_RATIO 1.35

gint64
mc_control_range_floor (const McControlRange *range, gdouble wanted)
{
  gint64 value =
      (gint64) CLAMP (wanted, (gdouble) range->min, (gdouble) range->max);

  return value - (value - range->min) % MAX (range->step, 1);
}

static gdouble
span_of (const McGainModel *model)
{
  return MAX ((gdouble) model->range.max - (gdouble) model->range.min, 1);
}

/* Codes are laid out so that the likeliest law is a straight line. */
static gdouble
place_of (const McGainModel *model, gdouble code)
{
  return model->range.min >= LEAST_UNITY
      ? log (code)
      : (code - (gdouble) model->range.min) / span_of (model) * USUAL_SPAN;
}

static gdouble
slope_between (
    const McGainModel *model, const McGainKnot *a, const McGainKnot *b)
{
  return (b->gain - a->gain) /
      (place_of (model, b->code) - place_of (model, a->code));
}

static McControlRange
raise_least (McControlRange range, gint64 least)
{
  range.step = MAX (range.step, 1);
  range.min += (least - range.min + range.step - 1) / range.step * range.step;
  return range;
}

/* ov5670 and mt9m114 count from 0 or 1, and their default is unity. ov2680's
 * default of 250 is not, and ov5693's of 8 is half of it. */
McControlRange
mc_gain_range_from_unity (McControlRange range, gint64 default_code)
{
  gboolean is_power_of_two =
      default_code >= LEAST_UNITY && !(default_code & (default_code - 1));
  gint64 unity = MAX (default_code, USUAL_UNITY);

  return range.min < LEAST_UNITY && is_power_of_two && 2 * unity <= range.max
      ? raise_least (range, unity)
      : range;
}

gboolean
mc_gain_range_is_proportional (McControlRange range)
{
  return range.min >= LEAST_UNITY;
}

void
mc_gain_model_init (McGainModel *model, McControlRange range, gint64 code)
{
  *model = (McGainModel){ range,
    { { (gdouble) CLAMP (code, range.min, range.max), 0 } }, 1 };
  model->range.step = MAX (range.step, 1);
}

void
mc_gain_model_preset (
    McGainModel *model, const McGainKnot *knots, guint n_knots)
{
  if (n_knots < 2 || knots[0].code < (gdouble) model->range.min ||
      knots[n_knots - 1].code > (gdouble) model->range.max)
    return;
  model->range = raise_least (model->range, (gint64) knots[0].code);
  memcpy (model->knots, knots, n_knots * sizeof *knots);
  model->n_knots = n_knots;
  model->least_seen = (gint64) knots[0].code;
  model->most_seen = (gint64) knots[n_knots - 1].code;
}

gdouble
mc_gain_model_gain (const McGainModel *model, gint64 code)
{
  const McGainKnot *knot = model->knots;
  gdouble at = (gdouble) CLAMP (code,
      model->range.min < LEAST_UNITY ? model->range.min : 1, model->range.max);

  while (knot + 2 < model->knots + model->n_knots && knot[1].code <= at)
    knot++;
  return knot->gain +
      (place_of (model, at) - place_of (model, knot->code)) *
      (model->n_knots > 1 ? slope_between (model, knot, knot + 1) : 1);
}

gint64
mc_gain_model_code (const McGainModel *model, gint64 now, gdouble gain)
{
  const McControlRange *range = &model->range;
  gdouble top = CLAMP ((gdouble) now, model->knots[model->n_knots - 1].code,
              (gdouble) range->max),
          left = (gdouble) range->max - top;
  gdouble reach = model->n_knots == 1 && range->min < LEAST_UNITY
      ? FIRST_REACH * span_of (model)
      : left < span_of (model) / 8 ? left
                                   : left * 0.6;
  gint64 low = 0,
         high =
             (gint64) ceil ((top + MIN (reach, left) - (gdouble) range->min) /
                 (gdouble) range->step);

  high = MIN (high, (gint64) (span_of (model) / (gdouble) range->step));
  while (low < high) {
    gint64 middle = low + (high - low) / 2;

    if (mc_gain_model_gain (model, range->min + middle * range->step) >=
        gain - 1e-6)
      high = middle;
    else
      low = middle + 1;
  }
  return MIN (range->min + low * range->step, range->max);
}

static void
remove_knot (McGainModel *model, guint index)
{
  memmove (model->knots + index, model->knots + index + 1,
      (--model->n_knots - index) * sizeof (McGainKnot));
}

static guint
insert_knot (McGainModel *model, McGainKnot knot)
{
  guint index = 0;

  while (index < model->n_knots && model->knots[index].code < knot.code)
    index++;
  if (index < model->n_knots && model->knots[index].code == knot.code)
    return index;

  memmove (model->knots + index + 1, model->knots + index,
      (model->n_knots++ - index) * sizeof knot);
  model->knots[index] = knot;
  return index;
}

/* The knot that says the least is the one between the nearest neighbours. */
static void
make_room (McGainModel *model)
{
  while (model->n_knots + 2 > MC_MAX_GAIN_KNOTS) {
    const McGainKnot *knots = model->knots;
    guint least = 1;

    for (guint i = 2; i + 1 < model->n_knots; i++) {
      if (knots[i + 1].code - knots[i - 1].code <
          knots[least + 1].code - knots[least - 1].code)
        least = i;
    }
    remove_knot (model, least);
  }
}

/* A step that seemed coarser than any real one would never be tried again. */
static void
limit_steps (McGainModel *model)
{
  gdouble excess = 0;

  for (McGainKnot *knot = model->knots + 1;
       knot < model->knots + model->n_knots; knot++) {
    gdouble most = knot[-1].gain +
        COARSEST_STEP * (knot->code - knot[-1].code) /
            (gdouble) model->range.step;

    excess = MAX (excess, knot->gain - most);
    knot->gain -= excess;
  }
}

/* Only the codes in between are stretched, so that a wrong measurement spoils
 * no other part of the table. */
void
mc_gain_model_learn (McGainModel *model, gint64 from, gint64 to, gdouble change,
    gboolean is_exact)
{
  gint64 lower = MIN (from, to), upper = MAX (from, to);
  McGainKnot low = { (gdouble) lower, mc_gain_model_gain (model, lower) },
             high = { (gdouble) upper, mc_gain_model_gain (model, upper) };
  gdouble believed = high.gain - low.gain, seen;
  guint first, last;

  if (lower < model->range.min || upper > model->range.max || believed <= 0)
    return;

  seen = MAX (to > from ? change : -change,
      (place_of (model, high.code) - place_of (model, low.code)) * LEAST_SPAN /
          USUAL_SPAN);
  make_room (model);
  first = insert_knot (model, low);
  last = insert_knot (model, high);
  for (guint i = first + 1; i < model->n_knots; i++) {
    gdouble *gain = &model->knots[i].gain;

    *gain = i <= last ? low.gain + (*gain - low.gain) * seen / believed
                      : *gain + seen - believed;
  }
  limit_steps (model);

  if (!is_exact)
    return;
  if (model->least_seen < model->most_seen && lower <= model->most_seen &&
      upper >= model->least_seen) {
    lower = MIN (lower, model->least_seen);
    upper = MAX (upper, model->most_seen);
  }
  if (upper - lower > model->most_seen - model->least_seen) {
    model->least_seen = lower;
    model->most_seen = upper;
  }
}

gboolean
mc_gain_model_has_seen (const McGainModel *model, gint64 a, gint64 b)
{
  return a == b ||
      (MIN (a, b) >= model->least_seen && MAX (a, b) <= model->most_seen);
}

void
mc_gain_model_forget_seen (McGainModel *model)
{
  model->least_seen = model->most_seen = 0;
}

gboolean
mc_gain_is_proportional (gdouble low, gdouble high, gdouble change)
{
  return low >= 1 && high > TELLING_RATIO * low &&
      fabs (change / log (high / low) - 1) < 0.1;
}

/* Any law fits one stretch of codes by chance, but no other fits two in a row.
 */
gboolean
mc_gain_model_is_proportional (const McGainModel *model)
{
  const McGainKnot *low = NULL;
  guint n_fitting = 0;

  for (const McGainKnot *knot = model->knots;
       knot < model->knots + model->n_knots && n_fitting < 2; knot++) {
    if (knot->code < (gdouble) model->least_seen ||
        knot->code > (gdouble) model->most_seen ||
        (low && knot->code <= TELLING_RATIO * low->code))
      continue;
    n_fitting = low &&
            mc_gain_is_proportional (
                low->code, knot->code, knot->gain - low->gain)
        ? n_fitting + 1
        : 0;
    low = knot;
  }
  return n_fitting == 2;
}

gboolean
mc_gain_model_drop_least (McGainModel *model, gint64 code)
{
  McControlRange range = model->range;

  if (range.min >= LEAST_UNITY || range.max < (gint64) 4 * USUAL_UNITY ||
      range.step > USUAL_UNITY)
    return FALSE;

  mc_gain_model_init (model, raise_least (range, USUAL_UNITY), code);
  return TRUE;
}
