/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The colour balance and the held white of v4l2mcisp, and the filters' metas.
 */
#include <gst/check/gstharness.h>
#include <gst/video/colorbalance.h>

#include "suite.h"

#define WIDTH 64U
#define HEIGHT 48U
#define RAW "video/x-bayer,format=rggb,width=64,height=48,framerate=30/1"
#define PLAIN_ISP \
  "v4l2mcisp black-level=0 red-gain=1 blue-gain=1 " \
  "color-matrix=\"<1.0,0.0,0.0,0.0,1.0,0.0,0.0,0.0,1.0>\" "
#define TO_RGB " ! video/x-raw,format=RGBx ! identity"

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstHarness, gst_harness_teardown)

typedef struct
{
  guint8 red, green, blue;
} Color;

static GstHarness *
harness_new (const gchar *line)
{
  GstHarness *harness = gst_harness_new_parse (line);

  gst_harness_set_src_caps_str (harness, RAW);
  return harness;
}

static GstBuffer *
frame_new (Color color)
{
  guint8 *bytes = g_malloc ((gsize) WIDTH * HEIGHT),
         levels[] = { color.red, color.green, color.blue };

  for (guint i = 0; i < WIDTH * HEIGHT; i++)
    bytes[i] = levels[i % 2 + i / WIDTH % 2];
  return gst_buffer_new_wrapped (bytes, (gsize) WIDTH * HEIGHT);
}

static Color
film (GstHarness *harness, Color color, guint n_frames)
{
  Color seen = { 0 };

  while (n_frames--) {
    g_autoptr (GstBuffer) out =
        gst_harness_push_and_pull (harness, frame_new (color));

    gst_buffer_extract (
        out, (gsize) 4 * (WIDTH * HEIGHT / 2 + WIDTH / 2), &seen, sizeof seen);
  }
  return seen;
}

/* Untouched, this colour comes out as 188, 137, 99. */
static const struct
{
  const gchar *property;
  gint value;
  Color expected;
} balances[] = {
  { "brightness", 0, { 188, 137, 99 } },
  { "brightness", 100, { 238, 226, 216 } },
  { "brightness", -100, { 47, 34, 25 } },
  { "contrast", 100, { 237, 151, 62 } },
  { "contrast", -100, { 143, 130, 120 } },
  { "saturation", -100, { 148, 148, 148 } },
  { "saturation", 50, { 204, 131, 56 } },
  { "hue", 100, { 84, 158, 182 } },
};

GST_START_TEST (each_channel_changes_the_picture_while_playing)
{
  g_autoptr (GstHarness) harness = harness_new (PLAIN_ISP TO_RGB);
  g_autoptr (GstElement) isp = gst_harness_find_element (harness, "v4l2mcisp");
  const Color color = { 128, 64, 32 }, expected = balances[__i__].expected;
  Color seen;
  gint value = 1;

  film (harness, color, 1);
  for (const GList *item =
           gst_color_balance_list_channels (GST_COLOR_BALANCE (isp));
       item; item = item->next) {
    GstColorBalanceChannel *channel = item->data;

    if (!g_ascii_strcasecmp (channel->label, balances[__i__].property))
      gst_color_balance_set_value (
          GST_COLOR_BALANCE (isp), channel, balances[__i__].value);
  }
  g_object_get (isp, balances[__i__].property, &value, NULL);
  ck_assert_int_eq (value, balances[__i__].value);
  seen = film (harness, color, 1);
  ck_assert_msg (ABS (seen.red - expected.red) <= 3 &&
          ABS (seen.green - expected.green) <= 3 &&
          ABS (seen.blue - expected.blue) <= 3,
      "it is %u, %u, %u", seen.red, seen.green, seen.blue);
}
GST_END_TEST

GST_START_TEST (the_white_is_held_until_it_is_let_go)
{
  g_autoptr (GstHarness) harness =
      harness_new ("v4l2mcisp black-level=0 auto-white-balance=off" TO_RGB);
  g_autoptr (GstElement) isp = gst_harness_find_element (harness, "v4l2mcisp");
  const Color day = { 44, 80, 50 }, lamp = { 64, 80, 34 };
  Color seen = film (harness, day, 1);

  ck_assert_int_lt (ABS (seen.red - seen.blue), 6);
  seen = film (harness, lamp, 100);
  ck_assert_int_gt (seen.red - seen.blue, 40);
  gst_util_set_object_arg (G_OBJECT (isp), "auto-white-balance", "on");
  seen = film (harness, lamp, 100);
  ck_assert_int_lt (ABS (seen.red - seen.blue), 6);
}
GST_END_TEST

static const struct
{
  const gchar *line;
  guint x, y, width, height;
} regions[] = {
  { "v4l2mcisp" TO_RGB, 4, 8, 16, 8 },
  { "v4l2mcisp ! video/x-raw,width=32,height=24 ! identity", 2, 4, 8, 4 },
  /* It shows the middle 48 columns. */
  { "v4l2mcisp ! video/x-raw,width=24,height=24 ! identity", 0, 4, 6, 4 },
};

GST_START_TEST (a_region_of_interest_stays_on_its_subject)
{
  g_autoptr (GstHarness) harness = harness_new (regions[__i__].line);
  GstBuffer *frame = frame_new ((Color){ 50, 50, 50 });
  g_autoptr (GstBuffer) out = NULL;
  const GstVideoRegionOfInterestMeta *region;

  gst_buffer_add_video_region_of_interest_meta (frame, "face", 4, 8, 16, 8)
      ->id = 7;
  out = gst_harness_push_and_pull (harness, frame);
  ck_assert (
      (region = gst_buffer_get_video_region_of_interest_meta_id (out, 7)));
  ck_assert_msg (region->x == regions[__i__].x &&
          region->y == regions[__i__].y && region->w == regions[__i__].width &&
          region->h == regions[__i__].height,
      "it is %ux%u at %u,%u", region->w, region->h, region->x, region->y);
}
GST_END_TEST

GST_START_TEST (the_unpacker_passes_a_region_on)
{
  g_autoptr (GstHarness) harness = gst_harness_new ("v4l2mcunpack");
  GstBuffer *frame = frame_new ((Color){ 50, 50, 50 });
  g_autoptr (GstBuffer) out = NULL;

  gst_harness_set_caps_str (harness,
      "video/x-bayer,format=rggb10p,width=32,height=48",
      "video/x-bayer,format=rggb");
  gst_buffer_add_video_region_of_interest_meta (frame, "face", 4, 8, 16, 8)
      ->id = 7;
  out = gst_harness_push_and_pull (harness, frame);
  ck_assert_int_eq (
      gst_buffer_get_video_region_of_interest_meta_id (out, 7)->w, 16);
}
GST_END_TEST

GST_START_TEST (a_frame_past_the_limit_is_an_error_that_names_it)
{
  g_autoptr (GstHarness) harness =
      gst_harness_new (__i__ ? "v4l2mcisp" : "v4l2mcunpack");
  g_autoptr (GstBus) bus = gst_bus_new ();
  g_autoptr (GstMessage) message = NULL;
  g_autoptr (GError) error = NULL;

  gst_element_set_bus (harness->element, bus);
  gst_harness_set_src_caps_str (harness,
      "video/x-bayer,format=rggb10p,width=32768,height=32768,framerate=1/1");
  ck_assert ((message = gst_bus_pop_filtered (bus, GST_MESSAGE_ERROR)));
  gst_message_parse_error (message, &error, NULL);
  assert_matches (
      error->message, "Frames of 32768x32768 are past the limit of *");
  gst_bus_set_flushing (bus, TRUE);
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests, each_channel_changes_the_picture_while_playing, 0,
      G_N_ELEMENTS (balances));
  tcase_add_test (tests, the_white_is_held_until_it_is_let_go);
  tcase_add_loop_test (tests, a_region_of_interest_stays_on_its_subject, 0,
      G_N_ELEMENTS (regions));
  tcase_add_test (tests, the_unpacker_passes_a_region_on);
  tcase_add_loop_test (
      tests, a_frame_past_the_limit_is_an_error_that_names_it, 0, 2);
}
