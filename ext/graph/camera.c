/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells which entities are cameras, and gives them ids. */
#include "camera.h"

#include <string.h>

#include "kernel/control.h"
#include "kernel/video.h"
#include "route.h"
#include "base/log.h"

#define MAX_LISTED 16U

void
mc_camera_free (McCamera *camera)
{
  mc_board_unref (camera->board);
  g_free (camera->id);
  g_free (camera);
}

McEntity *
mc_camera_front (const McCamera *camera)
{
  return camera->driving_node ? camera->driving_node : camera->entity;
}

McSignal
mc_camera_expect_standard (const McCamera *camera, guint64 standard)
{
  McNode *node =
      standard ? mc_board_node (camera->board, mc_camera_front (camera)) : NULL;
  McSignal signal = node ? mc_input_get (node) : (McSignal){ 0 };

  if (signal.kind != MC_SIGNAL_ANALOGUE)
    return (McSignal){ 0 };
  if (!signal.standard || signal.standard & ~standard)
    signal.standard = standard;
  return signal;
}

gboolean
mc_camera_detect (
    const McCamera *camera, guint64 standard, McSignal *signal, GError **error)
{
  McNode *node = mc_board_node (camera->board, mc_camera_front (camera));
  const gchar *name = camera->entity->name;
  gint result;

  *signal = node ? mc_input_get (node) : (McSignal){ 0 };
  result = node ? mc_input_detect (node, signal) : 0;
  if (signal->kind == MC_SIGNAL_ANALOGUE && standard &&
      (!signal->standard || signal->standard & ~standard))
    signal->standard = standard;

  if (result == ENOLINK)
    return mc_fail (error, MC_ERROR_NO_SIGNAL,
        "\"%s\" has no signal. Connect a source%s", name,
        signal->kind == MC_SIGNAL_DIGITAL
            ? "; an HDMI source sends nothing until the receiver has an EDID "
              "(edid=1080p30, or edid-file)"
            : "");
  if (result == ENOLCK)
    return mc_fail (error, MC_ERROR_NO_SIGNAL,
        "\"%s\" has no signal that it can lock to", name);
  if (result == ERANGE)
    return mc_fail (error, MC_ERROR_NO_SIGNAL,
        "The signal at \"%s\" has timings that it does not support. Set the "
        "source to a progressive mode, or load an EDID that lists only those "
        "(edid=1080p30)",
        name);
  return !result ||
      mc_fail_errno (error, result, "\"%s\" cannot examine its signal", name);
}

static gboolean
is_enabled_input (const McPad *pad)
{
  return mc_pad_is_sink (pad) && mc_pad_enabled_link (pad);
}

static gboolean
is_chosen_output (const McPad *pad)
{
  const McLink *link =
      mc_pad_is_source (pad) ? mc_pad_enabled_link (pad) : NULL;

  return link && !mc_link_is_immutable (link);
}

static gboolean
could_originate (const McEntity *entity)
{
  return entity->kind == MC_ENTITY_SUBDEV && !mc_entity_is_accessory (entity) &&
      mc_entity_count_pads (entity, mc_pad_is_source) > 0;
}

static gboolean
originates_by_design (const McEntity *entity)
{
  if (!could_originate (entity) ||
      mc_entity_count_pads (entity, mc_pad_is_fed_by_subdev))
    return FALSE;

  return entity->function == MEDIA_ENT_F_CAM_SENSOR ||
      entity->function == MEDIA_ENT_F_ATV_DECODER ||
      entity->function == MEDIA_ENT_F_DV_DECODER ||
      (entity->number && !mc_entity_count_pads (entity, mc_pad_is_sink));
}

/* For an entity with sink pads: an input whose sinks are
 * its connectors, or a receiver that runs its own test pattern. */
static gboolean
originates_by_setting (McBoard *board, const McEntity *entity)
{
  McControl pattern;
  gint64 value = 0;
  McNode *node;

  if (!could_originate (entity))
    return FALSE;
  if (!board->media) {
    return mc_entity_count_pads (entity, mc_pad_is_fed_by_subdev) &&
        !mc_entity_count_pads (entity, is_enabled_input) &&
        mc_entity_count_pads (entity, is_chosen_output);
  }

  if (!(node = mc_board_node (board, entity)))
    return FALSE;
  if (!mc_entity_count_pads (entity, mc_pad_is_fed_by_subdev) &&
      mc_input_get (node).kind != MC_SIGNAL_NONE)
    return TRUE;
  return !mc_control_query (node, V4L2_CID_TEST_PATTERN, &pattern) &&
      !mc_control_get (node, &pattern, &value) && value;
}

static gboolean
drives_itself (McBoard *board, const McEntity *entity)
{
  return mc_board_is_capture (board, entity) &&
      !mc_video_is_io_mc (mc_board_node (board, entity));
}

static McEntity *
find_driving_node (McBoard *board, McEntity *entity)
{
  const McNode *own =
      entity->kind == MC_ENTITY_SUBDEV ? mc_board_node (board, entity) : NULL;
  g_autoptr (GPtrArray) routes = NULL;

  if (entity->kind == MC_ENTITY_SUBDEV && entity->number &&
      !(own && own->read_only))
    return NULL;

  routes = mc_routes_find (
      board->graph, entity, &(McRouteFilter){ 0 }, MAX_LISTED, NULL);
  MC_FOREACH (McRoute, route, routes) {
    if (drives_itself (board, mc_route_end (route)))
      return mc_route_end (route);
  }
  return NULL;
}

static gboolean
has_capture_link (const McPad *pad)
{
  return pad->links->len > 0;
}

static GPtrArray *
find_cameras (McBoard *board)
{
  GPtrArray *entities = g_ptr_array_new ();
  g_autofree guint *fed = NULL;

  MC_FOREACH (McEntity, entity, board->graph->entities) {
    if (originates_by_design (entity))
      g_ptr_array_add (entities, entity);
  }

  fed = mc_graph_distances (board->graph, entities, FALSE);
  MC_FOREACH (McEntity, entity, board->graph->entities) {
    /* camss's test generator stands in for the camera that is not linked. */
    if (fed[entity->index] != G_MAXUINT &&
        (!board->media ||
            !mc_entity_count_pads (entity, mc_pad_is_fed_by_subdev) ||
            mc_entity_count_pads (entity, is_enabled_input)))
      continue;

    if (entity->kind == MC_ENTITY_VIDEO
            ? !mc_entity_count_pads (entity, has_capture_link) &&
                drives_itself (board, entity)
            : originates_by_setting (board, entity))
      g_ptr_array_add (entities, entity);
  }
  return entities;
}

/* I2C bus numbers, and so entity names, can change from boot to boot. The place
 * in the firmware's description does not. */
static void
assign_ids (McBoard *board, GPtrArray *cameras)
{
  g_autofree gchar *own_path = board->media
      ? mc_node_firmware_path (mc_node_number (board->media->path))
      : NULL;
  g_autoptr (GHashTable) users =
      g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);

  MC_FOREACH (McCamera, camera, cameras) {
    camera->id = board->media && camera->entity->number
        ? mc_node_firmware_path (camera->entity->number)
        : NULL;
    if (camera->id)
      g_hash_table_insert (users, g_strdup (camera->id),
          g_hash_table_contains (users, camera->id) ? NULL : camera);
  }
  MC_FOREACH (McCamera, camera, cameras) {
    if (camera->id && g_hash_table_lookup (users, camera->id) &&
        g_strcmp0 (camera->id, own_path) != 0)
      continue;

    g_free (camera->id);
    camera->id = g_strdup_printf ("%s/%s",
        *board->graph->bus_info ? board->graph->bus_info : board->graph->driver,
        camera->entity->name);
  }
  /* An id must survive a shell and a launch line unquoted. */
  MC_FOREACH (McCamera, camera, cameras)
    g_strcanon (
        camera->id, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "/:.-+@", '_');
}

static guint
default_rank (const McCamera *camera)
{
  return (camera->has_route ? 0U : 8U) +
      (mc_entity_count_pads (camera->entity, mc_pad_is_fed_by_subdev) ? 4U
                                                                      : 0U) +
      (camera->driving_node ? 2U : 0U) +
      (camera->entity->flags & MEDIA_ENT_FL_DEFAULT ? 0U : 1U);
}

static gint
compare_cameras (gconstpointer first, gconstpointer second)
{
  const McCamera *a = *(McCamera *const *) first,
                 *b = *(McCamera *const *) second;

  if (default_rank (a) != default_rank (b))
    return default_rank (a) < default_rank (b) ? -1 : 1;
  return strcmp (a->id, b->id);
}

GPtrArray *
mc_board_cameras (McBoard *board)
{
  GPtrArray *cameras =
      g_ptr_array_new_with_free_func ((GDestroyNotify) mc_camera_free);
  g_autoptr (GPtrArray) entities = find_cameras (board),
                        ends = g_ptr_array_new ();
  g_autofree guint *to_end = NULL;

  MC_FOREACH (McEntity, entity, board->graph->entities) {
    if (entity->kind == MC_ENTITY_VIDEO)
      g_ptr_array_add (ends, entity);
  }
  to_end = mc_graph_distances (board->graph, ends, TRUE);

  MC_FOREACH (McEntity, entity, entities) {
    McCamera *camera = g_new0 (McCamera, 1);

    camera->board = mc_board_ref (board);
    camera->entity = entity;
    camera->has_route = to_end[entity->index] != G_MAXUINT;
    camera->driving_node = find_driving_node (board, entity);
    g_ptr_array_add (cameras, camera);
  }
  assign_ids (board, cameras);
  g_ptr_array_sort (cameras, compare_cameras);
  MC_FOREACH (McCamera, camera, cameras)
    MC_LOG (GRAPH, DEBUG, "\"%s\" is a camera%s%s", camera->entity->name,
        camera->driving_node ? ", driven through its video node" : "",
        camera->has_route ? "" : ", linked to no video node");
  return cameras;
}

GPtrArray *
mc_cameras_of_boards (const GPtrArray *boards)
{
  GPtrArray *cameras =
      g_ptr_array_new_with_free_func ((GDestroyNotify) mc_camera_free);

  MC_FOREACH (McBoard, board, boards)
    g_ptr_array_extend_and_steal (cameras, mc_board_cameras (board));
  g_ptr_array_sort (cameras, compare_cameras);
  return cameras;
}

static gboolean
read_control (const McCamera *camera, guint32 id, gint64 *value)
{
  McNode *node = mc_board_node (camera->board, mc_camera_front (camera));

  return node && !mc_control_get (node, &(McControl){ .id = id }, value);
}

gboolean
mc_camera_read_rotation (const McCamera *camera, gint *degrees)
{
  gint64 value = 0;
  gboolean is_known =
      read_control (camera, V4L2_CID_CAMERA_SENSOR_ROTATION, &value);

  *degrees = is_known ? (gint) ((value % 360 + 360) % 360) : 0;
  return is_known;
}

const gchar *
mc_camera_read_orientation (const McCamera *camera)
{
  static const gchar *const names[] = { [V4L2_CAMERA_ORIENTATION_FRONT] =
                                            "front",
    [V4L2_CAMERA_ORIENTATION_BACK] = "back",
    [V4L2_CAMERA_ORIENTATION_EXTERNAL] = "external" };
  gint64 value;

  return read_control (camera, V4L2_CID_CAMERA_ORIENTATION, &value) &&
          (guint64) value < G_N_ELEMENTS (names)
      ? names[value]
      : NULL;
}
