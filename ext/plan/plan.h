/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One way to meet one request. */
#pragma once

#include "format/request.h"
#include "propagation.h"

typedef struct
{
  const McPipeline *pipeline; /* belongs to the probe */
  McSensorConfig config;
  McBusFormat formats[MC_MAX_HOPS]; /* on each hop's source pad */
  GArray *steps; /* McStep, along the pipeline: neither links nor branches */

  McGeometry geometry;
  McSize window; /* the part of the camera's frame that it shows */
  const McEntity *rate_owner; /* of its rate step */
  McRateTarget usual_rate; /* once applied: before any exposure lowered it */
  const McEntity *reorderer; /* as in McConversion */
  gboolean is_companion; /* of another camera, which has yet to start */

  McStreamFormat output; /* applying brings pix and rate up to date */
} McPlan;

void mc_plan_free (McPlan *plan);

/* The same for plans that differ only in what the node stores. The caller
 * frees it. */
gchar *mc_plan_signature (const McPlan *plan);
/* The same for plans that crop and scale alike. The caller frees it. */
gchar *mc_plan_describe_geometry (const McPlan *plan);
/* In one line, for the log. The caller frees it. */
gchar *mc_plan_describe (const McPlan *plan);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (McPlan, mc_plan_free)
