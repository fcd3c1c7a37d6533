/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Follows the XDG base directories. */
#include "location.h"

/* Of a file's name, with room for the ending of a temporary one. */
#define MOST_NAME_BYTES 200U

static gchar *
path_in (const gchar *folder, const gchar *camera_id)
{
  g_autofree gchar *stem = g_uri_escape_string (camera_id, ":@,", FALSE),
                   *name = NULL;

  if (strlen (stem) > MOST_NAME_BYTES) {
    g_free (stem);
    stem = g_compute_checksum_for_string (G_CHECKSUM_SHA256, camera_id, -1);
  }
  name = g_strconcat (stem, ".json", NULL);
  return g_build_filename (folder, "v4l2mc", "tuning", name, NULL);
}

gchar *
mc_tuning_user_path (const gchar *camera_id)
{
  return path_in (g_get_user_config_dir (), camera_id);
}

gchar *
mc_tuning_find_path (const gchar *camera_id)
{
  const gchar *const *folders = g_get_system_config_dirs ();
  gchar *path = mc_tuning_user_path (camera_id);

  while (path && !g_file_test (path, G_FILE_TEST_EXISTS)) {
    g_free (path);
    path = *folders ? path_in (*folders++, camera_id) : NULL;
  }
  return path;
}
