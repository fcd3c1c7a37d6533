/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which routes, and which of a node's formats, can stand for each other. */
#pragma once

#include "probe/capture.h"
#include "probe/pipeline.h"

typedef struct McLikeness McLikeness;

/* The caller's. */
McLikeness *mc_likeness_new (void);
void mc_likeness_free (McLikeness *likeness);

/* The caller's: the first of each kind among pipelines, in their order. Two are
 * of a kind if, hop by hop, their entities have one function, one list of codes
 * and the same limits. */
GPtrArray *mc_likeness_thin_pipelines (
    McLikeness *likeness, const GPtrArray *pipelines);

/* Equal numbers for the formats whose sizes a node limits, or rounds, alike. */
typedef struct
{
  guint limits, rounding;
} McFormatKind;

McFormatKind mc_likeness_of_format (
    McLikeness *likeness, McNode *node, const McFormat *format);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (McLikeness, mc_likeness_free)
