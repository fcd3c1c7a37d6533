/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The eight ways to turn and mirror a picture. */
#pragma once

#include <glib.h>

/* The flips come first, and then rows and columns change places. */
typedef enum
{
  MC_TRANSFORM_IDENTITY = 0,
  MC_TRANSFORM_HFLIP = 1 << 0,
  MC_TRANSFORM_VFLIP = 1 << 1,
  MC_TRANSFORM_TRANSPOSE = 1 << 2,
  MC_TRANSFORM_180 = MC_TRANSFORM_HFLIP | MC_TRANSFORM_VFLIP,
  MC_TRANSFORM_90_LEFT = MC_TRANSFORM_HFLIP | MC_TRANSFORM_TRANSPOSE,
  MC_TRANSFORM_90_RIGHT = MC_TRANSFORM_VFLIP | MC_TRANSFORM_TRANSPOSE,
  MC_TRANSFORM_ANTITRANSPOSE = MC_TRANSFORM_180 | MC_TRANSFORM_TRANSPOSE,
} McTransform;

typedef enum
{
  MC_DIRECTION_AUTO, /* upright, unless the user has set the flips */
  MC_DIRECTION_FIXED, /* a transform of the upright picture */
  MC_DIRECTION_CUSTOM, /* as the flips are */
} McDirectionMode;

typedef struct
{
  McDirectionMode mode;
  McTransform transform;
} McDirection;

McTransform mc_transform_compose (McTransform first, McTransform then);
/* The nearest to a counter-clockwise rotation, as V4L2 counts them. */
McTransform mc_transform_from_rotation (gint degrees);
/* The flips that leave no more of a transform than a quarter turn. */
McTransform mc_transform_flips (McTransform transform);
