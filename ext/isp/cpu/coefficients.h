/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What is done to the colours, and that as the kernels' numbers. */
#pragma once

#include "frame.h"

#define MC_MAX_MATRIX 3.999
/* The part that depends only on the format, and then the rest. */
void mc_coefficients_init (
    McCoefficients *coefficients, const McImageFormat *format);
void mc_coefficients_set_curve (
    McCoefficients *coefficients, McColor color, McIspTone tone);
void mc_coefficients_update (McCoefficients *coefficients,
    const McIspParams *params, const McRawFormat *raw,
    const McImageFormat *format, McRect window);
