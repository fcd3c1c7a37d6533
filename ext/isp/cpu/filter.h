/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Denoises and sharpens a band's rows on their way to the picture. */
#pragma once

#include "job.h"

typedef struct McFilter McFilter;

/* Whether any of them works on the picture, not on the raw frame. */
gboolean mc_filters_need_picture (const McIspFilters *filters);
/* Readies the history for the job's filters. had_history tells that the last
 * frame left one. */
void mc_filters_prepare_job (McDevelopJob *job, gboolean had_history);

/* The caller's, for the rows of a band. The job is borrowed. */
McFilter *mc_filter_new (const McDevelopJob *job, guint first, guint end);
void mc_filter_free (McFilter *filter);

/* For each frame, before any band has begun it. Gives the rows that it needs,
 * which reach into the other bands. */
void mc_filter_prepare (McFilter *filter, guint *first, guint *end);
/* The memory that row y is going to need, for the kernels to fetch. */
const guint8 *mc_filter_destination (const McFilter *filter, guint y);
/* Takes row y, which is even, and the next, and writes those that are ready. */
void mc_filter_take (McFilter *filter, guint y, const McRgbRow toned[2]);
