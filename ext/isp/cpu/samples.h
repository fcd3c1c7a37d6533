/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A thumbnail of a frame, as it came, for the control loops to look at. */
#pragma once

#include "frame.h"

#define MC_SAMPLE_COLUMNS 96U
#define MC_SAMPLE_ROWS 72U

/* Sums along one row, of 65536. */
typedef struct
{
  guint64 fine, coarse, level;
  guint count;
} McRowContrast;

typedef struct
{
  McStatisticsConfig config; /* set before any is taken */
  guint16 values[MC_SAMPLE_ROWS][MC_SAMPLE_COLUMNS][3]; /* of 65536 */
  /* By how much each green stands out from the mean of the two beside it. */
  guint16 residuals[MC_SAMPLE_ROWS][MC_SAMPLE_COLUMNS];
  McRowContrast contrasts[MC_SAMPLE_ROWS];
} McSamples;

/* Takes what is to be sampled of one row, from mc_raw_read_row (). Different
 * rows may be given by different threads. */
void mc_samples_take_row (McSamples *samples, const McRawFormat *format,
    McRect window, guint y, const guint16 *words);
/* Reads only the rows that it samples. words has room for one. */
void mc_samples_take_raw (McSamples *samples, const McRawFormat *format,
    McRect window, McRawFrame frame, guint16 *words);
/* Takes bytes that are step apart, such as luma, for grey. words has room for a
 * word and step bytes for each pixel of a row. */
void mc_samples_take_bytes (McSamples *samples, McSize size, McRawFrame frame,
    gsize step, gboolean is_limited_range, guint16 *words);

void mc_samples_sum_up (const McSamples *samples, McStatistics *statistics);
