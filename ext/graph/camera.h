/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Cameras: the entities that originate video. Cameras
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

/* The same for an analogue input whose standard is chosen, without a look at
 * the signal: that puts adv7180 back to detecting. Else kind is MC_SIGNAL_NONE.
 */
McSignal mc_camera_expect_standard (const McCamera *camera, guint64 standard);
/* How the firmware says that it is mounted. The first gives the degrees,
 * counter-clockwise, that bring its frames upright, or FALSE. The second gives
 * "front", "back", "external" or NULL. */
gboolean mc_camera_read_rotation (const McCamera *camera, gint *degrees);
const gchar *mc_camera_read_orientation (const McCamera *camera);

/* McCamera, in a stable order. */
GPtrArray *mc_board_cameras (McBoard *board);

GPtrArray *mc_cameras_of_boards (const GPtrArray *boards);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (McCamera, mc_camera_free)
