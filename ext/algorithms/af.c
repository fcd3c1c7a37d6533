/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs the sweeps, and watches the scene in between. Sharpness is a logarithm.
 */
#include "af.h"

#include <math.h>

#include "base/log.h"

#define COARSE_STEP 0.075
#define FINEST_STEP 0.002
/* Of later sweeps: steps over the peak's width, and before the peak. */
#define STEPS_IN_WIDTH 3.3
#define RUN_UP_STEPS 2
#define MOST_SLOWING 4
#define MOST_SWEEPS 7U
/* A fall of the sharpness that shows a peak to be past, and the least peak. */
#define COARSE_FALL 0.2
#define FINE_FALL 0.1
#define LEAST_PEAK 0.12
/* For a lens to arrive at the end of its range. */
#define END_FRAMES 7U
/* A fine sweep that finds no slope in so many frames was after a false peak, as
 * a change of the exposure can make. */
#define MOST_FLAT_FRAMES 14U
#define MOST_RETRIES 1U

#define DARKEST_MEAN 0.008
#define MOST_CLIPPED 0.3
/* Noise passes for sharpness, so frames with such other light do not compare.
 */
#define MOST_LIGHT_CHANGE 2.6

#define CHANGED_SHARPNESS 0.25
#define CHANGED_PATTERN 0.15
#define STEADY_SHARPNESS 0.1
#define STEADY_PATTERN 0.04
/* A slight change can wait, and is often gone by then. */
#define LOST_SHARPNESS 0.6
#define STEADY_FRAMES 2U
#define PATIENT_FRAMES 10U
#define MOVED_WIDTHS 0.7
#define MOST_FUTILE 5U
#define FORGIVING_FRAMES 150U

void
mc_af_start (McAf *af, gdouble position)
{
  af->state = MC_FOCUS_SCANNING;
  af->position = position;
  af->scan.n_frames = af->n_retries = af->n_futile = 0;
  af->arrival = 0;
}

void
mc_af_stop (McAf *af)
{
  af->state = MC_FOCUS_IDLE;
}

gboolean
mc_af_is_at_rest (const McAf *af)
{
  return af->state != MC_FOCUS_SCANNING && !af->n_changed;
}

static gdouble
light_of (gdouble mean, gdouble black)
{
  return MAX (mean - black, DARKEST_MEAN / 4);
}

/* The coarse steps still show a slope far from focus, where the fine ones hold
 * only noise. The exposure cancels out. */
static gdouble
sharpness_of (const McAfInput *input)
{
  const McContrast *contrast = &input->statistics->contrast;

  return log (MAX (contrast->fine * contrast->coarse, 1e-24)) / 2 -
      2 * log (light_of (contrast->mean, input->black));
}

static void
begin_sweep (McAf *af, gdouble from, gdouble step)
{
  af->position = CLAMP (from, 0, 1);
  af->sweep = (McFocusSweep){ step, G_MAXDOUBLE, -G_MAXDOUBLE };
  af->n_sweeps++;
}

static void
begin_scan (McAf *af, const McAfInput *input)
{
  af->state = MC_FOCUS_SCANNING;
  af->scan.start = af->position;
  af->scan.n_frames = af->n_sweeps = af->n_changed = 0;
  af->first_frame = input->frame;
  af->arrival = 0;
  af->has_passed_peak = af->is_starting_again = FALSE;

  begin_sweep (
      af, af->position, af->position < 0.5 ? COARSE_STEP : -COARSE_STEP);
}

/* Lengthens the scan up to a frame. FALSE if there is no room. */
static gboolean
reach_frame (McAf *af, gint64 frame, gdouble control)
{
  McFocusScan *scan = &af->scan;

  if (frame < af->first_frame || frame - af->first_frame >= MC_MAX_SCAN_FRAMES)
    return FALSE;
  while (scan->n_frames <= frame - af->first_frame)
    scan->frames[scan->n_frames++] = (McFocusFrame){ control };
  return TRUE;
}

/* The black level is often learnt during the first scan. */
static void
follow_black (McAf *af, gdouble black)
{
  for (guint i = 0; black != af->black && i < af->scan.n_frames; i++) {
    if (af->scan.frames[i].is_measured)
      af->scan.frames[i].sharpness += 2 *
          log (light_of (af->means[i], af->black) /
              light_of (af->means[i], black));
  }
  af->black = black;
}

static gdouble
find_least_sharpness (const McFocusScan *scan)
{
  gdouble least = G_MAXDOUBLE;

  for (guint i = 0; i < scan->n_frames; i++) {
    if (scan->frames[i].is_measured)
      least = MIN (least, scan->frames[i].sharpness);
  }
  return least;
}

/* With nothing to focus on, the lens goes back to where it was. */
static void
end_scan (McAf *af, const McAfInput *input)
{
  af->peak = mc_lens_model_find_peak (&af->model, &af->scan, FALSE);
  af->has_passed_peak =
      af->peak.sharpness - find_least_sharpness (&af->scan) > LEAST_PEAK;
  if (af->has_passed_peak)
    mc_lens_model_find_peak (&af->model, &af->scan, TRUE);
  af->position = af->has_passed_peak ? af->peak.position : af->scan.start;
  af->arrival = input->now + af->peak.settling_frames;
}

static void
end_sweep (McAf *af, const McAfInput *input, gboolean has_passed)
{
  McFocusPeak peak = mc_lens_model_find_peak (&af->model, &af->scan, FALSE);
  gdouble step = fabs (af->sweep.step), way = af->sweep.step > 0 ? -1 : 1,
          finer = CLAMP (peak.width / STEPS_IN_WIDTH,
              MAX (step / MOST_SLOWING, FINEST_STEP),
              MIN (step, COARSE_STEP * 0.8));
  gboolean has_other_side =
      af->n_sweeps == 1 && (way < 0 ? af->scan.start : 1 - af->scan.start) > 0;

  MC_LOG (ALGORITHMS, DEBUG,
      "a sweep puts the focus at %.3f of the range, %.3f wide, with a lag of "
      "%.1f frames",
      peak.position, peak.width, peak.lag);
  af->has_passed_peak |= has_passed;
  if (!af->has_passed_peak && has_other_side)
    begin_sweep (af, af->scan.start + way * step / 2, way * step);
  else if (peak.sharpness - find_least_sharpness (&af->scan) <= LEAST_PEAK ||
      af->n_sweeps == MOST_SWEEPS || (af->n_sweeps > 1 && peak.is_certain))
    end_scan (af, input);
  else
    begin_sweep (af, peak.position - way * RUN_UP_STEPS * finer, way * finer);
  af->sweep.n_blind = (guint) (peak.lag / MAX (af->frame_step, 1));
}

/* Whether the sweep has left the peak behind, or was leaving it all along. */
static gboolean
has_fallen (McAf *af, gdouble sharpness)
{
  McFocusSweep *sweep = &af->sweep;
  gdouble fall = fabs (sweep->step) >= COARSE_STEP ? COARSE_FALL : FINE_FALL;
  /* The lens may lag more than is known, and so still be on its way out. */
  gboolean may_lag = af->n_sweeps > 1 && sweep->n_frames <= END_FRAMES;

  if (sharpness < sweep->least && !sweep->has_risen) {
    sweep->least = sharpness;
    sweep->most = may_lag ? sharpness : sweep->most;
  }
  sweep->most = MAX (sweep->most, sharpness);
  sweep->has_risen |= sharpness - sweep->least > fall / 2;
  return sweep->most - sharpness > fall;
}

static void
sweep (McAf *af, const McAfInput *input, gdouble sharpness)
{
  McFocusSweep *sweep = &af->sweep;
  gboolean is_past =
      ++sweep->n_frames > sweep->n_blind && has_fallen (af, sharpness);

  sweep->n_at_end += af->position == (sweep->step > 0 ? 1 : 0) ? 1 : 0;
  if (is_past || sweep->n_at_end > END_FRAMES)
    end_sweep (af, input, is_past && sweep->has_risen);
  else if (fabs (sweep->step) >= COARSE_STEP || sweep->has_risen ||
      sweep->n_frames <= sweep->n_blind + MOST_FLAT_FRAMES)
    af->position = CLAMP (af->position + sweep->step, 0, 1);
  else if (af->n_retries++ < MOST_RETRIES)
    af->is_starting_again = TRUE;
  else
    end_scan (af, input);
}

static void
come_to_rest (McAf *af, const McAfInput *input, gdouble sharpness)
{
  /* If the peak is gone, the scene has moved during the scan. */
  gboolean is_sharp =
      af->has_passed_peak && sharpness > af->peak.sharpness - CHANGED_SHARPNESS;

  if (af->has_passed_peak && !is_sharp && af->n_retries++ < MOST_RETRIES) {
    af->scan.n_frames = 0;
    return;
  }
  af->state = is_sharp ? MC_FOCUS_FOCUSED : MC_FOCUS_FAILED;
  af->n_futile = is_sharp &&
          fabs (af->position - af->scan.start) > af->peak.width * MOVED_WIDTHS
      ? 0
      : MIN (af->n_futile + 1, MOST_FUTILE);
  af->sharpness = af->last_sharpness = sharpness;
  af->pattern = af->last_pattern = *input->pattern;
  af->n_retries = af->n_changed = af->n_steady = af->n_unchanged = 0;
  MC_LOG (ALGORITHMS, INFO, "%s, at %.3f of the lens's range",
      is_sharp ? "focused" : "nothing to focus on", af->position);
}

static void
scan (McAf *af, const McAfInput *input, gdouble sharpness)
{
  gdouble mean = input->statistics->contrast.mean, before = af->position,
          change = light_of (mean, input->black) /
      light_of (af->means[0], input->black);

  if (af->scan.n_frames && af->arrival) {
    if (input->frame >= af->arrival)
      come_to_rest (af, input, sharpness);
    return;
  }
  if (!af->scan.n_frames || af->is_starting_again ||
      (MAX (change, 1 / change) > MOST_LIGHT_CHANGE &&
          af->n_retries++ < MOST_RETRIES))
    begin_scan (af, input);
  if (!reach_frame (af, input->now, before) || input->frame < af->first_frame) {
    if (af->scan.n_frames)
      end_scan (af, input);
    return;
  }

  follow_black (af, input->black);
  af->means[input->frame - af->first_frame] = mean;
  af->scan.frames[input->frame - af->first_frame].sharpness = sharpness;
  af->scan.frames[input->frame - af->first_frame].is_measured = TRUE;
  af->frame_step = (guint) CLAMP (input->frame - af->last_frame, 1, END_FRAMES);
  af->last_frame = input->frame;
  sweep (af, input, sharpness);
  af->scan.frames[af->scan.n_frames - 1].control = af->position;
}

static gboolean
is_unlike (const McPattern *a, const McPattern *b, gdouble distance)
{
  /* Patterns with too few lit blocks differ even from themselves. */
  return mc_pattern_distance (a, b) > distance &&
      mc_pattern_distance (b, b) == 0;
}

/* A scan starts once the scene has changed and then holds still. Each one that
 * finds nothing new doubles the wait, so that it does not hunt. */
static gboolean
has_new_scene (McAf *af, const McAfInput *input, gdouble sharpness)
{
  gboolean is_changed = fabs (sharpness - af->sharpness) >
          CHANGED_SHARPNESS * (1 + af->n_futile / 3.0) ||
      is_unlike (&af->pattern, input->pattern, CHANGED_PATTERN);
  gboolean is_steady =
      fabs (sharpness - af->last_sharpness) < STEADY_SHARPNESS &&
      !is_unlike (&af->last_pattern, input->pattern, STEADY_PATTERN);

  af->n_changed = is_changed ? af->n_changed + 1 : 0;
  af->n_steady = is_changed && is_steady ? af->n_steady + 1 : 0;
  af->n_unchanged = is_changed ? 0 : af->n_unchanged + 1;
  if (af->n_unchanged > FORGIVING_FRAMES)
    af->n_futile = 0;
  if (!af->n_steady) {
    af->last_sharpness = sharpness;
    af->last_pattern = *input->pattern;
  }
  return af->n_steady >= (af->sharpness - sharpness > LOST_SHARPNESS
                                 ? STEADY_FRAMES
                                 : PATIENT_FRAMES)
      << af->n_futile;
}

void
mc_af_update (McAf *af, const McAfInput *input)
{
  const McStatistics *statistics = input->statistics;
  gdouble sharpness = sharpness_of (input);

  if (af->state == MC_FOCUS_IDLE || statistics->clipped > MOST_CLIPPED ||
      statistics->contrast.mean - input->black < DARKEST_MEAN)
    return;
  if (af->state != MC_FOCUS_SCANNING) {
    if (!input->is_continuous || !has_new_scene (af, input, sharpness))
      return;
    MC_LOG (ALGORITHMS, DEBUG, "the scene has changed, so it is focused anew");
    af->scan.n_frames = 0;
  }
  scan (af, input, sharpness);
}
