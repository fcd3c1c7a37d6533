/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A dump prints each link twice, once at each end, and names the other end by a
 * name that need not be unique. This joins the halves. */
#pragma once

#include "kernel/graph.h"

typedef struct
{
  McPad *pad;
  gboolean is_outgoing;
  gchar *other_name;
  guint other_pad;
  guint32 flags;
} DumpHalfLink;

/* Borrowed lists of text, for what cannot be joined. */
typedef struct
{
  GPtrArray *missing, *doubts;
} DumpGaps;

/* The caller's. */
GArray *dump_half_links_new (void);
/* Adds the links to the graph.  */
void dump_join_links (
    const GArray *halves, McGraph *graph, const DumpGaps *gaps);
