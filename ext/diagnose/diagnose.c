/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Compares the ends of links, and checks each camera's route. */
#include "diagnose.h"

#include <string.h>

#include "probe/capture.h"
#include "graph/notation.h"
#include "graph/route.h"
#include "base/log.h"

static void
finding_free (gpointer data)
{
  McFinding *finding = data;

  g_free (finding->message);
  g_free (finding->cure);
  g_free (finding);
}

/* Takes message and cure. */
static McFinding *
add_finding (GPtrArray *findings, const gchar *kind, const McEntity *entity,
    gchar *message, gchar *cure)
{
  McFinding *finding = g_new (McFinding, 1);

  *finding = (McFinding){ kind, FALSE, message, cure, entity, NULL, 0 };
  MC_LOG (DIAGNOSE, DEBUG, "%s: %s", kind, message);
  g_ptr_array_add (findings, finding);
  return finding;
}

static gchar *
name_pad (const McPad *pad, guint stream)
{
  return mc_describe_subject (&(McStep){
      MC_STEP_FORMAT, pad->entity, pad->index, stream, .format = { 0 } });
}

/* Takes cure. */
static McFinding *
add_link_finding (GPtrArray *findings, const gchar *kind, const McLink *link,
    guint stream, const gchar *attributes, const gchar *sent,
    const gchar *taken, gchar *cure)
{
  g_autofree gchar *source = name_pad (link->source, stream),
                   *sink = name_pad (link->sink, stream);
  McFinding *finding = add_finding (findings, kind, link->sink->entity,
      g_strdup_printf ("%s sends %s, but %s is set to %s (they differ in %s)",
          source, sent, sink, taken, attributes),
      cure);

  finding->link = link;
  finding->stream = stream;
  return finding;
}

static gboolean
words_differ (const gchar *a, const gchar *b)
{
  return *a && *b && !g_str_equal (a, b);
}

static void
note_difference (GString *attributes, gboolean differs, const gchar *name)
{
  if (differs)
    g_string_append_printf (
        attributes, "%s%s", attributes->len ? " and " : "", name);
}

static gchar *
describe_with_field (const McPadState *pad, gboolean with_field)
{
  g_autofree gchar *format = mc_pad_state_describe (pad);

  return with_field ? g_strdup_printf ("%s field:%s", format, pad->field)
                    : g_steal_pointer (&format);
}

static gchar *
advise_on_pads (
    const McLink *link, const McPadState *source, const McPadState *sink)
{
  if (!mc_size_equal (source->size, sink->size))
    return g_strdup_printf ("Set both to one format, from the camera onward. A "
                            "crop left on \"%s\" can hold its size back",
        link->source->entity->name);
  if (words_differ (source->code, sink->code))
    return g_strdup_printf (
        "Set both to one code, from the camera onward. If \"%s\" will not take "
        "%s, choose another at the camera",
        link->sink->entity->name, source->code);
  return g_strdup_printf ("Set \"%s\":%u to field:%s", link->sink->entity->name,
      link->sink->index, source->field);
}

static gboolean
is_never_set (const McEntityState *entity)
{
  MC_FOREACH_VALUE (McPadState, pad, entity->pads) {
    if (pad->size.width || pad->size.height)
      return FALSE;
  }
  return TRUE;
}

static void
compare_pads (GPtrArray *findings, const McState *state, const McLink *link,
    const McPadState *source, const McPadState *sink)
{
  /* The kernel lets a progressive sink pad take any field order. */
  gboolean fields_differ = words_differ (source->field, sink->field) &&
      !g_str_equal (sink->field, "none");
  g_autofree gchar *sent = describe_with_field (source, fields_differ),
                   *taken = describe_with_field (sink, fields_differ);
  g_autoptr (GString) attributes = g_string_new (NULL);

  note_difference (attributes, words_differ (source->code, sink->code), "code");
  note_difference (
      attributes, !mc_size_equal (source->size, sink->size), "size");
  note_difference (attributes, fields_differ, "field");
  /* atomisp fills its pads in when the video node's format is set. */
  if (attributes->len &&
      is_never_set (mc_state_entity (state, link->sink->entity)))
    add_link_finding (findings, "unset-pad", link, source->stream,
        attributes->str, sent, taken,
        g_strdup ("Some drivers set these pads along with the video node. If "
                  "this one does not, set them from the camera onward"))
        ->is_note = TRUE;
  else if (attributes->len)
    add_link_finding (findings, "link-mismatch", link, source->stream,
        attributes->str, sent, taken, advise_on_pads (link, source, sink));

  for (guint i = 0; i < MC_N_COLOR_WORDS; i++) {
    if (words_differ (source->color[i], sink->color[i]))
      add_link_finding (findings, "colorimetry", link, source->stream,
          mc_color_keys[i], source->color[i], sink->color[i],
          g_strdup ("Most drivers do not mind"))
          ->is_note = TRUE;
  }
}

static gboolean
node_stores (
    McNode *node, const gchar *code_name, McArrival arrival, guint32 fourcc)
{
  guint32 code = mc_code_from_name (code_name);
  g_autoptr (GArray) node_formats = code && mc_format_from_fourcc (fourcc)
      ? mc_capture_list_formats (node, code, arrival)
      : NULL;

  for (guint i = 0; node_formats && i < node_formats->len; i++) {
    if (g_array_index (node_formats, McNodeFormat, i).format->fourcc == fourcc)
      return TRUE;
  }
  return !node_formats;
}

static void
compare_capture (GPtrArray *findings, const McState *state, const McLink *link,
    const McPadState *source)
{
  const McPixFormat *pix = &mc_state_entity (state, link->sink->entity)->pix;
  McNode *node = mc_board_node (state->board, link->sink->entity);
  const gchar *field =
      mc_field_name (pix->field) ? mc_field_name (pix->field) : "";
  gboolean has_fields = g_str_equal (source->field, "alternate"),
           weaves = (has_fields || g_str_has_prefix (source->field, "seq")) &&
      g_str_has_prefix (field, "interlaced");
  McSize expected = { source->size.width,
    source->size.height * (weaves && has_fields ? 2 : 1) };
  g_autofree gchar *sent = describe_with_field (source, *source->field),
                   *taken = mc_describe_value (
                       &(McStep){ MC_STEP_NODE_FORMAT, .pix = *pix });
  g_autoptr (GString) attributes = g_string_new (NULL);

  note_difference (attributes,
      !node_stores (node, source->code,
          link->source->entity->function == MEDIA_ENT_F_PROC_VIDEO_ISP
              ? MC_ARRIVES_INSIDE_ISP
              : MC_ARRIVES_ON_BUS,
          pix->fourcc),
      "format");
  note_difference (attributes,
      !mc_size_equal (expected, pix->size) && !mc_capture_stages (node),
      "size");
  note_difference (
      attributes, !weaves && words_differ (source->field, field), "field");
  if (attributes->len)
    add_link_finding (findings, "capture-mismatch", link, source->stream,
        attributes->str, sent, taken,
        g_strdup_printf ("Set the %s of \"%s\" to what it is sent, with "
                         "v4l2-ctl --set-fmt-video",
            attributes->str, link->sink->entity->name));
}

static void
check_link (GPtrArray *findings, const McState *state, const McLink *link)
{
  const McEntityState *sender = mc_state_entity (state, link->source->entity),
                      *receiver = mc_state_entity (state, link->sink->entity);

  MC_FOREACH_VALUE (McPadState, source, sender->pads) {
    const McPadState *sink;

    if (source->pad != link->source->index)
      continue;
    if ((sink = mc_state_pad (state, link->sink, source->stream)))
      compare_pads (findings, state, link, source, sink);
    else if (receiver->has_pix && source->stream == 0 &&
        mc_state_carries_video (state, link))
      compare_capture (findings, state, link, source);
  }

  MC_FOREACH_VALUE (McPadState, sink, receiver->pads) {
    if (sink->pad == link->sink->index && receiver->routing &&
        (sender->routing || sink->stream) &&
        !mc_state_pad (state, link->source, sink->stream)) {
      g_autofree gchar *subject = name_pad (link->sink, sink->stream);

      add_finding (findings, "dangling-stream", link->sink->entity,
          g_strdup_printf ("%s is routed, but \"%s\" sends no such stream",
              subject, link->source->entity->name),
          g_strdup (
              "Remove that route, or add the stream upstream (media-ctl -R)"));
    }
  }
}

typedef struct
{
  const McState *state;
  gboolean only_enabled;
} RouteRules;

static gboolean
allows (const McLink *in, const McLink *out, gpointer data)
{
  const RouteRules *rules = data;
  const GArray *routing =
      mc_state_entity (rules->state, out->source->entity)->routing;

  const McNode *node = out->sink->entity->kind == MC_ENTITY_VIDEO
      ? mc_board_node (rules->state->board, out->sink->entity)
      : NULL;

  /* A live node says what it captures. For a dump, the formats must do. */
  if (node ? !node->buffer_type : !mc_state_carries_video (rules->state, out))
    return FALSE;
  if (!rules->only_enabled)
    return TRUE;
  if (!mc_link_is_enabled (out) || !in || !routing)
    return mc_link_is_enabled (out);

  MC_FOREACH_VALUE (McInnerRoute, route, routing) {
    if (route->sink_pad == in->sink->index &&
        route->source_pad == out->source->index)
      return TRUE;
  }
  return FALSE;
}

GPtrArray *
mc_state_routes (const McState *state, const McCamera *camera,
    gboolean only_enabled, guint limit, gboolean *complete)
{
  return mc_routes_find (state->board->graph, camera->entity,
      &(McRouteFilter){
          .allows = allows, .data = &(RouteRules){ state, only_enabled } },
      limit, complete);
}

gboolean
mc_state_leaves_dump (
    const McState *state, const McCamera *camera, gboolean only_enabled)
{
  g_autoptr (GPtrArray) reached = g_ptr_array_new ();
  g_autoptr (GHashTable) seen = g_hash_table_new (NULL, NULL);

  g_ptr_array_add (reached, camera->entity);
  for (guint i = 0; i < reached->len; i++) {
    const McEntity *entity = reached->pdata[i];

    if (mc_state_entity (state, entity)->cut >=
        (only_enabled ? MC_CUT_ENABLED : MC_CUT_DISABLED))
      return TRUE;
    MC_FOREACH (McPad, pad, entity->pads) {
      MC_FOREACH (McLink, link, pad->links) {
        if (link->source == pad &&
            (!only_enabled || mc_link_is_enabled (link)) &&
            g_hash_table_add (seen, link->sink->entity))
          g_ptr_array_add (reached, link->sink->entity);
      }
    }
  }
  return FALSE;
}

static void
check_nodes (GPtrArray *findings, const McState *state, const McCamera *camera,
    const McRoute *route)
{
  /* A camera that its video node drives needs no other. */
  gboolean has_subdev_nodes = FALSE;

  MC_FOREACH (McEntity, entity, state->board->graph->entities)
    has_subdev_nodes |= entity->kind == MC_ENTITY_SUBDEV && entity->number;
  for (guint i = 0; i < (route ? route->n_hops : 1); i++) {
    const McEntity *entity = route ? route->hops[i].entity : camera->entity;
    gboolean is_needed = entity->number || entity->kind == MC_ENTITY_VIDEO ||
        (i == 0 && (has_subdev_nodes || !route));

    if (is_needed && !mc_state_entity (state, entity)->node) {
      add_finding (findings, "missing-node", entity,
          g_strdup_printf ("\"%s\" has no device node", entity->name),
          entity->number && state->board->media
              ? mc_node_advise_container ()
              : g_strdup (
                    "Subdev nodes appear only once every driver of the graph "
                    "has "
                    "probed; see dmesg. In a container, pass the nodes in"));
    }
  }
}

/* Returns whether the camera has an enabled route. */
static gboolean
check_camera (GPtrArray *findings, const McState *state, const McCamera *camera)
{
  g_autoptr (GPtrArray) enabled =
                            mc_state_routes (state, camera, TRUE, 1, NULL),
                        possible =
                            mc_state_routes (state, camera, FALSE, 1, NULL);
  McInputState input = mc_state_entity (state, camera->entity)->input;
  const GPtrArray *routes = enabled->len ? enabled : possible;
  const gchar *name = camera->entity->name;

  if (enabled->len == 0 && mc_state_leaves_dump (state, camera, TRUE)) {
    add_finding (findings, "cut-short", camera->entity,
        g_strdup_printf (
            "The route of \"%s\" goes on in the part that the dump leaves out",
            name),
        g_strdup ("Paste the whole output of media-ctl -p"))
        ->is_note = TRUE;
  } else if (possible->len == 0 &&
      !mc_state_leaves_dump (state, camera, FALSE)) {
    add_finding (findings, "no-links", camera->entity,
        g_strdup_printf (
            "\"%s\" has no links that lead to a capture node", name),
        g_strdup (
            "Links appear only once every driver of the graph, a lens's too, "
            "has probed; see dmesg and /sys/kernel/debug/v4l2-async"));
  } else if (enabled->len == 0) {
    add_finding (findings, "no-enabled-route", camera->entity,
        g_strdup_printf ("\"%s\" has no enabled route to a capture node", name),
        g_strdup ("Enable its links: the plan command prints them"));
  }
  check_nodes (findings, state, camera, routes->len ? routes->pdata[0] : NULL);

  if (input == MC_INPUT_NO_SIGNAL) {
    add_finding (findings, "no-signal", camera->entity,
        g_strdup_printf ("\"%s\" has no signal", name),
        g_strdup (
            "Connect a source. An HDMI source needs an EDID in the receiver"));
  } else if (input == MC_INPUT_UNSUPPORTED) {
    add_finding (findings, "unsupported-timings", camera->entity,
        g_strdup_printf (
            "\"%s\" has a signal, but cannot take its timings", name),
        g_strdup ("Set the source to a progressive mode that the receiver "
                  "takes, or load an EDID that lists only those"));
  } else if (input == MC_INPUT_OTHER_TIMINGS) {
    add_finding (findings, "timings-mismatch", camera->entity,
        g_strdup_printf (
            "\"%s\" is set to other timings than its signal has", name),
        g_strdup ("Lock them with v4l2-ctl --set-dv-bt-timings query, or "
                  "--set-standard, on its node"));
  }
  return enabled->len > 0 || mc_state_leaves_dump (state, camera, TRUE);
}

/* Whether video goes from memory to a capture node. */
static gboolean
is_fed_from_memory (const McState *state)
{
  MC_FOREACH (McLink, link, state->board->graph->links) {
    const McPadState *input = mc_state_pad (state, link->sink, 0);
    g_autoptr (GPtrArray) routes = NULL;

    if (link->source->entity->kind != MC_ENTITY_VIDEO ||
        !mc_link_is_enabled (link) || !input || !input->size.width ||
        !mc_pad_state_is_video (input))
      continue;
    routes = mc_state_routes (
        state, &(McCamera){ .entity = link->sink->entity }, TRUE, 1, NULL);
    if (routes->len)
      return TRUE;
  }
  return FALSE;
}

GPtrArray *
mc_diagnose (const McState *state, const GPtrArray *cameras)
{
  GPtrArray *findings = g_ptr_array_new_with_free_func (finding_free);
  gboolean any_enabled = is_fed_from_memory (state);

  MC_FOREACH (McLink, link, state->board->graph->links) {
    if (mc_link_is_enabled (link))
      check_link (findings, state, link);
  }
  MC_FOREACH (McCamera, camera, cameras)
    any_enabled |= check_camera (findings, state, camera);

  /* Of rival cameras, all but one must be switched off. */
  MC_FOREACH (McFinding, finding, findings)
    finding->is_note |=
        any_enabled && g_str_equal (finding->kind, "no-enabled-route");
  return findings;
}

gchar *
mc_diagnose_start (const McCamera *camera)
{
  g_autoptr (McState) state = mc_state_read (camera->board);
  g_autoptr (GPtrArray) starts = g_ptr_array_new (),
                        findings =
                            g_ptr_array_new_with_free_func (finding_free),
                        texts = g_ptr_array_new ();
  g_autofree guint *distances = NULL;

  g_ptr_array_add (starts, camera->entity);
  distances = mc_graph_distances (camera->board->graph, starts, FALSE);
  MC_FOREACH (McLink, link, camera->board->graph->links) {
    if (mc_link_is_enabled (link) &&
        distances[link->sink->entity->index] != G_MAXUINT)
      check_link (findings, state, link);
  }

  /* vimc, for one, does mind the colorimetry. */
  for (gint notes = FALSE; notes <= TRUE && texts->len == 0; notes++) {
    MC_FOREACH (McFinding, finding, findings) {
      if (finding->is_note == notes)
        g_ptr_array_add (texts, finding->message);
    }
  }
  g_ptr_array_add (texts, NULL);
  return texts->len > 1 ? g_strjoinv ("; ", (gchar **) texts->pdata) : NULL;
}
