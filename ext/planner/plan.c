/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "plan.h"

#include "branch.h"
#include "routing.h"

void
mc_plan_free (McPlan *plan)
{
  g_array_unref (plan->steps);
  g_free (plan);
}

static GArray *
merge_routing (const GPtrArray *plans)
{
  GArray *steps = mc_steps_new ();

  MC_FOREACH (McPlan, plan, plans) {
    for (const McLeg *leg = plan->path->legs; leg < mc_path_end (plan->path);
         leg++) {
      McStep *step = leg->routing && leg->hop.sink
          ? mc_steps_find (steps, MC_STEP_ROUTING, leg->hop.entity)
          : NULL;

      if (step)
        mc_routing_insert (step->routing, leg);
      else if (leg->routing && leg->hop.sink)
        mc_steps_add (steps,
            (McStep){ MC_STEP_ROUTING, leg->hop.entity, .lazy = TRUE,
                .routing = leg->routing });
    }
  }
  return steps;
}

/* An entity that can skip frames must be told not to. */
static void
add_intervals (const McPlan *plan, GArray *steps)
{
  const McPath *path = plan->path;

  for (const McLeg *leg = &path->legs[mc_path_origin (path) + 1];
       plan->rate.num && leg < mc_path_end (path); leg++) {
    const McPort ports[] = { mc_leg_sink (leg, MC_ACTIVE),
      mc_leg_source (leg, MC_ACTIVE) };
    McFraction now;

    for (guint i = 0; leg->node && i < G_N_ELEMENTS (ports) &&
         !mc_subdev_get_rate (ports[i], &now);
         i++) {
      mc_steps_add (steps,
          (McStep){ MC_STEP_RATE, leg->hop.entity, ports[i].pad,
              ports[i].stream, .optional = TRUE,
              .rate = {
                  MC_RATE_INTERVAL, plan->rate, { plan->rate, plan->rate } } });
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
mc_plans_sequence (const GPtrArray *plans, gboolean twins)
{
  g_autoptr (GArray) routing = merge_routing (plans), links = mc_steps_new (),
                     branches = mc_steps_new ();
  GArray *steps = mc_steps_new ();

  mc_branches_settle (plans, routing, twins, links, branches);

  /* Some entities allow only one enabled input or output. */
  add_links (steps, links, FALSE);
  add_links (steps, links, TRUE);
  mc_steps_append (steps, routing);
  MC_FOREACH (McPlan, plan, plans) {
    mc_steps_append (steps, plan->steps);
    add_intervals (plan, steps);
  }
  mc_steps_append (steps, branches);
  return steps;
}
