/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The tuning of a stream: what the user has given, and the rest from its
 * frames. */
#pragma once

#include "balance.h"
#include "black.h"
#include "tuning.h"

typedef struct
{
  gint black; /* of 65536, or -1 */
  gdouble red_gain, blue_gain; /* or 0 */
  gboolean has_matrix;
  gdouble matrix[9];
} McManualTuning;

typedef struct
{
  McSamples samples; /* to be filled in before each look */
  McStatistics statistics;
  gdouble metering_black; /* from 0 to 1 */
  gboolean has_looked;
  /*< private >*/
  gboolean is_processed;
  McBlackLevel black;
  McBalance balance;
} McAutomatic;

/* Freed with g_free (). is_processed tells that the frames have passed an ISP.
 */
McAutomatic *mc_automatic_new (gboolean is_processed);
gboolean mc_manual_tuning_is_complete (const McManualTuning *manual);

void mc_automatic_look (
    McAutomatic *automatic, const McManualTuning *manual, gboolean balances);
/* With may_brighten, no gain is left below 1, so that highlights reach white.
 */
McTuning mc_automatic_tuning (const McAutomatic *automatic,
    const McManualTuning *manual, gboolean may_brighten);
