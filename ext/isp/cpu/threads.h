/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The threads that develop raw frames of one format into another. */
#pragma once

#include "samples.h"
#include "coefficients.h"

#define MC_MAX_THREADS 16U

typedef struct McCpuIsp McCpuIsp;

/* The caller's. The window of the raw frame starts on even numbers, and is no
 * smaller than the picture. n_threads may be 0, and kernels NULL, for the best.
 */
McCpuIsp *mc_cpu_isp_new (const McRawFormat *raw, McRect window,
    const McImageFormat *image, guint n_threads, const McRowKernels *kernels);
void mc_cpu_isp_free (McCpuIsp *isp);
/* Keeps the threads, the rows and the history of the temporal filter. */
void mc_cpu_isp_move_window (McCpuIsp *isp, McRect window);

/* Allocates only for a stage's first frame. Fills samples in on the way, unless
 * that is NULL. */
void mc_cpu_isp_run (McCpuIsp *isp, const McIspParams *params, McRawFrame raw,
    const McImage *image, McSamples *samples);
