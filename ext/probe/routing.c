/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Draws the routing table that an entity needs. */
#include "routing.h"

#include "format/formats.h"
#include "kernel/lock.h"

/* Tables to try, from the most considerate to the least. */
typedef enum
{
  WITH_DEFAULTS,
  BESIDE_OTHERS,
  ALONE_ON_SOURCE,
  ALONE_ON_BOTH,
  N_ATTEMPTS
} Attempt;

static gboolean
has_source_stream (const GArray *table, guint pad, guint stream)
{
  MC_FOREACH_VALUE (McInnerRoute, route, table) {
    if (route->source_pad == pad && route->source_stream == stream)
      return TRUE;
  }
  return FALSE;
}

static gboolean
is_fed_like (const McInnerRoute *a, const McInnerRoute *b)
{
  return a->sink_pad == b->sink_pad && a->sink_stream == b->sink_stream;
}

static McInnerRoute
route_of (const McPipelineHop *hop)
{
  return (McInnerRoute){ hop->sink->index, hop->sink_stream, hop->source->index,
    hop->source_stream };
}

static gboolean
next_takes_streams (const McPipelineHop *hop)
{
  return hop[1].node && hop[1].node->has_streams;
}

static const McInnerRoute *
find_ours (const GArray *table, const McPipelineHop *hop)
{
  McInnerRoute ours = route_of (hop);

  if (!table)
    return NULL;

  MC_FOREACH_VALUE (McInnerRoute, route, table) {
    if (is_fed_like (route, &ours) && route->source_pad == ours.source_pad &&
        (route->source_stream == 0 || next_takes_streams (hop)))
      return route;
  }
  return NULL;
}

void
mc_routing_insert (GArray *table, const McPipelineHop *hop)
{
  McInnerRoute ours = route_of (hop);

  for (guint i = table->len; i-- > 0;) {
    const McInnerRoute *route = &g_array_index (table, McInnerRoute, i);

    if (route->source_pad == ours.source_pad &&
        (route->source_stream == ours.source_stream ||
            !next_takes_streams (hop)))
      g_array_remove_index (table, i);
  }
  g_array_append_val (table, ours);
}

static gboolean
is_kept (McBoard *board, const McPipelineHop *hop, const McInnerRoute *route,
    Attempt attempt)
{
  McInnerRoute ours = route_of (hop);
  const McPad *output = mc_entity_pad (hop->entity, route->source_pad);
  const McPipelineHop *before = hop - 1;

  if (attempt >= ALONE_ON_SOURCE && route->source_pad == ours.source_pad)
    return FALSE;
  if (route->sink_pad != ours.sink_pad)
    return TRUE;
  if (output &&
      mc_lock_other_holds_pad (board->media, output, route->source_stream))
    return TRUE;

  /* A stale copy of our stream would be validated with it, and a stream that
   * nothing sends fails validation. */
  return attempt != ALONE_ON_BOTH && !is_fed_like (route, &ours) &&
      (before->routing ? has_source_stream (before->routing,
                             before->source->index, route->sink_stream)
                       : route->sink_stream == 0);
}

/* Routing cannot change once anything streams, so other cameras get their
 * default routes back while that is still possible. */
static void
add_defaults (GArray *table, const GArray *defaults, const McPipelineHop *hop)
{
  MC_FOREACH_VALUE (McInnerRoute, spare, defaults) {
    gboolean is_free = spare->sink_pad != hop->sink->index;

    MC_FOREACH_VALUE (McInnerRoute, route, table)
      is_free &=
          !is_fed_like (route, spare) && route->source_pad != spare->source_pad;
    if (is_free)
      g_array_append_vals (table, spare, 1);
  }
}

static GArray *
draw_table (
    McBoard *board, McPipelineHop *hop, const GArray *active, Attempt attempt)
{
  const GArray *defaults = mc_board_default_routing (board, hop->entity);
  const McInnerRoute *known = find_ours (active, hop);
  GArray *table = g_array_new (FALSE, FALSE, sizeof (McInnerRoute));

  MC_FOREACH_VALUE (McInnerRoute, route, active) {
    if (is_kept (board, hop, route, attempt))
      g_array_append_vals (table, route, 1);
  }

  if (!known)
    known = find_ours (defaults, hop);
  hop->source_stream = known ? known->source_stream : 0;
  while (!find_ours (active, hop) && next_takes_streams (hop) &&
      has_source_stream (table, hop->source->index, hop->source_stream))
    hop->source_stream++;
  mc_routing_insert (table, hop);

  if (attempt == WITH_DEFAULTS && defaults && !mc_routing_equal (table, active))
    add_defaults (table, defaults, hop);
  return table;
}

/* A sensor's routes come from its internal pads: the image and its metadata. */
static void
choose_image_stream (McPipelineHop *hop)
{
  MC_FOREACH_VALUE (McInnerRoute, route, hop->routing) {
    McPort port = { hop->node, route->source_pad, route->source_stream,
      MC_ACTIVE };
    McBusFormat format;

    if (route->source_pad == hop->source->index &&
        !mc_subdev_get_format (port, &format) &&
        mc_code_family (format.code) != MC_FAMILY_DATA) {
      hop->source_stream = route->source_stream;
      return;
    }
  }
}

static void
count_changes (McBoard *board, McPipelineHop *hop, const GArray *active)
{
  McInnerRoute ours = route_of (hop);

  hop->is_detour =
      !find_ours (mc_board_default_routing (board, hop->entity), hop);
  MC_FOREACH_VALUE (McInnerRoute, route, active)
    hop->evictions += !is_fed_like (route, &ours) &&
        !mc_routing_contains (hop->routing, route);
}

gboolean
mc_routing_resolve (McBoard *board, McPipelineHop *hop, GArray *planned)
{
  g_autoptr (GArray) active = planned
      ? g_array_ref (planned)
      : mc_subdev_get_routing (hop->node, MC_ACTIVE);
  const McInnerRoute *fixed;

  if (!active)
    return hop->sink_stream == 0;
  if (!hop->sink) {
    hop->routing = g_array_ref (active);
    choose_image_stream (hop);
    return TRUE;
  }

  for (Attempt attempt = 0; attempt < N_ATTEMPTS && !hop->routing; attempt++) {
    g_autoptr (GArray) table = draw_table (board, hop, active, attempt);
    g_autoptr (GArray) answer = mc_subdev_try_routing (hop->node, table)
        ? NULL
        : mc_subdev_get_routing (hop->node, MC_TRY);

    if (answer && find_ours (answer, hop))
      hop->routing = g_steal_pointer (&answer);
  }

  fixed = find_ours (hop->routing ? hop->routing : active, hop);
  if (!fixed)
    return FALSE;

  hop->source_stream = fixed->source_stream;
  if (!hop->routing)
    hop->routing = g_array_ref (active);
  hop->reroutes = !mc_routing_equal (hop->routing, active);
  hop->is_unrouted = !find_ours (active, hop);
  count_changes (board, hop, active);
  return TRUE;
}
