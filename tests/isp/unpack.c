/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* v4l2mcunpack as an element. Its kernels have a test of their own. */
#include <gst/check/gstharness.h>

#include "suite.h"

#define RAW(format) \
  "video/x-bayer,format=" format ",width=4,height=2,framerate=30/1"
#define GREY(format) \
  "video/x-raw,format=" format ",width=4,height=2,framerate=30/1"

/* Two rows of 0x3ff, 0x001, 0x202, 0x000, with three bytes of padding. */
static const guint8 PACKED[] = { 0xff, 0x00, 0x80, 0x00, 0x27, 9, 9, 9, 0xff,
  0x00, 0x80, 0x00, 0x27 };

static GstBuffer *
padded_buffer (gsize size)
{
  GstBuffer *buffer = gst_buffer_new_memdup (PACKED, size);

  gst_buffer_add_video_meta_full (buffer, 0, GST_VIDEO_FORMAT_ENCODED, 4, 2, 1,
      (gsize[4]){ 0 }, (gint[4]){ 8 });
  return buffer;
}

static GstHarness *
harness_new (const gchar *in, const gchar *out)
{
  GstHarness *harness = gst_harness_new ("v4l2mcunpack");

  gst_harness_set_sink_caps_str (harness, out);
  gst_harness_set_src_caps_str (harness, in);
  return harness;
}

GST_START_TEST (padded_packed_rows_become_words_or_bytes)
{
  static const struct
  {
    const gchar *in, *out;
    gsize row_bytes;
    guint8 row[8];
  } cases[] = {
    { RAW ("gbrg10p"), "video/x-bayer", 8, { 0xff, 3, 1, 0, 2, 2, 0, 0 } },
    { RAW ("gbrg10p"), "video/x-bayer,format={bggr,gbrg}", 4,
        { 0xff, 0, 0x80, 0 } },
    { RAW ("gray10p"), GREY ("GRAY8"), 4, { 0xff, 0, 0x80, 0 } },
    { RAW ("gray10p"), GREY ("GRAY16_LE"), 8,
        { 0xc0, 0xff, 0x40, 0, 0x80, 0x80, 0, 0 } },
    { RAW ("rggb"), "video/x-bayer", 4, { 0xff, 0, 0x80, 0 } },
  };
  GstHarness *harness = harness_new (cases[__i__].in, cases[__i__].out);
  g_autoptr (GstBuffer) out =
      gst_harness_push_and_pull (harness, padded_buffer (sizeof PACKED));
  gsize row_bytes = cases[__i__].row_bytes;

  ck_assert_int_eq (gst_buffer_get_size (out), 2 * row_bytes);
  ck_assert (gst_buffer_memcmp (out, 0, cases[__i__].row, row_bytes) == 0 &&
      gst_buffer_memcmp (out, row_bytes, cases[__i__].row, row_bytes) == 0);
  ck_assert (!gst_buffer_get_video_meta (out));
  gst_harness_teardown (harness);
}
GST_END_TEST

GST_START_TEST (rows_are_rounded_up_as_bayer2rgb_expects)
{
  static const guint8 in[] = { 0x12, 0x34, 0x65, 0xab, 0xcd, 0xfe },
                      expected[] = { 0x12, 0x34, 0, 0, 0xab, 0xcd, 0, 0 };
  GstHarness *harness =
      harness_new ("video/x-bayer,format=rggb12p,width=2,height=2",
          "video/x-bayer,format=rggb");
  g_autoptr (GstBuffer) out = gst_harness_push_and_pull (
      harness, gst_buffer_new_memdup (in, sizeof in));

  gst_check_buffer_data (out, expected, sizeof expected);
  gst_harness_teardown (harness);
}
GST_END_TEST

/* The units are written out from the kernel's tables of these formats. */
GST_START_TEST (ipu3_and_cru_units_become_words)
{
  static const struct
  {
    const gchar *caps;
    guint8 in[64];
    gsize in_bytes;
    guint16 out[26];
    guint width;
  } cases[] = {
    { "video/x-bayer,format=grbg10ipu3,width=26,height=1",
        { 0xff, 0x07, 0x20, 0x20, 0x80, [30] = 0x55, 0xfd, 0x01, 0x02 }, 64,
        { 0x3ff, 0x001, 0x202, 0x200, [24] = 0x155, 0x201 }, 26 },
    { "video/x-bayer,format=rggb10cru,width=8,height=1",
        { 0xff, 0x07, 0x20, 0x20, 0x80, 0, 0xfc, 0xff, 0x01, 0x0e }, 16,
        { 0x3ff, 0x001, 0x202, 0x200, 0, 0x3ff, 0x201, 0x003 }, 8 },
    { "video/x-bayer,format=bggr12cru,width=6,height=1",
        { 0x23, 0x61, 0x45, 0x89, 0xc7, 0xab, 0xef, 0xfd, 0x01, 0x08 }, 16,
        { 0x123, 0x456, 0x789, 0xabc, 0xdef, 0x801 }, 6 },
    { "video/x-bayer,format=gbrg14cru,width=6,height=1",
        { 0xff, 0x7f, 0, 0, 0, 0x04, 0x80, 0xff, 0x02, 0xe0 }, 16,
        { 0x3fff, 0x0001, 0, 0x2001, 0x2002, 0x0003 }, 6 },
  };
  GstHarness *harness = harness_new (cases[__i__].caps, "video/x-bayer");
  g_autoptr (GstBuffer) out = gst_harness_push_and_pull (
      harness, gst_buffer_new_memdup (cases[__i__].in, cases[__i__].in_bytes));

  for (guint x = 0; x < cases[__i__].width; x++) {
    guint16 word = 0;

    gst_buffer_extract (out, 2 * x, &word, sizeof word);
    ck_assert_int_eq (GUINT16_FROM_LE (word), cases[__i__].out[x]);
  }
  gst_harness_teardown (harness);
}
GST_END_TEST

GST_START_TEST (frames_that_need_nothing_pass_through)
{
  static const gchar *const caps[] = { RAW ("rggb"), RAW ("rggb10le"),
    GREY ("UYVY") };
  GstHarness *harness = harness_new (caps[__i__], caps[__i__]);
  g_autoptr (GstBuffer) in = gst_buffer_new_allocate (NULL, 16, NULL),
                        out = gst_harness_push_and_pull (
                            harness, gst_buffer_ref (in));

  ck_assert (in == out);
  gst_harness_teardown (harness);
}
GST_END_TEST

GST_START_TEST (a_short_buffer_is_an_error)
{
  GstHarness *harness = harness_new (RAW ("rggb10p"), "video/x-bayer");

  ck_assert_int_eq (
      gst_harness_push (harness, padded_buffer (sizeof PACKED - 1)),
      GST_FLOW_ERROR);
  ck_assert_int_eq (gst_harness_buffers_received (harness), 0);
  gst_harness_teardown (harness);
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests, padded_packed_rows_become_words_or_bytes, 0, 5);
  tcase_add_test (tests, rows_are_rounded_up_as_bayer2rgb_expects);
  tcase_add_loop_test (tests, frames_that_need_nothing_pass_through, 0, 3);
  tcase_add_loop_test (tests, ipu3_and_cru_units_become_words, 0, 4);
  tcase_add_test (tests, a_short_buffer_is_an_error);
}
