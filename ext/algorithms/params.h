/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What an ISP is to do to a frame, in physical units, and what the user has
 * fixed of that. */
#pragma once

#include "grid.h"

#define MC_MAX_GAIN 16.0
#define MC_LEAST_SHADING_GAIN 0.5
#define MC_MOST_SHADING_GAIN 7.875
/* Read noise is as strong as the shot noise of this level. */
#define MC_READ_NOISE_LEVEL 0.01

/* The gains that undo a lens's shading, over the whole of an ISP's input. */
typedef struct
{
  McGrid gains[3]; /* by McChannel */
  gfloat least[3], most; /* of them */
  guint serial; /* changes with them, and is never 0 */
} McShadingTable;

typedef enum
{
  MC_DENOISE_AUTO,
  MC_DENOISE_OFF,
  MC_DENOISE_SPATIAL,
  MC_DENOISE_TEMPORAL, /* and spatial */
} McDenoise;

typedef enum
{
  MC_WHITE_BALANCE_AUTO, /* on, but a camera's own switch is left alone */
  MC_WHITE_BALANCE_ON,
  MC_WHITE_BALANCE_OFF,
} McAutoWhiteBalance;

/* In the order of their V4L2 controls. */
typedef enum
{
  MC_BRIGHTNESS,
  MC_CONTRAST,
  MC_SATURATION,
  MC_HUE,
  MC_N_BALANCE_CHANNELS
} McBalanceChannel;

#define MC_MOST_BALANCE 100

/* What bends the transfer curve. Zeros leave it as it is. */
typedef struct
{
  gint brightness, contrast; /* up to MC_MOST_BALANCE either way */
} McIspTone;

/* Zeros switch them all off. */
typedef struct
{
  gboolean mends_defects, is_spatial, is_temporal;
  gdouble sharpness; /* from 0 to 2 */
  /* A raw level's variance, over that level plus MC_READ_NOISE_LEVEL. */
  gdouble noise;
  gdouble motion; /* from 0 for a still view, to 1 where most of it moves */
} McIspFilters;

typedef struct
{
  guint black; /* of 65536 */
  gdouble gains[3]; /* by McChannel; they include the digital gain */
  gdouble matrix[9]; /* from balanced sensor RGB to linear sRGB, by rows */
  const McShadingTable *shading; /* borrowed for this frame, or NULL */
  McIspFilters filters;
  McIspTone tone;
} McIspParams;

typedef struct
{
  gint black; /* of 65536, or -1 */
  gdouble red_gain, blue_gain; /* or 0 */
  gboolean has_matrix;
  gdouble matrix[9];
  McDenoise denoise;
  gdouble sharpness, lens_shading; /* or negative */
  McAutoWhiteBalance white_balance;
  gint balance[MC_N_BALANCE_CHANNELS];
} McIspControls;

#define MC_ISP_CONTROLS_AUTOMATIC \
  ((McIspControls){ .black = -1, .sharpness = -1, .lens_shading = -1 })
