/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What has been measured of a camera beforehand. Any part may be missing. */
#pragma once

#include "algorithms/awb.h"
#include "algorithms/response.h"

/* The logarithms of one colour's gains, under each light. One light serves all.
 */
typedef struct
{
  McLights lights;
  McGrid grids[MC_MAX_LIGHTS];
} McColorShading;

typedef struct
{
  gint black; /* of 65536, or -1 */
  gdouble noise; /* as in McIspFilters, at the least gain; or 0 */

  McWhiteCurve curve;
  McLights matrix_lights;
  gdouble matrices[MC_MAX_LIGHTS][9];

  /* As in McLensShading. */
  gboolean has_shading;
  McRegion region;
  gdouble usual_strength;
  McGrid luminance;
  McColorShading red, blue;

  gint delays[MC_N_CONTROLS]; /* in frames, or -1 */
  guint n_gains;
  McGainKnot
      gains[MC_MAX_GAIN_KNOTS]; /* from the least code, whose gain is 0 */
} McTuning;

/* Freed with g_free (). It knows nothing. */
McTuning *mc_tuning_new (void);

/* The colour temperature of a light, in mireds. */
gdouble mc_tuning_find_mired (const McTuning *tuning, McChroma light);
/* FALSE if it has none. */
gboolean mc_tuning_find_matrix (
    const McTuning *tuning, gdouble mired, gdouble matrix[9]);
/* For a tuning that has shading. */
void mc_tuning_find_shading (
    const McTuning *tuning, gdouble mired, McLensShading *lens);
/* The share of the way from light *first to the next, at that temperature. */
gdouble mc_lights_locate (const McLights *lights, gdouble mired, guint *first);
