/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* ioctls as text, for the log. Names, serial numbers, EDIDs and the text of
 * controls are left out, since logs get published. */
#pragma once

#include <glib.h>

/* Without VIDIOC_. A static string. */
const gchar *mc_trace_name (gulong request);
/* What the argument holds now, which may be nothing. The caller frees it. */
gchar *mc_trace_argument (gulong request, gconstpointer argument);
