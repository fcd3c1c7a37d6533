/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a settings dialog needs, on raw sensors and on those with their own ISP.
 */
#include <gst/video/colorbalance.h>

#include "graph/lookup.h"
#include "sim/light.h"
#include "sim/private.h"
#include "suite.h"

static void
add_own_isp (SimEntity *sensor)
{
  sim_controls_add (sensor, V4L2_CID_EXPOSURE_AUTO, "Auto Exposure", 0, 1,
      V4L2_EXPOSURE_AUTO);
  sim_controls_add (
      sensor, V4L2_CID_AUTO_WHITE_BALANCE, "White Balance, Automatic", 0, 1, 1);
  sim_controls_add (sensor, V4L2_CID_RED_BALANCE, "Red Balance", 0, 4095, 1024);
  sim_controls_add (sensor, V4L2_CID_BLUE_BALANCE, "Blue Balance", 0, 4095, 0);
  sim_controls_add (
      sensor, V4L2_CID_POWER_LINE_FREQUENCY, "Power Line Frequency", 0, 3, 1);
  sim_controls_add (sensor, V4L2_CID_AUTOGAIN, "Gain, Automatic", 0, 1, 1);
  sim_controls_add (
      sensor, V4L2_CID_ANALOGUE_GAIN, "Analogue Gain", 16, 255, 16);
}

static SimEntity *
add_camera_with_isp (void)
{
  static const SimDriver driver = { .init = add_own_isp };

  return sample_chain (
      SPEC (SENDS_UYVY, .sizes = { { 640, 480 } }, .driver = &driver), PLAIN,
      PLAIN)
      .camera;
}

static const struct
{
  const gchar *property, *value, *usual;
  guint32 id;
  gint64 expected;
} passed[] = {
  { "anti-flicker", "60hz", "off", V4L2_CID_POWER_LINE_FREQUENCY, 2 },
  { "auto-white-balance", "off", "auto", V4L2_CID_AUTO_WHITE_BALANCE, 0 },
  { "red-gain", "1.5", "0", V4L2_CID_RED_BALANCE, 1536 },
  { "red-gain", "1.5", "0", V4L2_CID_AUTO_WHITE_BALANCE, 0 },
  { "gain", "3", "0", V4L2_CID_AUTOGAIN, 0 },
};

GST_START_TEST (a_property_sets_the_cameras_control_and_puts_it_back)
{
  SimEntity *camera = add_camera_with_isp ();
  gint64 found = sim_control (camera, passed[__i__].id);
  g_autoptr (Rig) rig = rig_play ("", VGA);

  rig_skip (rig, 2);
  rig_set (rig, passed[__i__].property, passed[__i__].value);
  rig_skip (rig, 20);
  ck_assert_int_eq (
      sim_control (camera, passed[__i__].id), passed[__i__].expected);
  ck_assert (passed[__i__].id != V4L2_CID_AUTOGAIN ||
      sim_control (camera, V4L2_CID_ANALOGUE_GAIN) == 48);
  rig_set (rig, passed[__i__].property, passed[__i__].usual);
  rig_skip (rig, 20);
  ck_assert_int_eq (sim_control (camera, passed[__i__].id), found);
  ck_assert_int_eq (rig_count (rig, GST_MESSAGE_WARNING), 0);
}
GST_END_TEST

static const struct
{
  const gchar *properties, *warning;
} ignored[] = {
  { "blue-gain=2", "blue-gain is ignored, since the driver does not tell*" },
  { "ev-compensation=1",
      "ev-compensation is ignored, since the camera makes its own picture*" },
  { "metering-region=0,0,0.5,0.5", "metering-region is ignored*" },
  { "saturation=5", "The camera has no control called saturation*" },
  { "sharpness=1", "sharpness is ignored*" },
};

GST_START_TEST (nothing_is_ignored_in_silence)
{
  SimEntity *camera = add_camera_with_isp ();
  g_autoptr (Rig) rig = rig_play (ignored[__i__].properties, VGA);

  rig_expect_warning (rig, 1, ignored[__i__].warning);
  rig_skip (rig, 10);
  ck_assert_int_eq (rig_count (rig, GST_MESSAGE_WARNING), 1);
  ck_assert_int_eq (sim_control (camera, V4L2_CID_AUTO_WHITE_BALANCE), 1);
}
GST_END_TEST

GST_START_TEST (the_isp_stands_in_for_the_colour_balance)
{
  g_autoptr (Rig) rig = NULL;
  g_autoptr (GstSample) sample = NULL;
  const GList *channels;
  guint8 luma = 0;

  sample_raw ();
  rig = rig_new ("", "video/x-raw,format=GRAY8");
  rig_set_state (rig, GST_STATE_READY);
  channels = gst_color_balance_list_channels (GST_COLOR_BALANCE (rig->src));
  ck_assert_int_eq (g_list_length ((GList *) channels), 4);
  gst_color_balance_set_value (
      GST_COLOR_BALANCE (rig->src), channels->data, 100);
  rig_set_state (rig, GST_STATE_PLAYING);
  sample = rig_pull (rig);
  gst_buffer_extract (gst_sample_get_buffer (sample), 100, &luma, 1);
  ck_assert_int_ge (luma, 190);
  ck_assert_int_eq (rig_count (rig, GST_MESSAGE_WARNING), 0);
  rig_set (rig, "brightness", "200");
  rig_expect_warning (rig, 1, "brightness is outside the range of the ISP*");
}
GST_END_TEST

static void
count_notification (gint *count)
{
  g_atomic_int_inc (count);
}

static gboolean
is_inactive (Rig *rig, const gchar *name)
{
  g_autoptr (GstStructure) all = NULL, one = NULL;
  gboolean inactive = FALSE;

  g_object_get (rig->src, "controls", &all, NULL);
  ck_assert (gst_structure_get (all, name, GST_TYPE_STRUCTURE, &one, NULL) &&
      gst_structure_get_boolean (one, "inactive", &inactive));
  ck_assert_str_eq (gst_structure_get_string (one, "label"), "Red Balance");
  return inactive;
}

GST_START_TEST (a_change_from_outside_is_notified)
{
  static gint count;
  SimEntity *camera = add_camera_with_isp ();
  g_autoptr (Rig) rig = rig_new ("", VGA);
  gint64 until_us = g_get_monotonic_time () + RIG_PATIENCE_US;

  rig_set_state (rig, GST_STATE_READY);
  g_signal_connect_swapped (
      rig->src, "notify::controls", G_CALLBACK (count_notification), &count);
  ck_assert (is_inactive (rig, "red_balance"));
  sim_write_control (camera, V4L2_CID_AUTO_WHITE_BALANCE, 0);
  while (!g_atomic_int_get (&count) && g_get_monotonic_time () < until_us)
    g_usleep (10000);
  ck_assert_int_eq (g_atomic_int_get (&count), 1);
  ck_assert (!is_inactive (rig, "red_balance"));
}
GST_END_TEST

static gint
bounds_width (Rig *rig)
{
  g_auto (GValue) bounds = G_VALUE_INIT;

  g_object_get_property (G_OBJECT (rig->src), "crop-bounds",
      g_value_init (&bounds, GST_TYPE_ARRAY));
  return gst_value_array_get_size (&bounds)
      ? g_value_get_int (gst_value_array_get_value (&bounds, 2))
      : 0;
}

GST_START_TEST (the_crops_bounds_are_known_in_ready)
{
  g_autoptr (Rig) rig = NULL;
  gint foretold;

  sample_raw ();
  rig = rig_new ("", __i__ ? "video/x-bayer,width=320" : VGA);
  ck_assert_int_eq (bounds_width (rig), 0);
  rig_set_state (rig, GST_STATE_READY);
  ck_assert_int_eq (foretold = bounds_width (rig), __i__ ? 320 : 640);
  rig_set_state (rig, GST_STATE_PLAYING);
  rig_skip (rig, 1);
  ck_assert_int_eq (bounds_width (rig), foretold);
}
GST_END_TEST

GST_START_TEST (a_camera_goes_by_its_index_too)
{
  g_autofree gchar *first = NULL, *second = NULL;
  g_autoptr (Rig) rig = NULL;

  sample_isp ();
  rig = rig_new ("camera=0", NULL);
  rig_set_state (rig, GST_STATE_READY);
  g_object_get (rig->src, "device-name", &first, NULL);
  rig_set_state (rig, GST_STATE_NULL);
  rig_set (rig, "camera", "1");
  rig_set_state (rig, GST_STATE_READY);
  g_object_get (rig->src, "device-name", &second, NULL);
  ck_assert (first && second && !g_str_equal (first, second));
  assert_fails ("camera=2", NULL, GST_RESOURCE_ERROR_NOT_FOUND,
      "No camera is called \"2\"*");
}
GST_END_TEST

GST_START_TEST (only_a_camera_behind_a_graph_raises_the_rank)
{
  ck_assert (!mc_cameras_need_graph ("/dev/video0"));
  sample_raw ();
  ck_assert (mc_cameras_need_graph ("/dev/video0"));
}
GST_END_TEST

GST_START_TEST (within_the_timeout_a_wait_is_no_fault)
{
  g_autoptr (Rig) rig = NULL;

  add_camera_with_isp ();
  sim_set_stalled (TRUE);
  rig = rig_play ("timeout=60000000000", VGA);
  g_usleep (2500000);
  sim_set_stalled (FALSE);
  rig_skip (rig, 3);
  ck_assert_int_eq (rig_count (rig, GST_MESSAGE_WARNING), 0);
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests,
      a_property_sets_the_cameras_control_and_puts_it_back, 0,
      G_N_ELEMENTS (passed));
  tcase_add_loop_test (
      tests, nothing_is_ignored_in_silence, 0, G_N_ELEMENTS (ignored));
  tcase_add_test (tests, the_isp_stands_in_for_the_colour_balance);
  tcase_add_test (tests, a_change_from_outside_is_notified);
  tcase_add_loop_test (tests, the_crops_bounds_are_known_in_ready, 0, 2);
  tcase_add_test (tests, a_camera_goes_by_its_index_too);
  tcase_add_test (tests, only_a_camera_behind_a_graph_raises_the_rank);
  tcase_add_test (tests, within_the_timeout_a_wait_is_no_fault);
}
