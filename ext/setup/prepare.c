/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Loads an EDID, locks an input and sets flips. */
#include "prepare.h"

#include <glib/gstdio.h>
#include <string.h>
#include "write.h"

#define MAX_EDID_FILE (1 << 20)
#define EDID_WAIT_US (3 * G_TIME_SPAN_SECOND)
#define EDID_POLL_US 50000

static const guint8 EDID_HEADER[] = { 0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff,
  0 };

/* v4l2-ctl keeps EDIDs as hexadecimal text, with or without 0x and commas. */
static GBytes *
decode_hex (const gchar *text)
{
  GByteArray *bytes = g_byte_array_new ();

  for (const gchar *at = text; *at; at++) {
    if (g_ascii_isxdigit (at[0]) && g_ascii_isxdigit (at[1])) {
      g_byte_array_append (bytes,
          &(guint8){ (guint8) (g_ascii_xdigit_value (at[0]) * 16 +
              g_ascii_xdigit_value (at[1])) },
          1);
      at++;
    }
  }
  return g_byte_array_free_to_bytes (bytes);
}

static gboolean
starts_like_edid (gconstpointer data, gsize size)
{
  return size >= MC_EDID_BLOCK &&
      memcmp (data, EDID_HEADER, sizeof EDID_HEADER) == 0;
}

static GBytes *
read_edid (const gchar *path, GError **error)
{
  g_autoptr (GError) problem = NULL;
  g_autoptr (GBytes) edid = NULL;
  g_autofree gchar *contents = NULL;
  GStatBuf status;
  gsize size = 0;

  if (g_stat (path, &status) == 0 &&
      (!S_ISREG (status.st_mode) || status.st_size > MAX_EDID_FILE)) {
    contents = g_strdup ("");
  } else if (!g_file_get_contents (path, &contents, &size, &problem)) {
    mc_fail (error, MC_ERROR_NOT_FOUND, "Cannot read edid-file: %s",
        problem->message);
    return NULL;
  }

  edid = starts_like_edid (contents, size) ? g_bytes_new (contents, size)
                                           : decode_hex (contents);
  size = g_bytes_get_size (edid);
  if (starts_like_edid (g_bytes_get_data (edid, NULL), size) &&
      size % MC_EDID_BLOCK == 0)
    return g_steal_pointer (&edid);

  mc_fail (error, MC_ERROR_INPUT,
      "%s is no EDID: that is blocks of 128 bytes, binary or hexadecimal, "
      "which begin 00 ff ff ff ff ff ff 00",
      path);
  return NULL;
}

static gboolean
load_edid (McBoard *board, McEntity *entity, const gchar *path,
    McSnapshot *snapshot, gboolean *changed, GError **error)
{
  g_autoptr (GBytes) edid = read_edid (path, error);
  McNode *node = mc_board_node (board, entity);

  if (!edid)
    return FALSE;

  for (guint pad = 0; node && pad < entity->pads->len; pad++) {
    g_autoptr (GBytes) old = mc_input_get_edid (node, pad);
    gint result;

    if (!old)
      continue;
    /* Loading it again would make the source start over. */
    if (g_bytes_equal (old, edid))
      return TRUE;

    mc_snapshot_save_edid (snapshot, entity, pad, old);
    *changed = TRUE;
    result = mc_input_set_edid (node, pad, edid);
    return !result ||
        mc_fail_errno (error, result, "\"%s\":%u refused the EDID in %s",
            entity->name, pad, path);
  }
  return mc_fail (error, MC_ERROR_INPUT,
      "edid-file is set, but \"%s\" takes no EDID", entity->name);
}

gboolean
mc_prepare_input (const McCamera *camera, const McOptions *options,
    McSnapshot *snapshot, const gint *cancelled, GError **error)
{
  McStep lock = { MC_STEP_SIGNAL, mc_camera_front (camera), .lazy = TRUE };
  gint64 deadline = g_get_monotonic_time () + EDID_WAIT_US;
  gboolean is_new_edid = FALSE;

  if (options->edid_file &&
      !load_edid (camera->board, lock.entity, options->edid_file, snapshot,
          &is_new_edid, error))
    return FALSE;

  while (is_new_edid &&
      !mc_camera_detect (camera, options->standard, &lock.signal, NULL) &&
      g_get_monotonic_time () < deadline && !g_atomic_int_get (cancelled))
    g_usleep (EDID_POLL_US);
  if (!mc_camera_detect (camera, options->standard, &lock.signal, error))
    return FALSE;
  if (lock.signal.kind == MC_SIGNAL_NONE)
    return TRUE;

  MC_FOREACH (McPad, pad, lock.entity->pads) {
    if (mc_pad_is_source (pad) && pad->links->len)
      lock.pad = pad->index;
  }
  mc_snapshot_save_entity (snapshot, lock.entity);
  return mc_step_apply (camera->board, &lock, error);
}

static gboolean
set_layout (const McCamera *camera, const McOptions *options,
    McSnapshot *snapshot, McSnapshot *undo)
{
  g_autoptr (GArray) controls = mc_controls_gather (camera, NULL);
  gboolean changed = FALSE, to_defaults = undo != NULL;

  MC_FOREACH_VALUE (McOwnedControl, owned, controls) {
    const McControl *control = &owned->control;
    const gchar *named = mc_options_find_control (options, control->name);
    g_autofree gchar *usual =
        g_strdup_printf ("%" G_GINT64_FORMAT, control->default_value);
    gint64 before, after;

    /* Not every raw sensor flags the flips that change its order. */
    if (!(control->flags & V4L2_CTRL_FLAG_MODIFY_LAYOUT) &&
        control->id != V4L2_CID_HFLIP && control->id != V4L2_CID_VFLIP &&
        (control->id != V4L2_CID_LINK_FREQ || to_defaults))
      continue;
    if ((named != NULL) == to_defaults ||
        mc_control_get (owned->node, control, &before))
      continue;

    if (to_defaults && before == control->default_value)
      continue;
    if (undo)
      mc_snapshot_save_entity (undo, owned->entity);

    /* A refusal is reported when all the controls are set. */
    mc_snapshot_save_entity (snapshot, owned->entity);
    mc_owned_control_set (owned, named ? named : usual, snapshot, NULL);
    changed |=
        !mc_control_get (owned->node, control, &after) && after != before;
  }
  return changed;
}

gboolean
mc_prepare_layout (
    const McCamera *camera, const McOptions *options, McSnapshot *snapshot)
{
  return options->controls && set_layout (camera, options, snapshot, NULL);
}

gboolean
mc_prepare_default_layout (const McCamera *camera, const McOptions *options,
    McSnapshot *snapshot, McSnapshot *undo)
{
  return set_layout (camera, options, snapshot, undo);
}
