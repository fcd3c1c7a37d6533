/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The graph command. */
#include "commands.h"
#include "diagnose/diagnose.h"

#define MAX_MARKED_ROUTES 64U
#define ROUTE_COLOR "#1a7f37"
#define FAULT_COLOR "#cf222e"

/* For a quoted Graphviz string, in which \ and & both begin escapes. */
static void
append_text (GString *label, const gchar *text)
{
  g_autofree gchar *printable = output_escape (text);

  if (label->len)
    g_string_append (label, "\\n");
  for (const gchar *at = printable; *at; at++) {
    if (*at == '"' || *at == '\\')
      g_string_append_c (label, '\\');
    if (*at == '&')
      g_string_append (label, "&amp;");
    else
      g_string_append_c (label, *at);
  }
}

/* The McEntity and McLink of each enabled route. */
static GHashTable *
find_routed (const Device *device)
{
  GHashTable *routed = g_hash_table_new (NULL, NULL);

  MC_FOREACH (McCamera, camera, device->cameras) {
    g_autoptr (GPtrArray) routes =
        mc_state_routes (device->state, camera, TRUE, MAX_MARKED_ROUTES, NULL);

    MC_FOREACH (McRoute, route, routes) {
      for (guint i = 0; i < route->n_hops; i++) {
        g_hash_table_add (routed, route->hops[i].entity);
        g_hash_table_add (routed, route->hops[i].link);
      }
    }
  }
  return routed;
}

/* McEntity or McLink -> the kind of its problem. */
static GHashTable *
find_faults (const Device *device)
{
  g_autoptr (GPtrArray) findings = mc_diagnose (device->state, device->cameras);
  GHashTable *faults = g_hash_table_new (NULL, NULL);

  MC_FOREACH (McFinding, finding, findings) {
    if (!finding->is_note)
      g_hash_table_insert (faults,
          finding->link ? (gpointer) finding->link : (gpointer) finding->entity,
          (gpointer) finding->kind);
  }
  return faults;
}

static void
append_formats (GString *label, const McState *state, const McLink *link)
{
  const GArray *pads = mc_state_entity (state, link->source->entity)->pads;

  MC_FOREACH_VALUE (McPadState, source, pads) {
    const McPadState *sink = source->pad == link->source->index
        ? mc_state_pad (state, link->sink, source->stream)
        : NULL;
    g_autofree gchar *sent = mc_pad_state_describe (source),
                     *taken = sink ? mc_pad_state_describe (sink) : NULL;

    if (source->pad != link->source->index)
      continue;

    append_text (label, sent);
    if (source->stream)
      g_string_append_printf (label, " (stream %u)", source->stream);
    if (taken && !g_str_equal (sent, taken) && mc_link_is_enabled (link)) {
      append_text (label, "into");
      append_text (label, taken);
    }
  }
}

static const gchar *
choose_marks (
    gconstpointer part, GHashTable *routed, GHashTable *faults, GString *label)
{
  const gchar *fault = g_hash_table_lookup (faults, part);

  if (!fault)
    return g_hash_table_contains (routed, part) ? ", color=\"" ROUTE_COLOR
                                                  "\", penwidth=2"
                                                : "";

  append_text (label, fault);
  return ", color=\"" FAULT_COLOR "\", fontcolor=\"" FAULT_COLOR
         "\", penwidth=3";
}

static void
print_device (const Device *device, guint number)
{
  const McGraph *graph = device->state->board->graph;
  g_autoptr (GHashTable) routed = find_routed (device),
                         faults = find_faults (device);
  g_autoptr (GString) label = g_string_new (NULL);

  append_text (label, device->title);
  output_line ("  subgraph cluster_%u {", number);
  output_line ("    label=\"%s\";", label->str);

  MC_FOREACH (McEntity, entity, graph->entities) {
    const gchar *node = mc_state_entity (device->state, entity)->node, *marks;

    append_text (g_string_truncate (label, 0), entity->name);
    if (node)
      append_text (label, node);
    marks = choose_marks (entity, routed, faults, label);
    output_line ("    n%u_%u [label=\"%s\"%s%s];", number, entity->index,
        label->str, entity->kind == MC_ENTITY_VIDEO ? ", style=filled" : "",
        marks);
  }

  MC_FOREACH (McLink, link, graph->links) {
    const gchar *marks;

    g_string_printf (
        label, "pad %u to %u", link->source->index, link->sink->index);
    append_formats (label, device->state, link);
    marks = choose_marks (link, routed, faults, label);
    output_line ("    n%u_%u -> n%u_%u [label=\"%s\"%s%s];", number,
        link->source->entity->index, number, link->sink->entity->index,
        label->str,
        mc_link_is_enabled (link)
            ? ""
            : ", style=dashed, color=gray60, fontcolor=gray50",
        marks);
  }
  output_line ("  }");
}

ExitStatus
command_graph (const Subject *subject)
{
  MC_FOREACH (gchar, obstacle, subject->obstacles)
    output_complaint ("%s", obstacle);

  output_line ("digraph media {");
  output_line ("  graph [fontname=Helvetica, color=gray80];");
  output_line ("  node [fontname=Helvetica, fontsize=11, shape=box, "
               "style=rounded, fillcolor=gray92];");
  output_line ("  edge [fontname=Helvetica, fontsize=9];");
  for (guint i = 0; i < subject->devices->len; i++)
    print_device (subject->devices->pdata[i], i);
  output_line ("}");
  return EXIT_FINE;
}
