/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Real sensor and SoC drivers: rates, flips, crops, imports and sharing. */
#include <fcntl.h>
#include <linux/dma-heap.h>
#include <math.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "board.h"
#include "rig/pool.h"

#define STALL(on) "echo " #on " > /sys/module/kernel/parameters/lab_stalled"
#define RECORDING "video/x-raw,format=NV12,width=1920,height=1080"
#define PREVIEW "video/x-raw,format=RGB16,width=640,height=360"

static gdouble
read_imx219 (const gchar *control)
{
  g_autofree gchar *command = g_strdup_printf (
                       "v4l2-ctl -d $(media-ctl -e 'imx219 0-0010') -C %s",
                       control),
                   *answer = board_shell (command);

  return g_ascii_strtod (strchr (answer, ' '), NULL);
}

GST_START_TEST (imx219_blanking_gives_the_rate_in_the_caps)
{
  g_autofree gchar *caps = g_strdup_printf (
      "video/x-bayer,width=1640,height=1232,framerate=%d/1", 15 * __i__);
  gdouble rate;

  assert_streams ("", caps, NULL);
  rate = read_imx219 ("pixel_rate") /
      (1640 + read_imx219 ("horizontal_blanking")) /
      (1232 + read_imx219 ("vertical_blanking"));
  ck_assert_msg (fabs (rate - 15 * __i__) < 0.02, "%f frames a second", rate);
  assert_fails ("", "video/x-bayer,width=3280,framerate=30/1",
      GST_RESOURCE_ERROR_SETTINGS, "*cannot make*3280x2464 at 1-21 fps*");
}
GST_END_TEST

GST_START_TEST (ov5640_interval_gives_the_rate_in_the_caps)
{
  g_autofree gchar *caps = g_strdup_printf (
                       "video/x-raw,width=1280,height=720,framerate=%d/1",
                       15 * __i__),
                   *pattern = g_strdup_printf ("*1280x720@1/%d *", 15 * __i__),
                   *pad = NULL;

  assert_streams ("camera=\"ov5640 0-003c\"", caps, NULL);
  pad = board_shell ("media-ctl --get-v4l2 '\"ov5640 0-003c\":0'");
  assert_matches (pad, pattern);
}
GST_END_TEST

GST_START_TEST (flips_change_the_bayer_order_and_controls_outlast_the_mode)
{
  g_autoptr (Rig) rig = rig_play (
      "extra-controls=c,horizontal_flip=1,exposure=500,focus_absolute=300",
      NULL);

  rig_expect_caps (rig, "video/x-bayer,format=grbg");
  ck_assert (
      gst_video_orientation_set_vflip (GST_VIDEO_ORIENTATION (rig->src), TRUE));
  gst_sample_unref (rig_pull_until (rig, "video/x-bayer,format=bggr"));
  ck_assert (read_imx219 ("exposure") == 500 &&
      rig_control (rig, "focus_absolute", "value") == 300);
  rig_set_state (rig, GST_STATE_NULL);

  /* Flips left behind do not stand in the way. */
  assert_streams ("", "video/x-bayer,format=rggb", NULL);
}
GST_END_TEST

GST_START_TEST (a_stall_warns_and_a_timeout_ends_it)
{
  g_autoptr (Rig) rig = rig_play ("", NULL);

  rig_skip (rig, 1);
  board_run (STALL (1));
  rig_expect_warning (rig, 1, "No frame from \"imx219 0-0010\"*");
  board_run (STALL (0));
  rig_skip (rig, 10);
  rig_set (rig, "timeout", "4000000000");
  rig_skip (rig, 5);
  board_run (STALL (1));
  rig_expect_error (rig, GST_RESOURCE_ERROR_READ, "No frame from*");
  board_run (STALL (0));
}
GST_END_TEST

static gint
allocate_contiguous (gsize size)
{
  struct dma_heap_allocation_data call = { .len = size,
    .fd_flags = O_RDWR | O_CLOEXEC };
  gint heap = open ("/dev/dma_heap/reserved", O_RDWR | O_CLOEXEC);

  g_assert_no_errno (ioctl (heap, DMA_HEAP_IOCTL_ALLOC, &call));
  close (heap);
  return (gint) call.fd;
}

GST_START_TEST (frames_go_into_imported_dmabufs_with_padded_rows)
{
  g_autoptr (Rig) rig =
      rig_new ("camera=ov5640 io-mode=dmabuf-import", VGA ",format=YUY2");
  g_autoptr (GstSample) sample = NULL;

  rig->pool = rig_pool_new (allocate_contiguous, 64);
  rig_set_state (rig, GST_STATE_PLAYING);
  rig_skip (rig, 20);
  ck_assert (
      gst_sample_get_buffer (sample = rig_pull (rig))->pool == rig->pool);
  ck_assert_int_eq (
      gst_buffer_get_video_meta (gst_sample_get_buffer (sample))->stride[0],
      1408);
}
GST_END_TEST

GST_START_TEST (two_cameras_stream_at_once)
{
  g_autoptr (Rig) yuv = rig_play ("camera=ov5640", VGA),
                  raw = rig_play ("camera=imx219", NULL);

  rig_skip (yuv, 5);
  rig_skip (raw, 5);
  rig_set_state (yuv, GST_STATE_NULL);
  rig_skip (raw, 10);
}
GST_END_TEST

GST_START_TEST (recording_and_preview_share_a_sensor_whichever_starts_first)
{
  Rig *rigs[] = { rig_new ("camera=imx219", RECORDING),
    rig_new ("camera=imx219", PREVIEW) };

  rig_set_state (rigs[0], GST_STATE_READY);
  rig_set_state (rigs[1], GST_STATE_READY);
  for (guint i = 0; i < 2; i++) {
    rig_set_state (rigs[i ^ __i__], GST_STATE_PLAYING);
    rig_skip (rigs[i ^ __i__], 2);
  }
  rig_expect_route (rigs[0], "\"rkisp1_mainpath\"[fmt:NV12/1920x1080");
  rig_expect_route (
      rigs[1], "\"rkisp1_resizer_selfpath\":0[fmt:YUYV8_2X8/1920x1080");
  assert_fails ("camera=ov5640", NULL, GST_RESOURCE_ERROR_BUSY,
      "\"rkisp1_csi\" is busy*");

  rig_free (rigs[__i__]);
  rig_skip (rigs[!__i__], 15);
  rig_free (rigs[!__i__]);
}
GST_END_TEST

GST_START_TEST (a_preview_can_join_a_running_recording)
{
  g_autoptr (Rig) recording = rig_play ("camera=imx219", RECORDING);

  rig_skip (recording, 2);
  assert_streams ("camera=imx219", PREVIEW, NULL);
  rig_skip (recording, 10);
}
GST_END_TEST

GST_START_TEST (a_wide_request_on_a_tall_mode_is_cropped)
{
  g_autoptr (Rig) rig = rig_play ("camera=imx219 sensor-mode=1640x1232",
      "video/x-raw,width=1280,height=720");

  rig_expect_caps (rig, "video/x-raw,pixel-aspect-ratio=1/1");
  rig_expect_route (rig, "/1640x922]");
  rig_set_caps (rig, "video/x-raw,width=1000,height=1000");
  rig_set (rig, "crop-right", "640");
  rig_set (rig, "crop-bottom", "232");
  gst_sample_unref (rig_pull_until (rig, "video/x-raw,width=1000"));
  rig_skip (rig, 5);
  rig_expect_route (rig, "crop:(0,0)/1000x1000");
}
GST_END_TEST

GST_START_TEST (a_webcam_streams_but_is_left_to_the_stock_provider)
{
  g_autoptr (GstDeviceProvider) provider =
      gst_device_provider_factory_get_by_name ("v4l2mcdeviceprovider");

  ck_assert (!gst_device_provider_get_devices (provider));
  assert_streams (
      "", "video/x-raw,format=YUY2,width=320,height=180,framerate=15/1", NULL);
  assert_streams ("camera=/dev/video0 "
                  "extra-controls=\"c,integer_64_bits=(gint64)-5000000000\"",
      "video/x-bayer,format=grbg,width=640", NULL);
}
GST_END_TEST

void
add_sensor_tests (TCase *tests, const gchar *board)
{
  if (g_str_equal (board, "unicam-imx219")) {
    tcase_add_loop_test (
        tests, imx219_blanking_gives_the_rate_in_the_caps, 1, 3);
    tcase_add_test (
        tests, flips_change_the_bayer_order_and_controls_outlast_the_mode);
    tcase_add_test (tests, a_stall_warns_and_a_timeout_ends_it);
  } else if (g_str_equal (board, "imx7-mux-ov5640") ||
      g_str_equal (board, "rzg2l-ov5640")) {
    tcase_add_loop_test (
        tests, ov5640_interval_gives_the_rate_in_the_caps, 1, 3);
  } else if (g_str_equal (board, "imx8mp-isi")) {
    tcase_add_test (tests, frames_go_into_imported_dmabufs_with_padded_rows);
    tcase_add_test (tests, two_cameras_stream_at_once);
  } else if (g_str_equal (board, "rkisp1-two-sensors")) {
    tcase_add_loop_test (tests,
        recording_and_preview_share_a_sensor_whichever_starts_first, 0, 2);
    tcase_add_test (tests, a_preview_can_join_a_running_recording);
    tcase_add_test (tests, a_wide_request_on_a_tall_mode_is_cropped);
  } else if (g_str_equal (board, "vivid")) {
    tcase_add_test (tests, a_webcam_streams_but_is_left_to_the_stock_provider);
  }
}
