/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What an ISP is to do to a frame, in physical units, and what the user has
 * fixed of that. */
#pragma once

#include <glib.h>

#define MC_MAX_GAIN 16.0

typedef struct
{
  guint black; /* of 65536 */
  gdouble gains[3]; /* by McChannel; they include the digital gain */
  gdouble matrix[9]; /* from balanced sensor RGB to linear sRGB, by rows */
} McIspParams;

typedef struct
{
  gint black; /* of 65536, or -1 */
  gdouble red_gain, blue_gain; /* or 0 */
  gboolean has_matrix;
  gdouble matrix[9];
} McIspControls;

#define MC_ISP_CONTROLS_AUTOMATIC ((McIspControls){ .black = -1 })
