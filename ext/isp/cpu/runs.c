/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Lays runs out for the cache. */
#include "runs.h"

#define CACHE_LINE 64U

void
mc_runs_init (McRuns *runs, guint width, gsize count)
{
  /* An odd number of cache lines, so that the rows do not evict each other. */
  gsize length =
      (mc_pairs_in (width) / MC_ROW_MARGIN + 4) / 2 * 2 * MC_ROW_MARGIN +
      MC_ROW_MARGIN;
  gpointer memory = g_malloc0 (count * length * sizeof (gint16) + CACHE_LINE);
  gint16 *start = (gint16 *) (((guintptr) memory + CACHE_LINE - 1) &
      ~(guintptr) (CACHE_LINE - 1));

  *runs = (McRuns){ memory, start + MC_ROW_MARGIN, length };
}

void
mc_runs_clear (McRuns *runs)
{
  g_clear_pointer (&runs->memory, g_free);
}

gint16 *
mc_runs_take (McRuns *runs)
{
  return mc_runs_at (runs, runs->n_taken++);
}

McRow
mc_runs_take_row (McRuns *runs)
{
  gint16 *even = mc_runs_take (runs);

  return (McRow){ { even, mc_runs_take (runs) } };
}

McRgbRow
mc_runs_take_rgb_row (McRuns *runs)
{
  McRgbRow row;

  for (guint channel = 0; channel < 3; channel++)
    row.channels[channel] = mc_runs_take_row (runs);
  return row;
}

guint
mc_mirror (gint at, guint length)
{
  gint last = (gint) length - 1;

  while (last > 0 && (at < 0 || at > last))
    at = at < 0 ? -at : 2 * last - at;
  return last > 0 ? (guint) at : 0;
}

void
mc_row_mirror_edges (McRow row, guint width)
{
  const gint outside[] = { -2, -1, (gint) width, (gint) width + 1,
    (gint) width + 2 };

  for (guint i = 0; i < G_N_ELEMENTS (outside); i++) {
    guint inside = mc_mirror (outside[i], width);

    row.columns[outside[i] & 1][outside[i] >> 1] =
        row.columns[inside & 1][inside >> 1];
  }
}

void
mc_run_repeat_edges (gint16 *run, gsize length)
{
  run[-2] = run[-1] = run[0];
  run[length + 1] = run[length] = run[length - 1];
}
