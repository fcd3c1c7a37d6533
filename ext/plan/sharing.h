/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Plans for the streams of one camera that have yet to start. The most
 * demanding stream chooses the camera's mode, so that the outcome does not
 * depend on which starts first. */
#pragma once

#include "search.h"

/* It owns all that it points to. */
typedef struct
{
  GPtrArray *plans; /* McPlan, that of the most demanding stream first */
  GPtrArray *probes; /* McProbe, which the plans point into */
  McPlan *own; /* one of the plans */
  GPtrArray *cameras; /* McCamera, which companions' probes point to, or NULL */
  guint n_companions; /* the last of the plans */
} McPlanSet;

/* others holds McStreamRequest. NULL if they cannot all stream together. */
McPlanSet *mc_plan_shared (const McCamera *camera, const McStreamRequest *own,
    const GPtrArray *others);
/* For a stream that is alone. Takes the plan. */
McPlanSet *mc_plan_set_new (McPlan *plan);
/* Adds the best plan for another stream beside those of the set, and lends it.
 * fits may be NULL. NULL if there is none. */
McPlan *mc_plan_set_add (McPlanSet *plan_set, const McCamera *camera,
    const McStreamRequest *request,
    gboolean (*fits) (const McPlanSet *, const McPipeline *));
void mc_plan_set_free (McPlanSet *plan_set);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (McPlanSet, mc_plan_set_free)
