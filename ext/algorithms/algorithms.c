/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Joins the black level and the white balance to the user's numbers. */
#include "algorithms.h"

#include <math.h>
#include <string.h>

McAlgorithms *
mc_algorithms_new (gboolean is_processed)
{
  McAlgorithms *automatic = g_new0 (McAlgorithms, 1);

  automatic->is_processed = is_processed;
  mc_black_level_init (&automatic->black, is_processed ? 0 : MC_USUAL_BLACK);
  return automatic;
}

static gboolean
has_gains (const McIspControls *manual)
{
  return manual->red_gain > 0 && manual->blue_gain > 0;
}

gboolean
mc_isp_controls_are_complete (const McIspControls *manual)
{
  return manual->black >= 0 && has_gains (manual);
}

static guint
black_of (const McAlgorithms *automatic, const McIspControls *manual)
{
  return manual->black >= 0 ? (guint) manual->black
                            : (guint) lround (automatic->black.level * 65536);
}

void
mc_algorithms_look (
    McAlgorithms *automatic, const McIspControls *manual, gboolean balances)
{
  automatic->has_looked = TRUE;
  mc_statistics_gather (&automatic->statistics, &automatic->samples);
  mc_black_level_update (&automatic->black, &automatic->statistics);
  automatic->metering_black = manual->black >= 0 ? manual->black / 65536.0
      : automatic->is_processed                  ? automatic->black.level
                                : mc_black_level_suspect (&automatic->black);
  if (balances && !has_gains (manual))
    mc_awb_update (&automatic->balance, &automatic->statistics,
        black_of (automatic, manual) / 65536.0);
}

McIspParams
mc_algorithms_params (const McAlgorithms *automatic,
    const McIspControls *manual, gboolean may_brighten)
{
  const McChroma *light = &automatic->balance.light;
  McIspParams params = { black_of (automatic, manual),
    { manual->red_gain > 0 ? manual->red_gain : exp (-light->red), 1,
        manual->blue_gain > 0 ? manual->blue_gain : exp (-light->blue) } };
  gdouble weakest = MIN (MIN (params.gains[MC_RED], params.gains[MC_BLUE]), 1);

  for (guint channel = 0; may_brighten && !has_gains (manual) && channel < 3;
       channel++)
    params.gains[channel] /= weakest;
  memcpy (params.matrix,
      manual->has_matrix ? manual->matrix : mc_generic_matrix,
      sizeof params.matrix);
  return params;
}
