/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A camera's modes, with the default one first. */
#pragma once

#include "probe/probe.h"

/* The caller's: McMode, in order of preference, the one that free caps give
 * first. */
GArray *mc_modes_list_default_first (McProbe *probe);
