/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Fills in the blocks of a job that libpisp leaves to us. */
#include "config.h"

#include <math.h>

#include "isp/cpu/formats.h"
#include "isp/fixedpoint.h"

#define MATRIX_ONE 1024
#define MOST_CURVE_RISE 0x3fffU
#define LSC_SIDE (PISP_BE_LSC_GRID_SIZE + 1U)
#define MOST_SHADING_CODE 1023U

G_STATIC_ASSERT (LSC_SIDE == 2 * MC_GRID_SIDE - 1);

#define CHANNELS(sampling, planarity) \
  (PISP_IMAGE_FORMAT_THREE_CHANNEL | PISP_IMAGE_FORMAT_SAMPLING_##sampling | \
      PISP_IMAGE_FORMAT_PLANARITY_##planarity)

typedef struct
{
  guint32 fourcc, layout;
  guint pixel_bytes; /* in the first plane */
  guint8 order[3]; /* of Y'CbCr or RGB, as it stores them */
} Output;

/* clang-format off */
static const Output outputs[] = {
  { V4L2_PIX_FMT_NV12, CHANNELS (420, SEMI_PLANAR), 1, { 0, 1, 2 } },
  { V4L2_PIX_FMT_YUV420, CHANNELS (420, PLANAR), 1, { 0, 1, 2 } },
  { V4L2_PIX_FMT_YVU420, CHANNELS (420, PLANAR), 1, { 0, 2, 1 } },
  { V4L2_PIX_FMT_YUYV, CHANNELS (422, INTERLEAVED), 2, { 0, 1, 2 } },
  { V4L2_PIX_FMT_UYVY, CHANNELS (422, INTERLEAVED) | PISP_IMAGE_FORMAT_ORDER_SWAPPED, 2, { 0, 1, 2 } },
  { V4L2_PIX_FMT_RGB24, CHANNELS (444, INTERLEAVED), 3, { 0, 1, 2 } },
  { V4L2_PIX_FMT_BGR24, CHANNELS (444, INTERLEAVED), 3, { 2, 1, 0 } },
  { V4L2_PIX_FMT_RGBX32, CHANNELS (444, INTERLEAVED) | PISP_IMAGE_FORMAT_BPP_32, 4, { 0, 1, 2 } },
  { V4L2_PIX_FMT_XBGR32, CHANNELS (444, INTERLEAVED) | PISP_IMAGE_FORMAT_BPP_32, 4, { 2, 1, 0 } },
  { 0 },
};
/* clang-format on */

/* The last row for a format that it does not make. */
static const Output *
find_output (const McFormat *format)
{
  const Output *output = outputs;

  while (output->fourcc && output->fourcc != format->fourcc)
    output++;
  return output;
}

gboolean
mc_pisp_takes (const McFormat *input)
{
  return input->family == MC_FAMILY_BAYER && !mc_format_is_packed (input);
}

gboolean
mc_pisp_makes (const McFormat *output, gboolean makes_rgb32)
{
  return find_output (output)->fourcc &&
      (makes_rgb32 || !PISP_IMAGE_FORMAT_BPP_32 (find_output (output)->layout));
}

McSize
mc_pisp_plane_size (const McFormat *format, McSize size, guint plane)
{
  guint32 layout = find_output (format)->layout;

  if (plane == 0)
    return (McSize){ size.width *
          (mc_pisp_takes (format) ? (format->depth + 7) / 8
                                  : find_output (format)->pixel_bytes),
      size.height };
  if (PISP_IMAGE_FORMAT_PLANAR (layout))
    return (McSize){ size.width / 2, size.height / 2 };
  return PISP_IMAGE_FORMAT_SEMIPLANAR (layout) && plane == 1
      ? (McSize){ size.width, size.height / 2 }
      : (McSize){ 0 };
}

guint32
mc_pisp_aligned_stride (const McFormat *format, McSize size)
{
  return (mc_pisp_plane_size (format, size, 0).width +
             MC_PISP_STRIDE_ALIGNMENT - 1) &
      ~(MC_PISP_STRIDE_ALIGNMENT - 1);
}

static guint8
find_bayer_order (const McIspStage *stage)
{
  McRawFormat raw = mc_format_to_raw (stage->format, stage->size);

  if (raw.channels[0][0] == MC_GREEN)
    return raw.channels[0][1] == MC_RED ? PISP_BAYER_ORDER_GRBG
                                        : PISP_BAYER_ORDER_GBRG;
  return raw.channels[0][0] == MC_RED ? PISP_BAYER_ORDER_RGGB
                                      : PISP_BAYER_ORDER_BGGR;
}

McPispGeometry
mc_pisp_geometry (
    const McStreamFormat *output, guint32 hw_revision, const guint32 strides[2])
{
  const McIspStage *stage = &output->isp;
  guint32 layout = find_output (output->format)->layout,
          depth = stage->format->depth;
  gint32 stride = (gint32) strides[MC_ISP_OUTPUT];

  return (McPispGeometry){ hw_revision, find_bayer_order (stage),
    .input = { (guint16) stage->size.width, (guint16) stage->size.height,
        depth == 8 ? PISP_IMAGE_FORMAT_BPS_8
                   : PISP_IMAGE_FORMAT_BPS_16 |
                (16 - depth) * PISP_IMAGE_FORMAT_SHIFT_1,
        (gint32) strides[MC_ISP_INPUT] },
    .output = { (guint16) output->size.width, (guint16) output->size.height,
        layout, stride,
        PISP_IMAGE_FORMAT_INTERLEAVED (layout)
            ? 0
            : stride / (PISP_IMAGE_FORMAT_PLANAR (layout) ? 2 : 1) },
    .crop = { (guint16) stage->window.left, (guint16) stage->window.top,
        (guint16) stage->window.width, (guint16) stage->window.height } };
}

/* The segments are 32 of 512, 16 of 1024 and 16 of 2048. */
static guint32
curve_point (McColor color, McIspTone tone, guint point)
{
  guint input = point < 32 ? 512 * point
      : point < 48         ? 1024 * (point - 16)
                           : 2048 * (point - 32);

  return (guint32) lround (
      G_MAXUINT16 * mc_color_apply_tone (color, tone, input / 65536.0));
}

void
mc_pisp_set_curve (struct pisp_be_config *config, McColor color, McIspTone tone)
{
  for (guint i = 0; i < PISP_BE_GAMMA_LUT_SIZE; i++) {
    guint32 start = curve_point (color, tone, i);

    config->gamma.lut[i] = start |
        MIN (curve_point (color, tone, i + 1) - start, MOST_CURVE_RISE) << 16;
  }
}

void
mc_pisp_set_encoding (
    struct pisp_be_config *config, const McFormat *format, McColor color)
{
  const guint8 *order = find_output (format)->order;
  gdouble yuv[9];
  const gdouble *matrix =
      format->family == MC_FAMILY_YUV ? yuv : mc_identity_matrix;
  guint offsets[3] = { 0 };

  mc_pisp_set_curve (config, color, (McIspTone){ 0 });
  if (format->family == MC_FAMILY_YUV)
    mc_color_yuv_matrix (color, yuv, offsets);
  for (gsize row = 0; row < 3; row++) {
    gint16 codes[3];

    /* It keeps the top 8 of 16 bits, so white has to come to 255 of 256. */
    mc_matrix_quantize_row (
        codes, matrix + (gsize) 3 * order[row], MATRIX_ONE * 255.0 / 256);
    for (gsize i = 0; i < 3; i++)
      config->csc[MC_PISP_OUTPUT].coeffs[3 * row + i] = codes[i];
    config->csc[MC_PISP_OUTPUT].offsets[row] =
        (gint32) offsets[order[row]] * 256 * MATRIX_ONE;
  }
}

/* A node has three gains of 10 bits, and two bits for their range: up to 2, 4
 * or 8. Its grid is twice as fine as ours. */
static void
set_shading (struct pisp_be_lsc_config *lsc, const McIspCodes *codes)
{
  for (guint i = 0; i < LSC_SIDE * LSC_SIDE; i++) {
    guint x = i % LSC_SIDE, y = i / LSC_SIDE, sums[3], range = 1, most = 0;
    guint32 packed = 0;

    for (guint channel = 0; channel < 3; channel++) {
      const guint16 *upper = codes->shading[channel] +
          (gsize) (y / 2) * MC_GRID_SIDE,
                    *lower = upper + (y % 2 ? MC_GRID_SIDE : 0);

      sums[channel] = (guint) upper[x / 2] + upper[(x + 1) / 2] + lower[x / 2] +
          lower[(x + 1) / 2];
      most = MAX (most, sums[channel]);
    }
    while (most >> (range + 2) > MOST_SHADING_CODE)
      range++;
    for (guint channel = 0; channel < 3; channel++)
      packed |= sums[channel] >> (range + 2) << 10 * channel;
    lsc->lut_packed[y][x] = packed | range << 30;
  }
}

static guint16
to_word (gdouble value)
{
  return (guint16) lround (MIN (value, G_MAXUINT16));
}

/* The factors of the noise are those of Raspberry Pi's tunings. */
static void
set_filters (
    struct pisp_be_config *config, const McIspFilters *filters, guint16 black)
{
  /* A level's deviation over its root, both of 65536. */
  gdouble slope = sqrt (filters->noise * 65536);
  guint16 threshold = to_word (3.2 * slope * 256);

  if (filters->mends_defects) {
    config->global.bayer_enables |= PISP_BE_BAYER_ENABLE_DPC;
    config->dpc =
        (struct pisp_be_dpc_config){ .coeff_level = 1, .coeff_range = 8 };
  }
  if (filters->is_spatial) {
    config->global.bayer_enables |=
        PISP_BE_BAYER_ENABLE_SDN | PISP_BE_BAYER_ENABLE_CDN;
    config->sdn = (struct pisp_be_sdn_config){ .black_level = black,
      .leakage = 256 / 4,
      .noise_slope = threshold,
      .noise_slope2 = threshold };
    config->cdn = (struct pisp_be_cdn_config){ .thresh = to_word (200 * slope),
      .iir_strength = 256 * 3 / 10 };
  }
  if (filters->sharpness == 0)
    config->global.rgb_enables &= ~(guint32) MC_PISP_SHARPENING;
  config->sharpen.positive_strength =
      to_word (config->sharpen.positive_strength * filters->sharpness);
  config->sharpen.negative_strength =
      to_word (config->sharpen.negative_strength * filters->sharpness);
}

void
mc_pisp_set_params (
    struct pisp_be_config *config, const McIspParams *params, McColor color)
{
  McIspPrecision precision = { .black = { 65536, G_MAXUINT16 },
    .gains = { 1024, 0x3fff },
    .matrix = { MATRIX_ONE, G_MAXINT16 } };
  McIspCodes codes;
  guint16 black;

  if (config->global.bayer_enables & PISP_BE_BAYER_ENABLE_LSC)
    precision.shading = (McFixedPoint){ 1024, 8 * 1024 - 1 };
  codes = mc_isp_quantize (params, color, &precision);
  black = (guint16) codes.black;

  config->blc = (struct pisp_bla_config){ black, black, black, black };
  config->wbg = (struct pisp_wbg_config){ codes.gains[MC_RED],
    codes.gains[MC_GREEN], codes.gains[MC_BLUE] };
  for (guint i = 0; i < 9; i++)
    config->ccm.coeffs[i] = codes.matrix[i];
  if (codes.has_shading)
    set_shading (&config->lsc, &codes);
  else
    config->global.bayer_enables &= ~(guint32) PISP_BE_BAYER_ENABLE_LSC;
  set_filters (config, &params->filters, black);
}
