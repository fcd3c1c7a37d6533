/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which fourcc stores which bus code, and what caps call it. */
#include "formats.h"

#define ORDER_LENGTH 4

/* clang-format off */
#define BUS(name) MEDIA_BUS_FMT_##name
#define VIDEO(fourcc, name, family, layout, ...) \
  { "video/x-raw", name, V4L2_PIX_FMT_##fourcc, MC_FAMILY_##family, MC_LAYOUT_##layout, 8, { __VA_ARGS__ } }
#define PLANAR(fourcc, name) VIDEO (fourcc, name, YUV, PLANAR, 0)
#define YUV422(fourcc, name) VIDEO (fourcc, name, YUV, PIXELS, BUS (fourcc##8_1X16), BUS (fourcc##8_2X8))
#define RGB(fourcc, name, ...) VIDEO (fourcc, name, RGB, PIXELS, __VA_ARGS__)
#define RGB32(fourcc, name) RGB (fourcc, name, BUS (ARGB8888_1X32), BUS (RGB888_1X32_PADHI))
#define RAW(fourcc, name, family, layout, depth, code) \
  { "video/x-bayer", name, V4L2_PIX_FMT_##fourcc, MC_FAMILY_##family, MC_LAYOUT_##layout, depth, { BUS (code) } }
#define BAYER(fourcc, name, layout, depth) \
  RAW (SRGGB##fourcc, "rggb" name, BAYER, layout, depth, SRGGB##depth##_1X##depth), \
  RAW (SBGGR##fourcc, "bggr" name, BAYER, layout, depth, SBGGR##depth##_1X##depth), \
  RAW (SGRBG##fourcc, "grbg" name, BAYER, layout, depth, SGRBG##depth##_1X##depth), \
  RAW (SGBRG##fourcc, "gbrg" name, BAYER, layout, depth, SGBRG##depth##_1X##depth)
#define IPU3(order, name) RAW (IPU3_S##order##10, name "10ipu3", BAYER, IPU3, 10, S##order##10_1X10)
#define CRU(depth) \
  RAW (RAW_CRU##depth, "rggb" #depth "cru", BAYER, CRU, depth, SRGGB##depth##_1X##depth), \
  RAW (RAW_CRU##depth, "bggr" #depth "cru", BAYER, CRU, depth, SBGGR##depth##_1X##depth), \
  RAW (RAW_CRU##depth, "grbg" #depth "cru", BAYER, CRU, depth, SGRBG##depth##_1X##depth), \
  RAW (RAW_CRU##depth, "gbrg" #depth "cru", BAYER, CRU, depth, SGBRG##depth##_1X##depth)
#define CODED(fourcc, media_type, code) \
  { media_type, NULL, V4L2_PIX_FMT_##fourcc, MC_FAMILY_COMPRESSED, MC_LAYOUT_PIXELS, 0, { code } }

const McFormat mc_formats[] = {
  PLANAR (NV12, "NV12"), PLANAR (NV12M, "NV12"),
  YUV422 (YUYV, "YUY2"), YUV422 (UYVY, "UYVY"), YUV422 (YVYU, "YVYU"), YUV422 (VYUY, "VYUY"),
  PLANAR (YUV420, "I420"), PLANAR (YUV420M, "I420"), PLANAR (YVU420, "YV12"), PLANAR (YVU420M, "YV12"),
  PLANAR (NV21, "NV21"), PLANAR (NV21M, "NV21"), PLANAR (NV16, "NV16"), PLANAR (NV16M, "NV16"),
  PLANAR (NV61, "NV61"), PLANAR (NV61M, "NV61"), PLANAR (YUV422P, "Y42B"), PLANAR (YUV422M, "Y42B"),
  PLANAR (NV24, "NV24"), PLANAR (YUV444M, "Y444"), PLANAR (YUV411P, "Y41B"),
  PLANAR (YUV410, "YUV9"), PLANAR (YVU410, "YVU9"), PLANAR (P010, "P010_10LE"),
  VIDEO (YUV24, "v308", YUV, PIXELS, BUS (YUV8_1X24)),
  VIDEO (AYUV32, "AYUV", YUV, PIXELS, BUS (AYUV8_1X32)),
  VIDEO (VUYA32, "VUYA", YUV, PIXELS, BUS (AYUV8_1X32)),

  RGB (RGB24, "RGB", BUS (RGB888_1X24), BUS (RGB888_3X8)),
  RGB (BGR24, "BGR", BUS (RGB888_1X24), BUS (BGR888_1X24), BUS (BGR888_3X8)),
  RGB32 (XBGR32, "BGRx"), RGB32 (BGR32, "BGRx"), RGB32 (XRGB32, "xRGB"), RGB32 (RGB32, "xRGB"),
  RGB32 (RGBX32, "RGBx"), RGB32 (BGRX32, "xBGR"), RGB32 (ABGR32, "BGRA"), RGB32 (ARGB32, "ARGB"),
  RGB32 (RGBA32, "RGBA"), RGB32 (BGRA32, "ABGR"),
  RGB (RGB565, "RGB16", BUS (RGB565_1X16), BUS (RGB565_2X8_LE)),
  RGB (XRGB555, "RGB15", BUS (RGB555_2X8_PADHI_LE)), RGB (RGB555, "RGB15", BUS (RGB555_2X8_PADHI_LE)),

  VIDEO (GREY, "GRAY8", GREY, PIXELS, BUS (Y8_1X8)),
  VIDEO (Y16, "GRAY16_LE", GREY, PIXELS, BUS (Y16_1X16)),
  VIDEO (Y16_BE, "GRAY16_BE", GREY, PIXELS, 0),

  CODED (JPEG, "image/jpeg", BUS (JPEG_1X8)), CODED (MJPEG, "image/jpeg", BUS (JPEG_1X8)),
  CODED (H264, "video/x-h264,stream-format=byte-stream,alignment=au", 0),
  CODED (HEVC, "video/x-h265,stream-format=byte-stream,alignment=au", 0),
  CODED (H263, "video/x-h263,variant=itu", 0), CODED (VP8, "video/x-vp8", 0), CODED (VP9, "video/x-vp9", 0),
  CODED (MPEG2, "video/mpeg,mpegversion=2,systemstream=false", 0),
  CODED (MPEG4, "video/mpeg,mpegversion=4,systemstream=false", 0),

  BAYER (8, "", PIXELS, 8),
  BAYER (10, "10le", WORDS, 10), BAYER (12, "12le", WORDS, 12),
  BAYER (14, "14le", WORDS, 14), BAYER (16, "16le", WORDS, 16),
  RAW (Y10, "gray10le", GREY, WORDS, 10, Y10_1X10),
  RAW (Y12, "gray12le", GREY, WORDS, 12, Y12_1X12),
  RAW (Y14, "gray14le", GREY, WORDS, 14, Y14_1X14),
  BAYER (10P, "10p", PACKED, 10), BAYER (12P, "12p", PACKED, 12), BAYER (14P, "14p", PACKED, 14),
  RAW (Y10P, "gray10p", GREY, PACKED, 10, Y10_1X10),
  RAW (Y12P, "gray12p", GREY, PACKED, 12, Y12_1X12),
  RAW (Y14P, "gray14p", GREY, PACKED, 14, Y14_1X14),
  IPU3 (RGGB, "rggb"), IPU3 (BGGR, "bggr"), IPU3 (GRBG, "grbg"), IPU3 (GBRG, "gbrg"),
  RAW (IPU3_Y10, "gray10ipu3", GREY, IPU3, 10, Y10_1X10),
  CRU (10), CRU (12), CRU (14),
  { 0 },
};
/* clang-format on */

G_STATIC_ASSERT (G_N_ELEMENTS (mc_formats) <= MC_MAX_FORMATS);

const McFormat *
mc_format_from_fourcc (guint32 fourcc)
{
  for (const McFormat *format = mc_formats; format->fourcc; format++) {
    if (format->fourcc == fourcc)
      return format;
  }
  return NULL;
}

const McFormat *
mc_format_from_code (guint32 code)
{
  for (const McFormat *format = mc_formats; format->fourcc; format++) {
    if (mc_format_stores (format, code))
      return format;
  }
  return NULL;
}

guint
mc_format_index (const McFormat *format)
{
  return (guint) (format - mc_formats);
}

gboolean
mc_format_stores (const McFormat *format, guint32 code)
{
  for (guint i = 0; i < G_N_ELEMENTS (format->codes); i++) {
    if (code && format->codes[i] == code)
      return TRUE;
  }
  return FALSE;
}

gboolean
mc_format_has_order_of (const McFormat *format, guint32 code)
{
  return mc_codes_have_same_order (format->codes[0], code);
}

gboolean
mc_format_is_sensor_data (const McFormat *format)
{
  return g_str_equal (format->media_type, "video/x-bayer");
}

gboolean
mc_format_is_packed (const McFormat *format)
{
  return format->layout >= MC_LAYOUT_PACKED;
}

guint
mc_format_class (const McFormat *format, gboolean emulated)
{
  guint class = format->family <= MC_FAMILY_RGB ? 0 : format->family;

  if (mc_format_is_sensor_data (format))
    class = mc_format_is_packed (format) ? MC_CLASS_PACKED : MC_FAMILY_BAYER;
  return emulated ? MC_CLASS_PACKED + 1 + class : class;
}

static gboolean
is_grey (guint32 code)
{
  return code == MEDIA_BUS_FMT_Y8_1X8 || code == MEDIA_BUS_FMT_Y10_1X10 ||
      code == MEDIA_BUS_FMT_Y10_2X8_PADHI_LE ||
      code == MEDIA_BUS_FMT_Y12_1X12 || code == MEDIA_BUS_FMT_Y14_1X14 ||
      code == MEDIA_BUS_FMT_Y16_1X16;
}

McFamily
mc_code_family (guint32 code)
{
  /* media-bus-format.h gives each family a block of 0x1000 numbers. */
  switch (code >> 12) {
    case 1:
    case 6:
      return MC_FAMILY_RGB;
    case 2:
      return is_grey (code) ? MC_FAMILY_GREY : MC_FAMILY_YUV;
    case 3:
      return MC_FAMILY_BAYER;
    case 4:
    case 5:
      return MC_FAMILY_COMPRESSED;
    default:
      return MC_FAMILY_DATA;
  }
}

gboolean
mc_code_is_bayer (guint32 code)
{
  return mc_code_family (code) == MC_FAMILY_BAYER;
}

gboolean
mc_codes_have_same_order (guint32 a, guint32 b)
{
  const gchar *first = mc_code_name (a), *second = mc_code_name (b);

  return first && second && mc_code_is_bayer (a) &&
      strncmp (first, second, 1 + ORDER_LENGTH) == 0;
}

gboolean
mc_codes_are_reordered_yuv (guint32 a, guint32 b)
{
  const gchar *first = mc_code_name (a), *second = mc_code_name (b);

  return first && second && a != b && mc_code_family (a) == MC_FAMILY_YUV &&
      mc_code_family (b) == MC_FAMILY_YUV &&
      g_ascii_isalpha (first[ORDER_LENGTH - 1]) &&
      g_str_equal (first + ORDER_LENGTH, second + ORDER_LENGTH);
}

gboolean
mc_format_is_raw (const McFormat *format)
{
  return (format->family == MC_FAMILY_BAYER ||
             format->family == MC_FAMILY_GREY) &&
      format->fourcc != V4L2_PIX_FMT_Y16_BE;
}

guint
mc_format_unit_bytes (const McFormat *format)
{
  if (format->layout == MC_LAYOUT_IPU3)
    return 32;
  return format->layout == MC_LAYOUT_CRU ? 8 : 0;
}

guint
mc_format_stored_depth (const McFormat *format)
{
  return format->fourcc == V4L2_PIX_FMT_Y16 ? 16 : format->depth;
}

gboolean
mc_format_unpacks_to (const McFormat *in, const McFormat *out)
{
  if (in == out || !mc_format_is_raw (in) || !mc_format_is_raw (out) ||
      in->family != out->family || mc_format_is_packed (out) ||
      mc_format_stored_depth (in) == 8)
    return FALSE;
  if (in->family == MC_FAMILY_BAYER &&
      !mc_format_has_order_of (in, out->codes[0]))
    return FALSE;

  /* GStreamer has no grey of 10 to 14 bits in words, so grey may fill 16. */
  return mc_format_stored_depth (out) == 8 ||
      mc_format_stored_depth (out) == mc_format_stored_depth (in) ||
      out->fourcc == V4L2_PIX_FMT_Y16;
}
