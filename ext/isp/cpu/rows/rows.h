/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The software ISP's kernels, each of which works on one row.
 *
 * A row is kept as its even and its odd columns. Kernels count in pairs of
 * columns, and work in whole blocks, so rows need a margin on both sides. */
#pragma once

#include <glib.h>
#include <stdbool.h>

#define MC_ROW_BLOCK 16U
#define MC_ROW_MARGIN ((gsize) 2 * MC_ROW_BLOCK)
#define MC_LINEAR_ONE 16383 /* white, from the gains to the matrix */
#define MC_MATRIX_ONE 8192 /* white after the matrix */
#define MC_CURVE_SEGMENTS 16U
#define MC_RESAMPLE_GROUP 8U
#define MC_YUV_BITS 4 /* below the byte, while a picture is filtered */
/* Rows that scale the noise, or undo that, hold this for 1. */
#define MC_NOISE_SCALE_ONE 8192

typedef struct
{
  gint16 *columns[2];
} McRow;

typedef struct
{
  McRow channels[3];
} McRgbRow;

/* Two rows of Y'CbCr 4:2:0. */
typedef struct
{
  McRow luma[2];
  gint16 *chroma[2];
} McYuvRows;

/* One row of luma, with the nearest rows of Cb and Cr and the next nearest. */
typedef struct
{
  McRow luma;
  const gint16 *near[2], *far[2];
} McYuvRow;

/* A row's shading gains lie between two others. All are in 32768ths. */
typedef struct
{
  McRow upper, lower;
  gint16 share; /* of the lower */
} McShadingRow;

/* Deviations are in the units of McYuvRows, and factors in 32768ths. */
typedef struct
{
  gint16 defect_margin; /* of MC_LINEAR_ONE */
  gint16 still_motion, full_motion, motion_slope;
  gint16 luma_noise, chroma_noise[2]; /* what is cored, times 4 */
  gint16 noise_kept; /* of the detail below that */
  gint16 detail_gain; /* for what is above, in 4096ths */
} McFilterCoefficients;

/* A gain on 15 bits: a shift that cannot overflow, and then a fraction. */
typedef struct
{
  gint16 limit, boost, fraction;
} McGain;

typedef struct
{
  guint16 black;
  McGain gains[3];
  gint16 ceiling;
  /* A steep one, with a coefficient of 2 or more, is in 8192ths, and any other
   * in 16384ths. The fourth column is padding. */
  gint16 matrix[3][4];
  gboolean is_matrix_steep;
  /* Straight segments: of 8192, four are 32 wide, three 128, three 512 and six
   * 1024. */
  guint8 knots[MC_CURVE_SEGMENTS], rises[MC_CURVE_SEGMENTS];
  gint16 luma[3], cb[3], cr[3]; /* in 16384ths */
  gint16 luma_offset;
  /* Back from full range, in 16384ths: red by Cr, green by Cb and by Cr, and
   * blue by Cb. */
  gint16 rgb[4];
  McFilterCoefficients filters;
} McCoefficients;

/* Each output column weighs two even and two odd columns. Those of a group of
 * outputs lie within eight of the group's start. */
typedef struct
{
  gint32 *starts[2];
  guint16 *picks[2]; /* the two bytes of the first, counted from the start */
  gint16 *weights[4];
} McTaps;

typedef enum
{
  MC_PACK_RGBX, /* of whichever channels are given as red, green and blue */
  MC_PACK_XRGB,
  MC_PACK_RGB,
  MC_PACK_YUYV,
  MC_PACK_UYVY,
  MC_PACK_LUMA,
  /* These three take two rows. */
  MC_PACK_CBCR,
  MC_PACK_CB,
  MC_PACK_CR,
} McPacking;

typedef struct
{
  const gchar *name;
  bool (*is_usable) (void);

  /* Bytes to the top of little-endian words. Reads exactly count bytes, which
   * may be the second half of out. */
  void (*widen) (const guint8 *in, guint16 *out, gsize count);
  /* Takes black off such words, and gives each side its channel's gain. shading
   * may be NULL. */
  void (*level) (const McCoefficients *with, const guint channels[2],
      const McShadingRow *shading, const guint16 *in, McRow out, gsize pairs);
  /* Dims the hot pixels in the middle one of three rows of the same colours. */
  void (*mend_defects) (
      const McRow rows[3], gint16 margin, McRow out, gsize pairs);
  /* Red or blue less green, in the columns of the middle row that have no
   * green. */
  void (*find_differences) (
      const McRow rows[5], guint side, gint16 *out, gsize pairs);
  /* out holds the row's own colour, green and the other colour. */
  void (*fill_colors) (McRow row, guint side, gint16 *const differences[3],
      const McRgbRow *out, gsize pairs);
  /* Half of the first run of 2 * pairs values and a quarter of each other, as a
   * row. */
  void (*merge) (const gint16 *const runs[3], McRow out, gsize pairs);
  /* Adds a row to two sums, by weights in 32768ths. */
  void (*accumulate) (
      McRow in, const McRow sums[2], const gint16 weights[2], gsize pairs);
  /* These two count the pairs of out.  */
  void (*halve) (McRow in, McRow out, gsize pairs);
  void (*resample) (
      const McTaps *taps, const McRgbRow *in, const McRgbRow *out, gsize pairs);
  /* The matrix and the curve, which leave 8 bits. Meanwhile it fetches the
   * destination, which is needed next: 4 bytes for each pixel. */
  void (*tone) (const McCoefficients *with, const McRgbRow *in,
      const McRgbRow *out, const guint8 *destination, gsize pairs);
  /* pairs must be whole blocks. */
  void (*pack) (const McCoefficients *with, McPacking packing,
      const McRgbRow rows[2], guint8 *out, gsize pairs);

  /* The filters lie between tone and packing. */
  void (*to_yuv) (const McCoefficients *with, const McRgbRow rows[2],
      const McYuvRows *out, gsize pairs);
  /* How much each quad has changed, as if it had the middle's noise. */
  void (*find_motion) (const McYuvRows *now, const McYuvRows *before,
      const gint16 *inverse_scale, gint16 *out, gsize pairs);
  /* Moves the history towards the rows, the more where three rows of motion
   * say so, and scales the noise down to what is left. */
  void (*blend) (const McFilterCoefficients *with, const McYuvRows *now,
      gint16 *const motion[3], const McYuvRows *history, const gint16 *noise,
      gint16 *noise_left, gsize pairs);
  /* Smooths the middle row by at most its noise. Columns are reach apart. */
  void (*smooth_chroma) (gint16 *const rows[3], gsize reach,
      const gint16 *noise, gint16 factor, gint16 *out, gsize pairs);
  /* Weakens the middle row's detail below its noise, and amplifies the rest.
   * Meanwhile it fetches the destinations: a byte for each pixel. */
  void (*filter_luma) (const McFilterCoefficients *with, const McRow rows[3],
      const gint16 *noise, McRow out, const guint8 *const destinations[2],
      gsize pairs);
  void (*to_rgb) (const McCoefficients *with, const McYuvRow *in,
      const McRgbRow *out, gsize pairs);
  /* For packings that are not RGB. pairs must be whole blocks. */
  void (*pack_yuv) (
      McPacking packing, const McYuvRow *in, guint8 *out, gsize pairs);
} McRowKernels;

extern const McRowKernels mc_rows_plain, mc_rows_avx2, mc_rows_neon;
/* Those built for this architecture, fastest first, then NULL. */
extern const McRowKernels *const mc_row_kernels[];

const McRowKernels *mc_row_kernels_best (void);
