/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Loads an EDID, locks an input and sets flips. */
#include "prepare.h"

#include "write/step.h"

static gboolean
load_edid (McBoard *board, McEntity *entity, const McOptions *options,
    McSnapshot *snapshot, GPtrArray *warnings, GError **error)
{
  const gchar *property = options->edid_file ? "edid-file" : "edid";
  McNode *node = mc_board_node (board, entity);
  g_autoptr (GBytes) edid = NULL;

  if (options->edid_file && options->edid)
    return mc_fail (
        error, MC_ERROR_INPUT, "edid and edid-file are both set. Choose one");
  if (!(edid = options->edid_file
              ? mc_edid_read (options->edid_file, warnings, error)
              : mc_edid_make (options->edid)))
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
    result = mc_input_set_edid (node, pad, edid);
    return !result ||
        mc_fail_errno (error, result, "\"%s\":%u refused the EDID in %s",
            entity->name, pad,
            options->edid_file ? options->edid_file : property);
  }
  return mc_fail (error, MC_ERROR_INPUT, "%s is set, but \"%s\" takes no EDID",
      property, entity->name);
}

gboolean
mc_prepare_input (const McCamera *camera, const McOptions *options,
    McSnapshot *snapshot, GPtrArray *warnings, GError **error)
{
  /* A chosen standard is written though it holds: looking for the signal has
   * put adv7180 back to detecting. */
  McStep lock = { MC_STEP_SIGNAL, mc_camera_front (camera),
    .lazy = !options->standard };

  if ((options->edid_file || options->edid) &&
      !load_edid (
          camera->board, lock.entity, options, snapshot, warnings, error))
    return FALSE;
  if (!mc_camera_detect (camera, options->standard, &lock.signal, error)) {
    /* The source has yet to read the EDID. */
    mc_snapshot_forget (snapshot);
    return FALSE;
  }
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
