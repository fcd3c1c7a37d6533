/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The streams API: the inner routes that a pipeline needs. */
#pragma once

#include "hop.h"

/* Sets the hop's routing and source stream, given those of the hops before it
 * in its array. FALSE if the entity shows routing but will not route that way.
 * planned, unless NULL, stands in for the active table. */
gboolean mc_routing_resolve (
    McBoard *board, McPipelineHop *hop, GArray *planned);

/* Adds the hop's inner route to a table, and drops those it displaces. */
void mc_routing_insert (GArray *table, const McPipelineHop *hop);
