/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sizes that one camera mode can be brought to in one format. Drivers
 * publish neither the limits nor the steps of their scalers, so both are found
 * by trial. */
#pragma once

#include "plan/geometry.h"

typedef struct
{
  McSource *source;
  const McConversion *conversion;
  McSizeRange camera;
  McMargins crop;
  const McNodeFormat *stored;
  McScan scan;
  gboolean keeps_shape; /* set by mc_size_probe_measure () */
} McSizeProbe;

typedef struct
{
  McSize size;
  McPixFormat pix;
  McFraction pixel_aspect;
  McSensorConfig config;
  McBusFormat arriving; /* at the node */
} McSample;

typedef struct
{
  McSizeRange range;
  McSample sample;
} McProvenSizes;

/* Whether anything could give another size than the camera's. */
gboolean mc_size_probe_can_vary (const McSizeProbe *size_probe);
gboolean mc_size_probe_try (const McSizeProbe *size_probe, McSize size,
    const McColor *color, McSample *sample);
/* Has only the node take a sample of the same conversion, in the probe's
 * format. */
gboolean mc_size_probe_store (const McSizeProbe *size_probe, McSample *sample);
/* The caller's: McProvenSizes, single sizes, and a range if its corners and
 * samples all work.
 */
GArray *mc_size_probe_measure (McSizeProbe *size_probe);
/* The caller's: the same, given those of a like conversion or format. NULL
 * unless all their corners work here too. */
GArray *mc_size_probe_adopt (const McSizeProbe *size_probe,
    const GArray *others, gboolean is_rounded_alike);
