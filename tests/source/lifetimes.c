/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What outlives a stream, an error or the element itself. */
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "rig/pool.h"
#include "suite.h"

#define SMALL "video/x-raw,format=NV12,width=320,height=240"

static gint
allocate_memfd (gsize size)
{
  gint fd = memfd_create ("downstream", MFD_CLOEXEC);

  g_assert_no_errno (ftruncate (fd, (off_t) size));
  return fd;
}

static gboolean
comes_from_pool (Rig *rig, const GstBufferPool *pool)
{
  g_autoptr (GstSample) sample = rig_pull (rig);

  return gst_sample_get_buffer (sample)->pool == pool;
}

GST_START_TEST (developed_frames_follow_a_new_allocation)
{
  g_autoptr (Rig) rig = rig_new ("io-mode=dmabuf-import", SMALL);
  g_autoptr (GstBufferPool) first = rig_pool_new (allocate_memfd, 64);

  sample_raw ();
  rig->pool = gst_object_ref (first);
  rig_set_state (rig, GST_STATE_PLAYING);
  ck_assert (comes_from_pool (rig, first));

  gst_object_replace ((GstObject **) &rig->pool, NULL);
  rig->pool = rig_pool_new (allocate_memfd, 0);
  gst_pad_push_event (rig->sink->sinkpads->data, gst_event_new_reconfigure ());
  rig_skip (rig, 5);
  ck_assert (comes_from_pool (rig, rig->pool));
}
GST_END_TEST

GST_START_TEST (a_pool_that_was_active_stays_so)
{
  g_autoptr (Rig) rig = rig_new ("io-mode=dmabuf-import", VGA);
  g_autoptr (GstCaps) caps = gst_caps_from_string (VGA ",format=UYVY");
  GstStructure *config;

  sample_plain (PLAIN);
  rig->pool = rig_pool_new (allocate_memfd, 0);
  config = gst_buffer_pool_get_config (rig->pool);
  gst_buffer_pool_config_set_params (config, caps, 0, 0, 0);
  ck_assert (gst_buffer_pool_set_config (rig->pool, config) &&
      gst_buffer_pool_set_active (rig->pool, TRUE));

  rig_set_state (rig, GST_STATE_PLAYING);
  ck_assert (comes_from_pool (rig, rig->pool));
  rig_set_state (rig, GST_STATE_NULL);
  ck_assert (gst_buffer_pool_is_active (rig->pool));
  gst_buffer_pool_set_active (rig->pool, FALSE);
}
GST_END_TEST

static gint
refuse_frames (
    const SimSpec *entity, gulong request, gpointer argument, gint result)
{
  return request == VIDIOC_DQBUF ? ENODEV : result;
}

GST_START_TEST (a_failure_after_a_flush_is_told_too)
{
  g_autoptr (Rig) rig = NULL;

  sample_plain (PLAIN);
  rig_skip (rig = rig_play ("", VGA), 1);
  sim_set_lie (refuse_frames);
  rig_await (rig, GST_MESSAGE_ERROR, 1);
  gst_element_send_event (rig->src, gst_event_new_flush_start ());
  gst_element_send_event (rig->src, gst_event_new_flush_stop (FALSE));
  ck_assert (rig_await (rig, GST_MESSAGE_ERROR, 2));
}
GST_END_TEST

GST_START_TEST (a_wait_for_the_graph_ends_with_the_state)
{
  Sample sample = sample_plain (PLAIN);
  g_autoptr (Rig) rig = rig_new ("", VGA);
  gint fd = open (sim_media_path (sample.board), O_RDWR | O_CLOEXEC);

  rig_set_state (rig, GST_STATE_READY);
  /* The byte that a user of the graph holds while it sets up. */
  g_assert_no_errno (
      fcntl (fd, F_OFD_SETLK, &(struct flock){ F_WRLCK, SEEK_SET, 0, 1 }));
  rig_set_state (rig, GST_STATE_PLAYING);
  g_usleep (100 * G_TIME_SPAN_MILLISECOND);
  rig_set_state (rig, GST_STATE_NULL);
  /* Had it waited to the end, it would have said that the device is busy. */
  ck_assert_int_eq (rig_count (rig, GST_MESSAGE_ERROR), 0);
  ck_assert_int_eq (sim_counts ().starts, 0);
  close (fd);
}
GST_END_TEST

GST_START_TEST (an_element_that_is_dropped_in_ready_is_forgotten)
{
  GstElement *dropped = gst_element_factory_make ("v4l2mcsrc", NULL);

  sample_plain (PLAIN);
  gst_element_set_state (dropped, GST_STATE_READY);
  /* GStreamer would refuse to free it, where bindings force that. */
  GST_STATE (dropped) = GST_STATE_NULL;
  gst_object_unref (dropped);
  assert_streams ("", VGA, NULL);
}
GST_END_TEST

GST_START_TEST (a_plain_frame_takes_three_calls_and_keeps_its_metas)
{
  g_autoptr (Rig) rig = NULL;
  g_autoptr (GHashTable) metas = g_hash_table_new (NULL, NULL);
  guint calls;

  sample_plain (PLAIN);
  rig_skip (rig = rig_play ("", VGA), 50);
  calls = sim_counts ().calls;
  for (guint i = 0; i < 1000; i++) {
    g_autoptr (GstSample) sample = rig_pull (rig);
    GstBuffer *buffer = gst_sample_get_buffer (sample);
    GstMeta *meta = &gst_buffer_get_custom_meta (buffer, "GstV4l2McFrameMeta")
                         ->meta,
            *stamp =
                &gst_buffer_get_reference_timestamp_meta (buffer, NULL)->parent;

    /* Each meta that is made gets a new number. */
    g_hash_table_add (metas, GSIZE_TO_POINTER (gst_meta_get_seqnum (meta)));
    g_hash_table_add (metas, GSIZE_TO_POINTER (gst_meta_get_seqnum (stamp)));
  }
  ck_assert_uint_lt (sim_counts ().calls - calls, 3050);
  ck_assert_uint_le (g_hash_table_size (metas), 20);
}
GST_END_TEST

GST_START_TEST (the_lens_is_open_while_its_camera_streams)
{
  Sample sample = sample_isp ();
  g_autoptr (Rig) rig = rig_play ("", VGA);

  rig_skip (rig, 1);
  ck_assert (sim_is_open (sample.lens));
  rig_set_state (rig, GST_STATE_READY);
  ck_assert (!sim_is_open (sample.lens));
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, developed_frames_follow_a_new_allocation);
  tcase_add_test (tests, the_lens_is_open_while_its_camera_streams);
  tcase_add_test (tests, a_pool_that_was_active_stays_so);
  tcase_add_test (tests, a_failure_after_a_flush_is_told_too);
  tcase_add_test (tests, a_wait_for_the_graph_ends_with_the_state);
  tcase_add_test (tests, an_element_that_is_dropped_in_ready_is_forgotten);
  tcase_add_test (tests, a_plain_frame_takes_three_calls_and_keeps_its_metas);
}
