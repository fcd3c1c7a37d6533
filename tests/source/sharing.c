/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Several streams on one board. */
#include <fcntl.h>
#include <unistd.h>

#include "suite.h"

#define RECORDING "video/x-raw,width=1600,height=1200"
#define PREVIEW "video/x-raw,width=320,height=240"

GST_START_TEST (two_elements_share_a_sensor_whichever_starts_first)
{
  Sample sample = sample_isp ();
  Rig *rigs[] = { rig_new ("", RECORDING), rig_new ("", PREVIEW) };

  rig_set_state (rigs[0], GST_STATE_READY);
  rig_set_state (rigs[1], GST_STATE_READY);
  for (guint i = 0; i < 2; i++) {
    rig_set_state (rigs[i ^ __i__], GST_STATE_PLAYING);
    rig_skip (rigs[i ^ __i__], 2);
  }
  rig_expect_route (rigs[0], "\"main\"[fmt:NV12/1600x1200");
  rig_expect_route (rigs[1], "\"preview\"[fmt:NV12/320x240");
  ck_assert_int_eq (sim_format (sample.camera, 0).width, 1600);

  rig_free (rigs[__i__]);
  rig_skip (rigs[!__i__], 20);
  ck_assert_int_eq (sim_counts ().starts, 2);
  rig_free (rigs[!__i__]);
}
GST_END_TEST

GST_START_TEST (a_conflict_names_the_busy_entity_and_leaves_the_stream_alone)
{
  Sample sample = sample_isp ();
  g_autoptr (Rig) rig = rig_play ("", VGA);
  g_autofree gchar *before = NULL, *after = NULL;

  rig_skip (rig, 1);
  before = sim_describe (sample.board);
  assert_fails (
      "camera=other", NULL, GST_RESOURCE_ERROR_BUSY, "\"mux\" is busy*");
  assert_fails (
      "capture=main", NULL, GST_RESOURCE_ERROR_BUSY, "\"main\" is busy*");
  assert_fails ("", RECORDING, GST_RESOURCE_ERROR_BUSY, "* is busy*");
  after = sim_describe (sample.board);
  ck_assert_str_eq (before, after);
  rig_skip (rig, 10);
}
GST_END_TEST

GST_START_TEST (routing_a_camera_keeps_the_others_route)
{
  Sample sample = sample_serdes ();
  g_autoptr (Rig) right = rig_play ("camera=right", NULL), left = NULL;
  g_autofree gchar *state = NULL;

  rig_expect_caps (right, "video/x-raw,width=800");
  rig_expect_route (right, "\"receiver\":0/1[fmt:YUYV8_1X16/800x600");
  state = sim_describe (sample.board);
  assert_matches (state,
      "*deserialiser:* 0/0->2/0 1/0->2/1\nreceiver:* 0/0->1/0 0/1->2/0\n*");

  rig_expect_caps (left = rig_play ("camera=left", NULL), VGA);
  rig_skip (right, 10);
}
GST_END_TEST

GST_START_TEST (libcameras_lock_and_ours_exclude_each_other)
{
  gint fd = open (
      sim_media_path (sample_plain ((SimSpec){ 0 }).board), O_RDWR | O_CLOEXEC);
  Rig *rig = rig_play ("", VGA);

  rig_skip (rig, 1);
  ck_assert_int_eq (lockf (fd, F_TLOCK, 0), -1);
  rig_free (rig);

  /* lockf ends when this process closes any descriptor of the file. */
  ck_assert_int_eq (
      fcntl (fd, F_OFD_SETLK, &(struct flock){ .l_type = F_WRLCK }), 0);
  assert_fails (
      "", VGA, GST_RESOURCE_ERROR_BUSY, "*locked by another program*");
  close (fd);
  assert_streams ("", VGA, NULL);
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (
      tests, two_elements_share_a_sensor_whichever_starts_first, 0, 2);
  tcase_add_test (
      tests, a_conflict_names_the_busy_entity_and_leaves_the_stream_alone);
  tcase_add_test (tests, routing_a_camera_keeps_the_others_route);
  tcase_add_test (tests, libcameras_lock_and_ours_exclude_each_other);
}
