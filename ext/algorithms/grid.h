/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Values that vary smoothly over a picture, and places in it. */
#pragma once

#include <glib.h>

#define MC_GRID_SIDE 17U
#define MC_GRID_NODES (MC_GRID_SIDE * MC_GRID_SIDE)

/* By rows. The outer nodes lie on the picture's edges. */
typedef struct
{
  gfloat nodes[MC_GRID_NODES];
} McGrid;

/* In fractions of a picture. A negative size runs the other way. */
typedef struct
{
  gdouble left, top, width, height;
} McRegion;

#define MC_WHOLE_REGION ((McRegion){ 0, 0, 1, 1 })

/* What a picture shows of the upright sensor. */
typedef struct
{
  McRegion region;
  gdouble aspect; /* of the whole sensor */
} McFieldOfView;

/* inner is in fractions of outer. */
McRegion mc_region_compose (McRegion outer, McRegion inner);
/* The region that takes fractions of the picture to fractions of this one. */
McRegion mc_region_invert (McRegion region);
gboolean mc_region_equal (McRegion a, McRegion b);
/* Whether it reaches into a cell of an even grid over the picture. */
gboolean mc_region_overlaps_cell (
    McRegion region, guint column, guint n_columns, guint row, guint n_rows);

/* x and y are fractions. Outside, the edge's value holds. */
gfloat mc_grid_sample (const McGrid *grid, gdouble x, gdouble y);
/* The same at a node of a grid over that region. */
gfloat mc_grid_sample_region (const McGrid *grid, McRegion region, guint node);
/* From the values in the middles of at least 2x2 cells, by rows. */
void mc_grid_from_cells (
    McGrid *grid, const gfloat *cells, guint n_columns, guint n_rows);
/* Takes the middle's value off every node, and returns it. */
gfloat mc_grid_centre (McGrid *grid);

/* Where a node lies, in fractions. */
static inline gdouble
mc_grid_x (guint node)
{
  return node % MC_GRID_SIDE / (MC_GRID_SIDE - 1.0);
}

static inline gdouble
mc_grid_y (guint node)
{
  return mc_grid_x (node / MC_GRID_SIDE);
}
