/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Steps as a POSIX shell script of media-ctl and v4l2-ctl commands. */
#pragma once

#include "planner/plan.h"

/* The first lines, with purpose as a comment. */
void script_begin (const McBoard *board, const gchar *purpose);
/* plan may be NULL if all the steps are links. */
void script_add_steps (McBoard *board, const GArray *steps, const McPlan *plan);
/* Has the script print the path of the node to capture from. */
void script_end (McBoard *board, const McEntity *capture);
