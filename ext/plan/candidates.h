/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The queue of candidates for one request. It starts with the camera's modes,
 * each scored as well as it could turn out, without asking any other entity. */
#pragma once

#include "plan.h"
#include "propagate/geometry.h"
#include "probe/probe.h"
#include "score.h"

/* A camera mode on a pipeline, or a plan that has come of one. */
typedef struct
{
  McScore score;
  guint serial;
  const McPipeline *pipeline;
  guint32 code;
  McSize size;
  McPlan *plan;
} McCandidate;

typedef struct
{
  McProbe *probe; /* borrowed */
  McRequest request;
  McSize box; /* the size to aim at */
  /*< private >*/
  GSequence *sorted;
  guint serial;
} McCandidates;

McCandidates *mc_candidates_new (McProbe *probe, const McRequest *request);
void mc_candidates_free (McCandidates *queue);
/* Takes the candidate's plan. */
void mc_candidates_add (McCandidates *queue, McCandidate candidate);
/* Its plan is then the caller's. FALSE if none is left. */
gboolean mc_candidates_take_best (McCandidates *queue, McCandidate *best);

/* The caller's: the sizes worth aiming at from a region of the camera's frame,
 * McSize. */
GArray *mc_candidates_list_targets (const McCandidates *queue, McSize region);
McSizeGoal mc_candidates_goal (const McCandidates *queue, McSize target);
/* For a mode that sees view of the sensor, and whose window of frame is brought
 * to size. */
void mc_candidates_score_picture (const McCandidates *queue, McScore *score,
    gdouble view, McSize frame, McSize window, McSize size);
