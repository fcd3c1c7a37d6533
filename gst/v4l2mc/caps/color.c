/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Maps colorimetry between V4L2 and GStreamer. */
#include "color.h"

#include <gst/video/video.h>

/* Ends with zeros. Of rows with one value, the first is the answer. */
typedef struct
{
  guint32 v4l2;
  guint gst;
} Pair;

static const Pair primaries[] = {
  { V4L2_COLORSPACE_REC709, GST_VIDEO_COLOR_PRIMARIES_BT709 },
  { V4L2_COLORSPACE_SRGB, GST_VIDEO_COLOR_PRIMARIES_BT709 },
  { V4L2_COLORSPACE_JPEG, GST_VIDEO_COLOR_PRIMARIES_BT709 },
  { V4L2_COLORSPACE_SMPTE170M, GST_VIDEO_COLOR_PRIMARIES_SMPTE170M },
  { V4L2_COLORSPACE_SMPTE240M, GST_VIDEO_COLOR_PRIMARIES_SMPTE240M },
  { V4L2_COLORSPACE_470_SYSTEM_M, GST_VIDEO_COLOR_PRIMARIES_BT470M },
  { V4L2_COLORSPACE_470_SYSTEM_BG, GST_VIDEO_COLOR_PRIMARIES_BT470BG },
  { V4L2_COLORSPACE_OPRGB, GST_VIDEO_COLOR_PRIMARIES_ADOBERGB },
  { V4L2_COLORSPACE_BT2020, GST_VIDEO_COLOR_PRIMARIES_BT2020 },
  { V4L2_COLORSPACE_DCI_P3, GST_VIDEO_COLOR_PRIMARIES_SMPTERP431 },
  { 0, 0 },
};

static const Pair matrices[] = {
  { V4L2_YCBCR_ENC_601, GST_VIDEO_COLOR_MATRIX_BT601 },
  { V4L2_YCBCR_ENC_XV601, GST_VIDEO_COLOR_MATRIX_BT601 },
  { V4L2_YCBCR_ENC_709, GST_VIDEO_COLOR_MATRIX_BT709 },
  { V4L2_YCBCR_ENC_XV709, GST_VIDEO_COLOR_MATRIX_BT709 },
  { V4L2_YCBCR_ENC_BT2020, GST_VIDEO_COLOR_MATRIX_BT2020 },
  { V4L2_YCBCR_ENC_BT2020_CONST_LUM, GST_VIDEO_COLOR_MATRIX_BT2020 },
  { V4L2_YCBCR_ENC_SMPTE240M, GST_VIDEO_COLOR_MATRIX_SMPTE240M },
  { MC_ENCODING_RGB, GST_VIDEO_COLOR_MATRIX_RGB },
  { 0, 0 },
};

static const Pair transfers[] = {
  { V4L2_XFER_FUNC_709, GST_VIDEO_TRANSFER_BT709 },
  { V4L2_XFER_FUNC_709, GST_VIDEO_TRANSFER_BT601 },
  { V4L2_XFER_FUNC_709, GST_VIDEO_TRANSFER_BT2020_10 },
  { V4L2_XFER_FUNC_709, GST_VIDEO_TRANSFER_BT2020_12 },
  { V4L2_XFER_FUNC_SRGB, GST_VIDEO_TRANSFER_SRGB },
  { V4L2_XFER_FUNC_OPRGB, GST_VIDEO_TRANSFER_ADOBERGB },
  { V4L2_XFER_FUNC_SMPTE240M, GST_VIDEO_TRANSFER_SMPTE240M },
  { V4L2_XFER_FUNC_NONE, GST_VIDEO_TRANSFER_GAMMA10 },
  { V4L2_XFER_FUNC_SMPTE2084, GST_VIDEO_TRANSFER_SMPTE2084 },
  { 0, 0 },
};

static const Pair ranges[] = {
  { V4L2_QUANTIZATION_FULL_RANGE, GST_VIDEO_COLOR_RANGE_0_255 },
  { V4L2_QUANTIZATION_LIM_RANGE, GST_VIDEO_COLOR_RANGE_16_235 },
  { 0, 0 },
};

static guint
to_gst (const Pair *pair, guint32 value)
{
  while (pair->v4l2 && pair->v4l2 != value)
    pair++;
  return pair->gst;
}

static guint32
to_v4l2 (const Pair *pair, guint value)
{
  while (pair->v4l2 && pair->gst != value)
    pair++;
  return pair->v4l2;
}

static GstVideoColorimetry
resolve (McColor given, const McFormat *format)
{
  McColor color = mc_color_resolve (given, format);
  GstVideoColorimetry result = { to_gst (ranges, color.quantization),
    to_gst (matrices, color.ycbcr_enc), to_gst (transfers, color.xfer_func),
    to_gst (primaries, color.colorspace) };

  if (result.transfer == GST_VIDEO_TRANSFER_BT709 &&
      color.colorspace == V4L2_COLORSPACE_SMPTE170M)
    result.transfer = GST_VIDEO_TRANSFER_BT601;
  if (result.transfer == GST_VIDEO_TRANSFER_BT709 &&
      color.colorspace == V4L2_COLORSPACE_BT2020)
    result.transfer = GST_VIDEO_TRANSFER_BT2020_12;
  return result;
}

gchar *
gst_v4l2mc_color_to_string (McColor color, const McFormat *format)
{
  GstVideoColorimetry colorimetry = resolve (color, format);

  return mc_format_has_colorimetry (format)
      ? gst_video_colorimetry_to_string (&colorimetry)
      : NULL;
}

gboolean
gst_v4l2mc_color_from_string (const gchar *colorimetry, McColor *color)
{
  GstVideoColorimetry parsed = { 0 };

  if (!colorimetry || !gst_video_colorimetry_from_string (&parsed, colorimetry))
    return FALSE;

  *color = (McColor){ to_v4l2 (primaries, parsed.primaries),
    to_v4l2 (matrices, parsed.matrix), to_v4l2 (ranges, parsed.range),
    to_v4l2 (transfers, parsed.transfer) };
  if (color->colorspace == V4L2_COLORSPACE_REC709 &&
      color->xfer_func == V4L2_XFER_FUNC_SRGB)
    color->colorspace = V4L2_COLORSPACE_SRGB;
  /* A matrix that V4L2 lacks is not the absence of one. */
  if (parsed.matrix && !color->ycbcr_enc)
    color->ycbcr_enc = G_MAXUINT32;
  return TRUE;
}

gboolean
gst_v4l2mc_color_matches (
    McColor color, const McFormat *format, const gchar *colorimetry)
{
  McColor other;

  return gst_v4l2mc_color_from_string (colorimetry, &other) &&
      mc_colors_look_alike (mc_color_resolve (color, format), other);
}
