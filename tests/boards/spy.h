/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Stands between the plugin and the real drivers, to count calls and to spoil
 * them. */
#pragma once

#include <glib.h>

/* Returns an errno to fail with, SPY_PASS, or 0 to succeed without the driver.
 */
#define SPY_PASS (-1)
typedef gint (*SpyHook) (gint fd, guint32 request, gpointer argument);

void spy_set_hook (SpyHook hook);
/* Every ioctl of the process so far. */
guint spy_count_calls (void);
/* The buffer type that a call is about, or 0. */
guint32 spy_buffer_type (guint32 request, gconstpointer argument);
