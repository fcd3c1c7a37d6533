/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The media device: its graph and its links. The graph is the caller's. */
#pragma once

#include "graph.h"
#include "node.h"

McGraph *mc_media_read_graph (McNode *media, GError **error);
/* Updates the links' flags. Fails if entities or links have come or gone. */
gboolean mc_media_refresh_links (McNode *media, McGraph *graph, GError **error);
gint mc_media_set_link (McNode *media, McLink *link, gboolean enable);
