/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "rate.h"

#include <math.h>

#include "kernel/control.h"
#include "kernel/video.h"

#define MAX_BLANKING ((gint64) 1 << 28)
#define MAX_RATE 100000.0
/* Blanking comes in whole lines, so a rate is met only this closely. */
#define TOLERANCE 0.002

static gint
read_control (McNode *node, guint32 id, McControl *control, gint64 *value)
{
  gint result = mc_control_query (node, id, control);

  return result ? result : mc_control_get (node, control, value);
}

gint
mc_timing_read (McPort port, McTiming *timing)
{
  McControl control, vblank;
  McBusFormat format;
  gint64 hblank = 0;
  gint result;

  port.which = MC_ACTIVE;
  if ((result = read_control (
           port.node, V4L2_CID_VBLANK, &vblank, &timing->blank_lines)) ||
      (result = read_control (port.node, V4L2_CID_HBLANK, &control, &hblank)) ||
      (result = read_control (
           port.node, V4L2_CID_PIXEL_RATE, &control, &timing->pixel_rate)) ||
      (result = mc_subdev_get_format (port, &format)))
    return result;
  if (timing->pixel_rate <= 0 || !mc_size_is_sane (format.size) || hblank < 0 ||
      timing->blank_lines < 0)
    return ERANGE;

  timing->line_length = format.size.width + hblank;
  timing->height = format.size.height;
  timing->min_blank_lines = timing->max_blank_lines = timing->blank_lines;
  if (mc_control_is_writable (&vblank)) {
    timing->min_blank_lines = CLAMP (vblank.min, 0, MAX_BLANKING);
    timing->max_blank_lines =
        CLAMP (vblank.max, timing->min_blank_lines, MAX_BLANKING);
  }
  return 0;
}

static gdouble
rate_at (const McTiming *timing, gint64 blank_lines)
{
  return MIN ((gdouble) timing->pixel_rate / (gdouble) timing->line_length /
          (gdouble) (timing->height + blank_lines),
      MAX_RATE);
}

static McFraction
state_rate (gdouble rate)
{
  gdouble whole = round (rate);

  return whole > 0 && fabs (rate / whole - 1) < TOLERANCE
      ? mc_fraction ((guint64) whole, 1)
      : mc_fraction ((guint64) round (rate * 1000), 1000);
}

static McFractionRange
reachable_rates (const McTiming *timing)
{
  gdouble slowest = rate_at (timing, timing->max_blank_lines),
          fastest = rate_at (timing, timing->min_blank_lines);

  if (ceil (slowest) > floor (fastest))
    return (McFractionRange){ state_rate (slowest), state_rate (fastest) };
  return (McFractionRange){ mc_fraction ((guint64) ceil (slowest), 1),
    mc_fraction ((guint64) floor (fastest * (1 + TOLERANCE / 2)), 1) };
}

McFractionRange
mc_timing_estimate (const McTiming *timing, McSize size)
{
  McTiming other = *timing;

  other.line_length = MAX (timing->line_length, size.width);
  other.height = size.height;
  return reachable_rates (&other);
}

gint
mc_rate_read (McPort port, McRateMethod method, McFraction *rate)
{
  McTiming timing;
  gint result;

  if (method == MC_RATE_FIXED)
    return 0;
  if (method == MC_RATE_INTERVAL)
    return port.node->is_subdev ? mc_subdev_get_rate (port, rate)
                                : mc_video_get_rate (port.node, rate);

  if (!(result = mc_timing_read (port, &timing)))
    *rate = state_rate (rate_at (&timing, timing.blank_lines));
  return result;
}

static gint
write_control (McNode *node, guint32 id, gint64 *value)
{
  McControl control;
  gint64 now = 0;
  gint result = read_control (node, id, &control, &now);
  gint64 wanted = result ? 0 : value ? *value : control.default_value;

  if (!result && now != wanted && mc_control_is_writable (&control)) {
    now = wanted;
    result = mc_control_set (node, &control, &now);
  }
  if (value)
    *value = now;
  return result;
}

static gint
write_blanking (McPort port, McRateWish *wish)
{
  McTiming timing;
  gdouble wanted = mc_fraction_to_double (wish->rate), reached;
  gint64 lines;
  gint result;

  /* The last user may have left longer lines. */
  if ((result = write_control (port.node, V4L2_CID_HBLANK, NULL)) ||
      (result = mc_timing_read (port, &timing)))
    return result;

  if (wanted > rate_at (&timing, timing.min_blank_lines) * (1 + TOLERANCE) ||
      wanted < rate_at (&timing, timing.max_blank_lines) * (1 - TOLERANCE)) {
    McFractionRange reachable = reachable_rates (&timing);

    wish->rate = mc_fraction_range_clamp (&reachable, wish->rate);
    if (!wish->rate.num ||
        !mc_fraction_range_contains (&wish->allowed, wish->rate))
      return 0;
    wanted = mc_fraction_to_double (wish->rate);
  }

  lines = (gint64) round ((gdouble) timing.pixel_rate /
              (gdouble) timing.line_length / wanted) -
      timing.height;
  lines = CLAMP (lines, timing.min_blank_lines, timing.max_blank_lines);
  if ((result = write_control (port.node, V4L2_CID_VBLANK, &lines)))
    return result;

  reached = rate_at (&timing, MAX (lines, 0));
  if (fabs (reached / wanted - 1) >
      MAX (TOLERANCE, 1.0 / (gdouble) (timing.height + MAX (lines, 0))))
    wish->rate = state_rate (reached);
  return 0;
}

gint
mc_rate_write (McPort port, McRateWish *wish)
{
  if (wish->method == MC_RATE_FIXED)
    return 0;
  if (wish->method == MC_RATE_BLANKING)
    return write_blanking (port, wish);
  return port.node->is_subdev ? mc_subdev_set_rate (port, &wish->rate)
                              : mc_video_set_rate (port.node, &wish->rate);
}
