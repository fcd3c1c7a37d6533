/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells metas by their tags. */
#include "metas.h"

#include <gst/video/video.h>

static gboolean
outlives_format (GType api)
{
  static const gchar *const harmless[] = { GST_META_TAG_VIDEO_STR,
    GST_META_TAG_VIDEO_SIZE_STR, GST_META_TAG_VIDEO_ORIENTATION_STR, NULL };

  for (const gchar *const *tag = gst_meta_api_type_get_tags (api); tag && *tag;
       tag++) {
    if (!g_strv_contains (harmless, *tag))
      return FALSE;
  }
  return TRUE;
}

static guint
move_edge (guint64 edge, gint32 start, guint32 length, guint32 new_length)
{
  return (guint) gst_util_uint64_scale_round (
      MIN (edge - MIN (edge, (guint64) start), length), new_length, length);
}

/* GStreamer's own transform only scales. */
static void
move_region (const GstVideoRegionOfInterestMeta *region, McRect window,
    GstBuffer *output, McSize size)
{
  guint left = move_edge (region->x, window.left, window.width, size.width),
        right = move_edge ((guint64) region->x + region->w, window.left,
            window.width, size.width),
        top = move_edge (region->y, window.top, window.height, size.height),
        bottom = move_edge ((guint64) region->y + region->h, window.top,
            window.height, size.height);
  GstVideoRegionOfInterestMeta *moved;

  if (left == right || top == bottom)
    return;
  moved = gst_buffer_add_video_region_of_interest_meta_id (
      output, region->roi_type, left, top, right - left, bottom - top);
  moved->id = region->id;
  moved->parent_id = region->parent_id;
  for (const GList *item = region->params; item; item = item->next)
    gst_video_region_of_interest_meta_add_param (
        moved, gst_structure_copy (item->data));
}

void
gst_v4l2mc_meta_pass_on (GstMeta *meta, GstBuffer *input, McSize input_size,
    McRect window, GstBuffer *output, McSize output_size)
{
  const GstMetaInfo *info = meta->info;
  gboolean is_whole = mc_size_equal (mc_rect_size (window), input_size);
  GstVideoInfo from, to;

  if (!info->transform_func || !outlives_format (info->api))
    return;
  if (!gst_meta_api_type_has_tag (info->api,
          g_quark_from_static_string (GST_META_TAG_VIDEO_SIZE_STR)) ||
      (is_whole && mc_size_equal (input_size, output_size))) {
    info->transform_func (output, meta, input, _gst_meta_transform_copy,
        &(GstMetaTransformCopy){ FALSE, 0, G_MAXSIZE });
  } else if (info->api == GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE) {
    move_region ((const GstVideoRegionOfInterestMeta *) meta, window, output,
        output_size);
  } else if (is_whole) {
    gst_video_info_set_format (
        &from, GST_VIDEO_FORMAT_GRAY8, input_size.width, input_size.height);
    gst_video_info_set_format (
        &to, GST_VIDEO_FORMAT_GRAY8, output_size.width, output_size.height);
    info->transform_func (output, meta, input,
        gst_video_meta_transform_scale_get_quark (),
        &(GstVideoMetaTransform){ &from, &to });
  }
}
