/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decides what a refusal is blamed on. */
#include "refusals.h"

#include <string.h>

#include "graph/notation.h"

/* A plan's way: the code that leaves each entity. Plans die with their probe,
 * so this holds only values. */
typedef struct
{
  guint32 entities[MC_MAX_HOPS], codes[MC_MAX_HOPS];
} Way;

typedef struct
{
  gchar *step; /* in media-ctl's notation, or NULL for STREAMON */
  Way way;
  McSize frame;
  guint32 field;
  McGeometry geometry;
  const McFormat *format;
} Refusal;

static void
refusal_clear (gpointer data)
{
  g_free (((Refusal *) data)->step);
}

static Refusal
describe_plan (const McPlan *plan)
{
  Refusal refusal = { .frame = plan->config.frame,
    .field = plan->output.pix.field,
    .geometry = plan->geometry,
    .format = mc_captured_format (&plan->output) };

  for (guint i = 0; i < plan->pipeline->n_hops; i++) {
    refusal.way.entities[i] = plan->pipeline->hops[i].entity->id;
    refusal.way.codes[i] = plan->formats[i].code;
  }
  return refusal;
}

static void
remember (McRefusals *refusals, const McPlan *plan, const McStep *step)
{
  Refusal refusal = describe_plan (plan);

  if (!refusals->refused) {
    refusals->refused = g_array_new (FALSE, FALSE, sizeof (Refusal));
    g_array_set_clear_func (refusals->refused, refusal_clear);
  }
  refusal.step = step ? mc_describe_step (step) : NULL;
  g_array_append_val (refusals->refused, refusal);
}

void
mc_refusals_add_step (
    McRefusals *refusals, const McPlan *plan, const McStep *step)
{
  remember (refusals, plan, step);
}

static gboolean
has_spare_branch (const GArray *steps)
{
  MC_FOREACH_VALUE (McStep, step, steps) {
    if (step->kind == MC_STEP_LINK && step->link.enable && step->optional)
      return TRUE;
  }
  return FALSE;
}

void
mc_refusals_add_start (McRefusals *refusals, const McPlanSet *plan_set,
    const GArray *steps, const GError *reason)
{
  if (!refusals->start_error)
    refusals->start_error = g_error_copy (reason);
  /* What was set up for later streams is the first suspect. */
  if (plan_set->n_companions || has_spare_branch (steps)) {
    refusals->without_spares = TRUE;
  } else {
    refusals->n_starts++;
    remember (refusals, plan_set->own, NULL);
  }
}

static gboolean
have_same_frames (const Refusal *a, const Refusal *b)
{
  return mc_size_equal (a->frame, b->frame) && a->field == b->field;
}

static gboolean
have_same_way (const Refusal *a, const Refusal *b)
{
  return have_same_frames (a, b) &&
      memcmp (&a->way, &b->way, sizeof a->way) == 0;
}

static gboolean
have_same_geometry (const Refusal *a, const Refusal *b)
{
  return have_same_frames (a, b) &&
      mc_size_equal (mc_rect_size (a->geometry.window),
          mc_rect_size (b->geometry.window)) &&
      mc_size_equal (a->geometry.target, b->geometry.target) &&
      a->geometry.crop_at == b->geometry.crop_at &&
      a->geometry.scale_from == b->geometry.scale_from;
}

/* Routing fails in any plan, a link on that route, a rate in any plan with that
 * sensor mode, and formats only after the same formats. imx-ic-prp refuses its
 * de-interlaced input only along with one of its outputs. */
static gboolean
would_fail_again (const Refusal *refusal, const Refusal *own,
    const McPlan *plan, const McStep *step)
{
  g_autofree gchar *text = mc_describe_step (step);

  if (!g_str_equal (text, refusal->step))
    return FALSE;
  if (step->kind == MC_STEP_RATE && plan->pipeline->n_sensor_hops == 1)
    return have_same_frames (refusal, own) &&
        refusal->way.codes[0] == own->way.codes[0];
  if (step->kind == MC_STEP_LINK)
    return memcmp (refusal->way.entities, own->way.entities,
               sizeof own->way.entities) == 0;
  return step->kind == MC_STEP_ROUTING || have_same_way (refusal, own);
}

const gchar *
mc_refusals_objection (
    const McRefusals *refusals, const McPlan *plan, const GArray *steps)
{
  const Refusal own = describe_plan (plan);
  guint by_this_way = 0, in_this_format = 0;

  if (!refusals->refused)
    return NULL;
  MC_FOREACH_VALUE (Refusal, refusal, refusals->refused) {
    gboolean same_way = have_same_way (refusal, &own),
             same_format = refusal->format == own.format;

    if (refusal->step) {
      MC_FOREACH_VALUE (McStep, step, steps) {
        if (would_fail_again (refusal, &own, plan, step))
          return "one of its steps has failed";
      }
    } else if (have_same_geometry (refusal, &own)) {
      /* A start is blamed on its plan alone, as rcar-vin has rules for NV12
       * only. Once a geometry has failed in two formats, or by two ways, that
       * is blamed. */
      by_this_way += same_way ? 1 : 0;
      in_this_format += same_format ? 1 : 0;
      if ((same_way && same_format) || by_this_way >= 2 || in_this_format >= 2)
        return "STREAMON has refused its like";
    }
  }
  return NULL;
}

void
mc_refusals_clear (McRefusals *refusals)
{
  g_clear_pointer (&refusals->refused, g_array_unref);
  g_clear_error (&refusals->start_error);
  *refusals = (McRefusals){ 0 };
}
