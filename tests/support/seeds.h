/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Loops over the seeds of a test, which the environment may choose. */
#pragma once

#include <glib.h>

static inline guint
setting_of (const gchar *name, guint usual)
{
  return g_getenv (name) ? (guint) g_ascii_strtoull (g_getenv (name), NULL, 10)
                         : usual;
}

/* NOLINTBEGIN(bugprone-macro-parentheses): the argument is declared */
#define FOR_SEEDS(seed, count) \
  for (guint seed = setting_of ("V4L2MC_FIRST_SEED", 0), \
             end = seed + setting_of ("V4L2MC_SEEDS", count); \
       seed < end; seed++)
/* NOLINTEND(bugprone-macro-parentheses) */
