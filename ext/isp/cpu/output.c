/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Packs rows, and nothing past their ends. */
#include "output.h"

#include <string.h>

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
      return 4 * mc_pairs_in (width);
    case MC_PACK_LUMA:
      return width;
    default:
      return (packing == MC_PACK_CBCR ? 2 : 1) * mc_pairs_in (width);
  }
}

/* Packs rgb, or if that is NULL, yuv. */
static void
pack_pairs (const McDevelopJob *job, McPacking packing, const McRgbRow *rgb,
    const McYuvRow *yuv, gsize first, gsize pairs, guint8 *out)
{
  if (rgb) {
    job->kernels->pack (&job->coefficients, packing,
        (McRgbRow[]){
            mc_rgb_row_skip (rgb[0], first), mc_rgb_row_skip (rgb[1], first) },
        out, pairs);
  } else {
    McYuvRow part = *yuv;

    for (guint i = 0; i < 2; i++) {
      part.luma.columns[i] += first;
      part.near[i] += first;
      part.far[i] += first;
    }
    job->kernels->pack_yuv (packing, &part, out, pairs);
  }
}

/* The last block goes by way of a copy. */
static void
pack_planes (
    const McDevelopJob *job, guint y, const McRgbRow *rgb, const McYuvRow *yuv)
{
  const McImageFormat *format = &job->image_format;
  guint width = format->size.width,
        whole = width / (2 * MC_ROW_BLOCK) * MC_ROW_BLOCK,
        n_planes = y % 2 || y + 1 == format->size.height ? format->n_planes : 1;
  guint8 block[8 * MC_ROW_BLOCK];

  for (guint plane = 0; plane < n_planes; plane++) {
    McPacking packing = format->packings[plane];
    guint8 *out = job->image.planes[plane] +
        (plane ? y / 2 : y) * job->image.strides[plane];

    pack_pairs (job, packing, rgb, yuv, 0, whole, out);
    if (width > 2 * whole) {
      pack_pairs (job, packing, rgb, yuv, whole, MC_ROW_BLOCK, block);
      memcpy (out + bytes_in (packing, 2 * whole), block,
          bytes_in (packing, width - 2 * whole));
    }
  }
}

void
mc_output_write_rgb (
    const McDevelopJob *job, guint y, McRgbRow row, McRgbRow before)
{
  McRgbRow rows[2] = { row, before };

  if (job->image_format.is_bgr)
    rows[0] = (McRgbRow){ { row.channels[MC_BLUE], row.channels[MC_GREEN],
        row.channels[MC_RED] } };
  pack_planes (job, y, rows, NULL);
}

void
mc_output_write_yuv (
    const McDevelopJob *job, guint y, const McYuvRow *row, McRgbRow scratch)
{
  if (job->image_format.packings[0] > MC_PACK_RGB) {
    pack_planes (job, y, NULL, row);
    return;
  }
  job->kernels->to_rgb (&job->coefficients, row, &scratch,
      mc_pairs_in (job->image_format.size.width));
  mc_output_write_rgb (job, y, scratch, scratch);
}
