/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A lens's shading, and the gains that undo it in one part of the sensor. */
#pragma once

#include "params.h"
#include "statistics.h"

/* The logarithms of the gains that undo it, which are 0 in the middle. Red and
 * blue come on top of the luminance. */
typedef struct
{
  McGrid luminance, red, blue;
  McRegion region; /* of the upright sensor, which they cover */
  gdouble usual_strength;
  gboolean is_flat;
  guint revision; /* counts its changes; 0 before the first */
} McLensShading;

/* Starts as zeros. */
typedef struct
{
  McShadingTable table;
  /*< private >*/
  guint revision;
  McRegion region;
  gdouble strength;
} McShadingCorrection;

/* Kept in correction: the table for a region of the sensor, or NULL if there is
 * nothing to do. strength is that of lens-shading. Cheap if all is as before.
 */
const McShadingTable *mc_shading_correct (const McLensShading *lens,
    McRegion region, gdouble strength, McShadingCorrection *correction);

/* A table's gains in the middles of a frame's zones. Starts as zeros. */
typedef struct
{
  gfloat gains[MC_MAX_ZONES][3];
  /*< private >*/
  guint serial, n_zones;
} McZoneGains;

/* The table covers the zones, which must lie in rows. */
void mc_zone_gains_update (
    McZoneGains *zones, const McShadingTable *table, const McStatistics *frame);
