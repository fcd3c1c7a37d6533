/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Passes properties on to the controls of a camera that makes its own picture.
 */
#pragma once

#include "sensor.h"

#define MC_N_OWN_ISP_CONTROLS 6U

/* Zeros leave the controls alone. */
typedef struct
{
  McAutoWhiteBalance white_balance;
  gdouble red_gain, blue_gain, compensation;
  guint mains_hz;
  gboolean stops_auto_gain;
} McOwnIspWishes;

/* Starts as zeros. */
typedef struct
{
  McOwnIspWishes wishes;
  /*< private >*/
  gboolean has_written[MC_N_OWN_ISP_CONTROLS];
  gint64 found_values[MC_N_OWN_ISP_CONTROLS];
} McOwnIsp;

/* Writes what has changed. A control that is no longer asked for gets its value
 * back. Text is appended to warnings. */
void mc_own_isp_follow (McOwnIsp *isp, const McSensorNodes *nodes,
    const McOwnIspWishes *wishes, GPtrArray *warnings);
/* Puts back all but the mains frequency, which holds for the next program too.
 */
void mc_own_isp_release (McOwnIsp *isp, const McSensorNodes *nodes);
