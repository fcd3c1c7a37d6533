/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Plans several streams of one camera together. */
#include "sharing.h"

#include "base/log.h"

#define MAX_LEADER_PLANS 64U
#define MAX_TRIED_PLANS 16U

McPlanSet *
mc_plan_set_new (McPlan *plan)
{
  McPlanSet *plan_set = g_new (McPlanSet, 1);

  *plan_set = (McPlanSet){ g_ptr_array_new_with_free_func (
                               (GDestroyNotify) mc_plan_free),
    g_ptr_array_new_with_free_func ((GDestroyNotify) mc_probe_free), plan, NULL,
    0 };
  g_ptr_array_add (plan_set->plans, plan);
  return plan_set;
}

void
mc_plan_set_free (McPlanSet *plan_set)
{
  g_ptr_array_unref (plan_set->plans);
  g_ptr_array_unref (plan_set->probes);
  g_clear_pointer (&plan_set->cameras, g_ptr_array_unref);
  g_free (plan_set);
}

static guint64
demand (const McStreamRequest *request)
{
  return mc_size_area (mc_size_range_clamp (
      &g_array_index (request->alternatives, McRequest, 0).size,
      MC_USUAL_SIZE));
}

static gint
compare_requests (gconstpointer first, gconstpointer second)
{
  const McStreamRequest *a = *(McStreamRequest *const *) first,
                        *b = *(McStreamRequest *const *) second;

  if (demand (a) != demand (b))
    return demand (a) > demand (b) ? -1 : 1;
  return g_strcmp0 (a->name, b->name);
}

/* The first request, at the rates that all can take: a camera has only one. */
static McStreamRequest *
narrow_rates (const GPtrArray *requests)
{
  const McStreamRequest *first = requests->pdata[0];
  McStreamRequest *narrowed =
      mc_stream_request_new (&first->options, first->name);

  MC_FOREACH_VALUE (McRequest, alternative, first->alternatives) {
    McRequest copy = *alternative;

    MC_FOREACH (McStreamRequest, request, requests) {
      const McFractionRange *rate =
          &g_array_index (request->alternatives, McRequest, 0).rate;

      if (request->alternatives->len == 1)
        copy.rate =
            (McFractionRange){ mc_fraction_range_clamp (&copy.rate, rate->min),
              mc_fraction_range_clamp (&copy.rate, rate->max) };
    }
    mc_stream_request_add (narrowed, &copy);
  }
  return narrowed;
}

McPlan *
mc_plan_set_add (McPlanSet *plan_set, const McCamera *camera,
    const McStreamRequest *request,
    gboolean (*fits) (const McPlanSet *, const McPipeline *))
{
  g_autoptr (McUsage) usage = mc_usage_read (camera);
  g_autoptr (McProbe) probe = NULL;
  g_autoptr (McSearch) search = NULL;
  McPlan *plan;

  MC_FOREACH (McPlan, other, plan_set->plans)
    mc_usage_add_planned (
        usage, other->pipeline, other->formats, other->output.rate);
  if (!(probe = mc_probe_new (camera, &request->options, usage, NULL)))
    return NULL;
  search = mc_search_new (probe, request, (McSearchTerms){ 0 });
  for (guint tries = 0;
       tries < MAX_TRIED_PLANS && (plan = mc_search_next (search)); tries++) {
    if (!fits || fits (plan_set, plan->pipeline)) {
      g_ptr_array_add (plan_set->plans, plan);
      g_ptr_array_add (plan_set->probes, g_steal_pointer (&probe));
      return plan;
    }
    mc_plan_free (plan);
  }
  return NULL;
}

static gboolean
add_followers (McPlanSet *plan_set, const McCamera *camera,
    const GPtrArray *requests, const McStreamRequest *own)
{
  for (guint i = 1; i < requests->len; i++) {
    McPlan *plan = mc_plan_set_add (plan_set, camera, requests->pdata[i], NULL);

    if (!plan)
      return FALSE;
    if (requests->pdata[i] == own)
      plan_set->own = plan;
  }
  return TRUE;
}

McPlanSet *
mc_plan_shared (
    const McCamera *camera, const McStreamRequest *own, const GPtrArray *others)
{
  g_autoptr (GPtrArray) requests = g_ptr_array_new ();
  g_autoptr (McUsage) usage = mc_usage_read (camera);
  g_autoptr (McStreamRequest) leader = NULL;
  g_autoptr (McProbe) probe = NULL;
  g_autoptr (McSearch) search = NULL;

  g_ptr_array_add (requests, (gpointer) own);
  MC_FOREACH (McStreamRequest, other, others) {
    if (other->alternatives->len && !other->camera_id)
      g_ptr_array_add (requests, other);
  }
  if (requests->len == 1 || own->alternatives->len == 0)
    return NULL;

  g_ptr_array_sort (requests, compare_requests);
  leader = narrow_rates (requests);
  if (!(probe = mc_probe_new (camera, &leader->options, usage, NULL)))
    return NULL;

  MC_LOG (PLAN, INFO, "planning %u streams of \"%s\", %s first", requests->len,
      camera->entity->name, leader->name);
  search = mc_search_new (probe, leader, (McSearchTerms){ 0 });
  for (guint tries = 0; tries < MAX_LEADER_PLANS; tries++) {
    McPlan *plan = mc_search_next (search);
    g_autoptr (McPlanSet) plan_set = plan ? mc_plan_set_new (plan) : NULL;

    if (!plan_set)
      break;
    if (add_followers (plan_set, camera, requests, own)) {
      g_ptr_array_add (plan_set->probes, g_steal_pointer (&probe));
      return g_steal_pointer (&plan_set);
    }
    MC_LOG (PLAN, INFO,
        "that plan is rejected: it leaves none for the other streams");
  }
  return NULL;
}
