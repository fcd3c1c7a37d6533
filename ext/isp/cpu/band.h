/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Develops a run of rows in one pass, through a few rows of its own. */
#pragma once

#include "samples.h"
#include "scaling.h"

/* What all the bands of a frame share. Only the samples are written to. */
typedef struct
{
  const McRowKernels *kernels;
  McRawFormat raw_format;
  McImageFormat image_format;
  McRect window;
  McScaling scaling;
  McCoefficients coefficients;
  McRawFrame raw;
  McImage image;
  McSamples *samples; /* or NULL */
} McDevelopJob;

typedef struct McBand McBand;

/* The caller's, for the picture's rows from first, which is even, to before
 * end. The job is borrowed. */
McBand *mc_band_new (const McDevelopJob *job, guint first, guint end);
void mc_band_free (McBand *band);
void mc_band_develop (McBand *band);
