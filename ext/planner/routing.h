/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The streams API: the inner routes that a path needs. */
#pragma once

#include "path.h"

/* Sets the leg's routing and source stream, given those of the legs before it.
 * FALSE if the entity shows routing but will not route that way. */
gboolean mc_routing_resolve (McPath *path, guint index);

/* Adds the leg's inner route to a table, and drops those it displaces. */
void mc_routing_insert (GArray *table, const McLeg *leg);
