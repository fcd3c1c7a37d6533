/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A path is a route on a live board: its nodes, its streams and the routing
 * that carries them. */
#pragma once

#include "board.h"
#include "kernel/subdev.h"
#include "route.h"

typedef enum
{
  MC_VOICE_TRIES, /* answers TRY */
  MC_VOICE_BLIND, /* has formats but refuses or ignores TRY, so plans assume */
  MC_VOICE_BUSY, /* refuses TRY while it streams */
  MC_VOICE_MUTE, /* has no node or no formats: video passes unchanged */
} McVoice;

typedef struct
{
  McHop hop;
  McNode *node;
  McVoice voice;
  gboolean
      misreports_source; /* S_FMT's answer is not what the pad then holds */
  guint sink_stream, source_stream;
  /* A switch's TRY source follows only its enabled input, which therefore
   * stands in for ours. */
  const McPad *try_sink;
  GArray *routing; /* the table that the path needs, or NULL */
  gboolean reroutes; /* and it is not the active one */
  gboolean is_unrouted; /* the active one lacks our route */
} McLeg;

typedef struct
{
  McBoard *board;
  guint n_legs; /* 1 for a camera that is driven through its video node */
  McLeg *legs;
  guint detours; /* inner routes that are not the driver's default */
  guint evictions; /* other cameras' inner routes that it displaces */

  /* Another stream already uses the source pads of the first n_shared legs, and
   * perhaps the sink pad after them. */
  guint n_shared;
  gboolean shares_sink;
  McBusFormat shared_format;
  McFraction shared_rate;
} McPath;

/* NULL if the entities cannot pass video that way. */
McPath *mc_path_new (McBoard *board, const McHop *hops, guint n_hops);
void mc_path_free (McPath *path);

/* Loads the path's routing into the TRY states. */
void mc_path_enter (const McPath *path);

McLeg *mc_path_end (const McPath *path);
/* The leg whose output is the path's given: the camera, or the last shared. */
guint mc_path_origin (const McPath *path);
gboolean mc_path_is_node_driven (const McPath *path);

McPort mc_leg_sink (const McLeg *leg, guint32 which);
McPort mc_leg_source (const McLeg *leg, guint32 which);
/* Sets the source pad's TRY format, and leaves what it then holds in format. */
gint mc_leg_try_source (const McLeg *leg, McBusFormat *format);

/* For an entity that shows no routing: the sink pad that the source pad's TRY
 * format follows, or NULL. first is tested first. */
const McPad *mc_find_leading_sink (
    McNode *node, const McPad *source, const McPad *first);
