/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Says how each format's samples and bytes are laid out. */
#include "formats.h"

#include <string.h>

#define HIGHEST_SD_HEIGHT 576U

static const struct
{
  guint32 fourcc;
  McImageFormat image;
} images[] = {
  { V4L2_PIX_FMT_NV12, { .n_planes = 2, { MC_PACK_LUMA, MC_PACK_CBCR } } },
  { V4L2_PIX_FMT_YUV420,
      { .n_planes = 3, { MC_PACK_LUMA, MC_PACK_CB, MC_PACK_CR } } },
  { V4L2_PIX_FMT_YVU420,
      { .n_planes = 3, { MC_PACK_LUMA, MC_PACK_CR, MC_PACK_CB } } },
  { V4L2_PIX_FMT_YUYV, { .n_planes = 1, { MC_PACK_YUYV } } },
  { V4L2_PIX_FMT_UYVY, { .n_planes = 1, { MC_PACK_UYVY } } },
  { V4L2_PIX_FMT_GREY, { .n_planes = 1, { MC_PACK_LUMA } } },
  { V4L2_PIX_FMT_RGB24, { .n_planes = 1, { MC_PACK_RGB } } },
  { V4L2_PIX_FMT_BGR24, { .n_planes = 1, { MC_PACK_RGB }, TRUE } },
  { V4L2_PIX_FMT_RGBX32, { .n_planes = 1, { MC_PACK_RGBX } } },
  { V4L2_PIX_FMT_RGBA32, { .n_planes = 1, { MC_PACK_RGBX } } },
  { V4L2_PIX_FMT_XBGR32, { .n_planes = 1, { MC_PACK_RGBX }, TRUE } },
  { V4L2_PIX_FMT_ABGR32, { .n_planes = 1, { MC_PACK_RGBX }, TRUE } },
  { V4L2_PIX_FMT_XRGB32, { .n_planes = 1, { MC_PACK_XRGB } } },
  { V4L2_PIX_FMT_ARGB32, { .n_planes = 1, { MC_PACK_XRGB } } },
  { V4L2_PIX_FMT_BGRX32, { .n_planes = 1, { MC_PACK_XRGB }, TRUE } },
  { V4L2_PIX_FMT_BGRA32, { .n_planes = 1, { MC_PACK_XRGB }, TRUE } },
};

gboolean
mc_format_is_raw (const McFormat *format)
{
  return (format->family == MC_FAMILY_BAYER ||
             format->family == MC_FAMILY_GREY) &&
      format->fourcc != V4L2_PIX_FMT_Y16_BE;
}

McImageFormat
mc_format_to_image (const McFormat *format, McSize size, McColor color)
{
  McImageFormat image = { .n_planes = 0 };

  for (guint i = 0; i < G_N_ELEMENTS (images); i++) {
    if (images[i].fourcc == format->fourcc)
      image = images[i].image;
  }
  image.size = size;
  image.color = color;
  return image;
}

gboolean
mc_format_can_be_developed (const McFormat *format)
{
  return mc_format_to_image (format, (McSize){ 0 }, (McColor){ 0 }).n_planes >
      0;
}

guint
mc_format_unit_bytes (const McFormat *format)
{
  if (format->layout == MC_LAYOUT_IPU3)
    return 32;
  return format->layout == MC_LAYOUT_CRU ? 8 : 0;
}

McRawFormat
mc_format_to_raw (const McFormat *format, McSize size)
{
  McRawFormat raw = { size,
    format->fourcc == V4L2_PIX_FMT_Y16 ? 16 : format->depth,
    format->layout == MC_LAYOUT_PACKED, mc_format_unit_bytes (format),
    format->family == MC_FAMILY_GREY };

  /* A Bayer format's name begins with its order. */
  for (guint i = 0; i < 4; i++)
    raw.channels[i / 2][i % 2] = raw.is_grey || format->name[i] == 'g'
        ? MC_GREEN
        : format->name[i] == 'r' ? MC_RED
                                 : MC_BLUE;
  return raw;
}

guint
mc_format_list_developed_colors (
    const McFormat *format, McSize size, McColor colors[MC_N_DEVELOPED_COLORS])
{
  /* Players that are told nothing go by the size. */
  guint32 usual = size.height > HIGHEST_SD_HEIGHT ? V4L2_YCBCR_ENC_709
                                                  : V4L2_YCBCR_ENC_601,
          other = V4L2_YCBCR_ENC_709 + V4L2_YCBCR_ENC_601 - usual;
  const McColor yuv[MC_N_DEVELOPED_COLORS] = {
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
    return MC_N_DEVELOPED_COLORS;

  colors[0] = mc_color_resolve (yuv[3], format);
  return 1;
}
