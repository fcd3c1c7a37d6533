/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The plans that STREAMON has refused, so that they are not tried again. */
#pragma once

#include "plan/plan.h"

typedef struct
{
  GError *reason; /* the first refusal's, or NULL */
  gboolean without_spares;
  /*< private >*/
  GHashTable *plans;
} McRejections;

/* steps are those that were applied for the plan. */
void mc_rejections_add (McRejections *rejections, const McPlan *plan,
    const GArray *steps, const GError *reason);
gboolean mc_rejections_contain (
    const McRejections *rejections, const McPlan *plan);
void mc_rejections_clear (McRejections *rejections);
