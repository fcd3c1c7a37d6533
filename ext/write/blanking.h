/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Whether a sensor's horizontal blanking can be believed. Both calls go to
 * another mode and back. */
#pragma once

#include "sensor/timing.h"

/* ov64a40 works its blanking out anew only when its mode changes, and not with
 * its link frequency. */
void mc_blanking_renew (McPort port);

/* Whether blanking that cannot be set stays as it is at another width. The node
 * remembers. A sensor that crops, whose default crop is then given, is taken to
 * keep the line length of that crop, as imx296 does. Else the blanking is
 * stale, as ov5640's is on a parallel bus. */
gboolean mc_blanking_is_stale (McPort port, McRect whole_crop);
