/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finding boards, cameras and entities by what users call them. All but
 * entities are the caller's. */
#pragma once

#include "camera.h"

/* McBoard: the media devices that match filter, which may be NULL. problem is
 * set for the first that cannot be read. */
GPtrArray *mc_boards_open (const gchar *filter, GError **problem);

/* Adds one for each video node outside them that is a camera. is_graph_hidden
 * tells that a media device is missing, whose nodes would look like cameras. */
void mc_boards_add_bare_cameras (
    GPtrArray *boards, const gchar *filter, gboolean is_graph_hidden);

/* Takes one out of cameras, by its name or else its index. A NULL name chooses
 * the default. */
McCamera *mc_cameras_steal (
    GPtrArray *cameras, const gchar *name, GError **error);
/* Searches the system. Any of the three may be NULL. */
McCamera *mc_camera_find (const gchar *name, const gchar *media_device,
    const gchar *capture, GError **error);

/* Whether there is a camera behind a media graph, and the video node at this
 * path is no camera by itself. */
gboolean mc_cameras_need_graph (const gchar *path);

/* By name, in any letter case, or by the path of its node. */
McEntity *mc_board_find_entity (const McBoard *board, const gchar *name);
/* The board that has a media, video or subdev node, or a bare one for it. */
McBoard *mc_board_open_by_node (const gchar *path, GError **error);

/* The entity that a property names. The error lists the choices. */
McEntity *mc_board_find_named (const McBoard *board, const gchar *property,
    const gchar *name, gboolean only_nodes, GError **error);
/* Appends the entities of a comma-separated list, which may be NULL. */
gboolean mc_board_parse_via (const McBoard *board, const gchar *via,
    GPtrArray *entities, GError **error);
