/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Prints an EDID in hexadecimal, and what the reader has to say of it.
 *
 * usage: print-edid FILE | print-edid --built-in NUMBER */
#include "edid/edid.h"

int
main (int argc, char **argv)
{
  g_autoptr (GPtrArray) warnings = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GError) error = NULL;
  g_autoptr (GBytes) edid = NULL;
  const guint8 *data;
  gsize size;

  if (argc == 3)
    edid = mc_edid_make ((McBuiltInEdid) CLAMP (
        g_ascii_strtoull (argv[2], NULL, 10), MC_EDID_720P50, MC_EDID_2160P30));
  else if (argc == 2)
    edid = mc_edid_read (argv[1], warnings, &error);
  if (error)
    g_printerr ("%s\n", error->message);
  if (!edid)
    return 2;

  for (guint i = 0; i < warnings->len; i++)
    g_printerr ("%s\n", (const gchar *) warnings->pdata[i]);
  data = g_bytes_get_data (edid, &size);
  for (gsize i = 0; i < size; i++)
    g_print ("%02x%c", data[i], i % 16 == 15 ? '\n' : ' ');
  return 0;
}
