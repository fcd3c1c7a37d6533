/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Everything that a camera can deliver, for caps. */
#pragma once

#include "probe/probe.h"

/* McMode, in order of preference. The caller's. */
GArray *mc_modes_list (McProbe *probe);
