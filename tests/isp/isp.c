/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* v4l2mcisp as an element. tests/isp has its arithmetic. */
#include <gst/check/gstharness.h>

#include "suite.h"

#define RAW "video/x-bayer,format=rggb,width=64,height=48,framerate=30/1"
#define RAW_BYTES (64 * 48)
#define RGB "video/x-raw,format=RGB"
#define MANUAL \
  "v4l2mcisp black-level=4096 red-gain=2 blue-gain=1.5 " \
  "color-matrix=\"<1.0,0.0,0.0,0.0,1.0,0.0,0.0,0.0,1.0>\""

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstHarness, gst_harness_teardown)

static GstHarness *
harness_new (const gchar *line, const gchar *in, const gchar *out)
{
  GstHarness *harness = gst_harness_new_parse (line);

  gst_harness_set_caps_str (harness, in, out);
  return harness;
}

/* A quarter of the range over black, once MANUAL has balanced it. */
static GstBuffer *
grey_new (gsize stride)
{
  static const guint8 levels[] = { 16 + 30, 16 + 60, 16 + 40 };
  guint8 *bytes = g_malloc (stride * 48);

  for (gsize i = 0; i < stride * 48; i++)
    bytes[i] = i % stride < 64 ? levels[i % 2 + i / stride % 2] : 255;
  return gst_buffer_new_wrapped (bytes, stride * 48);
}

static void
expect_color (
    GstHarness *harness, GstBuffer *raw, gint red, gint green, gint blue)
{
  g_autoptr (GstBuffer) out = gst_harness_push_and_pull (harness, raw);
  const gint expected[] = { red, green, blue };
  guint8 bytes[3 * RAW_BYTES];

  ck_assert_int_eq (
      gst_buffer_extract (out, 0, bytes, sizeof bytes), sizeof bytes);
  for (gsize i = 0; i < sizeof bytes; i++) {
    if (ABS (bytes[i] - expected[i % 3]) > 2)
      ck_abort_msg ("Byte %zu is %u, not %d", i, bytes[i], expected[i % 3]);
  }
}

/* sRGB codes a quarter as 137, and a half as 188. */
GST_START_TEST (the_numbers_apply_at_once_and_are_published)
{
  g_autoptr (GstHarness) harness = harness_new (MANUAL, RAW, RGB);
  g_autoptr (GstStructure) stats = NULL;
  gdouble gain = 0;
  gint black = 0;

  expect_color (harness, grey_new (64), 137, 137, 137);
  gst_harness_set (harness, "v4l2mcisp", "red-gain", 4.0, "n-threads", 3, NULL);
  expect_color (harness, grey_new (64), 188, 137, 137);
  gst_harness_get (harness, "v4l2mcisp", "isp-stats", &stats, NULL);
  ck_assert (gst_structure_get (stats, "red-gain", G_TYPE_DOUBLE, &gain,
      "black-level", G_TYPE_INT, &black, NULL));
  ck_assert (gain == 4 && black == 4096);
}
GST_END_TEST

GST_START_TEST (the_first_frame_is_balanced_by_itself)
{
  g_autoptr (GstHarness) harness =
      harness_new ("v4l2mcisp black-level=4096", RAW, RGB);

  expect_color (harness, grey_new (64), 137, 137, 137);
}
GST_END_TEST

GST_START_TEST (padding_is_skipped)
{
  g_autoptr (GstHarness) harness = harness_new (MANUAL, RAW, RGB);
  GstBuffer *raw = grey_new (80);

  gst_buffer_add_video_meta_full (raw, 0, GST_VIDEO_FORMAT_ENCODED, 64, 48, 1,
      (gsize[4]){ 0 }, (gint[4]){ 80 });
  expect_color (harness, raw, 137, 137, 137);
}
GST_END_TEST

GST_START_TEST (a_corrupt_frame_is_dropped_and_a_short_one_is_an_error)
{
  g_autoptr (GstHarness) harness = harness_new (MANUAL, RAW, RGB);
  GstBuffer *corrupt = grey_new (64), *cut = grey_new (64);

  GST_BUFFER_FLAG_SET (corrupt, GST_BUFFER_FLAG_CORRUPTED);
  gst_buffer_set_size (cut, RAW_BYTES - 1);
  ck_assert_int_eq (gst_harness_push (harness, corrupt), GST_FLOW_OK);
  ck_assert_int_eq (gst_harness_push (harness, cut), GST_FLOW_ERROR);
  ck_assert_int_eq (gst_harness_buffers_received (harness), 0);
}
GST_END_TEST

static const struct
{
  const gchar *asked, *given;
} negotiations[] = {
  { "video/x-raw",
      "video/x-raw,format=NV12,width=64,height=48,framerate=30/"
      "1,colorimetry=2:4:7:1" },
  { "video/x-raw,width=32", "video/x-raw,width=32,height=24" },
  { "video/x-raw,height=[2,12]", "video/x-raw,width=16,height=12" },
  { "video/x-raw,format=I420,colorimetry=bt709",
      "video/x-raw,colorimetry=bt709" },
  { "video/x-raw,format=BGRx", "video/x-raw,colorimetry=sRGB" },
  { "video/x-raw,format=GRAY8,width=16,height=16", "video/x-raw,format=GRAY8" },
  { "video/x-raw,width=128", NULL },
  { "video/x-raw,format=NV12,colorimetry=bt2020", NULL },
};

GST_START_TEST (caps_keep_the_shape_and_tell_the_colorimetry)
{
  g_autoptr (GstHarness) harness =
      harness_new ("v4l2mcisp", RAW, negotiations[__i__].asked);
  GstFlowReturn flow = gst_harness_push (harness, grey_new (64));
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (harness->sinkpad),
                      expected = NULL;

  ck_assert_int_eq (
      flow, negotiations[__i__].given ? GST_FLOW_OK : GST_FLOW_NOT_NEGOTIATED);
  if (flow == GST_FLOW_OK) {
    expected = gst_caps_from_string (negotiations[__i__].given);
    ck_assert_msg (
        gst_caps_is_subset (caps, expected), "%s", gst_caps_to_string (caps));
  }
}
GST_END_TEST

/* As pngenc does behind a capsfilter. */
static gboolean
answer_with_own_format (GstPad *pad, GstObject *parent, GstQuery *query)
{
  g_autoptr (GstCaps) answer = NULL;
  GstCaps *filter = NULL;

  if (GST_QUERY_TYPE (query) != GST_QUERY_CAPS)
    return gst_pad_query_default (pad, parent, query);

  gst_query_parse_caps (query, &filter);
  answer = filter ? gst_caps_copy (filter) : gst_caps_from_string (RGB);
  gst_caps_set_simple (answer, "format", G_TYPE_STRING, "RGB", NULL);
  gst_query_set_caps_result (query, answer);
  return TRUE;
}

GST_START_TEST (rgb_never_gets_the_colorimetry_of_yuv)
{
  g_autoptr (GstHarness) harness = gst_harness_new_parse (MANUAL);

  gst_pad_set_query_function (harness->sinkpad, answer_with_own_format);
  gst_harness_set_src_caps_str (harness, RAW);
  expect_color (harness, grey_new (64), 137, 137, 137);
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, the_numbers_apply_at_once_and_are_published);
  tcase_add_test (tests, the_first_frame_is_balanced_by_itself);
  tcase_add_test (tests, padding_is_skipped);
  tcase_add_test (
      tests, a_corrupt_frame_is_dropped_and_a_short_one_is_an_error);
  tcase_add_loop_test (tests, caps_keep_the_shape_and_tell_the_colorimetry, 0,
      G_N_ELEMENTS (negotiations));
  tcase_add_test (tests, rgb_never_gets_the_colorimetry_of_yuv);
}
