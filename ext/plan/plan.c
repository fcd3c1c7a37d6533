/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Frees and describes plans. */
#include "plan.h"

void
mc_plan_free (McPlan *plan)
{
  g_array_unref (plan->steps);
  g_free (plan);
}

gchar *
mc_plan_describe (const McPlan *plan)
{
  const McBusFormat *camera = &plan->config.format;
  const McStreamFormat *output = &plan->output;
  g_autofree gchar *route = mc_route_describe (plan->pipeline->route);

  return g_strdup_printf ("%s/%ux%u by %s %s %s/%ux%u at %u/%u",
      mc_pipeline_code_label (plan->pipeline, camera->code).text,
      camera->size.width, camera->size.height, route,
      output->raw.format ? "developed to" : "as",
      mc_fourcc_label (output->format->fourcc).text, output->size.width,
      output->size.height, output->rate.num, output->rate.den);
}

gchar *
mc_plan_describe_geometry (const McPlan *plan)
{
  const McGeometry *geometry = &plan->geometry;

  return g_strdup_printf ("%ux%u %ux%u@%u %ux%u@%u %u",
      plan->config.frame.width, plan->config.frame.height,
      geometry->window.width, geometry->window.height, geometry->crop_at,
      geometry->target.width, geometry->target.height, geometry->scale_from,
      plan->output.pix.field);
}

gchar *
mc_plan_signature (const McPlan *plan)
{
  GString *text = g_string_new (NULL);

  for (guint i = 0; i < plan->pipeline->n_hops; i++)
    g_string_append_printf (text, "%u:%x ", plan->pipeline->hops[i].entity->id,
        plan->formats[i].code);
  g_string_append_printf (text, "%ux%u %u", plan->config.frame.width,
      plan->config.frame.height, plan->output.pix.field);
  return g_string_free (text, FALSE);
}
