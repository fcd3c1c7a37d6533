/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Works on strips, of two rows each. Every stage needs the strips around its
 * own, and so runs a few behind the one before. */
#include "filter.h"

#include <string.h>

#include "output.h"

#define BLEND_LAG 1
#define FINE_LAG (BLEND_LAG + 1)
#define COARSE_REACH 2
#define COARSE_LAG (FINE_LAG + COARSE_REACH)
#define OUTPUT_LAG (COARSE_LAG + 1)

#define RUNS_IN_STRIP 6U
/* How many strips of each stage are kept. */
#define N_TAKEN (OUTPUT_LAG + 2U)
#define N_MOTION 3U
#define N_NOISE (OUTPUT_LAG - BLEND_LAG + 1U)
#define N_FINE (2U * COARSE_REACH + 1)
#define N_COARSE 3U

struct McFilter
{
  const McDevelopJob *job;
  gint first, end; /* the strips that it writes */
  gint first_taken, end_taken;
  gsize pairs;

  McRuns runs, taken;
  /* A copy of the history around its own, which other bands are changing. */
  McRuns margins;
  gint16 *motion[N_MOTION], *noise[N_NOISE];
  gint16 *fine[N_FINE][2], *coarse[N_COARSE][2]; /* smoothed chroma */
  McRow luma;
  McRgbRow rgb;
};

gboolean
mc_filters_need_picture (const McIspFilters *filters)
{
  return filters->is_spatial || filters->is_temporal || filters->sharpness > 0;
}

void
mc_filters_prepare_job (McDevelopJob *job, gboolean had_history)
{
  McSize size = job->image_format.size;

  job->has_history = had_history && job->filters.is_temporal;
  if (job->filters.is_temporal && !job->history.memory)
    mc_runs_init (
        &job->history, size.width, RUNS_IN_STRIP * mc_pairs_in (size.height));
}

McFilter *
mc_filter_new (const McDevelopJob *job, guint first, guint end)
{
  McFilter *filter = g_new (McFilter, 1);
  McSize size = job->image_format.size;
  McRuns *runs = &filter->runs;

  *filter = (McFilter){ job, (gint) first / 2, (gint) mc_pairs_in (end),
    .pairs = mc_pairs_in (size.width) };
  filter->first_taken = MAX (filter->first - OUTPUT_LAG, 0);
  filter->end_taken =
      MIN (filter->end + OUTPUT_LAG, (gint) mc_pairs_in (size.height));

  mc_runs_init (&filter->taken, size.width, (gsize) RUNS_IN_STRIP * N_TAKEN);
  mc_runs_init (
      &filter->margins, size.width, (gsize) RUNS_IN_STRIP * 2 * OUTPUT_LAG);
  mc_runs_init (
      runs, size.width, N_MOTION + N_NOISE + 2 * (N_FINE + N_COARSE) + 2 + 6);
  for (guint i = 0; i < N_MOTION; i++)
    filter->motion[i] = mc_runs_take (runs);
  for (guint i = 0; i < N_NOISE; i++)
    filter->noise[i] = mc_runs_take (runs);
  for (guint i = 0; i < 2 * N_FINE; i++)
    filter->fine[i / 2][i % 2] = mc_runs_take (runs);
  for (guint i = 0; i < 2 * N_COARSE; i++)
    filter->coarse[i / 2][i % 2] = mc_runs_take (runs);
  filter->luma = mc_runs_take_row (runs);
  filter->rgb = mc_runs_take_rgb_row (runs);
  return filter;
}

void
mc_filter_free (McFilter *filter)
{
  mc_runs_clear (&filter->runs);
  mc_runs_clear (&filter->taken);
  mc_runs_clear (&filter->margins);
  g_free (filter);
}

static McYuvRows
strip_in (const McRuns *runs, guint index)
{
  gint16 *run = mc_runs_at (runs, (gsize) index * RUNS_IN_STRIP);
  gsize length = runs->length;

  return (McYuvRows){ { { { run, run + length } },
                          { { run + 2 * length, run + 3 * length } } },
    { run + 4 * length, run + 5 * length } };
}

static void
copy_strip (const McFilter *filter, McYuvRows to, McYuvRows from)
{
  memcpy (to.luma[0].columns[0], from.luma[0].columns[0],
      ((RUNS_IN_STRIP - 1) * filter->taken.length + filter->pairs) *
          sizeof (gint16));
}

/* Past the ends, the outer strips stand in. */
static guint
nearest (const McFilter *filter, gint strip)
{
  return (guint) CLAMP (strip, filter->first_taken, filter->end_taken - 1);
}

static McYuvRows
taken_strip (const McFilter *filter, gint strip)
{
  /* The history keeps them, once they are blended. */
  return strip_in (&filter->taken,
      filter->job->has_history ? nearest (filter, strip) % (BLEND_LAG + 1)
                               : nearest (filter, strip) % N_TAKEN);
}

static McYuvRows
history_strip (const McFilter *filter, gint strip)
{
  if (strip < filter->first)
    return strip_in (&filter->margins, (guint) (strip - filter->first_taken));
  if (strip >= filter->end)
    return strip_in (
        &filter->margins, (guint) (strip - filter->end + OUTPUT_LAG));
  return strip_in (&filter->job->history, (guint) strip);
}

const guint8 *
mc_filter_destination (const McFilter *filter, guint y)
{
  const McDevelopJob *job = filter->job;

  if (job->has_history)
    return (const guint8 *) history_strip (filter, (gint) y / 2)
               .luma[0]
               .columns[0] +
        (y % 2 ? RUNS_IN_STRIP * job->history.length : 0);
  return job->image.planes[0] +
      (MAX (y, 2U * OUTPUT_LAG) - 2 * OUTPUT_LAG) * job->image.strides[0];
}

void
mc_filter_prepare (McFilter *filter, guint *first, guint *end)
{
  const McDevelopJob *job = filter->job;

  for (gint strip = filter->first_taken;
       job->has_history && strip < filter->end_taken; strip++) {
    if (strip < filter->first || strip >= filter->end)
      copy_strip (filter, history_strip (filter, strip),
          strip_in (&job->history, (guint) strip));
  }
  *first = 2 * (guint) filter->first_taken;
  *end = MIN (2 * (guint) filter->end_taken, job->image_format.size.height);
}

/* What the spatial filters work on, and the scale of its noise. */
static McYuvRows
blended_strip (const McFilter *filter, gint strip)
{
  return filter->job->has_history
      ? history_strip (filter, (gint) nearest (filter, strip))
      : taken_strip (filter, strip);
}

static const gint16 *
shading_noise (const McFilter *filter, gint strip, gboolean is_inverse)
{
  return mc_shading_rows_noise (&filter->job->shading, 2 * (guint) strip,
      filter->job->image_format.size.height, is_inverse);
}

static const gint16 *
blended_noise (const McFilter *filter, gint strip)
{
  return filter->job->has_history ? filter->noise[(guint) strip % N_NOISE]
                                  : shading_noise (filter, strip, FALSE);
}

static void
find_motion (McFilter *filter, gint strip)
{
  const McYuvRows now = taken_strip (filter, strip),
                  before = history_strip (filter, strip);
  gint16 *motion = filter->motion[(guint) strip % N_MOTION];

  filter->job->kernels->find_motion (&now, &before,
      shading_noise (filter, strip, TRUE), motion, filter->pairs);
  mc_run_repeat_edges (motion, filter->pairs);
}

static void
blend (McFilter *filter, gint strip)
{
  const McDevelopJob *job = filter->job;
  const McYuvRows now = taken_strip (filter, strip),
                  blended = blended_strip (filter, strip);
  gint16 *motion[3];

  for (gint i = 0; i < 3; i++)
    motion[i] = filter->motion[nearest (filter, strip + i - 1) % N_MOTION];
  if (job->has_history)
    job->kernels->blend (&job->coefficients.filters, &now, motion, &blended,
        shading_noise (filter, strip, FALSE),
        filter->noise[(guint) strip % N_NOISE], filter->pairs);
  else if (job->filters.is_temporal)
    copy_strip (filter, history_strip (filter, strip), now);

  for (guint i = 0; i < 2; i++) {
    mc_row_mirror_edges (blended.luma[i], job->image_format.size.width);
    mc_run_repeat_edges (blended.chroma[i], filter->pairs);
  }
}

static void
smooth_chroma (McFilter *filter, gint strip, gboolean is_coarse)
{
  const McDevelopJob *job = filter->job;
  gint reach = is_coarse ? COARSE_REACH : 1;

  for (guint plane = 0; plane < 2; plane++) {
    gint16 *rows[3],
        *out = is_coarse ? filter->coarse[(guint) strip % N_COARSE][plane]
                         : filter->fine[(guint) strip % N_FINE][plane];

    for (gint i = 0; i < 3; i++) {
      gint other = strip + (i - 1) * reach;

      rows[i] = is_coarse
          ? filter->fine[nearest (filter, other) % N_FINE][plane]
          : blended_strip (filter, other).chroma[plane];
    }
    job->kernels->smooth_chroma (rows, (gsize) reach,
        blended_noise (filter, strip),
        job->coefficients.filters.chroma_noise[is_coarse ? 1 : 0], out,
        filter->pairs);
    mc_run_repeat_edges (out, filter->pairs);
  }
}

static gboolean
smooths_chroma (const McDevelopJob *job)
{
  const McImageFormat *format = &job->image_format;

  return job->filters.is_spatial && !job->raw_format.is_grey &&
      (format->n_planes > 1 || format->packings[0] != MC_PACK_LUMA);
}

static const gint16 *
final_chroma (const McFilter *filter, gint strip, guint plane)
{
  return smooths_chroma (filter->job)
      ? filter->coarse[nearest (filter, strip) % N_COARSE][plane]
      : blended_strip (filter, strip).chroma[plane];
}

static void
write_row (McFilter *filter, guint y)
{
  const McDevelopJob *job = filter->job;
  gint strip = (gint) y / 2;
  guint last = job->image_format.n_planes - 1;
  const guint8 *const destinations[2] = { job->image.planes[0] +
        y * job->image.strides[0],
    job->image.planes[last] + (last ? y / 2 : y) * job->image.strides[last] };
  McYuvRow row = { filter->luma };
  McRow rows[3];

  for (gint i = 0; i < 3; i++) {
    guint other = mc_mirror ((gint) y + i - 1, job->image_format.size.height);

    rows[i] = blended_strip (filter, (gint) other / 2).luma[other % 2];
  }
  job->kernels->filter_luma (&job->coefficients.filters, rows,
      blended_noise (filter, strip), row.luma, destinations, filter->pairs);
  for (guint plane = 0; plane < 2; plane++) {
    row.near[plane] = final_chroma (filter, strip, plane);
    row.far[plane] =
        final_chroma (filter, y % 2 ? strip + 1 : strip - 1, plane);
  }
  mc_output_write_yuv (job, y, &row, filter->rgb);
}

static gboolean
is_taken (const McFilter *filter, gint strip)
{
  return strip >= filter->first_taken && strip < filter->end_taken;
}

static void
advance (McFilter *filter, gint newest)
{
  const McDevelopJob *job = filter->job;
  gint ready = newest - OUTPUT_LAG;

  if (job->has_history && is_taken (filter, newest))
    find_motion (filter, newest);
  if (is_taken (filter, newest - BLEND_LAG))
    blend (filter, newest - BLEND_LAG);
  if (smooths_chroma (job) && is_taken (filter, newest - FINE_LAG))
    smooth_chroma (filter, newest - FINE_LAG, FALSE);
  if (smooths_chroma (job) && is_taken (filter, newest - COARSE_LAG))
    smooth_chroma (filter, newest - COARSE_LAG, TRUE);
  if (ready < filter->first || ready >= filter->end)
    return;
  for (guint y = 2 * (guint) ready;
       y < MIN (2 * (guint) ready + 2, job->image_format.size.height); y++)
    write_row (filter, y);
}

void
mc_filter_take (McFilter *filter, guint y, const McRgbRow toned[2])
{
  const McDevelopJob *job = filter->job;
  gint strip = (gint) y / 2;
  const McYuvRows rows = taken_strip (filter, strip);

  job->kernels->to_yuv (&job->coefficients, toned, &rows, filter->pairs);
  advance (filter, strip);
  for (gint i = 1; strip + 1 == filter->end_taken && i <= OUTPUT_LAG; i++)
    advance (filter, strip + i);
}
