/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One way to meet one request. */
#pragma once

#include "format/request.h"
#include "propagation.h"
#include "score.h"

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
  gboolean is_rate_guessed; /* as in McRates */
  gboolean is_off_centre; /* it shows higher rows than its geometry asks for */
  gboolean can_move_window; /* of its back end: nothing else follows the crop */
  gboolean is_companion; /* of another camera, which has yet to start */

  guint alternative; /* of the request, which counts before the score */
  McScore score;
  McStreamFormat output; /* applying brings pix and rate up to date */
} McPlan;

void mc_plan_free (McPlan *plan);

/* Takes the layout, and the colours where nothing else tells them. */
void mc_plan_adopt_node_format (McPlan *plan, const McPixFormat *answer);
/* Appends text: what a user should know of a plan that has been applied. */
void mc_plan_list_warnings (const McPlan *plan, GPtrArray *warnings);
/* In one line, for the log. The caller frees it. */
gchar *mc_plan_describe (const McPlan *plan);
/* The hop that turns the camera's Bayer samples into a picture, or NULL. It may
 * be the node. */
const McPipelineHop *mc_plan_find_inline_isp (const McPlan *plan);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (McPlan, mc_plan_free)
