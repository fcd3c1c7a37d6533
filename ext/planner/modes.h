/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Everything that a camera can deliver, for caps. */
#pragma once

#include "probe.h"

#define MC_MAX_COLORS 4U

typedef struct
{
  const McFormat *format;
  gboolean emulated;
  McSizeRange size; /* of whole frames; both ends are multiples of the step */
  GArray *rates; /* McFractionRange; empty if unknown */
  guint32 field;
  McFraction pixel_aspect; /* 0/1 if it varies with the size */
  McColor colors[MC_MAX_COLORS]; /* the default first */
  guint n_colors;
  const McPath *path;
} McMode;

/* McMode, in order of preference, for the formats in the set. */
GArray *mc_modes_list (McProbe *probe, const McFormatSet *formats);
