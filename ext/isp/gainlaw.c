/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps a rising table of codes and gains. */
#include "gainlaw.h"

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

static gdouble
span_of (const McGainLaw *law)
{
  return MAX ((gdouble) law->range.max - (gdouble) law->range.min, 1);
}

/* Codes are laid out so that the likeliest law is a straight line. */
static gdouble
place_of (const McGainLaw *law, gdouble code)
{
  return law->range.min >= LEAST_UNITY
      ? log (code)
      : (code - (gdouble) law->range.min) / span_of (law) * USUAL_SPAN;
}

static gdouble
slope_between (const McGainLaw *law, const McGainKnot *a, const McGainKnot *b)
{
  return (b->gain - a->gain) /
      (place_of (law, b->code) - place_of (law, a->code));
}

void
mc_gain_law_init (McGainLaw *law, McControlRange range, gint64 code)
{
  *law = (McGainLaw){ range,
    { { (gdouble) CLAMP (code, range.min, range.max), 0 } }, 1 };
  law->range.step = MAX (range.step, 1);
}

gdouble
mc_gain_law_gain (const McGainLaw *law, gint64 code)
{
  const McGainKnot *knot = law->knots;
  gdouble at = (gdouble) CLAMP (
      code, law->range.min < LEAST_UNITY ? law->range.min : 1, law->range.max);

  while (knot + 2 < law->knots + law->n_knots && knot[1].code <= at)
    knot++;
  return knot->gain +
      (place_of (law, at) - place_of (law, knot->code)) *
      (law->n_knots > 1 ? slope_between (law, knot, knot + 1) : 1);
}

gint64
mc_gain_law_code (const McGainLaw *law, gint64 now, gdouble gain)
{
  const McControlRange *range = &law->range;
  gdouble top = CLAMP ((gdouble) now, law->knots[law->n_knots - 1].code,
              (gdouble) range->max),
          left = (gdouble) range->max - top;
  gdouble reach = law->n_knots == 1 && range->min < LEAST_UNITY
      ? FIRST_REACH * span_of (law)
      : left < span_of (law) / 8 ? left
                                 : left * 0.6;
  gint64 low = 0,
         high =
             (gint64) ceil ((top + MIN (reach, left) - (gdouble) range->min) /
                 (gdouble) range->step);

  high = MIN (high, (gint64) (span_of (law) / (gdouble) range->step));
  while (low < high) {
    gint64 middle = low + (high - low) / 2;

    if (mc_gain_law_gain (law, range->min + middle * range->step) >=
        gain - 1e-6)
      high = middle;
    else
      low = middle + 1;
  }
  return MIN (range->min + low * range->step, range->max);
}

static void
remove_knot (McGainLaw *law, guint index)
{
  memmove (law->knots + index, law->knots + index + 1,
      (--law->n_knots - index) * sizeof (McGainKnot));
}

static guint
insert_knot (McGainLaw *law, McGainKnot knot)
{
  guint index = 0;

  while (index < law->n_knots && law->knots[index].code < knot.code)
    index++;
  if (index < law->n_knots && law->knots[index].code == knot.code)
    return index;

  memmove (law->knots + index + 1, law->knots + index,
      (law->n_knots++ - index) * sizeof knot);
  law->knots[index] = knot;
  return index;
}

/* The knot that says the least is the one between the nearest neighbours. */
static void
make_room (McGainLaw *law)
{
  while (law->n_knots + 2 > MC_MAX_GAIN_KNOTS) {
    const McGainKnot *knots = law->knots;
    guint least = 1;

    for (guint i = 2; i + 1 < law->n_knots; i++) {
      if (knots[i + 1].code - knots[i - 1].code <
          knots[least + 1].code - knots[least - 1].code)
        least = i;
    }
    remove_knot (law, least);
  }
}

/* A step that seemed coarser than any real one would never be tried again. */
static void
limit_steps (McGainLaw *law)
{
  gdouble excess = 0;

  for (McGainKnot *knot = law->knots + 1; knot < law->knots + law->n_knots;
       knot++) {
    gdouble most = knot[-1].gain +
        COARSEST_STEP * (knot->code - knot[-1].code) /
            (gdouble) law->range.step;

    excess = MAX (excess, knot->gain - most);
    knot->gain -= excess;
  }
}

/* Only the codes in between are stretched, so that a wrong measurement spoils
 * no other part of the table. */
void
mc_gain_law_learn (McGainLaw *law, gint64 from, gint64 to, gdouble change)
{
  gint64 lower = MIN (from, to), upper = MAX (from, to);
  McGainKnot low = { (gdouble) lower, mc_gain_law_gain (law, lower) },
             high = { (gdouble) upper, mc_gain_law_gain (law, upper) };
  gdouble believed = high.gain - low.gain, seen;
  guint first, last;

  if (lower < law->range.min || upper > law->range.max || believed <= 0)
    return;

  seen = MAX (to > from ? change : -change,
      (place_of (law, high.code) - place_of (law, low.code)) * LEAST_SPAN /
          USUAL_SPAN);
  make_room (law);
  first = insert_knot (law, low);
  last = insert_knot (law, high);
  for (guint i = first + 1; i < law->n_knots; i++) {
    gdouble *gain = &law->knots[i].gain;

    *gain = i <= last ? low.gain + (*gain - low.gain) * seen / believed
                      : *gain + seen - believed;
  }
  limit_steps (law);
}

gboolean
mc_gain_law_drop_least (McGainLaw *law, gint64 code)
{
  McControlRange range = law->range;

  if (range.min >= LEAST_UNITY || range.max < (gint64) 4 * USUAL_UNITY ||
      range.step > USUAL_UNITY)
    return FALSE;

  range.min +=
      (USUAL_UNITY - range.min + range.step - 1) / range.step * range.step;
  mc_gain_law_init (law, range, code);
  return TRUE;
}
