/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Learns a lens's shading from whatever the camera sees.
 *
 * Most neighbouring zones show the same surface, so the steps between them are
 * mostly the lens's. That holds well for colour. Brightness also varies with
 * the light, which only averages out over many views. */
#pragma once

#include "pattern.h"
#include "shading.h"

/* r^2, r^4, r^6 and x^2 - y^2, where r is 1 in the sensor's corners. */
#define MC_SHADING_TERMS 4U
#define MC_MAX_SHADING_VIEWS 32U

/* The normal equations of the terms. */
typedef struct
{
  gdouble matrix[MC_SHADING_TERMS][MC_SHADING_TERMS], vector[MC_SHADING_TERMS];
} McShadingEvidence;

typedef struct
{
  McShadingEvidence evidence[3]; /* red and blue against green, and green */
  McPattern pattern;
  gint8 edges[MC_MAX_ZONES]; /* the signs of the large steps */
} McShadingView;

/* Starts as zeros. */
typedef struct
{
  gboolean is_moving;
  /*< private >*/
  McShadingView views[MC_MAX_SHADING_VIEWS];
  guint n_views, newest;
  McFieldOfView field;
  /* The mean of the last frames, while they show the same. */
  McStatistics mean;
  McPattern pattern;
  guint n_averaged, n_frames, n_since_fit;
  gdouble fitted[3][MC_SHADING_TERMS], goal[3][MC_SHADING_TERMS],
      terms[3][MC_SHADING_TERMS];
} McShadingFit;

/* Moves the lens smoothly towards what has been learnt. pattern is the frame's.
 */
void mc_shading_fit_update (McShadingFit *fit, const McStatistics *frame,
    const McPattern *pattern, gdouble black, McLensShading *lens);
/* Makes the lens what has been learnt so far. */
void mc_shading_fit_describe (const McShadingFit *fit, McLensShading *lens);
