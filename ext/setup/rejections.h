/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The plans that STREAMON has refused, so that they are not tried again. */
#pragma once

#include "plan/sharing.h"

typedef struct
{
  GError *reason; /* the first refusal's, or NULL */
  gboolean without_spares; /* and without companions */
  GArray *plans; /* or NULL */
} McRejections;

/* steps are those that were applied for the plans. */
void mc_rejections_add (McRejections *rejections, const McPlanSet *plan_set,
    const GArray *steps, const GError *reason);
gboolean mc_rejections_contain (
    const McRejections *rejections, const McPlan *plan);
guint mc_rejections_count (const McRejections *rejections);
void mc_rejections_clear (McRejections *rejections);
