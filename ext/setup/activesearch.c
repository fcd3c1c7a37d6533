/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Plans on one route at a time, with its links on and its state saved. */
#include "activesearch.h"

#include "base/log.h"
#include "kernel/lock.h"
#include "kernel/video.h"
#include "write/snapshot.h"
#include "write/step.h"

#define MAX_ROUTES 16U
#define MAX_ROUTES_ALIKE 2U
#define MAX_PLANS_OF_ROUTE 32U

typedef struct
{
  const McRoute *route;
  McProbe *probe;
  McSearch *search;
  McPlan *best; /* of those that are left, once it is known */
  guint n_plans;
  gboolean is_exhausted;
} RouteSearch;

struct McActiveSearch
{
  const McCamera *camera;
  const McUsage *usage;
  const McStreamRequest *request;
  McSearchTerms terms;
  const gint *cancelled;
  GPtrArray *routes; /* McRoute */
  RouteSearch chosen[MAX_ROUTES], *last;
  guint n_chosen;
};

static const McPipeline *
find_pipeline (const McProbe *tried, const McRoute *route)
{
  for (guint i = 0; tried && i < tried->pipelines->len; i++) {
    const McPipeline *pipeline = tried->pipelines->pdata[i];
    gboolean is_same = pipeline->n_hops == route->n_hops;

    for (guint hop = 0; is_same && hop < route->n_hops; hop++)
      is_same = pipeline->hops[hop].link == route->hops[hop].link;
    if (is_same)
      return pipeline;
  }
  return NULL;
}

/* An ISP may show what it converts only once video can reach it. */
static gboolean
is_doubtful (const McPipeline *pipeline)
{
  gboolean is_linked = TRUE;

  for (const McPipelineHop *hop = pipeline->hops + 1;
       hop < mc_pipeline_end (pipeline); hop++) {
    is_linked &= mc_link_is_enabled (hop->link);
    if (!is_linked &&
        (hop->entity->function == MEDIA_ENT_F_PROC_VIDEO_ISP ||
            hop->entity->function == MEDIA_ENT_F_PROC_VIDEO_PIXEL_ENC_CONV))
      return TRUE;
  }
  return mc_pipeline_is_estimated (pipeline);
}

static gboolean
is_idle (McBoard *board, const McRoute *route)
{
  McNode *end = mc_board_node (board, mc_route_end (route));

  for (guint i = 0; i < route->n_hops; i++) {
    if (mc_lock_other_holds_entity (board->media, route->hops[i].entity))
      return FALSE;
  }
  return end && !mc_video_is_busy (end);
}

/* camss has dozens of routes through copies of the same entities. */
static guint
count_alike (const McActiveSearch *search, const McRoute *route)
{
  guint count = 0;

  for (guint i = 0; i < search->n_chosen; i++) {
    const McRoute *other = search->chosen[i].route;
    gboolean is_alike = other->n_hops == route->n_hops;

    for (guint hop = 0; is_alike && hop < route->n_hops; hop++) {
      const McEntity *a = other->hops[hop].entity, *b = route->hops[hop].entity;

      is_alike = a->function == b->function && a->pads->len == b->pads->len;
    }
    count += is_alike ? 1 : 0;
  }
  return count;
}

/* Those that TRY has passed come first. */
static void
choose_routes (McActiveSearch *search, const McProbe *tried)
{
  for (gint is_passed = TRUE; is_passed >= FALSE; is_passed--) {
    MC_FOREACH (McRoute, route, search->routes) {
      const McPipeline *pipeline = find_pipeline (tried, route);

      if ((pipeline != NULL) != is_passed || search->n_chosen == MAX_ROUTES)
        continue;
      if (search->terms.fallback->active == MC_ACTIVE_DOUBTFUL &&
          (!pipeline || !is_doubtful (pipeline)))
        continue;
      if (count_alike (search, route) < MAX_ROUTES_ALIKE &&
          is_idle (search->camera->board, route))
        search->chosen[search->n_chosen++].route = route;
    }
  }
}

McActiveSearch *
mc_active_search_new (const McCamera *camera, const McProbe *tried,
    const McUsage *usage, const McStreamRequest *request, McSearchTerms terms,
    const gint *cancelled)
{
  McActiveSearch *search = g_new (McActiveSearch, 1);

  *search = (McActiveSearch){ camera, usage, request, terms, cancelled };
  /* A node that drives its camera has no pads to set. */
  if (!camera->driving_node &&
      (search->routes = mc_probe_list_routes (camera, &request->options, NULL)))
    choose_routes (search, tried);
  return search;
}

void
mc_active_search_free (McActiveSearch *search)
{
  for (RouteSearch *own = search->chosen;
       own < search->chosen + search->n_chosen; own++) {
    g_clear_pointer (&own->best, mc_plan_free);
    g_clear_pointer (&own->search, mc_search_free);
    g_clear_pointer (&own->probe, mc_probe_free);
  }
  g_clear_pointer (&search->routes, g_ptr_array_unref);
  g_free (search);
}

static gboolean
is_on_route (const McRoute *route, const McLink *link)
{
  for (guint i = 1; i < route->n_hops; i++) {
    if (route->hops[i].link == link)
      return TRUE;
  }
  return FALSE;
}

static gboolean
set_link (McBoard *board, McLink *link, gboolean enable, McSnapshot *snapshot)
{
  McStep step = { MC_STEP_LINK, link->sink->entity, .link = { link, enable } };

  mc_snapshot_save_for_step (snapshot, &step);
  return mc_step_apply (board, &step, NULL);
}

/* A script begins with media-ctl --reset, so the route's entities lose their
 * other links. */
static gboolean
link_alone (McBoard *board, const McRoute *route, McSnapshot *snapshot)
{
  for (const McHop *hop = route->hops; hop < route->hops + route->n_hops;
       hop++) {
    mc_snapshot_save_entity (snapshot, hop->entity);
    MC_FOREACH (McPad, pad, hop->entity->pads) {
      MC_FOREACH (McLink, link, pad->links) {
        if (!mc_link_is_immutable (link) && !is_on_route (route, link) &&
            !mc_lock_other_holds_entity (board->media, link->sink->entity))
          set_link (board, link, FALSE, snapshot);
      }
    }
  }
  for (guint i = 1; i < route->n_hops; i++) {
    if (!set_link (board, route->hops[i].link, TRUE, snapshot))
      return FALSE;
  }
  return TRUE;
}

static void
set_tries_active (McBoard *board, const McRoute *route, gboolean tries_active)
{
  board->tried_pipeline = NULL;
  for (guint i = 0; i < route->n_hops; i++) {
    McNode *node = mc_board_node (board, route->hops[i].entity);

    if (node)
      node->tries_active = tries_active;
  }
}

static McPlan *
plan_on_route (const McActiveSearch *search, RouteSearch *own)
{
  g_autoptr (GPtrArray) routes = g_ptr_array_new ();

  g_ptr_array_add (routes, (gpointer) own->route);
  if (!own->probe)
    own->probe = mc_probe_new_for_routes (
        search->camera, &search->request->options, routes, search->usage, NULL);
  if (!own->probe)
    return NULL;
  if (!own->search)
    own->search = mc_search_new (own->probe, search->request, search->terms);
  return mc_search_next (own->search);
}

static void
find_best (const McActiveSearch *search, RouteSearch *own)
{
  McBoard *board = search->camera->board;
  g_autoptr (McSnapshot) snapshot = mc_snapshot_new (board);
  g_autofree gchar *text = mc_route_describe (own->route);

  MC_LOG (SETUP, INFO, "trying the ACTIVE state of %s", text);
  if (link_alone (board, own->route, snapshot)) {
    set_tries_active (board, own->route, TRUE);
    own->best = plan_on_route (search, own);
    set_tries_active (board, own->route, FALSE);
  } else {
    MC_LOG (SETUP, INFO, "that route is rejected: a link was refused");
  }
  mc_snapshot_restore (snapshot);
  own->is_exhausted = !own->best || ++own->n_plans == MAX_PLANS_OF_ROUTE;
}

static gboolean
is_better (const McPlan *plan, const McPlan *other)
{
  return plan->alternative != other->alternative
      ? plan->alternative < other->alternative
      : mc_score_compare (&plan->score, &other->score) < 0;
}

McPlan *
mc_active_search_next (McActiveSearch *search, McProbe **probe)
{
  RouteSearch *best = NULL;

  for (RouteSearch *own = search->chosen;
       own < search->chosen + search->n_chosen; own++) {
    if (g_atomic_int_get (search->cancelled))
      return NULL;
    if (!own->best && !own->is_exhausted)
      find_best (search, own);
    if (own->best && (!best || is_better (own->best, best->best)))
      best = own;
  }
  if (!best)
    return NULL;

  search->last = best;
  *probe = best->probe;
  return g_steal_pointer (&best->best);
}

void
mc_active_search_restart (McActiveSearch *search, McSearchTerms terms)
{
  search->terms = terms;
  g_clear_pointer (&search->last->search, mc_search_free);
}

McProbe *
mc_active_search_steal_probe (McActiveSearch *search)
{
  return g_steal_pointer (&search->last->probe);
}
