/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes whatever times the sensor, and reads back what came of it. */
#include "rate.h"

#include <math.h>

#include "kernel/control.h"
#include "kernel/video.h"
#include "blanking.h"

#define MAX_LINK_FREQUENCIES 16

/* Stale blanking does not come this near to the interval by chance. */
#define CLOSE_AGREEMENT 0.01

static gint
write_control (McNode *node, guint32 id, gint64 *value)
{
  McControl control;
  gint64 now = 0;
  gint result = mc_control_read (node, id, &control, &now);
  gint64 wanted = result ? 0 : value ? *value : control.default_value;

  if (!result && now != wanted && mc_control_is_writable (&control)) {
    now = wanted;
    result = mc_control_set (node, &control, &now);
  }
  if (value)
    *value = now;
  return result;
}

/* By how much the timing misses a rate, as a share of it. */
static gdouble
shortfall (const McTiming *timing, gdouble rate)
{
  gdouble nearest =
      CLAMP (rate, mc_timing_rate (timing, timing->max_blank_lines),
          mc_timing_rate (timing, timing->min_blank_lines));

  return fabs (nearest / rate - 1);
}

static gint
read_timing (McPort port, const McNode *link, McTiming *timing)
{
  gint result;

  if (link == port.node)
    mc_blanking_renew (port);
  /* The last user may have left longer lines. */
  result = write_control (port.node, V4L2_CID_HBLANK, NULL);
  return result ? result : mc_timing_read (port, timing);
}

static void
widen (McFractionRange *range, McFractionRange more)
{
  if (mc_fraction_compare (more.min, range->min) < 0)
    range->min = more.min;
  if (mc_fraction_compare (more.max, range->max) > 0)
    range->max = more.max;
}

/* Ends on the one that comes nearest. The present one wins a tie, since it may
 * have been chosen against radio interference. */
static gint
choose_link_frequency (
    McPort port, McNode *link, McRateTarget *target, McTiming *timing)
{
  gdouble wanted = mc_fraction_to_double (target->rate),
          least = shortfall (timing, wanted);
  McControl menu;
  gint64 best = 0, first;
  gint result = mc_control_read (link, V4L2_CID_LINK_FREQ, &menu, &best);

  if (result)
    return result;

  first = best;
  for (gint64 index = MAX (menu.min, 0);
       index <= MIN (menu.max, MAX_LINK_FREQUENCIES); index++) {
    gint64 value = index;

    if (index == first || write_control (link, V4L2_CID_LINK_FREQ, &value) ||
        read_timing (port, link, timing))
      continue;

    widen (&target->reachable, mc_timing_rates (timing));
    if (shortfall (timing, wanted) < least) {
      least = shortfall (timing, wanted);
      best = index;
    }
  }
  result = write_control (link, V4L2_CID_LINK_FREQ, &best);
  return result ? result : read_timing (port, link, timing);
}

/* A subdev that has only a list of modes gives each its own blanking, so it is
 * spared the test. */
static gboolean
is_in_doubt (McPort port, const McRateTarget *target)
{
  return target->whole_crop.width || !port.node->is_subdev;
}

static gint
write_blanking (McPort port, McNode *link, McRateTarget *target)
{
  gdouble wanted = mc_fraction_to_double (target->rate), reached;
  McTiming timing;
  gint64 lines;
  gint result = is_in_doubt (port, target) &&
          mc_blanking_is_stale (port, target->whole_crop)
      ? ERANGE
      : read_timing (port, link, &timing);

  target->is_untimed = result == ERANGE;
  if (result)
    return result;
  target->method = MC_RATE_BLANKING;
  target->reachable = mc_timing_rates (&timing);
  if (link && !target->keeps_link &&
      shortfall (&timing, wanted) > MC_RATE_TOLERANCE &&
      (result = choose_link_frequency (port, link, target, &timing)))
    return result;

  if (shortfall (&timing, wanted) > MC_RATE_TOLERANCE) {
    McFractionRange reachable = mc_timing_rates (&timing);

    target->rate = mc_fraction_range_clamp (&reachable, target->rate);
    if (!target->rate.num ||
        !mc_fraction_range_contains (&target->allowed, target->rate))
      return 0;
    wanted = mc_fraction_to_double (target->rate);
  }

  lines = (gint64) round ((gdouble) timing.pixel_rate /
              (gdouble) timing.line_length / wanted) -
      timing.height;
  lines = CLAMP (lines, timing.min_blank_lines, timing.max_blank_lines);
  if ((result = write_control (port.node, V4L2_CID_VBLANK, &lines)))
    return result;

  reached = mc_timing_rate (&timing, MAX (lines, 0));
  if (fabs (reached / wanted - 1) >
      MAX (MC_RATE_TOLERANCE, 1.0 / (gdouble) (timing.height + MAX (lines, 0))))
    target->rate = mc_rate_round (reached);
  return 0;
}

/* ov9650 answers with what it was asked, whatever it has taken. */
static gint
write_interval (McPort port, McFraction *rate)
{
  McFraction asked = *rate, held;
  gint result;

  if (!port.node->is_subdev)
    return mc_video_set_rate (port.node, rate);

  result = mc_subdev_set_rate (port, rate);
  if ((result && result != EINVAL) || mc_subdev_get_rate (port, &held) ||
      !held.num)
    return result;

  /* After a new format ov5640 still reports its old interval, and ignores a
   * write of the one that it thinks it has. Going by way of the old one moves
   * it. */
  if (!result && mc_fraction_compare (held, *rate) != 0) {
    mc_subdev_set_rate (port, &held);
    mc_subdev_set_rate (port, &asked);
    return mc_subdev_get_rate (port, rate);
  }
  *rate = held;
  return 0;
}

typedef enum
{
  INTERVAL_IS_IGNORED,
  INTERVAL_ACTS,
  INTERVAL_IS_FIXED
} IntervalEffect;

/* Whether another interval than told moves the timing. */
static IntervalEffect
try_other_interval (McPort port, McFraction told, const McTiming *before)
{
  const McFraction others[] = { mc_fraction (told.num, 2ULL * told.den),
    mc_fraction (2ULL * told.num, told.den) };
  IntervalEffect effect = INTERVAL_IS_FIXED;

  for (guint i = 0; effect == INTERVAL_IS_FIXED && i < G_N_ELEMENTS (others);
       i++) {
    McFraction other = others[i];
    McTiming after;

    if (write_interval (port, &other) ||
        mc_fraction_compare (other, told) == 0 || mc_timing_read (port, &after))
      continue;
    effect = after.pixel_rate == before->pixel_rate &&
            after.line_length == before->line_length &&
            after.default_blank_lines == before->default_blank_lines
        ? INTERVAL_IS_IGNORED
        : INTERVAL_ACTS;
  }
  write_interval (port, &told);
  return effect;
}

/* On CSI-2 ov5640 ignores its interval; on a parallel bus its blanking is
 * stale. mt9v111 makes both blankings of its interval, but counts bytes for
 * pixels. */
static gboolean
is_timed_by_blanking (McPort port, McFraction told, const McRateTarget *target)
{
  McControl hblank;
  McTiming timing;
  IntervalEffect effect;
  gboolean is_stale;

  if (mc_timing_read (port, &timing))
    return FALSE;
  if (told.num &&
      fabs (mc_timing_rate (&timing, timing.default_blank_lines) /
              mc_fraction_to_double (told) -
          1) < CLOSE_AGREEMENT)
    return TRUE;

  is_stale = mc_blanking_is_stale (port, target->whole_crop);
  /* The test has set formats, which may reset the interval. */
  write_interval (port, &told);
  if (is_stale || mc_timing_read (port, &timing))
    return FALSE;
  if (mc_rates_agree (mc_timing_rate (&timing, timing.blank_lines), told) ||
      mc_rates_agree (
          mc_timing_rate (&timing, timing.default_blank_lines), told))
    return TRUE;
  if (!mc_control_query (port.node, V4L2_CID_HBLANK, &hblank) &&
      mc_control_is_writable (&hblank) && hblank.min < hblank.max)
    return FALSE;

  effect = try_other_interval (port, told, &timing);
  return effect == INTERVAL_IS_IGNORED ||
      (effect == INTERVAL_IS_FIXED &&
          shortfall (&timing, mc_fraction_to_double (target->rate)) <=
              MC_RATE_TOLERANCE);
}

/* Blanking that cannot move is no reason to doubt a nominal interval. */
static gint
write_both (McPort port, McNode *link, McRateTarget *target)
{
  McFraction told = target->rate;
  gint result = write_interval (port, &told);

  if (result == ENOTTY)
    result = mc_rate_read (port, MC_RATE_INTERVAL, &told);
  if (result)
    return result;

  if (is_timed_by_blanking (port, told, target)) {
    if ((result = write_blanking (port, link, target)) ||
        mc_fraction_range_contains (&target->allowed, target->rate) ||
        !mc_rates_agree (mc_fraction_to_double (target->rate), told))
      return result;
    target->reachable = (McFractionRange){ { 0, 0 }, { 0, 0 } };
  }
  target->method = MC_RATE_INTERVAL;
  target->rate = told;
  return 0;
}

gint
mc_rate_write (McPort port, McNode *link, McRateTarget *target)
{
  switch (target->method) {
    case MC_RATE_INTERVAL:
      return write_interval (port, &target->rate);
    case MC_RATE_BLANKING:
      return write_blanking (port, link, target);
    case MC_RATE_BOTH:
      return write_both (port, link, target);
    default:
      return 0;
  }
}
