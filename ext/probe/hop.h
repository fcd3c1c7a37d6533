/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One entity of a pipeline, with the two pads that video passes. */
#pragma once

#include "trystate.h"

typedef struct
{
  /* As in McHop. */
  McEntity *entity;
  McLink *link;
  McPad *sink, *source;

  McNode *node;
  McTrySupport try_support;
  gboolean is_read_back; /* only G_FMT tells what its source pad holds */
  McSize stuck_sink; /* what G_FMT there shows whatever is set, or 0x0 */
  guint sink_stream, source_stream;
  guint sink_channel, source_channel; /* where no routing shows them */
  gboolean multiplexes; /* it sends all its inputs at once */
  gboolean is_multiplexed; /* its output holds other cameras too */
  /* A switch's TRY source follows only its enabled input, which therefore
   * stands in for ours. */
  const McPad *try_sink;
  GArray *routing; /* the table that the pipeline needs, or NULL */
  gboolean reroutes; /* and it is not the active one */
  gboolean is_unrouted; /* the active one lacks our route */
  gboolean is_detour; /* our route is not the driver's default */
  guint evictions; /* other cameras' inner routes that it displaces */
} McPipelineHop;

/* Fills in how it answers TRY, once its routing and the hops before it in its
 * array are known. FALSE if video cannot pass from its sink pad to its source
 * pad; error is set only if users can be told why. */
gboolean mc_hop_examine (McBoard *board, McPipelineHop *hop, GError **error);

/* What tells this stream from others on the same pad. */
guint mc_hop_sink_slot (const McPipelineHop *hop);
guint mc_hop_source_slot (const McPipelineHop *hop);

McPort mc_hop_sink (const McPipelineHop *hop, guint32 which);
McPort mc_hop_source (const McPipelineHop *hop, guint32 which);
/* Sets the source pad's TRY format, and leaves what it then holds in format. */
gint mc_hop_try_source (const McPipelineHop *hop, McBusFormat *format);

/* For an entity that shows no routing: the sink pad that the source pad's TRY
 * format follows, or NULL. first is tested first. */
const McPad *mc_find_leading_sink (
    McNode *node, const McPad *source, const McPad *first);
