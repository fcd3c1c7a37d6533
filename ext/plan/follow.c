/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Searches as if the camera were idle, for the plan that is applied already. */
#include "follow.h"

#include "graph/lookup.h"
#include "search.h"

#define MAX_TRIED_PLANS 256U

static gboolean
adopt_leader (McPlan *plan, const McStreamFormat *leader)
{
  McStreamFormat *output = &plan->output;
  McColor color = output->pix.color;

  if (output->isp.format != mc_captured_format (leader) ||
      plan->config.is_cropped ||
      !mc_size_equal (output->isp.size, mc_captured_size (leader)))
    return FALSE;
  output->pix = leader->pix;
  output->pix.color = color;
  output->rate = leader->rate;
  output->is_rate_nominal = leader->is_rate_nominal;
  return TRUE;
}

McPlanSet *
mc_plan_follower (const McCamera *camera, const McStreamRequest *request,
    const McFallback *fallback, const McStreamFormat *leader,
    const gchar *node_path)
{
  g_auto (McOptions) options = mc_options_copy (&request->options);
  McSize size = mc_captured_size (leader);
  g_autoptr (McProbe) probe = NULL;
  g_autoptr (McSearch) search = NULL;
  McPlan *plan;

  if (options.capture &&
      mc_board_find_entity (camera->board, options.capture) !=
          mc_board_find_entity (camera->board, node_path))
    return NULL;
  if (!options.capture)
    options.capture = g_strdup (node_path);
  if (!options.sensor_mode)
    options.sensor_mode = g_strdup_printf ("%ux%u", size.width, size.height);
  if (!(probe = mc_probe_new (camera, &options, NULL, NULL)))
    return NULL;

  search = mc_search_new (probe, request,
      (McSearchTerms){ .can_measure = TRUE, .fallback = fallback });
  for (guint i = 0; i < MAX_TRIED_PLANS && (plan = mc_search_next (search));
       i++) {
    if (adopt_leader (plan, leader) &&
        mc_stream_request_allows (request, &plan->output)) {
      McPlanSet *plan_set = mc_plan_set_new (plan);

      g_ptr_array_add (plan_set->probes, g_steal_pointer (&probe));
      return plan_set;
    }
    mc_plan_free (plan);
  }
  return NULL;
}
