/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What all the bands of a frame share. They write only to the samples, and to
 * their own rows of the picture and the history. */
#pragma once

#include "samples.h"
#include "scaling.h"
#include "shading.h"

typedef struct
{
  const McRowKernels *kernels;
  McRawFormat raw_format;
  McImageFormat image_format;
  McRect window;
  McScaling scaling;
  McCoefficients coefficients;
  McShadingRows shading;
  McIspFilters filters;
  McIspTone tone; /* of the coefficients */
  McRuns history; /* of the temporal filter, once that has run */
  gboolean has_history; /* of the frame before */
  McRawFrame raw;
  McImage image;
  McSamples *samples; /* or NULL */
} McDevelopJob;
