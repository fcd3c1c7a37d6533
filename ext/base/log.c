/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Holds the log's hook. */
#include "log.h"

static const McLogHook *current_hook;

const McLogHook *
mc_log_set_hook (const McLogHook *hook)
{
  const McLogHook *old = g_atomic_pointer_get (&current_hook);

  g_atomic_pointer_set (&current_hook, hook);
  return old;
}

gboolean
mc_log_wants (McLayer layer, McLogLevel level)
{
  const McLogHook *hook = g_atomic_pointer_get (&current_hook);

  return hook && hook->wants (layer, level);
}

void
mc_log_write (const McLogSite *site, const gchar *format, ...)
{
  const McLogHook *hook = g_atomic_pointer_get (&current_hook);
  g_autofree gchar *text = NULL;
  va_list args;

  va_start (args, format);
  text = g_strdup_vprintf (format, args);
  va_end (args);
  if (hook)
    hook->write (site, text);
}

const gchar *
mc_layer_name (McLayer layer)
{
  static const gchar *const names[MC_N_LAYERS] = { "kernel", "graph", "probe",
    "plan", "diagnose", "setup" };

  return names[layer];
}
