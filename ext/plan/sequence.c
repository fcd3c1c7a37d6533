/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Merges the steps of plans, and puts them in order. */
#include "sequence.h"

#include "branch.h"
#include "probe/routing.h"

static GArray *
merge_routing (const GPtrArray *plans)
{
  GArray *steps = mc_steps_new ();

  MC_FOREACH (McPlan, plan, plans) {
    for (const McPipelineHop *hop = plan->pipeline->hops;
         hop < mc_pipeline_end (plan->pipeline); hop++) {
      McStep *step = hop->routing && hop->sink
          ? mc_steps_find (steps, MC_STEP_ROUTING, hop->entity)
          : NULL;

      if (step && plan->is_companion) {
        /* Its table was drawn from this one. */
        g_array_unref (step->routing);
        step->routing = g_array_copy (hop->routing);
      } else if (step)
        mc_routing_insert (step->routing, hop);
      else if (hop->routing && hop->sink)
        mc_steps_add (steps,
            (McStep){ MC_STEP_ROUTING, hop->entity, .lazy = TRUE,
                .routing = hop->routing });
    }
  }
  return steps;
}

/* An entity that can skip frames, such as imx-media-csi, must be told not to.
 */
static void
add_intervals (const McPlan *plan, GArray *steps)
{
  const McPipeline *pipeline = plan->pipeline;

  for (const McPipelineHop *hop =
           &pipeline->hops[mc_pipeline_source_index (pipeline) + 1];
       plan->output.rate.num && hop < mc_pipeline_end (pipeline); hop++) {
    const McPort ports[] = { mc_hop_sink (hop, MC_ACTIVE),
      mc_hop_source (hop, MC_ACTIVE) };
    McFraction now;

    for (guint i = 0; hop->node && hop->entity != plan->rate_owner &&
         i < G_N_ELEMENTS (ports);
         i++) {
      if (!mc_subdev_get_rate (ports[i], &now))
        mc_steps_add (steps,
            (McStep){ MC_STEP_RATE, hop->entity, ports[i].pad, ports[i].stream,
                .optional = TRUE,
                .rate = { MC_RATE_INTERVAL, plan->output.rate,
                    { plan->output.rate, plan->output.rate } } });
    }
  }
}

static void
add_links (GArray *steps, const GArray *links, gboolean enable)
{
  MC_FOREACH_VALUE (McStep, step, links) {
    if (step->link.enable == enable)
      mc_steps_add (steps, *step);
  }
}

GArray *
mc_plans_list_steps (const GPtrArray *plans, gboolean spares)
{
  g_autoptr (GArray) routing = merge_routing (plans), links = mc_steps_new (),
                     branches = mc_steps_new ();
  GArray *steps = mc_steps_new ();

  mc_branches_settle (plans, routing, spares, links, branches);

  /* An entity such as video-mux allows only one enabled input. */
  add_links (steps, links, FALSE);
  add_links (steps, links, TRUE);
  mc_steps_append (steps, routing);
  MC_FOREACH (McPlan, plan, plans) {
    /* A companion sets its rate when it starts: a deserialiser has but one. */
    MC_FOREACH_VALUE (McStep, step, plan->steps) {
      if (!plan->is_companion || step->kind != MC_STEP_RATE)
        mc_steps_add (steps, *step);
    }
    if (!plan->is_companion)
      add_intervals (plan, steps);
  }
  mc_steps_append (steps, branches);
  return steps;
}
