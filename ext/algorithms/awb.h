/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Automatic white balance. It looks for the colour that behaves like grey:
 * found at many brightnesses, and bright in every channel. Area hardly counts.
 */
#pragma once

#include "statistics.h"

/* A light, as the logarithms of red and of blue over green. */
typedef struct
{
  gdouble red, blue;
} McChroma;

/* Starts as zeros. */
typedef struct
{
  McChroma light;
  /*< private >*/
  McChroma trend;
  guint n_frames;
  gboolean is_moving;
} McAwb;

void mc_awb_update (McAwb *awb, const McStatistics *frame, gdouble black);
gboolean mc_awb_is_moving (const McAwb *awb);

/* For when the light may have changed unseen: the next frames are not smoothed.
 */
void mc_awb_hurry (McAwb *awb);
