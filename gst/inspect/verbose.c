/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Prints and records the log. */
#include "verbose.h"

#include <string.h>

#include "base/log.h"
#include "output.h"

#define MAX_RECORDED_LINES 200000U
#define MAX_INFO_LINES 60U
#define CONTEXT_LINES 80U

static const gchar *const level_names[] = {
  [MC_LOG_INFO] = "INFO", [MC_LOG_DEBUG] = "DEBUG", [MC_LOG_TRACE] = "TRACE"
};

static gboolean prints;
static const McLogHook *hook_before;
static GMutex lock;
static GPtrArray *recording; /* text, under the lock */
/* The first line that tells of one. The log then goes on with diagnosis and
 * clean-up. */
static guint failure;

static gboolean
wants_all (McLayer layer G_GNUC_UNUSED, McLogLevel level G_GNUC_UNUSED)
{
  return TRUE;
}

static void
write_lines (const McLogSite *site, const gchar *text)
{
  g_auto (GStrv) parts = g_strsplit (text, "\n", -1);

  g_mutex_lock (&lock);
  if (recording && site->is_failure)
    failure = MIN (failure, recording->len);
  for (gchar **part = parts; *part; part++) {
    g_autofree gchar *escaped = output_escape (*part);
    g_autofree gchar *line = g_strdup_printf ("%s %s: %s",
        level_names[site->level], mc_layer_name (site->layer), escaped);

    if (prints)
      g_printerr ("%s\n", line);
    if (recording && recording->len < MAX_RECORDED_LINES)
      g_ptr_array_add (recording, g_steal_pointer (&line));
  }
  g_mutex_unlock (&lock);
}

static const McLogHook hook = { wants_all, write_lines };

void
verbose_print_all (void)
{
  prints = TRUE;
  mc_log_set_hook (&hook);
}

void
verbose_start_recording (void)
{
  g_mutex_lock (&lock);
  recording = g_ptr_array_new_with_free_func (g_free);
  failure = G_MAXUINT;
  g_mutex_unlock (&lock);
  hook_before = mc_log_set_hook (&hook);
}

gchar *
verbose_stop_recording (void)
{
  g_autoptr (GPtrArray) lines = NULL;
  GString *text = g_string_new (NULL);
  guint n_infos = 0;
  gboolean was_kept = TRUE;

  mc_log_set_hook (hook_before);
  g_mutex_lock (&lock);
  lines = g_steal_pointer (&recording);
  g_mutex_unlock (&lock);

  for (guint i = 0; i < lines->len; i++) {
    gboolean is_kept = (i <= failure && failure - i < CONTEXT_LINES) ||
        lines->len - i <= CONTEXT_LINES ||
        (g_str_has_prefix (lines->pdata[i], "INFO") &&
            n_infos++ < MAX_INFO_LINES);

    if (is_kept || was_kept)
      g_string_append_printf (
          text, "    %s\n", is_kept ? (const gchar *) lines->pdata[i] : "...");
    was_kept = is_kept;
  }
  return g_string_free (text, FALSE);
}
