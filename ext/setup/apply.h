/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tries plans on the device, best first, until it takes one. */
#pragma once

#include "plan/sharing.h"
#include "probecache.h"
#include "refusals.h"
#include "write/snapshot.h"
#include "flips.h"

/* What applying works with. All is borrowed. */
typedef struct
{
  const McCamera *camera;
  McProbeCache *probes;
  McRefusals *refusals;
  McSnapshot *prepared, *applied; /* what came before probing, and after */
  GPtrArray *warnings; /* text is added to it */
  const gint *cancelled; /* atomic */
  McTurn turn;
  McSize frame; /* that a crop must be measured in, or 0x0 */
} McApplyContext;

/* The caller's. */
typedef struct
{
  McPlanSet *plan_set;
  GArray *steps; /* McStep, as the device answered them */
  McIsp *isp; /* of the back end that follows the node, or NULL */
} McApplied;

/* Needs the board's lock. On success the plan's pads are held; on failure the
 * device is as it was. others, which may be NULL, holds the McStreamRequest of
 * streams that are to share the camera or its deserialiser. */
gboolean mc_apply (const McApplyContext *context,
    const McStreamRequest *request, const GPtrArray *others, McApplied *result,
    GError **error);
