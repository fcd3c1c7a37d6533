/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What changes under a running stream: caps, the signal, the frames, the
 * device. */
#include "suite.h"
#include <gst/app/app.h>

GST_START_TEST (new_caps_set_the_chain_up_again_while_frames_are_held)
{
  g_autoptr (Rig) rig = NULL;
  g_autoptr (GstSample) held = NULL, fresh = NULL;
  guint8 mark = 0;

  sample_isp ();
  held = rig_pull (rig = rig_play ("", VGA));
  rig_set_caps (rig, "video/x-raw,format=RGB,width=800,height=450");
  fresh = rig_pull_until (rig, "video/x-raw,format=RGB,width=800,height=450");
  ck_assert_int_eq (
      gst_buffer_get_size (gst_sample_get_buffer (fresh)), 800 * 450 * 3);
  ck_assert (GST_BUFFER_OFFSET (gst_sample_get_buffer (fresh)) >
      GST_BUFFER_OFFSET (gst_sample_get_buffer (held)));
  gst_buffer_extract (gst_sample_get_buffer (held), 640, &mark, 1);
  ck_assert_int_eq (mark, SIM_ROW_MARK (1));
}
GST_END_TEST

GST_START_TEST (equal_caps_do_not_restart_the_camera)
{
  g_autoptr (Rig) rig = NULL;

  sample_isp ();
  rig_skip (rig = rig_play ("", VGA), 1);
  rig_set_caps (rig, VGA ",format=NV12");
  rig_skip (rig, 10);
  gst_pad_push_event (rig->sink->sinkpads->data, gst_event_new_reconfigure ());
  rig_skip (rig, 10);
  ck_assert_int_eq (sim_counts ().starts, 1);
}
GST_END_TEST

static void
expect_signal (Rig *rig, guint nth, gboolean present)
{
  const GstStructure *message =
      gst_message_get_structure (rig_await (rig, GST_MESSAGE_ELEMENT, nth));
  gboolean value = !present;

  ck_assert (gst_structure_has_name (message, "v4l2mc-signal") &&
      gst_structure_get_boolean (message, "present", &value));
  ck_assert_int_eq (value, present);
}

GST_START_TEST (a_source_change_locks_the_new_timings)
{
  Sample sample = sample_hdmi ();
  g_autoptr (Rig) rig = rig_play ("", NULL);

  rig_expect_caps (rig, "video/x-raw,width=1280,height=720,framerate=60/1");
  sim_set_signal (sample.camera, (McSize){ 1920, 1080 });
  gst_sample_unref (rig_pull_until (rig, "video/x-raw,width=1920,height=1080"));

  sim_set_signal (sample.camera, (McSize){ 0 });
  expect_signal (rig, 1, FALSE);
  sim_set_signal (sample.camera, (McSize){ 800, 600 });
  expect_signal (rig, 2, TRUE);
  gst_sample_unref (rig_pull_until (rig, "video/x-raw,width=800,height=600"));
}
GST_END_TEST

static gint
take_any_tried_size (
    const SimSpec *entity, gulong request, gpointer argument, gint result)
{
  struct v4l2_subdev_format *call = argument;

  if (request == VIDIOC_SUBDEV_S_FMT && call->which == MC_TRY)
    call->format.width = call->format.height = MC_MAX_DIMENSION;
  return result;
}

GST_START_TEST (an_input_that_does_not_check_tried_sizes_gives_its_signals)
{
  sample_hdmi ();
  sim_set_lie (take_any_tried_size);
  assert_streams ("", NULL, "video/x-raw,width=1280,height=720");
}
GST_END_TEST

static void
plug_decoder (SimSpec input)
{
  SimBoard *board = sim_board_new ("decoder");

  input.name = "input";
  input.kind = SIM_INPUT;
  input.codes[0] = BUS (UYVY8_1X16);
  input.sizes[0] = (McSize){ 720, 576 };
  sim_chain (SIM_FIXED, sim_add (board, input),
      SIM_ADD (board, "node", SIM_NODE, .fourccs = { V4L2_PIX_FMT_UYVY }),
      NULL);
  sim_plug (board);
}

GST_START_TEST (a_change_announced_at_every_start_causes_no_restart)
{
  plug_decoder ((SimSpec){ .announces_starts = TRUE });
  assert_streams ("", NULL, NULL);
  ck_assert_int_eq (sim_counts ().starts, 1);
}
GST_END_TEST

GST_START_TEST (no_signal_at_the_start_is_an_error)
{
  sim_set_signal (sample_hdmi ().camera, (McSize){ 0 });
  assert_fails ("", NULL, GST_RESOURCE_ERROR_READ, "\"hdmi\" has no signal*");
}
GST_END_TEST

GST_START_TEST (a_stall_warns_once_and_the_stream_goes_on)
{
  g_autoptr (Rig) rig = NULL;

  sample_plain ((SimSpec){ 0 });
  rig_skip (rig = rig_play ("", VGA), 1);
  sim_set_stalled (TRUE);
  rig_expect_warning (rig, 1, "No frame from \"yuv\" for * seconds*");
  g_usleep (2500 * G_TIME_SPAN_MILLISECOND);
  ck_assert_int_eq (rig_count (rig, GST_MESSAGE_WARNING), 1);
  sim_set_stalled (FALSE);
  rig_skip (rig, 10);
}
GST_END_TEST

GST_START_TEST (a_slow_camera_stalls_only_after_ten_periods)
{
  g_autofree gchar *text = NULL;
  g_autoptr (Rig) rig = NULL;

  sample_isp ();
  sim_set_stalled (TRUE);
  rig = rig_play ("", VGA ",framerate=3/1");
  rig_await (rig, GST_MESSAGE_WARNING, 1);
  text = rig_text (rig, GST_MESSAGE_WARNING, 1);
  ck_assert_msg (
      g_ascii_strtod (strstr (text, " for ") + strlen (" for "), NULL) >= 3.3,
      "%s", text);
}
GST_END_TEST

GST_START_TEST (a_stall_ends_in_an_error_at_the_timeout)
{
  sample_plain ((SimSpec){ 0 });
  sim_set_stalled (TRUE);
  assert_fails ("timeout=200000000", VGA, GST_RESOURCE_ERROR_READ,
      "No frame from \"yuv\"*");
}
GST_END_TEST

/* After its warning, the wait has no end of its own. */
GST_START_TEST (flush_and_shutdown_end_an_endless_wait)
{
  g_autoptr (Rig) rig = NULL;

  sample_plain ((SimSpec){ 0 });
  sim_set_stalled (TRUE);
  rig_await (rig = rig_play ("", VGA), GST_MESSAGE_WARNING, 1);
  ck_assert (gst_element_send_event (rig->src, gst_event_new_flush_start ()));
  ck_assert (
      gst_element_send_event (rig->src, gst_event_new_flush_stop (FALSE)));
  rig_await (rig, GST_MESSAGE_WARNING, 2);
  rig_set_state (rig, GST_STATE_NULL);
  ck_assert (
      rig_count (rig, GST_MESSAGE_ERROR) == 0 && sim_counts ().open_files == 0);
}
GST_END_TEST

GST_START_TEST (unplugging_gives_one_error_and_the_element_starts_again)
{
  Sample sample = sample_isp ();
  g_autoptr (Rig) rig = rig_play ("", VGA);

  rig_skip (rig, 3);
  sim_unplug (sample.board);
  rig_expect_error (rig, GST_RESOURCE_ERROR_NOT_FOUND, "*unplugged*");
  sim_plug (sample.board);
  rig_set_state (rig, GST_STATE_PLAYING);
  rig_skip (rig, 3);
}
GST_END_TEST

static gint has_old_crop = TRUE;

/* Its format, TRY or not, is the size of its ACTIVE crop. */
static gint
answer_from_old_crop (
    const SimSpec *entity, gulong request, gpointer argument, gint result)
{
  struct v4l2_subdev_selection *selection = argument;
  struct v4l2_subdev_format *call = argument;

  if (!entity || entity->kind != SIM_INPUT || !has_old_crop)
    return result;

  if (request == VIDIOC_SUBDEV_S_SELECTION && selection->which == MC_ACTIVE)
    has_old_crop = FALSE;
  if (request == VIDIOC_SUBDEV_G_SELECTION &&
      selection->target == V4L2_SEL_TGT_CROP)
    selection->r.height = 400;
  if (request == VIDIOC_SUBDEV_S_FMT || request == VIDIOC_SUBDEV_G_FMT)
    call->format.height = 400;
  return result;
}

GST_START_TEST (a_crop_left_on_an_input_is_reset)
{
  plug_decoder ((SimSpec){ .crops = TRUE });
  sim_set_lie (answer_from_old_crop);
  assert_streams ("", NULL, "video/x-raw,width=720,height=576");
  ck_assert (!has_old_crop);
}
GST_END_TEST

static gint64 pause_us;
static gint frames_from_pause;

/* The error flag has the element count these frames, if it lets them out. */
static gint
date_from_pause (
    const SimSpec *entity, gulong request, gpointer argument, gint result)
{
  struct v4l2_buffer *call = argument;

  if (request == VIDIOC_DQBUF && !result && frames_from_pause > 0) {
    frames_from_pause--;
    call->flags |= V4L2_BUF_FLAG_ERROR;
    call->timestamp = (struct timeval){ pause_us / G_USEC_PER_SEC,
      pause_us % G_USEC_PER_SEC };
  }
  return result;
}

GST_START_TEST (frames_captured_during_a_pause_are_neither_pushed_nor_lost)
{
  g_autoptr (Rig) rig = NULL;
  GstSample *sample;

  sample_isp ();
  rig = rig_play ("", VGA);
  rig_skip (rig, 3);
  sim_set_stalled (TRUE);
  /* So that no frame is on its way into the sink during its changes of state.
   */
  while ((sample = gst_app_sink_try_pull_sample (
              GST_APP_SINK (rig->sink), 200 * GST_MSECOND)))
    gst_sample_unref (sample);
  rig_set_state (rig, GST_STATE_PAUSED);
  pause_us = g_get_monotonic_time ();
  frames_from_pause = 3;
  sim_set_lie (date_from_pause);
  g_usleep (G_TIME_SPAN_MILLISECOND);

  rig_set_state (rig, GST_STATE_PLAYING);
  sim_set_stalled (FALSE);
  rig_skip (rig, 6);
  ck_assert_int_eq (frames_from_pause, 0);
  ck_assert_int_eq (rig_stat (rig, "corrupted"), 0);
  ck_assert_int_eq (rig_stat (rig, "drops"), 0);
  ck_assert_int_eq (sim_counts ().starts, 1);
}
GST_END_TEST

static void
await_route (Rig *rig, const gchar *part)
{
  for (guint i = 0; i < 1000; i++) {
    g_autofree gchar *route = NULL;

    rig_skip (rig, 1);
    g_object_get (rig->src, "route", &route, NULL);
    if (strstr (route, part))
      return;
  }
  rig_expect_route (rig, part);
}

/* The larger mode would spare the scaling up, and show other pixels. */
GST_START_TEST (a_crop_while_playing_never_moves_its_frame)
{
  Sample sample = sample_chain (
      SPEC (SENDS_UYVY, .sizes = { { 640, 480 }, { 1600, 1200 } }),
      SPEC (.crops = TRUE, .scaling = SIM_SCALES_BY_COMPOSE, .enlarges = TRUE),
      PLAIN);
  g_autoptr (Rig) rig = rig_play ("", VGA);

  rig_skip (rig, 1);
  g_object_set (rig->src, "crop-left", 320, "crop-top", 240, NULL);
  await_route (rig, "crop:(320,240)/320x240");
  ck_assert_int_eq (sim_format (sample.camera, 0).width, 640);
}
GST_END_TEST

/* The first scaler could enlarge the small frame. The second, like imx8-isi's,
 * cannot, and crops only afterwards. */
GST_START_TEST (a_crop_at_the_start_takes_a_frame_that_it_fits_in)
{
  Sample sample = __i__
      ? (Sample){ sim_board_new ("soc") }
      : sample_chain (
            SPEC (SENDS_UYVY, .sizes = { { 640, 480 }, { 1600, 1200 } }),
            SPEC (.crops = TRUE, .scaling = SIM_SCALES_BY_COMPOSE,
                .enlarges = TRUE),
            PLAIN);
  g_autoptr (Rig) rig = NULL;

  if (__i__) {
    sample.camera = SIM_ADD (sample.board, "sensor", SIM_SENSOR, SENDS_UYVY,
        .sizes = { { 640, 480 }, { 1600, 1200 } });
    sim_chain (SIM_FIXED, sample.camera,
        SIM_ADD (
            sample.board, "scaler", SIM_BLOCK, .scaling = SIM_SCALES_BY_FORMAT),
        SIM_ADD (sample.board, "cropper", SIM_BLOCK, .crops = TRUE),
        SIM_ADD (sample.board, "capture", SIM_NODE,
            .fourccs = { V4L2_PIX_FMT_UYVY }),
        NULL);
    sim_plug (sample.board);
  }
  rig = rig_play ("crop-left=320 crop-top=240", VGA);
  rig_expect_route (
      rig, __i__ ? "crop:(160,120)/640x480" : "crop:(320,240)/1280x960");
  ck_assert_int_eq (sim_format (sample.camera, 0).width, 1600);
  ck_assert_int_eq (rig_count (rig, GST_MESSAGE_WARNING), 0);
}
GST_END_TEST

GST_START_TEST (margins_that_leave_just_the_caps_size_choose_their_frame)
{
  Sample sample = sample_chain (
      SPEC (SENDS_UYVY, .sizes = { { 640, 480 }, { 800, 600 } }),
      SPEC (.crops = TRUE, .scaling = SIM_SCALES_BY_COMPOSE, .enlarges = TRUE),
      PLAIN);

  assert_streams ("crop-left=160 crop-top=120", VGA, NULL);
  ck_assert_int_eq (sim_format (sample.camera, 0).width, 800);
}
GST_END_TEST

GST_START_TEST (a_frame_that_ends_in_a_pause_is_not_held_for_later)
{
  g_autoptr (Rig) rig = (sample_plain (PLAIN), rig_new ("", VGA));
  guint ioctls;

  sim_set_stalled (TRUE);
  rig_set_state (rig, GST_STATE_PLAYING);
  while (sim_counts ().polls == 0)
    g_usleep (G_TIME_SPAN_MILLISECOND);
  rig_set_state (rig, GST_STATE_PAUSED);

  /* The frame is taken, and then given back. */
  ioctls = sim_counts ().ioctls;
  sim_set_stalled (FALSE);
  for (guint i = 0; i < 5000 && sim_counts ().ioctls < ioctls + 2; i++)
    g_usleep (G_TIME_SPAN_MILLISECOND);
  ck_assert_int_eq (rig_stat (rig, "frames"), 0);

  rig_set_state (rig, GST_STATE_PLAYING);
  rig_skip (rig, 3);
}
GST_END_TEST

GST_START_TEST (a_slow_source_is_waited_for_with_the_edid_in_place)
{
  Sample sample = sample_hdmi ();
  g_autoptr (Rig) rig = NULL;

  sim_set_signal (sample.camera, (McSize){ 0 });
  assert_fails ("edid=720p60 timeout=300000000", NULL, GST_RESOURCE_ERROR_READ,
      "*has no signal*");
  ck_assert (sim_has_edid (sample.camera));

  rig = rig_play ("edid=720p60", NULL);
  g_usleep (G_TIME_SPAN_SECOND / 2);
  sim_set_signal (sample.camera, (McSize){ 1280, 720 });
  rig_expect_caps (rig, "video/x-raw,width=1280");
}
GST_END_TEST

static gint has_resumed;

static void
pause_and_resume (GstElement *source, gint fd, GstCaps *caps, Rig *rig)
{
  gst_element_set_state (rig->pipeline, GST_STATE_PAUSED);
  gst_element_set_state (rig->pipeline, GST_STATE_PLAYING);
  g_atomic_int_set (&has_resumed, TRUE);
}

/* The signal comes in the streaming thread, which is busy meanwhile. */
GST_START_TEST (frames_follow_a_pause_that_ends_before_the_thread_sees_it)
{
  g_autoptr (Rig) rig = NULL;

  sample_isp ();
  rig = rig_play ("", VGA);
  rig_skip (rig, 2);
  g_signal_connect (
      rig->src, "prepare-format", G_CALLBACK (pause_and_resume), rig);
  rig_set (rig, "pixel-aspect-ratio", "2/1");
  while (!g_atomic_int_get (&has_resumed))
    rig_skip (rig, 1);
  rig_skip (rig, 5);
}
GST_END_TEST

GST_START_TEST (the_wait_for_a_source_ends_with_the_pipeline)
{
  g_autoptr (Rig) rig = NULL;

  sim_set_signal (sample_hdmi ().camera, (McSize){ 0 });
  rig = rig_play ("edid=720p60 timeout=3600000000000", NULL);
  g_usleep (G_TIME_SPAN_SECOND / 4);
  rig_set_state (rig, GST_STATE_NULL);
  ck_assert_int_eq (rig_count (rig, GST_MESSAGE_ERROR), 0);
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, new_caps_set_the_chain_up_again_while_frames_are_held);
  tcase_add_test (tests, equal_caps_do_not_restart_the_camera);
  tcase_add_test (tests, a_source_change_locks_the_new_timings);
  tcase_add_test (
      tests, an_input_that_does_not_check_tried_sizes_gives_its_signals);
  tcase_add_test (tests, a_change_announced_at_every_start_causes_no_restart);
  tcase_add_test (tests, a_crop_left_on_an_input_is_reset);
  tcase_add_test (
      tests, frames_captured_during_a_pause_are_neither_pushed_nor_lost);
  tcase_add_test (
      tests, frames_follow_a_pause_that_ends_before_the_thread_sees_it);
  tcase_add_test (tests, no_signal_at_the_start_is_an_error);
  tcase_add_test (tests, a_stall_warns_once_and_the_stream_goes_on);
  tcase_add_test (tests, a_slow_camera_stalls_only_after_ten_periods);
  tcase_add_test (tests, a_stall_ends_in_an_error_at_the_timeout);
  tcase_add_test (tests, flush_and_shutdown_end_an_endless_wait);
  tcase_add_test (
      tests, unplugging_gives_one_error_and_the_element_starts_again);
  tcase_add_test (tests, a_crop_while_playing_never_moves_its_frame);
  tcase_add_loop_test (
      tests, a_crop_at_the_start_takes_a_frame_that_it_fits_in, 0, 2);
  tcase_add_test (
      tests, margins_that_leave_just_the_caps_size_choose_their_frame);
  tcase_add_test (tests, a_frame_that_ends_in_a_pause_is_not_held_for_later);
  tcase_add_test (tests, a_slow_source_is_waited_for_with_the_edid_in_place);
  tcase_add_test (tests, the_wait_for_a_source_ends_with_the_pipeline);
}
