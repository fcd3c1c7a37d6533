/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* STREAMON validates every enabled link that the stream can reach. So each link
 * beside the pipelines is either switched off or made to agree. */
#pragma once

#include "plan.h"

/* routing holds the plans' routing steps. Appends the link steps, the
 * pipelines' own included, to links, and the branches' formats to formats. */
void mc_branches_settle (const GPtrArray *plans, const GArray *routing,
    gboolean spares, GArray *links, GArray *formats);
