/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Turns the picture by the sensor's flips, and puts them back afterwards. The
 * calls that write need the board's lock. */
#pragma once

#include "format/options.h"
#include "graph/camera.h"

/* What a direction comes to on one camera. */
typedef struct
{
  McTransform transform; /* from the unflipped frame to the picture */
  gboolean sets_flips;
  McTransform trusted; /* flips that are the user's, and so count as right */
} McTurn;

/* keeps_turning is for a restart: a flip that is named in mid-stream must not
 * turn the other one back. */
McTurn mc_turn_choose (
    const McCamera *camera, const McOptions *options, gboolean keeps_turning);
/* What is left for downstream to do, with the flips as they are now. */
McTransform mc_turn_remainder (McTurn turn, const McCamera *camera);

/* Sets those that the options do not name. Returns whether any changed. */
gboolean mc_flips_set (
    const McCamera *camera, McTurn turn, const McOptions *options);
/* Whether any that an element of this process has set is yet to be put back. */
gboolean mc_flips_are_set (const McCamera *camera);
/* Puts those back, unless a stream has the camera. */
void mc_flips_restore (const McCamera *camera);
/* For flips that the user has now set, and which therefore stay. */
void mc_flips_forget_named (const McCamera *camera, const McOptions *options);
