/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Takes candidates best first, and logs why they lose. */
#include "search.h"

#include "base/log.h"
#include "expand.h"

struct McSearch
{
  McProbe *probe;
  const McStreamRequest *request;
  McSearchTerms terms;
  gboolean tries_each_fallback;
  guint next_alternative;
  McCandidates *queue; /* for the one before that, or NULL */
};

/* The camera's frame in the plan that there would be without the crop, or 0x0.
 */
static McSize
find_uncropped_frame (
    McProbe *probe, const McStreamRequest *request, McSearchTerms terms)
{
  g_autoptr (McSearch) search = NULL;
  g_autoptr (McPlan) plan = NULL;

  MC_LOG (PLAN, INFO, "looking for the frame that the crop is measured in");
  terms.ignores_crop = TRUE;
  search = mc_search_new (probe, request, terms);
  plan = mc_search_next (search);
  return plan ? plan->config.bounds : (McSize){ 0 };
}

McSearch *
mc_search_new (
    McProbe *probe, const McStreamRequest *request, McSearchTerms terms)
{
  McSearch search = { probe, request, .tries_each_fallback = !terms.fallback };

  terms.ignores_crop |= terms.fallback && terms.fallback->ignores_crop;
  if (!terms.ignores_crop && !terms.frame.width &&
      !mc_margins_are_empty (probe->options.crop))
    terms.frame = find_uncropped_frame (probe, request, terms);
  mc_probe_forget_timing (probe);
  search.terms = terms;
  if (search.tries_each_fallback)
    search.terms.fallback = mc_fallback_next_plain (NULL, &probe->options);
  return g_memdup2 (&search, sizeof search);
}

void
mc_search_free (McSearch *search)
{
  g_clear_pointer (&search->queue, mc_candidates_free);
  g_free (search);
}

static void
log_alternative (const McRequest *request, guint number, guint count)
{
  g_autoptr (GString) formats = g_string_new (NULL);

  for (const McFormat *format = mc_formats; format->fourcc; format++) {
    if (request->formats.has[mc_format_index (format)])
      g_string_append_printf (
          formats, " %s", mc_fourcc_label (format->fourcc).text);
  }
  MC_LOG (PLAN, INFO,
      "caps %u of %u: %ux%u to %ux%u at %u/%u to %u/%u, as%.60s%s", number,
      count, request->size.min.width, request->size.min.height,
      request->size.max.width, request->size.max.height, request->rate.min.num,
      request->rate.min.den, request->rate.max.num, request->rate.max.den,
      formats->str, formats->len > 60 ? " and more" : "");
}

/* Before videorate, a rate that is unknown is better left so. */
static gboolean
needs_rate (const GArray *alternatives, const McRequest *request)
{
  MC_FOREACH_VALUE (McRequest, other, alternatives) {
    for (guint i = 0; !other->rate.min.num && i < MC_MAX_FORMATS; i++) {
      if (other->formats.has[i] && request->formats.has[i])
        return FALSE;
    }
  }
  return TRUE;
}

static gboolean
take_best (McSearch *search, McCandidate *best)
{
  const GArray *alternatives = search->request->alternatives;

  while (!search->queue || !mc_candidates_take_best (search->queue, best)) {
    const McRequest *request;

    g_clear_pointer (&search->queue, mc_candidates_free);
    if (search->next_alternative == alternatives->len) {
      const McFallback *next = search->tries_each_fallback && alternatives->len
          ? mc_fallback_next_plain (
                search->terms.fallback, &search->probe->options)
          : NULL;

      if (!next)
        return FALSE;
      search->terms.fallback = next;
      search->next_alternative = 0;
    }
    if (search->next_alternative == 0)
      MC_LOG (PLAN, INFO, "planning %s", search->terms.fallback->description);

    request =
        &g_array_index (alternatives, McRequest, search->next_alternative++);
    if (MC_LOGS (PLAN, INFO))
      log_alternative (request, search->next_alternative, alternatives->len);
    search->terms.names_rate = needs_rate (alternatives, request);
    search->queue = mc_candidates_new (search->probe, request, search->terms);
  }
  return TRUE;
}

static void
log_mode (const McCandidate *mode, const McExpanded *expanded)
{
  g_autofree gchar *route = NULL;
  McScore hoped = mode->score;

  /* A mode's score leaves these out, so every plan falls short in them. */
  hoped.terms[MC_TERM_CONVERSIONS] = hoped.terms[MC_TERM_FORMAT_ORDER] =
      G_MAXINT64;
  if (!expanded->obstacle && mc_score_compare (&expanded->best, &hoped) <= 0)
    return;

  route = mc_route_describe (mode->pipeline->route);
  MC_LOG (PLAN, INFO, "%s/%ux%u by %s %s: %s",
      mc_pipeline_code_label (mode->pipeline, mode->code).text,
      mode->size.width, mode->size.height, route,
      expanded->obstacle ? "is rejected" : "falls back in the ranking",
      expanded->obstacle ? expanded->obstacle
                         : mc_score_explain (&expanded->best, &mode->score));
}

static gboolean
is_allowed (const McSearch *search, const McPlan *plan)
{
  gboolean allowed = mc_stream_request_allows (search->request, &plan->output);
  g_autofree gchar *text =
      MC_LOGS (PLAN, INFO) ? mc_plan_describe (plan) : NULL;

  if (text && allowed)
    MC_LOG (PLAN, INFO, "plan: %s", text);
  else if (text)
    MC_LOG (PLAN, INFO, "%s is rejected: the caps want another %s", text,
        mc_request_objection (&search->queue->request, &plan->output));
  return allowed;
}

McPlan *
mc_search_next (McSearch *search)
{
  McCandidate best;

  while (take_best (search, &best)) {
    g_autoptr (McPlan) plan = best.plan;
    McExpanded expanded;

    if (search->terms.keeps_frame && best.score.terms[MC_TERM_FRAME_MOVED])
      continue;
    if (plan && is_allowed (search, plan)) {
      plan->alternative = search->next_alternative - 1;
      plan->score = best.score;
      return g_steal_pointer (&plan);
    }
    if (plan)
      continue;

    expanded = mc_candidate_expand (search->queue, &best);
    if (MC_LOGS (PLAN, INFO))
      log_mode (&best, &expanded);
  }
  MC_LOG (PLAN, INFO, "no plan is left for \"%s\"",
      search->probe->camera->entity->name);
  return NULL;
}
