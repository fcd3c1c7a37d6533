/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads the light box's colour chart from frames, as a display would show it.
 */
#pragma once

#include "board.h"

#define CHART_PATCHES 24U
#define CHART_MID_GREY 21U
/* In the lens's codes: what counts as sharp, and 500 mm and 120 mm. */
#define DEPTH 12
#define FAR 280
#define NEAR 533

typedef struct
{
  gint patches[CHART_PATCHES][3]; /* R'G'B', of 255 */
  gchar isp[16]; /* by the frame's meta, or empty */
  gdouble red_gain; /* likewise, or 0 */
} Chart;

/* Sets the light box's parameters, given as NAME=VALUE words. */
void chart_light (const gchar *settings);
Chart chart_pull (Rig *rig);
/* The first frame after so many, of a stream that then stops. */
Chart chart_shoot (const gchar *properties, const gchar *caps, guint skipped);

gboolean chart_is_exposed (const Chart *chart);
gboolean chart_is_balanced (const Chart *chart);
/* In codes, of the channel and the patch that differ most. */
gint chart_difference (const Chart *a, const Chart *b);
/* Fails unless it is both exposed and balanced. */
void assert_good (Chart chart);
