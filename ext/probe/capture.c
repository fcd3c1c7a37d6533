/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Asks a capture node what it stores. */
#include "capture.h"

#include "outputs.h"
#include "kernel/video.h"
#include "base/log.h"

#define NO_SUCH_CODE 0xfffeU
#define NO_SUCH_FIELD 0xfeU
#define CONVERTS_COLOR \
  (V4L2_FMT_FLAG_CSC_COLORSPACE | V4L2_FMT_FLAG_CSC_XFER_FUNC | \
      V4L2_FMT_FLAG_CSC_YCBCR_ENC | V4L2_FMT_FLAG_CSC_QUANTIZATION)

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

/* For a node that lists the same for every code, as rzg2l-cru does. No bus
 * carries planes, so one that lists them must make them of its YUV input. */
static gboolean
is_implied (const McFormat *format, guint32 code)
{
  return format->layout == MC_LAYOUT_PLANAR &&
      mc_code_family (code) == MC_FAMILY_YUV;
}

static gint
compare_node_formats (gconstpointer a, gconstpointer b)
{
  return (gint) (((const McNodeFormat *) a)->format -
      ((const McNodeFormat *) b)->format);
}

GArray *
mc_capture_list_formats (McNode *node, guint32 code, gboolean code_is_fourcc)
{
  g_autoptr (GArray) listed = mc_video_list_formats (
      node, mc_video_is_io_mc (node) && !code_is_fourcc ? code : 0);
  gboolean filters = listed->len && !code_is_fourcc && filters_by_code (node);
  GArray *node_formats = g_array_new (FALSE, FALSE, sizeof (McNodeFormat));

  MC_FOREACH_VALUE (McFourcc, entry, listed) {
    const McFormat *format = mc_format_from_fourcc (entry->fourcc);
    McNodeFormat stored = { format,
      (entry->flags & V4L2_FMT_FLAG_EMULATED) != 0,
      (entry->flags & CONVERTS_COLOR) != 0 };

    if (!format)
      continue;
    if (code_is_fourcc ? entry->fourcc == code
                       : mc_format_stores (format, code) ||
                (filters ? is_plausible (format, code, listed)
                         : is_implied (format, code)))
      g_array_append_val (node_formats, stored);
  }
  g_array_sort (node_formats, compare_node_formats);
  MC_FOREACH_VALUE (McNodeFormat, stored, node_formats)
    MC_LOG (PROBE, DEBUG, "%s stores %s as %s", node->path,
        code_is_fourcc ? "its input" : mc_code_label (code).text,
        mc_fourcc_label (stored->format->fourcc).text);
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
    return follows_its_pad (node, &answer);

  answer.field = MAX (answer.field, V4L2_FIELD_NONE);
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
