/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "path.h"

#include "formats.h"
#include "routing.h"

static const McSize LARGER = { 640, 480 }, SMALLER = { 320, 240 };
static const McSize ABSURD = { MC_MAX_DIMENSION, MC_MAX_DIMENSION };

McPort
mc_leg_sink (const McLeg *leg, guint32 which)
{
  return (McPort){ leg->node,
    (which == MC_TRY ? leg->try_sink : leg->hop.sink)->index, leg->sink_stream,
    which };
}

McPort
mc_leg_source (const McLeg *leg, guint32 which)
{
  return (
      McPort){ leg->node, leg->hop.source->index, leg->source_stream, which };
}

gint
mc_leg_try_source (const McLeg *leg, McBusFormat *format)
{
  gint result = mc_subdev_set_format (mc_leg_source (leg, MC_TRY), format);

  return !result && leg->misreports_source
      ? mc_subdev_get_format (mc_leg_source (leg, MC_TRY), format)
      : result;
}

McLeg *
mc_path_end (const McPath *path)
{
  return &path->legs[path->n_legs - 1];
}

guint
mc_path_origin (const McPath *path)
{
  return MAX (path->n_shared, 1) - 1;
}

gboolean
mc_path_is_node_driven (const McPath *path)
{
  return path->n_legs == 1;
}

static gboolean
is_followed (McNode *node, const McPad *sink, const McPad *source)
{
  McPort in = { node, sink->index, 0, MC_TRY },
         out = { node, source->index, 0, MC_TRY };
  McBusFormat format, before, after;

  if (mc_subdev_get_format (in, &format))
    return FALSE;
  format.size = LARGER;
  if (mc_subdev_set_format (in, &format) || mc_subdev_get_format (out, &before))
    return FALSE;
  format.size = SMALLER;
  return !mc_subdev_set_format (in, &format) &&
      !mc_subdev_get_format (out, &after) &&
      !mc_size_equal (before.size, after.size);
}

const McPad *
mc_find_leading_sink (McNode *node, const McPad *source, const McPad *first)
{
  if (is_followed (node, first, source))
    return first;

  MC_FOREACH (McPad, sink, source->entity->pads) {
    if (sink != first && mc_pad_is_sink (sink) && mc_pad_enabled_link (sink) &&
        is_followed (node, sink, source))
      return sink;
  }
  return NULL;
}

/* Without the streams API an entity may still route inside, or switch. */
static gboolean
passes_unseen (McLeg *leg)
{
  const McPad *leader;
  McBusFormat format;
  gboolean sink_is_dead, source_is_dead;

  if (leg->hop.entity->pads->len <= 2)
    return TRUE;

  /* The core refuses formats on pads that no inner route touches. */
  sink_is_dead =
      mc_subdev_get_format (mc_leg_sink (leg, MC_ACTIVE), &format) == EINVAL;
  source_is_dead =
      mc_subdev_get_format (mc_leg_source (leg, MC_ACTIVE), &format) == EINVAL;
  if (sink_is_dead != source_is_dead)
    return FALSE;
  if (mc_entity_count_pads (leg->hop.entity, mc_pad_is_sink) < 2)
    return TRUE;

  leader = mc_find_leading_sink (leg->node, leg->hop.source, leg->hop.sink);
  if (!leader || leader == leg->hop.sink)
    return TRUE;

  /* If the other input can be switched off, that is what selects it. */
  leg->try_sink = leader;
  return !mc_link_is_immutable (mc_pad_enabled_link (leader)) &&
      !mc_link_is_immutable (leg->hop.link);
}

static McVoice
hear (const McLeg *leg)
{
  McPort (*port) (const McLeg *, guint32) =
      leg->hop.sink ? mc_leg_sink : mc_leg_source;
  McBusFormat format, kept;
  gint result;

  if (mc_subdev_get_format (port (leg, MC_TRY), &format) || !format.code) {
    result = mc_subdev_get_format (port (leg, MC_ACTIVE), &format);
    if (result == ENOTTY || (result == EINVAL && !leg->routing))
      return MC_VOICE_MUTE;
  }

  if (leg->hop.sink)
    format.size = mc_size_equal (format.size, LARGER) ? SMALLER : LARGER;
  else
    format.size = ABSURD;
  if ((result = mc_subdev_set_format (port (leg, MC_TRY), &format)))
    return result == EBUSY ? MC_VOICE_BUSY : MC_VOICE_BLIND;

  /* A camera that takes any size has not looked at it. */
  if (mc_size_equal (format.size, ABSURD))
    return MC_VOICE_BLIND;

  /* A source pad cannot follow a TRY format that was not kept. */
  if (leg->hop.sink &&
      (mc_subdev_get_format (port (leg, MC_TRY), &kept) ||
          !mc_size_equal (kept.size, format.size)))
    return MC_VOICE_BLIND;
  return MC_VOICE_TRIES;
}

/* Some drivers answer a source pad's S_FMT from their ACTIVE state. Of two
 * sizes on the sink pad, at least one differs from that. */
static gboolean
misreports_source (const McLeg *leg)
{
  const McSize sizes[] = { LARGER, SMALLER };
  McPort source = mc_leg_source (leg, MC_TRY);
  McBusFormat input, answer, held;

  if (mc_subdev_get_format (mc_leg_sink (leg, MC_TRY), &input))
    return FALSE;

  for (guint i = 0; i < G_N_ELEMENTS (sizes); i++) {
    input.size = sizes[i];
    answer = input;
    if (!mc_subdev_set_format (mc_leg_sink (leg, MC_TRY), &input) &&
        !mc_subdev_set_format (source, &answer) &&
        !mc_subdev_get_format (source, &held) &&
        mc_size_equal (held.size, input.size) &&
        !mc_size_equal (answer.size, held.size))
      return TRUE;
  }
  return FALSE;
}

static gboolean
resolve_leg (McPath *path, guint index)
{
  McLeg *leg = &path->legs[index];

  if (index > 0)
    leg->sink_stream = leg[-1].source_stream;
  if (!leg->node) {
    leg->voice = MC_VOICE_MUTE;
    return index > 0 && !leg->hop.entity->number;
  }
  if (!leg->hop.source)
    return leg->node->buffer_type != 0;

  if (!mc_routing_resolve (path, index))
    return FALSE;
  if (leg->hop.sink && !leg->routing && !passes_unseen (leg))
    return FALSE;
  leg->voice = hear (leg);
  leg->misreports_source =
      leg->hop.sink && leg->voice == MC_VOICE_TRIES && misreports_source (leg);
  return TRUE;
}

McPath *
mc_path_new (McBoard *board, const McHop *hops, guint n_hops)
{
  McPath *path = g_new0 (McPath, 1);

  path->board = board;
  path->n_legs = n_hops;
  path->legs = g_new0 (McLeg, n_hops);
  for (guint i = 0; i < n_hops; i++)
    path->legs[i] = (McLeg){ .hop = hops[i],
      .node = mc_board_node (board, hops[i].entity),
      .try_sink = hops[i].sink };

  board->tried_path = NULL;
  for (guint i = 0; i < n_hops; i++) {
    if (!resolve_leg (path, i)) {
      mc_path_free (path);
      return NULL;
    }
  }
  return path;
}

void
mc_path_free (McPath *path)
{
  if (path->board->tried_path == path)
    path->board->tried_path = NULL;
  for (guint i = 0; i < path->n_legs; i++)
    g_clear_pointer (&path->legs[i].routing, g_array_unref);
  g_free (path->legs);
  g_free (path);
}

void
mc_path_enter (const McPath *path)
{
  if (path->board->tried_path == path)
    return;

  path->board->tried_path = path;
  for (const McLeg *leg = path->legs; leg < path->legs + path->n_legs; leg++) {
    if (leg->routing)
      mc_subdev_set_routing (leg->node, MC_TRY, leg->routing);
  }
}
