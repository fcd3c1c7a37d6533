/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a stream shows of the sensor, after the crops along its route. */
#pragma once

#include "algorithms/grid.h"
#include "graph/camera.h"
#include "plan/plan.h"

typedef struct
{
  McFieldOfView captured; /* what reaches the node */
  /* What the ISP that makes the picture is given. */
  McRegion isp_input;
  McSize isp_size;
} McStreamView;

/* For a plan that has been applied with these steps. */
McStreamView mc_stream_find_view (
    const McCamera *camera, const McPlan *plan, const GArray *steps);
