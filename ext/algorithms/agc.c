/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Meters frames, and shares the light needed between exposure and gain. All
 * changes of brightness are natural logarithms. */
#include "agc.h"

#include <math.h>

#define MEAN_TARGET 0.18
#define HIGHLIGHT_TARGET 0.9
/* Highlights may take the mean this far below its target. */
#define HIGHLIGHT_SWAY 0.5
#define DARKEST_LEVEL 0.001
#define MOST_CHANGE 3.0
#define LEAST_ZONES 16U

/* Errors: where adjusting starts and stops, and what is not smoothed. */
#define START_ERROR 0.08
#define STOP_ERROR 0.03
#define SUDDEN_ERROR 0.4
#define FAR_ERROR 1.5
#define SMOOTHING 0.15
/* After so many small corrections in a row, the next waits for so many frames.
 */
#define HASTY_TRIMS 2U
#define PATIENT_FRAMES 9U

/* A change that can be told from noise. */
#define VISIBLE_CHANGE 0.03
#define CLEAR_CHANGE 0.15
/* More than any law gives within the first fifth of its codes. */
#define ABSURD_GAIN 2.0

#define USUAL_DELAY 5U
#define MOST_DELAY 9U
#define MOST_CURVE_PROBES 3U

void
mc_agc_reset (McAgc *loop, const McExposureLimits *limits, McExposure setting)
{
  const McControlRange *known = &loop->lawful;

  if (!loop->law.n_knots ||
      (limits->gain.min < limits->gain.max &&
          (known->min != limits->gain.min || known->max != limits->gain.max)))
    mc_gain_model_init (&loop->law, loop->lawful = limits->gain, setting.gain);
  if (setting.exposure != loop->setting.exposure ||
      setting.gain != loop->setting.gain) {
    /* With nothing to compare, this only waits. */
    loop->is_waiting = loop->n_steady > 0 || loop->is_waiting;
    loop->waited = 0;
    loop->before = loop->setting = setting;
  }
  loop->limits = *limits;
  loop->limits.gain.min =
      CLAMP (loop->law.range.min, limits->gain.min, limits->gain.max);
  loop->is_adjusting = TRUE;
}

void
mc_agc_init (McAgc *loop, const McExposureLimits *limits, McExposure setting,
    gboolean is_processed)
{
  *loop = (McAgc){ .curve_probes = is_processed ? MOST_CURVE_PROBES : 0 };
  mc_agc_reset (loop, limits, setting);
}

gdouble
mc_agc_gain (const McAgc *loop)
{
  return exp (mc_gain_model_gain (&loop->law, loop->setting.gain) -
      mc_gain_model_gain (&loop->law, loop->law.range.min));
}

static gdouble
light_of (const McAgc *loop, gdouble level, gdouble black)
{
  level = (level - black) / (1 - black);
  /* Near enough to sRGB's curve. */
  return loop->is_coded ? level * level * (0.7 + 0.3 * level) : level;
}

static gdouble
mean_light (const McAgc *loop, const McStatistics *frame, gdouble black)
{
  gdouble sum = 0;

  for (const McZone *zone = frame->zones; zone < frame->zones + MC_N_ZONES;
       zone++)
    sum += light_of (loop, zone->levels[MC_GREEN], black);
  return MAX (sum / MC_N_ZONES, DARKEST_LEVEL);
}

/* How much brighter the frame should be. */
static gdouble
meter (const McAgc *loop, const McStatistics *frame, gdouble black)
{
  /* What is clipped is brighter than it looks. */
  gdouble by_mean = MEAN_TARGET / mean_light (loop, frame, black) *
      (1 - 0.6 * pow (frame->clipped, 4));
  gdouble by_highlight = HIGHLIGHT_TARGET /
      MAX (light_of (loop, frame->highlight, black), DARKEST_LEVEL) *
      CLAMP (1.04 - 2 * frame->clipped, 0.6, 1);
  gdouble wish = exp2 (loop->limits.compensation);

  /* Whoever asks for a brighter picture gives the highlights up. */
  if (loop->limits.compensation > 0 && frame->highlight >= MC_CLIPPED_LEVEL)
    by_highlight =
        MAX (by_highlight * wish, by_mean * MIN (wish / 2, 1)) / wish;
  return CLAMP (
      log (wish * CLAMP (by_highlight, by_mean * HIGHLIGHT_SWAY, by_mean)),
      -MOST_CHANGE, MOST_CHANGE);
}

/* By the zones that neither frame clips. If it returns FALSE, the true change
 * is at least as large. */
static gboolean
compare (const McAgc *loop, const McStatistics *frame, gdouble black,
    gdouble *change)
{
  gdouble before = 0, after = 0;
  guint count = 0;

  for (guint i = 0; i < MC_N_ZONES; i++) {
    if (loop->reference.zones[i].is_clipped || frame->zones[i].is_clipped)
      continue;
    before += light_of (loop, loop->reference.zones[i].levels[MC_GREEN], black);
    after += light_of (loop, frame->zones[i].levels[MC_GREEN], black);
    count++;
  }
  if (count >= LEAST_ZONES && MIN (before, after) > 2 * DARKEST_LEVEL * count) {
    *change = log (after / before);
    return TRUE;
  }
  *change = log (mean_light (loop, frame, black) /
      mean_light (loop, &loop->reference, black));
  return FALSE;
}

static gdouble
time_of (gint64 exposure)
{
  return log ((gdouble) MAX (exposure, 1));
}

static gboolean
shows (gdouble seen, gdouble expected, gdouble least)
{
  return (expected > 0 ? seen : -seen) > least;
}

/* Whether the last write has come through. Notes how long that took. */
static gboolean
has_arrived (McAgc *loop, gdouble seen, gboolean is_exact, gdouble by_time,
    gdouble by_gain)
{
  guint time_delay = loop->exposure_delay ? loop->exposure_delay : USUAL_DELAY,
        gain_delay = loop->gain_delay ? loop->gain_delay : USUAL_DELAY;
  gboolean is_blind = !is_exact && fabs (seen) < CLEAR_CHANGE;

  if (loop->waited >= MOST_DELAY)
    return TRUE;
  if (by_gain == 0 && fabs (by_time) >= CLEAR_CHANGE && !is_blind) {
    if (!shows (seen, by_time, is_exact ? 0.3 * fabs (by_time) : 0))
      return FALSE;
    /* The scene may have changed by itself, so a delay shrinks only slowly. */
    if (loop->exposure_delay && loop->waited < loop->exposure_delay &&
        fabs (seen - by_time) > 0.1 * fabs (by_time))
      return FALSE;
    loop->exposure_delay = loop->waited;
    return TRUE;
  }

  if (fabs (by_time) > VISIBLE_CHANGE && loop->waited < time_delay)
    return FALSE;
  if (fabs (by_gain) < CLEAR_CHANGE && loop->gain_delay)
    return loop->waited >= MAX (gain_delay, by_time != 0 ? time_delay : 0);
  /* In the dark, an unknown delay may be all that hides the first gain. */
  if (by_gain == 0 || (is_blind && (loop->gain_delay || by_gain < 0)))
    return loop->waited >=
        (by_gain == 0 ? time_delay : MAX (time_delay, gain_delay));
  if (loop->waited < loop->gain_delay ||
      !shows (is_exact ? seen - by_time : seen, by_gain,
          MAX (VISIBLE_CHANGE, 2 * loop->unrest)))
    return FALSE;

  loop->gain_delay = loop->waited;
  return TRUE;
}

static gboolean
was_dead_code (const McAgc *loop, const McStatistics *frame, gdouble black,
    gdouble by_gain)
{
  const McControlRange *range = &loop->law.range;
  gint64 low = MIN (loop->before.gain, loop->setting.gain),
         high = MAX (loop->before.gain, loop->setting.gain);
  gboolean rose = high == loop->setting.gain;
  gdouble darker = mean_light (loop, rose ? &loop->reference : frame, black);

  if (low != range->min || low == high ||
      loop->limits.gain.min == loop->limits.gain.max)
    return FALSE;
  by_gain = rose ? by_gain : -by_gain;
  if (high - low <= (range->max - range->min) / 5)
    return by_gain > (darker < 4 * DARKEST_LEVEL ? 0.75 : 1) * ABSURD_GAIN;
  return !rose && darker < 4 * DARKEST_LEVEL && by_gain > 2 * ABSURD_GAIN;
}

static gboolean
await_write (McAgc *loop, const McStatistics *frame, gdouble black)
{
  const McExposure *before = &loop->before, *now = &loop->setting;
  gdouble by_time = time_of (now->exposure) - time_of (before->exposure), seen;
  gdouble by_gain = mc_gain_model_gain (&loop->law, now->gain) -
      mc_gain_model_gain (&loop->law, before->gain);
  gboolean is_exact = compare (loop, frame, black, &seen);

  if (!loop->waited || !has_arrived (loop, seen, is_exact, by_time, by_gain))
    return FALSE;

  if ((loop->curve_probes || loop->is_probing) && is_exact && by_gain == 0 &&
      fabs (by_time) >= CLEAR_CHANGE) {
    loop->is_coded = seen / by_time > 0.3 && seen / by_time < 0.65;
    loop->curve_probes = 0;
  }
  seen -= by_time;
  if (was_dead_code (loop, frame, black, seen) &&
      mc_gain_model_drop_least (&loop->law, now->gain)) {
    loop->limits.gain.min = loop->law.range.min;
    return TRUE;
  }
  /* A bound is worth noting only if the table falls short of it. */
  if (is_exact ? MAX (fabs (seen), fabs (by_gain)) >
              MAX (VISIBLE_CHANGE, 3 * loop->unrest)
               : fabs (seen + by_time) > CLEAR_CHANGE &&
              shows (seen - by_gain, by_gain, 0))
    mc_gain_model_learn (&loop->law, before->gain, now->gain, seen);
  return TRUE;
}

static gint64
clamp_to_range (const McControlRange *range, gdouble value)
{
  gint64 step = MAX (range->step, 1);
  gdouble steps = (CLAMP (value, (gdouble) range->min, (gdouble) range->max) -
                      (gdouble) range->min) /
      (gdouble) step;

  return range->min +
      MIN (llround (steps), (range->max - range->min) / step) * step;
}

/* Time comes before gain, and then makes up for the gain's coarse steps. */
static McExposure
share_out (const McAgc *loop, gdouble change)
{
  const McExposureLimits *limits = &loop->limits;
  const McGainModel *law = &loop->law;
  gdouble total = time_of (loop->setting.exposure) +
      mc_gain_model_gain (law, loop->setting.gain) + change;
  gdouble time = MIN (exp (total - mc_gain_model_gain (law, limits->gain.min)),
      (gdouble) limits->exposure.max);
  gboolean is_in_periods = limits->flicker_period > 0 &&
      time >= limits->flicker_period && limits->gain.min < limits->gain.max;
  McExposure next = { clamp_to_range (&limits->exposure,
      is_in_periods
          ? floor (time / limits->flicker_period) * limits->flicker_period
          : time) };
  gdouble gain = total - time_of (next.exposure);

  next.gain = CLAMP (mc_gain_model_code (law, loop->setting.gain, gain),
      limits->gain.min, limits->gain.max);
  if (!is_in_periods && limits->exposure.min < limits->exposure.max) {
    if (time < (gdouble) limits->exposure.max)
      next.gain = limits->gain.min;

    next.exposure = clamp_to_range (
        &limits->exposure, exp (total - mc_gain_model_gain (law, next.gain)));

  } else if (next.gain > limits->gain.min &&
      gain - mc_gain_model_gain (law, next.gain - law->range.step) <
          mc_gain_model_gain (law, next.gain) - gain) {
    next.gain -= law->range.step;
  }
  return next;
}

static gboolean
keeps_limits (const McAgc *loop)
{
  const McExposureLimits *limits = &loop->limits;
  gdouble periods = limits->flicker_period > 0
      ? (gdouble) loop->setting.exposure / limits->flicker_period
      : 0;

  return loop->setting.exposure >= limits->exposure.min &&
      loop->setting.exposure <= limits->exposure.max &&
      loop->setting.gain >= limits->gain.min &&
      (periods < 1 || fabs (periods - round (periods)) < 0.02);
}

/* Far from the target the table is not to be trusted, so neither control may go
 * the wrong way. Near it, a step that overshoots as far is not worth taking. */
static McExposure
restrain (const McAgc *loop, McExposure next, gdouble change)
{
  const McExposure *now = &loop->setting;
  gdouble reached = time_of (next.exposure) - time_of (now->exposure) +
      mc_gain_model_gain (&loop->law, next.gain) -
      mc_gain_model_gain (&loop->law, now->gain);

  if (!keeps_limits (loop))
    return next;
  if (change < -FAR_ERROR)
    return (McExposure){ MIN (next.exposure, now->exposure),
      MIN (next.gain, now->gain) };
  if (change > FAR_ERROR)
    return (McExposure){ MAX (next.exposure, now->exposure),
      MAX (next.gain, now->gain) };
  return fabs (reached) > 1.6 * fabs (change) ? *now : next;
}

/* A black or a white picture shows no curve. */
static gboolean
must_probe_curve (const McAgc *loop)
{
  return loop->curve_probes > 0 && fabs (loop->error) < FAR_ERROR;
}

static McExposure
choose_setting (const McAgc *loop, gdouble change)
{
  const McExposure *now = &loop->setting;
  McExposure next = restrain (loop, share_out (loop, change), change),
             timed = { clamp_to_range (&loop->limits.exposure,
                           (gdouble) now->exposure * exp (change)),
               now->gain };

  /* Only time is known to be linear, so only a step in time shows a gamma
   * curve. */
  if (must_probe_curve (loop)) {
    if (fabs (time_of (timed.exposure) - time_of (now->exposure)) <
        2 * CLEAR_CHANGE)
      timed.exposure = clamp_to_range (
          &loop->limits.exposure, (gdouble) now->exposure * 0.6);
    return timed;
  }
  /* The two delays can be told apart only one at a time. */
  if (!loop->exposure_delay && loop->waited < MOST_DELAY &&
      next.gain != now->gain &&
      fabs (time_of (timed.exposure) - time_of (now->exposure)) >= CLEAR_CHANGE)
    return timed;
  return next;
}

/* Flicker and motion widen the band in which nothing is done. */
static gboolean
needs_change (McAgc *loop, gdouble error)
{
  gboolean is_sudden =
      fabs (error - loop->error) > MAX (SUDDEN_ERROR, 4 * loop->unrest);

  if (loop->n_steady++)
    loop->unrest +=
        (MIN (fabs (error - loop->last_error), 2 * loop->unrest + 0.05) -
            loop->unrest) *
        SMOOTHING;
  loop->error += (error - loop->error) *
      (is_sudden ? 1 : MAX (SMOOTHING, 1.0 / loop->n_steady));
  loop->last_error = error;

  loop->is_adjusting = fabs (loop->error) >
      MAX (loop->is_adjusting ? STOP_ERROR : START_ERROR, 2 * loop->unrest);
  if (fabs (loop->error) > SUDDEN_ERROR || loop->n_steady > 3 * PATIENT_FRAMES)
    loop->n_trims = 0;
  return (loop->is_adjusting &&
             (loop->n_trims < HASTY_TRIMS ||
                 loop->n_steady >= PATIENT_FRAMES)) ||
      must_probe_curve (loop) || !keeps_limits (loop);
}

gboolean
mc_agc_update (
    McAgc *loop, const McStatistics *frame, gdouble black, guint elapsed)
{
  McExposure next;

  if (loop->is_waiting) {
    loop->waited = MIN (loop->waited + MIN (elapsed, MOST_DELAY), MOST_DELAY);
    if (!await_write (loop, frame, black))
      return FALSE;
    loop->is_waiting = FALSE;
    loop->n_steady = 0;
  }
  if (!needs_change (loop, meter (loop, frame, black)))
    return FALSE;

  next = choose_setting (loop, loop->error);
  /* A dead code left nothing to measure. */
  if (loop->setting.gain < loop->limits.gain.min && loop->setting.gain == 0)
    next = (McExposure){ clamp_to_range (&loop->limits.exposure,
                             (gdouble) loop->setting.exposure),
      loop->limits.gain.min };
  loop->is_probing = must_probe_curve (loop);
  loop->curve_probes -= loop->is_probing ? 1 : 0;
  if (next.exposure == loop->setting.exposure &&
      next.gain == loop->setting.gain)
    return FALSE;

  loop->before = loop->setting;
  loop->setting = next;
  loop->reference = *frame;
  loop->is_waiting = TRUE;
  loop->waited = 0;
  loop->n_trims += fabs (loop->error) <= SUDDEN_ERROR;
  return TRUE;
}
