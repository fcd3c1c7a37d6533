/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Develops a run of rows in one pass, through a few rows of its own. */
#pragma once

#include "job.h"

typedef struct McBand McBand;

/* The caller's, for the picture's rows from first, which is even, to before
 * end. The job is borrowed. */
McBand *mc_band_new (const McDevelopJob *job, guint first, guint end);
void mc_band_free (McBand *band);
/* For each frame, before any band develops it. */
void mc_band_prepare (McBand *band);
void mc_band_develop (McBand *band);
