/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Other cameras behind the same deserialiser that have yet to start. Its
 * routing and links cannot change once one streams, so the first sets up for
 * all. */
#pragma once

#include "sharing.h"

/* others holds McStreamRequest. Those that cannot stream too are left out. */
void mc_companions_add (McPlanSet *plan_set, const GPtrArray *others);
void mc_companions_drop (McPlanSet *plan_set);
