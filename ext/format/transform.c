/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Composes transforms. */
#include "transform.h"

McTransform
mc_transform_compose (McTransform first, McTransform then)
{
  guint flips = then & MC_TRANSFORM_180;

  /* After a transposition, each flip acts on the other axis. */
  if (first & MC_TRANSFORM_TRANSPOSE &&
      (flips == MC_TRANSFORM_HFLIP || flips == MC_TRANSFORM_VFLIP))
    then ^= MC_TRANSFORM_180;
  return first ^ then;
}

McTransform
mc_transform_from_rotation (gint degrees)
{
  static const McTransform quarters[] = { MC_TRANSFORM_IDENTITY,
    MC_TRANSFORM_90_LEFT, MC_TRANSFORM_180, MC_TRANSFORM_90_RIGHT };

  return quarters[(degrees % 360 + 360 + 45) / 90 % 4];
}

McTransform
mc_transform_flips (McTransform transform)
{
  if (!(transform & MC_TRANSFORM_TRANSPOSE))
    return transform;
  return transform == MC_TRANSFORM_90_LEFT || transform == MC_TRANSFORM_90_RIGHT
      ? MC_TRANSFORM_IDENTITY
      : MC_TRANSFORM_HFLIP;
}
