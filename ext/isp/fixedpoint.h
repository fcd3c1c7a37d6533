/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Parameters in the fixed point of a hardware ISP. Each takes the black level
 * off, applies the shading and the gains, clips, and applies the matrix and its
 * offsets. */
#pragma once

#include "color.h"

/* The code that stands for 1, and the largest code. A stage that the ISP lacks
 * has zeros. */
typedef struct
{
  guint32 one, most;
} McFixedPoint;

typedef struct
{
  McFixedPoint black, gains, matrix, offsets; /* the last two are signed */
  McFixedPoint shading;
} McIspPrecision;

typedef struct
{
  guint32 black;
  guint16 gains[3];
  gint16 matrix[9], offsets[3];
  gdouble reach; /* the share of the brightness asked for that these give */
  /* Each channel's least is 1, so that what the sensor clips stays white. The
   * gains have the rest. */
  gboolean has_shading;
  guint16 shading[3][MC_GRID_NODES];
  /* In coarse steps, so that they seldom change. Zeros are off. */
  gboolean mends_defects;
  guint8
      noise; /* its deviation at mid grey, in 1024ths, if it is to be removed */
  guint8 sharpness; /* in eighths */
  McIspTone tone;
} McIspCodes;

/* The codes that come nearest to the picture that the CPU makes of params. What
 * one stage cannot do is left to the next. */
McIspCodes mc_isp_quantize (
    const McIspParams *params, McColor color, const McIspPrecision *precision);
/* What a code stands for, or absent for a stage that is lacking. */
gdouble mc_fixed_point_value (McFixedPoint format, gint64 code, gdouble absent);
