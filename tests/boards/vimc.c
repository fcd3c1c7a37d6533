/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What only vimc can show: pixels, unbinding, and many starts. */
#include <gst/allocators/allocators.h>

#include "board.h"

#define SENSOR "camera=\"Sensor B\" "
#define SMALL "video/x-raw,format=RGB,width=320,height=200"
#define UNBIND "echo vimc.0 > /sys/bus/platform/drivers/vimc/unbind"
#define BIND "echo vimc.0 > /sys/bus/platform/drivers/vimc/bind"

static void
assert_color_bars (GstSample *sample)
{
  /* White, yellow, cyan, green, magenta, red, blue and black. */
  static const guint8 bars[8][3] = { { 1, 1, 1 }, { 1, 1, 0 }, { 0, 1, 1 },
    { 0, 1, 0 }, { 1, 0, 1 }, { 1, 0, 0 }, { 0, 0, 1 }, { 0, 0, 0 } };
  GstVideoFrame frame;
  GstVideoInfo info;

  ck_assert (gst_video_info_from_caps (&info, gst_sample_get_caps (sample)) &&
      gst_video_frame_map (
          &frame, &info, gst_sample_get_buffer (sample), GST_MAP_READ));
  for (gsize bar = 0; bar < 8; bar++) {
    const guint8 *pixel = (guint8 *) frame.data[0] +
        (gsize) frame.info.stride[0] * (info.height * 3 / 4) +
        3 * ((2 * bar + 1) * info.width / 16);

    for (guint i = 0; i < 3; i++)
      ck_assert_msg (bars[bar][i] ? pixel[i] > 170 : pixel[i] < 20,
          "bar %zu is %u,%u,%u", bar, pixel[0], pixel[1], pixel[2]);
  }
  gst_video_frame_unmap (&frame);
}

GST_START_TEST (
    color_bars_pass_debayer_and_scaler_into_a_dmabuf_that_outlives_the_element)
{
  Rig *rig = rig_play (__i__ ? SENSOR "sensor-mode=640x400 io-mode=mmap"
                             : SENSOR "sensor-mode=640x400",
      SMALL);
  g_autoptr (GstSample) sample = rig_pull (rig);

  rig_expect_route (rig, "\"Debayer B\":1->\"Scaler\":0[1]");
  rig_expect_route (rig, "\"Scaler\":0[fmt:RGB888_1X24/640x400");
  ck_assert_int_eq (gst_is_dmabuf_memory (gst_buffer_peek_memory (
                        gst_sample_get_buffer (sample), 0)),
      !__i__);
  ck_assert_int_eq (rig_stat (rig, "copies"), 0);
  rig_free (rig);
  assert_streams ("camera=\"Sensor A\"", VGA, NULL);
  assert_color_bars (sample);
}
GST_END_TEST

GST_START_TEST (new_caps_give_a_new_picture_while_the_old_one_is_held)
{
  g_autoptr (Rig) rig = rig_play (SENSOR, SMALL);
  g_autoptr (GstSample) old = rig_pull (rig), fresh = NULL;

  rig_set_caps (rig, "video/x-raw,format=RGB,width=256,height=144");
  assert_color_bars (fresh = rig_pull_until (rig, "video/x-raw,width=256"));
  assert_color_bars (old);
}
GST_END_TEST

GST_START_TEST (a_holding_downstream_does_not_starve_the_driver)
{
  g_autoptr (GPtrArray) held =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_mini_object_unref);
  g_autoptr (Rig) rig = rig_play (SENSOR, SMALL);

  while (held->len < 40)
    g_ptr_array_add (held, rig_pull (rig));
  ck_assert (gst_is_dmabuf_memory (
      gst_buffer_peek_memory (gst_sample_get_buffer (held->pdata[20]), 0)));
  assert_color_bars (held->pdata[39]);
}
GST_END_TEST

GST_START_TEST (controls_reach_the_sensor_its_lens_and_the_debayer)
{
  g_autoptr (Rig) rig =
      rig_play (SENSOR "extra-controls=c,focus_absolute=300,debayer_mean_"
                       "window_size=5,brightness=140",
          SMALL);
  g_autofree gchar *lens = NULL;

  rig_skip (rig, 1);
  ck_assert_str_eq (
      lens = board_shell (
          "v4l2-ctl -d $(media-ctl -e 'Lens B') -C focus_absolute"),
      "focus_absolute: 300\n");
  ck_assert (rig_control (rig, "debayer_mean_window_size", "value") == 5 &&
      rig_control (rig, "brightness", "value") == 140);
  rig_set (
      rig, "extra-controls", "c,debayer_mean_window_size=3,brightness=128");
  ck_assert (rig_control (rig, "brightness", "value") == 128);
}
GST_END_TEST

static void
expect_devices (GstBus *bus, GstMessageType type)
{
  for (guint cameras = 0; cameras < 3; cameras++) {
    g_autoptr (GstMessage) message =
        gst_bus_timed_pop (bus, RIG_PATIENCE_US * GST_USECOND);

    ck_assert (message && GST_MESSAGE_TYPE (message) == type);
  }
}

GST_START_TEST (the_provider_follows_unbind_and_bind_without_udevd)
{
  g_autoptr (GstDeviceProvider) provider =
      gst_device_provider_factory_get_by_name ("v4l2mcdeviceprovider");
  g_autoptr (GstBus) bus = gst_device_provider_get_bus (provider);

  ck_assert (gst_device_provider_start (provider));
  expect_devices (bus, GST_MESSAGE_DEVICE_ADDED);
  board_run (UNBIND);
  expect_devices (bus, GST_MESSAGE_DEVICE_REMOVED);
  board_run (BIND);
  expect_devices (bus, GST_MESSAGE_DEVICE_ADDED);
  gst_device_provider_stop (provider);
}
GST_END_TEST

GST_START_TEST (unbinding_gives_one_error_and_the_element_starts_again)
{
  g_autoptr (Rig) rig = rig_play (SENSOR, SMALL);

  rig_skip (rig, 2);
  board_run (UNBIND);
  rig_expect_error (rig, GST_RESOURCE_ERROR_NOT_FOUND, "*unplugged*");
  board_run (BIND);
  rig_set_state (rig, GST_STATE_PLAYING);
  rig_skip (rig, 2);
}
GST_END_TEST

GST_START_TEST (memory_and_descriptors_stay_flat_over_many_starts)
{
  guint cycles = process_setting ("V4L2MC_SOAK_CYCLES", 20), descriptors = 0,
        inheritable = process_count_inheritable ();
  g_autoptr (Rig) rig =
      rig_new (SENSOR, "video/x-raw,format=RGB,width=64,height=48");
  gsize heap = 0;

  for (gint cycle = -5; cycle < (gint) cycles; cycle++) {
    if (cycle == 0) {
      heap = process_heap_bytes ();
      descriptors = process_count_descriptors ();
    }
    rig_set_state (rig, GST_STATE_PLAYING);
    rig_skip (rig, 2);
    ck_assert_int_eq (process_count_inheritable (), inheritable);
    rig_set_state (rig, GST_STATE_NULL);
  }
  g_print ("# %u starts: heap %+zd bytes, descriptors %+d\n", cycles,
      (gssize) (process_heap_bytes () - heap),
      (gint) (process_count_descriptors () - descriptors));
  ck_assert (process_heap_bytes () < heap + 65536 &&
      process_count_descriptors () == descriptors);
}
GST_END_TEST

void
add_vimc_tests (TCase *tests, const gchar *board)
{
  if (!g_str_equal (board, "vimc"))
    return;

  tcase_add_loop_test (tests,
      color_bars_pass_debayer_and_scaler_into_a_dmabuf_that_outlives_the_element,
      0, 2);
  tcase_add_test (tests, new_caps_give_a_new_picture_while_the_old_one_is_held);
  tcase_add_test (tests, a_holding_downstream_does_not_starve_the_driver);
  tcase_add_test (tests, controls_reach_the_sensor_its_lens_and_the_debayer);
  tcase_add_test (tests, memory_and_descriptors_stay_flat_over_many_starts);
  tcase_add_test (tests, the_provider_follows_unbind_and_bind_without_udevd);
  tcase_add_test (
      tests, unbinding_gives_one_error_and_the_element_starts_again);
}
