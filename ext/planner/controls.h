/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The controls of a camera's entities, by name. */
#pragma once

#include "camera.h"
#include "kernel/control.h"
#include "path.h"
#include "snapshot.h"

typedef struct
{
  McEntity *entity;
  McNode *node;
  McControl control;
} McOwnedControl;

/* McOwnedControl: the camera's, its lens's and flash's, then those along the
 * path, which may be NULL. Of two with one name, the first stays. */
GArray *mc_controls_gather (const McCamera *camera, const McPath *path);
McOwnedControl *mc_controls_find (const GArray *controls, const gchar *name);
McOwnedControl *mc_controls_find_id (const GArray *controls, guint32 id);

/* Ranges and flags change with the mode and with other controls. */
gboolean mc_owned_control_refresh (McOwnedControl *owned);
/* Whether it changes the format, or cannot change while streaming. */
gboolean mc_owned_control_needs_restart (const McOwnedControl *owned);
gboolean mc_owned_control_sets_rate (const McOwnedControl *owned);
/* value is a number, true or false, a menu's label, or a string control's text.
 * snapshot may be NULL. */
gboolean mc_owned_control_set (McOwnedControl *owned, const gchar *value,
    McSnapshot *snapshot, GError **error);

/* Sets each McSetting, blanking first. Problems are appended to warnings. */
void mc_controls_set_all (const GArray *controls, const GArray *settings,
    McSnapshot *snapshot, GPtrArray *warnings);
