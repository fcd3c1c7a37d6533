/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Memory for the kernels' rows, and their edges. A run is half a row: its even
 * or its odd columns, with a margin on both sides. */
#pragma once

#include "rows/rows.h"

typedef struct
{
  gpointer memory; /* NULL if there are none */
  gint16 *first;
  gsize length; /* from one to the next */
  guint n_taken;
} McRuns;

/* They hold zeros. */
void mc_runs_init (McRuns *runs, guint width, gsize count);
void mc_runs_clear (McRuns *runs);

static inline gint16 *
mc_runs_at (const McRuns *runs, gsize index)
{
  return runs->first + index * runs->length;
}

/* These hand them out in turn. */
gint16 *mc_runs_take (McRuns *runs);
McRow mc_runs_take_row (McRuns *runs);
McRgbRow mc_runs_take_rgb_row (McRuns *runs);

static inline gsize
mc_pairs_in (guint width)
{
  return (width + 1) / 2;
}

/* The place inside that stands for one that may lie outside. */
guint mc_mirror (gint at, guint length);
/* Both fill in two columns to the left, and at least two to the right. */
void mc_row_mirror_edges (McRow row, guint width);
void mc_run_repeat_edges (gint16 *run, gsize length);

static inline McRow
mc_row_skip (McRow row, gsize pairs)
{
  return (McRow){ { row.columns[0] + pairs, row.columns[1] + pairs } };
}

static inline McRgbRow
mc_rgb_row_skip (McRgbRow row, gsize pairs)
{
  return (McRgbRow){ { mc_row_skip (row.channels[0], pairs),
      mc_row_skip (row.channels[1], pairs),
      mc_row_skip (row.channels[2], pairs) } };
}
