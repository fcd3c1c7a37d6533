/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "sim.h"

/* A board of this many entities, plugged in: sensors "s0", "s1", ..., then
 * layers of switches that each feed four of the next, then capture nodes. */
SimBoard *sample_crossbars (guint n_entities, guint n_layers);
