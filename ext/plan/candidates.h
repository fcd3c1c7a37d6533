/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The queue of candidates for one request. It starts with the camera's modes,
 * each scored as well as it could turn out, without asking any other entity. */
#pragma once

#include "plan.h"
#include "geometry.h"
#include "probe/probe.h"
#include "score.h"
#include "fallbacks.h"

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

/* What the one who applies the plans can do, and has seen. */
typedef struct
{
  gboolean
      can_measure; /* it tells the probe the rates that a mode really has */
  gboolean wants_every_geometry; /* STREAMON has refused the best */
  const McFallback *fallback; /* NULL for each in turn that costs nothing */
  gboolean ignores_crop;
  gboolean names_rate; /* where no driver tells one */
  McSize frame; /* that the crop is measured in, or 0x0 to find it */
  gboolean keeps_frame; /* and no other will do */
} McSearchTerms;

typedef struct
{
  McProbe *probe; /* borrowed */
  McSearchTerms terms;
  const McIspBackend *isp; /* that follows the node, or NULL */
  McRequest request;
  McMargins crop;
  McSize box; /* the size to aim at */
  /*< private >*/
  GSequence *sorted;
  guint serial;
} McCandidates;

McCandidates *mc_candidates_new (
    McProbe *probe, const McRequest *request, McSearchTerms terms);
void mc_candidates_free (McCandidates *queue);
/* Takes the candidate's plan. */
void mc_candidates_add (McCandidates *queue, McCandidate candidate);
/* Its plan is then the caller's. FALSE if none is left. */
gboolean mc_candidates_take_best (McCandidates *queue, McCandidate *best);

/* The caller's: the sizes worth aiming at from a region of the camera's frame,
 * McSize. */
GArray *mc_candidates_list_targets (const McCandidates *queue, McSize region);
McSizeGoal mc_candidates_goal (const McCandidates *queue, McSize target);

/* How a camera's frame becomes the picture. */
typedef struct
{
  gdouble view; /* the share of the sensor that the mode sees */
  gboolean is_windowed; /* by our own crop on the sensor */
  McSize frame, region; /* as sent, and inside the user's margins */
  McSize window, size; /* what is shown, and at what size */
  McSize bounds; /* that the margins are measured in */
} McFraming;

void mc_candidates_score_framing (
    const McCandidates *queue, const McFraming *framing, McScore *score);
