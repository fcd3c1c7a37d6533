/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "chain.h"

typedef struct
{
  gconstpointer first, second;
  guint32 code;
} Key;

struct McAnswers
{
  GHashTable *outputs, *packings, *chains;
};

static guint
key_hash (gconstpointer data)
{
  const Key *key = data;

  return (g_direct_hash (key->first) * 31 + g_direct_hash (key->second)) * 31 +
      key->code;
}

static gboolean
key_equal (gconstpointer first, gconstpointer second)
{
  const Key *a = first, *b = second;

  return a->first == b->first && a->second == b->second && a->code == b->code;
}

static GHashTable *
table_new (void)
{
  return g_hash_table_new_full (
      key_hash, key_equal, g_free, (GDestroyNotify) g_array_unref);
}

static GArray *
remember (GHashTable *table, const Key *key, GArray *answer)
{
  g_hash_table_insert (table, g_memdup2 (key, sizeof *key), answer);
  return answer;
}

McAnswers *
mc_answers_new (void)
{
  McAnswers *answers = g_new (McAnswers, 1);

  *answers = (McAnswers){ table_new (), table_new (), table_new () };
  return answers;
}

void
mc_answers_free (McAnswers *answers)
{
  g_hash_table_unref (answers->chains);
  g_hash_table_unref (answers->packings);
  g_hash_table_unref (answers->outputs);
  g_free (answers);
}

static GArray *
outputs_of (McAnswers *answers, const McLeg *leg, guint32 input)
{
  Key key = { leg->hop.sink, leg->hop.source, input };
  GArray *known = g_hash_table_lookup (answers->outputs, &key);

  return known ? known
               : remember (answers->outputs, &key,
                     mc_converter_list_outputs (leg, input));
}

static GArray *
packings_of (McAnswers *answers, const McPath *path, guint32 code)
{
  Key key = { mc_path_end (path)->node, NULL, code };
  GArray *known = g_hash_table_lookup (answers->packings, &key);

  return known ? known
               : remember (answers->packings, &key,
                     mc_capture_list_packings (mc_path_end (path)->node, code,
                         mc_path_is_node_driven (path)));
}

static guint32
code_after (const McChain *chain, guint leg)
{
  return chain->outputs[leg] ? chain->outputs[leg]->code : chain->code;
}

/* Of the chains that arrive at the same code, the least converted stays. */
static void
keep_best (GArray *chains, const McChain *chain, guint leg)
{
  MC_FOREACH_VALUE (McChain, other, chains) {
    if (code_after (other, leg) != code_after (chain, leg))
      continue;
    if (chain->conversions < other->conversions)
      *other = *chain;
    return;
  }
  g_array_append_vals (chains, chain, 1);
}

static GArray *
grow_chains (McAnswers *answers, const GArray *chains, guint leg)
{
  GArray *longer = g_array_new (FALSE, FALSE, sizeof (McChain));

  MC_FOREACH_VALUE (McChain, chain, chains) {
    guint32 input = code_after (chain, leg - 1);
    const GArray *outputs =
        outputs_of (answers, &chain->path->legs[leg], input);

    MC_FOREACH_VALUE (McOutput, output, outputs) {
      McChain next = *chain;

      next.outputs[leg] = output;
      next.conversions +=
          mc_code_family (output->code) != mc_code_family (input) ? 1 : 0;
      keep_best (longer, &next, leg);
    }
  }
  return longer;
}

const GArray *
mc_chains_find (McAnswers *answers, const McPath *path, guint32 code)
{
  Key key = { path, NULL, code };
  GArray *chains = g_hash_table_lookup (answers->chains, &key);
  guint last = mc_path_origin (path);

  mc_path_enter (path);
  if (chains)
    return chains;

  chains = g_array_new (FALSE, FALSE, sizeof (McChain));
  g_array_append_vals (chains, &(McChain){ .path = path, .code = code }, 1);
  while (last + 2 < path->n_legs) {
    g_autoptr (GArray) shorter = chains;

    chains = grow_chains (answers, shorter, ++last);
  }

  MC_FOREACH_VALUE (McChain, chain, chains) {
    guint32 arriving = code_after (chain, last);

    chain->packings = packings_of (answers, path, arriving);
    if (chain->packings->len && !mc_path_is_node_driven (path))
      chain->node_stages = mc_capture_stages (mc_path_end (path)->node);
    /* A node that scales would do so to whatever it has cropped. */
    if (mc_code_is_bayer (arriving) && chain->node_stages & MC_SCALE_STAGES)
      chain->node_stages = 0;
  }
  return remember (answers->chains, &key, chains);
}

void
mc_chain_measure (const McChain *chain)
{
  for (guint leg = mc_path_origin (chain->path) + 1;
       leg + 1 < chain->path->n_legs; leg++)
    mc_converter_measure (chain->path, &chain->path->legs[leg],
        code_after (chain, leg - 1), chain->outputs[leg]);
}

guint
mc_chain_stages (const McChain *chain, guint leg)
{
  const McPath *path = chain->path;
  guint stages = chain->outputs[leg] ? chain->outputs[leg]->stages : 0;

  if (leg + 1 == path->n_legs)
    return chain->node_stages;
  if (leg == path->n_shared && path->shares_sink)
    return stages &
        ~(MC_STAGE_BIT (MC_STAGE_SINK_CROP) | MC_STAGE_BIT (MC_STAGE_COMPOSE));
  return stages;
}

gboolean
mc_chain_has_stage (const McChain *chain, guint stage_bits)
{
  for (guint leg = 0; leg < chain->path->n_legs; leg++) {
    if (mc_chain_stages (chain, leg) & stage_bits)
      return TRUE;
  }
  return FALSE;
}
