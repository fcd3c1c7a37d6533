/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Memory, layouts and timing. */
#include <gst/allocators/allocators.h>
#include <sys/mman.h>
#include <unistd.h>

#include "rig/pool.h"
#include "suite.h"

#define ROW_BYTES 1280

static GstMemory *
memory_of (GstSample *sample)
{
  return gst_buffer_peek_memory (gst_sample_get_buffer (sample), 0);
}

static void
assert_rows (GstSample *sample, gint stride)
{
  GstVideoFrame frame;
  GstVideoInfo info;

  ck_assert (gst_video_info_from_caps (&info, gst_sample_get_caps (sample)));
  ck_assert (gst_video_frame_map (
      &frame, &info, gst_sample_get_buffer (sample), GST_MAP_READ));
  ck_assert_int_eq (GST_VIDEO_FRAME_PLANE_STRIDE (&frame, 0), stride);
  for (gsize row = 0; row < 4; row++)
    ck_assert_int_eq (
        ((guint8 *) frame.data[0])[row * stride], SIM_ROW_MARK (row));
  gst_video_frame_unmap (&frame);
}

GST_START_TEST (frames_are_dmabufs_in_the_drivers_layout)
{
  g_autoptr (Rig) rig = NULL;
  g_autoptr (GstSample) sample = NULL;

  sample_plain ((SimSpec){ .stride_align = 512,
      .device_caps = V4L2_CAP_IO_MC |
          (__i__ ? V4L2_CAP_VIDEO_CAPTURE_MPLANE : V4L2_CAP_VIDEO_CAPTURE) });
  rig_skip (rig = rig_play ("", VGA), 20);
  ck_assert_int_eq (process_count_mappings ("memfd:frame"), 0);
  sample = rig_pull (rig);
  ck_assert (gst_is_dmabuf_memory (memory_of (sample)));
  assert_rows (sample, 1536);
  ck_assert_int_eq (rig_stat (rig, "copies"), 0);
}
GST_END_TEST

GST_START_TEST (a_sink_without_video_meta_gets_copies_only_of_padded_frames)
{
  g_autoptr (Rig) rig = rig_new ("", VGA);
  g_autoptr (GstSample) sample = NULL;

  sample_plain ((SimSpec){ .stride_align = __i__ ? 512 : 256 });
  rig->ignores_meta = TRUE;
  rig_set_state (rig, GST_STATE_PLAYING);
  assert_rows (sample = rig_pull (rig), ROW_BYTES);
  ck_assert_int_eq (gst_is_dmabuf_memory (memory_of (sample)), !__i__);
  ck_assert_int_eq (rig_stat (rig, "copies") > 0, __i__);
}
GST_END_TEST

GST_START_TEST (frames_are_mapped_on_request_or_if_they_cannot_be_exported)
{
  g_autoptr (Rig) rig = NULL;
  g_autoptr (GstSample) sample = NULL;

  sample_plain ((SimSpec){ .cannot_export = __i__ });
  if (__i__)
    assert_fails ("io-mode=dmabuf", VGA, GST_RESOURCE_ERROR_SETTINGS,
        "Cannot set up buffer 0*");
  sample = rig_pull (rig = rig_play (__i__ ? "" : "io-mode=mmap", VGA));
  ck_assert (!gst_is_dmabuf_memory (memory_of (sample)));
  assert_rows (sample, ROW_BYTES);
}
GST_END_TEST

GST_START_TEST (downstreams_stride_alignment_is_honoured)
{
  g_autoptr (Rig) rig = rig_new ("", VGA);
  g_autoptr (GstSample) sample = NULL;

  sample_plain ((SimSpec){ .takes_stride = TRUE });
  rig->stride_align = 1024;
  rig_set_state (rig, GST_STATE_PLAYING);
  assert_rows (sample = rig_pull (rig), 2048);
}
GST_END_TEST

static gint
allocate_memfd (gsize size)
{
  gint fd = memfd_create ("downstream", MFD_CLOEXEC);

  g_assert_no_errno (ftruncate (fd, (off_t) size));
  return fd;
}

static Rig *
play_importing (gboolean takes_stride)
{
  Rig *rig = rig_new ("io-mode=dmabuf-import", VGA);

  sample_plain ((SimSpec){ .takes_stride = takes_stride });
  rig->pool = rig_pool_new (allocate_memfd, 64);
  rig_set_state (rig, GST_STATE_PLAYING);
  return rig;
}

GST_START_TEST (import_captures_into_downstreams_buffers)
{
  g_autoptr (Rig) rig = play_importing (TRUE);
  g_autoptr (GstSample) sample = NULL;

  rig_skip (rig, 50);
  sample = rig_pull (rig);
  ck_assert (gst_sample_get_buffer (sample)->pool == rig->pool);
  assert_rows (sample, ROW_BYTES + 128);
  ck_assert_int_eq (rig_stat (rig, "copies"), 0);
}
GST_END_TEST

GST_START_TEST (import_refuses_a_layout_that_the_driver_cannot_write)
{
  g_autoptr (Rig) rig = play_importing (FALSE);

  rig_expect_error (
      rig, GST_RESOURCE_ERROR_SETTINGS, "*stride 1408*stride 1280*");
  assert_fails ("io-mode=dmabuf-import", VGA, GST_RESOURCE_ERROR_SETTINGS,
      "*needs a buffer pool*");
}
GST_END_TEST

GST_START_TEST (held_frames_neither_starve_the_driver_nor_die_with_the_element)
{
  g_autoptr (GPtrArray) held =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_mini_object_unref);
  Rig *rig;

  sample_plain ((SimSpec){ .cannot_grow = __i__ == 1 });
  rig = rig_play (__i__ == 2 ? "io-mode=mmap" : "", VGA);
  while (held->len < 12)
    g_ptr_array_add (held, rig_pull (rig));
  ck_assert_int_eq (rig_stat (rig, "copies") > 0, __i__ == 1);
  while (held->len < 60)
    g_ptr_array_add (held, rig_pull (rig));

  rig_free (rig);
  assert_streams ("", "video/x-raw,width=1920", NULL);
  MC_FOREACH (GstSample, sample, held)
    assert_rows (sample, ROW_BYTES);
}
GST_END_TEST

GST_START_TEST (frames_carry_times_offsets_and_a_latency)
{
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  GstClockTime previous = 0, least, most;
  g_autoptr (Rig) rig = NULL;
  gboolean is_live;

  sample_plain ((SimSpec){ 0 });
  rig = rig_play ("", VGA ",framerate=15/1");
  for (guint64 i = 0; i < 10; i++) {
    g_autoptr (GstSample) sample = rig_pull (rig);
    GstBuffer *buffer = gst_sample_get_buffer (sample);

    ck_assert (GST_BUFFER_PTS (buffer) >= previous &&
        GST_BUFFER_PTS (buffer) <=
            gst_element_get_current_running_time (rig->src));
    ck_assert (GST_BUFFER_DURATION (buffer) == GST_SECOND / 15 &&
        GST_BUFFER_OFFSET (buffer) == i &&
        GST_BUFFER_OFFSET_END (buffer) == i + 1);
    ck_assert_int_eq (GST_BUFFER_IS_DISCONT (buffer), i == 0);
    previous = GST_BUFFER_PTS (buffer) + 1;
  }
  ck_assert (gst_element_query (rig->src, query));
  gst_query_parse_latency (query, &is_live, &least, &most);
  ck_assert (is_live && least == GST_SECOND / 15 && most >= 4 * least);
}
GST_END_TEST

static gint
lose_three_frames (
    const SimSpec *entity, gulong request, gpointer argument, gint result)
{
  struct v4l2_buffer *buffer = argument;

  if (request == VIDIOC_DQBUF && buffer->sequence >= 2)
    buffer->sequence += 3;
  return result;
}

GST_START_TEST (lost_frames_give_discont_and_qos)
{
  g_autoptr (Rig) rig = NULL;
  g_autoptr (GstSample) sample = NULL;
  guint64 dropped;

  sample_plain ((SimSpec){ 0 });
  sim_set_lie (lose_three_frames);
  rig_skip (rig = rig_play ("", VGA), 2);
  sample = rig_pull (rig);
  ck_assert (GST_BUFFER_IS_DISCONT (gst_sample_get_buffer (sample)));
  ck_assert_int_eq (GST_BUFFER_OFFSET (gst_sample_get_buffer (sample)), 5);
  gst_message_parse_qos_stats (
      rig_await (rig, GST_MESSAGE_QOS, 1), NULL, NULL, &dropped);
  ck_assert (dropped == 3 && rig_stat (rig, "drops") == 3);
}
GST_END_TEST

GST_START_TEST (a_frame_costs_three_calls_and_the_sensor_is_written_once)
{
  g_autoptr (Rig) rig = NULL;
  guint calls[2];

  sample_plain ((SimSpec){ 0 });
  for (guint i = 0; i < 2; i++) {
    g_autofree gchar *properties =
        g_strdup_printf ("v4l2mcsrc num-buffers=%u ! " VGA
                         " ! fakesink enable-last-sample=false",
            100 + 100 * i);
    g_autoptr (GstElement) pipeline = gst_parse_launch (properties, NULL);
    guint before = sim_counts ().calls;

    gst_element_set_state (pipeline, GST_STATE_PLAYING);
    gst_message_unref (gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (pipeline),
        GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR));
    gst_element_set_state (pipeline, GST_STATE_NULL);
    calls[i] = sim_counts ().calls - before;
  }
  ck_assert_int_eq (calls[1] - calls[0], 300);
  ck_assert_int_eq (sim_counts ().sensor_writes, 2);
}
GST_END_TEST

GST_START_TEST (buffers_memories_and_metas_are_recycled)
{
  g_autoptr (GHashTable) seen = g_hash_table_new (NULL, NULL);
  GQuark mark = g_quark_from_static_string ("seen");
  g_autoptr (Rig) rig = NULL;
  guint fresh = 0;

  sample_plain ((SimSpec){ 0 });
  rig = rig_play ("", VGA);
  for (guint i = 0; i < 500; i++) {
    g_autoptr (GstSample) sample = rig_pull (rig);
    GstMiniObject *objects[] = { GST_MINI_OBJECT (
                                     gst_sample_get_buffer (sample)),
      GST_MINI_OBJECT (memory_of (sample)) };

    for (guint k = 0; k < 2; k++) {
      fresh += !gst_mini_object_get_qdata (objects[k], mark);
      gst_mini_object_set_qdata (objects[k], mark, &fresh, NULL);
    }
    g_hash_table_add (seen,
        GINT_TO_POINTER (gst_meta_get_seqnum (
            &gst_buffer_get_video_meta (gst_sample_get_buffer (sample))
                 ->meta)));
  }
  ck_assert_msg (fresh <= 20 && g_hash_table_size (seen) <= 10,
      "%u objects and %u metas for 500 frames", fresh,
      g_hash_table_size (seen));
}
GST_END_TEST

static gint n_queued, most_queued;

static gint
watch_queue (
    const SimSpec *entity, gulong request, gpointer argument, gint result)
{
  if (!result)
    n_queued += (request == VIDIOC_QBUF) - (request == VIDIOC_DQBUF);
  if (n_queued > g_atomic_int_get (&most_queued))
    g_atomic_int_set (&most_queued, n_queued);
  return result;
}

/* The most frames that a reader could lag by, once the queue has settled. */
static gint
measure_depth (Rig *rig)
{
  rig_skip (rig, 40);
  g_atomic_int_set (&most_queued, 0);
  rig_skip (rig, 100);
  return g_atomic_int_get (&most_queued);
}

GST_START_TEST (buffers_follow_the_latency_and_rest_after_a_burst)
{
  g_autoptr (GPtrArray) held =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_mini_object_unref);
  g_autoptr (Rig) rig = NULL;

  sample_plain (PLAIN);
  sim_set_lie (watch_queue);
  rig = rig_play ("", VGA ",framerate=30/1");
  while (held->len < 25)
    g_ptr_array_add (held, rig_pull (rig));
  g_ptr_array_set_size (held, 0);
  ck_assert_int_le (measure_depth (rig), 4);

  gst_element_send_event (rig->sink, gst_event_new_latency (290 * GST_MSECOND));
  ck_assert_int_ge (measure_depth (rig), 9);
}
GST_END_TEST

static guint room, allocated;

/* STREAMON takes one more frame. */
static gint
ration_memory (
    const SimSpec *entity, gulong request, gpointer argument, gint result)
{
  if (request == VIDIOC_REQBUFS && !result)
    allocated = ((struct v4l2_requestbuffers *) argument)->count;
  return request == VIDIOC_STREAMON && allocated >= room ? ENOMEM : result;
}

static gint
ration_allocations (
    const SimSpec *entity, gulong request, gpointer argument, gint result)
{
  return request == VIDIOC_REQBUFS &&
          ((struct v4l2_requestbuffers *) argument)->count >= room
      ? ENOMEM
      : result;
}

GST_START_TEST (short_memory_gives_fewer_buffers_and_at_last_names_cma)
{
  sample_plain (PLAIN);
  sim_set_lie (__i__ ? ration_memory : ration_allocations);
  room = 3;
  assert_streams ("", VGA, NULL);
  room = 2;
  assert_fails (
      "", VGA, GST_RESOURCE_ERROR_NO_SPACE_LEFT, "*A frame takes 0.6 MB*CMA*");
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests, frames_are_dmabufs_in_the_drivers_layout, 0, 2);
  tcase_add_loop_test (
      tests, a_sink_without_video_meta_gets_copies_only_of_padded_frames, 0, 2);
  tcase_add_loop_test (
      tests, frames_are_mapped_on_request_or_if_they_cannot_be_exported, 0, 2);
  tcase_add_test (tests, downstreams_stride_alignment_is_honoured);
  tcase_add_test (tests, import_captures_into_downstreams_buffers);
  tcase_add_test (tests, import_refuses_a_layout_that_the_driver_cannot_write);
  tcase_add_loop_test (tests,
      held_frames_neither_starve_the_driver_nor_die_with_the_element, 0, 3);
  tcase_add_test (tests, frames_carry_times_offsets_and_a_latency);
  tcase_add_test (tests, lost_frames_give_discont_and_qos);
  tcase_add_test (
      tests, a_frame_costs_three_calls_and_the_sensor_is_written_once);
  tcase_add_test (tests, buffers_memories_and_metas_are_recycled);
  tcase_add_test (tests, buffers_follow_the_latency_and_rest_after_a_burst);
  tcase_add_loop_test (
      tests, short_memory_gives_fewer_buffers_and_at_last_names_cma, 0, 2);
}
