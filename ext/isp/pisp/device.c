/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells the back end's nodes apart by their direction and their order. */
#include "device.h"

#include "config.h"
#include "graph/lookup.h"
#include "kernel/lock.h"
#include "kernel/video.h"

/* The nodes around its one subdevice. */
typedef struct
{
  const McEntity *subdev, *images[2], *config;
} Layout;

static gboolean
is_config_node (McBoard *board, const McEntity *entity)
{
  const McNode *shared = mc_board_node (board, entity);
  g_autoptr (McNode) node =
      shared && shared->meta_type == V4L2_BUF_TYPE_META_OUTPUT
      ? mc_video_open_queue (shared->path, shared->meta_type, NULL)
      : NULL;

  return node && mc_video_lists_format (node, MC_PISP_CONFIG_FOURCC);
}

/* The input is on its first pad, and the configuration on its last. */
static gboolean
read_layout (McBoard *board, Layout *layout)
{
  guint n_outputs = 0;

  *layout = (Layout){ 0 };
  MC_FOREACH (McEntity, entity, board->graph->entities) {
    if (entity->kind != MC_ENTITY_VIDEO && layout->subdev)
      return FALSE;
    if (entity->kind != MC_ENTITY_VIDEO)
      layout->subdev = entity;
  }
  if (!layout->subdev)
    return FALSE;

  MC_FOREACH (McPad, pad, layout->subdev->pads) {
    const McLink *link = mc_pad_enabled_link (pad);

    if (link && mc_pad_is_source (pad) && n_outputs++ == MC_PISP_OUTPUT)
      layout->images[MC_ISP_OUTPUT] = link->sink->entity;
    else if (link && mc_pad_is_sink (pad))
      *(pad->index ? &layout->config : &layout->images[MC_ISP_INPUT]) =
          link->source->entity;
  }
  return layout->images[MC_ISP_INPUT] && layout->images[MC_ISP_OUTPUT] &&
      layout->config && is_config_node (board, layout->config);
}

/* Planning asks often, so the answer is kept until the media devices change. */
guint32
mc_pisp_find_revision (void)
{
  static GMutex lock;
  static guint32 revision;
  static gchar known_paths[1024];
  MC_AUTO_LOCK (&lock);
  g_autoptr (GPtrArray) paths = mc_node_list ("media"), boards = NULL;
  g_autoptr (GError) problem = NULL;
  g_autofree gchar *joined = NULL;
  Layout layout;

  g_ptr_array_add (paths, NULL);
  joined = g_strjoinv (" ", (gchar **) paths->pdata);
  if (*joined && g_str_equal (joined, known_paths))
    return revision;

  revision = 0;
  boards = mc_boards_open (NULL, &problem);
  MC_FOREACH (McBoard, board, boards) {
    if (!revision && read_layout (board, &layout))
      revision = board->graph->hw_revision;
    /* udev may not have let us in yet. */
    if (!problem)
      mc_board_check_health (board, &problem);
  }
  g_strlcpy (known_paths, problem ? "" : joined, sizeof known_paths);
  return revision;
}

static McNode *
open_node (McBoard *board, const McEntity *entity, guint32 type, GError **error)
{
  g_autofree gchar *path = mc_board_node_path (board, entity);
  g_autoptr (McNode) node =
      path ? mc_video_open_queue (path, type, error) : NULL;

  if (!path)
    mc_fail (
        error, MC_ERROR_NOT_FOUND, "\"%s\" has no node in /dev", entity->name);
  if (node && mc_video_is_busy (node)) {
    mc_fail (error, MC_ERROR_BUSY, "\"%s\" is busy", entity->name);
    return NULL;
  }
  return g_steal_pointer (&node);
}

static gboolean
take (
    McPispDevice *device, McBoard *board, const Layout *layout, GError **error)
{
  /* Its user holds the lock for a whole stream, so it is not waited for. */
  const gint gives_up = TRUE;

  *device = (McPispDevice){ mc_board_ref (board), layout->subdev->name };
  if (!mc_lock_enter (board->media, &gives_up, NULL))
    return mc_fail (error, MC_ERROR_BUSY,
        "The ISP \"%s\" is busy with another stream", device->name);
  return (device->config = open_node (
              board, layout->config, V4L2_BUF_TYPE_META_OUTPUT, error)) &&
      (device->images[MC_ISP_INPUT] =
              open_node (board, layout->images[MC_ISP_INPUT],
                  V4L2_BUF_TYPE_VIDEO_OUTPUT_MPLANE, error)) &&
      (device->images[MC_ISP_OUTPUT] =
              open_node (board, layout->images[MC_ISP_OUTPUT],
                  V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE, error));
}

gboolean
mc_pisp_device_open (McPispDevice *device, GError **error)
{
  g_autoptr (GPtrArray) boards = mc_boards_open (NULL, NULL);
  g_autoptr (GError) problem = NULL;
  Layout layout;

  /* Raspberry Pi OS's driver has two, for two cameras. */
  MC_FOREACH (McBoard, board, boards) {
    if (!read_layout (board, &layout))
      continue;
    g_clear_error (&problem);
    if (take (device, board, &layout, &problem))
      return TRUE;
    mc_pisp_device_clear (device);
  }
  return mc_fail (error, problem ? (McError) problem->code : MC_ERROR_NOT_FOUND,
      "%s", problem ? problem->message : "The hardware ISP is gone");
}

void
mc_pisp_device_clear (McPispDevice *device)
{
  g_clear_pointer (&device->images[MC_ISP_INPUT], mc_node_unref);
  g_clear_pointer (&device->images[MC_ISP_OUTPUT], mc_node_unref);
  g_clear_pointer (&device->config, mc_node_unref);
  g_clear_pointer (&device->board, mc_board_unref);
}
