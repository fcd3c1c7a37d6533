/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "process.h"

#include <fcntl.h>
#include <malloc.h>
#include <string.h>
#include <sys/stat.h>

#define MAX_DESCRIPTOR 4096

/* Present only under a sanitizer, whose heap malloc knows nothing of. */
size_t __sanitizer_get_current_allocated_bytes (void)
    __attribute__ ((weak)); /* NOLINT */

guint
process_count_descriptors (void)
{
  guint count = 0;

  for (gint fd = 0; fd < MAX_DESCRIPTOR; fd++)
    count += fcntl (fd, F_GETFD) >= 0;
  return count;
}

guint
process_count_inheritable (void)
{
  struct stat status;
  guint count = 0;

  for (gint fd = 0; fd < MAX_DESCRIPTOR; fd++)
    count += fstat (fd, &status) == 0 && !S_ISSOCK (status.st_mode) &&
        !(fcntl (fd, F_GETFD) & FD_CLOEXEC);
  return count;
}

gsize
process_heap_bytes (void)
{
  struct mallinfo2 heap;

  if (__sanitizer_get_current_allocated_bytes)
    return __sanitizer_get_current_allocated_bytes ();

  heap = mallinfo2 ();
  return heap.uordblks + heap.hblkhd;
}

guint
process_count_mappings (const gchar *part)
{
  g_autofree gchar *maps = NULL;
  guint count = 0;

  g_assert_true (g_file_get_contents ("/proc/self/maps", &maps, NULL, NULL));
  for (const gchar *at = maps; (at = strstr (at, part)); at++)
    count++;
  return count;
}

guint
process_setting (const gchar *name, guint usual)
{
  return g_getenv (name) ? (guint) g_ascii_strtoull (g_getenv (name), NULL, 10)
                         : usual;
}
