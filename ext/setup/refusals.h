/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the device has refused since a stream last started, so that it is not
 * tried again: single steps, and plans at STREAMON. */
#pragma once

#include "plan/sharing.h"

/* Starts as zeros. */
typedef struct
{
  GError *start_error; /* of the first refused start, or NULL */
  guint n_starts; /* that are blamed on their plans */
  gboolean without_spares; /* and without companions */

  /*< private >*/
  GArray *refused;
} McRefusals;

void mc_refusals_add_step (
    McRefusals *refusals, const McPlan *plan, const McStep *step);
/* steps are those that were applied for the plans. */
void mc_refusals_add_start (McRefusals *refusals, const McPlanSet *plan_set,
    const GArray *steps, const GError *reason);
/* Why a plan is not worth writing, a static string, or NULL. */
const gchar *mc_refusals_objection (
    const McRefusals *refusals, const McPlan *plan, const GArray *steps);
void mc_refusals_clear (McRefusals *refusals);
