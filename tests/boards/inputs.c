/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* HDMI and analogue inputs. Their chips' registers say what signal they see. */
#include "board.h"

#define HDMI_STATUS(value) "i2ctransfer -f -y 0 w3@0x0f 0x85 0x20 " value
#define HDMI_WIDTH(low, high) \
  "i2ctransfer -f -y 0 w4@0x0f 0x85 0x82 " low " " high
#define ANALOGUE_STATUS(value) "i2ctransfer -f -y 0 w2@0x20 0x10 " value
#define FIELDS "video/x-raw(format:Interlaced),interlace-mode=alternate"
#define DECODER "camera=adv7180 "

GST_START_TEST (hdmi_locks_whatever_timings_arrive)
{
  board_run (HDMI_WIDTH ("0x00", "0x04"));
  assert_streams ("", NULL, "video/x-raw,width=1024,height=720");
  board_run (HDMI_WIDTH ("0x00", "0x05"));
  assert_streams ("", NULL, "video/x-raw,width=1280,height=720,framerate=60/1");
}
GST_END_TEST

GST_START_TEST (hdmi_without_a_signal_is_a_clear_error)
{
  board_run (HDMI_STATUS ("0x00"));
  assert_fails (
      "", NULL, GST_RESOURCE_ERROR_READ, "\"tc358743 0-000f\" has no signal*");
  board_run ("v4l2mc-inspect check --json | grep -q no-signal");
  board_run (HDMI_STATUS ("0x9f"));
}
GST_END_TEST

GST_START_TEST (hdmi_falls_back_from_a_format_that_needs_more_lanes)
{
  assert_fails ("", "video/x-raw,format=RGB", GST_RESOURCE_ERROR_SETTINGS,
      "*would not start, though its links agree*");
  assert_streams ("", "video/x-raw,format=RGB; video/x-raw,format=UYVY",
      "video/x-raw,format=UYVY");
}
GST_END_TEST

GST_START_TEST (an_edid_file_is_loaded_and_a_bad_one_refused)
{
  board_run ("v4l2-ctl -d $(media-ctl -e 'tc358743 0-000f') --clear-edid");
  assert_fails ("edid-file=/proc/version", NULL, GST_RESOURCE_ERROR_SETTINGS,
      "/proc/version is no EDID*");
  assert_streams ("edid-file=edid.txt", NULL, NULL);
  board_run ("v4l2-ctl -d $(media-ctl -e 'tc358743 0-000f') --get-edid | grep "
             "-qF \"$(head -n 1 edid.txt)\"");
}
GST_END_TEST

GST_START_TEST (the_standard_is_detected_unless_norm_names_it)
{
  assert_streams (DECODER, NULL,
      "video/x-raw,width=720,height=576,framerate=25/"
      "1,interlace-mode=interleaved,pixel-aspect-ratio=12/"
      "11,colorimetry=bt601");
  assert_streams (DECODER "norm=NTSC", NULL,
      "video/x-raw,width=720,height=480,framerate=30000/"
      "1001,pixel-aspect-ratio=10/11");
  board_run (ANALOGUE_STATUS ("0x00"));
  assert_fails (DECODER, NULL, GST_RESOURCE_ERROR_READ, "*has no signal*");
  board_run (ANALOGUE_STATUS ("0x41"));
  assert_streams (DECODER, NULL, "video/x-raw,height=576");
}
GST_END_TEST

GST_START_TEST (alternate_fields_are_flagged_and_half_as_high)
{
  g_autoptr (Rig) rig = rig_play (DECODER, FIELDS ",format=UYVY");
  guint tops = 0, bottoms = 0;

  for (guint i = 0; i < 30; i++) {
    g_autoptr (GstSample) sample = rig_pull (rig);
    GstBuffer *buffer = gst_sample_get_buffer (sample);

    ck_assert (gst_buffer_get_size (buffer) == 720 * 288 * 2 &&
        GST_BUFFER_DURATION (buffer) == GST_SECOND / 50);
    tops += GST_VIDEO_BUFFER_IS_TOP_FIELD (buffer);
    bottoms += GST_VIDEO_BUFFER_IS_BOTTOM_FIELD (buffer);
  }
  ck_assert (tops > 0 && bottoms > 0 && tops + bottoms == 30);
}
GST_END_TEST

GST_START_TEST (alternate_fields_make_only_even_heights)
{
  assert_streams (DECODER, FIELDS ",format=RGB15,width=174,height=408", NULL);
  assert_fails (DECODER, FIELDS ",format=RGB15,width=174,height=407",
      GST_RESOURCE_ERROR_SETTINGS, "*cannot make these caps*");
}
GST_END_TEST

/* The node takes NV12 of any size, and then starts only at multiples of 32. */
GST_START_TEST (a_format_that_only_streamon_refuses_gives_way_to_the_next)
{
  assert_streams (
      "camera=ov5640", NULL, "video/x-raw,format=YUY2,width=1920,height=1080");
  assert_streams ("camera=ov5640", VGA ",format=NV12", NULL);
  assert_fails ("camera=ov5640",
      "video/x-raw,format=NV12,width=1920,height=1080",
      GST_RESOURCE_ERROR_SETTINGS,
      "\"VIN4 output\"*would not start, though its links agree*");
}
GST_END_TEST

void
add_input_tests (TCase *tests, const gchar *board)
{
  if (g_str_equal (board, "unicam-tc358743")) {
    tcase_add_test (tests, hdmi_locks_whatever_timings_arrive);
    tcase_add_test (tests, hdmi_without_a_signal_is_a_clear_error);
    tcase_add_test (tests, hdmi_falls_back_from_a_format_that_needs_more_lanes);
    tcase_add_test (tests, an_edid_file_is_loaded_and_a_bad_one_refused);
  } else if (g_str_equal (board, "rcar-vin-adv7180")) {
    tcase_add_test (tests, the_standard_is_detected_unless_norm_names_it);
    tcase_add_test (tests, alternate_fields_are_flagged_and_half_as_high);
    tcase_add_test (tests, alternate_fields_make_only_even_heights);
    tcase_add_test (
        tests, a_format_that_only_streamon_refuses_gives_way_to_the_next);
  }
}
