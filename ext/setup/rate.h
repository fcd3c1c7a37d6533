/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sets a camera's frame rate, by frame interval or by vertical blanking. */
#pragma once

#include "probe/timing.h"

/* Leaves the rate that was really set in target->rate. */
gint mc_rate_write (McPort port, McRateTarget *target);
