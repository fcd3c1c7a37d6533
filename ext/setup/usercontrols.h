/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The user's controls, which follow a plan's steps since a new mode resets
 * them.
 */
#pragma once

#include "plan/plan.h"
#include "write/snapshot.h"
#include "graph/camera.h"

/* steps have been applied. Brings the plan's rate up to date, and appends
 * text to warnings. */
void mc_plan_apply_controls (McPlan *plan, const McCamera *camera,
    const McOptions *options, const GArray *steps, McSnapshot *snapshot,
    GPtrArray *warnings);
