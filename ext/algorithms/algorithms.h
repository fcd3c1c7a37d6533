/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The tuning of a stream: what the user has given, and the rest from its
 * frames. */
#pragma once

#include "awb.h"
#include "blacklevel.h"
#include "isp/cpu/coefficients.h"

typedef struct
{
  gint black; /* of 65536, or -1 */
  gdouble red_gain, blue_gain; /* or 0 */
  gboolean has_matrix;
  gdouble matrix[9];
} McIspControls;

typedef struct
{
  McSamples samples; /* to be filled in before each look */
  McStatistics statistics;
  gdouble metering_black; /* from 0 to 1 */
  gboolean has_looked;
  /*< private >*/
  gboolean is_processed;
  McBlackLevel black;
  McAwb balance;
} McAlgorithms;

/* Freed with g_free (). is_processed tells that the frames have passed an ISP.
 */
McAlgorithms *mc_algorithms_new (gboolean is_processed);
gboolean mc_isp_controls_are_complete (const McIspControls *manual);

void mc_algorithms_look (
    McAlgorithms *automatic, const McIspControls *manual, gboolean balances);
/* With may_brighten, no gain is left below 1, so that highlights reach white.
 */
McIspParams mc_algorithms_params (const McAlgorithms *automatic,
    const McIspControls *manual, gboolean may_brighten);
