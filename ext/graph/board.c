/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Opens a media device and its entities' nodes. */
#include "board.h"

#include <sys/sysmacros.h>

#include "kernel/media.h"
#include "kernel/subdev.h"
#include "kernel/video.h"
#include "base/log.h"

McBoard *
mc_board_new (McGraph *graph)
{
  McBoard *board = g_atomic_rc_box_new0 (McBoard);

  board->graph = graph;
  board->hardware = g_hash_table_new_full (NULL, NULL, NULL, g_free);
  board->try_verdicts = g_hash_table_new (NULL, NULL);
  board->nodes =
      g_hash_table_new_full (NULL, NULL, NULL, (GDestroyNotify) mc_node_unref);
  board->default_routing =
      g_hash_table_new_full (NULL, NULL, NULL, (GDestroyNotify) g_array_unref);
  return board;
}

McBoard *
mc_board_open (const gchar *media_path, GError **error)
{
  g_autoptr (McNode) media = mc_node_open (media_path, error);
  McGraph *graph = media ? mc_media_read_graph (media, error) : NULL;
  McBoard *board;

  if (!graph)
    return NULL;

  MC_LOG (GRAPH, DEBUG, "%s (%s) has %u entities and %u links", media_path,
      graph->driver, graph->entities->len, graph->links->len);
  board = mc_board_new (graph);
  board->media = g_steal_pointer (&media);
  return board;
}

McBoard *
mc_board_open_bare (const gchar *video_path, GError **error)
{
  McNode *node = mc_node_open (video_path, error);
  const struct v4l2_capability *names;
  McEntity *entity;
  McBoard *board;

  if (!node)
    return NULL;

  mc_video_identify (node);
  names = &node->capability;
  board = mc_board_new (mc_graph_new ());
  board->is_bare = TRUE;
  board->media = node;
  board->graph->driver =
      mc_text_from_field (names->driver, sizeof names->driver);
  board->graph->model = mc_text_from_field (names->card, sizeof names->card);
  board->graph->bus_info =
      mc_text_from_field (names->bus_info, sizeof names->bus_info);

  entity =
      mc_graph_add_entity (board->graph, 1, g_strdup (board->graph->model));
  entity->kind = MC_ENTITY_VIDEO;
  entity->number = mc_node_number (video_path);
  mc_entity_ensure_pad (entity, 0)->flags = MEDIA_PAD_FL_SINK;
  g_hash_table_insert (board->nodes, entity, mc_node_ref (node));
  return board;
}

McBoard *
mc_board_ref (McBoard *board)
{
  return g_atomic_rc_box_acquire (board);
}

static void
board_clear (gpointer data)
{
  McBoard *board = data;

  g_hash_table_unref (board->nodes);
  g_hash_table_unref (board->try_verdicts);
  g_hash_table_unref (board->hardware);
  g_hash_table_unref (board->default_routing);
  g_clear_pointer (&board->scan, g_hash_table_unref);
  g_clear_pointer (&board->media, mc_node_unref);
  g_clear_error (&board->open_error);
  mc_graph_free (board->graph);
}

void
mc_board_unref (McBoard *board)
{
  g_atomic_rc_box_release_full (board, board_clear);
}

gchar *
mc_board_node_path (McBoard *board, const McEntity *entity)
{
  return entity->number ? mc_node_find (entity->number, &board->scan) : NULL;
}

static McNode *
open_entity (McBoard *board, const McEntity *entity, GError **error)
{
  g_autofree gchar *path = mc_board_node_path (board, entity);
  McNode *node = path ? mc_node_open (path, error) : NULL;
  GArray *routing;

  if (!path && error) {
    g_autofree gchar *advice = mc_node_advise_container ();

    mc_fail (error, MC_ERROR_NOT_FOUND,
        "The device node %u:%u of \"%s\" is missing from /dev. %s",
        major (entity->number), minor (entity->number), entity->name, advice);
  }
  if (!node)
    return NULL;

  node->entity_name = g_strdup (entity->name);
  if (entity->kind == MC_ENTITY_VIDEO)
    mc_video_identify (node);
  else
    mc_subdev_identify (node);
  /* Raspberry Pi OS's unicam waits for its metadata node to stream for as long
   * as that is open. */
  if (entity->kind == MC_ENTITY_VIDEO && !node->buffer_type)
    mc_node_close (node);

  /* Each open file starts with the default TRY state. */
  if ((routing = mc_subdev_get_routing (node, MC_TRY)))
    g_hash_table_insert (board->default_routing, (gpointer) entity, routing);
  return node;
}

McNode *
mc_board_node (McBoard *board, const McEntity *entity)
{
  McNode *node = g_hash_table_lookup (board->nodes, entity);

  if (node || !entity->number || !board->media)
    return node;

  node = open_entity (
      board, entity, board->open_error ? NULL : &board->open_error);
  if (node)
    g_hash_table_insert (board->nodes, (gpointer) entity, node);
  return node;
}

const gchar *
mc_board_hardware (McBoard *board, const McEntity *entity)
{
  if (!g_hash_table_contains (board->hardware, entity))
    g_hash_table_insert (
        board->hardware, (gpointer) entity, mc_node_hardware (entity->number));
  return g_hash_table_lookup (board->hardware, entity);
}

void
mc_board_close_idle_nodes (McBoard *board, const McNode *in_use)
{
  MC_FOREACH (McEntity, entity, board->graph->entities) {
    McNode *node = g_hash_table_lookup (board->nodes, entity);

    if (node && !node->is_subdev && node != in_use && node != board->media)
      mc_node_close (node);
  }
}

gboolean
mc_board_is_capture (McBoard *board, const McEntity *entity)
{
  const McNode *node =
      entity->kind == MC_ENTITY_VIDEO ? mc_board_node (board, entity) : NULL;

  return node && node->buffer_type;
}

const GArray *
mc_board_default_routing (McBoard *board, const McEntity *entity)
{
  return g_hash_table_lookup (board->default_routing, entity);
}

gboolean
mc_board_has_all_nodes (McBoard *board)
{
  MC_FOREACH (McEntity, entity, board->graph->entities) {
    g_autofree gchar *path = mc_board_node_path (board, entity);

    if (entity->number && !path)
      return FALSE;
  }
  return TRUE;
}

gboolean
mc_board_matches (const McBoard *board, const gchar *filter)
{
  dev_t number =
      board->media && g_path_is_absolute (filter) ? mc_node_number (filter) : 0;

  return (number && number == mc_node_number (board->media->path)) ||
      g_ascii_strcasecmp (filter, board->graph->bus_info) == 0 ||
      g_ascii_strcasecmp (filter, board->graph->driver) == 0;
}

gboolean
mc_board_refresh (McBoard *board, GError **error)
{
  g_clear_pointer (&board->scan, g_hash_table_unref);
  return board->is_bare ||
      mc_media_refresh_links (board->media, board->graph, error);
}

gboolean
mc_board_check_health (McBoard *board, GError **error)
{
  GError *found = g_steal_pointer (&board->open_error);

  MC_FOREACH (McEntity, entity, board->graph->entities) {
    McNode *node = g_hash_table_lookup (board->nodes, entity);
    gint fault = node ? g_atomic_int_get (&node->fault) : 0;

    if (!fault)
      continue;
    g_atomic_int_set (&node->fault, 0);
    if (!found)
      mc_fail_errno (&found, fault, "\"%s\" (%s) does not answer", entity->name,
          node->path);
  }

  if (found)
    g_propagate_error (error, found);
  return !found;
}
