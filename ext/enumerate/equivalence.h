/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which routes, and which of a node's formats, can stand for each other. */
#pragma once

#include "probe/capture.h"
#include "probe/pipeline.h"

typedef struct McEquivalence McEquivalence;

/* The caller's. */
McEquivalence *mc_equivalence_new (void);
void mc_equivalence_free (McEquivalence *equivalence);

/* The caller's: the first of each kind among pipelines, in their order. Two are
 * of a kind if, hop by hop, their entities have one function, one list of codes
 * and the same limits. */
GPtrArray *mc_equivalence_thin_pipelines (
    McEquivalence *equivalence, const GPtrArray *pipelines);

/* Equal numbers for the formats whose sizes a node limits, or rounds, alike. */
typedef struct
{
  guint limits, rounding;
} McFormatKind;

McFormatKind mc_equivalence_of_format (
    McEquivalence *equivalence, McNode *node, const McFormat *format);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (McEquivalence, mc_equivalence_free)
