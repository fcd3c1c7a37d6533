/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The last resort, for drivers whose TRY state tells nothing: the search does
 * what a script would. It switches a route's links on, sets each pad's ACTIVE
 * format from the camera onward, reads back what the entity made of it, and
 * only then asks the node.
 *
 * Every call needs the board's lock, and leaves the device as it was. */
#pragma once

#include "plan/search.h"

typedef struct McActiveSearch McActiveSearch;

/* The caller's. It takes the idle routes that the terms' fallback names. tried
 * is what TRY has shown, or NULL. The pointers are borrowed, and the search
 * ends once *cancelled, an atomic, is set. */
McActiveSearch *mc_active_search_new (const McCamera *camera,
    const McProbe *tried, const McUsage *usage, const McStreamRequest *request,
    McSearchTerms terms, const gint *cancelled);
void mc_active_search_free (McActiveSearch *search);

/* The caller's: the best plan that is left on any route, or NULL. probe is then
 * the one that it points into. */
McPlan *mc_active_search_next (McActiveSearch *search, McProbe **probe);

/* For the route of the last plan. The first ranks its plans anew. The second
 * gives its probe to the caller, who must not ask for more plans. */
void mc_active_search_restart (McActiveSearch *search, McSearchTerms terms);
McProbe *mc_active_search_steal_probe (McActiveSearch *search);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (McActiveSearch, mc_active_search_free)
