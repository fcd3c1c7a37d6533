/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Makes GErrors, and sorts errnos into their kinds. */
#include "error.h"

#include <errno.h>

GQuark
mc_error_quark (void)
{
  return g_quark_from_static_string ("v4l2mc-error-quark");
}

static McError
classify (gint number)
{
  switch (number) {
    case ENOENT:
    case ENODEV:
    case ENXIO:
      return MC_ERROR_NOT_FOUND;
    case EACCES:
    case EPERM:
      return MC_ERROR_PERMISSION;
    case EBUSY:
      return MC_ERROR_BUSY;
    case EINVAL:
    case ERANGE:
    case EPIPE:
    case ENOLINK:
    case ENOTTY:
      return MC_ERROR_SETTINGS;
    case ENOMEM:
    case ENOSPC:
    case ENOBUFS:
      return MC_ERROR_NO_MEMORY;
    default:
      return MC_ERROR_FAILED;
  }
}

gboolean
mc_errno_is_fault (gint number)
{
  return number == ENODEV || number == EIO || number == ENOMEM ||
      number == EREMOTEIO || number == ETIMEDOUT;
}

gboolean
mc_fail (GError **error, McError code, const gchar *format, ...)
{
  va_list args;

  va_start (args, format);
  g_propagate_error (
      error, g_error_new_valist (MC_ERROR, (gint) code, format, args));
  va_end (args);
  return FALSE;
}

gboolean
mc_fail_errno (GError **error, gint number, const gchar *format, ...)
{
  g_autofree gchar *what = NULL;
  va_list args;

  va_start (args, format);
  what = g_strdup_vprintf (format, args);
  va_end (args);
  return mc_fail (error, classify (number), "%s: %s", what,
      number == ENODEV ? "the camera was unplugged, or its driver unbound"
                       : g_strerror (number));
}
