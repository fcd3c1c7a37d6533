/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Ranks a board's cameras by how near they are to one of its entities. */
#include "owner.h"

#include "base/error.h"
#include "graph/lookup.h"
#include "probe.h"

typedef enum
{
  IS_ITS_OWN,
  PASSES_IT_NOW,
  COULD_PASS_IT,
  IS_UPSTREAM,
  IS_UNRELATED
} Kinship;

/* Links alone do not tell: behind a deserialiser all cameras reach all nodes.
 */
static Kinship
follow_pipelines (const McCamera *camera, const McEntity *entity)
{
  McOptions options = {
    .capture = entity->kind == MC_ENTITY_VIDEO ? entity->name : NULL,
    .via = entity->kind == MC_ENTITY_VIDEO ? NULL : entity->name
  };
  g_autoptr (McProbe) probe = mc_probe_new (camera, &options, NULL, NULL);

  if (!probe)
    return IS_UPSTREAM;
  MC_FOREACH (McPipeline, pipeline, probe->pipelines) {
    if (mc_pipeline_is_routed (pipeline) &&
        mc_route_is_enabled (pipeline->route))
      return PASSES_IT_NOW;
  }
  return COULD_PASS_IT;
}

static Kinship
find_kinship (const McCamera *camera, const McEntity *entity)
{
  g_autoptr (GPtrArray) starts = g_ptr_array_new ();
  g_autofree guint *distances = NULL;

  if (entity == camera->entity ||
      g_ptr_array_find (camera->entity->attached, entity, NULL))
    return IS_ITS_OWN;

  g_ptr_array_add (starts, camera->entity);
  distances = mc_graph_distances (camera->board->graph, starts, FALSE);
  return distances[entity->index] == G_MAXUINT
      ? IS_UNRELATED
      : follow_pipelines (camera, entity);
}

McCamera *
mc_camera_find_by_node (const gchar *path, const gchar *name, GError **error)
{
  g_autofree gchar *absolute = g_canonicalize_filename (path, NULL);
  g_autoptr (McBoard) board = mc_board_open_by_node (absolute, error);
  g_autoptr (GPtrArray) cameras = board ? mc_board_cameras (board) : NULL;
  const McEntity *entity =
      board ? mc_board_find_entity (board, absolute) : NULL;
  Kinship nearest = IS_UNRELATED;
  guint best = 0;

  if (!board)
    return NULL;
  if (cameras->len == 0) {
    if (mc_board_check_health (board, error))
      mc_fail (error, MC_ERROR_NOT_FOUND,
          "%s belongs to %s, which has no camera. Check that the sensor's "
          "driver has probed (dmesg)",
          path, board->graph->driver);
    return NULL;
  }
  if (name)
    return mc_cameras_steal (cameras, name, error);

  for (guint i = 0; entity && cameras->len > 1 && i < cameras->len; i++) {
    Kinship kinship = find_kinship (cameras->pdata[i], entity);

    if (kinship < nearest) {
      nearest = kinship;
      best = i;
    }
  }
  return g_ptr_array_steal_index (cameras, best);
}
