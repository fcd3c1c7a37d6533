/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Hardware ISPs: the real drivers, over models that paint what their registers
 * say. */
#include <fcntl.h>
#include <linux/videodev2.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "chart.h"
#include "spy.h"

#define NV12 VGA ",format=NV12"
#define HELD "auto-exposure=off extra-controls=c,exposure=1000,analogue_gain=0 "
#define TRUE_COLORS HELD "black-level=4096 red-gain=1.82 blue-gain=1.61 "

static const gchar *backend;

static void
light_chart (void)
{
  spy_set_hook (NULL);
  chart_light ("light=30 red=550 blue=620 black=64 notes=");
}

static void
assert_no_fault (void)
{
  board_run ("! grep fault /sys/module/lightbox/parameters/notes >&2");
}

static Rig *
play_good_picture (const gchar *properties, const gchar *caps)
{
  Rig *rig = rig_play (properties, caps);
  Chart chart = chart_pull (rig);

  assert_good (chart);
  ck_assert_str_eq (chart.isp, backend);
  return rig;
}

GST_START_TEST (the_first_frame_is_good_and_the_picture_follows_the_light)
{
  g_autoptr (Rig) rig = play_good_picture ("", NV12);
  g_autofree gchar *line = g_strconcat ("\nisp: ", backend, NULL);

  rig_expect_route (rig, line);
  rig_skip (rig, 25);
  chart_light ("light=480");
  rig_skip (rig, 20);
  assert_good (chart_pull (rig));
  chart_light ("light=30 red=800 blue=330");
  rig_skip (rig, 90);
  assert_good (chart_pull (rig));
  ck_assert_int_eq (rig_count (rig, GST_MESSAGE_WARNING), 0);
}
GST_END_TEST

GST_START_TEST (another_black_level_is_learnt)
{
  chart_light (__i__ ? "black=16" : "black=200");
  assert_good (chart_shoot ("", NV12, 15));
}
GST_END_TEST

static const struct
{
  const gchar *properties, *caps, *colorimetry;
  gboolean needs_pisp, needs_self_path;
} pictures[] = {
  { TRUE_COLORS, NV12, "" },
  { TRUE_COLORS, VGA ",format=YUY2", ",colorimetry=bt709" },
  { TRUE_COLORS, VGA ",format=I420", ",colorimetry=1:4:7:1" },
  { TRUE_COLORS, VGA ",format=BGRx,colorimetry=sRGB", "",
      .needs_self_path = TRUE },
  { TRUE_COLORS "brightness=30 contrast=40 saturation=-30 hue=20", NV12, "" },
  /* Beyond the range of the gains, and below 1. */
  { "auto-exposure=off extra-controls=c,exposure=250,analogue_gain=0 "
    "black-level=4096 red-gain=16 blue-gain=5 "
    "color-matrix=<1.0,0.0,0.0,0.0,4.0,0.0,0.0,0.0,1.0>",
      NV12, "" },
  { HELD "black-level=2000 red-gain=0.5 blue-gain=1 "
         "color-matrix=<0.0,0.0,1.0,0.0,1.0,0.0,1.0,0.0,0.0>",
      NV12, "" },
  { TRUE_COLORS, VGA ",format=YV12", "", TRUE },
  { TRUE_COLORS, "video/x-raw,format=UYVY,width=1640,height=1232", "", TRUE },
  { TRUE_COLORS, "video/x-raw,format=RGB,width=162,height=122", "", TRUE },
  { TRUE_COLORS, VGA ",format=BGR", "", TRUE },
  { TRUE_COLORS "io-mode=mmap", "video/x-raw,format=I420,width=642,height=482",
      "", TRUE },
  { TRUE_COLORS "sensor-mode=1640x1232 crop-left=410 crop-top=308", NV12, "",
      TRUE },
};

static void
assert_as_by_cpu (
    const gchar *properties, const gchar *caps, const gchar *colorimetry)
{
  g_autofree gchar *by_cpu = g_strconcat (properties, " isp=software", NULL),
                   *by_isp = g_strconcat (properties, " isp=hardware", NULL),
                   *plain = g_strconcat (NV12, colorimetry, NULL),
                   *asked = g_strconcat (caps, colorimetry, NULL);
  Chart expected = chart_shoot (by_cpu, plain, 4),
        made = chart_shoot (by_isp, asked, 4);

  ck_assert_str_eq (expected.isp, "cpu");
  ck_assert_str_eq (made.isp, backend);
  ck_assert (made.red_gain > 0 && made.red_gain == expected.red_gain);
  /* The curves have few points, and are steep near black. */
  ck_assert_int_le (chart_difference (&made, &expected), 12);
  assert_no_fault ();
}

GST_START_TEST (properties_mean_what_they_do_to_the_cpu)
{
  assert_as_by_cpu (pictures[__i__].properties, pictures[__i__].caps,
      pictures[__i__].colorimetry);
}
GST_END_TEST

static gint n_meta_buffers;

static gint
count_meta_buffers (gint fd, guint32 request, gpointer argument)
{
  if (request == VIDIOC_QBUF &&
      spy_buffer_type (request, argument) == V4L2_BUF_TYPE_META_OUTPUT)
    g_atomic_int_inc (&n_meta_buffers);
  return SPY_PASS;
}

static guint
pull_sequence (Rig *rig)
{
  g_autoptr (GstSample) sample = rig_pull (rig);

  return GST_BUFFER_OFFSET (gst_sample_get_buffer (sample));
}

GST_START_TEST (at_rest_nothing_is_sent_and_a_frame_takes_few_calls)
{
  g_autoptr (Rig) rig = play_good_picture ("", NV12);
  guint first, calls;

  /* The lens does nothing to the chart, so autofocus first has to give up. */
  rig_skip (rig, 80);
  first = pull_sequence (rig);
  calls = spy_count_calls ();
  spy_set_hook (count_meta_buffers);
  rig_skip (rig, 59);
  ck_assert_int_eq (g_atomic_int_get (&n_meta_buffers), 0);
  /* Besides these, there is a poll for each. */
  ck_assert_int_le (
      spy_count_calls () - calls, 4 * (pull_sequence (rig) - first));
}
GST_END_TEST

static gint
hide_extensible_format (gint fd, guint32 request, gpointer argument)
{
  const struct v4l2_fmtdesc *call = argument;

  return request == VIDIOC_ENUM_FMT &&
          call->type == V4L2_BUF_TYPE_META_OUTPUT && call->index
      ? EINVAL
      : SPY_PASS;
}

GST_START_TEST (the_fixed_format_gives_the_same_picture)
{
  spy_set_hook (hide_extensible_format);
  assert_good (chart_shoot ("", NV12, 0));
  assert_as_by_cpu (TRUE_COLORS, NV12, "");
}
GST_END_TEST

GST_START_TEST (no_parameters_are_left_behind)
{
  Chart before = chart_shoot (HELD "isp=none", NV12, 4), after;

  spy_set_hook (__i__ ? hide_extensible_format : NULL);
  rig_free (play_good_picture ("", NV12));
  spy_set_hook (count_meta_buffers);
  after = chart_shoot (HELD "isp=none", NV12, 4);
  ck_assert (!chart_is_balanced (&after) && !*after.isp && !n_meta_buffers);
  ck_assert_int_eq (chart_difference (&before, &after), 0);
}
GST_END_TEST

GST_START_TEST (a_node_that_another_program_feeds_is_left_alone)
{
  g_autofree gchar *path =
      g_strstrip (board_shell ("media-ctl -e rkisp1_params"));
  struct v4l2_requestbuffers buffers = { 2, V4L2_BUF_TYPE_META_OUTPUT,
    V4L2_MEMORY_MMAP };
  Chart expected = chart_shoot (HELD "isp=none", NV12, 4), made;
  gint fd = open (path, O_RDWR);
  g_autoptr (Rig) rig = NULL;

  ck_assert_int_eq (ioctl (fd, VIDIOC_REQBUFS, &buffers), 0);
  rig = rig_play ("red-gain=2", NV12);
  rig_skip (rig, 15);
  made = chart_pull (rig);
  ck_assert_str_eq (made.isp, "");
  ck_assert_int_eq (chart_difference (&made, &expected), 0);
  rig_expect_warning (rig, 1, "*red-gain*ignored*");
  ck_assert_int_eq (rig_count (rig, GST_MESSAGE_WARNING), 1);
  close (fd);
}
GST_END_TEST

GST_START_TEST (both_streams_get_the_picture_and_either_may_stop)
{
  Chart before = chart_shoot (HELD "isp=none", NV12, 4), after;
  Rig *first = rig_play ("", __i__ ? VGA ",format=GRAY8" : NV12), *second;

  rig_skip (first, 2);
  gst_util_set_object_arg (G_OBJECT (first->sink), "drop", "true");
  second = rig_play ("", "video/x-raw,format=YUY2,width=320,height=240");
  rig_skip (second, 30);
  assert_good (chart_pull (second));
  ck_assert_str_eq (chart_pull (second).isp, backend);

  rig_free (first);
  for (guint i = 0; i < 15; i++)
    assert_good (chart_pull (second));
  chart_light ("light=120 red=700 blue=450");
  rig_skip (second, 90);
  assert_good (chart_pull (second));
  ck_assert_int_eq (rig_count (second, GST_MESSAGE_WARNING), 0);
  rig_free (second);

  light_chart ();
  after = chart_shoot (HELD "isp=none", NV12, 4);
  ck_assert_int_eq (chart_difference (&before, &after), 0);
}
GST_END_TEST

static const struct
{
  guint16 type;
  const gchar *warning;
} blocks[] = { { 0, "*refuses*black level*" }, { 3, "*refuses*gains*" },
  { 6, "*refuses*colour matrix*" }, { 7, "*refuses*gamma curve*" } };
static guint16 refused_type;

/* The buffer has a version and a size, and each block a type, flags and a size.
 */
static gint
refuse_block (gint fd, guint32 request, gpointer argument)
{
  gint result = SPY_PASS;
  guint32 *words;

  if (request != VIDIOC_QBUF ||
      spy_buffer_type (request, argument) != V4L2_BUF_TYPE_META_OUTPUT)
    return SPY_PASS;
  words = mmap (NULL, 4096, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
  for (guint at = 2; at < 2 + words[1] / 4; at += words[at + 1] / 4) {
    if ((words[at] & 0xffff) == refused_type)
      result = EINVAL;
  }
  munmap (words, 4096);
  return result;
}

GST_START_TEST (a_refused_block_costs_only_itself)
{
  g_autoptr (Rig) rig = NULL;
  Chart chart;

  refused_type = blocks[__i__].type;
  spy_set_hook (refuse_block);
  rig = rig_play ("", NV12);
  rig_skip (rig, 10);
  chart = chart_pull (rig);
  ck_assert (chart_is_balanced (&chart));
  ck_assert_int_eq (chart_is_exposed (&chart), refused_type != 7);
  rig_expect_warning (rig, 1, blocks[__i__].warning);
  ck_assert_int_eq (rig_count (rig, GST_MESSAGE_WARNING), 1);
}
GST_END_TEST

static gint calls_to_failure;

/* The Raspberry Pi's camera has single-planar queues, and its ISP has not. */
static gint
fail_one_call (gint fd, guint32 request, gpointer argument)
{
  guint32 type = spy_buffer_type (request, argument);
  gboolean is_for_isp = type == V4L2_BUF_TYPE_META_OUTPUT ||
      (g_str_equal (backend, "pisp") && V4L2_TYPE_IS_MULTIPLANAR (type));

  return is_for_isp && g_atomic_int_dec_and_test (&calls_to_failure) ? EIO
                                                                     : SPY_PASS;
}

/* Whether the call was reached. */
static gboolean
run_with_failure (gint call)
{
  g_autoptr (Rig) rig =
      rig_new (TRUE_COLORS, "video/x-raw,format=NV12,width=384,height=288");
  g_autoptr (GstSample) sample = NULL;

  g_atomic_int_set (&calls_to_failure, call);
  g_object_set (rig->src, "num-buffers", 1, NULL);
  rig_set_state (rig, GST_STATE_PLAYING);
  if (!(sample = rig_try_pull (rig)))
    rig_expect_error (rig, GST_RESOURCE_ERROR_FAILED, "*ISP*");
  rig_set_state (rig, GST_STATE_NULL);
  return g_atomic_int_get (&calls_to_failure) <= 0;
}

GST_START_TEST (a_failed_call_streams_or_gives_one_error)
{
  gint call = 1;
  guint descriptors;

  run_with_failure (G_MAXINT);
  descriptors = process_count_descriptors ();
  spy_set_hook (fail_one_call);
  while (run_with_failure (call))
    call++;
  spy_set_hook (NULL);
  ck_assert_int_gt (call, 15);
  ck_assert_int_eq (process_count_descriptors (), descriptors);
  rig_free (play_good_picture ("", NV12));
}
GST_END_TEST

GST_START_TEST (a_stalled_sensor_does_not_hang_the_stop)
{
  Rig *rig = play_good_picture ("", NV12);

  board_run ("echo 1 > /sys/module/kernel/parameters/lab_stalled");
  rig_free (rig);
  board_run ("echo 0 > /sys/module/kernel/parameters/lab_stalled");
  rig_free (play_good_picture ("", NV12));
}
GST_END_TEST

/* As libcamera does. */
static gint
lock_back_end (void)
{
  g_autofree gchar *path =
      g_strstrip (board_shell ("for m in /dev/media*; do if media-ctl -d $m -p "
                               "| grep -q pispbe; then echo $m; fi; done"));
  gint fd = open (path, O_RDWR);

  ck_assert_int_eq (
      fcntl (fd, F_OFD_SETLK, &(struct flock){ .l_type = F_WRLCK }), 0);
  return fd;
}

GST_START_TEST (the_cpu_stands_in_for_a_busy_isp)
{
  gint fd = lock_back_end ();
  Chart chart;

  assert_good (chart = chart_shoot ("", NV12, 0));
  ck_assert_str_eq (chart.isp, "cpu");
  assert_fails ("isp=hardware", NV12, GST_RESOURCE_ERROR_BUSY,
      "The ISP \"pispbe\" is busy*");
  close (fd);
}
GST_END_TEST

static GMutex job_end;

/* As the driver does when the hardware has locked up. */
static gint
lose_job (gint fd, guint32 request, gpointer argument)
{
  if (spy_buffer_type (request, argument) != V4L2_BUF_TYPE_META_OUTPUT)
    return SPY_PASS;
  if (request == VIDIOC_STREAMOFF) {
    g_mutex_lock (&job_end);
    g_mutex_unlock (&job_end);
  }
  return request == VIDIOC_QBUF ? 0 : SPY_PASS;
}

GST_START_TEST (a_job_that_never_ends_is_an_error_and_hangs_nothing)
{
  g_autoptr (Rig) rig = play_good_picture ("", NV12);

  g_mutex_lock (&job_end);
  spy_set_hook (lose_job);
  rig_expect_error (
      rig, GST_RESOURCE_ERROR_FAILED, "The ISP \"pispbe\" has not finished*");
  ck_assert_str_eq (chart_shoot ("", NV12, 0).isp, "cpu");
  g_mutex_unlock (&job_end);
}
GST_END_TEST

static gint n_imports;

static gint
count_imports (gint fd, guint32 request, gpointer argument)
{
  const struct v4l2_buffer *call = argument;

  if (request == VIDIOC_QBUF && V4L2_TYPE_IS_MULTIPLANAR (call->type))
    g_atomic_int_add (
        &n_imports, call->memory == V4L2_MEMORY_DMABUF ? 1 : -1000);
  return SPY_PASS;
}

GST_START_TEST (no_frame_is_copied_for_a_peer_with_odd_rows_or_padding)
{
  g_autoptr (Rig) rig =
      rig_new ("", "video/x-raw,format=I420,width=1000,height=750");

  rig->padding_bottom = __i__ ? 18 : 0;
  rig->stride_align = __i__ ? 127 : 0;
  spy_set_hook (count_imports);
  rig_set_state (rig, GST_STATE_PLAYING);
  rig_skip (rig, 3);
  assert_good (chart_pull (rig));
  ck_assert_int_ge (g_atomic_int_get (&n_imports), 8);
  assert_no_fault ();
}
GST_END_TEST

GST_START_TEST (only_the_formats_that_the_cpu_makes_are_marked)
{
  g_autoptr (GstDeviceProvider) provider =
      gst_device_provider_factory_get_by_name ("v4l2mcdeviceprovider");
  g_autolist (GstDevice) devices = gst_device_provider_get_devices (provider);
  g_autoptr (GstStructure) properties =
      gst_device_get_properties (devices->data);
  const gchar *formats =
      gst_structure_get_string (properties, "v4l2mc.software.formats");

  ck_assert_msg (
      strstr (formats, "BGRA") && !strstr (formats, "NV12"), "%s", formats);
  board_run ("v4l2mc-inspect list | grep NV12 | grep -v software && ! "
             "v4l2mc-inspect list | grep NV12 | grep software");
  ck_assert_str_eq (chart_shoot ("", VGA ",format=BGRA", 0).isp, "cpu");
  ck_assert (source_offers ("isp=hardware", NV12) &&
      !source_offers ("isp=hardware", VGA ",format=BGRA"));
}
GST_END_TEST

GST_START_TEST (an_isp_that_we_do_not_drive_is_exposed_and_told_of)
{
  /* The sensor's own shape, so that no patch is cropped. */
  const gchar *caps = "video/x-raw,format=NV12,width=640,height=360";
  g_autoptr (Rig) rig = rig_play ("", caps);
  Chart dim = chart_pull (rig), bright;

  chart_light ("light=240");
  rig_skip (rig, 40);
  bright = chart_pull (rig);
  ck_assert_int_lt (
      ABS (bright.patches[CHART_MID_GREY][1] - dim.patches[CHART_MID_GREY][1]),
      15);
  ck_assert_str_eq (bright.isp, "");
  rig_expect_warning (rig, 1, "The colours will be wrong*isp=software*");
  ck_assert_int_eq (rig_count (rig, GST_MESSAGE_WARNING), 1);
  rig_set_state (rig, GST_STATE_NULL);
  assert_good (chart_shoot ("isp=software", caps, 10));
}
GST_END_TEST

static void
add_inline_tests (TCase *tests, gboolean is_thorough)
{
  tcase_add_test (tests, the_fixed_format_gives_the_same_picture);
  tcase_add_loop_test (tests, no_parameters_are_left_behind, 0, 2);
  if (!is_thorough)
    return;
  tcase_add_test (tests, at_rest_nothing_is_sent_and_a_frame_takes_few_calls);
  tcase_add_loop_test (tests, another_black_level_is_learnt, 0, 2);
  tcase_add_test (tests, a_node_that_another_program_feeds_is_left_alone);
  tcase_add_loop_test (
      tests, both_streams_get_the_picture_and_either_may_stop, 0, 2);
  tcase_add_loop_test (
      tests, a_refused_block_costs_only_itself, 0, G_N_ELEMENTS (blocks));
  tcase_add_test (tests, a_failed_call_streams_or_gives_one_error);
  tcase_add_test (tests, a_stalled_sensor_does_not_hang_the_stop);
}

GST_START_TEST (the_loops_see_through_the_colour_balance)
{
  g_autoptr (Rig) rig = play_good_picture ("", NV12);
  Chart bright;

  rig_set (rig, "brightness", "60");
  rig_set (rig, "contrast", "-40");
  rig_skip (rig, 30);
  bright = chart_pull (rig);
  ck_assert_int_gt (bright.patches[CHART_MID_GREY][1], 160);
  rig_set (rig, "brightness", "0");
  rig_set (rig, "contrast", "0");
  rig_skip (rig, 6);
  assert_good (chart_pull (rig));
}
GST_END_TEST

static void
count_start (gint *count)
{
  g_atomic_int_inc (count);
}

GST_START_TEST (a_zoom_restarts_nothing)
{
  Chart expected = chart_shoot (TRUE_COLORS
            "sensor-mode=1640x1232 crop-left=410 crop-top=308",
            NV12, 4),
        zoomed;
  g_autoptr (Rig) rig = rig_play (TRUE_COLORS "sensor-mode=1640x1232", NV12);
  gint n_starts = 0;

  rig_skip (rig, 2);
  g_signal_connect_swapped (
      rig->src, "prepare-format", G_CALLBACK (count_start), &n_starts);
  g_object_set (rig->src, "crop-left", 410, "crop-top", 308, NULL);
  rig_skip (rig, 8);
  zoomed = chart_pull (rig);
  ck_assert_str_eq (zoomed.isp, backend);
  ck_assert_int_le (chart_difference (&zoomed, &expected), 4);
  ck_assert_int_eq (g_atomic_int_get (&n_starts), 0);
}
GST_END_TEST

static void
add_pisp_tests (TCase *tests)
{
  tcase_add_test (tests, a_zoom_restarts_nothing);
  tcase_add_loop_test (
      tests, no_frame_is_copied_for_a_peer_with_odd_rows_or_padding, 0, 2);
  tcase_add_test (tests, only_the_formats_that_the_cpu_makes_are_marked);
  tcase_add_test (tests, the_cpu_stands_in_for_a_busy_isp);
  tcase_add_test (tests, a_job_that_never_ends_is_an_error_and_hangs_nothing);
  tcase_add_test (tests, a_failed_call_streams_or_gives_one_error);
}

void
add_light_tests (TCase *tests, const gchar *board)
{
  gboolean is_pi = g_str_equal (board, "rp1-imx219"),
           is_rk3399 = g_str_equal (board, "rk3399-imx219");

  tcase_add_checked_fixture (tests, light_chart, NULL);
  if (g_str_equal (board, "c3-imx290")) {
    tcase_add_test (tests, an_isp_that_we_do_not_drive_is_exposed_and_told_of);
    return;
  }

  backend = is_pi ? "pisp" : "rkisp1";
  tcase_add_test (
      tests, the_first_frame_is_good_and_the_picture_follows_the_light);
  for (gint i = 0; (is_pi || is_rk3399) && i < (gint) G_N_ELEMENTS (pictures);
       i++) {
    if (is_pi ? !pictures[i].needs_self_path : !pictures[i].needs_pisp)
      tcase_add_loop_test (
          tests, properties_mean_what_they_do_to_the_cpu, i, i + 1);
  }
  if (is_pi || is_rk3399)
    tcase_add_test (tests, the_loops_see_through_the_colour_balance);
  if (is_pi)
    add_pisp_tests (tests);
  else
    add_inline_tests (tests, is_rk3399);
}
