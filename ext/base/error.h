/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The errors of ext/, which travel up as a GError. */
#pragma once

#include <glib.h>

#define MC_ERROR (mc_error_quark ())

typedef enum
{
  MC_ERROR_NOT_FOUND, /* no such camera or node, or it was unplugged */
  MC_ERROR_PERMISSION,
  MC_ERROR_BUSY,
  MC_ERROR_SETTINGS, /* this request is refused; another may work */
  MC_ERROR_NO_PLAN, /* the camera cannot make what was asked for */
  MC_ERROR_NO_SIGNAL,
  MC_ERROR_NO_MEMORY,
  MC_ERROR_LIMIT,
  MC_ERROR_INPUT, /* a file or a value from the user is malformed */
  MC_ERROR_FAILED,
} McError;

GQuark mc_error_quark (void);

/* Both return FALSE. The second appends and classifies an errno. */
gboolean mc_fail (GError **error, McError code, const gchar *format, ...)
    G_GNUC_PRINTF (3, 4);
gboolean mc_fail_errno (GError **error, gint number, const gchar *format, ...)
    G_GNUC_PRINTF (3, 4);

/* Whether an errno tells of a broken or absent device, not of a refusal. */
gboolean mc_errno_is_fault (gint number);
