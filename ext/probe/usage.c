/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the streams that run on a board. */
#include "usage.h"

#include "kernel/lock.h"
#include "kernel/video.h"
#include "origin.h"

#define MAX_RUNNING_ROUTES 64U

typedef struct
{
  const McBusFormat *formats;
  McFraction rate;
} PlannedStream;

struct McUsage
{
  McBoard *board;
  gboolean has_locks;
  GHashTable *pads; /* McPad -> the PlannedStream that will use it, or NULL */
  GSList *planned;
};

static void
add_pipeline (
    McUsage *usage, const McPipeline *pipeline, const PlannedStream *planned)
{
  for (const McPipelineHop *hop = pipeline->hops;
       hop < pipeline->hops + pipeline->n_hops; hop++) {
    if (hop->sink)
      g_hash_table_insert (usage->pads, hop->sink, (gpointer) planned);
    if (hop->source && !g_hash_table_contains (usage->pads, hop->source))
      g_hash_table_insert (usage->pads, hop->source, (gpointer) planned);
  }
}

static gboolean
is_enabled (const McLink *in G_GNUC_UNUSED, const McLink *out,
    gpointer data G_GNUC_UNUSED)
{
  return mc_link_is_enabled (out);
}

static gboolean
is_routed (const McPipeline *pipeline)
{
  for (const McPipelineHop *hop = pipeline->hops;
       hop < pipeline->hops + pipeline->n_hops; hop++) {
    if (hop->is_unrouted)
      return FALSE;
  }
  return TRUE;
}

McUsage *
mc_usage_read (const McCamera *camera)
{
  McBoard *board = camera->board;
  g_autoptr (GPtrArray) routes = mc_routes_find (board->graph, camera->entity,
      &(McRouteFilter){ .allows = is_enabled }, MAX_RUNNING_ROUTES, NULL);
  McUsage *usage = g_new (McUsage, 1);

  *usage = (McUsage){ board, mc_lock_other_holds_any (board->media),
    g_hash_table_new (NULL, NULL), NULL };
  MC_FOREACH (McRoute, route, routes) {
    McPipeline *pipeline;

    if (camera->driving_node ||
        !mc_board_is_capture (board, mc_route_end (route)) ||
        !mc_video_is_busy (mc_board_node (board, mc_route_end (route))))
      continue;
    if (!(pipeline = mc_pipeline_new (board, route->hops, route->n_hops)))
      continue;

    if (is_routed (pipeline))
      add_pipeline (usage, pipeline, NULL);
    mc_pipeline_free (pipeline);
  }
  return usage;
}

void
mc_usage_add_planned (McUsage *usage, const McPipeline *pipeline,
    const McBusFormat *formats, McFraction rate)
{
  PlannedStream *planned =
      g_memdup2 (&(PlannedStream){ formats, rate }, sizeof *planned);

  usage->planned = g_slist_prepend (usage->planned, planned);
  add_pipeline (usage, pipeline, planned);
}

void
mc_usage_free (McUsage *usage)
{
  g_hash_table_unref (usage->pads);
  g_slist_free_full (usage->planned, g_free);
  g_free (usage);
}

static gboolean
is_used (const McUsage *usage, const McPad *pad, guint stream)
{
  return pad &&
      (g_hash_table_contains (usage->pads, pad) ||
          (usage->has_locks &&
              mc_lock_other_holds_pad (usage->board->media, pad, stream)));
}

gboolean
mc_usage_has_camera (const McUsage *usage, const McCamera *camera)
{
  if (camera->driving_node)
    return mc_video_is_busy (
        mc_board_node (usage->board, camera->driving_node));

  MC_FOREACH (McPad, pad, camera->entity->pads) {
    if (is_used (usage, pad, 0))
      return TRUE;
  }
  return FALSE;
}

static gboolean
collide (const McPipelineHop *hop, GError **error)
{
  return mc_fail (error, MC_ERROR_BUSY, "\"%s\" is busy with another stream",
      hop->entity->name);
}

static gboolean
read_shared_format (const McUsage *usage, McPipeline *pipeline)
{
  const McPipelineHop *hop = &pipeline->hops[pipeline->n_shared - 1];
  const PlannedStream *planned = g_hash_table_lookup (usage->pads, hop->source);

  if (planned) {
    pipeline->shared_format = planned->formats[pipeline->n_shared - 1];
    pipeline->shared_rate = planned->rate;
    return TRUE;
  }

  while (hop > pipeline->hops && hop->try_support == MC_TRY_NO_FORMATS)
    hop--;
  pipeline->shared_rate = mc_origin_current_rate (pipeline);
  return !mc_subdev_get_format (
      mc_hop_source (hop, MC_ACTIVE), &pipeline->shared_format);
}

gboolean
mc_usage_admit (const McUsage *usage, McPipeline *pipeline, GError **error)
{
  const McPipelineHop *hop = pipeline->hops, *end = mc_pipeline_end (pipeline);

  while (is_used (usage, hop->source, hop->source_stream) &&
      (!hop->sink || is_used (usage, hop->sink, hop->sink_stream)))
    hop++;
  pipeline->n_shared = (guint) (hop - pipeline->hops);
  pipeline->shares_sink = pipeline->n_shared && hop < end &&
      is_used (usage, hop->sink, hop->sink_stream);

  for (const McPipelineHop *own = hop; own <= end; own++) {
    if ((!(own == hop && pipeline->shares_sink) &&
            is_used (usage, own->sink, own->sink_stream)) ||
        is_used (usage, own->source, own->source_stream))
      return collide (own, error);
  }
  if (mc_video_is_busy (end->node))
    return collide (end, error);
  return !pipeline->n_shared || read_shared_format (usage, pipeline) ||
      collide (pipeline->hops, error);
}
