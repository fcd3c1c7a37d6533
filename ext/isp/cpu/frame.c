/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads raw rows of any packing. */
#include "frame.h"

#include "unpack/unpack.h"
#include <string.h>

guint
mc_raw_white (const McRawFormat *format)
{
  return ((1U << format->depth) - 1) << (16 - format->depth);
}

void
mc_raw_read_row (const McRawFormat *format, const McRowKernels *kernels,
    McRawFrame frame, guint y, guint16 *words)
{
  const UnpackJob job = { format->depth + format->shift, format->is_packed,
    16 };
  const guint8 *row = frame.data + y * frame.stride;

  /* Capture memory may be uncached, and then only wide loads are bearable. So
   * bytes are copied to the second half of the words, which are widened up to
   * them. */
  if (format->depth == 8)
    kernels->widen (
        memcpy ((guint8 *) words + format->size.width, row, format->size.width),
        words, format->size.width);
  else if (format->unit_bytes)
    unpack_unit_row (
        &job, format->unit_bytes, row, (guint8 *) words, format->size.width);
  else
    (kernels == &mc_rows_plain ? &unpack_plain : unpack_best_kernel ())
        ->row (&job, row, (guint8 *) words, format->size.width);
}
