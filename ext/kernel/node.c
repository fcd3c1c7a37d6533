/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds device nodes, and makes every ioctl on them. */
#include "node.h"

#include <stdlib.h>
#include <string.h>
#include <sys/sysmacros.h>

#include "base/log.h"
#include "system.h"
#include "trace.h"

#define RETRY_DELAY_US 1000

static gint
compare_numbered (gconstpointer a, gconstpointer b)
{
  return strverscmp (*(const gchar *const *) a, *(const gchar *const *) b);
}

GPtrArray *
mc_node_list (const gchar *prefix)
{
  g_autofree gchar *directory = g_build_filename (mc_sys_root (), "dev", NULL);
  g_autoptr (GDir) listing = g_dir_open (directory, 0, NULL);
  GPtrArray *paths = g_ptr_array_new_with_free_func (g_free);
  const gchar *name;

  while (listing && (name = g_dir_read_name (listing))) {
    if (g_str_has_prefix (name, prefix) &&
        g_ascii_isdigit (name[strlen (prefix)]))
      g_ptr_array_add (paths, g_build_filename (directory, name, NULL));
  }
  g_ptr_array_sort (paths, compare_numbered);
  return paths;
}

dev_t
mc_node_number (const gchar *path)
{
  return mc_sys_device_number (path);
}

static gchar *
sysfs_path (dev_t number, const gchar *tail)
{
  return g_strdup_printf ("%ssys/dev/char/%u:%u%s", mc_sys_root (),
      major (number), minor (number), tail);
}

static GHashTable *
scan_nodes (void)
{
  static const gchar *const prefixes[] = { "video", "v4l-subdev" };
  GHashTable *scan =
      g_hash_table_new_full (g_int64_hash, g_int64_equal, g_free, g_free);

  for (guint i = 0; i < G_N_ELEMENTS (prefixes); i++) {
    g_autoptr (GPtrArray) paths = mc_node_list (prefixes[i]);

    MC_FOREACH (gchar, path, paths)
      g_hash_table_insert (scan,
          g_memdup2 (&(guint64){ mc_node_number (path) }, sizeof (guint64)),
          g_strdup (path));
  }
  return scan;
}

gchar *
mc_node_find (dev_t number, GHashTable **scan)
{
  g_autofree gchar *link = sysfs_path (number, "");
  g_autofree gchar *target = g_file_read_link (link, NULL);
  gchar *path;

  if (target) {
    g_autofree gchar *name = g_path_get_basename (target);

    path = g_build_filename (mc_sys_root (), "dev", name, NULL);
    if (mc_node_number (path) == number)
      return path;
    g_free (path);
  }

  /* A container may lack sysfs, or give the node another number. */
  if (!*scan)
    *scan = scan_nodes ();
  path = g_hash_table_lookup (*scan, &(guint64){ number });
  return path && mc_node_number (path) == number ? g_strdup (path) : NULL;
}

static gchar *
resolve (dev_t number, const gchar *tail)
{
  g_autofree gchar *link = sysfs_path (number, tail);
  gchar resolved[PATH_MAX];

  return number && realpath (link, resolved) ? g_strdup (resolved) : NULL;
}

gchar *
mc_node_hardware (dev_t number)
{
  return resolve (number, "/device");
}

gchar *
mc_node_firmware_path (dev_t number)
{
  g_autofree gchar *tree_node = resolve (number, "/device/of_node");
  g_autofree gchar *acpi_file =
      sysfs_path (number, "/device/firmware_node/path");
  const gchar *base = tree_node ? strstr (tree_node, "/base/") : NULL;
  g_autofree gchar *acpi_path = NULL;

  if (base)
    return g_utf8_make_valid (base, -1);
  if (g_file_get_contents (acpi_file, &acpi_path, NULL, NULL)) {
    /* A backslash would need escaping in every launch line. */
    return g_utf8_make_valid (
        g_strdelimit (g_strstrip (acpi_path), "\\", '/'), -1);
  }
  return NULL;
}

/* By name, the numbers of the nodes that the kernel has, be they in /dev or
 * not. */
static GHashTable *
list_kernel_nodes (void)
{
  g_autofree gchar *directory =
      g_build_filename (mc_sys_root (), "sys/dev/char", NULL);
  g_autoptr (GDir) listing = g_dir_open (directory, 0, NULL);
  GHashTable *nodes =
      g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free);
  const gchar *entry;

  while (listing && (entry = g_dir_read_name (listing))) {
    g_autofree gchar *link = g_build_filename (directory, entry, NULL),
                     *target = g_file_read_link (link, NULL);
    g_autofree gchar *name = target ? g_path_get_basename (target) : NULL;
    gchar *colon;
    guint major_number = (guint) g_ascii_strtoull (entry, &colon, 10);

    if (name && *colon == ':' &&
        g_regex_match_simple ("^(media|video|v4l-subdev)[0-9]+$", name, 0, 0))
      g_hash_table_insert (nodes, g_steal_pointer (&name),
          g_memdup2 (&(dev_t){ makedev (major_number,
                         (guint) g_ascii_strtoull (colon + 1, NULL, 10)) },
              sizeof (dev_t)));
  }
  return nodes;
}

static GPtrArray *
list_absent_paths (void)
{
  static const gchar *const prefixes[] = { "media", "video", "v4l-subdev" };
  g_autoptr (GHashTable) known = list_kernel_nodes ();
  g_autoptr (GArray) present = g_array_new (FALSE, FALSE, sizeof (dev_t));
  GPtrArray *absent = g_ptr_array_new_with_free_func (g_free);
  GHashTableIter iterator;
  gpointer name, number;

  /* A container may give a node another name. */
  for (guint i = 0; i < G_N_ELEMENTS (prefixes); i++) {
    g_autoptr (GPtrArray) paths = mc_node_list (prefixes[i]);

    MC_FOREACH (gchar, path, paths)
      mc_array_add_unique (present, &(dev_t){ mc_node_number (path) });
  }

  g_hash_table_iter_init (&iterator, known);
  while (g_hash_table_iter_next (&iterator, &name, &number)) {
    guint count = present->len;

    mc_array_add_unique (present, number);
    if (present->len > count)
      g_ptr_array_add (absent, g_strconcat ("/dev/", name, NULL));
  }
  g_ptr_array_sort (absent, compare_numbered);
  return absent;
}

gboolean
mc_node_some_are_absent (void)
{
  g_autoptr (GPtrArray) absent = list_absent_paths ();

  return absent->len > 0;
}

gchar *
mc_node_advise_container (void)
{
  g_autoptr (GPtrArray) absent = list_absent_paths ();
  GString *text = g_string_new ("In a container, pass in");

  MC_FOREACH (gchar, path, absent)
    g_string_append_printf (text, " %s", path);
  if (absent->len == 0)
    g_string_append (
        text, " the media node and all its video and subdev nodes");
  return g_string_free (text, FALSE);
}

gboolean
mc_node_has_subdev_siblings (dev_t number)
{
  g_autoptr (GHashTable) known = list_kernel_nodes ();
  g_autofree gchar *hardware = mc_node_hardware (number);
  GHashTableIter iterator;
  gpointer name, other;

  g_hash_table_iter_init (&iterator, known);
  while (hardware && g_hash_table_iter_next (&iterator, &name, &other)) {
    g_autofree gchar *theirs = g_str_has_prefix (name, "v4l-subdev")
        ? mc_node_hardware (*(const dev_t *) other)
        : NULL;

    if (g_strcmp0 (hardware, theirs) == 0)
      return TRUE;
  }
  return FALSE;
}

static gint
open_path (const gchar *path, gint *fd)
{
  gint result = EINTR;

  for (guint tries = 0;
       (result == EINTR || result == EAGAIN) && tries <= MC_MAX_RETRIES;
       tries++)
    result = (*fd = mc_sys_open (path)) < 0 ? errno : 0;
  return result;
}

McNode *
mc_node_open (const gchar *path, GError **error)
{
  McNode *node;
  gint fd, result = open_path (path, &fd);

  if (result == EACCES || result == EPERM)
    mc_fail (error, MC_ERROR_PERMISSION,
        "No permission to open %s. Join the group that owns it, usually "
        "\"video\"",
        path);
  else if (result)
    mc_fail_errno (error, result, "Cannot open %s", path);
  if (result)
    return NULL;

  node = g_atomic_rc_box_new0 (McNode);
  node->fd = fd;
  node->path = g_strdup (path);
  return node;
}

void
mc_node_close (McNode *node)
{
  if (node->fd < 0 || node->has_buffers)
    return;

  node->number = mc_node_number (node->path);
  mc_sys_close (node->fd);
  node->fd = -1;
}

static gint
reopen (McNode *node)
{
  return node->number && mc_node_number (node->path) == node->number
      ? open_path (node->path, &node->fd)
      : ENODEV;
}

McNode *
mc_node_ref (McNode *node)
{
  return g_atomic_rc_box_acquire (node);
}

static void
node_clear (gpointer data)
{
  McNode *node = data;

  if (node->fd >= 0)
    mc_sys_close (node->fd);
  g_free (node->path);
  g_free (node->entity_name);
}

void
mc_node_unref (McNode *node)
{
  g_atomic_rc_box_release_full (node, node_clear);
}

static gint
call (McNode *node, gulong request, gpointer argument)
{
  gint result = node->fd < 0 ? reopen (node) : 0;

  if (!result)
    result = EINTR;
  for (guint tries = 0; result == EINTR && tries < MC_MAX_RETRIES; tries++)
    result = mc_sys_ioctl (node->fd, request, argument) < 0 ? errno : 0;
  if (mc_errno_is_fault (result))
    g_atomic_int_set (&node->fault, result);
  return result;
}

static gint
call_traced (McNode *node, gulong request, gpointer argument)
{
  g_autofree gchar *asked = mc_trace_argument (request, argument);
  gint result = call (node, request, argument);
  g_autofree gchar *answer = result
      ? g_strdup_printf ("errno %d, %s", result, g_strerror (result))
      : mc_trace_argument (request, argument);

  MC_LOG_OUTCOME (KERNEL, TRACE, result && request == VIDIOC_STREAMON,
      "\"%s\" %s (%s) = %s", node->entity_name ? node->entity_name : node->path,
      mc_trace_name (request), asked,
      g_str_equal (asked, answer) ? "ok" : answer);
  return result;
}

gint
mc_node_call_nowait (McNode *node, gulong request, gpointer argument)
{
  return MC_LOGS (KERNEL, TRACE) ? call_traced (node, request, argument)
                                 : call (node, request, argument);
}

gint
mc_node_call (McNode *node, gulong request, gpointer argument)
{
  gint result = mc_node_call_nowait (node, request, argument);

  for (guint tries = 0; result == EAGAIN && tries < MC_MAX_RETRIES; tries++) {
    g_usleep (RETRY_DELAY_US);
    result = mc_node_call_nowait (node, request, argument);
  }
  return result;
}
