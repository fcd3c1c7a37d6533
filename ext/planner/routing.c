/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "routing.h"

#include "formats.h"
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
route_of (const McLeg *leg)
{
  return (McInnerRoute){ leg->hop.sink->index, leg->sink_stream,
    leg->hop.source->index, leg->source_stream };
}

static gboolean
next_takes_streams (const McLeg *leg)
{
  return leg[1].node && leg[1].node->has_streams;
}

static const McInnerRoute *
find_ours (const GArray *table, const McLeg *leg)
{
  McInnerRoute ours = route_of (leg);

  if (!table)
    return NULL;

  MC_FOREACH_VALUE (McInnerRoute, route, table) {
    if (is_fed_like (route, &ours) && route->source_pad == ours.source_pad &&
        (route->source_stream == 0 || next_takes_streams (leg)))
      return route;
  }
  return NULL;
}

void
mc_routing_insert (GArray *table, const McLeg *leg)
{
  McInnerRoute ours = route_of (leg);

  for (guint i = table->len; i-- > 0;) {
    const McInnerRoute *route = &g_array_index (table, McInnerRoute, i);

    if (route->source_pad == ours.source_pad &&
        (route->source_stream == ours.source_stream ||
            !next_takes_streams (leg)))
      g_array_remove_index (table, i);
  }
  g_array_append_val (table, ours);
}

static gboolean
is_kept (const McPath *path, const McLeg *leg, const McInnerRoute *route,
    Attempt attempt)
{
  McInnerRoute ours = route_of (leg);
  const McPad *output = mc_entity_pad (leg->hop.entity, route->source_pad);
  const McLeg *before = leg - 1;

  if (attempt >= ALONE_ON_SOURCE && route->source_pad == ours.source_pad)
    return FALSE;
  if (route->sink_pad != ours.sink_pad)
    return TRUE;
  if (output &&
      mc_lock_other_holds_pad (
          path->board->media, output, route->source_stream))
    return TRUE;

  /* A stale copy of our stream would be validated with it, and a stream that
   * nothing sends fails validation. */
  return attempt != ALONE_ON_BOTH && !is_fed_like (route, &ours) &&
      (before->routing ? has_source_stream (before->routing,
                             before->hop.source->index, route->sink_stream)
                       : route->sink_stream == 0);
}

/* Routing cannot change once anything streams, so other cameras get their
 * default routes back while that is still possible. */
static void
add_defaults (GArray *table, const GArray *defaults, const McLeg *leg)
{
  MC_FOREACH_VALUE (McInnerRoute, spare, defaults) {
    gboolean is_free = spare->sink_pad != leg->hop.sink->index;

    MC_FOREACH_VALUE (McInnerRoute, route, table)
      is_free &=
          !is_fed_like (route, spare) && route->source_pad != spare->source_pad;
    if (is_free)
      g_array_append_vals (table, spare, 1);
  }
}

static GArray *
draw_table (
    const McPath *path, McLeg *leg, const GArray *active, Attempt attempt)
{
  const GArray *defaults =
      mc_board_default_routing (path->board, leg->hop.entity);
  const McInnerRoute *known = find_ours (active, leg);
  GArray *table = g_array_new (FALSE, FALSE, sizeof (McInnerRoute));

  MC_FOREACH_VALUE (McInnerRoute, route, active) {
    if (is_kept (path, leg, route, attempt))
      g_array_append_vals (table, route, 1);
  }

  if (!known)
    known = find_ours (defaults, leg);
  leg->source_stream = known ? known->source_stream : 0;
  while (!find_ours (active, leg) && next_takes_streams (leg) &&
      has_source_stream (table, leg->hop.source->index, leg->source_stream))
    leg->source_stream++;
  mc_routing_insert (table, leg);

  if (attempt == WITH_DEFAULTS && defaults && !mc_routing_equal (table, active))
    add_defaults (table, defaults, leg);
  return table;
}

/* A sensor's routes come from its internal pads: the image and its metadata. */
static void
choose_image_stream (McLeg *leg)
{
  MC_FOREACH_VALUE (McInnerRoute, route, leg->routing) {
    McPort port = { leg->node, route->source_pad, route->source_stream,
      MC_ACTIVE };
    McBusFormat format;

    if (route->source_pad == leg->hop.source->index &&
        !mc_subdev_get_format (port, &format) &&
        mc_code_family (format.code) != MC_FAMILY_DATA) {
      leg->source_stream = route->source_stream;
      return;
    }
  }
}

static void
count_changes (McPath *path, const McLeg *leg, const GArray *active)
{
  McInnerRoute ours = route_of (leg);

  path->detours +=
      find_ours (mc_board_default_routing (path->board, leg->hop.entity), leg)
      ? 0
      : 1;
  MC_FOREACH_VALUE (McInnerRoute, route, active)
    path->evictions += !is_fed_like (route, &ours) &&
        !mc_routing_contains (leg->routing, route);
}

gboolean
mc_routing_resolve (McPath *path, guint index)
{
  McLeg *leg = &path->legs[index];
  g_autoptr (GArray) active = mc_subdev_get_routing (leg->node, MC_ACTIVE);
  const McInnerRoute *fixed;

  if (!active)
    return leg->sink_stream == 0;
  if (!leg->hop.sink) {
    leg->routing = g_array_ref (active);
    choose_image_stream (leg);
    return TRUE;
  }

  for (Attempt attempt = 0; attempt < N_ATTEMPTS && !leg->routing; attempt++) {
    g_autoptr (GArray) table = draw_table (path, leg, active, attempt);
    g_autoptr (GArray) answer = mc_subdev_set_routing (leg->node, MC_TRY, table)
        ? NULL
        : mc_subdev_get_routing (leg->node, MC_TRY);

    if (answer && find_ours (answer, leg))
      leg->routing = g_steal_pointer (&answer);
  }

  fixed = find_ours (leg->routing ? leg->routing : active, leg);
  if (!fixed)
    return FALSE;

  leg->source_stream = fixed->source_stream;
  if (!leg->routing)
    leg->routing = g_array_ref (active);
  leg->reroutes = !mc_routing_equal (leg->routing, active);
  leg->is_unrouted = !find_ours (active, leg);
  count_changes (path, leg, active);
  return TRUE;
}
