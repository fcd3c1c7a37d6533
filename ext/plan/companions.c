/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Plans the waiting cameras around a plan. */
#include "companions.h"

#include "base/log.h"
#include "kernel/lock.h"

static gboolean
keeps_routes (const McPipeline *planned, const McPipeline *companion)
{
  for (const McPipelineHop *hop = planned->hops + 1;
       hop < mc_pipeline_end (planned); hop++) {
    const McPipelineHop *shared = mc_pipeline_find_hop (companion, hop->entity);

    if (shared && shared->routing &&
        !mc_routing_contains (shared->routing,
            &(McInnerRoute){ hop->sink->index, hop->sink_stream,
                hop->source->index, hop->source_stream }))
      return FALSE;
  }
  return TRUE;
}

static gboolean
is_beside (const McPipeline *own, const McPipeline *companion)
{
  const McPipelineHop *end = mc_pipeline_end (companion);
  gboolean shares_deserialiser = FALSE;

  for (const McPipelineHop *hop = companion->hops + 1; hop < end; hop++) {
    if (!mc_pipeline_find_hop (own, hop->entity))
      continue;
    /* rp1-cfe would wait for the companion's node before it starts ours. */
    if (hop + 1 == end && hop->routing && !mc_link_is_immutable (end->link))
      return FALSE;
    shares_deserialiser |= hop->routing || hop->multiplexes;
  }
  return shares_deserialiser;
}

static gboolean
fits (const McPlanSet *plan_set, const McPipeline *companion)
{
  MC_FOREACH (McPlan, plan, plan_set->plans) {
    if (!keeps_routes (plan->pipeline, companion))
      return FALSE;
  }
  return !companion->n_shared && is_beside (plan_set->own->pipeline, companion);
}

static void
add_companion (
    McPlanSet *plan_set, const McCamera *camera, const McStreamRequest *request)
{
  McPlan *plan = mc_plan_set_add (plan_set, camera, request, fits);

  if (!plan)
    return;
  MC_LOG (PLAN, INFO, "\"%s\" is set up too, for %s to start later",
      camera->entity->name, request->name);
  plan->is_companion = TRUE;
  plan_set->n_companions++;
}

static gboolean
passes_deserialiser (const McPipeline *pipeline)
{
  for (const McPipelineHop *hop = pipeline->hops + 1;
       hop < mc_pipeline_end (pipeline); hop++) {
    if (hop->routing || hop->multiplexes)
      return TRUE;
  }
  return FALSE;
}

void
mc_companions_add (McPlanSet *plan_set, const GPtrArray *others)
{
  McBoard *board = plan_set->own->pipeline->board;

  if (!others || !others->len ||
      !passes_deserialiser (plan_set->own->pipeline) ||
      mc_lock_other_holds_any (board->media))
    return;

  if (!plan_set->cameras)
    plan_set->cameras = mc_board_cameras (board);
  MC_FOREACH (McStreamRequest, request, others) {
    MC_FOREACH (McCamera, camera, plan_set->cameras) {
      if (g_strcmp0 (camera->id, request->camera_id) == 0 &&
          request->alternatives->len)
        add_companion (plan_set, camera, request);
    }
  }
}

void
mc_companions_drop (McPlanSet *plan_set)
{
  g_ptr_array_set_size (
      plan_set->plans, (gint) (plan_set->plans->len - plan_set->n_companions));
  plan_set->n_companions = 0;
}
