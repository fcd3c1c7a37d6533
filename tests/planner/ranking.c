/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which plan wins: the one that asks least of the entities in between, in a
 * mode that a person would want. */
#include "sim/quirks.h"
#include "suite.h"

#define TWO_SIZES SENDS_UYVY, .sizes = { { 640, 480 }, { 1600, 1200 } }
#define SCALER SPEC (.crops = TRUE, .scaling = SIM_SCALES_BY_FORMAT)
#define REORDERER \
  SPEC (.function = MEDIA_ENT_F_PROC_VIDEO_PIXEL_FORMATTER, \
      .claims = { BUS (UYVY8_1X16), BUS (YUYV8_1X16) })

GST_START_TEST (a_pad_that_takes_any_size_is_no_scaler)
{
  static const guint32 functions[] = { MEDIA_ENT_F_PROC_VIDEO_PIXEL_FORMATTER,
    MEDIA_ENT_F_V4L2_SUBDEV_UNKNOWN, MEDIA_ENT_F_VID_IF_BRIDGE };

  sample_chain (SPEC (TWO_SIZES),
      SPEC (.function = functions[__i__], .driver = &sim_takes_any_size),
      PLAIN);
  ck_assert (!source_offers ("", "video/x-raw,width=800,height=600"));
  assert_fails ("", "video/x-raw,width=800,height=600",
      GST_RESOURCE_ERROR_SETTINGS, "*cannot make these caps*");
  ck_assert_int_eq (sim_counts ().mishaps, 0);
}
GST_END_TEST

GST_START_TEST (the_sensors_own_size_beats_a_scaler)
{
  Sample sample = sample_chain (SPEC (TWO_SIZES), SCALER, PLAIN);

  assert_streams ("", VGA, NULL);
  ck_assert_int_eq (sim_format (sample.camera, 0).width, 640);
}
GST_END_TEST

GST_START_TEST (the_sensors_own_order_beats_a_claim)
{
  Sample sample =
      sample_chain (SPEC (.codes = { BUS (UYVY8_1X16), BUS (YUYV8_1X16) },
                        .sizes = { { 640, 480 } }),
          REORDERER, PLAIN);
  g_autoptr (Rig) rig = rig_play ("", "video/x-raw,format=YUY2");

  rig_skip (rig, 1);
  ck_assert_int_eq (sim_format (sample.camera, 0).code, BUS (YUYV8_1X16));
  ck_assert_int_eq (rig_count (rig, GST_MESSAGE_WARNING), 0);
}
GST_END_TEST

GST_START_TEST (a_claimed_order_is_warned_of_and_never_chosen_freely)
{
  g_autoptr (Rig) rig = NULL;

  sample_chain (SPEC (TWO_SIZES), REORDERER, PLAIN);
  assert_streams ("", NULL, "video/x-raw,format=UYVY");
  rig = rig_play ("", "video/x-raw,format=YUY2");
  rig_expect_warning (rig, 1, "*\"block\" may only claim to change it*");
}
GST_END_TEST

GST_START_TEST (free_caps_crop_nothing)
{
  sample_chain (SPEC (SENDS_UYVY, .sizes = { { 4056, 3040 } }),
      SPEC (.crops = TRUE), PLAIN);
  assert_streams ("", NULL, "video/x-raw,width=4056,height=3040");
}
GST_END_TEST

GST_START_TEST (free_caps_scale_a_large_frame_whole)
{
  sample_chain (SPEC (SENDS_UYVY, .sizes = { { 4000, 3000 } }), SCALER, PLAIN);
  assert_streams ("", NULL, "video/x-raw,width=1440,height=1080");
}
GST_END_TEST

GST_START_TEST (free_caps_take_no_thumbnail_for_its_rate)
{
  sample_chain (SPEC (SENDS_UYVY, .sizes = { { 176, 144 }, { 1600, 1200 } },
                    .rate = SIM_RATE_BY_INTERVAL),
      PLAIN, PLAIN);
  assert_streams ("", NULL, "video/x-raw,width=1600,framerate=15/1");
}
GST_END_TEST

GST_START_TEST (free_caps_take_a_fluid_rate_before_a_size)
{
  sample_chain (SPEC (SENDS_UYVY, .sizes = { { 1280, 960 }, { 1600, 1200 } },
                    .rate = SIM_RATE_BY_INTERVAL),
      PLAIN, PLAIN);
  assert_streams ("", NULL, "video/x-raw,width=1280,framerate=30/1");
}
GST_END_TEST

GST_START_TEST (scaling_up_is_warned_of)
{
  g_autoptr (Rig) rig = NULL;

  sample_chain (SPEC (TWO_SIZES),
      SPEC (.function = MEDIA_ENT_F_PROC_VIDEO_SCALER,
          .driver = &sim_takes_any_size),
      PLAIN);
  rig = rig_play ("", "video/x-raw,width=2000,height=1500");
  rig_expect_warning (
      rig, 1, "The picture is scaled up from 1600x1200 to 2000x1500*");
  rig_skip (rig, 1);
}
GST_END_TEST

GST_START_TEST (a_refused_start_tries_another_geometry)
{
  sample_chain (SPEC (TWO_SIZES), SCALER, SPEC (.driver = &sim_refuses_crops));
  assert_streams ("", "video/x-raw,width=640,height=360",
      "video/x-raw,pixel-aspect-ratio=3/4");
  ck_assert_int_gt (sim_counts ().refused_starts, 0);
}
GST_END_TEST

GST_START_TEST (a_crop_that_never_starts_is_ignored_with_a_warning)
{
  g_autoptr (Rig) rig = NULL;

  sample_chain (SPEC (TWO_SIZES), SCALER, SPEC (.driver = &sim_refuses_crops));
  rig = rig_play ("crop-left=100", NULL);
  rig_skip (rig, 1);
  rig_expect_warning (rig, 1, "The crop is ignored*");
}
GST_END_TEST

GST_START_TEST (the_packings_of_ipu3_and_cru_have_names)
{
  sample_chain (
      SPEC (.codes = { BUS (SRGGB10_1X10) }, .sizes = { { 640, 480 } }), PLAIN,
      SPEC (.fourccs = {
                __i__ ? V4L2_PIX_FMT_RAW_CRU10 : V4L2_PIX_FMT_IPU3_SRGGB10 }));
  assert_streams ("", NULL,
      __i__ ? "video/x-bayer,format=rggb10cru"
            : "video/x-bayer,format=rggb10ipu3");
}
GST_END_TEST

GST_START_TEST (what_streams_is_in_the_caps_however_odd)
{
  static const gchar *const caps[] = { "video/x-raw,width=642,height=362",
    "video/x-raw,width=100,height=1000", "video/x-raw,format=YUY2" };

  sample_chain (SPEC (TWO_SIZES), __i__ < 2 ? SCALER : REORDERER, PLAIN);
  assert_streams ("", caps[__i__], NULL);
  ck_assert (source_offers ("", caps[__i__]));
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests, a_pad_that_takes_any_size_is_no_scaler, 0, 3);
  tcase_add_test (tests, the_sensors_own_size_beats_a_scaler);
  tcase_add_test (tests, the_sensors_own_order_beats_a_claim);
  tcase_add_test (tests, a_claimed_order_is_warned_of_and_never_chosen_freely);
  tcase_add_test (tests, free_caps_crop_nothing);
  tcase_add_loop_test (tests, what_streams_is_in_the_caps_however_odd, 0, 3);
  tcase_add_test (tests, free_caps_scale_a_large_frame_whole);
  tcase_add_test (tests, free_caps_take_no_thumbnail_for_its_rate);
  tcase_add_test (tests, free_caps_take_a_fluid_rate_before_a_size);
  tcase_add_test (tests, scaling_up_is_warned_of);
  tcase_add_test (tests, a_refused_start_tries_another_geometry);
  tcase_add_test (tests, a_crop_that_never_starts_is_ignored_with_a_warning);
  tcase_add_loop_test (tests, the_packings_of_ipu3_and_cru_have_names, 0, 2);
}
