/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Builds arrays of steps, and compares their values. */
#include "step.h"

#include <string.h>

static void
step_clear (gpointer data)
{
  McStep *step = data;

  if (step->kind == MC_STEP_ROUTING)
    g_clear_pointer (&step->routing, g_array_unref);
}

GArray *
mc_steps_new (void)
{
  GArray *steps = g_array_new (FALSE, FALSE, sizeof (McStep));

  g_array_set_clear_func (steps, step_clear);
  return steps;
}

McStep *
mc_steps_add (GArray *steps, McStep step)
{
  if (!steps)
    return NULL;

  if (step.kind == MC_STEP_ROUTING)
    step.routing = g_array_copy (step.routing);
  g_array_append_val (steps, step);
  return &g_array_index (steps, McStep, steps->len - 1);
}

McStep *
mc_steps_find (const GArray *steps, McStepKind kind, const McEntity *entity)
{
  MC_FOREACH_VALUE (McStep, step, steps) {
    if (step->kind == kind && step->entity == entity)
      return step;
  }
  return NULL;
}

void
mc_steps_append (GArray *steps, const GArray *more)
{
  MC_FOREACH_VALUE (McStep, step, more)
    mc_steps_add (steps, *step);
}

McStep *
mc_steps_add_format (
    GArray *steps, const McPad *pad, guint stream, const McBusFormat *format)
{
  return !steps ? NULL
                : mc_steps_add (steps,
                      (McStep){ MC_STEP_FORMAT, pad->entity, pad->index, stream,
                          .format = *format });
}

McStep *
mc_steps_add_selection (
    GArray *steps, const McPad *pad, guint stream, guint32 target, McRect rect)
{
  return !steps ? NULL
                : mc_steps_add (steps,
                      (McStep){ MC_STEP_SELECTION, pad->entity, pad->index,
                          stream, .selection = { target, rect } });
}

static gboolean
is_same_field (guint32 a, guint32 b)
{
  return MAX (a, V4L2_FIELD_NONE) == MAX (b, V4L2_FIELD_NONE);
}

gboolean
mc_sink_accepts (const McBusFormat *sent, const McBusFormat *answer)
{
  return sent->code == answer->code &&
      mc_size_equal (sent->size, answer->size) &&
      (is_same_field (sent->field, answer->field) ||
          answer->field == V4L2_FIELD_NONE);
}

gboolean
mc_step_is_met (const McStep *asked, const McStep *answer)
{
  switch (asked->kind) {
    case MC_STEP_SIGNAL:
      return mc_signal_equal (&asked->signal, &answer->signal);
    case MC_STEP_FORMAT:
      return mc_sink_accepts (&asked->format, &answer->format) &&
          is_same_field (asked->format.field, answer->format.field);
    case MC_STEP_SELECTION:
      return mc_rect_equal (asked->selection.rect, answer->selection.rect);
    case MC_STEP_RATE:
      return mc_fraction_range_contains (
          &asked->rate.allowed, answer->rate.rate);
    case MC_STEP_NODE_FORMAT:
      return asked->pix.fourcc == answer->pix.fourcc &&
          mc_size_equal (asked->pix.size, answer->pix.size) &&
          (is_same_field (asked->pix.field, answer->pix.field) ||
              /* The node may tell which field is the first. */
              (asked->pix.field == V4L2_FIELD_INTERLACED &&
                  V4L2_FIELD_IS_INTERLACED (answer->pix.field)));
    default:
      return TRUE;
  }
}

void
mc_steps_add_link (GArray *steps, McLink *link, gboolean enable)
{
  if (!mc_link_is_immutable (link))
    mc_steps_add (steps,
        (McStep){ MC_STEP_LINK, link->sink->entity, .link = { link, enable } });
}
