/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Stands in for file.c in a build without json-glib. */
#include "file.h"

#include "base/error.h"

McTuning *
mc_tuning_load (const gchar *path, GError **error)
{
  mc_fail (error, MC_ERROR_INPUT,
      "Cannot use the tuning file %s: the plugin was built without json-glib",
      path);
  return NULL;
}
