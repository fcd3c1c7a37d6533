/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Interpolates between the lights of a tuning. */
#include "tuning.h"

/* 5000 K, for a tuning with no white curve. */
#define USUAL_MIRED 200.0

McTuning *
mc_tuning_new (void)
{
  McTuning *tuning = g_new0 (McTuning, 1);

  tuning->black = -1;
  tuning->region = MC_WHOLE_REGION;
  tuning->usual_strength = 1;
  for (guint i = 0; i < MC_N_CONTROLS; i++)
    tuning->delays[i] = -1;
  return tuning;
}

gdouble
mc_lights_locate (const McLights *lights, gdouble mired, guint *first)
{
  const gdouble *mireds = lights->mireds;
  guint i = 0;

  while (i + 2 < lights->count && mired < mireds[i + 1])
    i++;
  *first = i;
  return lights->count < 2
      ? 0
      : CLAMP ((mireds[i] - mired) / (mireds[i] - mireds[i + 1]), 0, 1);
}

gdouble
mc_tuning_find_mired (const McTuning *tuning, McChroma light)
{
  gdouble mired = USUAL_MIRED;

  if (tuning->curve.lights.count)
    mc_white_curve_project (&tuning->curve, light, &mired);
  return mired;
}

gboolean
mc_tuning_find_matrix (const McTuning *tuning, gdouble mired, gdouble matrix[9])
{
  guint first;
  gdouble share = mc_lights_locate (&tuning->matrix_lights, mired, &first);

  for (guint i = 0; tuning->matrix_lights.count && i < 9; i++)
    matrix[i] = (1 - share) * tuning->matrices[first][i] +
        share * tuning->matrices[first + 1][i];
  return tuning->matrix_lights.count > 0;
}

static void
find_grid (const McColorShading *color, gdouble mired, McGrid *grid)
{
  guint first;
  gfloat share = (gfloat) mc_lights_locate (&color->lights, mired, &first);

  for (guint node = 0; node < MC_GRID_NODES; node++)
    grid->nodes[node] = (1 - share) * color->grids[first].nodes[node] +
        share * color->grids[first + 1].nodes[node];
}

void
mc_tuning_find_shading (
    const McTuning *tuning, gdouble mired, McLensShading *lens)
{
  lens->luminance = tuning->luminance;
  find_grid (&tuning->red, mired, &lens->red);
  find_grid (&tuning->blue, mired, &lens->blue);
  lens->region = tuning->region;
  lens->usual_strength = tuning->usual_strength;
  lens->is_flat = FALSE;
  lens->revision++;
}
