/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What GST_DEBUG shows of each layer. */
#include "suite.h"

static GString *log_text;
static GMutex log_lock;

static void
record (GstDebugCategory *category, GstDebugLevel level, const gchar *file,
    const gchar *function, gint line, GObject *object, GstDebugMessage *message,
    gpointer data)
{
  g_mutex_lock (&log_lock);
  g_string_append_printf (log_text, "%s %d %s\n",
      gst_debug_category_get_name (category), level,
      gst_debug_message_get (message));
  if (GST_IS_ELEMENT (object) && level < GST_LEVEL_LOG)
    g_string_append_printf (log_text, "%s is about %s\n",
        gst_debug_category_get_name (category), GST_OBJECT_NAME (object));
  g_mutex_unlock (&log_lock);
}

/* After gst_init(), this would leak GStreamer's list of log functions. */
static __attribute__ ((constructor)) void
silence_default_log (void)
{
  gst_debug_remove_log_function (NULL);
}

static void
record_log (const gchar *thresholds)
{
  log_text = g_string_new (NULL);
  gst_debug_add_log_function (record, NULL, NULL);
  gst_debug_set_threshold_from_string (thresholds, TRUE);
}

static void
expect_line (const gchar *pattern)
{
  g_auto (GStrv) lines = g_strsplit (log_text->str, "\n", -1);
  gboolean found = FALSE;

  for (gchar **line = lines; *line; line++)
    found |= g_pattern_match_simple (pattern, *line);
  ck_assert_msg (
      found, "no line is like %s in:\n%.3000s", pattern, log_text->str);
}

GST_START_TEST (info_names_the_camera_the_plan_and_the_losers)
{
  sample_plain ((SimSpec){ 0 });
  record_log ("v4l2mc*:4");
  assert_streams ("", VGA, NULL);
  expect_line ("v4l2mcgraph 4 camera: \"yuv\" *");
  expect_line ("v4l2mcplan 4 plan: UYVY8_1X16/640x480 by yuv -> capture as "
               "UYVY/640x480 at 30/1");
  ck_assert (!strstr (log_text->str, "SUBDEV_S_FMT"));

  assert_fails ("", VGA ",framerate=7/1", GST_RESOURCE_ERROR_SETTINGS, "*");
  expect_line ("v4l2mcplan 4 UYVY8_1X16/640x480 by yuv -> capture is rejected: "
               "it does not run at the framerate");
  expect_line (
      "v4l2mcplan 4 UYVY8_1X16/1920x1080 * is rejected: no crop or scaler *");
  assert_fails (
      "", VGA ",colorimetry=bt2020", GST_RESOURCE_ERROR_SETTINGS, "*");
  expect_line ("v4l2mcplan 4 * is rejected: the caps want another colorimetry");
}
GST_END_TEST;

static gint
refuse_nv12 (
    const SimSpec *entity, gulong request, gpointer argument, gint result)
{
  return request == VIDIOC_S_FMT &&
          ((struct v4l2_format *) argument)->fmt.pix_mp.pixelformat ==
              V4L2_PIX_FMT_NV12
      ? EINVAL
      : result;
}

GST_START_TEST (a_plan_that_the_device_rejects_is_logged_with_its_ioctl)
{
  sample_isp ();
  sim_set_lie (refuse_nv12);
  record_log ("v4l2mc*:7");
  assert_streams ("", VGA, "video/x-raw,format=YUY2");
  expect_line ("v4l2mcsetup 4 that plan is rejected: \"main\" refused "
               "fmt:NV12/640x480*");
  expect_line ("v4l2mckernel 7 \"main\" S_FMT (NV12/640x480 *) = errno 22, *");
  expect_line ("v4l2mckernel 7 \"raw 1-0010\" SUBDEV_S_FMT (TRY pad 0/0 "
               "SRGGB8_1X8/32768x32768*) = TRY pad 0/0 SRGGB8_1X8/1600x1200*");
  expect_line ("v4l2mcprobe 5 \"isp\" makes YUYV8_1X16 of SRGGB8_1X8");
  expect_line ("v4l2mcprobe 5 \"main scaler\" crops and scales YUYV8_1X16");
}
GST_END_TEST;

GST_START_TEST (every_ioctl_is_traced_by_name)
{
  Sample (*const samples[]) (void) = { sample_isp, sample_serdes, sample_hdmi };
  g_auto (GStrv) lines = NULL;

  samples[__i__]();
  record_log ("v4l2mckernel:7");
  assert_streams ("", NULL, NULL);
  lines = g_strsplit (log_text->str, "v4l2mckernel 7 ", -1);
  ck_assert_uint_eq (g_strv_length (lines) - 1, sim_counts ().ioctls);
  ck_assert (!strstr (log_text->str, "unknown ioctl"));
}
GST_END_TEST;

GST_START_TEST (the_loops_and_the_isp_log_about_their_element)
{
  g_autoptr (Rig) rig = NULL;

  sample_raw ();
  record_log ("v4l2mc*:5");
  rig_skip (rig = rig_play ("", VGA), 30);
  rig_set_state (rig, GST_STATE_NULL);
  expect_line ("v4l2mcsrc is about src");
  expect_line ("v4l2mcplan is about src");
  expect_line ("v4l2mcsensor is about src");
  expect_line ("v4l2mcalgorithms is about src");
  expect_line ("v4l2mcisp is about src");
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, info_names_the_camera_the_plan_and_the_losers);
  tcase_add_test (
      tests, a_plan_that_the_device_rejects_is_logged_with_its_ioctl);
  tcase_add_test (tests, the_loops_and_the_isp_log_about_their_element);
  tcase_add_loop_test (tests, every_ioctl_is_traced_by_name, 0, 3);
}
