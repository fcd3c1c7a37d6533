/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which pads other streams occupy, and what that leaves for a pipeline. */
#pragma once

#include "graph/camera.h"
#include "pipeline.h"

typedef struct McUsage McUsage;

/* The caller's. By the locks that this plugin takes, and by the nodes that any
 * program has buffers on. Our own buffers must have been freed. */
McUsage *mc_usage_read (const McCamera *camera);
/* Adds a stream that is planned but does not run yet. The pipeline and formats,
 * those on each hop's source pad, are borrowed. */
void mc_usage_add_planned (McUsage *usage, const McPipeline *pipeline,
    const McBusFormat *formats, McFraction rate);
/* Borrowed: for McPipelineTerms. */
GHashTable *mc_usage_planned_routing (const McUsage *usage);
void mc_usage_free (McUsage *usage);

gboolean mc_usage_has_camera (const McUsage *usage, const McCamera *camera);
/* Notes in the pipeline what it shares. Fails if it collides with a stream. */
gboolean mc_usage_admit (
    const McUsage *usage, McPipeline *pipeline, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (McUsage, mc_usage_free)
