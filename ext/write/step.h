/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Steps on the device: writing them, and reading them back. */
#pragma once

#include "graph/step.h"

/* Fills in the step's value from the device. Not for links or routing. */
gint mc_step_read (McBoard *board, McStep *step);
/* Whether the device is set so already. */
gboolean mc_step_holds (McBoard *board, const McStep *step);
/* Writes the step, checks the answer, and leaves that in the step. */
gboolean mc_step_apply (McBoard *board, McStep *step, GError **error);
/* Reads the step back, since a later one may have undone it. */
gboolean mc_step_verify (McBoard *board, const McStep *step, GError **error);
