/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The tables of names. */
#include "names.h"

#define NAME_OF(names, value) \
  ((value) < G_N_ELEMENTS (names) ? (names)[value] : NULL)

/* clang-format off */
#define CODE(name) { MEDIA_BUS_FMT_##name, #name }
#define ORDERS(tail) CODE (SBGGR##tail), CODE (SGBRG##tail), CODE (SGRBG##tail), CODE (SRGGB##tail)
#define SEQUENCES(tail) CODE (UYVY##tail), CODE (VYUY##tail), CODE (YUYV##tail), CODE (YVYU##tail)

static const struct { guint32 code; const gchar *name; } code_names[] = {
  ORDERS (8_1X8), ORDERS (10_1X10), ORDERS (12_1X12), ORDERS (14_1X14), ORDERS (16_1X16),
  ORDERS (20_1X20), ORDERS (10_ALAW8_1X8), ORDERS (10_DPCM8_1X8),
  CODE (SBGGR10_2X8_PADHI_BE), CODE (SBGGR10_2X8_PADHI_LE), CODE (SBGGR10_2X8_PADLO_BE), CODE (SBGGR10_2X8_PADLO_LE),
  SEQUENCES (8_1X16), SEQUENCES (8_2X8), SEQUENCES (8_1_5X8), SEQUENCES (10_1X20), SEQUENCES (10_2X10),
  SEQUENCES (12_1X24), SEQUENCES (12_2X12),
  CODE (VUY8_1X24), CODE (YUV8_1X24), CODE (YUV10_1X30), CODE (YUV12_1X36), CODE (YUV16_1X48), CODE (AYUV8_1X32),
  CODE (UYYVYY8_0_5X24), CODE (UYYVYY10_0_5X30), CODE (YDYUYDYV8_1X16), CODE (UV8_1X8),
  CODE (Y8_1X8), CODE (Y10_1X10), CODE (Y10_2X8_PADHI_LE), CODE (Y12_1X12), CODE (Y14_1X14), CODE (Y16_1X16),
  CODE (RGB444_1X12), CODE (RGB444_2X8_PADHI_BE), CODE (RGB444_2X8_PADHI_LE),
  CODE (RGB555_2X8_PADHI_BE), CODE (RGB555_2X8_PADHI_LE), CODE (RGB565_1X16),
  CODE (RGB565_2X8_BE), CODE (RGB565_2X8_LE), CODE (BGR565_2X8_BE), CODE (BGR565_2X8_LE), CODE (RGB666_1X18),
  CODE (RGB888_1X24), CODE (BGR888_1X24), CODE (GBR888_1X24), CODE (RBG888_1X24), CODE (RGB888_3X8), CODE (BGR888_3X8),
  CODE (RGB888_2X12_BE), CODE (RGB888_2X12_LE), CODE (RGB888_1X7X4_SPWG), CODE (RGB888_1X7X4_JEIDA),
  CODE (RGB888_1X32_PADHI), CODE (ARGB8888_1X32), CODE (RGB101010_1X30), CODE (RGB121212_1X36), CODE (RGB161616_1X48),
  CODE (JPEG_1X8), CODE (AHSV8888_1X32), CODE (FIXED), CODE (METADATA_FIXED),
};
/* clang-format on */

const gchar *
mc_code_name (guint32 code)
{
  for (guint i = 0; i < G_N_ELEMENTS (code_names); i++) {
    if (code_names[i].code == code)
      return code_names[i].name;
  }
  return NULL;
}

guint32
mc_code_from_name (const gchar *name)
{
  for (guint i = 0; i < G_N_ELEMENTS (code_names); i++) {
    if (g_ascii_strcasecmp (code_names[i].name, name) == 0)
      return code_names[i].code;
  }
  return 0;
}

const gchar *
mc_field_name (guint32 field)
{
  static const gchar *const names[] = { NULL, "none", "top", "bottom",
    "interlaced", "seq-tb", "seq-bt", "alternate", "interlaced-tb",
    "interlaced-bt" };

  return NAME_OF (names, field);
}

const gchar *
mc_colorspace_name (guint32 colorspace)
{
  static const gchar *const names[] = { NULL, "smpte170m", "smpte240m",
    "rec709", NULL, "470m", "470bg", "jpeg", "srgb", "oprgb", "bt2020", "raw",
    "dcip3" };

  return NAME_OF (names, colorspace);
}

const gchar *
mc_xfer_name (guint32 xfer_func)
{
  static const gchar *const names[] = { NULL, "709", "srgb", "oprgb",
    "smpte240m", "none", "dcip3", "smpte2084" };

  return NAME_OF (names, xfer_func);
}

const gchar *
mc_ycbcr_name (guint32 ycbcr_enc)
{
  static const gchar *const names[] = { NULL, "601", "709", "xv601", "xv709",
    NULL, "bt2020", "bt2020c", "smpte240m" };

  return NAME_OF (names, ycbcr_enc);
}

const gchar *
mc_quantization_name (guint32 quantization)
{
  static const gchar *const names[] = { NULL, "full-range", "lim-range" };

  return NAME_OF (names, quantization);
}

McLabel
mc_code_label (guint32 code)
{
  const gchar *name = mc_code_name (code);
  McLabel label;

  if (name)
    g_strlcpy (label.text, name, sizeof label.text);
  else
    g_snprintf (label.text, sizeof label.text, "0x%04x", code);
  return label;
}

McLabel
mc_fourcc_label (guint32 fourcc)
{
  McLabel label = { "" };

  for (guint i = 0; i < 4; i++) {
    gchar letter = (gchar) ((fourcc >> 8 * i) & 0x7f);

    label.text[i] = g_ascii_isprint (letter) ? letter : (gchar) '?';
  }
  if (fourcc >> 31)
    g_strlcat (label.text, "-BE", sizeof label.text);
  return label;
}
