/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Saves entities, and writes them back. */
#include "snapshot.h"
#include "graph/controls.h"

#include "kernel/lock.h"
#include "kernel/media.h"
#include "step.h"
#include "blanking.h"
#include "kernel/video.h"

#define UNSAVED_FLAGS \
  (V4L2_CTRL_FLAG_READ_ONLY | V4L2_CTRL_FLAG_WRITE_ONLY | \
      V4L2_CTRL_FLAG_VOLATILE | V4L2_CTRL_FLAG_EXECUTE_ON_WRITE)

typedef struct
{
  McEntity *entity;
  McControl control;
  gint64 value;
} SavedControl;

struct McSnapshot
{
  McBoard *board;
  GHashTable *saved; /* McEntity and McLink */
  GArray *links, *steps, *controls;
  McEntity *edid_entity;
  guint edid_pad;
  GBytes *edid;
};

McSnapshot *
mc_snapshot_new (McBoard *board)
{
  McSnapshot *snapshot = g_new0 (McSnapshot, 1);

  snapshot->board = board;
  snapshot->saved = g_hash_table_new (NULL, NULL);
  snapshot->links = mc_steps_new ();
  snapshot->steps = mc_steps_new ();
  snapshot->controls = g_array_new (FALSE, FALSE, sizeof (SavedControl));
  return snapshot;
}

void
mc_snapshot_forget (McSnapshot *snapshot)
{
  g_hash_table_remove_all (snapshot->saved);
  g_array_set_size (snapshot->links, 0);
  g_array_set_size (snapshot->steps, 0);
  g_array_set_size (snapshot->controls, 0);
  g_clear_pointer (&snapshot->edid, g_bytes_unref);
}

gboolean
mc_snapshot_is_empty (const McSnapshot *snapshot)
{
  return g_hash_table_size (snapshot->saved) == 0;
}

void
mc_snapshot_free (McSnapshot *snapshot)
{
  mc_snapshot_forget (snapshot);
  g_hash_table_unref (snapshot->saved);
  g_array_unref (snapshot->links);
  g_array_unref (snapshot->steps);
  g_array_unref (snapshot->controls);
  g_free (snapshot);
}

static gboolean
save (McSnapshot *snapshot, McStep step)
{
  step.optional = TRUE;
  return !mc_step_read (snapshot->board, &step) &&
      mc_steps_add (snapshot->steps, step);
}

static void
save_selection (McSnapshot *snapshot, McEntity *entity, guint pad, guint stream,
    guint32 target)
{
  save (snapshot,
      (McStep){
          MC_STEP_SELECTION, entity, pad, stream, .selection.target = target });
}

static void
save_rate (McSnapshot *snapshot, McEntity *entity, guint pad, guint stream)
{
  save (snapshot,
      (McStep){ MC_STEP_RATE, entity, pad, stream,
          .rate = {
              MC_RATE_INTERVAL, .allowed = { { 0, 1 }, { G_MAXINT, 1 } } } });
}

static void
save_pad (McSnapshot *snapshot, const McPad *pad, guint stream)
{
  McEntity *entity = pad->entity;

  if (mc_pad_is_source (pad))
    save_selection (snapshot, entity, pad->index, stream, V4L2_SEL_TGT_CROP);
  if (!save (snapshot,
          (McStep){
              MC_STEP_FORMAT, entity, pad->index, stream, .format = { 0 } }))
    return;

  if (mc_pad_is_source (pad)) {
    /* Where the colours were chosen, they must be asked for again. */
    g_array_index (snapshot->steps, McStep, snapshot->steps->len - 1)
        .format.convert_color = TRUE;
  } else {
    save_selection (snapshot, entity, pad->index, stream, V4L2_SEL_TGT_CROP);
    save_selection (snapshot, entity, pad->index, stream, V4L2_SEL_TGT_COMPOSE);
  }
  save_rate (snapshot, entity, pad->index, stream);
}

static void
save_pads (McSnapshot *snapshot, McEntity *entity, const GArray *routing,
    gboolean (*side) (const McPad *))
{
  MC_FOREACH (McPad, pad, entity->pads) {
    if (!side (pad))
      continue;
    if (!routing) {
      save_pad (snapshot, pad, 0);
      continue;
    }
    MC_FOREACH_VALUE (McInnerRoute, route, routing) {
      if (route->sink_pad == pad->index || route->source_pad == pad->index)
        save_pad (snapshot, pad,
            route->sink_pad == pad->index ? route->sink_stream
                                          : route->source_stream);
    }
  }
}

void
mc_snapshot_save_control (
    McSnapshot *snapshot, McEntity *entity, const McControl *control)
{
  SavedControl saved = { entity, *control, 0 };

  MC_FOREACH_VALUE (SavedControl, other, snapshot->controls) {
    if (other->entity == entity && other->control.id == control->id)
      return;
  }
  if (!(control->flags & UNSAVED_FLAGS) &&
      !mc_control_get (
          mc_board_node (snapshot->board, entity), control, &saved.value))
    g_array_append_val (snapshot->controls, saved);
}

static void
save_controls (McSnapshot *snapshot, McEntity *entity, McNode *node)
{
  g_autoptr (GArray) controls = mc_control_list (node);

  MC_FOREACH_VALUE (McControl, control, controls)
    mc_snapshot_save_control (snapshot, entity, control);
}

void
mc_snapshot_save_entity (McSnapshot *snapshot, McEntity *entity)
{
  McNode *node = mc_board_node (snapshot->board, entity);
  g_autoptr (GArray) routing = NULL;

  if (!node || !g_hash_table_add (snapshot->saved, entity) ||
      (!node->is_subdev && !node->buffer_type))
    return;

  /* Only a camera, or a node that drives one, has a standard or timings. */
  if (node->is_subdev ? !mc_entity_count_pads (entity, mc_pad_is_fed_by_subdev)
                      : !mc_video_is_io_mc (node))
    save (snapshot, (McStep){ MC_STEP_SIGNAL, entity, .signal = { 0 } });
  if (!node->is_subdev) {
    save (snapshot, (McStep){ MC_STEP_NODE_FORMAT, entity, .pix = { 0 } });
    save_selection (snapshot, entity, 0, 0, V4L2_SEL_TGT_CROP);
    save_selection (snapshot, entity, 0, 0, V4L2_SEL_TGT_COMPOSE);
    save_rate (snapshot, entity, 0, 0);
    /* It may have its sensor's controls. */
    if (!mc_video_is_io_mc (node) &&
        !mc_control_query (node, V4L2_CID_VBLANK, &(McControl){ 0 }))
      save_controls (snapshot, entity, node);
    return;
  }

  if ((routing = mc_subdev_get_routing (node, MC_ACTIVE)))
    mc_steps_add (snapshot->steps,
        (McStep){
            MC_STEP_ROUTING, entity, .optional = TRUE, .routing = routing });
  save_pads (snapshot, entity, routing, mc_pad_is_sink);
  save_pads (snapshot, entity, routing, mc_pad_is_source);
  /* A new mode resets a camera's blanking and exposure. */
  if (mc_entity_count_pads (entity, mc_pad_is_sink) == 0)
    save_controls (snapshot, entity, node);
}

void
mc_snapshot_save_for_step (McSnapshot *snapshot, const McStep *step)
{
  if (step->kind == MC_STEP_LINK) {
    McLink *link = step->link.link;

    if (mc_link_is_enabled (link) == step->link.enable)
      return;
    if (g_hash_table_add (snapshot->saved, link))
      mc_steps_add (snapshot->links,
          (McStep){ MC_STEP_LINK, step->entity, .optional = TRUE,
              .link = { link, !step->link.enable } });
  }
  mc_snapshot_save_entity (snapshot, step->entity);
  if (step->kind == MC_STEP_RATE && step->rate.link_owner)
    save_controls (snapshot, step->rate.link_owner,
        mc_board_node (snapshot->board, step->rate.link_owner));
}

void
mc_snapshot_save_board (McSnapshot *snapshot)
{
  const McGraph *graph = snapshot->board->graph;

  /* Links are restored last first, and rivals must go off before. */
  for (gint enabled = TRUE; enabled >= FALSE; enabled--) {
    MC_FOREACH (McLink, link, graph->links) {
      if (!mc_link_is_immutable (link) && mc_link_is_enabled (link) == enabled)
        mc_snapshot_save_for_step (snapshot,
            &(McStep){
                MC_STEP_LINK, link->sink->entity, .link = { link, !enabled } });
    }
  }
  MC_FOREACH (McEntity, entity, graph->entities) {
    McNode *node = mc_board_node (snapshot->board, entity);

    mc_snapshot_save_entity (snapshot, entity);
    if (node)
      save_controls (snapshot, entity, node);
  }
}

void
mc_snapshot_save_edid (
    McSnapshot *snapshot, McEntity *entity, guint pad, GBytes *edid)
{
  if (snapshot->edid)
    return;

  snapshot->edid_entity = entity;
  snapshot->edid_pad = pad;
  snapshot->edid = g_bytes_ref (edid);
}

static gboolean
is_free (const McSnapshot *snapshot, const McEntity *entity)
{
  return !mc_lock_other_holds_entity (snapshot->board->media, entity);
}

static void
restore_controls (const McSnapshot *snapshot)
{
  MC_FOREACH_VALUE (SavedControl, saved, snapshot->controls) {
    McNode *node = mc_board_node (snapshot->board, saved->entity);
    gint64 value;

    if (!mc_control_get (node, &saved->control, &value) &&
        value != saved->value && is_free (snapshot, saved->entity)) {
      value = saved->value;
      mc_control_set (node, &saved->control, &value);
      if (saved->control.id == V4L2_CID_LINK_FREQ &&
          mc_entity_count_pads (saved->entity, mc_pad_is_sink) == 0)
        mc_blanking_renew ((McPort){ node, 0, 0, MC_ACTIVE });
    }
  }
}

void
mc_snapshot_carry_controls (const McSnapshot *snapshot)
{
  MC_FOREACH_VALUE (SavedControl, saved, snapshot->controls) {
    McOwnedControl owned = { saved->entity,
      mc_board_node (snapshot->board, saved->entity), saved->control };
    gint64 value;

    if (saved->value == saved->control.default_value ||
        mc_owned_control_sets_rate (&owned) ||
        mc_owned_control_needs_restart (&owned) ||
        mc_control_get (owned.node, &owned.control, &value) ||
        value == saved->value || !mc_owned_control_refresh (&owned))
      continue;
    value = CLAMP (saved->value, owned.control.min, owned.control.max);
    mc_control_set (owned.node, &owned.control, &value);
  }
}

/* A pad may return to its format only when the pad that it follows is written,
 * even if that one has not changed. So an entity is restored whole, or not at
 * all. */
static void
restore_entities (const McSnapshot *snapshot)
{
  g_autoptr (GHashTable) changed = g_hash_table_new (NULL, NULL);

  MC_FOREACH_VALUE (McStep, step, snapshot->steps) {
    if (!mc_step_holds (snapshot->board, step) &&
        is_free (snapshot, step->entity))
      g_hash_table_add (changed, step->entity);
  }
  MC_FOREACH_VALUE (McStep, step, snapshot->steps) {
    McStep answer = *step;

    if (!g_hash_table_contains (changed, step->entity))
      continue;

    answer.lazy = step->kind != MC_STEP_FORMAT;
    mc_step_apply (snapshot->board, &answer, NULL);
  }
}

void
mc_snapshot_restore (McSnapshot *snapshot)
{
  McBoard *board = snapshot->board;

  /* imx-media-csi takes formats only while its input is linked. */
  if (snapshot->links->len)
    restore_entities (snapshot);
  for (guint i = snapshot->links->len; i-- > 0;) {
    McStep *step = &g_array_index (snapshot->links, McStep, i);

    if (is_free (snapshot, step->entity))
      mc_step_apply (board, step, NULL);
  }
  if (snapshot->edid)
    mc_input_set_edid (mc_board_node (board, snapshot->edid_entity),
        snapshot->edid_pad, snapshot->edid);

  /* Flips decide the code, the format resets the blanking, and the blanking
   * limits the exposure. */
  restore_controls (snapshot);
  restore_entities (snapshot);
  restore_controls (snapshot);
  restore_controls (snapshot);
  mc_snapshot_forget (snapshot);
}
