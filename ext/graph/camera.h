/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Cameras: the entities that originate video, and finding one by name. Cameras
 * and arrays are the caller's; entities belong to the board. */
#pragma once

#include "board.h"
#include "kernel/input.h"

typedef struct
{
  McBoard *board;
  McEntity *entity;
  gchar *id; /* stable across boots and renumbered nodes */
  /* For a camera that is driven wholly through its video node: that node. */
  McEntity *driving_node;
  gboolean has_route;
} McCamera;

void mc_camera_free (McCamera *camera);

/* The node that stands for the camera: its subdev, or its driving node. */
McEntity *mc_camera_front (const McCamera *camera);
/* What the camera's input should be set to. kind is MC_SIGNAL_NONE for a
 * sensor. On failure, signal is what the input is set to now. */
gboolean mc_camera_detect (
    const McCamera *camera, guint64 standard, McSignal *signal, GError **error);

/* McCamera, in a stable order. */
GPtrArray *mc_board_cameras (McBoard *board);

/* McBoard: the media devices that match filter, which may be NULL. problem is
 * set for the first that cannot be read. */
GPtrArray *mc_boards_open (const gchar *filter, GError **problem);
GPtrArray *mc_cameras_of_boards (const GPtrArray *boards);

/* Takes one out of cameras. A NULL name chooses the default. */
McCamera *mc_cameras_steal (
    GPtrArray *cameras, const gchar *name, GError **error);
/* Searches the system. Any of the three may be NULL. */
McCamera *mc_camera_find (const gchar *name, const gchar *media_device,
    const gchar *capture, GError **error);

/* By name, in any letter case, or by the path of its node. */
McEntity *mc_board_find_entity (const McBoard *board, const gchar *name);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (McCamera, mc_camera_free)
