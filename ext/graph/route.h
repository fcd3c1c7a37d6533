/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Routes: the ways from a camera to a capture node, on the graph alone. Routes,
 * arrays and strings are the caller's; entities belong to the graph. */
#pragma once

#include "kernel/graph.h"

#define MC_MAX_HOPS 64U

typedef struct
{
  McEntity *entity;
  McLink *link; /* into the entity; NULL at the camera */
  McPad *sink; /* NULL at the camera */
  McPad *source; /* NULL at the capture node */
} McHop;

typedef struct
{
  guint n_hops;
  McHop hops[];
} McRoute;

typedef struct
{
  const McEntity *capture; /* or NULL for any */
  const GPtrArray *via; /* McEntity, or NULL */
  /* Whether video can leave by the link out after entering by the link in,
   * which is NULL at the camera. NULL allows all. */
  gboolean (*allows) (const McLink *in, const McLink *out, gpointer data);
  gpointer data;
} McRouteFilter;

/* Up to limit routes, shortest first. complete, which may be NULL, tells
 * whether there are no more. A camera that is a video node is its own route. */
GPtrArray *mc_routes_find (const McGraph *graph, McEntity *camera,
    const McRouteFilter *filter, guint limit, gboolean *complete);

/* Up to limit routes whose links are all enabled. */
GPtrArray *mc_routes_find_enabled (
    const McGraph *graph, McEntity *camera, guint limit);

/* A few routes that stand for all: the shortest ones, and then one through each
 * entity that those miss. */
GPtrArray *mc_routes_sample (
    const McGraph *graph, McEntity *camera, const McRouteFilter *filter);

/* For each entity, by index, the number of links to the nearest of starts:
 * upstream if backward. G_MAXUINT if there is no way. */
guint *mc_graph_distances (
    const McGraph *graph, const GPtrArray *starts, gboolean backward);

McRoute *mc_route_new (const McHop *hops, guint n_hops);
/* The entities' names, with arrows between. */
gchar *mc_route_describe (const McRoute *route);
McEntity *mc_route_end (const McRoute *route);
gboolean mc_route_is_enabled (const McRoute *route);

/* The mutable links, McLink, that must be off for video to enter an entity by
 * own. is_switch tells that the entity passes only one of its inputs. */
GPtrArray *mc_link_list_rivals (const McLink *own, gboolean is_switch);
