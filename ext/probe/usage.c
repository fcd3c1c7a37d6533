/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the streams that run on a board. */
#include "usage.h"

#include "kernel/lock.h"
#include "kernel/video.h"
#include "rates.h"

#define MAX_RUNNING_ROUTES 64U

/* One stream on one pad. */
typedef struct
{
  const McPad *pad;
  guint slot;
  const McBusFormat *format; /* on a source pad, if the stream is planned */
  McFraction rate;
} Use;

struct McUsage
{
  McBoard *board;
  gboolean has_locks;
  GArray *uses; /* Use */
  GHashTable *routing;
};

static void
add_pipeline (McUsage *usage, const McPipeline *pipeline,
    const McBusFormat *formats, McFraction rate)
{
  for (guint i = 0; i < pipeline->n_hops; i++) {
    const McPipelineHop *hop = &pipeline->hops[i];
    const Use uses[] = { { hop->sink, mc_hop_sink_slot (hop), NULL, rate },
      { hop->source, mc_hop_source_slot (hop), formats ? &formats[i] : NULL,
          rate } };

    g_array_append_vals (usage->uses, uses, G_N_ELEMENTS (uses));
  }
}

static const Use *
find_use (const McUsage *usage, const McPad *pad, guint slot)
{
  MC_FOREACH_VALUE (Use, use, usage->uses) {
    if (use->pad == pad && use->slot == slot)
      return use;
  }
  return NULL;
}

McUsage *
mc_usage_read (const McCamera *camera)
{
  McBoard *board = camera->board;
  g_autoptr (GPtrArray) routes =
      mc_routes_find_enabled (board->graph, camera->entity, MAX_RUNNING_ROUTES);
  McUsage *usage = g_new (McUsage, 1);

  *usage = (McUsage){ board, mc_lock_other_holds_any (board->media),
    g_array_new (FALSE, FALSE, sizeof (Use)), g_hash_table_new (NULL, NULL) };
  MC_FOREACH (McRoute, route, routes) {
    McPipeline *pipeline;

    if (camera->driving_node ||
        !mc_board_is_capture (board, mc_route_end (route)) ||
        !mc_video_is_busy (mc_board_node (board, mc_route_end (route))))
      continue;
    if (!(pipeline = mc_pipeline_new (board, route->hops, route->n_hops,
              (McPipelineTerms){ .is_pinned = TRUE }, NULL)))
      continue;

    if (mc_pipeline_is_routed (pipeline))
      add_pipeline (usage, pipeline, NULL, MC_UNKNOWN_RATE);
    mc_pipeline_free (pipeline);
  }
  return usage;
}

void
mc_usage_add_planned (McUsage *usage, const McPipeline *pipeline,
    const McBusFormat *formats, McFraction rate)
{
  add_pipeline (usage, pipeline, formats, rate);
  for (const McPipelineHop *hop = pipeline->hops;
       hop < mc_pipeline_end (pipeline); hop++) {
    if (hop->routing)
      g_hash_table_insert (usage->routing, hop->entity, hop->routing);
  }
}

GHashTable *
mc_usage_planned_routing (const McUsage *usage)
{
  return usage->routing;
}

void
mc_usage_free (McUsage *usage)
{
  g_array_unref (usage->uses);
  g_hash_table_unref (usage->routing);
  g_free (usage);
}

static gboolean
is_used (const McUsage *usage, const McPad *pad, guint slot)
{
  return pad &&
      (find_use (usage, pad, slot) ||
          (usage->has_locks &&
              mc_lock_other_holds_pad (usage->board->media, pad, slot)));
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
  const Use *use = find_use (usage, hop->source, mc_hop_source_slot (hop));

  if (use && use->format) {
    pipeline->shared_format = *use->format;
    pipeline->shared_rate = use->rate;
    return TRUE;
  }

  while (hop > pipeline->hops && hop->try_support == MC_TRY_NO_FORMATS)
    hop--;
  pipeline->shared_rate = mc_rates_read_current (pipeline);
  return !mc_subdev_get_format (
      mc_hop_source (hop, MC_ACTIVE), &pipeline->shared_format);
}

gboolean
mc_usage_admit (const McUsage *usage, McPipeline *pipeline, GError **error)
{
  const McPipelineHop *hop = pipeline->hops, *end = mc_pipeline_end (pipeline);

  while (is_used (usage, hop->source, mc_hop_source_slot (hop)) &&
      (!hop->sink || is_used (usage, hop->sink, mc_hop_sink_slot (hop))))
    hop++;
  pipeline->n_shared = (guint) (hop - pipeline->hops);
  pipeline->shares_sink = pipeline->n_shared && hop < end &&
      is_used (usage, hop->sink, mc_hop_sink_slot (hop));

  for (const McPipelineHop *own = hop; own <= end; own++) {
    if ((!(own == hop && pipeline->shares_sink) &&
            is_used (usage, own->sink, mc_hop_sink_slot (own))) ||
        is_used (usage, own->source, mc_hop_source_slot (own)))
      return collide (own, error);
  }
  if (mc_video_is_busy (end->node))
    return collide (end, error);
  return !pipeline->n_shared || read_shared_format (usage, pipeline) ||
      collide (pipeline->hops, error);
}
