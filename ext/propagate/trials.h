/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What each entity has answered to a series of TRY calls, so that no route,
 * code or format has to ask it the same again. A series begins with the sink
 * pad's format, which is all that an entity knows of what lies before it. */
#pragma once

#include "probe/conversion.h"
#include "probe/outputs.h"

typedef struct McTrial McTrial;

typedef struct
{
  /*< private >*/
  GHashTable *known;
  const McPipelineHop *hop;
  const McTrial *calls[MC_N_STAGES + 1];
  guint n_calls, n_made;
} McTrials;

/* The entity's TRY state need not hold the series afterwards. */
McTrials mc_trials_begin (const McConversion *conversion, guint index);
/* In this order. Each returns 0 or an errno, and leaves the answer in its
 * argument. */
gint mc_trials_try_sink (McTrials *trials, McBusFormat *format);
gint mc_trials_try_selection (McTrials *trials, McStage stage, McRect *rect);
gint mc_trials_try_source (McTrials *trials, McBusFormat *format);

/* As mc_capture_try(), for the conversion's node. */
gboolean mc_trials_try_node (
    const McConversion *conversion, McPixFormat *format);
/* As mc_subdev_try_format(), for a sink pad beside the route. */
gint mc_trials_try_branch (
    const McConversion *conversion, McPort port, McBusFormat *format);
