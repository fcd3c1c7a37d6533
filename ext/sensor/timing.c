/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Works out rates from the pixel rate and the blanking. */
#include "timing.h"

#include <math.h>

#include "kernel/control.h"
#include "kernel/video.h"

#define MAX_BLANKING ((gint64) 1 << 28)
#define MAX_RATE 100000.0
#define MIN_RATE 0.01
#define NOMINAL_TOLERANCE 0.05

/* While it has power, ov64a40 fails to store the blanking of a new mode. The
 * control's range has moved by then. */
gint
mc_hblank_read (McNode *node, gint64 *hblank)
{
  McControl control;
  gint result = mc_control_read (node, V4L2_CID_HBLANK, &control, hblank);

  if (!result && control.min == control.max &&
      !(control.flags & V4L2_CTRL_FLAG_VOLATILE))
    *hblank = control.min;
  return result;
}

static gint
read_size (McPort port, McSize *size)
{
  McBusFormat format = { 0 };
  McPixFormat pix = { 0 };
  gint result = port.node->is_subdev ? mc_subdev_get_format (port, &format)
                                     : mc_video_get_format (port.node, &pix);

  *size = port.node->is_subdev ? format.size : pix.size;
  return result;
}

gint
mc_timing_read (McPort port, McTiming *timing)
{
  McControl control, vblank;
  McSize size;
  gint64 hblank = 0;
  gint result;

  port.which = MC_ACTIVE;
  if ((result = mc_control_read (
           port.node, V4L2_CID_VBLANK, &vblank, &timing->blank_lines)) ||
      (result = mc_hblank_read (port.node, &hblank)) ||
      (result = mc_control_read (
           port.node, V4L2_CID_PIXEL_RATE, &control, &timing->pixel_rate)) ||
      (result = read_size (port, &size)))
    return result;
  if (timing->pixel_rate <= 0 || !mc_size_is_sane (size) || hblank < 0 ||
      timing->blank_lines < 0)
    return ERANGE;

  timing->line_length = MAX (size.width, port.node->hblank_width) + hblank;
  timing->height = size.height;
  timing->default_blank_lines = CLAMP (vblank.default_value, 0, MAX_BLANKING);
  timing->min_blank_lines = timing->max_blank_lines = timing->blank_lines;
  if (mc_control_is_writable (&vblank)) {
    timing->min_blank_lines = CLAMP (vblank.min, 0, MAX_BLANKING);
    timing->max_blank_lines =
        CLAMP (vblank.max, timing->min_blank_lines, MAX_BLANKING);
  }
  /* ov02a10's pixel rate is off by a factor of a million. */
  return mc_timing_rate (timing, timing->min_blank_lines) < MIN_RATE ? ERANGE
                                                                     : 0;
}

gdouble
mc_timing_rate (const McTiming *timing, gint64 blank_lines)
{
  return MIN ((gdouble) timing->pixel_rate / (gdouble) timing->line_length /
          (gdouble) (timing->height + blank_lines),
      MAX_RATE);
}

McFraction
mc_rate_round (gdouble rate)
{
  gdouble whole = round (rate);

  return whole > 0 && fabs (rate / whole - 1) < MC_RATE_TOLERANCE
      ? mc_fraction ((guint64) whole, 1)
      : mc_fraction ((guint64) round (rate * 1000), 1000);
}

McFractionRange
mc_timing_rates (const McTiming *timing)
{
  gdouble slowest = mc_timing_rate (timing, timing->max_blank_lines),
          fastest = mc_timing_rate (timing, timing->min_blank_lines);

  if (ceil (slowest) > floor (fastest))
    return (
        McFractionRange){ mc_rate_round (slowest), mc_rate_round (fastest) };
  return (McFractionRange){ mc_fraction ((guint64) ceil (slowest), 1),
    mc_fraction ((guint64) floor (fastest * (1 + MC_RATE_TOLERANCE / 2)), 1) };
}

McFractionRange
mc_timing_estimate (const McTiming *timing, McSize size)
{
  McTiming other = *timing;

  other.line_length = MAX (timing->line_length, size.width);
  other.height = size.height;
  return mc_timing_rates (&other);
}

gboolean
mc_rates_agree (gdouble rate, McFraction told)
{
  return told.num &&
      fabs (rate / mc_fraction_to_double (told) - 1) < NOMINAL_TOLERANCE;
}

static gint
read_interval (McPort port, McFraction *rate)
{
  return port.node->is_subdev ? mc_subdev_get_rate (port, rate)
                              : mc_video_get_rate (port.node, rate);
}

gint
mc_rate_read (McPort port, McRateMethod method, McFraction *rate)
{
  McTiming timing;
  gint result;

  if (method == MC_RATE_FIXED)
    return 0;
  if (method == MC_RATE_INTERVAL)
    return read_interval (port, rate);

  result = mc_timing_read (port, &timing);
  /* Blanking that nobody has set may be a leftover, as on a parallel ov5640. */
  if (method == MC_RATE_BOTH &&
      (result || timing.blank_lines == timing.default_blank_lines) &&
      !read_interval (port, rate) && rate->num)
    return 0;
  if (!result)
    *rate = mc_rate_round (mc_timing_rate (&timing, timing.blank_lines));
  return result;
}
