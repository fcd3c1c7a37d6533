/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Searches the graph for routes, by iterative deepening. */
#include "route.h"

#include <string.h>

#define FAR G_MAXUINT
#define MAX_SEARCH_STEPS 4000000U
#define SAMPLE_SHORTEST 32U
#define SAMPLE_DETOURS 32U

typedef struct
{
  const McRouteFilter *filter;
  guint *to_end;
  GPtrArray *to_via; /* distances, one array per entry of filter->via */
  guint8 *on_route;
  McHop hops[MC_MAX_HOPS];
  guint length, limit, steps;
  gboolean saw_longer;
  GPtrArray *routes;
} Search;

guint *
mc_graph_distances (
    const McGraph *graph, const GPtrArray *starts, gboolean backward)
{
  guint *distances = g_new (guint, graph->entities->len + 1);
  g_autoptr (GPtrArray) queue = g_ptr_array_new ();

  memset (distances, 0xff, (graph->entities->len + 1) * sizeof *distances);
  MC_FOREACH (McEntity, start, starts) {
    distances[start->index] = 0;
    g_ptr_array_add (queue, start);
  }

  for (guint head = 0; head < queue->len; head++) {
    const McEntity *entity = queue->pdata[head];

    /* Video passes through subdevs only. */
    if (distances[entity->index] > 0 && entity->kind != MC_ENTITY_SUBDEV)
      continue;

    MC_FOREACH (McPad, pad, entity->pads) {
      MC_FOREACH (McLink, link, pad->links) {
        McEntity *next = (backward ? link->source : link->sink)->entity;

        if (distances[next->index] != FAR)
          continue;
        distances[next->index] = distances[entity->index] + 1;
        g_ptr_array_add (queue, next);
      }
    }
  }
  return distances;
}

static guint *
distances_of (const McGraph *graph, McEntity *entity, gboolean backward)
{
  g_autoptr (GPtrArray) starts = g_ptr_array_new ();

  g_ptr_array_add (starts, entity);
  return mc_graph_distances (graph, starts, backward);
}

/* At least how many links remain from an entity that is on the route. */
static guint
remaining (const Search *search, const McEntity *entity)
{
  guint most = search->to_end[entity->index];

  for (guint i = 0; search->filter->via && i < search->to_via->len; i++) {
    const McEntity *via = search->filter->via->pdata[i];
    guint there = ((const guint *) search->to_via->pdata[i])[entity->index],
          onward = search->to_end[via->index];

    if (!search->on_route[via->index])
      most = there == FAR || onward == FAR ? FAR : MAX (most, there + onward);
  }
  return most;
}

static gboolean
is_exhausted (const Search *search)
{
  return search->routes->len > search->limit ||
      search->steps > MAX_SEARCH_STEPS;
}

McRoute *
mc_route_new (const McHop *hops, guint n_hops)
{
  McRoute *route = g_malloc (sizeof *route + n_hops * sizeof *hops);

  route->n_hops = n_hops;
  memcpy (route->hops, hops, n_hops * sizeof *hops);
  return route;
}

static void extend (Search *search, guint depth);

static void
follow_links (Search *search, guint depth)
{
  const McRouteFilter *filter = search->filter;
  McHop *hop = &search->hops[depth];

  MC_FOREACH (McPad, pad, hop->entity->pads) {
    MC_FOREACH (McLink, link, pad->links) {
      McEntity *next = link->sink->entity;

      if (link->source != pad || is_exhausted (search))
        break;
      search->steps++;
      if (search->on_route[next->index] || search->to_end[next->index] == FAR)
        continue;
      if (filter->allows && !filter->allows (hop->link, link, filter->data))
        continue;

      hop->source = pad;
      search->hops[depth + 1] = (McHop){ next, link, link->sink, NULL };
      extend (search, depth + 1);
    }
  }
}

/* Adds the routes of exactly search->length hops that begin as hops does. */
static void
extend (Search *search, guint depth)
{
  const McEntity *entity = search->hops[depth].entity;
  guint left;

  search->on_route[entity->index] = TRUE;
  left = remaining (search, entity);
  if (entity->kind == MC_ENTITY_VIDEO) {
    if (left == 0 && depth + 1 == search->length)
      g_ptr_array_add (
          search->routes, mc_route_new (search->hops, search->length));
  } else if (left != FAR && entity->kind == MC_ENTITY_SUBDEV) {
    if (depth + left < search->length)
      follow_links (search, depth);
    else
      search->saw_longer = TRUE;
  }
  search->on_route[entity->index] = FALSE;
}

GPtrArray *
mc_routes_find (const McGraph *graph, McEntity *camera,
    const McRouteFilter *filter, guint limit, gboolean *complete)
{
  g_autoptr (GPtrArray) ends = g_ptr_array_new ();
  Search search = { .filter = filter, .limit = limit, .saw_longer = TRUE };

  MC_FOREACH (McEntity, entity, graph->entities) {
    if (entity->kind == MC_ENTITY_VIDEO &&
        (!filter->capture || filter->capture == entity))
      g_ptr_array_add (ends, entity);
  }
  search.to_end = mc_graph_distances (graph, ends, TRUE);
  search.to_via = g_ptr_array_new_with_free_func (g_free);
  for (guint i = 0; filter->via && i < filter->via->len; i++)
    g_ptr_array_add (
        search.to_via, distances_of (graph, filter->via->pdata[i], TRUE));
  search.on_route = g_new0 (guint8, graph->entities->len);
  search.routes = g_ptr_array_new_with_free_func (g_free);
  search.hops[0].entity = camera;

  while (search.saw_longer && search.length < MC_MAX_HOPS &&
      !is_exhausted (&search)) {
    search.length++;
    search.saw_longer = FALSE;
    extend (&search, 0);
  }

  if (complete)
    *complete = !search.saw_longer && !is_exhausted (&search);
  g_ptr_array_set_size (search.routes, (gint) MIN (search.routes->len, limit));
  g_ptr_array_unref (search.to_via);
  g_free (search.to_end);
  g_free (search.on_route);
  return search.routes;
}

static gboolean
is_enabled (const McLink *in G_GNUC_UNUSED, const McLink *out,
    gpointer data G_GNUC_UNUSED)
{
  return mc_link_is_enabled (out);
}

GPtrArray *
mc_routes_find_enabled (const McGraph *graph, McEntity *camera, guint limit)
{
  return mc_routes_find (
      graph, camera, &(McRouteFilter){ .allows = is_enabled }, limit, NULL);
}

static void
mark_entities (const GPtrArray *routes, guint *missed)
{
  MC_FOREACH (McRoute, route, routes) {
    for (guint i = 0; i < route->n_hops; i++)
      missed[route->hops[i].entity->index] = FAR;
  }
}

GPtrArray *
mc_routes_sample (
    const McGraph *graph, McEntity *camera, const McRouteFilter *filter)
{
  gboolean complete;
  GPtrArray *routes =
      mc_routes_find (graph, camera, filter, SAMPLE_SHORTEST, &complete);
  g_autofree guint *missed = NULL;
  guint detours = 0;

  if (complete || routes->len == 0)
    return routes;

  missed = distances_of (graph, camera, FALSE);
  mark_entities (routes, missed);

  /* Entities that change the picture first, since switches add nothing new. */
  for (guint switches = 0; switches <= 1; switches++) {
    MC_FOREACH (McEntity, entity, graph->entities) {
      gboolean is_switch = entity->kind == MC_ENTITY_VIDEO ||
          entity->function == MEDIA_ENT_F_VID_MUX ||
          entity->function == MEDIA_ENT_F_VID_IF_BRIDGE;
      g_autoptr (GPtrArray) via = NULL;
      McRouteFilter narrower = *filter;
      GPtrArray *found;

      if (missed[entity->index] == FAR || (guint) is_switch != switches ||
          detours == SAMPLE_DETOURS)
        continue;

      detours++;
      narrower.via = via = g_ptr_array_new ();
      if (filter->via)
        g_ptr_array_extend (via, (GPtrArray *) filter->via, NULL, NULL);
      g_ptr_array_add (via, entity);
      found = mc_routes_find (graph, camera, &narrower, 1, NULL);
      mark_entities (found, missed);
      g_ptr_array_extend_and_steal (routes, found);
    }
  }
  return routes;
}

McEntity *
mc_route_end (const McRoute *route)
{
  return route->hops[route->n_hops - 1].entity;
}

gboolean
mc_route_is_enabled (const McRoute *route)
{
  for (guint i = 1; i < route->n_hops; i++) {
    if (!mc_link_is_enabled (route->hops[i].link))
      return FALSE;
  }
  return TRUE;
}

gchar *
mc_route_describe (const McRoute *route)
{
  GString *text = g_string_new (NULL);

  for (guint i = 0; i < route->n_hops; i++)
    g_string_append_printf (
        text, "%s%s", i ? " -> " : "", route->hops[i].entity->name);
  return g_string_free (text, FALSE);
}

GPtrArray *
mc_link_list_rivals (const McLink *own, gboolean is_switch)
{
  GPtrArray *rivals = g_ptr_array_new ();

  MC_FOREACH (McPad, pad, own->sink->entity->pads) {
    MC_FOREACH (McLink, link, pad->links) {
      /* What a video node sends is parameters, not another camera. */
      gboolean is_other_input = is_switch &&
          link->source->entity->kind == MC_ENTITY_SUBDEV &&
          !(pad->flags & MEDIA_PAD_FL_MUST_CONNECT);

      if (link != own && link->sink == pad && !mc_link_is_immutable (link) &&
          (pad == own->sink || is_other_input))
        g_ptr_array_add (rivals, link);
    }
  }
  return rivals;
}
