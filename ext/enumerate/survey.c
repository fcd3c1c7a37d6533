/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Hides the probe and the search from those who only look. */
#include "survey.h"

#include "defaultmode.h"
#include "plan/search.h"
#include "plan/sequence.h"

struct McSurvey
{
  McProbe *probe;
};

McSurvey *
mc_survey_new (const McCamera *camera, const McOptions *options, GError **error)
{
  McSurvey survey = { mc_probe_new (camera, options, NULL, error) };

  return survey.probe ? g_memdup2 (&survey, sizeof survey) : NULL;
}

void
mc_survey_free (McSurvey *survey)
{
  mc_probe_free (survey->probe);
  g_free (survey);
}

const GError *
mc_survey_no_signal (const McSurvey *survey)
{
  return survey->probe->no_signal;
}

static const McPipeline *
shortest (const McSurvey *survey)
{
  return survey->probe->pipelines->pdata[0];
}

const McNode *
mc_survey_node (const McSurvey *survey)
{
  return mc_pipeline_end (shortest (survey))->node;
}

gboolean
mc_survey_passes (const McSurvey *survey, const McRoute *route)
{
  return mc_probe_passes (survey->probe, route);
}

GArray *
mc_survey_modes (McSurvey *survey)
{
  return mc_modes_list_default_first (survey->probe);
}

GArray *
mc_survey_controls (const McSurvey *survey)
{
  return mc_controls_gather (survey->probe->camera, shortest (survey)->route);
}

gboolean
mc_survey_plan (
    McSurvey *survey, const McStreamRequest *request, McRecipe *recipe)
{
  g_autoptr (McSearch) search = mc_search_new (survey->probe, request,
      (McSearchTerms){
          .fallback = mc_fallback_next_plain (NULL, &survey->probe->options) });
  g_autoptr (McPlan) plan = mc_search_next (search);
  g_autoptr (GPtrArray) plans = g_ptr_array_new ();

  if (!plan)
    return FALSE;

  g_ptr_array_add (plans, plan);
  *recipe = (McRecipe){ mc_plans_list_steps (plans, FALSE), plan->output,
    plan->config.format.size, mc_pipeline_end (plan->pipeline)->entity };
  return TRUE;
}

void
mc_recipe_clear (McRecipe *recipe)
{
  g_clear_pointer (&recipe->steps, g_array_unref);
}
