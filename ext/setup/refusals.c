/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decides what a refused start is blamed on. */
#include "refusals.h"

typedef struct
{
  gchar *signature, *geometry;
  const McFormat *format;
} Refused;

static void
refused_clear (gpointer data)
{
  g_free (((Refused *) data)->signature);
  g_free (((Refused *) data)->geometry);
}

static const McFormat *
stored_format (const McPlan *plan)
{
  return plan->output.raw.format ? plan->output.raw.format
                                 : plan->output.format;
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
mc_refusals_add (McRefusals *rejections, const McPlanSet *plan_set,
    const GArray *steps, const GError *reason)
{
  const McPlan *plan = plan_set->own;
  Refused refused;

  if (!rejections->reason) {
    rejections->reason = g_error_copy (reason);
    rejections->plans = g_array_new (FALSE, FALSE, sizeof (Refused));
    g_array_set_clear_func (rejections->plans, refused_clear);
  }
  if (plan_set->n_companions || has_spare_branch (steps)) {
    rejections->without_spares = TRUE;
    return;
  }

  refused = (Refused){ mc_plan_signature (plan),
    mc_plan_describe_geometry (plan), stored_format (plan) };
  g_array_append_val (rejections->plans, refused);
}

/* A refusal is blamed on the plan alone, as rcar-vin has rules for NV12 only.
 * Once a geometry has failed in two formats, or by two ways, it is blamed. */
gboolean
mc_refusals_contain (const McRefusals *rejections, const McPlan *plan)
{
  g_autofree gchar *signature = NULL, *geometry = NULL;
  guint by_this_way = 0, in_this_format = 0;

  if (!rejections->plans)
    return FALSE;

  signature = mc_plan_signature (plan);
  geometry = mc_plan_describe_geometry (plan);
  MC_FOREACH_VALUE (Refused, refused, rejections->plans) {
    gboolean same_way = g_str_equal (refused->signature, signature),
             same_format = refused->format == stored_format (plan);

    if (!g_str_equal (refused->geometry, geometry))
      continue;
    if (same_way && same_format)
      return TRUE;
    by_this_way += same_way ? 1 : 0;
    in_this_format += same_format ? 1 : 0;
  }
  return by_this_way >= 2 || in_this_format >= 2;
}

guint
mc_refusals_count (const McRefusals *rejections)
{
  return rejections->plans ? rejections->plans->len : 0;
}

void
mc_refusals_clear (McRefusals *rejections)
{
  g_clear_pointer (&rejections->plans, g_array_unref);
  g_clear_error (&rejections->reason);
  rejections->without_spares = FALSE;
}
