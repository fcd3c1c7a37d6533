/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads a board's state. */
#include "state.h"

#include "format/formats.h"
#include "kernel/input.h"
#include "kernel/video.h"
#include "graph/notation.h"

#define MAX_DATA_ROWS 16U

const gchar *const mc_color_keys[MC_N_COLOR_WORDS] = { "colorspace", "xfer",
  "ycbcr", "quantization" };

static void
entity_state_free (gpointer data)
{
  McEntityState *entity = data;

  g_free (entity->node);
  g_array_unref (entity->pads);
  g_clear_pointer (&entity->routing, g_array_unref);
  g_free (entity);
}

McState *
mc_state_new (McBoard *board)
{
  McState *state = g_new (McState, 1);

  *state = (McState){ mc_board_ref (board),
    g_ptr_array_new_with_free_func (entity_state_free) };
  return state;
}

void
mc_state_free (McState *state)
{
  g_ptr_array_unref (state->entities);
  mc_board_unref (state->board);
  g_free (state);
}

McEntityState *
mc_state_entity (const McState *state, const McEntity *entity)
{
  while (state->entities->len <= entity->index) {
    McEntityState *blank = g_new0 (McEntityState, 1);

    blank->pads = g_array_new (FALSE, FALSE, sizeof (McPadState));
    g_ptr_array_add (state->entities, blank);
  }
  return state->entities->pdata[entity->index];
}

McPadState *
mc_state_pad (const McState *state, const McPad *pad, guint stream)
{
  const GArray *pads = mc_state_entity (state, pad->entity)->pads;

  MC_FOREACH_VALUE (McPadState, known, pads) {
    if (known->pad == pad->index && known->stream == stream)
      return known;
  }
  return NULL;
}

gchar *
mc_pad_state_describe (const McPadState *pad)
{
  return g_strdup_printf (
      "%s/%ux%u", pad->code, pad->size.width, pad->size.height);
}

static void
set_word (gchar *word, const gchar *text)
{
  g_strlcpy (word, text ? text : "", MC_WORD_SIZE);
}

static void
read_pad (McState *state, McNode *node, const McPad *pad, guint stream)
{

  McPadState known = { .stream = stream };
  McBusFormat format;

  if (!pad || mc_state_pad (state, pad, stream) ||
      mc_subdev_get_format (
          (McPort){ node, pad->index, stream, MC_ACTIVE }, &format))
    return;

  known.pad = pad->index;
  known.size = format.size;
  set_word (known.code, mc_code_label (format.code).text);
  set_word (known.field, mc_field_name (format.field));
  set_word (known.color[0], mc_colorspace_name (format.color.colorspace));
  set_word (known.color[1], mc_xfer_name (format.color.xfer_func));
  set_word (known.color[2], mc_ycbcr_name (format.color.ycbcr_enc));
  set_word (known.color[3], mc_quantization_name (format.color.quantization));
  g_array_append_val (mc_state_entity (state, pad->entity)->pads, known);
}

static McInputState
read_input (McNode *node)
{
  McSignal present = mc_input_get (node), coming = present;
  gint result = mc_input_detect (node, &coming);

  if (result)
    return result == ERANGE ? MC_INPUT_UNSUPPORTED : MC_INPUT_NO_SIGNAL;
  return mc_signal_suits (&present, &coming) ? MC_INPUT_FINE
                                             : MC_INPUT_OTHER_TIMINGS;
}

static void
read_entity (McState *state, McEntity *entity)
{
  McEntityState *known = mc_state_entity (state, entity);
  McNode *node = mc_board_node (state->board, entity);

  known->node = mc_board_node_path (state->board, entity);
  if (!node)
    return;
  if (!node->is_subdev) {
    known->has_pix =
        node->buffer_type && !mc_video_get_format (node, &known->pix);
    return;
  }

  known->input = read_input (node);
  if (!(known->routing = mc_subdev_get_routing (node, MC_ACTIVE))) {
    MC_FOREACH (McPad, pad, entity->pads)
      read_pad (state, node, pad, 0);
    return;
  }
  MC_FOREACH_VALUE (McInnerRoute, route, known->routing) {
    read_pad (state, node, mc_entity_pad (entity, route->sink_pad),
        route->sink_stream);
    read_pad (state, node, mc_entity_pad (entity, route->source_pad),
        route->source_stream);
  }
}

McState *
mc_state_read (McBoard *board)
{
  McState *state = mc_state_new (board);

  MC_FOREACH (McEntity, entity, board->graph->entities)
    read_entity (state, entity);
  return state;
}

/* media-ctl has no name for Raspberry Pi OS's code, which comes in a few long
 * rows. */
static gboolean
is_embedded_data (const McPadState *pad)
{
  return g_str_has_prefix (pad->code, "META") ||
      g_str_has_prefix (pad->code, "SENSOR_DATA") ||
      ((g_str_equal (pad->code, "unknown") ||
           g_str_has_prefix (pad->code, "0x")) &&
          pad->size.height && pad->size.height <= MAX_DATA_ROWS &&
          pad->size.width > pad->size.height);
}

gboolean
mc_pad_state_is_video (const McPadState *pad)
{
  guint32 code = mc_code_from_name (pad->code);

  if (g_str_has_prefix (pad->code, "0x"))
    code = (guint32) g_ascii_strtoull (pad->code, NULL, 16);
  if (code)
    return mc_code_family (code) != MC_FAMILY_DATA;
  return !is_embedded_data (pad) &&
      !(g_str_equal (pad->code, "unknown") && !pad->size.width);
}

/* Only formats are consulted, so that a dump and its device agree. */
gboolean
mc_state_carries_video (const McState *state, const McLink *link)
{
  const McEntityState *sender = mc_state_entity (state, link->source->entity);
  gboolean has_format = FALSE, sibling_has_video = FALSE;

  if (link->sink->entity->kind != MC_ENTITY_VIDEO) {
    const McPadState *first = mc_state_pad (state, link->source, 0);

    return sender->routing || !first || !is_embedded_data (first);
  }

  MC_FOREACH_VALUE (McPadState, pad, sender->pads) {
    if (pad->pad == link->source->index && mc_pad_state_is_video (pad))
      return TRUE;
    has_format |= pad->pad == link->source->index;
    sibling_has_video |= mc_pad_state_is_video (pad) &&
        mc_pad_is_source (mc_entity_pad (link->source->entity, pad->pad));
  }

  /* A pad that says nothing, where its siblings name pictures, is for metadata,
   * unless its link can be chosen and it may just be unrouted. */
  return !sibling_has_video || (!has_format && !mc_link_is_immutable (link));
}
