/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One media device: its graph, and its nodes, opened when first needed. Nodes
 * and routing belong to the board; strings are the caller's. */
#pragma once

#include "kernel/graph.h"
#include "kernel/node.h"

typedef struct
{
  McGraph *graph;
  McNode *media; /* NULL for a dump */
  gboolean is_bare; /* media is a video node that has no media device */

  /*< private >*/
  GHashTable *nodes, *default_routing, *scan, *hardware;
  GHashTable *try_verdicts; /* see probe/trystate.c */
  GError *open_error;
  gconstpointer tried_pipeline; /* whose routing the TRY states hold */
} McBoard;

/* Takes the graph. */
McBoard *mc_board_new (McGraph *graph);
McBoard *mc_board_open (const gchar *media_path, GError **error);
/* A board of one entity, for a video node outside any graph. */
McBoard *mc_board_open_bare (const gchar *video_path, GError **error);
McBoard *mc_board_ref (McBoard *board);
void mc_board_unref (McBoard *board);

/* NULL if the entity has no node, or if it is missing. */
gchar *mc_board_node_path (McBoard *board, const McEntity *entity);
/* NULL if the entity has no node, or if it cannot be opened. */
McNode *mc_board_node (McBoard *board, const McEntity *entity);
/* Borrowed: the sysfs directory of its hardware, or NULL. */
const gchar *mc_board_hardware (McBoard *board, const McEntity *entity);
/* Closes the video nodes but in_use, which may be NULL. */
void mc_board_close_idle_nodes (McBoard *board, const McNode *in_use);
gboolean mc_board_is_capture (McBoard *board, const McEntity *entity);
/* The routing that the driver starts with, or NULL. */
const GArray *mc_board_default_routing (McBoard *board, const McEntity *entity);
gboolean mc_board_has_all_nodes (McBoard *board);
/* filter is a path, a bus info or a driver name. */
gboolean mc_board_matches (const McBoard *board, const gchar *filter);

gboolean mc_board_refresh (McBoard *board, GError **error);
/* Probing takes a failed call for a refusal. This reports, and forgets, those
 * that were more than that: a node that would not open, a broken device. */
gboolean mc_board_check_health (McBoard *board, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (McBoard, mc_board_unref)
