/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The plans for a stream, best first.
 *
 * Trying every camera mode on every route would take thousands of ioctls. So
 * each mode first gets the best score that it could turn out to have, from its
 * size alone, and waits in a queue. The head of the queue is tried along its
 * route, and the plans that come of it go back in with their true scores. Once
 * a plan is at the head, nothing that waits can beat it.
 *
 * The alternatives of the caps are searched one after the other, so
 * downstream's order comes before any score. */
#pragma once

#include "candidates.h"

typedef struct McSearch McSearch;

/* The pointers are borrowed. */
McSearch *mc_search_new (
    McProbe *probe, const McStreamRequest *request, McSearchTerms terms);
void mc_search_free (McSearch *search);
/* The caller's, or NULL after the last. */
McPlan *mc_search_next (McSearch *search);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (McSearch, mc_search_free)
