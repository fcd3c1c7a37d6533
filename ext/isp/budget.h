/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Gives automatic filters up when the CPU cannot keep up, so that no frames
 * have to be. */
#pragma once

#include "algorithms/params.h"

/* Starts as zeros. */
typedef struct
{
  /*< private >*/
  guint n_dropped; /* of the stages, dearest first */
  guint n_slow, n_fast; /* frames in a row */
  guint n_relapses;
  gboolean has_restored;
  gdouble least_load; /* of the slow ones */
} McFilterBudget;

/* Switches off those that it cannot afford and the controls leave open. */
void mc_filter_budget_trim (const McFilterBudget *budget,
    const McIspControls *controls, McIspFilters *filters);
/* load is the time that a frame took, over the time between frames. */
void mc_filter_budget_add (McFilterBudget *budget, gdouble load);
