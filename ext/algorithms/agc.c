/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Meters frames, and shares the light needed between exposure and gain. All
 * errors and changes of brightness are natural logarithms. */
#include "agc.h"

#include <math.h>

#include "base/log.h"

#define MEAN_TARGET 0.18
#define HIGHLIGHT_TARGET 0.9
/* Highlights may take the mean this far below its target. */
#define HIGHLIGHT_SWAY 0.5
#define MOST_CHANGE 3.0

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

#define MOST_CURVE_PROBES 3U
#define MOST_DOUBT 2U

/* In the search for a fixed gain. The exposure is put right first. */
#define MOST_GAIN_STEPS 12U
#define GAIN_TOLERANCE 0.015
#define TOLERABLE_ERROR 0.7

/* What one step is chosen from. */
typedef struct
{
  const McSensorModel *model;
  McExposureLimits limits;
  McExposure now;
} Choice;

void
mc_agc_set_gain_range (McAgc *agc, McControlRange range, gint64 code)
{
  if (agc->gain_range.step && range.min == agc->gain_range.min &&
      range.max == agc->gain_range.max)
    return;
  range.step = MAX (range.step, 1);
  agc->gain_range = range;
  mc_response_reset (&agc->response, range, code);
}

void
mc_agc_preset (McAgc *agc, const McGainKnot *knots, guint n_knots,
    const gint delays[MC_N_CONTROLS])
{
  McSensorModel *model = &agc->response.model;

  mc_gain_model_preset (&model->gain, knots, n_knots);
  for (guint i = 0; i < MC_N_CONTROLS; i++) {
    if (delays[i] >= 0 && !model->has_tried_delay[i]) {
      model->delays[i] = (McFrameCount){ delays[i], delays[i] };
      model->has_tried_delay[i] = TRUE;
    }
  }
}

void
mc_agc_restart (McAgc *agc, gboolean is_processed)
{
  mc_response_abandon_step (&agc->response);
  agc->response.model.is_coded &= is_processed;
  agc->response.finds_curve = is_processed && !agc->response.model.is_coded;
  agc->curve_probes = agc->response.finds_curve ? MOST_CURVE_PROBES : 0;
  agc->n_steady = agc->n_trims = agc->n_overshoots = 0;
  agc->stepped_error = agc->fixed_gain = 0;
  agc->is_settled = agc->was_at_rest = agc->is_adjusting =
      agc->has_made_test_step = FALSE;
}

void
mc_agc_note_change (McAgc *agc, McExposure before)
{
  /* Two changes that overlap cannot be told apart. */
  if (agc->was_at_rest)
    mc_response_begin_step (&agc->response, before, NULL);
  else
    mc_response_abandon_step (&agc->response);
  agc->was_at_rest = FALSE;
  agc->stepped_error = 0;
}

gboolean
mc_agc_is_learning (const McAgc *agc)
{
  const McFrameCount *delays = agc->response.model.delays;

  return agc->response.is_stepping &&
      (delays[MC_CONTROL_EXPOSURE].least < delays[MC_CONTROL_EXPOSURE].most ||
          delays[MC_CONTROL_GAIN].least < delays[MC_CONTROL_GAIN].most);
}

gboolean
mc_agc_is_at_rest (const McAgc *agc, gboolean runs_loop)
{
  return !agc->response.is_stepping && !agc->response.is_unconfirmed &&
      (!runs_loop ||
          (agc->is_settled && agc->was_at_rest && !agc->is_jump_unconfirmed));
}

gdouble
mc_agc_gain (const McAgc *agc, gint64 code)
{
  const McGainModel *model = &agc->response.model.gain;

  return mc_gain_model_has_seen (model, model->range.min, code)
      ? exp (mc_gain_model_gain (model, code) -
            mc_gain_model_gain (model, model->range.min))
      : 0;
}

gboolean
mc_agc_seeks_gain (const McAgc *agc, gdouble fixed_gain)
{
  return fixed_gain > 0 &&
      (fixed_gain != agc->fixed_gain || !agc->has_found_gain);
}

gint64
mc_agc_gain_code (const McAgc *agc, gint64 now, gdouble gain)
{
  const McGainModel *model = &agc->response.model.gain;
  gdouble wanted = mc_gain_model_gain (model, model->range.min) + log (gain);
  gint64 code = mc_gain_model_code (model, now, wanted),
         lower = code - model->range.step;

  if (now >= model->range.min &&
      fabs (mc_gain_model_gain (model, now) - wanted) < GAIN_TOLERANCE)
    return now;
  return lower >= model->range.min &&
          wanted - mc_gain_model_gain (model, lower) <
              mc_gain_model_gain (model, code) - wanted
      ? lower
      : code;
}

/* What is metered of a frame, as in McStatistics. The mean is linear. */
typedef struct
{
  gdouble mean, highlight, clipped;
} Reading;

static Reading
read_region (const McSensorModel *model, const McStatistics *frame,
    gdouble black, McRegion region)
{
  gfloat peaks[MC_MAX_ZONES];
  gdouble sum = 0, n_clipped = 0;
  guint count = 0;

  for (guint i = 0; region.width > 0 && i < frame->n_zones; i++) {
    const gfloat *levels = frame->zones[i].levels;

    if (!mc_statistics_zone_is_in (frame, i, region))
      continue;
    sum += mc_sensor_model_light (model, levels[MC_GREEN], black);
    peaks[count] =
        MAX (MAX (levels[MC_RED], levels[MC_BLUE]), levels[MC_GREEN]);
    n_clipped += peaks[count++] >= MC_CLIPPED_LEVEL;
  }
  if (!count)
    return (Reading){ mc_sensor_model_mean_light (model, frame, black),
      frame->highlight, frame->clipped };
  return (Reading){ MAX (sum / count, MC_DARKEST_LIGHT),
    mc_quantile (peaks, count, 0.98), n_clipped / count };
}

/* How much brighter the frame should be. */
static gdouble
meter (const McSensorModel *model, const McStatistics *statistics,
    gdouble black, const McExposureLimits *limits)
{
  const Reading frame = read_region (model, statistics, black, limits->region);
  gdouble compensation = limits->compensation;
  /* What is clipped is brighter than it looks. */
  gdouble by_mean = MEAN_TARGET / MAX (limits->shading_gain, 1) / frame.mean *
      (1 - 0.6 * pow (frame.clipped, 4));
  gdouble by_highlight = HIGHLIGHT_TARGET /
      MAX (mc_sensor_model_light (model, frame.highlight, black),
          MC_DARKEST_LIGHT) *
      CLAMP (1.04 - 2 * frame.clipped, 0.6, 1);
  gdouble wish = exp2 (compensation);

  /* Whoever asks for a brighter picture gives the highlights up. */
  if (compensation > 0 && frame.highlight >= MC_CLIPPED_LEVEL)
    by_highlight =
        MAX (by_highlight * wish, by_mean * MIN (wish / 2, 1)) / wish;
  return CLAMP (
      log (wish * CLAMP (by_highlight, by_mean * HIGHLIGHT_SWAY, by_mean)),
      -MOST_CHANGE, MOST_CHANGE);
}

static gdouble
time_of (gint64 exposure)
{
  return log ((gdouble) MAX (exposure, 1));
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

/* Time adds no noise, so it comes before gain. It then makes up for the gain's
 * coarse steps, unless it must stay at whole periods of the lamps. */
static McExposure
share_out (const Choice *choice, gdouble change)
{
  const McExposureLimits *limits = &choice->limits;
  const McGainModel *model = &choice->model->gain;
  gdouble total = time_of (choice->now.exposure) +
      mc_gain_model_gain (model, choice->now.gain) + change;
  gdouble time =
      MIN (exp (total - mc_gain_model_gain (model, limits->gain.min)),
          (gdouble) limits->exposure.max);
  gboolean is_in_periods = limits->flicker_period > 0 &&
      time >= limits->flicker_period && limits->gain.min < limits->gain.max;
  McExposure next = { clamp_to_range (&limits->exposure,
      is_in_periods
          ? floor (time / limits->flicker_period) * limits->flicker_period
          : time) };
  gdouble gain = total - time_of (next.exposure);

  next.gain = CLAMP (mc_gain_model_code (model, choice->now.gain, gain),
      limits->gain.min, limits->gain.max);
  if (!is_in_periods && limits->exposure.min < limits->exposure.max) {
    if (time < (gdouble) limits->exposure.max)
      next.gain = limits->gain.min;
    next.exposure = clamp_to_range (
        &limits->exposure, exp (total - mc_gain_model_gain (model, next.gain)));
  } else if (next.gain > limits->gain.min &&
      gain - mc_gain_model_gain (model, next.gain - model->range.step) <
          mc_gain_model_gain (model, next.gain) - gain) {
    next.gain -= model->range.step;
  }
  return next;
}

static gboolean
keeps_limits (const Choice *choice)
{
  const McExposureLimits *limits = &choice->limits;
  gboolean can_fit_lamps = limits->flicker_period > 0 &&
      limits->exposure.min < limits->exposure.max &&
      limits->gain.min < limits->gain.max;
  gdouble periods = can_fit_lamps
      ? (gdouble) choice->now.exposure / limits->flicker_period
      : 0;

  return choice->now.exposure >= limits->exposure.min &&
      choice->now.exposure <=
      MAX (limits->exposure.max, limits->longest_exposure) &&
      choice->now.gain >= limits->gain.min &&
      (periods < 1 || fabs (periods - round (periods)) < 0.02);
}

/* Far from the target the model is not to be trusted, so neither control may go
 * the wrong way. Near it, a step that overshoots as far is not worth taking. */
static McExposure
restrain (const Choice *choice, McExposure next, gdouble change)
{
  const McExposure *now = &choice->now;

  if (!keeps_limits (choice))
    return next;
  if (change < -FAR_ERROR)
    return (McExposure){ MIN (next.exposure, now->exposure),
      MIN (next.gain, now->gain) };
  if (change > FAR_ERROR)
    return (McExposure){ MAX (next.exposure, now->exposure),
      MAX (next.gain, now->gain) };
  return fabs (mc_sensor_model_change (choice->model, *now, next)) >
          1.6 * fabs (change)
      ? *now
      : next;
}

/* A black or a white picture shows no curve. */
static gboolean
must_probe_curve (const McAgc *agc)
{
  return agc->response.finds_curve && agc->curve_probes > 0 &&
      fabs (agc->error) < FAR_ERROR;
}

/* A longer frame costs rate, so it waits until the gain has run out, and is the
 * first thing to be given back. */
static McExposure
choose_in_longer_frame (const Choice *choice, McExposure next, gdouble change)
{
  const McExposureLimits *limits = &choice->limits;
  McControlRange longer = { limits->exposure.min, limits->longest_exposure,
    limits->exposure.step };
  gdouble time = (gdouble) choice->now.exposure * exp (change);

  if (longer.max <= limits->exposure.max ||
      choice->now.gain + limits->gain.step <= limits->gain.max ||
      time <= (gdouble) limits->exposure.max)
    return next;
  time = MIN (time, (gdouble) longer.max);
  if (limits->flicker_period > 0 && time >= limits->flicker_period)
    time = floor (time / limits->flicker_period) * limits->flicker_period;
  return (McExposure){ clamp_to_range (&longer, time), choice->now.gain };
}

static McExposure
choose_setting (const McAgc *agc, const Choice *choice)
{
  const McExposure *now = &choice->now;
  const McExposureLimits *limits = &choice->limits;
  /* Half of a step out of black or white is still certain to be needed. */
  gdouble change = agc->error /
      (1U << MIN (agc->doubt, fabs (agc->error) > FAR_ERROR ? 1 : MOST_DOUBT));
  McExposure next = restrain (choice,
                 choose_in_longer_frame (
                     choice, share_out (choice, change), change),
                 change),
             timed = { clamp_to_range (&limits->exposure,
                           (gdouble) now->exposure * exp (change)),
               now->gain };
  gdouble timed_change =
      fabs (mc_sensor_model_change (choice->model, *now, timed));

  /* Code 0 of a proportional gain has left nothing to measure. */
  if (now->gain == 0 && limits->gain.min > 0)
    return (McExposure){ clamp_to_range (
                             &limits->exposure, (gdouble) now->exposure),
      limits->gain.min };
  if (must_probe_curve (agc) && now->gain >= limits->gain.min) {
    if (timed_change < 2 * MC_CLEAR_CHANGE)
      timed.exposure =
          clamp_to_range (&limits->exposure, (gdouble) now->exposure * 0.6);
    return timed;
  }
  /* The two delays can be told apart only one at a time. */
  if (!choice->model->has_tried_delay[MC_CONTROL_EXPOSURE] &&
      next.gain != now->gain && now->gain >= limits->gain.min &&
      timed_change >= MC_CLEAR_CHANGE)
    return timed;
  return next;
}

/* One contradiction may be the scene's doing, so it only shortens the steps.
 * After another, the model is suspect. */
static void
raise_doubt (McAgc *agc, gint64 code, const gchar *why)
{
  gboolean forgets = agc->doubt > 0;

  agc->doubt = MIN (agc->doubt + 1, MOST_DOUBT);
  MC_LOG (ALGORITHMS, INFO, "%s: taking 1/%u of each step%s", why,
      1U << agc->doubt, forgets ? ", and learning the sensor again" : "");
  if (forgets) {
    mc_response_reset (&agc->response, agc->response.model.gain.range, code);
    agc->response.model.has_been_wrong = TRUE;
  }
}

/* Judges the last step by the first frame that shows it. */
static void
review_step (McAgc *agc, McResponseState state, gdouble error, gint64 code)
{
  gboolean has_overshot = fabs (agc->stepped_error) > SUDDEN_ERROR &&
      error / agc->stepped_error < -0.6;

  /* A swing may take several steps each way. */
  agc->n_overshoots = fabs (error) < SUDDEN_ERROR
      ? 0
      : agc->n_overshoots + (has_overshot ? 1 : 0);
  if (state == MC_RESPONSE_CONTRADICTS)
    raise_doubt (agc, code, "the frames contradict what was learnt");
  else if (has_overshot && agc->n_overshoots > 1)
    raise_doubt (agc, code, "the exposure swings");
  else if (agc->doubt && !agc->n_overshoots)
    agc->doubt--;
  agc->stepped_error = 0;
}

/* Smooths the error. FALSE for a frame that jumps, until the next one agrees:
 * it may be torn, or lit by a flash. */
static gboolean
follow_error (McAgc *agc, gdouble error)
{
  gboolean is_jump =
      fabs (error - agc->error) > MAX (SUDDEN_ERROR, 4 * agc->noise);

  if (agc->n_steady)
    agc->noise += (MIN (fabs (error - agc->last_error), 2 * agc->noise + 0.05) -
                      agc->noise) *
        SMOOTHING;
  agc->last_error = error;
  agc->is_jump_unconfirmed =
      is_jump && agc->n_steady && !agc->is_jump_unconfirmed;
  if (agc->is_jump_unconfirmed)
    return FALSE;
  agc->n_steady++;
  agc->error += (error - agc->error) *
      (is_jump ? 1 : MAX (SMOOTHING, 1.0 / agc->n_steady));
  return TRUE;
}

/* A small correction, or a larger one that takes the last one back, as flicker
 * asks for. */
static gboolean
is_trim (const McAgc *agc)
{
  return fabs (agc->error) <=
      ((agc->error > 0) == agc->was_brightened || !agc->n_trims
              ? SUDDEN_ERROR
              : 2 * SUDDEN_ERROR);
}

/* Flicker and motion widen the band in which nothing is done. */
static gboolean
needs_step (McAgc *agc)
{
  agc->is_adjusting = fabs (agc->error) >
      MAX (agc->is_adjusting ? STOP_ERROR : START_ERROR, 2 * agc->noise);
  if (!is_trim (agc) || agc->n_steady > 3 * PATIENT_FRAMES)
    agc->n_trims = 0;
  return (agc->is_adjusting &&
             (agc->n_trims < HASTY_TRIMS || agc->n_steady >= PATIENT_FRAMES)) ||
      must_probe_curve (agc);
}

static gboolean
has_shown (
    const McAgc *agc, const McFrameControls *controls, McSensorControl control)
{
  return controls->ages[control].least >=
      mc_sensor_model_safe_delay (&agc->response.model, control);
}

static gboolean
is_free (const McControlRange *range)
{
  return range->min < range->max;
}

/* The ISP makes up what the sensor cannot. That is not part of the loop, since
 * the statistics come before it. */
static void
follow_with_digital_gain (McAgc *agc, const Choice *choice)
{
  gdouble wanted =
      CLAMP (agc->error, 0, log (MAX (choice->limits.most_digital_gain, 1)));
  McExposure next = choose_setting (agc, choice);

  if (next.exposure != choice->now.exposure || next.gain != choice->now.gain ||
      choice->now.gain + choice->limits.gain.step <= choice->limits.gain.max ||
      wanted < STOP_ERROR)
    wanted = 0;
  if (wanted == 0 ||
      fabs (wanted - agc->digital_gain) > MAX (STOP_ERROR, 2 * agc->noise))
    agc->digital_gain = wanted;
}

/* Half the time shows the black level, and clips nothing. */
static McExposure
choose_test_step (McAgc *agc, const Choice *choice)
{
  agc->has_made_test_step = TRUE;
  return (McExposure){ clamp_to_range (&choice->limits.exposure,
                           (gdouble) choice->now.exposure / 2),
    choice->now.gain };
}

static gboolean
take_step (McAgc *agc, const McStatistics *frame, const Choice *choice,
    McExposure *next)
{
  *next = needs_step (agc) || !keeps_limits (choice)
      ? choose_setting (agc, choice)
      : choice->now;
  follow_with_digital_gain (agc, choice);
  agc->curve_probes -= must_probe_curve (agc) ? 1 : 0;
  if (choice->limits.wants_test_step && !agc->has_made_test_step &&
      fabs (mc_sensor_model_change (choice->model, choice->now, *next)) <
          MC_CLEAR_CHANGE) {
    *next = choose_test_step (agc, choice);
    agc->error = mc_sensor_model_change (choice->model, choice->now, *next);
  }
  if (next->exposure == choice->now.exposure &&
      next->gain == choice->now.gain) {
    if (!agc->is_settled)
      MC_LOG (ALGORITHMS, INFO,
          "the exposure rests at %" G_GINT64_FORMAT
          " and gain code %" G_GINT64_FORMAT ", %+.2f EV from its target",
          next->exposure, next->gain, -agc->error / G_LN2);
    agc->is_settled = TRUE;
    return FALSE;
  }

  MC_LOG (ALGORITHMS, DEBUG,
      "%+.2f EV from the target (mean %.3f, highlights %.3f, %.1f%% clipped): "
      "exposure %" G_GINT64_FORMAT ", gain code %" G_GINT64_FORMAT,
      -agc->error / G_LN2, frame->mean, frame->highlight, 100 * frame->clipped,
      next->exposure, next->gain);
  if (agc->was_at_rest)
    mc_response_begin_step (&agc->response, choice->now, frame);
  agc->was_at_rest = FALSE;
  agc->is_settled &= fabs (agc->error) < MC_CLEAR_CHANGE;
  agc->stepped_error = agc->error;
  agc->n_trims += is_trim (agc) ? 1 : 0;
  agc->was_brightened = agc->error > 0;
  agc->n_steady = 0;
  return TRUE;
}

/* A factor counts from unity, so the steps start there, and each one measures
 * the way that it has gone. */
static gboolean
step_to_fixed_gain (McAgc *agc, const McStatistics *frame, const Choice *choice,
    McExposure *next)
{
  const McGainModel *model = &choice->model->gain;
  gint64 code = choice->now.gain;

  if (agc->fixed_gain != choice->limits.fixed_gain) {
    agc->fixed_gain = choice->limits.fixed_gain;
    agc->n_gain_steps = 0;
  }
  *next = (McExposure){ choice->now.exposure,
    agc->n_gain_steps < MOST_GAIN_STEPS / 2 &&
            !mc_gain_model_has_seen (model, model->range.min, code)
        ? model->range.min
        : mc_agc_gain_code (agc, code, agc->fixed_gain) };
  agc->has_found_gain =
      next->gain == code || agc->n_gain_steps++ == MOST_GAIN_STEPS;
  if (agc->has_found_gain)
    return FALSE;

  MC_LOG (ALGORITHMS, DEBUG,
      "trying gain code %" G_GINT64_FORMAT " for a gain of %.2f", next->gain,
      agc->fixed_gain);
  mc_response_begin_step (&agc->response, choice->now, frame);
  agc->was_at_rest = agc->is_settled = FALSE;
  agc->stepped_error = 0;
  agc->n_steady = 0;
  return TRUE;
}

/* A gain is measured well only in frames that are fairly exposed. */
static gboolean
may_step_gain (const McAgc *agc, const Choice *choice, gdouble error)
{
  const McControlRange *range = &choice->limits.exposure;

  return mc_agc_seeks_gain (agc, choice->limits.fixed_gain) &&
      agc->was_at_rest &&
      (!is_free (range) || (agc->is_settled && !agc->response.finds_curve) ||
          (!must_probe_curve (agc) &&
              (fabs (error) < TOLERABLE_ERROR ||
                  (error > 0 ? choice->now.exposure + range->step > range->max
                             : choice->now.exposure <= range->min))));
}

gboolean
mc_agc_update (McAgc *agc, const McStatistics *frame, gdouble black,
    const McFrameControls *controls, const McExposureLimits *limits,
    McExposure *next)
{
  Choice choice = { &agc->response.model, *limits, controls->setting };
  gboolean was_stepping = agc->response.is_stepping, has_time, has_gain;
  McResponseState state = MC_RESPONSE_HAS_ARRIVED;
  gdouble error;

  if (frame)
    state = mc_response_observe (
        &agc->response, frame, black, agc->noise, controls);
  else
    mc_response_abandon_step (&agc->response);
  if (state == MC_RESPONSE_IS_UNDER_WAY)
    return FALSE;

  /* A step that was seen to arrive needs no further wait. */
  agc->was_at_rest |= frame && was_stepping && agc->response.has_reference;
  has_time = agc->was_at_rest || has_shown (agc, controls, MC_CONTROL_EXPOSURE);
  has_gain = agc->was_at_rest || has_shown (agc, controls, MC_CONTROL_GAIN);
  agc->was_at_rest = has_time && has_gain;
  if (limits->most_digital_gain <= 1)
    agc->digital_gain = 0;
  if (limits->fixed_gain == 0)
    agc->fixed_gain = 0;
  if (frame &&
      may_step_gain (
          agc, &choice, meter (choice.model, frame, black, limits)) &&
      step_to_fixed_gain (agc, frame, &choice, next))
    return TRUE;
  if (!frame || (!is_free (&limits->exposure) && !is_free (&limits->gain)) ||
      (is_free (&limits->exposure) && !has_time) ||
      (is_free (&limits->gain) && !has_gain))
    return FALSE;

  /* A slider may keep a held control from ever resting, so its coming effect is
   * allowed for. */
  error = meter (choice.model, frame, black, limits);
  if (!agc->was_at_rest)
    error -= mc_sensor_model_change (
        choice.model, controls->applied, controls->setting);
  if (was_stepping) {
    review_step (agc, state, error, controls->setting.gain);
    agc->n_steady = 0;
  }
  choice.limits.gain.min =
      CLAMP (choice.model->gain.range.min, limits->gain.min, limits->gain.max);
  return follow_error (agc, error) && take_step (agc, frame, &choice, next);
}
