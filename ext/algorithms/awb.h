/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Automatic white balance. It looks for the colour that behaves like grey:
 * found at many brightnesses, and bright in every channel. Area hardly counts.
 */
#pragma once

#include "pattern.h"
#include "shading.h"

#define MC_MAX_LIGHTS 32U

/* Colour temperatures at which something was measured. */
typedef struct
{
  guint count;
  gdouble mireds[MC_MAX_LIGHTS]; /* falling */
} McLights;

/* How a sensor sees white, in the middle of the picture. */
typedef struct
{
  McLights lights; /* none, or at least two */
  McChroma whites[MC_MAX_LIGHTS];
} McWhiteCurve;

/* The point of a curve that is nearest to a light. mired may be NULL. */
McChroma mc_white_curve_project (
    const McWhiteCurve *curve, McChroma light, gdouble *mired);

/* Starts as zeros. */
typedef struct
{
  McChroma light;
  /*< private >*/
  McChroma belief, trend;
  gdouble score; /* of the view that the belief rests on */
  McPattern pattern; /* of a frame under that light */
  gdouble black; /* that the pattern was taken with */
  guint n_frames;
  gboolean is_moving;
} McAwb;

/* All is borrowed. */
typedef struct
{
  const McStatistics *frame;
  const McPattern *pattern;
  const McZoneGains *shading; /* or NULL */
  const McWhiteCurve *curve; /* or NULL */
  gdouble black;
} McAwbInput;

void mc_awb_update (McAwb *awb, const McAwbInput *input);
gboolean mc_awb_is_moving (const McAwb *awb);

/* For when the light may have changed unseen: the next frames are not smoothed.
 */
void mc_awb_hurry (McAwb *awb);
