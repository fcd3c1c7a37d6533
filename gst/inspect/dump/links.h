/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A dump prints each link twice, once at each end, and names the other end by a
 * name that need not be unique. This joins the halves. */
#pragma once

#include "diagnose/state.h"

typedef struct
{
  McPad *pad;
  gboolean is_outgoing;
  gchar *other_name;
  guint other_pad;
  guint32 flags;
} DumpHalfLink;

/* For what cannot be joined. All is borrowed, and the lists hold text. */
typedef struct
{
  GPtrArray *missing, *doubts;
  McState *state; /* is told where links lead out of the dump */
} DumpGaps;

/* The caller's. */
GArray *dump_half_links_new (void);
/* Whether every link has both its halves. */
gboolean dump_half_links_pair_up (const GArray *halves);
/* Adds the links to the graph. */
void dump_join_links (
    const GArray *halves, McGraph *graph, const DumpGaps *gaps);
