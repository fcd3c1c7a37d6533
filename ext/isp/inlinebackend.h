/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A back end for an inline ISP: one that lies on the route, and reads its
 * parameters from a metadata node. It only knows their layout. */
#pragma once

#include "fixedpoint.h"
#include "kernel/video.h"

#define MC_MAX_CURVE_POINTS 34U

typedef enum
{
  MC_BLOCK_BLACK = 1 << 0,
  MC_BLOCK_GAINS = 1 << 1,
  MC_BLOCK_MATRIX = 1 << 2,
  MC_BLOCK_CURVE = 1 << 3,
  MC_BLOCK_SHADING = 1 << 4,
  MC_BLOCK_DEFECTS = 1 << 5,
  MC_BLOCK_FILTER = 1 << 6, /* denoises and sharpens */
  MC_ALL_BLOCKS = (1 << 7) - 1,
} McIspBlock;

/* Straight lines between points. With no points, it is linear. */
typedef struct
{
  guint n_points;
  gdouble inputs[MC_MAX_CURVE_POINTS]; /* rising from 0 to 1 */
  guint16 codes[MC_MAX_CURVE_POINTS];
  guint16 one;
} McIspCurve;

/* One kind of ISP, with one format of parameters. */
typedef struct
{
  McMetaFormat format;
  guint32 hw_revision;
  McSize input; /* that the shading spans */
  guint filter_blocks; /* those of the last two McIspBlock that it has */
  McIspPrecision precision;
  McIspCurve curve;
} McInlineModel;

typedef struct
{
  const gchar *name;
  guint32 fourccs[2]; /* of its parameters, the best first */
  /* What its paths take the ISP's Y'CbCr to be when they make RGB of it. */
  guint32 ycbcr_enc_for_rgb, quantization_for_rgb;

  /* Fills in the filter blocks, the precision and the curve, but for the
   * curve's codes. FALSE if it does not know that format or revision. */
  gboolean (*describe) (McInlineModel *model);
  /* Writes the changed McIspBlock, and switches off those of them that are not
   * enabled. buffer has the format's size. Returns the bytes used. */
  guint32 (*write) (const McInlineModel *model, const McIspCodes *codes,
      guint changed, guint enabled, gpointer buffer);
} McInlineBackend;

extern const McInlineBackend mc_isp_rkisp1;
