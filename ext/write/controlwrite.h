/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sets controls from the text that users give. */
#pragma once

#include "graph/controls.h"
#include "snapshot.h"

/* text is a number, true or false, or a menu's label. */
gboolean mc_owned_control_parse (const McOwnedControl *owned, const gchar *text,
    gint64 *value, GError **error);

/* value is a number, true or false, a menu's label, or a string control's text.
 * snapshot may be NULL. */
gboolean mc_owned_control_set (McOwnedControl *owned, const gchar *value,
    McSnapshot *snapshot, GError **error);

/* Sets each McSetting, blanking first. Problems are appended to warnings. */
void mc_controls_set_all (const GArray *controls, const GArray *settings,
    McSnapshot *snapshot, GPtrArray *warnings);
