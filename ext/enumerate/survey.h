/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The front door for those who only look: what a camera offers, and how it
 * would be set up. Nothing on the device changes. */
#pragma once

#include "graph/controls.h"
#include "format/request.h"
#include "graph/step.h"

typedef struct McSurvey McSurvey;

/* A plan, for others to carry out. It owns the steps. */
typedef struct
{
  GArray *steps; /* McStep */
  McStreamFormat output;
  McSize camera_size;
  const McEntity *capture;
} McRecipe;

/* The camera is borrowed. */
McSurvey *mc_survey_new (
    const McCamera *camera, const McOptions *options, GError **error);
void mc_survey_free (McSurvey *survey);

/* Borrowed: why an input has no picture now, or NULL. */
const GError *mc_survey_no_signal (const McSurvey *survey);
/* Borrowed: the capture node of the shortest route. */
const McNode *mc_survey_node (const McSurvey *survey);
/* Whether the element could stream by a route of the camera. */
gboolean mc_survey_passes (const McSurvey *survey, const McRoute *route);

/* The caller's: McMode, in order of preference. */
GArray *mc_survey_modes (McSurvey *survey);
/* The caller's: McOwnedControl, along the shortest route. */
GArray *mc_survey_controls (const McSurvey *survey);
/* The best plan that needs no software ISP. FALSE if there is none. */
gboolean mc_survey_plan (
    McSurvey *survey, const McStreamRequest *request, McRecipe *recipe);
void mc_recipe_clear (McRecipe *recipe);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (McSurvey, mc_survey_free)
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (McRecipe, mc_recipe_clear)
