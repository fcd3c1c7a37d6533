/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads the blanking in another mode. */
#include "blanking.h"

#include "kernel/control.h"
#include "kernel/video.h"

static const McSize ENDS[] = { { 1, 1 },
  { MC_MAX_DIMENSION, MC_MAX_DIMENSION } };

/* These leave the mode as it is, and return whether there is another width.
 * hblank, which may be NULL, is then the blanking at that. */
static gboolean
visit_other_mode (McPort port, gint64 *hblank)
{
  gboolean has_other = FALSE;
  McBusFormat mode;

  if (mc_subdev_get_format (port, &mode))
    return FALSE;
  for (guint i = 0; !has_other && i < G_N_ELEMENTS (ENDS); i++) {
    McBusFormat other = mode;

    other.size = ENDS[i];
    has_other = !mc_subdev_set_format (port, &other) &&
        other.size.width != mode.size.width;
  }
  has_other = has_other && hblank && !mc_hblank_read (port.node, hblank);
  mc_subdev_set_format (port, &mode);
  return has_other;
}

static gboolean
visit_other_node_format (McNode *node, gint64 *hblank)
{
  gboolean has_other = FALSE;
  McPixFormat mode;

  if (mc_video_get_format (node, &mode))
    return FALSE;
  for (guint i = 0; !has_other && i < G_N_ELEMENTS (ENDS); i++) {
    McPixFormat other = {
      .fourcc = mode.fourcc, .size = ENDS[i], .field = mode.field
    };

    has_other = !mc_video_set_format (node, &other) &&
        other.size.width != mode.size.width;
  }
  has_other = has_other && !mc_hblank_read (node, hblank);
  mc_video_set_format (node, &mode);
  return has_other;
}

static gboolean
visit_whole_crop (McPort port, McRect whole, gint64 *hblank)
{
  McBusFormat mode, other;
  gboolean has_other;
  McRect crop;

  if (mc_subdev_get_format (port, &mode) || mode.size.width >= whole.width ||
      mc_subdev_get_selection (port, V4L2_SEL_TGT_CROP, &crop))
    return FALSE;
  other = mode;
  other.size = mc_rect_size (whole);
  has_other = !mc_subdev_set_selection (port, V4L2_SEL_TGT_CROP, &whole) &&
      !mc_subdev_set_format (port, &other) &&
      other.size.width != mode.size.width &&
      !mc_hblank_read (port.node, hblank);
  mc_subdev_set_selection (port, V4L2_SEL_TGT_CROP, &crop);
  mc_subdev_set_format (port, &mode);
  return has_other;
}

void
mc_blanking_renew (McPort port)
{
  visit_other_mode (port, NULL);
}

gboolean
mc_blanking_is_stale (McPort port, McRect whole_crop)
{
  McNode *node = port.node;
  gint64 own = 0, other = 0;
  McControl hblank;

  if (!node->is_hblank_tested &&
      !mc_control_query (node, V4L2_CID_HBLANK, &hblank) &&
      (!mc_control_is_writable (&hblank) || hblank.min == hblank.max) &&
      !mc_hblank_read (node, &own)) {
    node->is_hblank_tested = whole_crop.width
        ? visit_whole_crop (port, whole_crop, &other)
        : node->is_subdev ? visit_other_mode (port, &other)
                          : visit_other_node_format (node, &other);
    node->is_hblank_stuck = node->is_hblank_tested && own == other;
    node->hblank_width = node->is_hblank_stuck ? whole_crop.width : 0;
  }
  return node->is_hblank_stuck && !node->hblank_width;
}
