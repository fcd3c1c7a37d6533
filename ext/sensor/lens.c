/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads and writes the focus controls. */
#include "lens.h"

#include <math.h>

#include "base/log.h"

static void
examine (McLens *lens, McNode *node)
{
  McControl control;

  if (!lens->own_loop &&
      !mc_control_read (
          node, V4L2_CID_FOCUS_AUTO, &control, &lens->found_own_loop))
    lens->own_loop = mc_node_ref (node);
  if (lens->node ||
      mc_control_read (
          node, V4L2_CID_FOCUS_ABSOLUTE, &lens->focus, &lens->value) ||
      lens->focus.type != V4L2_CTRL_TYPE_INTEGER ||
      lens->focus.min >= lens->focus.max)
    return;
  lens->node = mc_node_ref (node);
  lens->is_moved_by_other = lens->value != lens->focus.default_value;
  MC_LOG (SENSOR, INFO,
      "the lens is at %" G_GINT64_FORMAT " of %" G_GINT64_FORMAT
      " to %" G_GINT64_FORMAT,
      lens->value, lens->focus.min, lens->focus.max);
}

void
mc_lens_open (McLens *lens, const McSensorNodes *nodes)
{
  if (lens->has_looked)
    return;
  lens->has_looked = TRUE;
  for (guint i = 0; nodes->lenses && i < nodes->lenses->len; i++)
    examine (lens, nodes->lenses->pdata[i]);
  if (!lens->node && nodes->port.node)
    examine (lens, nodes->port.node);
}

void
mc_lens_reread (McLens *lens)
{
  gint64 value;

  if (!lens->node || mc_control_get (lens->node, &lens->focus, &value) ||
      value == lens->value)
    return;
  lens->value = value;
  lens->is_moved_by_other = TRUE;
  lens->has_moved = FALSE;
}

void
mc_lens_close (McLens *lens)
{
  if (lens->has_moved)
    mc_lens_reread (lens);
  if (lens->has_moved)
    mc_control_set (lens->node, &lens->focus, &lens->found_value);
  if (lens->has_set_own_loop)
    mc_lens_set_own_loop (lens, MC_AUTO_FOCUS_AUTO);
  g_clear_pointer (&lens->node, mc_node_unref);
  g_clear_pointer (&lens->own_loop, mc_node_unref);
  *lens = (McLens){ 0 };
}

gdouble
mc_lens_position (const McLens *lens)
{
  gdouble position = (gdouble) (lens->value - lens->focus.min) /
      (gdouble) (lens->focus.max - lens->focus.min);

  return CLAMP (position, 0, 1);
}

gint
mc_lens_move (McLens *lens, gdouble position)
{
  gint64 step = (gint64) CLAMP (lens->focus.step, 1, G_MAXINT32),
         n_steps = (lens->focus.max - lens->focus.min) / step,
         value =
             lens->focus.min + llround (position * (gdouble) n_steps) * step;
  gint result;

  if (value == lens->value)
    return 0;
  if (!lens->has_moved)
    lens->found_value = lens->value;
  if ((result = mc_control_set (lens->node, &lens->focus, &value)))
    return result;
  lens->value = value;
  lens->has_moved = TRUE;
  return 0;
}

gint
mc_lens_set_own_loop (McLens *lens, McAutoFocus mode)
{
  gint64 value = mode == MC_AUTO_FOCUS_AUTO ? lens->found_own_loop
                                            : mode == MC_AUTO_FOCUS_CONTINUOUS;
  gint result = 0;

  if (mode != MC_AUTO_FOCUS_AUTO || lens->has_set_own_loop)
    result = mc_control_set (
        lens->own_loop, &(McControl){ .id = V4L2_CID_FOCUS_AUTO }, &value);
  lens->has_set_own_loop = mode != MC_AUTO_FOCUS_AUTO;
  return result || mode != MC_AUTO_FOCUS_ONCE
      ? result
      : mc_control_set (lens->own_loop,
            &(McControl){ .id = V4L2_CID_AUTO_FOCUS_START }, &(gint64){ 0 });
}
