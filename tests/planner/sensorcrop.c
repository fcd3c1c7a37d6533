/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sensors with a crop of their own, and sensors of several entities. */
#include "sim/quirks.h"
#include "suite.h"

#define CROPPING SENDS_UYVY, .sizes = { { 1456, 1088 } }, .crops = TRUE
#define MOVING \
  SENDS_UYVY, .sizes = { { 8, 8 }, { 2592, 1944 } }, .step = 8, \
              .driver = &sim_crop_follows_format

/* As ar0521, whose exposure does not fit a small mode. */
static gint
fail_after_the_format (
    const SimSpec *entity, gulong request, gpointer argument, gint result)
{
  const struct v4l2_subdev_format *call = argument;

  return request == VIDIOC_SUBDEV_S_FMT && entity->kind == SIM_SENSOR &&
          call->which == MC_ACTIVE && call->format.height < 800
      ? ERANGE
      : result;
}

GST_START_TEST (a_format_that_was_taken_despite_an_error_streams)
{
  sample_chain (SPEC (SENDS_UYVY, .sizes = { { 1600, 1200 }, { 640, 480 } }),
      PLAIN, PLAIN);
  assert_streams ("", "video/x-raw,width=1600", NULL);
  sim_set_lie (fail_after_the_format);
  assert_streams ("", VGA, NULL);
}
GST_END_TEST

/* As ccs's binner in Linux 6.12. */
static gint
forget_the_sink (
    const SimSpec *entity, gulong request, gpointer argument, gint result)
{
  struct v4l2_subdev_format *call = argument;

  if (request == VIDIOC_SUBDEV_G_FMT && entity->kind == SIM_BLOCK &&
      call->pad == 0) {
    call->format.width = 1600;
    call->format.height = 1200;
  }
  return result;
}

GST_START_TEST (a_binner_that_forgets_its_sink_format_still_bins)
{
  sample_chain (SPEC (SENDS_UYVY, .sizes = { { 1600, 1200 }, { 640, 360 } }),
      SPEC (.scaling = SIM_SCALES_BY_COMPOSE, .only_whole_ratios = TRUE),
      PLAIN);
  sim_set_lie (forget_the_sink);
  assert_streams ("", "video/x-raw,width=800,height=600", NULL);
  ck_assert (!source_offers ("", "video/x-raw,width=640,height=360"));
}
GST_END_TEST

GST_START_TEST (the_sensor_crops_where_nothing_else_can)
{
  Sample sample = sample_chain (SPEC (CROPPING), PLAIN, PLAIN);
  g_autoptr (Rig) rig = rig_play ("crop-left=200 crop-top=100", NULL);
  g_auto (GValue) bounds = G_VALUE_INIT;

  rig_expect_caps (rig, "video/x-raw,width=1256,height=988");
  ck_assert (sim_crop (sample.camera).left == 200 &&
      sim_crop (sample.camera).top == 100);
  ck_assert_int_eq (rig_count (rig, GST_MESSAGE_WARNING), 0);
  g_object_get_property (G_OBJECT (rig->src), "crop-bounds", &bounds);
  ck_assert_int_eq (
      g_value_get_int (gst_value_array_get_value (&bounds, 2)), 1456);
}
GST_END_TEST

GST_START_TEST (free_caps_open_the_sensors_crop_wide)
{
  sample_chain (__i__ ? SPEC (MOVING) : SPEC (CROPPING), PLAIN, PLAIN);
  assert_streams ("", VGA, NULL);
  assert_streams ("", NULL,
      __i__ ? "video/x-raw,width=2592,height=1944"
            : "video/x-raw,width=1456,height=1088");
}
GST_END_TEST

GST_START_TEST (a_crop_that_follows_the_format_is_centred)
{
  g_autoptr (Rig) rig = NULL;
  Sample sample = sample_chain (SPEC (MOVING), PLAIN, PLAIN);

  rig = rig_play ("", "video/x-raw,width=1280,height=720");
  rig_skip (rig, 1);
  ck_assert (sim_compose (sample.camera).left == 656 &&
      sim_compose (sample.camera).top == 612);
}
GST_END_TEST

GST_START_TEST (a_crop_that_only_reads_hides_no_mode_and_crops_nothing)
{
  g_autoptr (Rig) rig = NULL;

  sample_chain (SPEC (SENDS_UYVY, .sizes = { { 1312, 972 }, { 2592, 1944 } },
                    .driver = &sim_crop_only_reads),
      PLAIN, PLAIN);
  assert_streams ("", "video/x-raw,width=2592", NULL);
  assert_streams ("", "video/x-raw,width=1312", NULL);
  rig = rig_play ("crop-left=200", NULL);
  rig_expect_warning (rig, 1, "The crop is ignored*");
}
GST_END_TEST

GST_START_TEST (no_format_is_tried_on_an_empty_crop)
{
  sample_chain (SPEC (CROPPING, .driver = &sim_divides_by_crop), PLAIN, PLAIN);
  ck_assert (source_offers ("", VGA));
  ck_assert_int_eq (sim_counts ().mishaps, 0);
}
GST_END_TEST

GST_START_TEST (an_array_may_send_a_fixed_code_to_its_own_processor)
{
  sample_chain (
      SPEC (.codes = { MEDIA_BUS_FMT_FIXED }, .sizes = { { 1600, 1200 } }),
      SPEC (.function = MEDIA_ENT_F_V4L2_SUBDEV_UNKNOWN,
          .codes = { MEDIA_BUS_FMT_FIXED }, .claims = { BUS (UYVY8_1X16) }),
      PLAIN);
  assert_streams ("", NULL, "video/x-raw,format=UYVY,width=1600");
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, a_format_that_was_taken_despite_an_error_streams);
  tcase_add_test (tests, a_binner_that_forgets_its_sink_format_still_bins);
  tcase_add_test (tests, the_sensor_crops_where_nothing_else_can);
  tcase_add_loop_test (tests, free_caps_open_the_sensors_crop_wide, 0, 2);
  tcase_add_test (tests, a_crop_that_follows_the_format_is_centred);
  tcase_add_test (
      tests, a_crop_that_only_reads_hides_no_mode_and_crops_nothing);
  tcase_add_test (tests, no_format_is_tried_on_an_empty_crop);
  tcase_add_test (tests, an_array_may_send_a_fixed_code_to_its_own_processor);
}
