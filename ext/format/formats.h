/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The one table of bus codes, fourccs and caps names. Its rows are static. */
#pragma once

#include "base/names.h"

#define MC_MAX_FORMATS 128U

/* In order of preference. */
typedef enum
{
  MC_FAMILY_YUV,
  MC_FAMILY_RGB,
  MC_FAMILY_GREY,
  MC_FAMILY_COMPRESSED,
  MC_FAMILY_BAYER,
  MC_FAMILY_DATA, /* metadata, statistics, parameters */
} McFamily;

typedef enum
{
  MC_LAYOUT_PIXELS, /* one plane of whole pixels */
  MC_LAYOUT_PLANAR,
  MC_LAYOUT_WORDS, /* raw samples in the low bits of 16-bit words */
  MC_LAYOUT_PACKED, /* raw samples in CSI-2 packing */
  MC_LAYOUT_IPU3, /* 25 of them in 32 bytes, lowest bit first */
  MC_LAYOUT_CRU, /* as many as fit in 8 bytes, likewise */
} McLayout;

typedef struct
{
  const gchar *media_type; /* with any fixed fields */
  const gchar *name; /* the format field, if there is one */
  guint32 fourcc;
  McFamily family;
  McLayout layout;
  guint depth;
  guint32 codes[4]; /* bus codes that are stored as this without conversion */
} McFormat;

typedef struct
{
  guint8 has[MC_MAX_FORMATS];
} McFormatSet;

/* Ends with a fourcc of 0. Earlier rows are preferred. */
extern const McFormat mc_formats[];

/* The first row: a CRU fourcc has one for each Bayer order. */
const McFormat *mc_format_from_fourcc (guint32 fourcc);
/* The first row that stores the code as it is, or NULL. */
const McFormat *mc_format_from_code (guint32 code);
guint mc_format_index (const McFormat *format);
gboolean mc_format_stores (const McFormat *format, guint32 code);
gboolean mc_format_has_order_of (const McFormat *format, guint32 code);
gboolean mc_format_is_packed (const McFormat *format);
/* Whether GStreamer has no raw video format for it. */
gboolean mc_format_is_sensor_data (const McFormat *format);
/* Bayer or grey samples, as an ISP takes them. */
gboolean mc_format_is_raw (const McFormat *format);
/* The bits of a raw sample, with GRAY16_LE's 16. */
guint mc_format_stored_depth (const McFormat *format);

/* Whether unpacking or cutting the samples of one gives the other. */
gboolean mc_format_unpacks_to (const McFormat *in, const McFormat *out);

/* The size of the units that a packing fills with whole samples, or 0. */
guint mc_format_unit_bytes (const McFormat *format);
/* Lower is better: colour, grey, compressed, raw, packed raw. */
guint mc_format_class (const McFormat *format, gboolean emulated);
#define MC_CLASS_PACKED ((guint) MC_FAMILY_DATA)

McFamily mc_code_family (guint32 code);
gboolean mc_code_is_bayer (guint32 code);
gboolean mc_codes_have_same_order (guint32 a, guint32 b);

/* Whether they differ only in the order of Y, U and V. */
gboolean mc_codes_are_reordered_yuv (guint32 a, guint32 b);
