/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Fills in and compares colours. */
#include "color.h"

gboolean
mc_format_has_colorimetry (const McFormat *format)
{
  return g_str_equal (format->media_type, "video/x-raw");
}

McColor
mc_color_resolve (McColor color, const McFormat *format)
{
  gboolean is_rgb = format->family == MC_FAMILY_RGB;

  /* Processed pixels are not raw, whatever the pad before them said. */
  if (!mc_colorspace_name (color.colorspace) ||
      color.colorspace == V4L2_COLORSPACE_RAW) {
    if (color.xfer_func == V4L2_XFER_FUNC_NONE)
      color.xfer_func = V4L2_XFER_FUNC_DEFAULT;
    color.colorspace = V4L2_COLORSPACE_SRGB;
  }
  if (!mc_ycbcr_name (color.ycbcr_enc))
    color.ycbcr_enc = V4L2_MAP_YCBCR_ENC_DEFAULT (color.colorspace);
  if (!mc_xfer_name (color.xfer_func) ||
      color.xfer_func == V4L2_XFER_FUNC_DCI_P3)
    color.xfer_func = V4L2_MAP_XFER_FUNC_DEFAULT (color.colorspace);
  if (!mc_quantization_name (color.quantization))
    color.quantization = V4L2_MAP_QUANTIZATION_DEFAULT (
        is_rgb, color.colorspace, color.ycbcr_enc);
  if (format->family != MC_FAMILY_YUV)
    color.ycbcr_enc = is_rgb ? MC_ENCODING_RGB : MC_ENCODING_GREY;
  return color;
}

static McColor
drop_synonyms (McColor color)
{
  if (color.colorspace == V4L2_COLORSPACE_SRGB ||
      color.colorspace == V4L2_COLORSPACE_JPEG)
    color.colorspace = V4L2_COLORSPACE_REC709;
  if (color.ycbcr_enc == V4L2_YCBCR_ENC_XV601)
    color.ycbcr_enc = V4L2_YCBCR_ENC_601;
  if (color.ycbcr_enc == V4L2_YCBCR_ENC_XV709)
    color.ycbcr_enc = V4L2_YCBCR_ENC_709;
  if (color.ycbcr_enc == V4L2_YCBCR_ENC_BT2020_CONST_LUM)
    color.ycbcr_enc = V4L2_YCBCR_ENC_BT2020;
  /* Caps have no word for it. */
  if (color.xfer_func == V4L2_XFER_FUNC_DCI_P3)
    color.xfer_func = V4L2_XFER_FUNC_DEFAULT;
  return color;
}

gboolean
mc_colors_look_alike (McColor a, McColor b)
{
  a = drop_synonyms (a);
  b = drop_synonyms (b);
  return a.colorspace == b.colorspace && a.ycbcr_enc == b.ycbcr_enc &&
      a.quantization == b.quantization && a.xfer_func == b.xfer_func;
}
