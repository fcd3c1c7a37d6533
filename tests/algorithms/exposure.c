/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Who drives the sensor's exposure. These sensors see no light, so a loop that
 * runs asks for all the exposure. */
#include "suite.h"
#include "sim/private.h"

#define DEVELOPED "video/x-raw,width=160,height=120,framerate=30/1"
#define RAW "video/x-bayer,width=320,framerate=30/1"
#define FRAMES 60
/* The simulated sensor's exposure, in lines of 25 microseconds. */
#define USUAL 100
#define MOST 1000

static gint64
exposure_after_a_while (Rig *rig, Sample sample)
{
  rig_skip (rig, FRAMES);
  return sim_control (sample.camera, V4L2_CID_EXPOSURE);
}

static const struct
{
  const gchar *properties, *caps;
  gint64 exposure;
} starts[] = {
  { "", DEVELOPED, MOST },
  { "auto-exposure=off", DEVELOPED, USUAL },
  { "extra-controls=c,exposure=300", DEVELOPED, 300 },
  { "exposure-time=5000", DEVELOPED, 200 },
  { "", RAW, USUAL },
  { "auto-exposure=on", RAW, MOST },
  { "exposure-time=5000", RAW, 200 },
};

GST_START_TEST (the_loop_runs_only_where_it_is_wanted)
{
  Sample sample = sample_raw ();
  g_autoptr (Rig) rig = rig_play (starts[__i__].properties, starts[__i__].caps);

  ck_assert_int_eq (
      exposure_after_a_while (rig, sample), starts[__i__].exposure);
  ck_assert (ABS (sim_timed_rate (sample.camera) - 30) < 0.1);
  ck_assert_int_eq (rig_count (rig, GST_MESSAGE_WARNING), 0);
}
GST_END_TEST

GST_START_TEST (behind_a_hardware_isp_it_runs_unless_that_is_left_alone)
{
  static const gchar *const properties[] = { "isp=none", "",
    "isp=none auto-exposure=on" };
  Sample sample = sample_isp ();
  g_autoptr (Rig) rig =
      rig_play (properties[__i__], VGA ",format=NV12,framerate=30/1");

  ck_assert_int_eq (exposure_after_a_while (rig, sample), __i__ ? MOST : USUAL);
}
GST_END_TEST

GST_START_TEST (settings_apply_while_playing_and_are_published)
{
  Sample sample = sample_raw ();
  g_autoptr (Rig) rig = rig_play ("", DEVELOPED);
  g_autoptr (GstStructure) stats = NULL;
  guint time = 0;

  rig_skip (rig, 3);
  rig_set (rig, "exposure-time", "10000");
  ck_assert_int_eq (exposure_after_a_while (rig, sample), 400);
  g_object_get (rig->src, "isp-stats", &stats, NULL);
  ck_assert (
      gst_structure_get_uint (stats, "exposure-time", &time) && time == 10000);
  ck_assert (gst_structure_has_field (stats, "black-level") &&
      gst_structure_has_field (stats, "red-gain"));

  rig_set (rig, "exposure-time", "0");
  ck_assert_int_eq (exposure_after_a_while (rig, sample), MOST);
  rig_set (rig, "extra-controls", "c,exposure=50");
  ck_assert_int_eq (exposure_after_a_while (rig, sample), 50);
  ck_assert_int_eq (sim_counts ().starts, 1);
}
GST_END_TEST

GST_START_TEST (what_cannot_be_honoured_is_warned_of)
{
  g_autoptr (Rig) rig = NULL;

  if (__i__)
    sample_raw ();
  else
    sample_chain (
        SPEC (.codes = { BUS (SRGGB8_1X8) }, .sizes = { { 320, 240 } }), PLAIN,
        PLAIN);
  rig = rig_play ("exposure-time=900000", __i__ ? DEVELOPED : "video/x-raw");
  rig_expect_warning (rig, 1,
      __i__ ? "*takes 25 to 25000 microseconds*"
            : "*does not tell how long a line lasts*");
  rig_skip (rig, 3);
}
GST_END_TEST

static void
add_own_loop (SimEntity *entity)
{
  sim_controls_add (entity, V4L2_CID_EXPOSURE_AUTO, "Auto Exposure",
      V4L2_EXPOSURE_AUTO, V4L2_EXPOSURE_MANUAL, V4L2_EXPOSURE_AUTO);
}

static const SimDriver with_own_loop = { .init = add_own_loop };

GST_START_TEST (a_sensors_own_loop_is_left_as_it_is)
{
  Sample sample = sample_chain (
      SPEC (.codes = { BUS (SRGGB8_1X8) }, .sizes = { { 320, 240 } },
          .rate = SIM_RATE_BY_BLANKING, .driver = &with_own_loop),
      PLAIN, PLAIN);
  g_autoptr (Rig) rig = rig_play ("", DEVELOPED);

  ck_assert_int_eq (exposure_after_a_while (rig, sample), USUAL);
  ck_assert_int_eq (
      sim_control (sample.camera, V4L2_CID_EXPOSURE_AUTO), V4L2_EXPOSURE_AUTO);
}
GST_END_TEST

static gint
deactivate_exposure (
    const SimSpec *entity, gulong request, gpointer argument, gint result)
{
  struct v4l2_query_ext_ctrl *control = argument;

  if (request == VIDIOC_QUERY_EXT_CTRL && control->id == V4L2_CID_EXPOSURE)
    control->flags |= V4L2_CTRL_FLAG_INACTIVE;
  return result;
}

GST_START_TEST (an_exposure_that_is_not_applied_keeps_the_rate)
{
  sample_raw ();
  sim_set_lie (deactivate_exposure);
  assert_streams ("extra-controls=c,exposure=20000", "video/x-bayer",
      "video/x-bayer,framerate=30/1");
}
GST_END_TEST

static gint
hide_exposure (
    const SimSpec *entity, gulong request, gpointer argument, gint result)
{
  return request == VIDIOC_QUERY_EXT_CTRL &&
          *(guint32 *) argument == V4L2_CID_EXPOSURE
      ? EINVAL
      : result;
}

GST_START_TEST (what_keeps_the_loop_from_the_dark_is_warned_of)
{
  static const gchar *const cases[][2] = {
    { "", "*no standard exposure or gain control*" },
    { "min-framerate=5/1", "*has no blanking*" },
    { "min-framerate=5/1 auto-exposure=off", "*does not run*" }
  };
  g_autoptr (Rig) rig = NULL;

  sample_chain (SPEC (.codes = { BUS (SRGGB8_1X8) }, .sizes = { { 320, 240 } }),
      PLAIN, PLAIN);
  sim_set_lie (__i__ ? NULL : hide_exposure);
  rig = rig_play (cases[__i__][0], "video/x-raw");
  rig_expect_warning (rig, 1, cases[__i__][1]);
  rig_skip (rig, 10);
  ck_assert_int_eq (rig_count (rig, GST_MESSAGE_WARNING), 1);
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (
      tests, the_loop_runs_only_where_it_is_wanted, 0, G_N_ELEMENTS (starts));
  tcase_add_loop_test (
      tests, behind_a_hardware_isp_it_runs_unless_that_is_left_alone, 0, 3);
  tcase_add_test (tests, a_sensors_own_loop_is_left_as_it_is);
  tcase_add_test (tests, an_exposure_that_is_not_applied_keeps_the_rate);
  tcase_add_loop_test (
      tests, what_keeps_the_loop_from_the_dark_is_warned_of, 0, 3);
  tcase_add_test (tests, settings_apply_while_playing_and_are_published);
  tcase_add_loop_test (tests, what_cannot_be_honoured_is_warned_of, 0, 2);
}
