/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The plans for one request, best first. The device is asked only about those
 * candidates that could still beat the best plan found. */
#pragma once

#include "probe.h"

/* What a request that leaves them open gets, if the camera can. */
#define MC_USUAL_SIZE ((McSize){ 1920, 1080 })
#define MC_USUAL_RATE ((McFraction){ 30, 1 })

typedef struct McSearch McSearch;

McSearch *mc_search_new (McProbe *probe, const McRequest *request);
void mc_search_free (McSearch *search);
/* NULL after the last. */
McPlan *mc_search_next (McSearch *search);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (McSearch, mc_search_free)
