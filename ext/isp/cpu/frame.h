/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Raw and developed frames, as the ISP sees them. They own nothing. */
#pragma once

#include "isp/backend.h"
#include "rows/rows.h"

#define MC_MIN_RAW_DIMENSION 2U

typedef struct
{
  McSize size;
  guint
      depth; /* 8 is bytes; more is words, unless the next two say otherwise */
  gboolean is_packed; /* as on CSI-2 */
  guint unit_bytes; /* as by IPU3 and CRU, or 0 */
  gboolean is_grey;
  guint channels[2][2]; /* McChannel, by row and column */
  guint shift; /* the bits below each sample in its word */
} McRawFormat;

typedef struct
{
  McSize size;
  guint n_planes;
  McPacking packings[3];
  gboolean is_bgr;
  McColor color; /* resolved */
} McImageFormat;

/* The largest sample, as the top bits of 16. */
guint mc_raw_white (const McRawFormat *format);
/* Reads a row once, into the top bits of little-endian words. */
void mc_raw_read_row (const McRawFormat *format, const McRowKernels *kernels,
    McRawFrame frame, guint y, guint16 *words);
