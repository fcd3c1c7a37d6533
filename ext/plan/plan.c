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
      output->isp.backend ? "developed to" : "as",
      mc_fourcc_label (output->format->fourcc).text, output->size.width,
      output->size.height, output->rate.num, output->rate.den);
}

void
mc_plan_list_warnings (const McPlan *plan, GPtrArray *warnings)
{
  const gchar *camera = plan->pipeline->hops->entity->name;
  McSize size = plan->output.size;

  if (mc_size_is_enlarged (plan->window, size))
    g_ptr_array_add (warnings,
        g_strdup_printf ("The picture is scaled up from %ux%u to %ux%u: \"%s\" "
                         "gives no more pixels with these caps and properties",
            plan->window.width, plan->window.height, size.width, size.height,
            camera));
  if (plan->output.is_rate_nominal)
    g_ptr_array_add (warnings,
        g_strdup_printf (
            "No driver tells the frame rate of \"%s\", so framerate=%u/%u in "
            "the caps is nominal. The timestamps are true; videorate would "
            "make the rate so",
            camera, plan->output.rate.num, plan->output.rate.den));
  if (plan->is_rate_guessed)
    g_ptr_array_add (warnings,
        g_strdup_printf (
            "\"%s\" does not tell its frame rate. framerate=%u/%u in the caps "
            "is a guess: the first that it lists",
            camera, plan->output.rate.num, plan->output.rate.den));
  if (plan->is_off_centre)
    g_ptr_array_add (warnings,
        g_strdup_printf ("The picture shows the top %u rows of \"%s\", and not "
                         "the middle ones: "
                         "its route can only drop the last rows",
            plan->window.height, camera));
  if (plan->reorderer)
    g_ptr_array_add (warnings,
        g_strdup_printf (
            "\"%s\" does not send this YUV order, and \"%s\" may only claim to "
            "change it. If the colours are wrong, ask for another format",
            camera, plan->reorderer->name));
}

void
mc_plan_adopt_node_format (McPlan *plan, const McPixFormat *answer)
{
  McStreamFormat *output = &plan->output;
  gboolean knows_better = output->isp.backend ||
      (output->pix.color.colorspace &&
          !mc_pipeline_is_node_driven (plan->pipeline));
  McColor color = knows_better ? output->pix.color : answer->color;

  /* The node's leftover default says nothing of counts. */
  if (plan->config.has_counts && output->format->family == MC_FAMILY_GREY &&
      output->pix.color.quantization)
    color.quantization = output->pix.color.quantization;
  output->pix = *answer;
  output->pix.color = color;
}

/* A plan does not hold the formats of the hops that another stream has set. */
static guint32
code_sent_by (const McPlan *plan, guint index)
{
  const McPipelineHop *hop = &plan->pipeline->hops[index];
  McBusFormat format = plan->formats[index];

  if (index < plan->pipeline->n_shared && hop->node)
    mc_subdev_get_format (mc_hop_source (hop, MC_ACTIVE), &format);
  return format.code;
}

const McPipelineHop *
mc_plan_find_inline_isp (const McPlan *plan)
{
  const McPipeline *pipeline = plan->pipeline;
  guint index = 1;

  if (plan->output.isp.backend ||
      plan->output.format->family == MC_FAMILY_BAYER ||
      mc_pipeline_is_node_driven (pipeline) ||
      !mc_code_is_bayer (code_sent_by (plan, 0)))
    return NULL;
  while (index + 1 < pipeline->n_hops &&
      (!pipeline->hops[index].node ||
          mc_code_is_bayer (code_sent_by (plan, index))))
    index++;
  return &pipeline->hops[index];
}
