/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What each entity has answered to a series of TRY calls, so that no route,
 * code or format has to ask it the same again. A series begins with the sink
 * pad's format, which is all that an entity knows of what lies before it. */
#pragma once

#include "conversion.h"
#include "outputs.h"

typedef struct McTryEntry McTryEntry;

typedef struct
{
  /*< private >*/
  GHashTable *known;
  const McPipelineHop *hop;
  const McTryEntry *calls[MC_N_STAGES + 2];
  guint n_calls, n_made;
} McTrySeries;

/* The entity's TRY state need not hold the series afterwards. */
McTrySeries mc_try_series_begin (const McConversion *conversion, guint index);
/* In this order. Each returns 0 or an errno, and leaves the answer in its
 * argument. */
gint mc_try_series_sink (McTrySeries *series, McBusFormat *format);
gint mc_try_series_read_crop (McTrySeries *series, McRect *rect);
gint mc_try_series_selection (McTrySeries *series, McStage stage, McRect *rect);
gint mc_try_series_source (McTrySeries *series, McBusFormat *format);

/* As mc_capture_try(), for the conversion's node. */
gboolean mc_try_cache_node (
    const McConversion *conversion, McPixFormat *format);
/* As mc_subdev_try_format(), for a sink pad beside the route. */
gint mc_try_cache_branch (
    const McConversion *conversion, McPort port, McBusFormat *format);
