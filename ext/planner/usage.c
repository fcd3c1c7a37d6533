/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "usage.h"

#include "kernel/lock.h"
#include "kernel/video.h"

#define MAX_RUNNING_ROUTES 64U

struct McUsage
{
  McBoard *board;
  gboolean has_locks;
  GHashTable *pads; /* McPad -> the McPlan that will use it, or NULL */
};

static void
add_path (McUsage *usage, const McPath *path, const McPlan *plan)
{
  for (const McLeg *leg = path->legs; leg < path->legs + path->n_legs; leg++) {
    if (leg->hop.sink)
      g_hash_table_insert (usage->pads, leg->hop.sink, (gpointer) plan);
    if (leg->hop.source &&
        !g_hash_table_contains (usage->pads, leg->hop.source))
      g_hash_table_insert (usage->pads, leg->hop.source, (gpointer) plan);
  }
}

static gboolean
is_enabled (const McLink *in G_GNUC_UNUSED, const McLink *out,
    gpointer data G_GNUC_UNUSED)
{
  return mc_link_is_enabled (out);
}

static gboolean
is_routed (const McPath *path)
{
  for (const McLeg *leg = path->legs; leg < path->legs + path->n_legs; leg++) {
    if (leg->is_unrouted)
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
    g_hash_table_new (NULL, NULL) };
  MC_FOREACH (McRoute, route, routes) {
    McPath *path;

    if (camera->driving_node ||
        !mc_board_is_capture (board, mc_route_end (route)) ||
        !mc_video_is_busy (mc_board_node (board, mc_route_end (route))))
      continue;
    if (!(path = mc_path_new (board, route->hops, route->n_hops)))
      continue;

    if (is_routed (path))
      add_path (usage, path, NULL);
    mc_path_free (path);
  }
  return usage;
}

void
mc_usage_add_plan (McUsage *usage, const McPlan *plan)
{
  add_path (usage, plan->path, plan);
}

void
mc_usage_free (McUsage *usage)
{
  g_hash_table_unref (usage->pads);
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
collide (const McLeg *leg, GError **error)
{
  return mc_fail (error, MC_ERROR_BUSY, "\"%s\" is busy with another stream",
      leg->hop.entity->name);
}

static gboolean
read_shared_format (const McUsage *usage, McPath *path)
{
  const McLeg *leg = &path->legs[path->n_shared - 1];
  const McPlan *plan = g_hash_table_lookup (usage->pads, leg->hop.source);

  if (plan) {
    path->shared_format = plan->formats[path->n_shared - 1];
    path->shared_rate = plan->rate;
    return TRUE;
  }

  while (leg > path->legs && leg->voice == MC_VOICE_MUTE)
    leg--;
  path->shared_rate = mc_source_current_rate (path);
  return !mc_subdev_get_format (
      mc_leg_source (leg, MC_ACTIVE), &path->shared_format);
}

gboolean
mc_usage_admit (const McUsage *usage, McPath *path, GError **error)
{
  const McLeg *leg = path->legs, *end = mc_path_end (path);

  while (is_used (usage, leg->hop.source, leg->source_stream) &&
      (!leg->hop.sink || is_used (usage, leg->hop.sink, leg->sink_stream)))
    leg++;
  path->n_shared = (guint) (leg - path->legs);
  path->shares_sink = path->n_shared && leg < end &&
      is_used (usage, leg->hop.sink, leg->sink_stream);

  for (const McLeg *own = leg; own <= end; own++) {
    if ((!(own == leg && path->shares_sink) &&
            is_used (usage, own->hop.sink, own->sink_stream)) ||
        is_used (usage, own->hop.source, own->source_stream))
      return collide (own, error);
  }
  if (mc_video_is_busy (end->node))
    return collide (end, error);
  return !path->n_shared || read_shared_format (usage, path) ||
      collide (path->legs, error);
}
