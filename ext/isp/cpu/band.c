/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Takes rows from the raw frame to the picture, each step as it is needed. */
#include "band.h"

#include <string.h>

/* Green needs five rows, and is found one row ahead. */
#define N_RAW_ROWS 6U
#define N_DIFFERENCE_ROWS 3U
#define N_RGB_ROWS 6U
#define N_COLUMN_RUNS (2 * N_RAW_ROWS + N_DIFFERENCE_ROWS + 6 * N_RGB_ROWS + 2)
#define CACHE_LINE 64U
#define NO_ROW G_MAXUINT

struct McBand
{
  const McDevelopJob *job;
  guint first, end;
  guint first_sampled, end_sampled; /* raw rows that no other band samples */

  gpointer memory;
  gsize run_length;
  guint16 *words;
  McRow raw[N_RAW_ROWS];
  gint16 *differences[N_DIFFERENCE_ROWS];
  guint raw_held[N_RAW_ROWS], differences_held[N_DIFFERENCE_ROWS];
  McRgbRow linear, sums[2], scaled, toned[2];
};

static gsize
pairs_in (guint width)
{
  return (width + 1) / 2;
}

static guint
mirror (gint at, guint length)
{
  gint last = (gint) length - 1;

  while (last > 0 && (at < 0 || at > last))
    at = at < 0 ? -at : 2 * last - at;
  return last > 0 ? (guint) at : 0;
}

static void
mirror_edges (McRow row, guint width)
{
  const gint outside[] = { -2, -1, (gint) width, (gint) width + 1,
    (gint) width + 2 };

  for (guint i = 0; i < G_N_ELEMENTS (outside); i++) {
    guint inside = mirror (outside[i], width);

    row.columns[outside[i] & 1][outside[i] >> 1] =
        row.columns[inside & 1][inside >> 1];
  }
}

static McRow
raw_row (McBand *band, gint wanted)
{
  const McDevelopJob *job = band->job;
  const McRawFormat *format = &job->raw_format;
  guint y = mirror (wanted, format->size.height), slot = y % N_RAW_ROWS;

  if (band->raw_held[slot] != y) {
    band->raw_held[slot] = y;
    mc_raw_read_row (format, job->kernels, job->raw, y, band->words);
    if (job->samples && y >= band->first_sampled && y < band->end_sampled)
      mc_samples_take_row (job->samples, format, job->window, y, band->words);
    job->kernels->level (&job->coefficients, format->channels[y % 2],
        band->words, band->raw[slot], pairs_in (format->size.width));
    mirror_edges (band->raw[slot], format->size.width);
  }
  return band->raw[slot];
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
  guint y = mirror (wanted, format->size.height), slot = y % N_DIFFERENCE_ROWS,
        side = colored_side (format, y);
  guint width = format->size.width, past = (width + 1 - side) / 2;
  gint16 *out = band->differences[slot];
  McRow rows[5];

  if (band->differences_held[slot] == y)
    return out;

  band->differences_held[slot] = y;
  for (gint i = 0; i < 5; i++)
    rows[i] = raw_row (band, (gint) y + i - 2);
  band->job->kernels->find_differences (rows, side, out, pairs_in (width));
  out[-1] = out[mirror ((gint) side - 2, width) / 2];
  out[past] = out[mirror ((gint) (2 * past + side), width) / 2];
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
      pairs_in (format->size.width));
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
        pairs_in (job->scaling.width));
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

static McRgbRow
skip_pairs (McRgbRow row, gsize pairs)
{
  for (guint i = 0; i < 6; i++)
    row.channels[i / 2].columns[i % 2] += pairs;
  return row;
}

static gsize
bytes_in (McPacking packing, guint width)
{
  switch (packing) {
    case MC_PACK_RGBX:
    case MC_PACK_XRGB:
      return 4 * (gsize) width;
    case MC_PACK_RGB:
      return 3 * (gsize) width;
    case MC_PACK_YUYV:
    case MC_PACK_UYVY:
      return 4 * pairs_in (width);
    case MC_PACK_LUMA:
      return width;
    default:
      return (packing == MC_PACK_CBCR ? 2 : 1) * pairs_in (width);
  }
}

/* The last block goes by way of a copy, so that nothing past the row is
 * written. */
static void
pack_row (const McDevelopJob *job, McPacking packing, const McRgbRow rows[2],
    guint8 *out)
{
  guint width = job->image_format.size.width,
        whole = width / (2 * MC_ROW_BLOCK) * MC_ROW_BLOCK;
  const McRgbRow rest[2] = { skip_pairs (rows[0], whole),
    skip_pairs (rows[1], whole) };
  guint8 block[8 * MC_ROW_BLOCK];

  job->kernels->pack (&job->coefficients, packing, rows, out, whole);
  if (width > 2 * whole) {
    job->kernels->pack (&job->coefficients, packing, rest, block, MC_ROW_BLOCK);
    memcpy (out + bytes_in (packing, 2 * whole), block,
        bytes_in (packing, width - 2 * whole));
  }
}

static void
write_row (McBand *band, guint y, McRgbRow linear)
{
  const McDevelopJob *job = band->job;
  const McImageFormat *format = &job->image_format;
  guint width = format->size.width;
  McRgbRow *toned = &band->toned[format->n_planes > 1 ? y % 2 : 0],
           rows[2] = { *toned, band->toned[0] };

  job->kernels->tone (&job->coefficients, &linear, toned,
      job->image.planes[0] + y * job->image.strides[0], pairs_in (width));
  for (guint channel = 0; width % 2 && channel < 3; channel++)
    toned->channels[channel].columns[1][width / 2] =
        toned->channels[channel].columns[0][width / 2];
  if (format->is_bgr)
    rows[0] = (McRgbRow){ { toned->channels[MC_BLUE], toned->channels[MC_GREEN],
        toned->channels[MC_RED] } };

  pack_row (job, format->packings[0], rows,
      job->image.planes[0] + y * job->image.strides[0]);
  for (guint plane = 1;
       plane < format->n_planes && (y % 2 || y + 1 == format->size.height);
       plane++)
    pack_row (job, format->packings[plane], rows,
        job->image.planes[plane] + y / 2 * job->image.strides[plane]);
}

static void
clear_sum (const McBand *band, const McRgbRow *sum)
{
  for (guint i = 0; i < 6; i++)
    memset (sum->channels[i / 2].columns[i % 2], 0,
        (pairs_in (band->job->scaling.width) + MC_ROW_BLOCK) * sizeof (gint16));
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
      mirror_edges (from->channels[channel], width);
      job->kernels->halve (from->channels[channel], to->channels[channel],
          pairs_in ((width + 1) / 2));
    }
    from = to;
  }
  job->kernels->resample (&job->scaling.taps, from, &band->scaled,
      pairs_in (job->image_format.size.width));
  return band->scaled;
}

/* An input row counts for two output rows at most, so two sums will do. */
static void
develop_scaled (McBand *band)
{
  const McScaling *scaling = &band->job->scaling;
  guint input = mc_axis_first (&scaling->down, band->first);

  clear_sum (band, &band->sums[0]);
  for (guint y = band->first; y < band->end; y++) {
    const McRgbRow *own = &band->sums[y % 2], *next = &band->sums[1 - y % 2];

    clear_sum (band, next);
    for (; input <= mc_axis_last (&scaling->down, y); input++) {
      const gint16 weights[2] = { mc_axis_weight (&scaling->down, y, input),
        mc_axis_weight (&scaling->down, y + 1, input) };
      McRgbRow row = linear_row (band, input);

      for (guint channel = 0; channel < 3; channel++)
        band->job->kernels->accumulate (row.channels[channel],
            (McRow[]){ own->channels[channel], next->channels[channel] },
            weights, pairs_in (scaling->width));
    }
    write_row (band, y, narrow_row (band, own));
  }
}

void
mc_band_develop (McBand *band)
{
  const McScaling *scaling = &band->job->scaling;

  for (guint i = 0; i < N_RAW_ROWS; i++)
    band->raw_held[i] = band->differences_held[i % N_DIFFERENCE_ROWS] = NO_ROW;

  if (scaling->resamples)
    develop_scaled (band);
  for (guint y = band->first; !scaling->resamples && y < band->end; y++)
    write_row (band, y,
        skip_pairs (linear_row (band, (guint) scaling->down.start + y),
            (gsize) scaling->across.start / 2));
}

static gint16 *
take_run (const McBand *band, gint16 **next)
{
  *next += band->run_length;
  return *next - band->run_length + MC_ROW_MARGIN;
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

McBand *
mc_band_new (const McDevelopJob *job, guint first, guint end)
{
  McBand *band = g_new0 (McBand, 1);
  McRgbRow *rgb_rows[N_RGB_ROWS] = { &band->linear, &band->toned[0],
    &band->toned[1], &band->sums[0], &band->sums[1], &band->scaled };
  gint16 *next;

  *band = (McBand){ job, first, end, raw_row_of (job, first),
    raw_row_of (job, end) };
  /* An odd number of cache lines, so that the rows do not evict each other. */
  band->run_length =
      (pairs_in (job->raw_format.size.width) / MC_ROW_MARGIN + 4) / 2 * 2 *
          MC_ROW_MARGIN +
      MC_ROW_MARGIN;
  band->memory = g_malloc0 (
      N_COLUMN_RUNS * band->run_length * sizeof (gint16) + CACHE_LINE);
  next = (gint16 *) (((guintptr) band->memory + CACHE_LINE - 1) &
      ~(guintptr) (CACHE_LINE - 1));

  for (guint i = 0; i < 2 * N_RAW_ROWS; i++)
    band->raw[i / 2].columns[i % 2] = take_run (band, &next);
  for (guint i = 0; i < N_DIFFERENCE_ROWS; i++)
    band->differences[i] = take_run (band, &next);
  for (guint i = 0; i < 6 * N_RGB_ROWS; i++)
    rgb_rows[i / 6]->channels[i / 2 % 3].columns[i % 2] =
        take_run (band, &next);
  band->words = (guint16 *) next;
  return band;
}

void
mc_band_free (McBand *band)
{
  g_free (band->memory);
  g_free (band);
}
