/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Joins the black level and the white balance to the user's numbers. */
#include "automatic.h"

#include <math.h>
#include <string.h>

McAutomatic *
mc_automatic_new (gboolean is_processed)
{
  McAutomatic *automatic = g_new0 (McAutomatic, 1);

  automatic->is_processed = is_processed;
  mc_black_level_init (&automatic->black, is_processed ? 0 : MC_USUAL_BLACK);
  return automatic;
}

static gboolean
has_gains (const McManualTuning *manual)
{
  return manual->red_gain > 0 && manual->blue_gain > 0;
}

gboolean
mc_manual_tuning_is_complete (const McManualTuning *manual)
{
  return manual->black >= 0 && has_gains (manual);
}

static guint
black_of (const McAutomatic *automatic, const McManualTuning *manual)
{
  return manual->black >= 0 ? (guint) manual->black
                            : (guint) lround (automatic->black.level * 65536);
}

void
mc_automatic_look (
    McAutomatic *automatic, const McManualTuning *manual, gboolean balances)
{
  automatic->has_looked = TRUE;
  mc_statistics_gather (&automatic->statistics, &automatic->samples);
  mc_black_level_update (&automatic->black, &automatic->statistics);
  automatic->metering_black = manual->black >= 0 ? manual->black / 65536.0
      : automatic->is_processed                  ? automatic->black.level
                                : mc_black_level_suspect (&automatic->black);
  if (balances && !has_gains (manual))
    mc_balance_update (&automatic->balance, &automatic->statistics,
        black_of (automatic, manual) / 65536.0);
}

McTuning
mc_automatic_tuning (const McAutomatic *automatic, const McManualTuning *manual,
    gboolean may_brighten)
{
  const McChroma *light = &automatic->balance.light;
  McTuning tuning = { black_of (automatic, manual),
    { manual->red_gain > 0 ? manual->red_gain : exp (-light->red), 1,
        manual->blue_gain > 0 ? manual->blue_gain : exp (-light->blue) } };
  gdouble weakest = MIN (MIN (tuning.gains[MC_RED], tuning.gains[MC_BLUE]), 1);

  for (guint channel = 0; may_brighten && !has_gains (manual) && channel < 3;
       channel++)
    tuning.gains[channel] /= weakest;
  memcpy (tuning.matrix,
      manual->has_matrix ? manual->matrix : mc_generic_matrix,
      sizeof tuning.matrix);
  return tuning;
}
