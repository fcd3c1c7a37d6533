/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "setup.h"

#include <string.h>

#include "kernel/lock.h"
#include "kernel/video.h"
#include "notation.h"

McSetup *
mc_setup_new (McCamera *camera)
{
  McSetup *setup = g_new0 (McSetup, 1);

  setup->camera = camera;
  setup->warnings = g_ptr_array_new_with_free_func (g_free);
  setup->prepared = mc_snapshot_new (camera->board);
  setup->applied = mc_snapshot_new (camera->board);
  setup->refused =
      g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  return setup;
}

void
mc_setup_drop_probe (McSetup *setup)
{
  g_clear_pointer (&setup->modes, g_array_unref);
  g_clear_pointer (&setup->probe, mc_probe_free);
}

void
mc_setup_free (McSetup *setup)
{
  mc_setup_release (setup);
  mc_setup_drop_probe (setup);
  g_hash_table_unref (setup->refused);
  g_clear_error (&setup->rejection);
  mc_snapshot_free (setup->applied);
  mc_snapshot_free (setup->prepared);
  g_ptr_array_unref (setup->warnings);
  mc_camera_free (setup->camera);
  g_free (setup);
}

McProbe *
mc_setup_update_probe (McSetup *setup, const McOptions *options,
    const McUsage *usage, GError **error)
{
  if (setup->probe && mc_probe_is_current (setup->probe, options, usage))
    return setup->probe;

  mc_setup_drop_probe (setup);
  return setup->probe = mc_probe_new (setup->camera, options, usage, error);
}

static gboolean
includes (const McFormatSet *outer, const McFormatSet *inner)
{
  for (guint i = 0; i < MC_MAX_FORMATS; i++) {
    if (inner->has[i] && !outer->has[i])
      return FALSE;
  }
  return TRUE;
}

const GArray *
mc_setup_modes (McSetup *setup, const McOptions *options,
    const McFormatSet *formats, GError **error)
{
  g_autoptr (McProbe) fresh = NULL;

  /* The applied plan points into the probe, which must therefore stay. */
  if (!setup->party &&
      (!mc_board_refresh (setup->camera->board, error) ||
          !mc_setup_update_probe (setup, options, NULL, error)))
    return NULL;
  if (setup->modes && includes (&setup->mode_formats, formats))
    return setup->modes;
  if (setup->party &&
      !(fresh = mc_probe_new (setup->camera, options, NULL, error)))
    return NULL;

  g_clear_pointer (&setup->modes, g_array_unref);
  setup->mode_formats = *formats;
  return setup->modes = mc_modes_list (fresh ? fresh : setup->probe, formats);
}

const McPath *
mc_setup_path (McSetup *setup, const McOptions *options)
{
  if (setup->party)
    return setup->party->own->path;
  return mc_setup_update_probe (setup, options, NULL, NULL)
      ? setup->probe->paths->pdata[0]
      : NULL;
}

gboolean
mc_setup_set_strides (McSetup *setup, const guint32 *strides, GError **error)
{
  McPlan *plan = setup->party->own;
  const McLeg *end = mc_path_end (plan->path);
  McStep *format =
      mc_steps_find (setup->steps, MC_STEP_NODE_FORMAT, end->hop.entity);
  McPixFormat pix = format->pix;

  memcpy (pix.stride, strides, sizeof pix.stride);
  if (mc_video_set_format (end->node, MC_TRY, &pix) ||
      memcmp (pix.stride, strides, pix.n_planes * sizeof *strides) != 0)
    return TRUE;

  /* The format may reset the node's crop and rate. */
  memcpy (format->pix.stride, strides, sizeof pix.stride);
  MC_FOREACH_VALUE (McStep, step, setup->steps) {
    if (step >= format && step->entity == format->entity &&
        !mc_step_apply (setup->camera->board, step, error))
      return FALSE;
  }
  memcpy (plan->pix.stride, format->pix.stride, sizeof pix.stride);
  memcpy (plan->pix.bytes, format->pix.bytes, sizeof pix.bytes);
  return TRUE;
}

void
mc_setup_commit (McSetup *setup)
{
  mc_snapshot_forget (setup->applied);
  mc_snapshot_forget (setup->prepared);
  mc_setup_forget_rejections (setup);
}

void
mc_setup_release (McSetup *setup)
{
  McBoard *board = setup->camera->board;

  if (!setup->party)
    return;

  if (!mc_snapshot_is_empty (setup->applied) &&
      mc_lock_enter (board->media, NULL)) {
    mc_board_refresh (board, NULL);
    mc_snapshot_restore (setup->applied);
    mc_snapshot_restore (setup->prepared);
    mc_lock_leave (board->media);
  }
  mc_snapshot_forget (setup->applied);
  mc_snapshot_forget (setup->prepared);
  mc_lock_release_pads (board->media);
  g_clear_pointer (&setup->party, mc_party_free);
  g_clear_pointer (&setup->steps, g_array_unref);
  /* Modes that were probed while streaming are incomplete. */
  g_clear_pointer (&setup->modes, g_array_unref);
}

static const McLeg *
find_leg (const McPath *path, const McEntity *entity)
{
  for (const McLeg *leg = path->legs; leg < path->legs + path->n_legs; leg++) {
    if (leg->hop.entity == entity)
      return leg;
  }
  return NULL;
}

gchar *
mc_setup_describe (const McSetup *setup)
{
  const McPath *path = setup->party->own->path;
  g_autoptr (GPtrArray) lines = g_ptr_array_new_with_free_func (g_free);

  for (guint i = 1; i < path->n_legs; i++)
    g_ptr_array_add (lines,
        mc_describe_step (&(McStep){
            MC_STEP_LINK, .link = { path->legs[i].hop.link, TRUE } }));
  MC_FOREACH_VALUE (McStep, step, setup->steps) {
    if (step->kind != MC_STEP_LINK && !step->optional &&
        find_leg (path, step->entity))
      g_ptr_array_add (lines, mc_describe_step (step));
  }
  g_ptr_array_add (lines, NULL);
  return g_strjoinv ("\n", (gchar **) lines->pdata);
}
