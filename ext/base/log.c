/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Holds the log's hook. */
#include "log.h"

static const McLogHook *current_hook;
static GPrivate current_object;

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
  static const gchar *const names[MC_N_LAYERS] = { "kernel", "graph",
    "algorithms", "sensor", "isp", "probe", "plan", "diagnose", "setup" };

  return names[layer];
}

gpointer
mc_log_object (void)
{
  return g_private_get (&current_object);
}

McLogScope
mc_log_scope_enter (gpointer object)
{
  McLogScope scope = { mc_log_object () };

  g_private_set (&current_object, object);
  return scope;
}

void
mc_log_scope_leave (McLogScope *scope)
{
  g_private_set (&current_object, scope->outer);
}
