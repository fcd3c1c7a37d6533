/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What each suite on simulated devices begins with. */
#pragma once

#include "rig/process.h"
#include "rig/rig.h"
#include "sim/samples.h"

#define VGA "video/x-raw,width=640,height=480"

#define SENDS_UYVY .codes = { BUS (UYVY8_1X16) }

/* Each suite defines this. Every test starts with an empty system. */
void add_tests (TCase *tests);
