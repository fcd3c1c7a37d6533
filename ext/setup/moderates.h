/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A driver tells the limits of its blanking only for the mode that is set. So
 * an idle sensor is put in each mode, and then back. */
#pragma once

#include "probe/probe.h"

/* Tells the probe the rates of the camera's modes, unless it is in use. */
void mc_measure_rates (McProbe *probe, McRateProof proof);
