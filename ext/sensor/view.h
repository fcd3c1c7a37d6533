/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which part of its pixel array a sensor sends, and which way round. */
#pragma once

#include "algorithms/grid.h"
#include "format/transform.h"
#include "graph/camera.h"

McTransform mc_sensor_read_flips (const McCamera *camera);
/* As it is set now, to frames of that size. A driver that tells no crop is
 * taken to send it all. */
McFieldOfView mc_sensor_read_view (const McCamera *camera, McSize frame);
