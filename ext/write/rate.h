/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sets a camera's frame rate: by frame interval, blanking and link frequency.
 */
#pragma once

#include "sensor/timing.h"

/* Leaves in target the rate that was really set, the method that set it, and
 * what the mode can reach. link is the node of its link_owner, or NULL. */
gint mc_rate_write (McPort port, McNode *link, McRateTarget *target);
