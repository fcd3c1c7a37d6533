/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Plans in which an ISP back end develops the raw frames. */
#pragma once

#include "candidates.h"

/* raw captures the camera's whole frame, which sees view of the sensor. Adds
 * the plans that develop it to the queue, and returns how many. score is then
 * that of the best. */
guint mc_candidates_add_developed (
    McCandidates *queue, const McPlan *raw, gdouble view, McScore *score);

/* The window by which a plan's back end makes another crop, in the same caps.
 * FALSE if that takes another plan. */
gboolean mc_plan_find_window (
    const McPlan *plan, McMargins crop, McRect *window);
