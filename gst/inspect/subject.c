/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Opens the devices or the dump to inspect. */
#include "subject.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "dump/dump.h"
#include "output.h"
#include "graph/lookup.h"

#define MAX_DOUBTS 20U

static void
device_free (gpointer data)
{
  Device *device = data;

  g_ptr_array_unref (device->cameras);
  mc_state_free (device->state);
  g_free (device->title);
  g_free (device);
}

void
subject_free (Subject *subject)
{
  g_ptr_array_unref (subject->devices);
  g_ptr_array_unref (subject->missing);
  g_ptr_array_unref (subject->obstacles);
  g_free (subject->absent_nodes);
  g_free (subject);
}

/* Takes the state. */
static void
add_device (Subject *subject, McState *state)
{
  const McGraph *graph = state->board->graph;
  Device *device = g_new (Device, 1);
  GString *title = g_string_new (NULL);

  if (state->board->media)
    g_string_append (title, state->board->media->path);
  else
    g_string_printf (title, "Device %u", subject->devices->len + 1);
  if (*graph->driver)
    g_string_append_printf (title, " (%s%s%s)", graph->driver,
        *graph->bus_info ? ", " : "", graph->bus_info);

  *device = (Device){ state, mc_board_cameras (state->board),
    g_string_free (title, FALSE) };
  g_ptr_array_add (subject->devices, device);
}

/* Stops one byte past the limit, since a pipe may never end. */
static GByteArray *
read_bounded (gint fd, GError **error)
{
  g_autoptr (GByteArray) bytes = g_byte_array_new ();
  guint8 block[65536];
  gssize count;

  while (bytes->len <= DUMP_MAX_BYTES &&
      (count = read (fd, block, sizeof block))) {
    if (count > 0) {
      g_byte_array_append (bytes, block, (guint) count);
    } else if (errno != EINTR) {
      mc_fail_errno (error, errno, "Cannot read it");
      return NULL;
    }
  }
  return g_steal_pointer (&bytes);
}

static Dump *
read_dump (const gchar *path, GError **error)
{
  gint fd = g_str_equal (path, "-") ? dup (STDIN_FILENO)
                                    : open (path, O_RDONLY | O_CLOEXEC);
  g_autoptr (GByteArray) bytes = NULL;

  if (fd < 0) {
    mc_fail_errno (error, errno, "Cannot open it");
    return NULL;
  }
  bytes = read_bounded (fd, error);
  close (fd);
  return bytes ? dump_parse (bytes->data, bytes->len, error) : NULL;
}

static gboolean
add_dump (
    Subject *subject, const gchar *path, const gchar *filter, GError **error)
{
  g_autoptr (Dump) dump = read_dump (path, error);

  if (!dump) {
    g_prefix_error (
        error, "%s: ", g_str_equal (path, "-") ? "Standard input" : path);
    return FALSE;
  }

  for (guint i = 0; i < MIN (dump->doubts->len, MAX_DOUBTS); i++)
    output_complaint ("%s", (const gchar *) dump->doubts->pdata[i]);
  g_ptr_array_extend (
      subject->missing, dump->missing, (GCopyFunc) (GCallback) g_strdup, NULL);
  while (dump->states->len) {
    g_autoptr (McState) state = g_ptr_array_steal_index (dump->states, 0);

    if (!filter || mc_board_matches (state->board, filter))
      add_device (subject, g_steal_pointer (&state));
  }
  return TRUE;
}

static gboolean
add_machine (Subject *subject, const gchar *filter, GError **error)
{
  g_autoptr (GError) problem = NULL;
  g_autoptr (GPtrArray) boards = mc_boards_open (filter, &problem);

  mc_boards_add_bare_cameras (
      boards, filter, problem || filter || mc_node_some_are_absent ());
  if (problem && boards->len == 0) {
    g_propagate_error (error, g_steal_pointer (&problem));
    return FALSE;
  }
  if (mc_node_some_are_absent ())
    subject->absent_nodes = mc_node_advise_container ();
  if (problem && !filter)
    g_ptr_array_add (subject->obstacles, g_strdup (problem->message));

  MC_FOREACH (McBoard, board, boards) {
    g_autoptr (GError) fault = NULL;

    add_device (subject, mc_state_read (board));
    /* A missing node is for check to report. */
    if (!mc_board_check_health (board, &fault) &&
        fault->code != MC_ERROR_NOT_FOUND)
      g_ptr_array_add (subject->obstacles, g_strdup (fault->message));
  }
  return TRUE;
}

Subject *
subject_open (const gchar *path, const gchar *filter, GError **error)
{
  g_autoptr (Subject) subject = g_new (Subject, 1);

  *subject = (Subject){ g_ptr_array_new_with_free_func (device_free),
    g_ptr_array_new_with_free_func (g_free),
    g_ptr_array_new_with_free_func (g_free) };
  if (path ? !add_dump (subject, path, filter, error)
           : !add_machine (subject, filter, error))
    return NULL;
  if (filter && subject->devices->len == 0) {
    mc_fail (error, MC_ERROR_NOT_FOUND,
        "No media device matches \"%s\". Give a path, a bus info or a driver "
        "name",
        filter);
    return NULL;
  }
  return g_steal_pointer (&subject);
}
