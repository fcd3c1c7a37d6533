/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "party.h"

#define MAX_LEADER_PLANS 64U

McPlan *
mc_cursor_next (McCursor *cursor)
{
  const McWish *wish = cursor->wish;

  while (cursor->search || cursor->next_request < wish->requests->len) {
    McPlan *plan;

    if (!cursor->search)
      cursor->search = mc_search_new (cursor->probe,
          &g_array_index (wish->requests, McRequest, cursor->next_request++));

    plan = mc_search_next (cursor->search);
    if (!plan)
      mc_cursor_clear (cursor);
    else if (!wish->accepts || wish->accepts (plan, wish->data))
      return plan;
    else
      mc_plan_free (plan);
  }
  return NULL;
}

void
mc_cursor_clear (McCursor *cursor)
{
  g_clear_pointer (&cursor->search, mc_search_free);
}

McParty *
mc_party_new (McPlan *plan)
{
  McParty *party = g_new (McParty, 1);

  *party =
      (McParty){ g_ptr_array_new_with_free_func ((GDestroyNotify) mc_plan_free),
        g_ptr_array_new_with_free_func ((GDestroyNotify) mc_probe_free), plan };
  g_ptr_array_add (party->plans, plan);
  return party;
}

void
mc_party_free (McParty *party)
{
  g_ptr_array_unref (party->plans);
  g_ptr_array_unref (party->probes);
  g_free (party);
}

static guint64
demand (const McWish *wish)
{
  return mc_size_area (mc_size_range_clamp (
      &g_array_index (wish->requests, McRequest, 0).size, MC_USUAL_SIZE));
}

static gint
compare_wishes (gconstpointer first, gconstpointer second)
{
  const McWish *a = *(McWish *const *) first, *b = *(McWish *const *) second;

  if (demand (a) != demand (b))
    return demand (a) > demand (b) ? -1 : 1;
  return g_strcmp0 (a->name, b->name);
}

/* All streams of a camera have one rate. */
static GArray *
narrow_rates (const GPtrArray *wishes)
{
  GArray *requests =
      g_array_copy ((GArray *) ((const McWish *) wishes->pdata[0])->requests);

  MC_FOREACH_VALUE (McRequest, request, requests) {
    MC_FOREACH (McWish, wish, wishes) {
      const McFractionRange *rate =
          &g_array_index (wish->requests, McRequest, 0).rate;

      if (wish->requests->len == 1)
        request->rate = (McFractionRange){ mc_fraction_range_clamp (
                                               &request->rate, rate->min),
          mc_fraction_range_clamp (&request->rate, rate->max) };
    }
  }
  return requests;
}

static gboolean
add_followers (McParty *party, const McCamera *camera, const GPtrArray *wishes,
    const McWish *own)
{
  g_autoptr (McUsage) usage = mc_usage_read (camera);

  for (guint i = 1; i < wishes->len; i++) {
    const McWish *wish = wishes->pdata[i];
    g_auto (McCursor) cursor = { .wish = wish };
    McPlan *plan;

    mc_usage_add_plan (usage, party->plans->pdata[i - 1]);
    if (!(cursor.probe = mc_probe_new (camera, wish->options, usage, NULL)))
      return FALSE;

    g_ptr_array_add (party->probes, cursor.probe);
    if (!(plan = mc_cursor_next (&cursor)))
      return FALSE;

    g_ptr_array_add (party->plans, plan);
    if (wish == own)
      party->own = plan;
  }
  return TRUE;
}

McParty *
mc_party_plan (const McCamera *camera, const McWish *own, const GArray *others)
{
  g_autoptr (GPtrArray) wishes = g_ptr_array_new ();
  g_autoptr (McUsage) usage = mc_usage_read (camera);
  g_autoptr (GArray) requests = NULL;
  g_autoptr (McProbe) probe = NULL;
  McWish leader;
  g_auto (McCursor) cursor = { .wish = &leader };

  g_ptr_array_add (wishes, (gpointer) own);
  MC_FOREACH_VALUE (McWish, other, others) {
    if (other->requests->len)
      g_ptr_array_add (wishes, other);
  }
  if (wishes->len == 1 || own->requests->len == 0)
    return NULL;

  g_ptr_array_sort (wishes, compare_wishes);
  leader = *(const McWish *) wishes->pdata[0];
  requests = narrow_rates (wishes);
  leader.requests = requests;
  cursor.probe = probe = mc_probe_new (camera, leader.options, usage, NULL);

  for (guint tries = 0; probe && tries < MAX_LEADER_PLANS; tries++) {
    McPlan *plan = mc_cursor_next (&cursor);
    g_autoptr (McParty) party = plan ? mc_party_new (plan) : NULL;

    if (!party)
      break;
    if (add_followers (party, camera, wishes, own)) {
      g_ptr_array_add (party->probes, g_steal_pointer (&probe));
      return g_steal_pointer (&party);
    }
  }
  return NULL;
}
