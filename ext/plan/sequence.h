/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From plans to the steps that carry them out. */
#pragma once

#include "plan.h"

/* The caller's: all the steps that set up these plans side by
 * side: links, routing, each plan, and the branches that the kernel validates
 * with them.
 *
 * No link can be enabled once the camera streams. With spares, a branch that
 * mirrors the plan's own tail, as rkisp1's second resizer does, is therefore
 * left ready for a later stream. */
GArray *mc_plans_list_steps (const GPtrArray *plans, gboolean spares);
