/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Steps as a POSIX shell script of media-ctl and v4l2-ctl commands. */
#pragma once

#include "graph/step.h"

/* The first lines, with purpose as a comment. */
void script_begin (const McBoard *board, const gchar *purpose);
/* camera_size, that of the camera's pad, is needed for a rate by blanking. */
void script_add_steps (McBoard *board, const GArray *steps, McSize camera_size);
/* Has the script print the path of the node to capture from. */
void script_end (McBoard *board, const McEntity *capture);
