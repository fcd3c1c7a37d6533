/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Statistics from many more samples than the loops take, for calibration. */
#pragma once

#include "frame.h"

#define MC_LEAST_ZONES_SIZE ((McSize){ 128, 96 })

/* format is what the frame claims to be, and at least that large. */
void mc_zones_measure (
    const McRawFormat *format, McRawFrame frame, McStatistics *statistics);
