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

/* Knots that it contradicts go, and so do those too near to give a slope. */
static void
insert_knot (McGainLaw *law, McGainKnot knot, gdouble spared)
{
  guint index = 0;

  for (guint i = law->n_knots; i-- > 0;) {
    const McGainKnot *other = &law->knots[i];

    if (other->code == knot.code ||
        (other->code != spared &&
            (fabs (other->gain - knot.gain) < 0.04 ||
                slope_between (law, other, &knot) < LEAST_SPAN / USUAL_SPAN)))
      remove_knot (law, i);
  }
  if (law->n_knots == MC_MAX_GAIN_KNOTS)
    remove_knot (law, MC_MAX_GAIN_KNOTS / 2);

  while (index < law->n_knots && law->knots[index].code < knot.code)
    index++;
  memmove (law->knots + index + 1, law->knots + index,
      (law->n_knots++ - index) * sizeof knot);
  law->knots[index] = knot;
}

void
mc_gain_law_learn (McGainLaw *law, gint64 from, gint64 to, gdouble change)
{
  McGainKnot start = { (gdouble) from, mc_gain_law_gain (law, from) },
             end = { (gdouble) to, 0 };
  gdouble least = (place_of (law, end.code) - place_of (law, start.code)) *
      LEAST_SPAN / USUAL_SPAN;

  if (from == to || MIN (from, to) < law->range.min ||
      MAX (from, to) > law->range.max)
    return;

  end.gain =
      start.gain + (to > from ? MAX (change, least) : MIN (change, least));
  insert_knot (law, start, start.code);
  insert_knot (law, end, start.code);
}

gboolean
mc_gain_law_drop_least (McGainLaw *law, gint64 code)
{
  McControlRange range = law->range;

  if (range.min >= LEAST_UNITY || range.max < 4 * USUAL_UNITY ||
      range.step > USUAL_UNITY)
    return FALSE;

  range.min +=
      (USUAL_UNITY - range.min + range.step - 1) / range.step * range.step;
  mc_gain_law_init (law, range, code);
  return TRUE;
}
