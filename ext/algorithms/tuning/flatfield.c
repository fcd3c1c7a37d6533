/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds black where the frames' zones meet, and the shading in their sum. */
#include "flatfield.h"

#include <math.h>

#include "base/error.h"
#include "base/types.h"

/* Of the light, between the darkest frame and the brightest. */
#define LEAST_RATIO 1.25
#define LEAST_LIGHT 0.05
/* The zones must differ by this share of their level for a line through them.
 */
#define LEAST_SPREAD 0.05
#define MOST_BLACK 0.35

/* All these are logarithms. A lens bends the level little from zone to zone. */
#define MOST_BEND 0.06
#define MOST_BENT_SHARE 0.02
#define WORST_BEND 0.2
#define MOST_TILT 0.25
#define MOST_BRIGHTENING 0.15
#define MOST_DARKENING 3.0
#define MOST_CAST 0.6

gboolean
mc_flat_field_is_usable (const McStatistics *frame)
{
  for (guint i = 0; i < frame->n_zones; i++) {
    if (frame->zones[i].is_clipped)
      return FALSE;
  }
  return frame->mean > 0;
}

gdouble
mc_flat_field_noise (const McStatistics *frame, gdouble black)
{
  gfloat variances[MC_MAX_ZONES];

  for (guint i = 0; i < frame->n_zones; i++)
    variances[i] = frame->zones[i].variance /
        (gfloat) (MAX (frame->zones[i].levels[MC_GREEN] - black, 0) +
            MC_READ_NOISE_LEVEL);
  return mc_quantile (variances, frame->n_zones, 0.5);
}

/* Less light moves each zone and colour along a line through black. Splitting
 * them into a darker and a brighter half takes the noise out of its slope.
 * Negative if they are too alike. */
static gdouble
find_black (const McStatistics *dark, const McStatistics *bright)
{
  gdouble means[2][2] = { { 0 } }, counts[2] = { 0 }, middle = 0, slope;
  guint count = 3 * dark->n_zones;

  for (guint i = 0; i < count; i++)
    middle += (dark->zones[i / 3].levels[i % 3] +
                  bright->zones[i / 3].levels[i % 3]) /
        (gdouble) count;
  for (guint i = 0; i < count; i++) {
    gdouble low = dark->zones[i / 3].levels[i % 3],
            high = bright->zones[i / 3].levels[i % 3];
    guint half = low + high > middle;

    counts[half]++;
    means[half][0] += (low - means[half][0]) / counts[half];
    means[half][1] += (high - means[half][1]) / counts[half];
  }
  if (counts[1] == 0 || means[1][1] - means[0][1] < LEAST_SPREAD * means[1][1])
    return -1;
  slope = (means[1][0] - means[0][0]) / (means[1][1] - means[0][1]);
  return slope > 1 / LEAST_RATIO
      ? -1
      : MAX ((means[0][0] - slope * means[0][1]) / (1 - slope), 0);
}

static gboolean
fail_on_view (const gchar *why, GError **error)
{
  return mc_fail (error, MC_ERROR_SETTINGS,
      "The view is not flat: %s. Fill it with evenly lit white paper, close to "
      "the lens",
      why);
}

static gboolean
is_smooth (const gfloat *logs, guint n_zones, guint n_columns)
{
  gfloat bends[2 * MC_MAX_ZONES];
  guint count = 0;

  for (guint i = 0; i < n_zones; i++) {
    if (i % n_columns && (i + 1) % n_columns)
      bends[count++] = fabsf (logs[i - 1] - 2 * logs[i] + logs[i + 1]);
    if (i >= n_columns && i + n_columns < n_zones)
      bends[count++] =
          fabsf (logs[i - n_columns] - 2 * logs[i] + logs[i + n_columns]);
  }
  return mc_quantile (bends, count, 1) < WORST_BEND &&
      mc_quantile (bends, count, 1 - MOST_BENT_SHARE) < MOST_BEND;
}

/* Light falls unevenly, but a lens is the same after half a turn. */
static gboolean
even_out (McTuning *tuning, GError **error)
{
  gfloat *nodes = tuning->luminance.nodes;

  for (guint node = 0; node < MC_GRID_NODES; node++) {
    gfloat *opposite = &nodes[MC_GRID_NODES - 1 - node];

    if (fabsf (nodes[node] - *opposite) > 2 * MOST_TILT)
      return fail_on_view ("one side is much brighter than the other", error);
    nodes[node] = *opposite = (nodes[node] + *opposite) / 2;
    if (nodes[node] < -MOST_BRIGHTENING || nodes[node] > MOST_DARKENING)
      return fail_on_view ("its brightness varies as no lens's does", error);
    if (MAX (fabsf (tuning->red.grids[0].nodes[node]),
            fabsf (tuning->blue.grids[0].nodes[node])) > MOST_CAST)
      return fail_on_view ("its colour varies as no lens's does", error);
  }
  return TRUE;
}

static gboolean
measure_shading (
    const GArray *frames, gdouble black, McTuning *tuning, GError **error)
{
  const McStatistics *first = &g_array_index (frames, McStatistics, 0);
  McGrid *const grids[3] = { &tuning->red.grids[0], &tuning->luminance,
    &tuning->blue.grids[0] };
  const McRegion *seen = &first->view.region;
  gfloat logs[3][MC_MAX_ZONES] = { { 0 } };

  MC_FOREACH_VALUE (McStatistics, frame, frames) {
    for (guint i = 0; mc_flat_field_is_usable (frame) && i < 3 * frame->n_zones;
         i++)
      logs[i % 3][i / 3] += frame->zones[i / 3].levels[i % 3] - (gfloat) black;
  }
  for (guint i = 0; i < 3 * first->n_zones; i++)
    logs[i % 3][i / 3] = -logf (MAX (logs[i % 3][i / 3], 1e-4F));
  if (!is_smooth (logs[MC_GREEN], first->n_zones, first->n_columns))
    return fail_on_view ("it shows edges or spots", error);

  for (guint channel = 0; channel < 3; channel++) {
    McGrid grid;

    for (guint i = 0; channel != MC_GREEN && i < first->n_zones; i++)
      logs[channel][i] -= logs[MC_GREEN][i];
    mc_grid_from_cells (&grid, logs[channel], first->n_columns,
        first->n_zones / first->n_columns);
    mc_grid_centre (&grid);
    /* It is kept upright. */
    for (guint node = 0; node < MC_GRID_NODES; node++)
      grids[channel]->nodes[node] = mc_grid_sample (&grid,
          seen->width < 0 ? 1 - mc_grid_x (node) : mc_grid_x (node),
          seen->height < 0 ? 1 - mc_grid_y (node) : mc_grid_y (node));
  }
  tuning->has_shading = TRUE;
  tuning->region = (McRegion){ MAX (seen->left + MIN (seen->width, 0), 0),
    MAX (seen->top + MIN (seen->height, 0), 0), fabs (seen->width),
    fabs (seen->height) };
  return even_out (tuning, error);
}

gboolean
mc_flat_field_measure (const GArray *frames, const gdouble *exposures,
    McTuning *tuning, GError **error)
{
  const McStatistics *all = (const McStatistics *) (gconstpointer) frames->data,
                     *dark = NULL, *bright = NULL;
  gdouble black;

  MC_FOREACH_VALUE (McStatistics, frame, frames) {
    if (!mc_flat_field_is_usable (frame))
      continue;
    dark = !dark || frame->mean < dark->mean ? frame : dark;
    bright = !bright || frame->mean > bright->mean ? frame : bright;
  }
  if (!dark)
    return mc_fail (error, MC_ERROR_SETTINGS,
        "Every frame is blank or has clipped parts. Fill the view with white "
        "paper, in less light");

  /* A grey sensor behind a good lens has all its zones alike. */
  if ((black = find_black (dark, bright)) < 0 && exposures &&
      exposures[bright - all] > LEAST_RATIO * exposures[dark - all])
    black = MAX (dark->mean -
            (bright->mean - dark->mean) /
                (exposures[bright - all] / exposures[dark - all] - 1),
        0);
  if (black < 0 || black > MOST_BLACK ||
      bright->mean - black < LEAST_RATIO * (dark->mean - black))
    return mc_fail (error, MC_ERROR_SETTINGS,
        "The frames do not show the black level. That takes two of the same "
        "view, "
        "one at least %.2f times as bright as the other and neither clipped",
        LEAST_RATIO);
  if (bright->mean - black < LEAST_LIGHT)
    return mc_fail (
        error, MC_ERROR_SETTINGS, "The paper is too dark. Give it more light");

  tuning->black = (gint) lround (black * 65536);
  tuning->noise = mc_flat_field_noise (bright, black);
  return measure_shading (frames, black, tuning, error);
}
