/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decides the links and formats beside the plans. */
#include "branch.h"

#include "probe/capture.h"
#include "probe/outputs.h"
#include "kernel/lock.h"
#include "kernel/video.h"

#define MAX_BRANCH_PADS 512U

typedef struct
{
  const McPad *pad;
  gsize stream;
} Spot;

typedef struct
{
  McBoard *board;
  const GArray *routing;
  GArray *links, *formats;
  GHashTable *decided; /* McLink */
  GArray *visited; /* Spot */
  gboolean board_is_shared;
} Settling;

static gboolean agree_sink (
    Settling *settling, const McLink *link, guint stream, McBusFormat format);

static gboolean
is_first_visit (Settling *settling, const McPad *pad, guint stream)
{
  guint before = settling->visited->len;

  if (before < MAX_BRANCH_PADS)
    mc_array_add_unique (settling->visited, &(Spot){ pad, stream });
  return settling->visited->len > before;
}

static gboolean
is_held (const Settling *settling, const McPad *pad, guint stream)
{
  return settling->board_is_shared &&
      mc_lock_other_holds_pad (settling->board->media, pad, stream);
}

static void
decide (Settling *settling, McLink *link, gboolean enable, gboolean optional)
{
  if (g_hash_table_add (settling->decided, link) &&
      !mc_link_is_immutable (link))
    mc_steps_add (settling->links,
        (McStep){ MC_STEP_LINK, link->sink->entity, .optional = optional,
            .link = { link, enable } });
}

static void
add_lenient (McStep *step)
{
  step->optional = step->lazy = TRUE;
}

static GArray *
routing_of (const Settling *settling, const McEntity *entity, McNode *node)
{
  MC_FOREACH_VALUE (McStep, step, settling->routing) {
    if (step->entity == entity)
      return g_array_ref (step->routing);
  }
  return node ? mc_subdev_get_routing (node, MC_ACTIVE) : NULL;
}

static gboolean
stays_enabled (const Settling *settling, const McLink *link)
{
  MC_FOREACH_VALUE (McStep, step, settling->links) {
    if (step->link.link == link)
      return step->link.enable;
  }
  return mc_link_is_enabled (link);
}

static gboolean
follow_links (Settling *settling, const McPad *source, guint stream,
    const McBusFormat *format)
{
  gboolean agrees = TRUE;

  MC_FOREACH (McLink, link, source->links) {
    if (is_held (settling, link->sink, stream))
      continue;

    decide (settling, link, FALSE, TRUE);
    if (format && stays_enabled (settling, link))
      agrees &= agree_sink (settling, link, stream, *format);
  }
  return agrees;
}

static void
reset_selection (Settling *settling, McPort port, const McPad *pad,
    guint32 target, McSize *size)
{
  McRect rect = mc_size_to_rect (*size);

  if (mc_subdev_try_selection (port, target, &rect) ||
      !mc_size_is_sane (mc_rect_size (rect)))
    return;

  *size = mc_rect_size (rect);
  add_lenient (mc_steps_add_selection (
      settling->formats, pad, port.stream, target, rect));
}

static gboolean
agree_source (
    Settling *settling, const McPad *source, guint stream, McBusFormat format)
{
  McPort port = { mc_board_node (settling->board, source->entity),
    source->index, stream, MC_TRY };
  McBusFormat own;
  gboolean refuses_try;

  if (!is_first_visit (settling, source, stream) ||
      is_held (settling, source, stream))
    return TRUE;
  if (!port.node)
    return follow_links (settling, source, stream, &format);
  refuses_try = mc_subdev_get_format (port, &own) || !own.code;
  if ((refuses_try &&
          mc_subdev_get_format (
              (McPort){ port.node, port.pad, stream, MC_ACTIVE }, &own)) ||
      mc_code_family (own.code) == MC_FAMILY_DATA)
    return follow_links (settling, source, stream, NULL);

  /* Where TRY is refused, the format is taken to pass unchanged. */
  reset_selection (settling, port, source, V4L2_SEL_TGT_CROP, &format.size);
  format.code = refuses_try ? format.code : own.code;
  format.convert_color = FALSE;
  own = format;
  if (!mc_subdev_try_format (port, &own) && mc_size_is_sane (own.size))
    format = own;
  add_lenient (
      mc_steps_add_format (settling->formats, source, stream, &format));
  return follow_links (settling, source, stream, &format);
}

static gboolean
has_work (const Settling *settling, const McPad *source)
{
  MC_FOREACH (McLink, link, source->links) {
    if (link->source == source && stays_enabled (settling, link))
      return TRUE;
  }
  return FALSE;
}

/* Settles every source pad that the sink pad feeds. */
static gboolean
agree_outputs (
    Settling *settling, const McPad *sink, guint stream, McBusFormat format)
{
  McEntity *entity = sink->entity;
  McNode *node = mc_board_node (settling->board, entity);
  g_autoptr (GArray) routing = routing_of (settling, entity, node);
  gboolean agrees = TRUE;

  if (routing) {
    MC_FOREACH_VALUE (McInnerRoute, route, routing) {
      const McPad *source = mc_entity_pad (entity, route->source_pad);

      if (source && route->sink_pad == sink->index &&
          route->sink_stream == stream)
        agrees &= agree_source (settling, source, route->source_stream, format);
    }
    return agrees;
  }

  MC_FOREACH (McPad, source, entity->pads) {
    gboolean may_be_anothers = node &&
        mc_entity_count_pads (entity, mc_pad_is_sink) > 1 &&
        mc_entity_count_pads (entity, mc_pad_is_source) > 1;
    const McPad *leader;
    McBusFormat again = format;

    if (!has_work (settling, source))
      continue;

    leader = may_be_anothers ? mc_find_leading_sink (node, source, sink) : NULL;
    if (may_be_anothers)
      mc_subdev_try_format (
          (McPort){ node, sink->index, stream, MC_TRY }, &again);
    if (!leader || leader == sink)
      agrees &= agree_source (settling, source, 0, format);
  }
  return agrees;
}

/* What TRY has not confirmed is written all the same, as a script would. */
static gboolean
agree_node (Settling *settling, const McLink *link, const McBusFormat *format)
{
  McEntity *entity = link->sink->entity;
  McNode *node = mc_board_is_capture (settling->board, entity)
      ? mc_board_node (settling->board, entity)
      : NULL;
  g_autoptr (GArray) node_formats = node
      ? mc_capture_list_formats (node, format->code, MC_ARRIVES_ON_BUS)
      : NULL;
  McPixFormat pix = {
    .size = format->size, .field = format->field, .color = format->color
  };
  const McFormat *plain = NULL;

  if (!node_formats)
    return TRUE;
  MC_FOREACH_VALUE (McNodeFormat, stored, node_formats) {
    McPixFormat answer = pix;

    if (stored->is_reordered)
      continue;
    plain = plain ? plain : stored->format;
    answer.fourcc = stored->format->fourcc;
    if (mc_capture_try (node, &answer)) {
      add_lenient (mc_steps_add (settling->formats,
          (McStep){ MC_STEP_NODE_FORMAT, entity, .follows = link,
              .expected_code = format->code, .pix = answer }));
      return TRUE;
    }
  }

  plain = plain ? plain : mc_format_from_code (format->code);
  if (plain) {
    pix.fourcc = plain->fourcc;
    add_lenient (mc_steps_add (settling->formats,
        (McStep){ MC_STEP_NODE_FORMAT, entity, .follows = link,
            .expected_code = format->code, .pix = pix }));
  }
  return FALSE;
}

static gboolean
agree_sink (
    Settling *settling, const McLink *link, guint stream, McBusFormat format)
{
  const McPad *sink = link->sink;
  McPort port = { mc_board_node (settling->board, sink->entity), sink->index,
    stream, MC_TRY };
  McBusFormat answer;
  gboolean agrees;

  if (!is_first_visit (settling, sink, stream))
    return TRUE;
  if (sink->entity->kind != MC_ENTITY_SUBDEV)
    return agree_node (settling, link, &format);

  format.convert_color = FALSE;
  answer = format;
  agrees = !port.node || mc_subdev_try_format (port, &answer) ||
      mc_sink_accepts (&format, &answer);
  if (!agrees)
    answer = format;
  if (port.node) {
    McStep *step =
        mc_steps_add_format (settling->formats, sink, stream, &answer);

    add_lenient (step);
    step->follows = link;
    reset_selection (settling, port, sink, V4L2_SEL_TGT_CROP, &answer.size);
    reset_selection (settling, port, sink, V4L2_SEL_TGT_COMPOSE, &answer.size);
  }
  return agree_outputs (settling, sink, stream, answer) && agrees;
}

/* A spare branch has the functions of the pipeline's own tail, has a subdev of
 * its own, and can be fed by nothing else. Receivers that wait for every
 * enabled node before they start, such as rp1-cfe, fan out to bare nodes, and
 * so have none. */
static gboolean
find_spare (const McPipeline *pipeline, const McPipelineHop *fork, McLink *link,
    GPtrArray *links)
{
  for (const McPipelineHop *hop = fork + 1; link; hop++) {
    const McEntity *entity = link->sink->entity;

    if (entity->function != hop->entity->function ||
        link->sink->links->len != 1 ||
        entity->pads->len != hop->entity->pads->len)
      return FALSE;

    g_ptr_array_add (links, link);
    if (hop == mc_pipeline_end (pipeline))
      return links->len > 1;
    if (entity->pads->len != 2)
      return FALSE;

    link = mc_entity_pad (entity, 1 - link->sink->index)->links->len == 1
        ? mc_entity_pad (entity, 1 - link->sink->index)->links->pdata[0]
        : NULL;
  }
  return FALSE;
}

static void
offer_spare (Settling *settling, const McPipeline *pipeline,
    const McPipelineHop *hop, McLink *link, const McBusFormat *format)
{
  g_autoptr (GPtrArray) spare = g_ptr_array_new ();
  guint n_links = settling->links->len, n_formats = settling->formats->len,
        n_visited = settling->visited->len;

  if (g_hash_table_contains (settling->decided, link) ||
      !find_spare (pipeline, hop, link, spare))
    return;

  MC_FOREACH (McLink, part, spare)
    decide (settling, part, TRUE, TRUE);
  if (agree_sink (settling, link, hop->source_stream, *format))
    return;

  g_array_set_size (settling->links, n_links);
  g_array_set_size (settling->formats, n_formats);
  g_array_set_size (settling->visited, n_visited);
  MC_FOREACH (McLink, part, spare)
    g_hash_table_remove (settling->decided, part);
}

static void
switch_off_rivals (Settling *settling, const McPipelineHop *hop)
{
  g_autoptr (GPtrArray) rivals = mc_link_list_rivals (hop->link, !hop->routing);

  MC_FOREACH (McLink, link, rivals) {
    if (link->sink == hop->sink)
      decide (settling, link, FALSE, FALSE);
    else if (!is_held (settling, link->sink, 0))
      decide (settling, link, FALSE,
          mc_entity_count_pads (hop->entity, mc_pad_is_source) > 1);
  }
}

/* Other cameras' streams are validated where they share our link, and new
 * routing resets their formats. */
static void
agree_other_streams (Settling *settling, const McPipelineHop *hop)
{
  g_autoptr (GArray) routing = routing_of (settling, hop->entity, hop->node);

  MC_FOREACH_VALUE (McInnerRoute, route, routing) {
    const McPad *sink = mc_entity_pad (hop->entity, route->sink_pad);
    const McLink *link = sink ? mc_pad_enabled_link (sink) : NULL;
    McNode *sender =
        link ? mc_board_node (settling->board, link->source->entity) : NULL;
    McBusFormat format;

    if (sender && sender->is_subdev &&
        (hop->reroutes || route->source_pad == hop->source->index) &&
        !mc_subdev_get_format ((McPort){ sender, link->source->index,
                                   route->sink_stream, MC_ACTIVE },
            &format))
      agree_sink (settling, link, route->sink_stream, format);
  }
}

/* Raspberry Pi OS's rp1-cfe validates the link of the sensor's embedded data,
 * captured or not. */
static void
agree_other_inputs (Settling *settling, const McPipelineHop *hop)
{
  MC_FOREACH (McPad, pad, hop->entity->pads) {
    const McLink *link =
        mc_pad_is_sink (pad) ? mc_pad_enabled_link (pad) : NULL;
    McNode *sender = link && stays_enabled (settling, link) &&
            link->source->entity->kind == MC_ENTITY_SUBDEV
        ? mc_board_node (settling->board, link->source->entity)
        : NULL;
    McBusFormat format;
    McStep *step;

    if (!sender || is_held (settling, pad, 0) ||
        !is_first_visit (settling, pad, 0) ||
        mc_subdev_get_format (
            (McPort){ sender, link->source->index, 0, MC_ACTIVE }, &format) ||
        (!hop->multiplexes && mc_code_family (format.code) != MC_FAMILY_DATA))
      continue;

    add_lenient (
        step = mc_steps_add_format (settling->formats, pad, 0, &format));
    step->follows = link;
  }
}

static void
settle_hop (
    Settling *settling, const McPlan *plan, guint index, gboolean spares)
{
  const McPipelineHop *hop = &plan->pipeline->hops[index];

  if (hop->sink)
    switch_off_rivals (settling, hop);
  if (!hop->source)
    return;

  MC_FOREACH (McLink, link, hop->source->links) {
    if (spares)
      offer_spare (settling, plan->pipeline, hop, link, &plan->formats[index]);
    if (!is_held (settling, link->sink, hop->source_stream))
      decide (settling, link, FALSE, FALSE);
  }
  follow_links (
      settling, hop->source, hop->source_stream, &plan->formats[index]);

  if (hop->sink && mc_entity_count_pads (hop->entity, mc_pad_is_source) > 1) {
    McBusFormat input = plan->formats[index - 1];

    if (hop->node)
      mc_subdev_try_format (mc_hop_sink (hop, MC_TRY), &input);
    agree_outputs (settling, hop->sink, hop->sink_stream, input);
  }
  if (hop->sink && hop->routing)
    agree_other_streams (settling, hop);
  else if (hop->sink && hop->node)
    agree_other_inputs (settling, hop);
}

static gboolean
is_in_use_for_metadata (McBoard *board, const McEntity *entity)
{
  McNode *node =
      entity->kind == MC_ENTITY_VIDEO ? mc_board_node (board, entity) : NULL;

  return node && node->meta_type && mc_video_is_busy (node);
}

/* mali-c55 and rp1-cfe wait for every node that has an enabled link: those for
 * parameters too, and those behind an entity that the stream does not reach. */
static void
switch_off_idle_nodes (Settling *settling, const GPtrArray *plans)
{
  const McGraph *graph = settling->board->graph;
  g_autoptr (GPtrArray) cameras = g_ptr_array_new ();
  g_autofree guint *distances = NULL;

  MC_FOREACH (McPlan, plan, plans)
    g_ptr_array_add (cameras, plan->pipeline->hops->entity);
  distances = mc_graph_distances (graph, cameras, FALSE);

  MC_FOREACH (McLink, link, graph->links) {
    const McEntity *from = link->source->entity, *to = link->sink->entity;
    gboolean is_idle = to->kind == MC_ENTITY_VIDEO
        ? distances[from->index] != G_MAXUINT
        : from->kind == MC_ENTITY_VIDEO && distances[to->index] != G_MAXUINT;

    if (is_idle && mc_link_is_enabled (link) && !mc_link_is_immutable (link) &&
        !is_held (settling, link->sink, 0) &&
        !is_in_use_for_metadata (settling->board, from))
      decide (settling, link, FALSE, TRUE);
  }
}

static void
claim_pipeline (Settling *settling, const McPipeline *pipeline)
{
  for (const McPipelineHop *hop = pipeline->hops;
       hop < pipeline->hops + pipeline->n_hops; hop++) {
    if (hop->link) {
      decide (settling, hop->link, TRUE, FALSE);
      is_first_visit (settling, hop->sink, hop->sink_stream);
    }
    if (hop->source)
      is_first_visit (settling, hop->source, hop->source_stream);
  }
}

void
mc_branches_settle (const GPtrArray *plans, const GArray *routing,
    gboolean spares, GArray *links, GArray *formats)
{
  McBoard *board = ((const McPlan *) plans->pdata[0])->pipeline->board;
  g_autoptr (GHashTable) decided = g_hash_table_new (NULL, NULL);
  g_autoptr (GArray) visited = g_array_new (FALSE, FALSE, sizeof (Spot));
  Settling settling = { board, routing, links, formats, decided, visited,
    mc_lock_other_holds_any (board->media) };

  MC_FOREACH (McPlan, plan, plans)
    claim_pipeline (&settling, plan->pipeline);
  MC_FOREACH (McPlan, plan, plans) {
    mc_pipeline_enter (plan->pipeline);
    for (guint index = plan->pipeline->n_shared; index < plan->pipeline->n_hops;
         index++)
      settle_hop (&settling, plan, index, spares);
  }
  switch_off_idle_nodes (&settling, plans);
}
