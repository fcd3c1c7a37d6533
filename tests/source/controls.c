/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Controls, and the interfaces built on them. */
#include "suite.h"

GST_START_TEST (controls_reach_their_owners_and_outlast_the_mode)
{
  Sample sample = sample_isp ();
  g_autoptr (Rig) rig =
      rig_play ("extra-controls=\"c,EXPOSURE=500,Focus_Absolute=300,brightness="
                "-5,test_pattern=color-bars,trigger_delay=(gint64)5000000000\"",
          VGA);

  rig_skip (rig, 1);
  rig_set_caps (rig, "video/x-raw,width=1600,height=1200");
  gst_sample_unref (rig_pull_until (rig, "video/x-raw,width=1600"));
  ck_assert_int_eq (sim_control (sample.camera, V4L2_CID_EXPOSURE), 500);
  ck_assert_int_eq (sim_control (sample.camera, V4L2_CID_TEST_PATTERN), 1);
  ck_assert_int_eq (sim_control (sample.lens, V4L2_CID_FOCUS_ABSOLUTE), 300);
  ck_assert_int_eq (sim_control (sample.isp, V4L2_CID_BRIGHTNESS), -5);
  ck_assert (rig_control (rig, "trigger_delay", "value") == 5000000000);
  ck_assert_int_eq (rig_count (rig, GST_MESSAGE_WARNING), 0);
}
GST_END_TEST

GST_START_TEST (controls_change_while_playing_without_a_restart)
{
  Sample sample = sample_isp ();
  g_autoptr (Rig) rig = rig_play ("", VGA);

  rig_skip (rig, 1);
  rig_set (rig, "extra-controls", "c,exposure=77,test_pattern=2");
  rig_skip (rig, 5);
  ck_assert_int_eq (sim_control (sample.camera, V4L2_CID_TEST_PATTERN), 2);
  ck_assert (rig_control (rig, "exposure", "value") == 77 &&
      rig_control (rig, "exposure", "max") == 1000);
  ck_assert_int_eq (sim_counts ().starts, 1);
}
GST_END_TEST

GST_START_TEST (bad_controls_warn_with_the_names_or_the_range)
{
  Sample sample = sample_isp ();
  g_autoptr (Rig) rig =
      rig_play ("auto-exposure=off extra-controls=c,exposre=5", VGA);

  rig_expect_warning (
      rig, 1, "*no control called exposre*exposure*focus_absolute*");
  rig_skip (rig, 1);
  rig_set (rig, "extra-controls",
      "c,exposure=99999,test_pattern=stripes,pixel_rate=1");
  rig_expect_warning (rig, 2, "test_pattern=stripes*1 (Color Bars)*");
  rig_expect_warning (rig, 3, "exposure=99999*1 to 1000*framerate*");
  rig_expect_warning (rig, 4, "pixel_rate*read-only");
  ck_assert_int_eq (sim_control (sample.camera, V4L2_CID_EXPOSURE), 100);
}
GST_END_TEST

GST_START_TEST (color_balance_reaches_the_isp)
{
  Sample sample = sample_isp ();
  g_autoptr (Rig) rig = rig_play ("brightness=3", VGA);
  GstColorBalance *balance = GST_COLOR_BALANCE (rig->src);
  GstColorBalanceChannel *channel;

  rig_skip (rig, 1);
  ck_assert_int_eq (
      g_list_length ((GList *) gst_color_balance_list_channels (balance)), 1);
  channel = gst_color_balance_list_channels (balance)->data;
  ck_assert (channel->min_value == -128 &&
      gst_color_balance_get_value (balance, channel) == 3);
  gst_color_balance_set_value (balance, channel, 42);
  ck_assert_int_eq (sim_control (sample.isp, V4L2_CID_BRIGHTNESS), 42);
}
GST_END_TEST

GST_START_TEST (a_flip_while_playing_changes_the_bayer_order)
{
  SimBoard *board = sim_board_new ("raw");
  g_autoptr (Rig) rig = NULL;
  gboolean is_flipped;

  sim_chain (SIM_FIXED,
      SIM_ADD (board, "sensor", SIM_SENSOR, .codes = { BUS (SRGGB8_1X8) },
          .sizes = { { 640, 480 } }),
      SIM_ADD (board, "node", SIM_NODE,
          .fourccs = { V4L2_PIX_FMT_SRGGB8, V4L2_PIX_FMT_SGRBG8 }),
      NULL);
  sim_plug (board);
  rig_expect_caps (rig = rig_play ("", NULL), "video/x-bayer,format=rggb");
  ck_assert (
      gst_video_orientation_set_hflip (GST_VIDEO_ORIENTATION (rig->src), TRUE));
  gst_sample_unref (rig_pull_until (rig, "video/x-bayer,format=grbg"));
  ck_assert (gst_video_orientation_get_hflip (
                 GST_VIDEO_ORIENTATION (rig->src), &is_flipped) &&
      is_flipped);
  ck_assert (!gst_video_orientation_set_vflip (
      GST_VIDEO_ORIENTATION (rig->src), TRUE));
}
GST_END_TEST

GST_START_TEST (what_another_program_has_set_survives_a_new_mode)
{
  Sample sample = sample_raw ();

  assert_streams (
      "extra-controls=c,exposure=300", "video/x-bayer,width=320", NULL);
  assert_streams ("", "video/x-bayer,width=640", NULL);
  ck_assert_int_eq (sim_control (sample.camera, V4L2_CID_EXPOSURE), 300);
}
GST_END_TEST

static gint
flag_exposure_inactive (
    const SimSpec *entity, gulong request, gpointer argument, gint result)
{
  struct v4l2_query_ext_ctrl *call = argument;

  if (request == VIDIOC_QUERY_EXT_CTRL && call->id == V4L2_CID_EXPOSURE)
    call->flags |= V4L2_CTRL_FLAG_INACTIVE;
  return result;
}

GST_START_TEST (an_inactive_control_is_warned_of)
{
  g_autoptr (Rig) rig = NULL;

  sample_plain (PLAIN);
  sim_set_lie (flag_exposure_inactive);
  rig_expect_warning (rig = rig_play ("extra-controls=c,exposure=5", VGA), 1,
      "exposure of \"yuv\" is inactive*");
}
GST_END_TEST

GST_START_TEST (a_frame_is_not_lengthened_for_an_exposure_that_cannot_follow)
{
  g_autoptr (Rig) rig = (sample_raw (),
      rig_play ("extra-controls=c,exposure=5000", "video/x-bayer"));

  rig_expect_warning (rig, 1, "exposure=5000 is outside the range*");
  rig_expect_caps (rig, "video/x-bayer,framerate=30/1");
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, controls_reach_their_owners_and_outlast_the_mode);
  tcase_add_test (tests, controls_change_while_playing_without_a_restart);
  tcase_add_test (tests, bad_controls_warn_with_the_names_or_the_range);
  tcase_add_test (tests, color_balance_reaches_the_isp);
  tcase_add_test (tests, a_flip_while_playing_changes_the_bayer_order);
  tcase_add_test (tests, what_another_program_has_set_survives_a_new_mode);
  tcase_add_test (tests, an_inactive_control_is_warned_of);
  tcase_add_test (
      tests, a_frame_is_not_lengthened_for_an_exposure_that_cannot_follow);
}
