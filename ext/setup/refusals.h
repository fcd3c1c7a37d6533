/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The plans that STREAMON has refused, so that they are not tried again. */
#pragma once

#include "plan/sharing.h"

typedef struct
{
  GError *reason; /* the first refusal's, or NULL */
  gboolean without_spares; /* and without companions */
  GArray *plans; /* or NULL */
} McRefusals;

/* steps are those that were applied for the plans. */
void mc_refusals_add (McRefusals *rejections, const McPlanSet *plan_set,
    const GArray *steps, const GError *reason);
gboolean mc_refusals_contain (const McRefusals *rejections, const McPlan *plan);
guint mc_refusals_count (const McRefusals *rejections);
void mc_refusals_clear (McRefusals *rejections);
