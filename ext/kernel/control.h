/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* V4L2 controls, on subdevs and video nodes alike. Arrays and strings that are
 * not const are the caller's. */
#pragma once

#include "node.h"

typedef struct
{
  guint32 id, type, flags;
  gint64 min, max, default_value;
  guint64 step;
  gchar name[32]; /* as v4l2-ctl prints it */
  gchar label[32]; /* as the driver gives it */
} McControl;

/* The controls with a single number or string: McControl. */
GArray *mc_control_list (McNode *node);
gint mc_control_query (McNode *node, guint32 id, McControl *control);
/* NULL for a gap in the menu. */
gchar *mc_control_menu_label (
    McNode *node, const McControl *control, guint32 index);

const gchar *mc_control_type_name (const McControl *control);
/* A static string, where the specification gives one. Else NULL. */
const gchar *mc_control_unit (const McControl *control);
gboolean mc_control_is_menu (const McControl *control);
gboolean mc_control_is_writable (const McControl *control);

/* Whether a value of V4L2_CID_EXPOSURE_AUTO leaves the exposure time to the
 * camera. */
gboolean mc_exposure_mode_is_automatic (gint64 value);

gint mc_control_get (McNode *node, const McControl *control, gint64 *value);
/* Queries it, and gets its value. */
gint mc_control_read (
    McNode *node, guint32 id, McControl *control, gint64 *value);
gint mc_control_set (McNode *node, const McControl *control, gint64 *value);
gchar *mc_control_get_text (McNode *node, const McControl *control);
gint mc_control_set_text (
    McNode *node, const McControl *control, const gchar *text);

/* "Exposure (Absolute)" becomes "exposure_absolute". */
gchar *mc_control_normalize_name (const gchar *name);
