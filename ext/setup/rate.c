/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes a frame interval or the blanking. */
#include "rate.h"

#include <math.h>

#include "kernel/control.h"
#include "kernel/video.h"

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

static gint
write_blanking (McPort port, McRateTarget *target)
{
  McTiming timing;
  gdouble wanted = mc_fraction_to_double (target->rate), reached;
  gint64 lines;
  gint result;

  /* The last user may have left longer lines. */
  if ((result = write_control (port.node, V4L2_CID_HBLANK, NULL)) ||
      (result = mc_timing_read (port, &timing)))
    return result;

  if (wanted > mc_timing_rate (&timing, timing.min_blank_lines) *
              (1 + MC_RATE_TOLERANCE) ||
      wanted < mc_timing_rate (&timing, timing.max_blank_lines) *
              (1 - MC_RATE_TOLERANCE)) {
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

gint
mc_rate_write (McPort port, McRateTarget *target)
{
  if (target->method == MC_RATE_FIXED)
    return 0;
  if (target->method == MC_RATE_BLANKING)
    return write_blanking (port, target);
  return port.node->is_subdev ? mc_subdev_set_rate (port, &target->rate)
                              : mc_video_set_rate (port.node, &target->rate);
}
