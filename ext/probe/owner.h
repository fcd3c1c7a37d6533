/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the camera that a device node belongs to. */
#pragma once

#include "graph/camera.h"

/* The caller's. name, unless NULL, chooses among the cameras of the node's
 * board. */
McCamera *mc_camera_find_by_node (
    const gchar *path, const gchar *name, GError **error);
