/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The rates of a camera's mode, and the entity that sets them. */
#pragma once

#include "pipeline.h"
#include "sensor/timing.h"
#include "sensor/crop.h"

typedef struct
{
  McRateMethod method;
  gboolean estimated; /* only setting the mode will tell */
  GArray *ranges; /* McFractionRange; the caller's; empty if unknown */
  gdouble ceiling; /* that no blanking could beat, or 0 if ranges is all */
  const McPipelineHop *owner;
  gboolean is_unconfirmed; /* the owner cannot be asked for its rate */
  gboolean is_guess; /* and has others that it may run at */
  McEntity *link_owner; /* as in McRateTarget */
} McRates;

/* What a camera's ACTIVE state and lists have told of its rates. It is the
 * caller's, and holds until something is written. */
typedef struct McRateFacts McRateFacts;

McRateFacts *mc_rate_facts_new (void);
void mc_rate_facts_free (McRateFacts *facts);

McRates mc_rates_list (McRateFacts *facts, const McPipeline *pipeline,
    const McSignal *signal, guint32 code, McSize size);
/* The rate at which a pipeline's camera runs now. */
McFraction mc_rates_read_current (const McPipeline *pipeline);
/* The step that sets the target, if there is anything to set. */
void mc_rates_add_step (const McRates *rates, const McSensorCrop *crop,
    McRateTarget target, GArray *steps);
