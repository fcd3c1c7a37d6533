/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Translates transforms into GStreamer's terms. */
#include "direction.h"

static const McTransform transforms[] = {
  [GST_VIDEO_ORIENTATION_IDENTITY] = MC_TRANSFORM_IDENTITY,
  [GST_VIDEO_ORIENTATION_90R] = MC_TRANSFORM_90_RIGHT,
  [GST_VIDEO_ORIENTATION_180] = MC_TRANSFORM_180,
  [GST_VIDEO_ORIENTATION_90L] = MC_TRANSFORM_90_LEFT,
  [GST_VIDEO_ORIENTATION_HORIZ] = MC_TRANSFORM_HFLIP,
  [GST_VIDEO_ORIENTATION_VERT] = MC_TRANSFORM_VFLIP,
  [GST_VIDEO_ORIENTATION_UL_LR] = MC_TRANSFORM_TRANSPOSE,
  [GST_VIDEO_ORIENTATION_UR_LL] = MC_TRANSFORM_ANTITRANSPOSE,
};

McDirection
gst_v4l2mc_direction_from_method (GstVideoOrientationMethod method)
{
  if (method < G_N_ELEMENTS (transforms))
    return (McDirection){ MC_DIRECTION_FIXED, transforms[method] };
  return (McDirection){ method == GST_VIDEO_ORIENTATION_AUTO
        ? MC_DIRECTION_AUTO
        : MC_DIRECTION_CUSTOM };
}

GstVideoOrientationMethod
gst_v4l2mc_direction_to_method (McDirection direction)
{
  for (guint i = 0;
       direction.mode == MC_DIRECTION_FIXED && i < G_N_ELEMENTS (transforms);
       i++) {
    if (transforms[i] == direction.transform)
      return i;
  }
  return direction.mode == MC_DIRECTION_AUTO ? GST_VIDEO_ORIENTATION_AUTO
                                             : GST_VIDEO_ORIENTATION_CUSTOM;
}

/* GStreamer only parses these names, so each is tried. */
GstEvent *
gst_v4l2mc_direction_tag_new (McTransform transform)
{
  GstTagList *tags = gst_tag_list_new_empty ();

  for (guint i = 0; i < G_N_ELEMENTS (transforms); i++) {
    g_autofree gchar *name =
        g_strdup_printf ("%srotate-%u", i < 4 ? "" : "flip-", i % 4 * 90);
    GstVideoOrientationMethod method;

    gst_tag_list_add (
        tags, GST_TAG_MERGE_REPLACE, GST_TAG_IMAGE_ORIENTATION, name, NULL);
    if (gst_video_orientation_from_tag (tags, &method) &&
        gst_v4l2mc_direction_from_method (method).transform == transform)
      break;
  }
  return gst_event_new_tag (tags);
}
