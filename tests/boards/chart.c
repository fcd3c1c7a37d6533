/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "chart.h"

void
chart_light (const gchar *settings)
{
  g_autofree gchar *command =
      g_strdup_printf ("for setting in %s; do echo ${setting#*=} > "
                       "/sys/module/lightbox/parameters/${setting%%=*}; done",
          settings);

  board_run (command);
}

static void
read_meta (Chart *chart, GstBuffer *buffer)
{
  const GstStructure *meta = gst_custom_meta_get_structure (
      gst_buffer_get_custom_meta (buffer, "GstV4l2McFrameMeta"));
  const gchar *isp = gst_structure_get_string (meta, "isp");

  g_strlcpy (chart->isp, isp ? isp : "", sizeof chart->isp);
  gst_structure_get_double (meta, "red-gain", &chart->red_gain);
}

/* The frame is 8 by 6 cells, with the patches in the middle. */
static void
read_patch (const GstVideoFrame *frame, guint patch, gint rgb[3])
{
  const GstVideoInfo *info = &frame->info;
  gint x = (gint) (patch % 6 * 2 + 3) * info->width / 16 & ~1,
       y = (gint) (patch / 6 * 2 + 3) * info->height / 12, offsets[4],
       scales[4];
  g_autofree guint8 *row = g_malloc (4 * (gsize) info->width);
  const guint8 *pixel = row + 4 * (gsize) x + 1;
  gdouble red, blue, levels[3], cb, cr;

  info->finfo->unpack_func (info->finfo, GST_VIDEO_PACK_FLAG_NONE, row,
      frame->data, info->stride, 0, y, info->width);
  gst_video_color_range_offsets (info->colorimetry.range,
      gst_video_format_get_info (info->finfo->unpack_format), offsets, scales);
  for (guint i = 0; i < 3; i++)
    levels[i] = (gdouble) (pixel[i] - offsets[i]) / scales[i];
  if (gst_video_color_matrix_get_Kr_Kb (
          info->colorimetry.matrix, &red, &blue)) {
    cb = 2 * (1 - blue) * levels[1];
    cr = 2 * (1 - red) * levels[2];
    levels[1] = levels[0] - (red * cr + blue * cb) / (1 - red - blue);
    levels[2] = levels[0] + cb;
    levels[0] += cr;
  }
  for (guint i = 0; i < 3; i++)
    rgb[i] = (gint) CLAMP (255 * levels[i] + 0.5, 0, 255);
}

Chart
chart_pull (Rig *rig)
{
  g_autoptr (GstSample) sample = rig_pull (rig);
  Chart chart = { { { 0 } } };
  GstVideoFrame frame;
  GstVideoInfo info;

  ck_assert (gst_video_info_from_caps (&info, gst_sample_get_caps (sample)));
  ck_assert (gst_video_frame_map (
      &frame, &info, gst_sample_get_buffer (sample), GST_MAP_READ));
  for (guint patch = 0; patch < CHART_PATCHES; patch++)
    read_patch (&frame, patch, chart.patches[patch]);
  gst_video_frame_unmap (&frame);
  read_meta (&chart, gst_sample_get_buffer (sample));
  return chart;
}

Chart
chart_shoot (const gchar *properties, const gchar *caps, guint skipped)
{
  g_autoptr (Rig) rig = rig_play (properties, caps);

  rig_skip (rig, skipped);
  return chart_pull (rig);
}

/* 0.10 to 0.25 in linear light. */
gboolean
chart_is_exposed (const Chart *chart)
{
  return chart->patches[CHART_MID_GREY][1] >= 89 &&
      chart->patches[CHART_MID_GREY][1] <= 137;
}

gboolean
chart_is_balanced (const Chart *chart)
{
  for (guint patch = CHART_MID_GREY - 2; patch < CHART_PATCHES; patch++) {
    const gint *rgb = chart->patches[patch];

    if (ABS (rgb[0] - rgb[1]) > 7 || ABS (rgb[2] - rgb[1]) > 7)
      return FALSE;
  }
  return TRUE;
}

gint
chart_difference (const Chart *a, const Chart *b)
{
  gint most = 0;

  for (guint i = 0; i < 3 * CHART_PATCHES; i++)
    most =
        MAX (most, ABS (a->patches[i / 3][i % 3] - b->patches[i / 3][i % 3]));
  return most;
}

void
assert_good (Chart chart)
{
  const gint *grey = chart.patches[CHART_MID_GREY],
             *black = chart.patches[CHART_PATCHES - 1];

  ck_assert_msg (chart_is_exposed (&chart) && chart_is_balanced (&chart) &&
          2 * black[1] < grey[1],
      "mid grey is %d,%d,%d, and black %d,%d,%d", grey[0], grey[1], grey[2],
      black[0], black[1], black[2]);
}
