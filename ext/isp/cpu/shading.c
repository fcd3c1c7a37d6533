/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Spreads the nodes over the columns. */
#include "shading.h"

#include <math.h>

#define N_CELLS (MC_GRID_SIDE - 1)
#define FRACTION_BITS 12

void
mc_shading_rows_clear (McShadingRows *rows)
{
  mc_runs_clear (&rows->gains);
  mc_runs_clear (&rows->noise);
}

static void
spread (gint16 *run, gsize length, const gfloat nodes[MC_GRID_SIDE], gfloat one)
{
  gsize x = 0;

  for (gsize cell = 0; cell < N_CELLS; cell++) {
    gfloat rise = (nodes[cell + 1] - nodes[cell]) * one,
           place =
               ((gfloat) x + 0.5F) * N_CELLS / (gfloat) length - (gfloat) cell;
    gint32 value = (gint32) ((nodes[cell] * one + rise * place) *
               (1 << FRACTION_BITS)),
           step = (gint32) (rise * N_CELLS / (gfloat) MAX (length, N_CELLS) *
               (1 << FRACTION_BITS));

    for (gsize end = ((cell + 1) * length + N_CELLS / 2 - 1) / N_CELLS; x < end;
         x++, value += step)
      run[x] = (gint16) (value >> FRACTION_BITS);
  }
}

static void
spread_gains (McRuns *runs, const McShadingTable *table, const McRawFormat *raw)
{
  if (!runs->memory)
    mc_runs_init (runs, raw->size.width, (gsize) 3 * MC_GRID_SIDE);
  for (gsize i = 0; i < (gsize) 3 * MC_GRID_SIDE; i++)
    spread (mc_runs_at (runs, i), mc_pairs_in (raw->size.width),
        table->gains[i % 3].nodes + i / 3 * MC_GRID_SIDE,
        (G_MAXINT16 - 1) / table->most);
}

/* Of two places that come out alike, the one with more gain had less light. */
static void
spread_noise (
    McRuns *runs, const McShadingTable *table, McRegion shown, guint width)
{
  if (!runs->memory)
    mc_runs_init (runs, width, (gsize) 2 * MC_GRID_SIDE);
  for (guint row = 0; row < MC_GRID_SIDE; row++) {
    gfloat scales[2][MC_GRID_SIDE];

    for (guint column = 0; column < MC_GRID_SIDE; column++) {
      scales[0][column] = table
          ? sqrtf (mc_grid_sample_region (
                &table->gains[MC_GREEN], shown, row * MC_GRID_SIDE + column))
          : 1;
      scales[1][column] = 1 / scales[0][column];
    }
    for (gsize i = 0; i < 2; i++)
      spread (mc_runs_at (runs, (gsize) 2 * row + i), mc_pairs_in (width),
          scales[i], MC_NOISE_SCALE_ONE);
  }
}

void
mc_shading_rows_update (McShadingRows *rows, const McShadingTable *table,
    const McRawFormat *raw, McRect window, McSize picture)
{
  guint serial = table ? table->serial : 0;
  gboolean is_new = !rows->noise.memory || rows->serial != serial;

  if (!is_new && mc_rect_equal (rows->window, window))
    return;
  rows->window = window;
  rows->is_on = table != NULL;
  rows->serial = serial;
  if (table && is_new)
    spread_gains (&rows->gains, table, raw);
  spread_noise (&rows->noise, table, mc_rect_to_region (window, raw->size),
      picture.width);
}

McShadingRow
mc_shading_rows_gains (
    const McShadingRows *rows, const McRawFormat *raw, guint y)
{
  guint64 place = ((guint64) 2 * y + 1) * N_CELLS * 16384 / raw->size.height;
  McShadingRow row = { .share = (gint16) (place & G_MAXINT16) };

  for (guint side = 0; side < 2; side++) {
    gsize index = (gsize) (place >> 15) * 3 + raw->channels[y % 2][side];

    row.upper.columns[side] = mc_runs_at (&rows->gains, index);
    row.lower.columns[side] = mc_runs_at (&rows->gains, index + 3);
  }
  return row;
}

const gint16 *
mc_shading_rows_noise (
    const McShadingRows *rows, guint y, guint height, gboolean is_inverse)
{
  gsize row = (y * N_CELLS + height / 2) / height;

  return mc_runs_at (&rows->noise, 2 * row + (is_inverse ? 1 : 0));
}
