/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Joins the two halves of each link. */
#include "links.h"

static void
half_clear (gpointer data)
{
  g_free (((DumpHalfLink *) data)->other_name);
}

GArray *
dump_half_links_new (void)
{
  GArray *halves = g_array_new (FALSE, FALSE, sizeof (DumpHalfLink));

  g_array_set_clear_func (halves, half_clear);
  return halves;
}

/* A wrapped line adds or loses white space in a name. */
static gchar *
pad_key (const gchar *name, guint index)
{
  GString *key = g_string_new (NULL);

  for (; *name; name++) {
    if (!g_ascii_isspace (*name))
      g_string_append_c (key, *name);
  }
  g_string_append_printf (key, " %u ", index);
  return g_string_free (key, FALSE);
}

static gchar *
link_key (const DumpHalfLink *half)
{
  g_autofree gchar *own = pad_key (half->pad->entity->name, half->pad->index),
                   *other = pad_key (half->other_name, half->other_pad);

  return half->is_outgoing ? g_strconcat (own, other, NULL)
                           : g_strconcat (other, own, NULL);
}

static void
add_link (McGraph *graph, const DumpHalfLink *half, McPad *other,
    const DumpGaps *gaps)
{
  if (!mc_graph_add_link (graph, half->is_outgoing ? half->pad : other,
          half->is_outgoing ? other : half->pad, half->flags)) {
    g_ptr_array_add (gaps->doubts,
        g_strdup_printf (
            "The link between \"%s\":%u and \"%s\":%u is left out, since it "
            "does not lead from a source pad to a sink pad",
            half->pad->entity->name, half->pad->index, other->entity->name,
            other->index));
  }
}

/* Returns, for each half, the one that completes it, or NULL. */
static const DumpHalfLink **
pair_halves (const GArray *halves)
{
  g_autoptr (GHashTable) waiting = g_hash_table_new_full (
      g_str_hash, g_str_equal, g_free, (GDestroyNotify) g_queue_free);
  const DumpHalfLink **partners =
                         g_new0 (const DumpHalfLink *, halves->len + 1),
                     *first = (gconstpointer) halves->data;

  MC_FOREACH_VALUE (DumpHalfLink, half, halves) {
    g_autofree gchar *key = link_key (half);
    GQueue *queue = g_hash_table_lookup (waiting, key);
    const DumpHalfLink *other = queue ? g_queue_peek_head (queue) : NULL;

    if (other && other->is_outgoing != half->is_outgoing) {
      partners[half - first] = g_queue_pop_head (queue);
      partners[other - first] = half;
      continue;
    }
    if (!queue)
      g_hash_table_insert (
          waiting, g_steal_pointer (&key), queue = g_queue_new ());
    g_queue_push_tail (queue, half);
  }
  return partners;
}

gboolean
dump_half_links_pair_up (const GArray *halves)
{
  g_autofree const DumpHalfLink **partners = pair_halves (halves);

  for (guint i = 0; i < halves->len; i++) {
    if (!partners[i])
      return FALSE;
  }
  return TRUE;
}

static GHashTable *
index_pads (const McGraph *graph)
{
  GHashTable *pads =
      g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);

  MC_FOREACH (McEntity, entity, graph->entities) {
    g_hash_table_insert (pads, pad_key (entity->name, MC_MAX_PADS), entity);
    MC_FOREACH (McPad, pad, entity->pads)
      g_hash_table_insert (pads, pad_key (entity->name, pad->index), pad);
  }
  return pads;
}

static void
join_by_name (McGraph *graph, GHashTable *pads, const DumpHalfLink *half,
    const DumpGaps *gaps)
{
  g_autofree gchar *key = pad_key (half->other_name,
                       MIN (half->other_pad, MC_MAX_PADS + 1)),
                   *entity_key = pad_key (half->other_name, MC_MAX_PADS);
  McPad *other =
      half->other_pad < MC_MAX_PADS ? g_hash_table_lookup (pads, key) : NULL;

  if (!other && half->is_outgoing) {
    McEntityState *sender = mc_state_entity (gaps->state, half->pad->entity);

    sender->cut = MAX (sender->cut,
        half->flags & MEDIA_LNK_FL_ENABLED ? MC_CUT_ENABLED : MC_CUT_DISABLED);
  }

  if (other) {
    add_link (graph, half, other, gaps);
  } else if (!g_hash_table_contains (pads, entity_key)) {
    g_ptr_array_add (gaps->missing,
        g_strdup_printf ("the entity \"%s\", to which \"%s\" is linked",
            half->other_name, half->pad->entity->name));
    g_hash_table_insert (pads, g_steal_pointer (&entity_key), NULL);
  } else if (g_hash_table_lookup (pads, entity_key)) {
    g_ptr_array_add (gaps->missing,
        g_strdup_printf ("pad %u of \"%s\", to which \"%s\" is linked",
            half->other_pad, half->other_name, half->pad->entity->name));
  }
}

void
dump_join_links (const GArray *halves, McGraph *graph, const DumpGaps *gaps)
{
  g_autofree const DumpHalfLink **partners = pair_halves (halves);
  g_autoptr (GHashTable) pads = NULL;

  for (guint i = 0; i < halves->len; i++) {
    const DumpHalfLink *half = &g_array_index (halves, DumpHalfLink, i),
                       *partner = partners[i];

    if (!partner) {
      pads = pads ? pads : index_pads (graph);
      join_by_name (graph, pads, half, gaps);
    } else if (half->is_outgoing) {
      add_link (graph, half, partner->pad, gaps);
      if (half->flags != partner->flags)
        g_ptr_array_add (gaps->doubts,
            g_strdup_printf ("The link from \"%s\":%u to \"%s\":%u has other "
                             "flags at each end. Those at its source are used",
                half->pad->entity->name, half->pad->index, half->other_name,
                half->other_pad));
    }
  }
}
