/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Auto-exposure for a sensor of which nothing is known. Statistics go in, and
 * settings come out. After each write it waits for the frames to show it, and
 * learns the delays and the gain law from them. */
#pragma once

#include "gainmodel.h"
#include "statistics.h"

/* In the units of the sensor's controls. */
typedef struct
{
  gint64 exposure, gain;
} McExposure;

/* A range of one value holds its control still. */
typedef struct
{
  McControlRange exposure, gain;
  gdouble flicker_period; /* in the exposure's units, or 0 */
  gdouble compensation; /* in stops */
} McExposureLimits;

typedef struct
{
  McExposure setting;

  /*< private >*/
  McExposureLimits limits;
  McGainModel law;
  McControlRange lawful; /* the control's range that it was learnt for */
  guint exposure_delay, gain_delay; /* in frames; 0 until seen */
  gboolean is_coded; /* with a gamma curve, by a hardware ISP */
  guint curve_probes; /* left to find that out */

  gboolean is_waiting, is_adjusting, is_probing;
  guint waited, n_steady, n_trims;
  McExposure before;
  McStatistics reference; /* the last frame that before made */
  gdouble error, last_error, unrest;
} McAgc;

/* is_processed tells that the frames have passed an ISP. */
void mc_agc_init (McAgc *loop, const McExposureLimits *limits,
    McExposure setting, gboolean is_processed);
/* For when someone else has changed either. What was learnt stays. */
void mc_agc_reset (
    McAgc *loop, const McExposureLimits *limits, McExposure setting);
/* elapsed counts the frames since the last one given, but none that ended
 * before the last write. TRUE if loop->setting is to be written. */
gboolean mc_agc_update (
    McAgc *loop, const McStatistics *frame, gdouble black, guint elapsed);
/* The gain over that of the least code, as far as it is known. */
gdouble mc_agc_gain (const McAgc *loop);
