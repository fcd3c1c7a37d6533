/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds how an entity answers TRY, and whether it passes video our way. */
#include "hop.h"

#include "base/log.h"
#include "format/formats.h"

static const McSize LARGER = { 640, 480 }, SMALLER = { 320, 240 },
                    LARGEST = { 1920, 1080 };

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

guint
mc_hop_sink_slot (const McPipelineHop *hop)
{
  return hop->sink_stream + hop->sink_channel;
}

guint
mc_hop_source_slot (const McPipelineHop *hop)
{
  return hop->source_stream + hop->source_channel;
}

gint
mc_hop_try_source (const McPipelineHop *hop, McBusFormat *format)
{
  McPort source = mc_hop_source (hop, MC_TRY);
  gint result = mc_subdev_try_format (source, format);

  return hop->is_read_back ? mc_subdev_get_format (source, format) : result;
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

  for (gint linked = TRUE; linked >= FALSE; linked--) {
    MC_FOREACH (McPad, sink, source->entity->pads) {
      if (sink != first && mc_pad_is_sink (sink) &&
          (mc_pad_enabled_link (sink) != NULL) == linked &&
          is_followed (node, sink, source))
        return sink;
    }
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
  if (mc_pad_enabled_link (leader))
    return !mc_link_is_immutable (mc_pad_enabled_link (leader)) &&
        !mc_link_is_immutable (hop->link);

  /* Raspberry Pi OS's rp1-cfe passes pad N to pad N+4, linked or not. */
  return !mc_link_is_enabled (hop->link);
}

/* rp1-cfe's front end will not start without buffers on its configuration node,
 * and makes only raw frames, which the receiver gives too. An ISP's parameter
 * link is fixed, or it makes colour, and then it has defaults. */
static const McEntity *
find_needed_configuration (McBoard *board, const McPipelineHop *hop)
{
  MC_FOREACH (McPad, pad, hop->entity->pads) {
    MC_FOREACH (McLink, link, pad->links) {
      const McEntity *sender = link->source->entity;
      const McNode *node =
          sender->kind == MC_ENTITY_VIDEO && !mc_link_is_immutable (link)
          ? mc_board_node (board, sender)
          : NULL;
      g_autoptr (GArray) codes = NULL;
      McBusFormat format;

      if (!node || !(node->device_caps & V4L2_CAP_META_OUTPUT) ||
          mc_subdev_get_format (mc_hop_source (hop, MC_ACTIVE), &format))
        continue;

      codes = mc_subdev_list_codes (mc_hop_source (hop, MC_ACTIVE));
      mc_array_add_unique (codes, &(McBusCode){ format.code, 0 });
      MC_FOREACH_VALUE (McBusCode, entry, codes) {
        if (mc_code_family (entry->code) <= MC_FAMILY_RGB)
          return NULL;
      }
      return sender;
    }
  }
  return NULL;
}

static void
open_selections (const McPipelineHop *hop, McSize size)
{
  McRect crop = mc_size_to_rect (size), compose = crop, output = crop;

  mc_subdev_try_selection (mc_hop_sink (hop, MC_TRY), V4L2_SEL_TGT_CROP, &crop);
  mc_subdev_try_selection (
      mc_hop_sink (hop, MC_TRY), V4L2_SEL_TGT_COMPOSE, &compose);
  mc_subdev_try_selection (
      mc_hop_source (hop, MC_TRY), V4L2_SEL_TGT_CROP, &output);
}

/* What the source pad gives for an input that the sink pad has taken, or 0x0.
 * microchip-csi2dc refuses the write, and microchip-isc answers it from its
 * ACTIVE state, but both hold the right format. */
static McSize
ask_output (McPipelineHop *hop, McBusFormat input, McSize asked)
{
  McBusFormat answer = input, held;

  answer.size = asked;
  if (mc_hop_try_source (hop, &answer))
    answer.size = (McSize){ 0 };
  if (hop->is_read_back || mc_size_equal (answer.size, input.size) ||
      mc_subdev_get_format (mc_hop_source (hop, MC_TRY), &held) ||
      !mc_size_equal (held.size, input.size))
    return answer.size;

  hop->is_read_back = TRUE;
  return held.size;
}

/* Whether the TRY formats of both pads move with what they are asked. Those of
 * imx6-mipi-csi2 and of Rockchip's D-PHY repeat the ACTIVE state, and one of
 * sun4i-csi's stays empty. A sink pad with a fixed code has but one size. */
static gboolean
follows_try (McPipelineHop *hop, McBusFormat format, gboolean opens_selections)
{
  const McSize sizes[] = { LARGER, SMALLER, LARGEST };
  McSize first_input = { 0 }, first_output = { 0 };

  for (guint i = 0; i < G_N_ELEMENTS (sizes); i++) {
    McSize output;

    format.size = sizes[i];
    if (mc_subdev_try_format (mc_hop_sink (hop, MC_TRY), &format))
      continue;
    if (opens_selections)
      open_selections (hop, sizes[i]);
    output = ask_output (hop, format, sizes[i]);
    if (!mc_size_is_sane (output))
      continue;

    if (!first_output.width) {
      first_input = format.size;
      first_output = output;
    } else if (!mc_size_equal (output, first_output) &&
        (!mc_size_equal (format.size, first_input) ||
            format.code == MEDIA_BUS_FMT_FIXED)) {
      return TRUE;
    }
  }
  return FALSE;
}

static McTrySupport
find_try_support (McPipelineHop *hop)
{
  McPort sink = mc_hop_sink (hop, MC_TRY);
  McBusFormat format, kept, output;
  McSize asked;
  gint result;

  if (mc_subdev_get_format (sink, &format) || !format.code) {
    result = mc_subdev_get_format (mc_hop_sink (hop, MC_ACTIVE), &format);
    if (result == ENOTTY || (result == EINVAL && !hop->routing))
      return MC_TRY_NO_FORMATS;
  }

  if (hop->node->tries_active)
    return MC_TRY_ANSWERED;

  asked = format.size = mc_size_equal (format.size, LARGER) ? SMALLER : LARGER;
  if ((result = mc_subdev_try_format (sink, &format)))
    return result == EBUSY ? MC_TRY_BUSY : MC_TRY_IGNORED;

  if (mc_subdev_get_format (sink, &kept) ||
      !mc_size_equal (kept.size, format.size)) {
    /* ccs does not keep the sink pad's format, but its source pad follows. */
    if (!kept.size.width ||
        mc_subdev_get_format (mc_hop_source (hop, MC_TRY), &output) ||
        !mc_size_equal (output.size, asked))
      return MC_TRY_IGNORED;
    hop->stuck_sink = kept.size;
  }
  return follows_try (hop, format, FALSE) || follows_try (hop, format, TRUE)
      ? MC_TRY_ANSWERED
      : MC_TRY_IGNORED;
}

static void
log_hop (const McPipelineHop *hop)
{
  static const gchar *const conclusions[] = { [MC_TRY_ANSWERED] = "answers TRY",
    [MC_TRY_IGNORED] = "tells nothing by TRY, so video is taken to pass",
    [MC_TRY_BUSY] = "is too busy for TRY, so its lists are trusted",
    [MC_TRY_NO_FORMATS] = "has no formats, so video is taken to pass" };

  MC_LOG (PROBE, DEBUG, "\"%s\":%u/%u %s%s%s", hop->entity->name,
      hop->source->index, hop->source_stream, conclusions[hop->try_support],
      hop->reroutes ? "; it needs other routing" : "",
      hop->is_read_back ? "; it must be read back" : "");
}

gboolean
mc_hop_examine (McBoard *board, McPipelineHop *hop, GError **error)
{
  const McEntity *configuration =
      hop->sink ? find_needed_configuration (board, hop) : NULL;

  if (configuration)
    return mc_fail (error, MC_ERROR_SETTINGS,
        "\"%s\" starts only if a program feeds its configuration node, \"%s\". "
        "Capture the raw frames before it",
        hop->entity->name, configuration->name);
  if (hop->sink && !hop->routing && !passes_unseen (hop))
    return FALSE;

  hop->try_support = hop->sink
      ? find_try_support (hop)
      : mc_try_state_examine (board, hop->entity, mc_hop_source (hop, MC_TRY));

  log_hop (hop);
  return TRUE;
}
