/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A pipeline is a route on a live board: its nodes, its streams and the routing
 * that carries them. */
#pragma once

#include "graph/route.h"
#include "base/names.h"
#include "hop.h"
#include "sensor/exposure.h"

typedef struct
{
  McBoard *board;
  McRoute *route;
  guint n_hops; /* 1 for a camera that is driven through its video node */
  McPipelineHop *hops;
  guint n_sensor_hops; /* the camera, and the entities on the same chip */
  guint detours; /* inner routes that are not the driver's default */
  guint evictions; /* other cameras' inner routes that it displaces */

  /* Another stream already uses the source pads of the first n_shared hops, and
   * perhaps the sink pad after them. */
  guint n_shared;
  gboolean shares_sink;
  McBusFormat shared_format;
  McFraction shared_rate;
} McPipeline;

/* What a pipeline is made under. */
typedef struct
{
  gboolean is_pinned; /* the user has chosen the route */
  GHashTable *routing; /* by McEntity, the tables of planned streams, or NULL */
  GHashTable
      *examined; /* by source pad, the hops of earlier pipelines, or NULL */
} McPipelineTerms;

/* The caller's, or NULL if the entities cannot pass video that way. Then error
 * is set only if users can be told why. */
McPipeline *mc_pipeline_new (McBoard *board, const McHop *hops, guint n_hops,
    McPipelineTerms terms, GError **error);
void mc_pipeline_free (McPipeline *pipeline);

/* Loads the pipeline's routing into the TRY states. */
void mc_pipeline_enter (const McPipeline *pipeline);

McPipelineHop *mc_pipeline_end (const McPipeline *pipeline);
/* NULL if the pipeline does not pass the entity. */
const McPipelineHop *mc_pipeline_find_hop (
    const McPipeline *pipeline, const McEntity *entity);
/* The hop whose output is the pipeline's given: the camera, or the last shared.
 */
guint mc_pipeline_source_index (const McPipeline *pipeline);

/* nodes lends the room for them, MC_MAX_HOPS. */
McSensorNodes mc_pipeline_sensor_nodes (
    const McPipeline *pipeline, McNode **nodes);
/* Whether the active routing holds all its inner routes. */
gboolean mc_pipeline_is_routed (const McPipeline *pipeline);
gboolean mc_pipeline_is_node_driven (const McPipeline *pipeline);

/* Whether it is being tried in the ACTIVE state. Then an entity's answers may
 * depend on all that lies before it, so that has to be set first. */
gboolean mc_pipeline_tries_active (const McPipeline *pipeline);

/* Whether an entity that could change the video tells nothing by TRY. */
gboolean mc_pipeline_is_estimated (const McPipeline *pipeline);

/* A node-driven camera's codes are fourccs. */
McLabel mc_pipeline_code_label (const McPipeline *pipeline, guint32 code);
