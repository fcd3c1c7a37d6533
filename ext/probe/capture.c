/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Asks a capture node what it stores. */
#include "capture.h"
#include "kernel/input.h"

#include "outputs.h"
#include "kernel/video.h"
#include "base/log.h"

#define NO_SUCH_CODE 0xfffeU
#define NO_SUCH_FOURCC v4l2_fourcc ('?', '?', '?', '?')
#define NO_SUCH_FIELD 0xfeU
#define CONVERTS_COLOR \
  (V4L2_FMT_FLAG_CSC_COLORSPACE | V4L2_FMT_FLAG_CSC_XFER_FUNC | \
      V4L2_FMT_FLAG_CSC_YCBCR_ENC | V4L2_FMT_FLAG_CSC_QUANTIZATION)

typedef enum
{
  LISTED_BY_FOURCC, /* the camera is driven through the node */
  LISTED_FOR_CODE,
  LISTED_FOR_ALL,
  LISTED_FOR_OTHERS,
  LISTED_AS_DEVELOPED, /* for Bayer data from inside an ISP */
} Listing;

static gboolean
filters_by_code (McNode *node)
{
  g_autoptr (GArray) formats = mc_video_is_io_mc (node)
      ? mc_video_list_formats (node, NO_SUCH_CODE)
      : NULL;

  return formats && formats->len == 0;
}

static gboolean
lists_color (const GArray *listed)
{
  MC_FOREACH_VALUE (McFourcc, entry, listed) {
    const McFormat *format = mc_format_from_fourcc (entry->fourcc);

    if (format && format->family <= MC_FAMILY_RGB)
      return TRUE;
  }
  return FALSE;
}

/* For a format that the node lists for this very code. Grey from Bayer data is
 * a mere mosaic, unless the node can also make colour of it. */
static gboolean
is_plausible (const McFormat *format, guint32 code, const GArray *listed)
{
  if (format->family == MC_FAMILY_BAYER)
    return mc_format_has_order_of (format, code);
  if (mc_code_family (code) == MC_FAMILY_COMPRESSED)
    return format->family == MC_FAMILY_COMPRESSED;
  return format->family != MC_FAMILY_GREY || !mc_code_is_bayer (code) ||
      lists_color (listed);
}

/* How many of the listed formats store the code as it is, or as words. */
static guint
count_stores (const GArray *listed, guint32 code, gboolean any_depth)
{
  guint count = 0;

  MC_FOREACH_VALUE (McFourcc, entry, listed) {
    const McFormat *format = mc_format_from_fourcc (entry->fourcc);

    count += format &&
        (any_depth ? format->layout == MC_LAYOUT_WORDS &&
                    mc_format_has_order_of (format, code)
                   : mc_format_stores (format, code));
  }
  return count;
}

static gboolean
lists_bayer (const GArray *listed)
{
  MC_FOREACH_VALUE (McFourcc, entry, listed) {
    const McFormat *format = mc_format_from_fourcc (entry->fourcc);

    if (format && format->family == MC_FAMILY_BAYER)
      return TRUE;
  }
  return FALSE;
}

/* No cable carries these, so it is for the node to pack them: imx-media. */
static gboolean
is_inner_bus (guint32 code)
{
  return code == MEDIA_BUS_FMT_AYUV8_1X32 ||
      code == MEDIA_BUS_FMT_ARGB8888_1X32;
}

/* xilinx-video's name for UYVY8_1X16 is YUYV. */
static gboolean
is_only_reordered (const McFormat *format, guint32 code, const GArray *listed)
{
  return (mc_codes_are_reordered_yuv (code, format->codes[0]) ||
             mc_codes_are_reordered_yuv (code, format->codes[1])) &&
      listed->len == 1;
}

/* For a node that lists the same for every code, as rzg2l-cru does. No bus
 * carries planes, so one that lists them must make them of its YUV input. */
static gboolean
is_implied (const McFormat *format, guint32 code, const GArray *listed)
{
  const McFormat *own = mc_format_from_code (code);

  if (is_inner_bus (code) && format->family == mc_code_family (code))
    return TRUE;
  if (mc_code_family (code) == MC_FAMILY_YUV)
    return is_only_reordered (format, code, listed) ||
        format->layout == MC_LAYOUT_PLANAR ||
        (format->fourcc == V4L2_PIX_FMT_GREY && !own);

  /* c3-isp's inner bus has 16 bits, and its node stores one depth of them. */
  return own && own->depth == 16 && format->layout == MC_LAYOUT_WORDS &&
      mc_format_has_order_of (format, code) &&
      !count_stores (listed, code, FALSE) &&
      count_stores (listed, code, TRUE) == 1;
}

static const McFourcc *
find_fourcc (const GArray *listed, guint32 fourcc)
{
  MC_FOREACH_VALUE (McFourcc, entry, listed) {
    if (entry->fourcc == fourcc)
      return entry;
  }
  return NULL;
}

static gboolean
is_made_of (
    const McFormat *format, guint32 code, const GArray *listed, Listing listing)
{
  if (listing == LISTED_BY_FOURCC)
    return format->fourcc == code && format->layout != MC_LAYOUT_CRU;
  if (listing == LISTED_AS_DEVELOPED)
    return format->family <= MC_FAMILY_RGB;
  if (mc_format_stores (format, code))
    return TRUE;
  if (listing == LISTED_FOR_OTHERS || format->layout == MC_LAYOUT_CRU)
    return FALSE;
  return listing == LISTED_FOR_CODE ? is_plausible (format, code, listed)
                                    : is_implied (format, code, listed);
}

static GArray *
list_fourccs (McNode *node, guint32 code, Listing *listing)
{
  g_autoptr (GArray) listed =
      mc_video_list_formats (node, mc_video_is_io_mc (node) ? code : 0);

  *listing =
      listed->len && filters_by_code (node) ? LISTED_FOR_CODE : LISTED_FOR_ALL;
  if (listed->len || !mc_video_is_io_mc (node))
    return g_steal_pointer (&listed);

  /* Raspberry Pi OS's unicam lists nothing for the 1X16 YUV that it captures.
   */
  *listing = LISTED_FOR_OTHERS;
  return mc_video_list_formats (node, 0);
}

static gboolean
takes_fourcc (McNode *node, guint32 fourcc)
{
  McPixFormat pix = { .fourcc = fourcc, .size = MC_SAMPLE_SIZE };

  return !mc_video_try_format (node, &pix) && pix.fourcc == fourcc;
}

/* xilinx-video lists only the fourcc that it is set to. A node that takes
 * nonsense too has not looked. */
static void
add_unlisted (McNode *node, guint32 code, GArray *listed)
{
  for (const McFormat *format = mc_formats; format->fourcc; format++) {
    if (mc_format_stores (format, code) &&
        !find_fourcc (listed, format->fourcc) &&
        takes_fourcc (node, format->fourcc) &&
        !takes_fourcc (node, NO_SUCH_FOURCC))
      g_array_append_vals (listed, &(McFourcc){ format->fourcc, 0 }, 1);
  }
}

GArray *
mc_capture_list_formats (McNode *node, guint32 code, McArrival arrival)
{
  Listing listing = LISTED_BY_FOURCC;
  g_autoptr (GArray) listed = arrival == MC_ARRIVES_AS_FOURCC
      ? mc_video_list_formats (node, 0)
      : list_fourccs (node, code, &listing);
  GArray *node_formats = g_array_new (FALSE, FALSE, sizeof (McNodeFormat));
  guint n_listed = listed->len;

  if (listing == LISTED_FOR_ALL && arrival == MC_ARRIVES_INSIDE_ISP &&
      mc_code_is_bayer (code) && !lists_bayer (listed))
    listing = LISTED_AS_DEVELOPED;
  else if (listing != LISTED_BY_FOURCC &&
      (node->tries_active || (listing == LISTED_FOR_ALL && n_listed <= 1)))
    add_unlisted (node, code, listed);

  for (const McFormat *format = mc_formats; format->fourcc; format++) {
    const McFourcc *entry = find_fourcc (listed, format->fourcc);

    if (!entry || !is_made_of (format, code, listed, listing))
      continue;
    g_array_append_vals (node_formats,
        &(McNodeFormat){ format, (entry->flags & V4L2_FMT_FLAG_EMULATED) != 0,
            (entry->flags & CONVERTS_COLOR) != 0,
            listing == LISTED_FOR_OTHERS ||
                entry >= &g_array_index (listed, McFourcc, n_listed),
            listing == LISTED_FOR_ALL &&
                is_only_reordered (format, code, listed) },
        1);
    MC_LOG (PROBE, DEBUG, "%s stores %s as %s", node->path,
        arrival == MC_ARRIVES_AS_FOURCC ? "its input"
                                        : mc_code_label (code).text,
        mc_fourcc_label (format->fourcc).text);
  }
  return node_formats;
}

/* TRY_FMT takes any size on most nodes, scaler or not; selections tell, as
 * rcar-vin's do. */
guint
mc_capture_stages (McNode *node)
{
  McRect rect;

  if (mc_video_get_selection (node, V4L2_SEL_TGT_CROP, &rect) ||
      !mc_video_can_set_selection (node))
    return 0;
  return MC_STAGE_BIT (MC_STAGE_SINK_CROP) |
      (mc_video_get_selection (node, V4L2_SEL_TGT_COMPOSE, &rect)
              ? 0
              : MC_STAGE_BIT (MC_STAGE_FORMAT));
}

McSizeRange
mc_capture_limits (McNode *node, guint32 fourcc, guint32 field)
{
  McSizeRange any = { { 1, 1 }, { MC_MAX_DIMENSION, MC_MAX_DIMENSION },
    { 1, 1 } };
  McPixFormat least = { .fourcc = fourcc, .size = any.min, .field = field },
              most = { .fourcc = fourcc, .size = any.max, .field = field };

  /* A node that gives one size whatever it is asked follows the ACTIVE format
   * of its pad, so TRY_FMT says nothing of other sizes. */
  if (mc_video_try_format (node, &least) || mc_video_try_format (node, &most) ||
      least.size.width >= most.size.width ||
      least.size.height > most.size.height)
    return any;
  return (McSizeRange){ mc_size_range_clamp (&any, least.size),
    mc_size_range_clamp (&any, most.size), { 1, 1 } };
}

/* Then any size is taken on trust, but single fields are not: few nodes store
 * them. */
static gboolean
follows_its_pad (McNode *node, const McPixFormat *answer)
{
  McPixFormat least = { .fourcc = answer->fourcc,
    .size = { 1, 1 },
    .field = answer->field },
              most = least;

  most.size = (McSize){ MC_MAX_DIMENSION, MC_MAX_DIMENSION };
  return !mc_video_try_format (node, &least) &&
      !mc_video_try_format (node, &most) &&
      mc_size_equal (least.size, most.size);
}

/* A node that rounds the width up and composes into the left of it pads, as
 * imx7-csi does. */
static gboolean
pads_rows (McNode *node, McSize asked, McSize answer)
{
  McRect rect;

  return answer.height == asked.height && answer.width > asked.width &&
      answer.width - asked.width < 16 &&
      !mc_video_get_selection (node, V4L2_SEL_TGT_COMPOSE_PADDED, &rect) &&
      !mc_capture_stages (node);
}

gboolean
mc_capture_try (McNode *node, McPixFormat *format)
{
  McPixFormat answer = *format;
  gint result = mc_video_try_format (node, &answer);

  if (result)
    return result == ENOTTY || result == EBUSY;
  if (answer.fourcc != format->fourcc)
    return FALSE;

  if (!mc_size_equal (answer.size, format->size) &&
      !pads_rows (node, format->size, answer.size))
    return !node->tries_active && format->field != V4L2_FIELD_ALTERNATE &&
        follows_its_pad (node, &answer);

  answer.field = MAX (answer.field, V4L2_FIELD_NONE);
  /* The picture keeps the width that the node was asked for. */
  answer.padding = answer.size.width - format->size.width;
  answer.size = format->size;
  *format = answer;
  return TRUE;
}

gboolean
mc_capture_weaves (McNode *node, McPixFormat format)
{
  McPixFormat frames = format, nonsense = format;

  /* A node that takes any field order merely repeats what it is told. */
  frames.field = V4L2_FIELD_INTERLACED;
  nonsense.field = NO_SUCH_FIELD;
  return !mc_video_try_format (node, &frames) &&
      frames.field == V4L2_FIELD_INTERLACED &&
      (mc_video_try_format (node, &nonsense) ||
          nonsense.field != NO_SUCH_FIELD);
}

guint32
mc_capture_padding (McNode *node, McPixFormat format)
{
  for (guint32 step = 1; step <= MC_MAX_PADDING + 1; step *= 2) {
    McPixFormat answer = format;
    guint32 width = answer.size.width =
        (format.size.width + step - 1) / step * step;

    if (!mc_video_try_format (node, &answer) && answer.size.width == width)
      return width - format.size.width;
  }
  return 0;
}
