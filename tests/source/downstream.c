/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What peers ask for, and what they are told when it cannot be had. */
#include "suite.h"

#define NO_RATE SPEC (SENDS_UYVY, .sizes = { { 640, 480 } })

GST_START_TEST (any_features_are_met_with_plain_frames)
{
  sample_plain (PLAIN);
  assert_streams ("",
      __i__ ? "video/x-raw(ANY),format={RGB,UYVY},width=640"
            : "video/x-raw(ANY)",
      "video/x-raw,format=UYVY,interlace-mode=progressive");
}
GST_END_TEST

GST_START_TEST (a_filtered_query_is_a_subset_whichever_comes_first)
{
  static const gchar *const filters[] = { "image/jpeg",
    "video/x-raw,format=RGB", VGA, "video/x-raw(ANY)" };
  g_autoptr (Rig) rig = (sample_plain (PLAIN), rig_new ("", NULL));
  g_autoptr (GstCaps) filter = gst_caps_from_string (filters[__i__]),
                      some = NULL, all = NULL;

  rig_set_state (rig, GST_STATE_READY);
  some = gst_pad_query_caps (rig->src->srcpads->data, filter);
  all = gst_pad_query_caps (rig->src->srcpads->data, NULL);
  ck_assert (gst_caps_is_subset (some, all));
  ck_assert_int_eq (gst_caps_is_empty (some), __i__ < 2);
}
GST_END_TEST

GST_START_TEST (before_a_scaler_the_nearest_mode_is_taken)
{
  sample_chain (SPEC (SENDS_UYVY,
                    .sizes = { { 320, 180 }, { 640, 360 }, { 1920, 1080 },
                        { 2400, 1350 } }),
      PLAIN, PLAIN);
  assert_streams ("",
      "video/x-raw,format=BGR,width=224,height=224; video/x-raw",
      "video/x-raw,width=320");
  assert_streams (
      "", "video/x-raw,width=700; video/x-raw", "video/x-raw,width=640");
  assert_streams ("", "video/x-raw,width=3840,height=2160; video/x-raw",
      "video/x-raw,width=2400");
  assert_streams ("", "video/x-raw", "video/x-raw,width=1920");
}
GST_END_TEST

GST_START_TEST (before_a_rate_changer_the_nearest_rate_is_taken)
{
  sample_plain (PLAIN);
  assert_streams (
      "", VGA ",framerate=12/1; " VGA, "video/x-raw,framerate=15/1");
}
GST_END_TEST

GST_START_TEST (an_unknown_rate_is_nominal_only_for_a_peer_that_needs_one)
{
  g_autoptr (Rig) rig = NULL;

  sample_chain (NO_RATE, PLAIN, PLAIN);
  assert_streams ("", "video/x-raw,framerate=25/1; video/x-raw",
      "video/x-raw,framerate=0/1");
  assert_streams ("", "video/x-raw,framerate=[1/1,100/1]; image/jpeg",
      "video/x-raw,framerate=30/1");
  ck_assert (source_offers ("", "video/x-raw,framerate=25/1"));

  rig_expect_caps (rig = rig_play ("", "video/x-raw,framerate=25/1"),
      "video/x-raw,framerate=25/1");
  rig_expect_warning (rig, 1, "*framerate=25/1 in the caps is nominal*");
}
GST_END_TEST

static const gchar *const mismatches[][2] = {
  { VGA ",colorimetry=bt2020",
      "*The colorimetry does not fit: * has 2:4:7:1. * add videoconvert.*" },
  { VGA ",framerate=7/1",
      "*The framerate does not fit: * has *15/1*. * add videorate.*" },
  { "video/x-raw,width=800,height=600",
      "*The size does not fit: * has *640x480*. * add videoscale.*" },
  { VGA ",format=RGB",
      "*The format does not fit: * has UYVY. * add videoconvert.*" },
  { VGA ",pixel-aspect-ratio=2/1",
      "*The pixel-aspect-ratio does not fit: * has 1/1. *" },
  { VGA ",interlace-mode=interleaved",
      "*The interlace-mode does not fit: * has progressive. * add "
      "interlace.*" },
  { "image/jpeg",
      "*The media type does not fit: * has video/x-raw. * add jpegenc.*" },
  { "video/x-raw(memory:GLMemory)",
      "*The kind of memory does not fit: * add glupload.*" },
  { "video/x-raw,format=RGB,width=800", "*these caps: *800\nIt can make:*" },
};

GST_START_TEST (a_refusal_names_the_one_field_and_its_bridge)
{
  sample_plain (PLAIN);
  assert_fails ("", mismatches[__i__][0], GST_RESOURCE_ERROR_SETTINGS,
      mismatches[__i__][1]);
}
GST_END_TEST

static gint
call_all_limited (
    const SimSpec *entity, gulong request, gpointer argument, gint result)
{
  struct v4l2_subdev_format *call = argument;

  if (request == VIDIOC_SUBDEV_S_FMT || request == VIDIOC_SUBDEV_G_FMT) {
    call->format.colorspace = V4L2_COLORSPACE_SRGB;
    call->format.quantization = V4L2_QUANTIZATION_LIM_RANGE;
  }
  return result;
}

GST_START_TEST (counts_and_converted_rgb_are_full_range_whatever_a_pad_repeats)
{
  if (__i__)
    sample_chain (SPEC (.codes = { BUS (Y8_1X8) }, .sizes = { { 640, 480 } }),
        PLAIN, SPEC (.fourccs = { V4L2_PIX_FMT_GREY }));
  else
    sample_chain (
        SPEC (.codes = { BUS (SRGGB8_1X8) }, .sizes = { { 640, 480 } }),
        SPEC (.converts_to = { BUS (RGB888_1X24) }),
        SPEC (.fourccs = { V4L2_PIX_FMT_RGB24 }));
  sim_set_lie (call_all_limited);
  assert_streams ("isp=none", NULL,
      __i__ ? "video/x-raw,format=GRAY8,colorimetry=(string)1:0:7:1"
            : "video/x-raw,format=RGB,colorimetry=sRGB");
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests, any_features_are_met_with_plain_frames, 0, 2);
  tcase_add_loop_test (
      tests, a_filtered_query_is_a_subset_whichever_comes_first, 0, 4);
  tcase_add_test (tests, before_a_scaler_the_nearest_mode_is_taken);
  tcase_add_test (tests, before_a_rate_changer_the_nearest_rate_is_taken);
  tcase_add_test (
      tests, an_unknown_rate_is_nominal_only_for_a_peer_that_needs_one);
  tcase_add_loop_test (tests, a_refusal_names_the_one_field_and_its_bridge, 0,
      G_N_ELEMENTS (mismatches));
  tcase_add_loop_test (tests,
      counts_and_converted_rgb_are_full_range_whatever_a_pad_repeats, 0, 2);
}
