/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes a graph in the notation of media-ctl. */
#include "topology.h"

#include "output.h"

static const gchar *
type_of (const McEntity *entity)
{
  if (entity->kind != MC_ENTITY_SUBDEV)
    return entity->kind == MC_ENTITY_VIDEO ? "Node subtype V4L"
                                           : "Node subtype Unknown";

  switch (entity->function) {
    case MEDIA_ENT_F_CAM_SENSOR:
      return "V4L2 subdev subtype Sensor";
    case MEDIA_ENT_F_FLASH:
      return "V4L2 subdev subtype Flash";
    case MEDIA_ENT_F_LENS:
      return "V4L2 subdev subtype Lens";
    case MEDIA_ENT_F_ATV_DECODER:
    case MEDIA_ENT_F_DV_DECODER:
      return "V4L2 subdev subtype Decoder";
    default:
      return "V4L2 subdev subtype Unknown";
  }
}

static void
append_format (GString *text, const McPadState *format)
{
  g_autofree gchar *image = mc_pad_state_describe (format);

  g_string_append_printf (text, "        [stream:%u fmt:%s%s%s", format->stream,
      image, *format->field ? " field:" : "", format->field);
  for (guint i = 0; i < MC_N_COLOR_WORDS; i++) {
    if (*format->color[i])
      g_string_append_printf (
          text, " %s:%s", mc_color_keys[i], format->color[i]);
  }
  g_string_append (text, "]\n");
}

static void
append_pad (GString *text, const McEntityState *known, const McPad *pad)
{
  output_append (text, "    pad%u: %s%s%s", pad->index,
      mc_pad_is_source (pad) ? "SOURCE" : "SINK",
      pad->flags & MEDIA_PAD_FL_MUST_CONNECT ? ",MUST_CONNECT" : "",
      pad->flags & MC_PAD_FL_INTERNAL ? ",INTERNAL" : "");
  MC_FOREACH_VALUE (McPadState, format, known->pads) {
    if (format->pad == pad->index)
      append_format (text, format);
  }
  if (known->input == MC_INPUT_NO_SIGNAL && mc_pad_is_source (pad))
    output_append (text, "        [dv.query:no-link]");

  MC_FOREACH (McLink, link, pad->links) {
    const McPad *other = link->source == pad ? link->sink : link->source;

    output_append (text, "        %s \"%s\":%u [%s%s%s]",
        link->source == pad ? "->" : "<-", other->entity->name, other->index,
        mc_link_is_enabled (link) ? "ENABLED" : "",
        mc_link_is_enabled (link) && mc_link_is_immutable (link) ? "," : "",
        mc_link_is_immutable (link) ? "IMMUTABLE" : "");
  }
}

static void
append_entity (
    GString *text, const McEntityState *known, const McEntity *entity)
{
  guint n_links = 0;

  MC_FOREACH (McPad, pad, entity->pads)
    n_links += pad->links->len;
  output_append (text, "- entity %u: %s (%u pad%s, %u link%s)", entity->id,
      entity->name, entity->pads->len, entity->pads->len == 1 ? "" : "s",
      n_links, n_links == 1 ? "" : "s");
  output_append (text, "    type %s flags %x", type_of (entity), entity->flags);
  if (known->node)
    output_append (text, "    device node name %s", known->node);

  if (known->routing) {
    output_append (text, "    routes:");
    MC_FOREACH_VALUE (McInnerRoute, route, known->routing)
      output_append (text, "        %u/%u -> %u/%u [ACTIVE]", route->sink_pad,
          route->sink_stream, route->source_pad, route->source_stream);
  }
  MC_FOREACH (McPad, pad, entity->pads)
    append_pad (text, known, pad);
  g_string_append_c (text, '\n');
}

void
topology_append (GString *text, const McState *state)
{
  const McGraph *graph = state->board->graph;

  g_string_append (
      text, "Media device information\n------------------------\n");
  output_append (text, "driver          %s", graph->driver);
  output_append (text, "model           %s", graph->model);
  output_append (text, "serial");
  output_append (text, "bus info        %s", graph->bus_info);
  g_string_append (text, "hw revision\n\nDevice topology\n");
  MC_FOREACH (McEntity, entity, graph->entities)
    append_entity (text, mc_state_entity (state, entity), entity);
}
