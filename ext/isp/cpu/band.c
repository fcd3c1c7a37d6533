/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Takes rows from the raw frame to the picture, each step as it is needed. */
#include "band.h"

#include <string.h>

#include "filter.h"
#include "output.h"

/* Green needs five rows, and is found one row ahead. */
#define N_RAW_ROWS 6U
#define N_DIFFERENCE_ROWS 3U
#define N_RGB_ROWS 6U
#define N_RUNS (4 * N_RAW_ROWS + N_DIFFERENCE_ROWS + 6 * N_RGB_ROWS + 2)
#define NO_ROW G_MAXUINT

struct McBand
{
  const McDevelopJob *job;
  guint first, end;
  guint first_sampled, end_sampled; /* raw rows that no other band samples */
  guint first_toned, end_toned; /* for this frame */
  McFilter *filter; /* once one is needed */
  gboolean is_filtered;

  McRuns runs;
  guint16 *words;
  McRow levelled[N_RAW_ROWS], mended[N_RAW_ROWS];
  gint16 *differences[N_DIFFERENCE_ROWS];
  guint levelled_held[N_RAW_ROWS], mended_held[N_RAW_ROWS],
      differences_held[N_DIFFERENCE_ROWS];
  McRgbRow linear, sums[2], scaled, toned[2];
};

static McRow
levelled_row (McBand *band, gint wanted)
{
  const McDevelopJob *job = band->job;
  const McRawFormat *format = &job->raw_format;
  guint y = mc_mirror (wanted, format->size.height), slot = y % N_RAW_ROWS;
  McShadingRow shading;

  if (band->levelled_held[slot] == y)
    return band->levelled[slot];

  band->levelled_held[slot] = y;
  mc_raw_read_row (format, job->kernels, job->raw, y, band->words);
  if (job->samples && y >= band->first_sampled && y < band->end_sampled)
    mc_samples_take_row (job->samples, format, job->window, y, band->words);
  if (job->shading.is_on)
    shading = mc_shading_rows_gains (&job->shading, format, y);
  job->kernels->level (&job->coefficients, format->channels[y % 2],
      job->shading.is_on ? &shading : NULL, band->words, band->levelled[slot],
      mc_pairs_in (format->size.width));
  mc_row_mirror_edges (band->levelled[slot], format->size.width);
  return band->levelled[slot];
}

static McRow
raw_row (McBand *band, gint wanted)
{
  const McDevelopJob *job = band->job;
  McSize size = job->raw_format.size;
  guint y, slot;
  McRow rows[3];

  if (!job->filters.mends_defects)
    return levelled_row (band, wanted);
  y = mc_mirror (wanted, size.height);
  slot = y % N_RAW_ROWS;
  if (band->mended_held[slot] == y)
    return band->mended[slot];

  band->mended_held[slot] = y;
  for (gint i = 0; i < 3; i++)
    rows[i] = levelled_row (band, (gint) y + 2 * i - 2);
  job->kernels->mend_defects (rows, job->coefficients.filters.defect_margin,
      band->mended[slot], mc_pairs_in (size.width));
  mc_row_mirror_edges (band->mended[slot], size.width);
  return band->mended[slot];
}

/* The columns of a row that are red or blue. */
static guint
colored_side (const McRawFormat *format, guint y)
{
  return format->channels[y % 2][0] == MC_GREEN;
}

static gint16 *
difference_row (McBand *band, gint wanted)
{
  const McRawFormat *format = &band->job->raw_format;
  guint y = mc_mirror (wanted, format->size.height),
        slot = y % N_DIFFERENCE_ROWS, side = colored_side (format, y);
  guint width = format->size.width, past = (width + 1 - side) / 2;
  gint16 *out = band->differences[slot];
  McRow rows[5];

  if (band->differences_held[slot] == y)
    return out;

  band->differences_held[slot] = y;
  for (gint i = 0; i < 5; i++)
    rows[i] = raw_row (band, (gint) y + i - 2);
  band->job->kernels->find_differences (rows, side, out, mc_pairs_in (width));
  out[-1] = out[mc_mirror ((gint) side - 2, width) / 2];
  out[past] = out[mc_mirror ((gint) (2 * past + side), width) / 2];
  return out;
}

static McRgbRow
demosaic_row (McBand *band, guint y)
{
  const McRawFormat *format = &band->job->raw_format;
  guint side = colored_side (format, y), own = format->channels[y % 2][side];
  const McRow *channels = band->linear.channels;
  gint16 *differences[3];

  for (gint i = 0; i < 3; i++)
    differences[i] = difference_row (band, (gint) y + i - 1);
  band->job->kernels->fill_colors (raw_row (band, (gint) y), side, differences,
      &(McRgbRow){
          { channels[own], channels[MC_GREEN], channels[MC_BLUE - own] } },
      mc_pairs_in (format->size.width));
  return band->linear;
}

/* Red and blue lie in a quad's corners. Unless the next quads pull them to its
 * middle, edges get fringes. */
static McRgbRow
bin_row (McBand *band, guint y)
{
  const McDevelopJob *job = band->job;
  const gint16 *runs[3][3] = { { NULL } };

  for (gint i = 0; i < 4; i++) {
    gint row = 2 * (gint) y + i / 2, side = i % 2;
    guint channel = job->raw_format.channels[i / 2][side];
    const gint16 **run = runs[channel],
                 *own = raw_row (band, row).columns[side];

    if (channel == MC_GREEN && run[0]) {
      run[1] = run[2] = own;
    } else {
      run[0] = own;
      run[1] = own + (side ? -1 : 1);
      run[2] = raw_row (band, row + (i / 2 ? -2 : 2)).columns[side];
    }
  }
  for (guint channel = 0; channel < 3; channel++)
    job->kernels->merge (runs[channel], band->linear.channels[channel],
        mc_pairs_in (job->scaling.width));
  return band->linear;
}

static McRgbRow
linear_row (McBand *band, guint y)
{
  McRow grey;

  if (!band->job->raw_format.is_grey)
    return band->job->scaling.bins ? bin_row (band, y) : demosaic_row (band, y);

  grey = raw_row (band, (gint) y);
  return (McRgbRow){ { grey, grey, grey } };
}

static void
write_row (McBand *band, guint y, McRgbRow linear)
{
  const McDevelopJob *job = band->job;
  const McImageFormat *format = &job->image_format;
  guint width = format->size.width;
  McRgbRow *toned =
      &band->toned[band->is_filtered || format->n_planes > 1 ? y % 2 : 0];

  job->kernels->tone (&job->coefficients, &linear, toned,
      band->is_filtered ? mc_filter_destination (band->filter, y)
                        : job->image.planes[0] + y * job->image.strides[0],
      mc_pairs_in (width));
  for (guint channel = 0; width % 2 && channel < 3; channel++)
    toned->channels[channel].columns[1][width / 2] =
        toned->channels[channel].columns[0][width / 2];

  if (!band->is_filtered)
    mc_output_write_rgb (job, y, *toned, band->toned[0]);
  else if (y % 2 || y + 1 == format->size.height)
    mc_filter_take (
        band->filter, y & ~1U, (McRgbRow[]){ band->toned[0], *toned });
}

static void
clear_sum (const McBand *band, const McRgbRow *sum)
{
  for (guint i = 0; i < 6; i++)
    memset (sum->channels[i / 2].columns[i % 2], 0,
        (mc_pairs_in (band->job->scaling.width) + MC_ROW_BLOCK) *
            sizeof (gint16));
}

static McRgbRow
narrow_row (McBand *band, const McRgbRow *sum)
{
  const McDevelopJob *job = band->job;
  const McRgbRow *from = sum;
  guint width = job->scaling.width;

  for (guint i = 0; i < job->scaling.halvings; i++, width = (width + 1) / 2) {
    const McRgbRow *to = from == sum ? &band->linear : sum;

    for (guint channel = 0; channel < 3; channel++) {
      mc_row_mirror_edges (from->channels[channel], width);
      job->kernels->halve (from->channels[channel], to->channels[channel],
          mc_pairs_in ((width + 1) / 2));
    }
    from = to;
  }
  job->kernels->resample (&job->scaling.taps, from, &band->scaled,
      mc_pairs_in (job->image_format.size.width));
  return band->scaled;
}

/* An input row counts for two output rows at most, so two sums will do. */
static void
develop_scaled (McBand *band)
{
  const McScaling *scaling = &band->job->scaling;
  guint input = mc_axis_first (&scaling->down, band->first_toned);

  clear_sum (band, &band->sums[0]);
  for (guint y = band->first_toned; y < band->end_toned; y++) {
    const McRgbRow *own = &band->sums[y % 2], *next = &band->sums[1 - y % 2];

    clear_sum (band, next);
    for (; input <= mc_axis_last (&scaling->down, y); input++) {
      const gint16 weights[2] = { mc_axis_weight (&scaling->down, y, input),
        mc_axis_weight (&scaling->down, y + 1, input) };
      McRgbRow row = linear_row (band, input);

      for (guint channel = 0; channel < 3; channel++)
        band->job->kernels->accumulate (row.channels[channel],
            (McRow[]){ own->channels[channel], next->channels[channel] },
            weights, mc_pairs_in (scaling->width));
    }
    write_row (band, y, narrow_row (band, own));
  }
}

static guint
raw_row_of (const McDevelopJob *job, guint y)
{
  const McAxis *down = &job->scaling.down;

  return y == job->image_format.size.height
      ? G_MAXUINT
      : (guint) (down->start + y * down->ratio + 0.5) *
          (job->scaling.bins ? 2 : 1);
}

void
mc_band_prepare (McBand *band)
{
  band->first_sampled = raw_row_of (band->job, band->first);
  band->end_sampled = raw_row_of (band->job, band->end);
  band->first_toned = band->first;
  band->end_toned = band->end;
  if (!(band->is_filtered = mc_filters_need_picture (&band->job->filters)))
    return;
  if (!band->filter)
    band->filter = mc_filter_new (band->job, band->first, band->end);
  mc_filter_prepare (band->filter, &band->first_toned, &band->end_toned);
}

void
mc_band_develop (McBand *band)
{
  const McScaling *scaling = &band->job->scaling;

  for (guint i = 0; i < N_RAW_ROWS; i++)
    band->levelled_held[i] = band->mended_held[i] =
        band->differences_held[i % N_DIFFERENCE_ROWS] = NO_ROW;

  if (scaling->resamples) {
    develop_scaled (band);
    return;
  }
  for (guint y = band->first_toned; y < band->end_toned; y++)
    write_row (band, y,
        mc_rgb_row_skip (linear_row (band, (guint) scaling->down.start + y),
            (gsize) scaling->across.start / 2));
}

McBand *
mc_band_new (const McDevelopJob *job, guint first, guint end)
{
  McBand *band = g_new0 (McBand, 1);
  McRgbRow *rgb_rows[N_RGB_ROWS] = { &band->linear, &band->toned[0],
    &band->toned[1], &band->sums[0], &band->sums[1], &band->scaled };
  McRuns *runs = &band->runs;

  *band = (McBand){ job, first, end };
  mc_runs_init (runs, job->raw_format.size.width, N_RUNS);
  for (guint i = 0; i < N_RAW_ROWS; i++)
    band->mended[i] = mc_runs_take_row (runs);
  for (guint i = 0; i < N_RAW_ROWS; i++)
    band->levelled[i] = mc_runs_take_row (runs);
  for (guint i = 0; i < N_DIFFERENCE_ROWS; i++)
    band->differences[i] = mc_runs_take (runs);
  for (guint i = 0; i < N_RGB_ROWS; i++)
    *rgb_rows[i] = mc_runs_take_rgb_row (runs);
  /* It takes the last two. */
  band->words = (guint16 *) mc_runs_take (runs);
  return band;
}

void
mc_band_free (McBand *band)
{
  g_clear_pointer (&band->filter, mc_filter_free);
  mc_runs_clear (&band->runs);
  g_free (band);
}
