/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Whose memory raw and developed frames are in, and how importers find them
 * laid out. */
#include <gst/allocators/allocators.h>

#include "suite.h"

#define NV12 "video/x-raw,format=NV12,width=300,height=202"
#define NV12_BYTES (300 * 202 * 3 / 2)

static guint32 raw_memory, n_raw;

static gint
watch_raw_queue (
    const SimSpec *entity, gulong request, gpointer argument, gint result)
{
  const struct v4l2_buffer *call = argument;

  if (request == VIDIOC_QBUF && !result) {
    g_atomic_int_set (&raw_memory, call->memory);
    g_atomic_int_set (
        &n_raw, MAX (g_atomic_int_get (&n_raw), (gint) call->index + 1));
  }
  return result;
}

static void
add_camera (SimSpec node)
{
  sample_chain (SPEC (.codes = { BUS (SRGGB8_1X8) }, .sizes = { { 640, 480 } },
                    .rate = SIM_RATE_BY_BLANKING),
      PLAIN, node);
  sim_set_lie (watch_raw_queue);
}

GST_START_TEST (raw_frames_go_into_a_heap_if_they_can)
{
  static const struct
  {
    guint n_buffers;
    gboolean cannot_import;
    guint32 memory;
  } cases[] = { { 100, FALSE, V4L2_MEMORY_DMABUF },
    { 100, TRUE, V4L2_MEMORY_MMAP }, { 2, FALSE, V4L2_MEMORY_MMAP } };

  add_camera (SPEC (.cannot_import = cases[__i__].cannot_import));
  sim_add_heap ("linux,cma", cases[__i__].n_buffers);
  assert_streams ("", NV12, NULL);
  ck_assert_uint_eq (raw_memory, cases[__i__].memory);
  assert_streams ("", "video/x-bayer", NULL);
  ck_assert_uint_eq (raw_memory, V4L2_MEMORY_MMAP);
}
GST_END_TEST

GST_START_TEST (latency_downstream_adds_no_raw_buffers)
{
  g_autoptr (Rig) rig = (add_camera (PLAIN), rig_play ("", NV12));

  rig_skip (rig, 1);
  gst_element_send_event (rig->src, gst_event_new_latency (GST_SECOND));
  rig_skip (rig, 20);
  ck_assert_uint_eq (g_atomic_int_get (&n_raw), 4);
}
GST_END_TEST

static gboolean
is_from (GstSample *sample, const gchar *heap)
{
  GstMemory *memory =
      gst_buffer_peek_memory (gst_sample_get_buffer (sample), 0);
  g_autofree gchar *path = gst_is_dmabuf_memory (memory)
      ? g_strdup_printf ("/proc/self/fd/%d", gst_dmabuf_memory_get_fd (memory))
      : NULL,
                   *name = path ? g_file_read_link (path, NULL) : NULL;

  return name ? heap && strstr (name, heap) : !heap;
}

GST_START_TEST (contiguous_memory_is_for_importers_and_never_mixed)
{
  static const struct
  {
    const gchar *properties;
    guint size, least;
    gboolean has_system_heap;
    const gchar *heap;
  } cases[] = { { "", 0, 0, TRUE, "system" }, { "", 0, 0, FALSE, NULL },
    { "", NV12_BYTES, 2, TRUE, "reserved" },
    { "", NV12_BYTES, 60, TRUE, "system" },
    { "io-mode=dmabuf", 0, 0, TRUE, "reserved" },
    { "io-mode=mmap", NV12_BYTES, 2, TRUE, NULL } };
  g_autoptr (Rig) rig = rig_new (cases[__i__].properties, NV12);
  g_autoptr (GPtrArray) held =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_mini_object_unref);

  add_camera (PLAIN);
  sim_add_heap ("reserved", 100);
  if (cases[__i__].has_system_heap)
    sim_add_heap ("system", 100);
  rig->size = cases[__i__].size;
  rig->least = cases[__i__].least;
  rig_set_state (rig, GST_STATE_PLAYING);
  for (guint i = 0; i < 40; i++) {
    g_ptr_array_add (held, rig_pull (rig));
    ck_assert (is_from (held->pdata[i], cases[__i__].heap));
  }
}
GST_END_TEST

GST_START_TEST (who_keeps_all_the_contiguous_frames_is_told)
{
  g_autoptr (Rig) rig = rig_new (__i__ ? "io-mode=dmabuf" : "", NV12);
  g_autoptr (GPtrArray) held =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_mini_object_unref);
  GstSample *sample;

  add_camera (PLAIN);
  sim_add_heap ("reserved", 10);
  sim_add_heap ("system", 100);
  rig->size = NV12_BYTES;
  rig_set_state (rig, GST_STATE_PLAYING);
  while (held->len < 20 && (sample = rig_try_pull (rig)))
    g_ptr_array_add (held, sample);
  if (__i__) {
    rig_expect_error (rig, GST_RESOURCE_ERROR_NO_SPACE_LEFT, "*CMA*");
    return;
  }
  rig_expect_warning (rig, 1, "*not in contiguous memory*");
  ck_assert (is_from (held->pdata[0], "reserved") &&
      is_from (held->pdata[19], "system"));
}
GST_END_TEST

static void
expect_layout (Rig *rig, gint stride, gsize rows, gsize size)
{
  g_autoptr (GstSample) sample = rig_pull (rig);
  GstBuffer *buffer = gst_sample_get_buffer (sample);
  const GstVideoMeta *meta = gst_buffer_get_video_meta (buffer);
  guint8 chroma = 0;

  ck_assert_int_eq (meta->stride[0], stride);
  ck_assert_uint_eq (meta->offset[1], rows * stride);
  ck_assert_uint_ge (gst_buffer_get_size (buffer), size);
  /* The last of the picture, which is black. */
  gst_buffer_extract (buffer,
      meta->offset[1] + (gsize) 100 * meta->stride[1] + 299, &chroma, 1);
  ck_assert_int_eq (chroma, 128);
}

GST_START_TEST (any_stated_alignment_is_kept_also_a_later_one)
{
  g_autoptr (Rig) rig = (add_camera (PLAIN), rig_play ("", NV12));

  expect_layout (rig, 300, 202, NV12_BYTES);
  for (guint align = 4; align <= 512; align *= 2) {
    g_autoptr (GRand) dice = g_rand_new_with_seed (align);
    gint stride;

    rig->stride_align = align;
    rig->padding_right = 2 * g_rand_int_range (dice, 0, 20);
    rig->padding_bottom = 2 * g_rand_int_range (dice, 0, 20);
    stride = (gint) GST_ROUND_UP_N (300 + rig->padding_right, align);
    rig->size = stride * (202 + rig->padding_bottom) * 3 / 2 + 4096;
    gst_pad_push_event (
        rig->sink->sinkpads->data, gst_event_new_reconfigure ());
    rig_skip (rig, 4);
    expect_layout (rig, stride, 202 + rig->padding_bottom, rig->size);
  }
}
GST_END_TEST

GST_START_TEST (a_size_alone_tells_an_encoders_padding)
{
  static const guint layouts[][2] = { { 320, 202 }, { 304, 208 }, { 320, 208 },
    { 512, 224 }, { 300, 208 } };
  g_autoptr (Rig) rig = (add_camera (PLAIN), rig_new ("", NV12));

  rig->size = layouts[__i__][0] * layouts[__i__][1] * 3 / 2;
  rig_set_state (rig, GST_STATE_PLAYING);
  expect_layout (rig, (gint) layouts[__i__][0], layouts[__i__][1], rig->size);
}
GST_END_TEST

GST_START_TEST (a_later_alignment_reaches_the_driver_too)
{
  g_autoptr (Rig) rig =
      (sample_plain (SPEC (.takes_stride = TRUE)), rig_play ("", VGA));
  g_autoptr (GstSample) sample = NULL;

  rig_skip (rig, 1);
  rig->stride_align = 512;
  gst_pad_push_event (rig->sink->sinkpads->data, gst_event_new_reconfigure ());
  rig_skip (rig, 5);
  sample = rig_pull (rig);
  ck_assert_int_eq (
      gst_buffer_get_video_meta (gst_sample_get_buffer (sample))->stride[0],
      1536);
  ck_assert_int_eq (sim_counts ().starts, 2);
}
GST_END_TEST

GST_START_TEST (the_caps_state_the_chroma_siting)
{
  add_camera (PLAIN);
  assert_streams ("", NV12, NV12 ",chroma-site=jpeg");
  assert_streams (
      "", NV12 ",chroma-site={mpeg2,jpeg}", NV12 ",chroma-site=jpeg");
  assert_streams ("", NV12 ",chroma-site=mpeg2", NULL);
}
GST_END_TEST

GST_START_TEST (tight_rows_are_developed_and_not_passed_on_as_words)
{
  sample_chain (
      SPEC (.codes = { BUS (SRGGB10_1X10) }, .sizes = { { 640, 480 } }), PLAIN,
      SPEC (.fourccs = { V4L2_PIX_FMT_SRGGB10 }, .packs_tightly = TRUE,
          .stride_align = 256));
  assert_streams ("", NV12, NULL);
  assert_fails ("", "video/x-bayer", GST_RESOURCE_ERROR_FAILED,
      "*packs 10-bit samples tightly*");
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests, raw_frames_go_into_a_heap_if_they_can, 0, 3);
  tcase_add_test (tests, latency_downstream_adds_no_raw_buffers);
  tcase_add_loop_test (
      tests, contiguous_memory_is_for_importers_and_never_mixed, 0, 6);
  tcase_add_loop_test (
      tests, who_keeps_all_the_contiguous_frames_is_told, 0, 2);
  tcase_add_test (tests, any_stated_alignment_is_kept_also_a_later_one);
  tcase_add_loop_test (tests, a_size_alone_tells_an_encoders_padding, 0, 5);
  tcase_add_test (tests, a_later_alignment_reaches_the_driver_too);
  tcase_add_test (tests, the_caps_state_the_chroma_siting);
  tcase_add_test (tests, tight_rows_are_developed_and_not_passed_on_as_words);
}
