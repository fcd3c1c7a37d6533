/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Says how each format's samples and bytes are laid out. */
#include "formats.h"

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
