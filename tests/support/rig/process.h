/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the test's own process holds. */
#pragma once

#include <glib.h>

guint process_count_descriptors (void);
/* Those that an exec would pass on, but for sockets, which are GstPoll's. */
guint process_count_inheritable (void);
/* Bytes that malloc has handed out. */
gsize process_heap_bytes (void);
/* Lines of /proc/self/maps that hold part. */
guint process_count_mappings (const gchar *part);

/* A number from the environment, for runs that are longer on demand. */
guint process_setting (const gchar *name, guint usual);
