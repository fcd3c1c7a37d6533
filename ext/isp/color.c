/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Computes curves and matrices from the standards' constants. */
#include "color.h"

#include <math.h>
#include <string.h>

#define HIGHEST_SD_HEIGHT 576U
/* Of the determinant, against that of orthogonal rows as long. */
#define LEAST_INDEPENDENCE 0.02
/* What the extremes of brightness and contrast take of the range, or add to the
 * slope. */
#define MOST_SQUEEZE 0.75
#define MOST_STEEPENING 1.5

const gdouble mc_identity_matrix[9] = { 1, 0, 0, 0, 1, 0, 0, 0, 1 };

gboolean
mc_isp_makes_color (const McFormat *output, McColor color)
{
  gboolean has_primaries = color.colorspace == V4L2_COLORSPACE_SRGB ||
      color.colorspace == V4L2_COLORSPACE_REC709 ||
      color.colorspace == V4L2_COLORSPACE_JPEG ||
      color.colorspace == V4L2_COLORSPACE_SMPTE170M;

  if (!has_primaries ||
      (color.xfer_func != V4L2_XFER_FUNC_SRGB &&
          color.xfer_func != V4L2_XFER_FUNC_709))
    return FALSE;
  if (output->family != MC_FAMILY_YUV)
    return color.quantization == V4L2_QUANTIZATION_FULL_RANGE;
  return color.ycbcr_enc == V4L2_YCBCR_ENC_601 ||
      color.ycbcr_enc == V4L2_YCBCR_ENC_709;
}

guint
mc_isp_list_colors (
    const McFormat *format, McSize size, McColor colors[MC_MAX_ISP_COLORS])
{
  /* Players that are told nothing go by the size. */
  guint32 usual = size.height > HIGHEST_SD_HEIGHT ? V4L2_YCBCR_ENC_709
                                                  : V4L2_YCBCR_ENC_601,
          other = V4L2_YCBCR_ENC_709 + V4L2_YCBCR_ENC_601 - usual;
  const McColor yuv[MC_MAX_ISP_COLORS] = {
    { V4L2_COLORSPACE_SRGB, usual, V4L2_QUANTIZATION_LIM_RANGE,
        V4L2_XFER_FUNC_SRGB },
    { V4L2_COLORSPACE_REC709, V4L2_YCBCR_ENC_709, V4L2_QUANTIZATION_LIM_RANGE,
        V4L2_XFER_FUNC_709 },
    { V4L2_COLORSPACE_SMPTE170M, V4L2_YCBCR_ENC_601,
        V4L2_QUANTIZATION_LIM_RANGE, V4L2_XFER_FUNC_709 },
    { V4L2_COLORSPACE_SRGB, V4L2_YCBCR_ENC_601, V4L2_QUANTIZATION_FULL_RANGE,
        V4L2_XFER_FUNC_SRGB },
    { V4L2_COLORSPACE_SRGB, other, V4L2_QUANTIZATION_LIM_RANGE,
        V4L2_XFER_FUNC_SRGB },
    { V4L2_COLORSPACE_SRGB, V4L2_YCBCR_ENC_709, V4L2_QUANTIZATION_FULL_RANGE,
        V4L2_XFER_FUNC_SRGB },
  };

  memcpy (colors, yuv, sizeof yuv);
  if (format->family == MC_FAMILY_YUV)
    return MC_MAX_ISP_COLORS;

  colors[0] = mc_color_resolve (yuv[3], format);
  return 1;
}

gdouble
mc_color_apply_curve (McColor color, gdouble linear)
{
  if (color.xfer_func == V4L2_XFER_FUNC_709)
    return linear < 0.018 ? 4.5 * linear : 1.099 * pow (linear, 0.45) - 0.099;
  return linear <= 0.0031308 ? 12.92 * linear
                             : 1.055 * pow (linear, 1 / 2.4) - 0.055;
}

gdouble
mc_color_apply_tone (McColor color, McIspTone tone, gdouble linear)
{
  gdouble level = mc_color_apply_curve (color, linear),
          contrast = (gdouble) tone.contrast / MC_MOST_BALANCE,
          shift = MOST_SQUEEZE * tone.brightness / MC_MOST_BALANCE;

  if (contrast > 0) {
    gdouble slope = 1 + MOST_STEEPENING * contrast, lower = pow (level, slope);

    level = lower / (lower + pow (MAX (1 - level, 0), slope));
  } else {
    level += MOST_SQUEEZE * contrast * (level - 0.5);
  }
  return level + shift * (shift > 0 ? 1 - level : level);
}

gboolean
mc_isp_tones_equal (McIspTone a, McIspTone b)
{
  return a.brightness == b.brightness && a.contrast == b.contrast;
}

void
mc_color_adapt_matrix (
    McColor color, const gdouble matrix[9], gdouble adapted[9])
{
  /* From the primaries of BT.709 to those of SMPTE 170M. */
  static const gdouble to_smpte170m[9] = { 1.0654, -0.0554, -0.0100, -0.0196,
    1.0363, -0.0167, 0.0016, 0.0044, 0.9940 };
  const gdouble *primaries = color.colorspace == V4L2_COLORSPACE_SMPTE170M
      ? to_smpte170m
      : mc_identity_matrix;

  for (gsize i = 0; i < 9; i++) {
    adapted[i] = 0;
    for (gsize k = 0; k < 3; k++)
      adapted[i] += primaries[i / 3 * 3 + k] * matrix[3 * k + i % 3];
  }
}

static void
find_luma_weights (guint32 ycbcr_enc, gdouble weights[3])
{
  switch (ycbcr_enc) {

    case V4L2_YCBCR_ENC_BT2020:
      weights[MC_RED] = 0.2627;
      weights[MC_BLUE] = 0.0593;
      break;
    case V4L2_YCBCR_ENC_SMPTE240M:
      weights[MC_RED] = 0.2122;
      weights[MC_BLUE] = 0.0865;
      break;
    case V4L2_YCBCR_ENC_601:
    case V4L2_YCBCR_ENC_XV601:
      weights[MC_RED] = 0.299;
      weights[MC_BLUE] = 0.114;
      break;
    default:
      /* BT.709's, which grey frames have too. */
      weights[MC_RED] = 0.2126;
      weights[MC_BLUE] = 0.0722;
  }
  weights[MC_GREEN] = 1 - weights[MC_RED] - weights[MC_BLUE];
}

void
mc_color_yuv_matrix (McColor color, gdouble matrix[9], guint offsets[3])
{
  gboolean is_full = color.quantization == V4L2_QUANTIZATION_FULL_RANGE;
  gdouble luma = is_full ? 1 : 219.0 / 255, chroma = is_full ? 1 : 224.0 / 255,
          weights[3];

  find_luma_weights (color.ycbcr_enc, weights);
  for (guint channel = 0; channel < 3; channel++) {
    matrix[channel] = luma * weights[channel];
    matrix[3 + channel] = chroma * ((channel == MC_BLUE) - weights[channel]) /
        2 / (1 - weights[MC_BLUE]);
    matrix[6 + channel] = chroma * ((channel == MC_RED) - weights[channel]) /
        2 / (1 - weights[MC_RED]);
  }
  offsets[0] = is_full ? 0 : 16;
  offsets[1] = offsets[2] = 128;
}

gboolean
mc_matrix_invert (const gdouble matrix[9], gdouble inverse[9])
{
  gdouble determinant = 0, lengths = 1;

  for (gsize i = 0; i < 9; i++) {
    const gdouble *next = matrix + (i + 1) % 3 * 3,
                  *last = matrix + (i + 2) % 3 * 3;
    gsize left = (i / 3 + 1) % 3, right = (i / 3 + 2) % 3;

    inverse[i] = next[left] * last[right] - next[right] * last[left];
  }
  for (gsize i = 0; i < 3; i++) {
    determinant += matrix[i] * inverse[3 * i];
    lengths *=
        hypot (hypot (matrix[3 * i], matrix[3 * i + 1]), matrix[3 * i + 2]);
  }
  if (fabs (determinant) <= LEAST_INDEPENDENCE * lengths)
    return FALSE;
  for (gsize i = 0; i < 9; i++)
    inverse[i] /= determinant;
  return TRUE;
}

void
mc_matrix_quantize_row (gint16 codes[3], const gdouble row[3], gdouble one)
{
  codes[MC_RED] = (gint16) lround (row[MC_RED] * one);
  codes[MC_BLUE] = (gint16) lround (row[MC_BLUE] * one);
  codes[MC_GREEN] = (gint16) CLAMP (
      lround ((row[MC_RED] + row[MC_GREEN] + row[MC_BLUE]) * one) -
          codes[MC_RED] - codes[MC_BLUE],
      -G_MAXINT16, G_MAXINT16);
}
