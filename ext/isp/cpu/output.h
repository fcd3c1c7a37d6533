/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes rows into the picture, in its format. */
#pragma once

#include "job.h"

/* For a format of several planes, an odd row needs the one before it too. */
void mc_output_write_rgb (
    const McDevelopJob *job, guint y, McRgbRow row, McRgbRow before);
/* scratch is overwritten. */
void mc_output_write_yuv (
    const McDevelopJob *job, guint y, const McYuvRow *row, McRgbRow scratch);
