/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The controls of a camera's entities, by name. The array is the caller's, and
 * what is found points into it. */
#pragma once

#include "camera.h"
#include "kernel/control.h"
#include "route.h"

typedef struct
{
  McEntity *entity;
  McNode *node;
  McControl control;
} McOwnedControl;

/* McOwnedControl: the camera's, its lens's and flash's, then those along the
 * route, which may be NULL. Of two with one name, the first stays. */
GArray *mc_controls_gather (const McCamera *camera, const McRoute *route);
McOwnedControl *mc_controls_find (const GArray *controls, const gchar *name);
McOwnedControl *mc_controls_find_id (const GArray *controls, guint32 id);

/* The automatic mode that overrules a control now, or NULL. Not every driver
 * flags the control as inactive then. */
const McOwnedControl *mc_controls_find_overruler (
    const GArray *controls, const McOwnedControl *owned);

/* Ranges and flags change with the mode and with other controls. */
gboolean mc_owned_control_refresh (McOwnedControl *owned);
/* Whether it changes the format, or cannot change while streaming. */
gboolean mc_owned_control_needs_restart (const McOwnedControl *owned);
gboolean mc_owned_control_sets_rate (const McOwnedControl *owned);
