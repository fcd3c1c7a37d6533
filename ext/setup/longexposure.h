/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Frames that grow longer for an exposure, where the caps leave the rate open.
 */
#pragma once

#include "format/options.h"
#include "graph/step.h"
#include "probe/pipeline.h"

/* The rate at which the options' exposure fits into a frame of the sensor's
 * present mode: that of the target, or a lower one that it allows. */
McFraction mc_rate_for_exposure (const McPipeline *pipeline,
    const McOptions *options, const McRateTarget *target);
