/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Plans a stream that develops the raw frames of another. */
#pragma once

#include "sharing.h"

/* The caller's, or NULL. leader is what the node at node_path delivers already,
 * so the plan has nothing to write. The fallback's ISP develops its frames. */
McPlanSet *mc_plan_follower (const McCamera *camera,
    const McStreamRequest *request, const McFallback *fallback,
    const McStreamFormat *leader, const gchar *node_path);
