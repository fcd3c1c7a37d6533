/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The vendors' kernels: Raspberry Pi OS, Rockchip and Jetson. */
#include <glib/gstdio.h>

#include "sim/quirks.h"
#include "sim/raspberrypi.h"
#include "suite.h"

/* A starved stream then fails, and does not hang. */
#define PATIENT "timeout=20000000000 "
#define BINNED "video/x-bayer,format=rggb10p,width=2304,height=1296"
#define HDMI "video/x-raw,format=UYVY,width=1280,height=720,framerate=60/1"

static Sample
plug_jetson (SimSpec sensor)
{
  Sample sample = { sim_board_new ("tegra") };

  sensor.name = "sensor";
  sensor.codes[0] = BUS (SRGGB10_1X10);
  sensor.sizes[0] = (McSize){ 1280, 720 };
  sensor.sizes[1] = (McSize){ 3264, 2464 };
  sim_chain (SIM_FIXED, sample.camera = sim_add (sample.board, sensor),
      SIM_ADD (
          sample.board, "vi", SIM_NODE, .fourccs = { V4L2_PIX_FMT_SRGGB10 }),
      NULL);
  sim_plug (sample.board);
  return sample;
}

static Sample
plug_rockchip (void)
{
  Sample sample = { sim_board_new ("rkcif") };

  sample.camera = SIM_ADD (sample.board, "sensor", SIM_SENSOR,
      .codes = { BUS (SRGGB10_1X10) },
      .sizes = { { 3280, 2464 }, { 1920, 1080 } });
  sim_chain (SIM_ON, sample.camera,
      SIM_ADD (sample.board, "dphy", SIM_BLOCK, .lists_nothing = TRUE,
          .driver = &sim_mirrors_sensor),
      SIM_ADD (sample.board, "stream_cif_mipi_id0", SIM_NODE,
          .fourccs = { V4L2_PIX_FMT_SRGGB10 }),
      NULL);
  sim_plug (sample.board);
  return sample;
}

GST_START_TEST (each_camera_streams_on_each_pi)
{
  Sample (*const boards[]) (
      PiCamera) = { sample_pi4, sample_pi5, sample_pi5_after_libcamera };
  static const gchar *const expected[PI_N_CAMERAS] = {
    "video/x-bayer,format=rggb10p,width=2304,height=1296,framerate=30/1",
    "video/x-bayer,format=rggb12p,width=2028,height=1520,framerate=30/1",
    "video/x-bayer,width=1640,height=1232,framerate=30/1",
    "video/x-raw,width=1280,height=720,framerate=60/1"
  };

  boards[__i__ / PI_N_CAMERAS](__i__ % PI_N_CAMERAS);
  assert_streams (PATIENT, NULL, expected[__i__ % PI_N_CAMERAS]);
  ck_assert_int_eq (sim_counts ().refused_starts, 0);
}
GST_END_TEST

GST_START_TEST (unicam_has_its_metadata_node_closed)
{
  Sample pi = sample_pi4 (PI_IMX708);
  g_autoptr (Rig) rig = rig_new (PATIENT, BINNED);

  rig_set_state (rig, GST_STATE_READY);
  ck_assert (!sim_is_open (sim_find (pi.board, "unicam-embedded")) &&
      !sim_is_open (pi.node));
  rig_set_state (rig, GST_STATE_PLAYING);
  rig_skip (rig, 3);
}
GST_END_TEST

GST_START_TEST (unicam_captures_yuv_that_it_does_not_list)
{
  sample_pi4 (PI_TC358743);
  assert_streams (PATIENT, HDMI, NULL);
}
GST_END_TEST

GST_START_TEST (unicam_streams_hdmi_through_its_video_node)
{
  guint8 edid[128] = { 0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0, [127] = 6 };
  g_autofree gchar *path = NULL, *properties = NULL;

  sample_pi4_node_driven (PI_TC358743);
  g_close (g_file_open_tmp (NULL, &path, NULL), NULL);
  ck_assert (g_file_set_contents (path, (gchar *) edid, sizeof edid, NULL));
  properties = g_strdup_printf (PATIENT "camera=tc358743 edid-file=%s", path);
  assert_streams (properties, HDMI, NULL);
  assert_streams (
      PATIENT, "video/x-raw,format=RGB", "video/x-raw,width=1280,height=720");
  g_unlink (path);
}
GST_END_TEST

GST_START_TEST (cfe_has_the_links_of_idle_nodes_switched_off)
{
  sample_pi5_after_libcamera (PI_IMX219);
  assert_streams (PATIENT, "video/x-bayer,format=rggb10p", NULL);
}
GST_END_TEST

GST_START_TEST (cfe_has_its_data_pad_agree)
{
  Sample pi = sample_pi5 (PI_IMX708);

  assert_streams (PATIENT, BINNED, NULL);
  ck_assert_int_eq (sim_format (sim_find (pi.board, "csi2"), 1).width, 28800);
}
GST_END_TEST

GST_START_TEST (cfe_unpacks_to_a_code_that_it_does_not_list)
{
  g_autoptr (Rig) rig = NULL;

  sample_pi5 (PI_IMX219);
  rig = rig_play (PATIENT, "video/x-bayer,format=rggb16le");
  rig_skip (rig, 1);
  rig_expect_route (rig, "rp1-cfe-csi2_ch0");
}
GST_END_TEST

GST_START_TEST (cfe_has_no_route_to_another_channel)
{
  sample_pi5 (PI_IMX219);
  assert_fails (PATIENT "capture=rp1-cfe-csi2_ch2", NULL,
      GST_RESOURCE_ERROR_SETTINGS, "No route*fits the capture*");
}
GST_END_TEST

GST_START_TEST (cfe_says_why_its_front_end_is_no_route)
{
  sample_pi5 (PI_IMX219);
  assert_fails (PATIENT "via=pisp-fe", NULL, GST_RESOURCE_ERROR_SETTINGS,
      "\"pisp-fe\" starts only if*\"rp1-cfe-fe_config\"*");
  ck_assert_int_eq (sim_counts ().refused_starts, 0);
}
GST_END_TEST

GST_START_TEST (imx708_offers_each_modes_own_rates)
{
  Sample pi = sample_pi4 (PI_IMX708);
  g_autofree gchar *before = sim_describe (pi.board), *after = NULL;

  ck_assert (source_offers ("", "video/x-bayer,width=1536,framerate=120/1"));
  ck_assert (!source_offers ("", "video/x-bayer,width=1536,framerate=121/1"));
  ck_assert (source_offers ("", "video/x-bayer,width=4608,framerate=14/1"));
  ck_assert (!source_offers ("", "video/x-bayer,width=4608,framerate=15/1"));
  ck_assert_str_eq (after = sim_describe (pi.board), before);
}
GST_END_TEST

GST_START_TEST (imx708_runs_each_mode_at_its_own_rates)
{
  Sample pi = sample_pi5 (PI_IMX708);

  assert_streams (
      PATIENT, "video/x-bayer,framerate=120/1", "video/x-bayer,width=1536");
  ck_assert (ABS (sim_timed_rate (pi.camera) - 120) < 0.2);
  assert_streams (
      PATIENT, "video/x-bayer,width=4608", "video/x-bayer,framerate=14/1");
  assert_streams (
      PATIENT, "video/x-bayer,framerate=50/1", "video/x-bayer,width=2304");
  assert_fails (PATIENT, "video/x-bayer,width=4608,framerate=30/1",
      GST_RESOURCE_ERROR_SETTINGS, "*4608x2592 at 2-14 fps*");
}
GST_END_TEST

GST_START_TEST (rockchips_dphy_hides_no_mode)
{
  plug_rockchip ();
  ck_assert (source_offers ("", "video/x-bayer,width=3280") &&
      source_offers ("", "video/x-bayer,width=1920"));
  assert_streams ("", "video/x-bayer,width=3280", NULL);
  assert_streams ("", "video/x-bayer,width=1920", NULL);
}
GST_END_TEST

GST_START_TEST (rockchips_isp_streams_the_mode_of_the_other_media_device)
{
  Sample cif = plug_rockchip ();
  SimBoard *board = sim_board_new ("rkisp");
  SimEntity *isp = SIM_ADD (board, "isp", SIM_BLOCK,
      MEDIA_ENT_F_V4L2_SUBDEV_UNKNOWN, .codes = { BUS (SRGGB10_1X10) },
      .converts_to = { BUS (YUYV8_1X16) }, .n_sinks = 2, .n_sources = 2);
  SimEntity *parameters = SIM_ADD (board, "params", SIM_NODE, .n_sources = 1,
      .device_caps = V4L2_CAP_META_OUTPUT);

  sim_chain (SIM_ON,
      SIM_ADD (board, "rkcif-mipi-lvds", SIM_SENSOR,
          MEDIA_ENT_F_V4L2_SUBDEV_UNKNOWN, .codes = { BUS (SRGGB10_1X10) },
          .driver = &sim_relays_sensor),
      isp,
      SIM_ADD (board, "mainpath", SIM_NODE, .fourccs = { V4L2_PIX_FMT_NV12 }),
      NULL);
  sim_link (parameters, 0, isp, 1, SIM_ON);
  sim_link (isp, 3,
      SIM_ADD (
          board, "statistics", SIM_NODE, .device_caps = V4L2_CAP_META_CAPTURE),
      0, SIM_ON);
  sim_plug (board);

  assert_streams ("camera=sensor", "video/x-bayer,width=3280", NULL);
  assert_streams (
      "camera=rkcif-mipi-lvds", NULL, "video/x-raw,format=NV12,width=3280");
  ck_assert (!sim_is_open (parameters));
  ck_assert_int_eq (sim_format (cif.camera, 0).width, 3280);
}
GST_END_TEST

GST_START_TEST (jetsons_mode_is_put_back_after_a_try)
{
  Sample jetson = plug_jetson ((SimSpec){ .driver = &sim_try_writes_through });
  g_autofree gchar *before = NULL, *after = NULL;

  assert_streams ("",
      __i__ ? "video/x-bayer,width=3264" : "video/x-bayer,width=1280", NULL);
  before = sim_describe (jetson.board);
  ck_assert (source_offers ("", "video/x-bayer,width=3264") &&
      source_offers ("", "video/x-bayer,width=1280"));
  ck_assert_str_eq (after = sim_describe (jetson.board), before);
}
GST_END_TEST

GST_START_TEST (jetsons_sensor_is_not_probed_while_it_streams)
{
  g_autoptr (Rig) rig = NULL;

  plug_jetson ((SimSpec){ .driver = &sim_try_writes_through });
  rig_skip (rig = rig_play ("", "video/x-bayer,width=1280"), 1);
  ck_assert (source_offers ("", "video/x-bayer,width=3264"));
  ck_assert_int_eq (sim_counts ().mishaps, 0);
}
GST_END_TEST

GST_START_TEST (jetsons_listed_interval_is_its_rate)
{
  plug_jetson ((SimSpec){ .rate = SIM_RATE_ONLY_LISTED });
  assert_streams (
      "", "video/x-bayer,width=3264", "video/x-bayer,framerate=15/1");
}
GST_END_TEST

GST_START_TEST (imx708s_narrow_mode_is_found_out_by_its_active_crop)
{
  Sample pi = sample_pi4 (PI_IMX708);

  assert_streams (
      PATIENT, "video/x-raw,format=NV12,width=1280,height=720", NULL);
  ck_assert_int_eq (sim_format (pi.camera, 0).width, 2304);
  assert_streams (PATIENT,
      "video/x-raw,format=NV12,width=1280,height=720,framerate=100/1", NULL);
  ck_assert_int_eq (sim_format (pi.camera, 0).width, 1536);
}
GST_END_TEST

GST_START_TEST (a_video_node_sets_the_rate_by_its_sensors_blanking)
{
  Sample pi = sample_pi4_node_driven (PI_IMX708);

  assert_streams (PATIENT, "video/x-bayer,width=1536,height=864",
      "video/x-bayer,framerate=30/1");
  ck_assert (ABS (sim_timed_rate (pi.camera) - 30) < 0.1);
  assert_streams (
      PATIENT, "video/x-bayer,width=1536,height=864,framerate=50/1", NULL);
  ck_assert (ABS (sim_timed_rate (pi.camera) - 50) < 0.1);
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (
      tests, each_camera_streams_on_each_pi, 0, 3 * PI_N_CAMERAS);
  tcase_add_test (tests, unicam_has_its_metadata_node_closed);
  tcase_add_test (tests, unicam_captures_yuv_that_it_does_not_list);
  tcase_add_test (tests, unicam_streams_hdmi_through_its_video_node);
  tcase_add_test (tests, cfe_has_the_links_of_idle_nodes_switched_off);
  tcase_add_test (tests, cfe_has_its_data_pad_agree);
  tcase_add_test (tests, cfe_unpacks_to_a_code_that_it_does_not_list);
  tcase_add_test (tests, cfe_has_no_route_to_another_channel);
  tcase_add_test (tests, cfe_says_why_its_front_end_is_no_route);
  tcase_add_test (tests, imx708_offers_each_modes_own_rates);
  tcase_add_test (tests, imx708_runs_each_mode_at_its_own_rates);
  tcase_add_test (tests, rockchips_dphy_hides_no_mode);
  tcase_add_test (
      tests, rockchips_isp_streams_the_mode_of_the_other_media_device);
  tcase_add_loop_test (tests, jetsons_mode_is_put_back_after_a_try, 0, 2);
  tcase_add_test (tests, jetsons_sensor_is_not_probed_while_it_streams);
  tcase_add_test (tests, jetsons_listed_interval_is_its_rate);
  tcase_add_test (tests, imx708s_narrow_mode_is_found_out_by_its_active_crop);
  tcase_add_test (tests, a_video_node_sets_the_rate_by_its_sensors_blanking);
}
