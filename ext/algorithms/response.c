/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Learns delays and gains from the frames that follow each step. */
#include "response.h"

#include <math.h>

#include "base/log.h"

#define SAFE_DELAY 4
/* Two frames are compared exactly if one zone in so many is clipped in neither.
 */
#define ZONES_FOR_ONE 48U
/* More than any law gives within the first fifth of its codes. */
#define ABSURD_GAIN 2.0

/* A frame, against the reference. */
typedef struct
{
  gdouble by_time, by_gain; /* what the model expects of each control */
  gdouble seen;
  gboolean is_exact; /* else the true change is at least as large */
  gdouble noise;
  const McFrameCount *ages;
} Comparison;

static const gchar *const control_names[MC_N_CONTROLS] = { "exposure", "gain" };

gint
mc_sensor_model_delay (const McSensorModel *model, McSensorControl control)
{
  /* Those of most sensors. */
  static const gint usual[MC_N_CONTROLS] = { 2, 1 };

  return CLAMP (usual[control], model->delays[control].least,
      model->delays[control].most);
}

gint
mc_sensor_model_safe_delay (const McSensorModel *model, McSensorControl control)
{
  return CLAMP (model->has_been_wrong ? MC_MAX_DELAY : SAFE_DELAY,
      model->delays[control].least, model->delays[control].most);
}

gdouble
mc_sensor_model_change (
    const McSensorModel *model, McExposure from, McExposure to)
{
  return log ((gdouble) MAX (to.exposure, 1) /
             (gdouble) MAX (from.exposure, 1)) +
      mc_gain_model_gain (&model->gain, to.gain) -
      mc_gain_model_gain (&model->gain, from.gain);
}

gdouble
mc_sensor_model_light (const McSensorModel *model, gdouble level, gdouble black)
{
  level = (level - black) / (1 - black);
  /* Near enough to sRGB's curve. */
  return model->is_coded ? level * level * (0.7 + 0.3 * level) : level;
}

gdouble
mc_sensor_model_mean_light (
    const McSensorModel *model, const McStatistics *frame, gdouble black)
{
  gdouble sum = 0;

  for (guint i = 0; i < frame->n_zones; i++)
    sum +=
        mc_sensor_model_light (model, frame->zones[i].levels[MC_GREEN], black);
  return MAX (sum / frame->n_zones, MC_DARKEST_LIGHT);
}

void
mc_response_reset (McResponse *response, McControlRange gain, gint64 code)
{
  response->model =
      (McSensorModel){ .delays = { { 0, MC_MAX_DELAY }, { 0, MC_MAX_DELAY } },
        .is_coded = response->model.is_coded };
  mc_gain_model_init (&response->model.gain, gain, code);
  mc_response_abandon_step (response);
}

void
mc_response_begin_step (
    McResponse *response, McExposure before, const McStatistics *reference)
{
  response->is_stepping = TRUE;
  response->before = before;
  response->has_reference = reference != NULL;
  if (reference)
    response->reference = *reference;
  else
    response->is_unconfirmed = FALSE;
  for (guint i = 0; i < MC_N_CONTROLS; i++)
    response->shown[i] = (McFrameCount){ 0, G_MAXINT };
}

void
mc_response_abandon_step (McResponse *response)
{
  response->is_stepping = response->is_unconfirmed = FALSE;
}

/* By the zones that neither frame clips, if there are enough and they hold
 * light. */
static gboolean
compare (const McResponse *response, const McStatistics *frame, gdouble black,
    gdouble *change)
{
  const McSensorModel *model = &response->model;
  const McStatistics *reference = &response->reference;
  gdouble before = 0, after = 0;
  guint count = 0;

  for (guint i = 0; i < frame->n_zones; i++) {
    if (reference->zones[i].is_clipped || frame->zones[i].is_clipped)
      continue;
    before += mc_sensor_model_light (
        model, reference->zones[i].levels[MC_GREEN], black);
    after +=
        mc_sensor_model_light (model, frame->zones[i].levels[MC_GREEN], black);
    count++;
  }
  if (count * ZONES_FOR_ONE >= frame->n_zones &&
      MIN (before, after) > 2 * MC_DARKEST_LIGHT * count) {
    *change = log (after / before);
    return TRUE;
  }
  *change = log (mc_sensor_model_mean_light (model, frame, black) /
      mc_sensor_model_mean_light (model, reference, black));
  return FALSE;
}

static gboolean
shows (gdouble seen, gdouble expected, gdouble least)
{
  return (expected > 0 ? seen : -seen) > least;
}

/* Narrows a control's delay by one frame, and returns whether it has shown by
 * now. */
static gboolean
note_delay (McResponse *response, McSensorControl control, McFrameCount age,
    gboolean is_shown)
{
  McFrameCount *shown = &response->shown[control];

  if (is_shown)
    shown->most = MIN (shown->most, age.most);
  else
    *shown = (McFrameCount){ MAX (age.least + 1, 0), G_MAXINT };
  return is_shown;
}

static gboolean
is_safely_old (const McResponse *response, const Comparison *frame,
    McSensorControl control)
{
  return frame->ages[control].least >=
      mc_sensor_model_safe_delay (&response->model, control);
}

/* A black or a white frame hides any change. */
static gboolean
is_blind (const Comparison *frame)
{
  return !frame->is_exact && fabs (frame->seen) < MC_CLEAR_CHANGE;
}

static gboolean
has_time_arrived (McResponse *response, const Comparison *frame)
{
  McFrameCount age = frame->ages[MC_CONTROL_EXPOSURE];
  gdouble size = fabs (frame->by_time);

  if (size < MC_CLEAR_CHANGE || is_blind (frame))
    return is_safely_old (response, frame, MC_CONTROL_EXPOSURE);
  /* A change that comes early, and is of another size, is the scene's own. */
  if (age.most < response->model.delays[MC_CONTROL_EXPOSURE].least &&
      fabs (frame->seen - frame->by_time) > 0.1 * size)
    return FALSE;
  return note_delay (response, MC_CONTROL_EXPOSURE, age,
      age.most >= 0 &&
          shows (
              frame->seen, frame->by_time, frame->is_exact ? 0.3 * size : 0));
}

/* The gain's share of a change is known only before the time's has come, or
 * after. */
static gboolean
has_gain_arrived (McResponse *response, const Comparison *frame)
{
  const McSensorModel *model = &response->model;
  McFrameCount age = frame->ages[MC_CONTROL_GAIN];
  gboolean is_after_time = frame->by_time == 0 ||
      is_safely_old (response, frame, MC_CONTROL_EXPOSURE);
  gboolean is_before_time = frame->ages[MC_CONTROL_EXPOSURE].most <
      model->delays[MC_CONTROL_EXPOSURE].least;
  gdouble share =
      frame->seen - (is_after_time && frame->is_exact ? frame->by_time : 0);
  gboolean is_shown =
      shows (share, frame->by_gain, MAX (MC_VISIBLE_CHANGE, 2 * frame->noise));

  /* In the dark, a long delay may be all that hides the first gain, so that is
   * waited for. */
  if (model->has_tried_delay[MC_CONTROL_GAIN]
          ? fabs (frame->by_gain) < MC_CLEAR_CHANGE || is_blind (frame)
          : is_blind (frame) && frame->by_gain < 0)
    return is_after_time && is_safely_old (response, frame, MC_CONTROL_GAIN);
  if ((!is_after_time && !is_before_time) ||
      age.most < model->delays[MC_CONTROL_GAIN].least)
    return FALSE;
  return note_delay (response, MC_CONTROL_GAIN, age, is_shown) && is_after_time;
}

/* FALSE if the step contradicts the delay that was known, which then gives way.
 */
static gboolean
learn_delay (McResponse *response, McSensorControl control)
{
  McFrameCount *known = &response->model.delays[control],
               shown = response->shown[control], both;
  gboolean agrees;

  if (shown.most == G_MAXINT)
    return TRUE;
  shown.most = MIN (shown.most, MC_MAX_DELAY);
  shown.least = MIN (shown.least, shown.most);
  both = (McFrameCount){ MAX (known->least, shown.least),
    MIN (known->most, shown.most) };
  agrees = both.least <= both.most;
  /* Either may be right, and waiting for the longer one is safe. */
  if (!agrees)
    both = (McFrameCount){ MIN (known->least, shown.least),
      MAX (known->most, shown.most) };
  if (both.least != known->least || both.most != known->most)
    MC_LOG (ALGORITHMS, INFO,
        "the %s shows %d to %d frames after it is written",
        control_names[control], both.least, both.most);
  *known = both;
  response->model.has_tried_delay[control] = TRUE;
  return agrees;
}

/* Whether a step among the least codes changed far more than a gain above unity
 * can. */
static gboolean
was_dead_code (const McResponse *response, const McStatistics *frame,
    gdouble black, gint64 code, gdouble by_gain)
{
  const McControlRange *range = &response->model.gain.range;
  gint64 low = MIN (response->before.gain, code),
         high = MAX (response->before.gain, code);
  gboolean rose = high == code;
  gboolean was_black =
      mc_sensor_model_mean_light (&response->model,
          rose ? &response->reference : frame, black) < 4 * MC_DARKEST_LIGHT;

  by_gain = rose ? by_gain : -by_gain;
  if (mc_gain_is_proportional ((gdouble) low, (gdouble) high, by_gain) &&
      by_gain * (gdouble) (range->max - range->min) >
          5 * ABSURD_GAIN * (gdouble) (high - low))
    return TRUE;
  if (low != range->min || low == high)
    return FALSE;
  if (high - low <= (range->max - range->min) / 5)
    return by_gain > (was_black ? 0.75 : 1) * ABSURD_GAIN;
  return !rose && was_black && by_gain > 2 * ABSURD_GAIN;
}

/* Less than was expected only slows the loop. More, or the opposite, could make
 * it swing. */
static gboolean
is_surprise (const Comparison *frame)
{
  gdouble expected = frame->by_time + frame->by_gain;

  return frame->is_exact &&
      fabs (frame->seen - expected) >
      0.3 + 0.3 * fabs (expected) + 2 * frame->noise &&
      (fabs (frame->seen) > fabs (expected) ||
          shows (-frame->seen, expected, MC_CLEAR_CHANGE));
}

static gboolean
drop_least_codes (McGainModel *model, gint64 code)
{
  if (!mc_gain_model_drop_least (model, code))
    return FALSE;
  MC_LOG (ALGORITHMS, INFO,
      "the least gain codes are below unity, which is taken to be "
      "%" G_GINT64_FORMAT,
      model->range.min);
  return TRUE;
}

/* FALSE if the step contradicts gains that were measured, and then nothing is
 * learnt. */
static gboolean
learn_size (McResponse *response, const Comparison *frame,
    const McStatistics *statistics, gdouble black, gint64 code)
{
  McSensorModel *model = &response->model;
  gdouble gain = frame->seen - frame->by_time;
  gint64 from = response->before.gain;

  /* Only time is known to be linear, so only a step in time shows a gamma
   * curve. */
  if (response->finds_curve && frame->is_exact && from == code &&
      fabs (frame->by_time) >= MC_CLEAR_CHANGE &&
      frame->seen / frame->by_time > 0.3) {
    model->is_coded = frame->seen / frame->by_time < 0.65;
    response->finds_curve = FALSE;
    MC_LOG (ALGORITHMS, INFO, "the frames %s a gamma curve",
        model->is_coded ? "have" : "do not have");
    return TRUE;
  }
  if (was_dead_code (response, statistics, black, code, gain) &&
      drop_least_codes (&model->gain, code))
    return TRUE;
  if (mc_gain_model_has_seen (&model->gain, from, code) && is_surprise (frame))
    return FALSE;

  /* A bound is worth noting only if the model falls short of it. */
  if (frame->is_exact ? MAX (fabs (gain), fabs (frame->by_gain)) >
              MAX (MC_VISIBLE_CHANGE, 3 * frame->noise)
                      : fabs (frame->seen) > MC_CLEAR_CHANGE &&
              shows (gain - frame->by_gain, frame->by_gain, 0))
    mc_gain_model_learn (&model->gain, from, code, gain, frame->is_exact);
  if (frame->is_exact && from != code) {
    gdouble light =
        MIN (mc_sensor_model_mean_light (model, &response->reference, black),
            mc_sensor_model_mean_light (model, statistics, black));

    model->least_light =
        model->least_light > 0 ? MIN (model->least_light, light) : light;
    model->black = black;
  }
  if (mc_gain_model_is_proportional (&model->gain))
    drop_least_codes (&model->gain, code);
  return TRUE;
}

/* Whether no control of the step can have shown in the frame yet. */
static gboolean
is_before_step (const McResponse *response, const McFrameControls *controls,
    gint least_delay)
{
  const gboolean is_changed[MC_N_CONTROLS] = { controls->setting.exposure !=
        response->before.exposure,
    controls->setting.gain != response->before.gain };

  for (guint i = 0; i < MC_N_CONTROLS; i++) {
    if (is_changed[i] &&
        controls->ages[i].most >=
            MAX (response->model.delays[i].least, least_delay))
      return FALSE;
  }
  return TRUE;
}

/* A step ends on one frame, which may be torn or lit by a flash. If the next
 * was made alike and yet differs, the lesson is taken back. */
static void
confirm (McResponse *response, const McStatistics *frame, gdouble black,
    gdouble noise, const McFrameControls *controls)
{
  gdouble change;

  response->is_unconfirmed = FALSE;
  compare (response, frame, black, &change);
  if (fabs (change) > MC_CLEAR_CHANGE + 2 * noise &&
      (!response->is_stepping || is_before_step (response, controls, 0))) {
    MC_LOG (ALGORITHMS, DEBUG,
        "the last frame was an odd one, and teaches nothing");
    response->model = response->model_before;
    response->reference = *frame;
  }
}

static McResponseState
end_step (McResponse *response, const Comparison *frame,
    const McStatistics *statistics, gdouble black, McExposure setting)
{
  gboolean agrees;

  response->model_before = response->model;
  agrees = learn_size (response, frame, statistics, black, setting.gain);
  for (guint i = 0; agrees && i < MC_N_CONTROLS; i++)
    agrees = learn_delay (response, i);
  MC_LOG (ALGORITHMS, DEBUG,
      "the step has made frames %s%.2f times as bright, where %.2f was "
      "expected",
      frame->is_exact ? "" : "about ", exp (frame->seen),
      exp (frame->by_time + frame->by_gain));
  response->is_stepping = FALSE;
  response->is_unconfirmed = TRUE;
  response->reference = *statistics;
  return agrees ? MC_RESPONSE_HAS_ARRIVED : MC_RESPONSE_CONTRADICTS;
}

McResponseState
mc_response_observe (McResponse *response, const McStatistics *statistics,
    gdouble black, gdouble noise, const McFrameControls *controls)
{
  const McExposure before = response->before, after = controls->setting;
  McSensorControl lead =
      after.gain == before.gain ? MC_CONTROL_EXPOSURE : MC_CONTROL_GAIN;
  Comparison frame = { .noise = noise, .ages = controls->ages };
  gboolean is_overdue = controls->ages[lead].least >= MC_MAX_DELAY &&
      (after.exposure == before.exposure ||
          controls->ages[MC_CONTROL_EXPOSURE].least >= MC_MAX_DELAY);

  if (response->model.least_light > 0 &&
      fabs (black - response->model.black) >
          0.15 * response->model.least_light) {
    mc_gain_model_forget_seen (&response->model.gain);
    response->model.least_light = 0;
  }
  if (response->is_unconfirmed)
    confirm (response, statistics, black, noise, controls);
  if (!response->is_stepping)
    return MC_RESPONSE_HAS_ARRIVED;

  /* No real sensor shows a write in the frame that it is sending. */
  if (!response->has_reference) {
    response->reference = *statistics;
    response->has_reference = response->is_stepping =
        is_before_step (response, controls, 1);
    return response->is_stepping ? MC_RESPONSE_IS_UNDER_WAY
                                 : MC_RESPONSE_HAS_ARRIVED;
  }

  frame.by_time = mc_sensor_model_change (
      &response->model, before, (McExposure){ after.exposure, before.gain });
  frame.by_gain = mc_sensor_model_change (
      &response->model, before, (McExposure){ before.exposure, after.gain });
  frame.is_exact = compare (response, statistics, black, &frame.seen);
  if (!(lead == MC_CONTROL_GAIN ? has_gain_arrived : has_time_arrived) (
          response, &frame)) {
    if (!is_overdue)
      return MC_RESPONSE_IS_UNDER_WAY;
    /* The control may have no effect, so it is not waited for as long again. */
    response->model.has_tried_delay[lead] |= frame.is_exact;
  }
  return end_step (response, &frame, statistics, black, after);
}
