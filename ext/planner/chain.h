/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A chain is one way for a camera's bus code through a path: the code after
 * each entity, and the formats that the node stores the last one in. */
#pragma once

#include "capture.h"
#include "converter.h"

/* The answers of one board's entities, remembered across paths. */
typedef struct McAnswers McAnswers;

typedef struct
{
  const McPath *path;
  McOutput *outputs[MC_MAX_HOPS]; /* by leg, for those after the origin */
  guint32 code; /* the origin's */
  guint conversions;
  const GArray *packings; /* McPacking */
  guint node_stages;
} McChain;

McAnswers *mc_answers_new (void);
void mc_answers_free (McAnswers *answers);

/* McChain: one for each code that can reach the node. */
const GArray *mc_chains_find (
    McAnswers *answers, const McPath *path, guint32 code);
/* Finds out, once, how the chain's entities crop and scale. */
void mc_chain_measure (const McChain *chain);
/* The stage bits with which a leg can change the size. */
guint mc_chain_stages (const McChain *chain, guint leg);
gboolean mc_chain_has_stage (const McChain *chain, guint stage_bits);
