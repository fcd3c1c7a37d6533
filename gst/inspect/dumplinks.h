/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A dump prints each link twice, once at each end, and names the other end by a
 * name that need not be unique. This joins the halves. */
#pragma once

#include "dump.h"

typedef struct
{
  McPad *pad;
  gboolean is_outgoing;
  gchar *other_name;
  guint other_pad;
  guint32 flags;
} DumpHalfLink;

GArray *dump_half_links_new (void);
/* Adds the links to the graph. What cannot be joined goes to its lists. */
void dump_join_links (const GArray *halves, McGraph *graph, Dump *dump);
