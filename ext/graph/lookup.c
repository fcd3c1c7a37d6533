/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Opens the boards, and matches names. */
#include "lookup.h"

#include <string.h>

#include "base/error.h"
#include "base/log.h"
#include "kernel/video.h"
#include "route.h"

#define MAX_LISTED 16U

static void
keep_if_wanted (GPtrArray *boards, McBoard *board, const gchar *filter)
{
  if (board && (!filter || mc_board_matches (board, filter)))
    g_ptr_array_add (boards, board);
  else if (board)
    mc_board_unref (board);
}

GPtrArray *
mc_boards_open (const gchar *filter, GError **problem)
{
  GPtrArray *boards =
      g_ptr_array_new_with_free_func ((GDestroyNotify) mc_board_unref);
  g_autoptr (GPtrArray) paths = mc_node_list ("media");

  MC_FOREACH (gchar, path, paths)
    keep_if_wanted (boards,
        mc_board_open (path, problem && *problem ? NULL : problem), filter);
  return boards;
}

/* Whether it is a camera by itself, and not the end of a graph that we cannot
 * read. */
static gboolean
stands_alone (const McBoard *bare)
{
  return !mc_video_is_io_mc (bare->media) &&
      !mc_node_has_subdev_siblings (mc_node_number (bare->media->path));
}

static void
add_bare_boards (GPtrArray *boards, const gchar *filter,
    gboolean is_graph_hidden, GError **problem)
{
  g_autoptr (GPtrArray) paths = mc_node_list ("video");

  MC_FOREACH (gchar, path, paths) {
    gboolean in_graph = FALSE;
    McBoard *bare;

    MC_FOREACH (McBoard, board, boards)
      in_graph |= mc_board_find_entity (board, path) != NULL;
    if (in_graph ||
        !(bare = mc_board_open_bare (path, *problem ? NULL : problem)))
      continue;
    if (is_graph_hidden && !stands_alone (bare))
      mc_board_unref (bare);
    else
      keep_if_wanted (boards, bare, filter);
  }
}

void
mc_boards_add_bare_cameras (
    GPtrArray *boards, const gchar *filter, gboolean is_graph_hidden)
{
  g_autoptr (GError) problem = NULL;
  guint first = boards->len;

  add_bare_boards (boards, filter, is_graph_hidden, &problem);
  for (guint i = boards->len; i-- > first;) {
    g_autoptr (GPtrArray) cameras = mc_board_cameras (boards->pdata[i]);

    if (cameras->len == 0)
      g_ptr_array_remove_index (boards, i);
  }
}

static gchar *
fold (const gchar *name)
{
  g_autofree gchar *valid = g_utf8_make_valid (name, -1);

  return g_utf8_casefold (g_strstrip (valid), -1);
}

static gboolean
is_called (const gchar *name, const gchar *wanted)
{
  g_autofree gchar *a = fold (name), *b = fold (wanted);

  return g_str_equal (a, b);
}

McEntity *
mc_board_find_entity (const McBoard *board, const gchar *name)
{
  dev_t number =
      board->media && g_path_is_absolute (name) ? mc_node_number (name) : 0;

  MC_FOREACH (McEntity, entity, board->graph->entities) {
    if (number ? entity->number == number : is_called (entity->name, name))
      return entity;
  }
  return NULL;
}

static gboolean
has_name (const McCamera *camera, const gchar *name)
{
  return is_called (camera->entity->name, name) || is_called (camera->id, name);
}

static gboolean
has_model (const McCamera *camera, const gchar *name)
{
  g_autofree gchar *model =
      g_strndup (camera->entity->name, strcspn (camera->entity->name, " "));

  /* A webcam is known by its product name or by its node. */
  return is_called (model, name) ||
      (camera->driving_node &&
          (is_called (camera->board->graph->model, name) ||
              mc_board_find_entity (camera->board, name) ==
                  camera->driving_node));
}

static gchar *
list_cameras (const GPtrArray *cameras)
{
  GString *text = g_string_new (NULL);

  for (guint i = 0; i < MIN (cameras->len, MAX_LISTED); i++) {
    const McCamera *camera = cameras->pdata[i];

    g_string_append_printf (
        text, "%s\"%s\" (%s)", i ? ", " : "", camera->entity->name, camera->id);
  }
  if (cameras->len > MAX_LISTED)
    g_string_append_printf (text, " and %u more", cameras->len - MAX_LISTED);
  return g_string_free (text, FALSE);
}

McCamera *
mc_cameras_steal (GPtrArray *cameras, const gchar *name, GError **error)
{
  gboolean (*const tests[]) (
      const McCamera *, const gchar *) = { has_name, has_model };
  g_autoptr (GPtrArray) matches = g_ptr_array_new ();
  g_autofree gchar *choices = NULL;
  guint64 number;
  guint index = 0;

  if (cameras->len == 0) {
    mc_fail (error, MC_ERROR_NOT_FOUND,
        "No camera found. Check that the sensor's and the receiver's drivers "
        "have probed (dmesg) and that /dev/media* exists");
    return NULL;
  }

  for (guint i = 0; name && i < G_N_ELEMENTS (tests) && matches->len == 0;
       i++) {
    MC_FOREACH (McCamera, camera, cameras) {
      if (tests[i](camera, name))
        g_ptr_array_add (matches, camera);
    }
  }
  if (name && matches->len == 0 &&
      g_ascii_string_to_unsigned (name, 10, 0, cameras->len - 1, &number, NULL))
    return g_ptr_array_steal_index (cameras, (guint) number);
  if (!name ||
      (matches->len == 1 &&
          g_ptr_array_find (cameras, matches->pdata[0], &index)))
    return g_ptr_array_steal_index (cameras, index);

  choices = list_cameras (matches->len ? matches : cameras);
  if (matches->len)
    mc_fail (error, MC_ERROR_SETTINGS, "\"%s\" is ambiguous. Name one of: %s",
        name, choices);
  else
    mc_fail (error, MC_ERROR_NOT_FOUND,
        "No camera is called \"%s\". The cameras are: %s", name, choices);
  return NULL;
}

static gboolean
reaches (const McCamera *camera, const gchar *capture)
{
  McRouteFilter filter = { .capture =
                               mc_board_find_entity (camera->board, capture) };
  g_autoptr (GPtrArray) routes = filter.capture
      ? mc_routes_find (camera->board->graph, camera->entity, &filter, 1, NULL)
      : NULL;

  return routes && routes->len;
}

static McCamera *
choose (const GPtrArray *boards, const gchar *name, const gchar *capture,
    GError **error)
{
  g_autoptr (GPtrArray) cameras = mc_cameras_of_boards (boards);

  for (guint i = 0; capture && !name && i < cameras->len; i++) {
    if (reaches (cameras->pdata[i], capture))
      return g_ptr_array_steal_index (cameras, i);
  }
  return mc_cameras_steal (cameras, name, error);
}

static void
explain_empty_filter (const gchar *media_device, GError **error)
{
  g_autoptr (GPtrArray) boards = mc_boards_open (NULL, NULL);
  g_autoptr (GString) known = g_string_new (boards->len ? NULL : " none");

  MC_FOREACH (McBoard, board, boards)
    g_string_append_printf (known, " %s (%s, %s)", board->media->path,
        board->graph->driver, board->graph->bus_info);
  mc_fail (error, MC_ERROR_NOT_FOUND,
      "No media device matches \"%s\". The media devices are:%s", media_device,
      known->str);
}

static void
explain_absent_nodes (const gchar *what, GError **error)
{
  g_autofree gchar *advice = mc_node_advise_container ();

  mc_fail (error, MC_ERROR_NOT_FOUND,
      "%s. Some device nodes are missing from /dev. %s", what, advice);
}

McBoard *
mc_board_open_by_node (const gchar *path, GError **error)
{
  g_autoptr (GError) problem = NULL;
  g_autoptr (GPtrArray) boards = mc_boards_open (NULL, &problem);
  g_autoptr (McBoard) bare = NULL;

  if (!mc_node_number (path)) {
    mc_fail (error, MC_ERROR_NOT_FOUND, "device names %s, which %s", path,
        g_file_test (path, G_FILE_TEST_EXISTS) ? "is no device node"
                                               : "does not exist");
    return NULL;
  }
  MC_FOREACH (McBoard, board, boards) {
    if (mc_board_matches (board, path) || mc_board_find_entity (board, path))
      return mc_board_ref (board);
  }

  if (!(bare = mc_board_open_bare (path, error)))
    return NULL;
  if (bare->media->buffer_type &&
      (stands_alone (bare) || (!problem && !mc_node_some_are_absent ())))
    return g_steal_pointer (&bare);

  if (problem)
    g_propagate_error (error, g_steal_pointer (&problem));
  else if (mc_node_some_are_absent ())
    explain_absent_nodes ("The media device is not found", error);
  else
    mc_fail (error, MC_ERROR_NOT_FOUND,
        "device names %s, which is no node of a camera", path);
  return NULL;
}

static McCamera *
search_system (const gchar *name, const gchar *media_device,
    const gchar *capture, GError **error)
{
  g_autoptr (GError) problem = NULL, bare_problem = NULL, miss = NULL;
  g_autoptr (GPtrArray) boards = mc_boards_open (media_device, &problem);
  McCamera *camera = choose (boards, name, capture, NULL);

  if (camera && (name || !capture || reaches (camera, capture)))
    return camera;

  /* Opening a video node can power a device up, so these come last. */
  g_clear_pointer (&camera, mc_camera_free);
  add_bare_boards (boards, media_device, problem || mc_node_some_are_absent (),
      &bare_problem);
  if ((camera = choose (boards, name, capture, &miss)))
    return camera;

  MC_FOREACH (McBoard, board, boards)
    mc_board_check_health (board, problem ? NULL : &problem);
  if (!problem && boards->len == 0 &&
      g_error_matches (bare_problem, MC_ERROR, MC_ERROR_PERMISSION))
    problem = g_steal_pointer (&bare_problem);
  if (!problem && mc_node_some_are_absent ())
    explain_absent_nodes (
        name && miss ? miss->message : "No camera found", &problem);
  if (problem && g_error_matches (miss, MC_ERROR, MC_ERROR_NOT_FOUND))
    g_propagate_error (error, g_steal_pointer (&problem));
  else if (media_device && boards->len == 0)
    explain_empty_filter (media_device, error);
  else
    g_propagate_error (error, g_steal_pointer (&miss));
  return NULL;
}

McCamera *
mc_camera_find (const gchar *name, const gchar *media_device,
    const gchar *capture, GError **error)
{
  McCamera *camera = search_system (name, media_device, capture, error);

  if (camera)
    MC_LOG (GRAPH, INFO, "camera: \"%s\" (%s) on %s (%s)", camera->entity->name,
        camera->id, camera->board->media->path, camera->board->graph->driver);
  return camera;
}

gboolean
mc_cameras_need_graph (const gchar *path)
{
  g_autoptr (GPtrArray) boards = mc_boards_open (NULL, NULL),
                        cameras = mc_cameras_of_boards (boards);
  gboolean is_needed = FALSE;

  MC_FOREACH (McCamera, camera, cameras)
    is_needed |= !camera->driving_node;
  if (!is_needed)
    return FALSE;

  mc_boards_add_bare_cameras (boards, NULL, FALSE);
  g_ptr_array_unref (cameras);
  cameras = mc_cameras_of_boards (boards);
  MC_FOREACH (McCamera, camera, cameras) {
    if (camera->driving_node &&
        mc_board_find_entity (camera->board, path) == camera->driving_node)
      return FALSE;
  }
  return TRUE;
}

McEntity *
mc_board_find_named (const McBoard *board, const gchar *property,
    const gchar *name, gboolean only_nodes, GError **error)
{
  McEntity *found = mc_board_find_entity (board, name);
  g_autoptr (GString) choices = g_string_new (NULL);

  if (found && (!only_nodes || found->kind == MC_ENTITY_VIDEO))
    return found;

  MC_FOREACH (McEntity, entity, board->graph->entities) {
    if (choices->len < 1000 && (!only_nodes || entity->kind == MC_ENTITY_VIDEO))
      g_string_append_printf (
          choices, "%s\"%s\"", choices->len ? ", " : "", entity->name);
  }
  mc_fail (error, MC_ERROR_NOT_FOUND, "%s names \"%s\", which is none of: %s",
      property, name, choices->str);
  return NULL;
}

gboolean
mc_board_parse_via (
    const McBoard *board, const gchar *via, GPtrArray *entities, GError **error)
{
  g_auto (GStrv) parts = g_strsplit (via ? via : "", ",", -1);

  for (guint first = 0, next; parts[first]; first = next) {
    g_autoptr (GString) name = g_string_new (parts[first]);
    McEntity *entity = mc_board_find_entity (board, name->str);

    /* A name may hold commas of its own. */
    for (next = first + 1; !entity && parts[next]; next++) {
      g_string_append_printf (name, ",%s", parts[next]);
      entity = mc_board_find_entity (board, name->str);
    }
    if (!entity)
      return mc_board_find_named (board, "via", parts[first], FALSE, error) !=
          NULL;
    g_ptr_array_add (entities, entity);
  }
  return TRUE;
}
