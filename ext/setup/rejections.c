/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decides what a refused start is blamed on. */
#include "rejections.h"

static gboolean
has_spare_branch (const GArray *steps)
{
  MC_FOREACH_VALUE (McStep, step, steps) {
    if (step->kind == MC_STEP_LINK && step->link.enable && step->optional)
      return TRUE;
  }
  return FALSE;
}

/* A refusal is blamed on a spare branch, then on the stored format, as rcar-vin
 * has rules for NV12 alone, and then on all that leads to it. */
void
mc_rejections_add (McRejections *rejections, const McPlan *plan,
    const GArray *steps, const GError *reason)
{
  gchar *signature;

  if (!rejections->reason) {
    rejections->reason = g_error_copy (reason);
    rejections->plans =
        g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  }
  if (has_spare_branch (steps)) {
    rejections->without_spares = TRUE;
    return;
  }

  signature = mc_plan_signature (plan);
  g_hash_table_insert (rejections->plans, signature,
      g_hash_table_contains (rejections->plans, signature)
          ? NULL
          : (gpointer) plan->output.format);
}

gboolean
mc_rejections_contain (const McRejections *rejections, const McPlan *plan)
{
  g_autofree gchar *signature = mc_plan_signature (plan);
  const McFormat *format = NULL;

  return rejections->plans &&
      g_hash_table_lookup_extended (
          rejections->plans, signature, NULL, (gpointer *) &format) &&
      (!format || format == plan->output.format);
}

void
mc_rejections_clear (McRejections *rejections)
{
  g_clear_pointer (&rejections->plans, g_hash_table_unref);
  g_clear_error (&rejections->reason);
  rejections->without_spares = FALSE;
}
