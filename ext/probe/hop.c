/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds how an entity answers TRY, and whether it passes video our way. */
#include "hop.h"

#include "base/log.h"

static const McSize LARGER = { 640, 480 }, SMALLER = { 320, 240 };
static const McSize ABSURD = { MC_MAX_DIMENSION, MC_MAX_DIMENSION };

McPort
mc_hop_sink (const McPipelineHop *hop, guint32 which)
{
  return (McPort){ hop->node,
    (which == MC_TRY ? hop->try_sink : hop->sink)->index, hop->sink_stream,
    which };
}

McPort
mc_hop_source (const McPipelineHop *hop, guint32 which)
{
  return (McPort){ hop->node, hop->source->index, hop->source_stream, which };
}

gint
mc_hop_try_source (const McPipelineHop *hop, McBusFormat *format)
{
  gint result = mc_subdev_try_format (mc_hop_source (hop, MC_TRY), format);

  return !result && hop->misreports_source
      ? mc_subdev_get_format (mc_hop_source (hop, MC_TRY), format)
      : result;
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
  if (mc_subdev_try_format (in, &format) || mc_subdev_get_format (out, &before))
    return FALSE;
  format.size = SMALLER;
  return !mc_subdev_try_format (in, &format) &&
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

/* Without the streams API an entity may still route inside, as imx8-isi's
 * crossbar does, or switch, as video-mux does. */
static gboolean
passes_unseen (McPipelineHop *hop)
{
  const McPad *leader;
  McBusFormat format;
  gboolean sink_is_dead, source_is_dead;

  if (hop->entity->pads->len <= 2)
    return TRUE;

  /* The core refuses formats on pads that no inner route touches. */
  sink_is_dead =
      mc_subdev_get_format (mc_hop_sink (hop, MC_ACTIVE), &format) == EINVAL;
  source_is_dead =
      mc_subdev_get_format (mc_hop_source (hop, MC_ACTIVE), &format) == EINVAL;
  if (sink_is_dead != source_is_dead)
    return FALSE;
  if (mc_entity_count_pads (hop->entity, mc_pad_is_sink) < 2)
    return TRUE;

  leader = mc_find_leading_sink (hop->node, hop->source, hop->sink);
  if (!leader || leader == hop->sink)
    return TRUE;

  /* If the other input can be switched off, that is what selects it. */
  hop->try_sink = leader;
  return !mc_link_is_immutable (mc_pad_enabled_link (leader)) &&
      !mc_link_is_immutable (hop->link);
}

static McTrySupport
find_try_support (const McPipelineHop *hop)
{
  McPort (*port) (const McPipelineHop *, guint32) =
      hop->sink ? mc_hop_sink : mc_hop_source;
  McBusFormat format, kept;
  gint result;

  if (mc_subdev_get_format (port (hop, MC_TRY), &format) || !format.code) {
    result = mc_subdev_get_format (port (hop, MC_ACTIVE), &format);
    if (result == ENOTTY || (result == EINVAL && !hop->routing))
      return MC_TRY_NO_FORMATS;
  }

  if (hop->sink)
    format.size = mc_size_equal (format.size, LARGER) ? SMALLER : LARGER;
  else
    format.size = ABSURD;
  if ((result = mc_subdev_try_format (port (hop, MC_TRY), &format)))
    return result == EBUSY ? MC_TRY_BUSY : MC_TRY_IGNORED;

  /* A camera that takes any size, as adv748x does, has not looked at it. */
  if (mc_size_equal (format.size, ABSURD))
    return MC_TRY_IGNORED;

  /* A source pad cannot follow a TRY format that was not kept. */
  if (hop->sink &&
      (mc_subdev_get_format (port (hop, MC_TRY), &kept) ||
          !mc_size_equal (kept.size, format.size)))
    return MC_TRY_IGNORED;
  return MC_TRY_ANSWERED;
}

/* microchip-isc answers a source pad's S_FMT from its ACTIVE state. Of two
 * sizes on the sink pad, at least one differs from that. */
static gboolean
misreports_source (const McPipelineHop *hop)
{
  const McSize sizes[] = { LARGER, SMALLER };
  McPort source = mc_hop_source (hop, MC_TRY);
  McBusFormat input, answer, held;

  if (mc_subdev_get_format (mc_hop_sink (hop, MC_TRY), &input))
    return FALSE;

  for (guint i = 0; i < G_N_ELEMENTS (sizes); i++) {
    input.size = sizes[i];
    answer = input;
    if (!mc_subdev_try_format (mc_hop_sink (hop, MC_TRY), &input) &&
        !mc_subdev_try_format (source, &answer) &&
        !mc_subdev_get_format (source, &held) &&
        mc_size_equal (held.size, input.size) &&
        !mc_size_equal (answer.size, held.size))
      return TRUE;
  }
  return FALSE;
}

static void
log_hop (const McPipelineHop *hop)
{
  static const gchar *const conclusions[] = { [MC_TRY_ANSWERED] = "answers TRY",
    [MC_TRY_IGNORED] = "ignores TRY, so its lists are trusted",
    [MC_TRY_BUSY] = "is too busy for TRY, so its lists are trusted",
    [MC_TRY_NO_FORMATS] = "has no formats, so video is taken to pass" };

  MC_LOG (PROBE, DEBUG, "\"%s\":%u/%u %s%s%s", hop->entity->name,
      hop->source->index, hop->source_stream, conclusions[hop->try_support],
      hop->reroutes ? "; it needs other routing" : "",
      hop->misreports_source ? "; it must be read back" : "");
}

gboolean
mc_hop_examine (McPipelineHop *hop)
{
  if (hop->sink && !hop->routing && !passes_unseen (hop))
    return FALSE;

  hop->try_support = find_try_support (hop);
  hop->misreports_source = hop->sink && hop->try_support == MC_TRY_ANSWERED &&
      misreports_source (hop);
  log_hop (hop);
  return TRUE;
}
