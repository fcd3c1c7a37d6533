/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The plans for a stream, best first. The device is asked only about those
 * candidates that could still beat the best plan found. */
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
