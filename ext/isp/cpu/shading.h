/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A shading table as the kernels read it: each row of nodes, as wide as a row
 * of pixels. */
#pragma once

#include "frame.h"
#include "runs.h"

/* Starts as zeros. */
typedef struct
{
  gboolean is_on;
  /*< private >*/
  guint serial;
  McRect window;
  McRuns gains, noise; /* across the raw frame, and across the picture */
} McShadingRows;

void mc_shading_rows_clear (McShadingRows *rows);
/* Cheap if the window and table, which may be NULL, are as before. The gains
 * become shares of its greatest. */
void mc_shading_rows_update (McShadingRows *rows, const McShadingTable *table,
    const McRawFormat *raw, McRect window, McSize picture);

McShadingRow mc_shading_rows_gains (
    const McShadingRows *rows, const McRawFormat *raw, guint y);
/* By how much the gains scale the noise of each quad of a row of the picture,
 * or the inverse of that. */
const gint16 *mc_shading_rows_noise (
    const McShadingRows *rows, guint y, guint height, gboolean is_inverse);
