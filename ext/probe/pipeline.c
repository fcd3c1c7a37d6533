/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Makes a pipeline of a route, hop by hop. */
#include "pipeline.h"

#include "format/formats.h"
#include "routing.h"
#include "base/log.h"
#include "channel.h"

McPipelineHop *
mc_pipeline_end (const McPipeline *pipeline)
{
  return &pipeline->hops[pipeline->n_hops - 1];
}

const McPipelineHop *
mc_pipeline_find_hop (const McPipeline *pipeline, const McEntity *entity)
{
  for (const McPipelineHop *hop = pipeline->hops;
       hop < pipeline->hops + pipeline->n_hops; hop++) {
    if (hop->entity == entity)
      return hop;
  }
  return NULL;
}

guint
mc_pipeline_source_index (const McPipeline *pipeline)
{
  return MAX (pipeline->n_shared, 1) - 1;
}

gboolean
mc_pipeline_is_node_driven (const McPipeline *pipeline)
{
  return pipeline->n_hops == 1;
}

gboolean
mc_pipeline_tries_active (const McPipeline *pipeline)
{
  return mc_pipeline_end (pipeline)->node->tries_active;
}

gboolean
mc_pipeline_is_estimated (const McPipeline *pipeline)
{
  for (const McPipelineHop *hop = pipeline->hops + 1;
       hop < mc_pipeline_end (pipeline); hop++) {
    if (hop->try_support == MC_TRY_IGNORED &&
        hop->entity->function != MEDIA_ENT_F_VID_MUX)
      return TRUE;
  }
  return FALSE;
}

gboolean
mc_pipeline_is_routed (const McPipeline *pipeline)
{
  for (const McPipelineHop *hop = pipeline->hops;
       hop < pipeline->hops + pipeline->n_hops; hop++) {
    if (hop->is_unrouted)
      return FALSE;
  }
  return TRUE;
}

McSensorNodes
mc_pipeline_sensor_nodes (const McPipeline *pipeline, McNode **nodes)
{
  McPort port = pipeline->hops->source
      ? mc_hop_source (pipeline->hops, MC_ACTIVE)
      : (McPort){ pipeline->hops->node, 0, 0, MC_ACTIVE };

  for (guint i = 0; i < pipeline->n_hops; i++)
    nodes[i] = pipeline->hops[i].node;
  return (
      McSensorNodes){ port, nodes, pipeline->n_hops, pipeline->n_sensor_hops };
}

McLabel
mc_pipeline_code_label (const McPipeline *pipeline, guint32 code)
{
  return mc_pipeline_is_node_driven (pipeline) ? mc_fourcc_label (code)
                                               : mc_code_label (code);
}

/* Many routes pass the same two pads, and find the same there. */
static gboolean
examine (
    McBoard *board, McPipelineHop *hop, GHashTable *examined, GError **error)
{
  GArray *earlier;

  if (!examined || (hop->routing && hop->sink))
    return mc_hop_examine (board, hop, error);
  if (!(earlier = g_hash_table_lookup (examined, hop->source)))
    g_hash_table_insert (examined, hop->source,
        earlier = g_array_new (FALSE, FALSE, sizeof (McPipelineHop)));

  MC_FOREACH_VALUE (McPipelineHop, same, earlier) {
    if (same->sink != hop->sink ||
        (same->link != hop->link &&
            (same->try_sink != same->sink ||
                same->try_support != MC_TRY_ANSWERED)))
      continue;
    hop->try_support = same->try_support;
    hop->is_read_back = same->is_read_back;
    hop->stuck_sink = same->stuck_sink;
    hop->try_sink = same->try_sink;
    return TRUE;
  }

  if (!mc_hop_examine (board, hop, error))
    return FALSE;
  g_array_append_vals (earlier, hop, 1);
  return TRUE;
}

static gboolean
resolve_hop (
    McPipeline *pipeline, guint index, McPipelineTerms terms, GError **error)
{
  McPipelineHop *hop = &pipeline->hops[index];

  if (index > 0)
    hop->sink_stream = hop[-1].source_stream;
  if (!mc_channel_follow (hop, terms.is_pinned, error))
    return FALSE;
  if (!hop->node) {
    hop->try_support = MC_TRY_NO_FORMATS;
    return index > 0 && !hop->entity->number;
  }
  if (!hop->source)
    return hop->node->buffer_type != 0;

  if (!mc_routing_resolve (pipeline->board, hop,
          terms.routing ? g_hash_table_lookup (terms.routing, hop->entity)
                        : NULL))
    return FALSE;
  pipeline->detours += hop->is_detour ? 1 : 0;
  pipeline->evictions += hop->evictions;
  return examine (pipeline->board, hop, terms.examined, error);
}

static guint
count_sensor_hops (McBoard *board, const McHop *hops, guint n_hops)
{
  const gchar *chip = mc_board_hardware (board, hops->entity);

  /* All of a virtual driver's entities, as vimc's, are on one device. */
  for (guint count = 1; chip && count < n_hops; count++) {
    if (g_strcmp0 (chip, mc_board_hardware (board, hops[count].entity)) != 0)
      return count;
  }
  return 1;
}

McPipeline *
mc_pipeline_new (McBoard *board, const McHop *hops, guint n_hops,
    McPipelineTerms terms, GError **error)
{
  McPipeline *pipeline = g_new0 (McPipeline, 1);

  pipeline->board = board;
  pipeline->route = mc_route_new (hops, n_hops);
  pipeline->n_hops = n_hops;
  pipeline->n_sensor_hops = count_sensor_hops (board, hops, n_hops);
  pipeline->hops = g_new0 (McPipelineHop, n_hops);
  for (guint i = 0; i < n_hops; i++)
    pipeline->hops[i] = (McPipelineHop){ hops[i].entity, hops[i].link,
      hops[i].sink, hops[i].source,
      .node = mc_board_node (board, hops[i].entity), .try_sink = hops[i].sink };

  board->tried_pipeline = NULL;
  for (guint i = 0; i < n_hops; i++) {
    if (!resolve_hop (pipeline, i, terms, error)) {
      MC_LOG (PROBE, DEBUG, "\"%s\" does not pass video towards \"%s\"",
          hops[i].entity->name, hops[n_hops - 1].entity->name);
      mc_pipeline_free (pipeline);
      return NULL;
    }
  }
  return pipeline;
}

void
mc_pipeline_free (McPipeline *pipeline)
{
  if (pipeline->board->tried_pipeline == pipeline)
    pipeline->board->tried_pipeline = NULL;
  for (guint i = 0; i < pipeline->n_hops; i++)
    g_clear_pointer (&pipeline->hops[i].routing, g_array_unref);
  g_free (pipeline->hops);
  g_free (pipeline->route);
  g_free (pipeline);
}

void
mc_pipeline_enter (const McPipeline *pipeline)
{
  if (pipeline->board->tried_pipeline == pipeline)
    return;

  pipeline->board->tried_pipeline = pipeline;
  for (const McPipelineHop *hop = pipeline->hops;
       hop < pipeline->hops + pipeline->n_hops; hop++) {
    if (hop->routing)
      mc_subdev_try_routing (hop->node, hop->routing);
  }
}
