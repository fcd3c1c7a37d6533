/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The ioctls for DV timings, standards and EDIDs. */
#include "input.h"

#include <math.h>
#include "control.h"

#define MAX_EDID_BLOCKS 256U

McSignal
mc_input_get (McNode *node)
{
  McSignal signal = { 0 };
  gint digital, analogue;

  if (node->lacks_signal)
    return signal;
  if (!(digital = mc_node_call (node, VIDIOC_G_DV_TIMINGS, &signal.timings)))
    signal.kind = MC_SIGNAL_DIGITAL;
  else if (!(analogue = mc_node_call (node, VIDIOC_G_STD, &signal.standard)))
    signal.kind = MC_SIGNAL_ANALOGUE;
  else
    node->lacks_signal = digital == ENOTTY && analogue == ENOTTY;
  return signal;
}

static gint
detect_standard (McNode *node, v4l2_std_id *standard)
{
  v4l2_std_id found = V4L2_STD_ALL;
  gint result = mc_node_call (node, VIDIOC_QUERYSTD, &found);

  if (result)
    return result;
  if (found == V4L2_STD_UNKNOWN)
    return ENOLINK;

  /* The answer is every standard that the signal might be. */
  if (!*standard || (*standard & ~found))
    *standard = found;
  return 0;
}

gint
mc_input_detect (McNode *node, McSignal *signal)
{
  struct v4l2_dv_timings timings = { 0 };
  gint result = 0;

  if (signal->kind == MC_SIGNAL_ANALOGUE) {
    result = detect_standard (node, &signal->standard);
  } else if (signal->kind == MC_SIGNAL_DIGITAL) {
    result = mc_node_call (node, VIDIOC_QUERY_DV_TIMINGS, &timings);
    if (!result &&
        !mc_size_is_sane ((McSize){ timings.bt.width, timings.bt.height }))
      result = ENOLCK;
    /* A receiver that cannot sense a source, as lt6911uxe, says this of no
     * signal too. The kernel passes no timings on that would tell. */
    if (result == ERANGE &&
        mc_control_query (
            node, V4L2_CID_DV_RX_POWER_PRESENT, &(McControl){ 0 }))
      result = ENOLCK;
    if (!result)
      signal->timings = timings;
  }
  /* Some cannot detect at all, and some not while they stream. */
  return result == ENOTTY || result == ENODATA || result == EBUSY ? 0 : result;
}

gint
mc_input_set (McNode *node, const McSignal *signal)
{
  McSignal copy = *signal;

  if (signal->kind == MC_SIGNAL_DIGITAL)
    return mc_node_call (node, VIDIOC_S_DV_TIMINGS, &copy.timings);
  return signal->kind == MC_SIGNAL_ANALOGUE
      ? mc_node_call (node, VIDIOC_S_STD, &copy.standard)
      : 0;
}

gboolean
mc_signal_equal (const McSignal *a, const McSignal *b)
{
  return a->kind == b->kind && a->standard == b->standard &&
      a->timings.bt.interlaced == b->timings.bt.interlaced &&
      mc_size_equal (mc_signal_size (a), mc_signal_size (b)) &&
      mc_fraction_compare (mc_signal_rate (a), mc_signal_rate (b)) == 0;
}

void
mc_signal_widen (McSignal *signal, guint32 columns)
{
  struct v4l2_bt_timings *bt = &signal->timings.bt;
  guint32 of_porch = MIN (columns, bt->hfrontporch);

  bt->width += columns;
  bt->hfrontporch -= of_porch;
  bt->hsync -= MIN (columns - of_porch, bt->hsync);
}

gboolean
mc_signal_suits (const McSignal *set, const McSignal *coming)
{
  McSize held = mc_signal_size (set), sent = mc_signal_size (coming);

  return held.height == sent.height &&
      held.width - sent.width <= MC_MAX_PADDING;
}

gboolean
mc_signal_is_525_lines (const McSignal *signal)
{
  return signal->kind == MC_SIGNAL_ANALOGUE &&
      (signal->standard & V4L2_STD_525_60) != 0;
}

McSize
mc_signal_size (const McSignal *signal)
{
  if (signal->kind == MC_SIGNAL_ANALOGUE)
    return (McSize){ 0, mc_signal_is_525_lines (signal) ? 480 : 576 };
  return (McSize){ signal->timings.bt.width, signal->timings.bt.height };
}

/* A measured pixel clock is a little off the rate that the sender means. */
static McFraction
nominal_rate (McFraction measured)
{
  gdouble rate = mc_fraction_to_double (measured), whole = round (rate);

  if (whole > 0 && fabs (rate / whole - 1) < 0.0004)
    return mc_fraction ((guint64) whole, 1);
  if (whole > 0 && fabs (rate * 1.001 / whole - 1) < 0.0004)
    return mc_fraction ((guint64) whole * 1000, 1001);
  return measured;
}

McFraction
mc_signal_rate (const McSignal *signal)
{
  const struct v4l2_bt_timings *bt = &signal->timings.bt;
  McFraction rate;

  if (signal->kind == MC_SIGNAL_ANALOGUE)
    return mc_signal_is_525_lines (signal) ? (McFraction){ 30000, 1001 }
                                           : (McFraction){ 25, 1 };

  rate = mc_fraction (bt->pixelclock,
      (guint64) V4L2_DV_BT_FRAME_WIDTH (bt) * V4L2_DV_BT_FRAME_HEIGHT (bt));
  if (bt->flags & V4L2_DV_FL_REDUCED_FPS)
    rate = mc_fraction (rate.num * 1000ULL, rate.den * 1001ULL);
  return nominal_rate (rate);
}

GBytes *
mc_input_get_edid (McNode *node, guint pad)
{
  g_autofree guint8 *data = g_malloc0_n (MAX_EDID_BLOCKS, MC_EDID_BLOCK);
  struct v4l2_edid call = {
    .pad = pad, .blocks = MAX_EDID_BLOCKS, .edid = data
  };
  gint result = mc_node_call (node, VIDIOC_G_EDID, &call);

  if (result)
    return result == ENODATA ? g_bytes_new (NULL, 0) : NULL;
  return g_bytes_new (
      data, (gsize) MIN (call.blocks, MAX_EDID_BLOCKS) * MC_EDID_BLOCK);
}

gint
mc_input_set_edid (McNode *node, guint pad, GBytes *edid)
{
  gsize size = g_bytes_get_size (edid);
  g_autofree guint8 *data = g_memdup2 (g_bytes_get_data (edid, NULL), size);
  struct v4l2_edid call = {
    .pad = pad, .blocks = (guint32) (size / MC_EDID_BLOCK), .edid = data
  };

  return mc_node_call (node, VIDIOC_S_EDID, &call);
}
