/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Interpolates between nodes. */
#include "grid.h"

McRegion
mc_region_compose (McRegion outer, McRegion inner)
{
  return (McRegion){ outer.left + inner.left * outer.width,
    outer.top + inner.top * outer.height, inner.width * outer.width,
    inner.height * outer.height };
}

McRegion
mc_region_invert (McRegion region)
{
  return (McRegion){ -region.left / region.width, -region.top / region.height,
    1 / region.width, 1 / region.height };
}

gboolean
mc_region_equal (McRegion a, McRegion b)
{
  return a.left == b.left && a.top == b.top && a.width == b.width &&
      a.height == b.height;
}

gboolean
mc_region_overlaps_cell (
    McRegion region, guint column, guint n_columns, guint row, guint n_rows)
{
  return column + 1 > region.left * n_columns &&
      column < (region.left + region.width) * n_columns &&
      row + 1 > region.top * n_rows &&
      row < (region.top + region.height) * n_rows;
}

/* x and y count values. Past the outer ones, the lines go on. */
static gfloat
interpolate (
    const gfloat *values, guint n_columns, guint n_rows, gdouble x, gdouble y)
{
  guint column = (guint) CLAMP (x, 0, n_columns - 2),
        row = (guint) CLAMP (y, 0, n_rows - 2);
  const gfloat *upper = values + (gsize) row * n_columns + column,
               *lower = upper + n_columns;
  gdouble top = upper[0] + (upper[1] - upper[0]) * (x - column),
          bottom = lower[0] + (lower[1] - lower[0]) * (x - column);

  return (gfloat) (top + (bottom - top) * (y - row));
}

gfloat
mc_grid_sample (const McGrid *grid, gdouble x, gdouble y)
{
  return interpolate (grid->nodes, MC_GRID_SIDE, MC_GRID_SIDE,
      CLAMP (x, 0, 1) * (MC_GRID_SIDE - 1),
      CLAMP (y, 0, 1) * (MC_GRID_SIDE - 1));
}

gfloat
mc_grid_sample_region (const McGrid *grid, McRegion region, guint node)
{
  return mc_grid_sample (grid, region.left + mc_grid_x (node) * region.width,
      region.top + mc_grid_y (node) * region.height);
}

void
mc_grid_from_cells (
    McGrid *grid, const gfloat *cells, guint n_columns, guint n_rows)
{
  for (guint node = 0; node < MC_GRID_NODES; node++)
    grid->nodes[node] = interpolate (cells, n_columns, n_rows,
        mc_grid_x (node) * n_columns - 0.5, mc_grid_y (node) * n_rows - 0.5);
}

gfloat
mc_grid_centre (McGrid *grid)
{
  gfloat middle = grid->nodes[MC_GRID_NODES / 2];

  for (guint node = 0; node < MC_GRID_NODES; node++)
    grid->nodes[node] -= middle;
  return middle;
}
