/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The element's own loop, on a simulated sensor that sees a scene. All is
 * counted in delivered frames, so a busy machine only loses more of them. */
#include <math.h>

#include "scene.h"
#include "sim/light.h"
#include "suite.h"
#include "sim/private.h"

#define SIZE "width=320,height=240,framerate=100/1"
#define DEVELOPED "video/x-raw,format=NV12," SIZE
#define RAW "video/x-bayer," SIZE
#define SETTLING_FRAMES 60U
#define RESTING_FRAMES 30U
/* Of white after 100 lines. A frame holds 396. */
#define DIM 0.04
#define BRIGHT 1.0
#define USUAL_SENSOR \
  .exposure_delay = 2, .gain_delay = 1, .least_gain = 16, .most_gain = 255, \
  .usual_gain = 16, .unity_code = 16

/* "sensor" feeds the nodes "one" and "two". */
static SimEntity *
add_board (SimLight light)
{
  SimBoard *board = sim_board_new ("soc");
  SimEntity *sensor =
      SIM_ADD (board, "sensor", SIM_SENSOR, .codes = { BUS (SRGGB8_1X8) },
          .sizes = { { 320, 240 } }, .rate = SIM_RATE_BY_BLANKING);
  SimEntity *block = SIM_ADD (board, "block", SIM_BLOCK);

  sim_chain (SIM_FIXED, sensor, block,
      SIM_ADD (board, "one", SIM_NODE, .fourccs = { V4L2_PIX_FMT_SRGGB8 }),
      NULL);
  sim_chain (SIM_FIXED, block,
      SIM_ADD (board, "two", SIM_NODE, .fourccs = { V4L2_PIX_FMT_SRGGB8 }),
      NULL);
  sim_add_light (sensor, light);
  sim_plug (board);
  return sensor;
}

typedef struct
{
  SimTruth truth;
  gboolean has_label, is_label_true, is_settled;
  gdouble digital_gain;
  gint black;
  guint sequence;
  GstClockTime duration;
} Frame;

static Frame
pull_frame (Rig *rig, SimEntity *sensor)
{
  g_autoptr (GstSample) sample = rig_pull (rig);
  GstBuffer *buffer = gst_sample_get_buffer (sample);
  const GstStructure *meta = gst_custom_meta_get_structure (
      gst_buffer_get_custom_meta (buffer, "GstV4l2McFrameMeta"));
  Frame frame = { sim_truth (sensor,
      (gint64) (gst_buffer_get_reference_timestamp_meta (buffer, NULL)
                    ->timestamp /
          GST_USECOND)) };
  guint time_us = 0;
  gint64 code = 0;

  frame.has_label = gst_structure_get_uint (meta, "exposure-time", &time_us) &&
      gst_structure_get_int64 (meta, "gain-code", &code);
  frame.is_label_true =
      time_us == frame.truth.exposure * 25 && code == frame.truth.gain_code;
  gst_structure_get_boolean (meta, "exposure-settled", &frame.is_settled);
  gst_structure_get_double (meta, "digital-gain", &frame.digital_gain);
  gst_structure_get_int (meta, "black-level", &frame.black);
  gst_structure_get_uint (meta, "sequence", &frame.sequence);
  frame.duration = GST_BUFFER_DURATION (buffer);
  return frame;
}

static gboolean
is_well_exposed (Frame frame)
{
  return frame.truth.mid_grey > 0.1 && frame.truth.mid_grey < 0.25;
}

/* pause_us makes a slow consumer. */
static void
expect_rest (Rig *rig, SimEntity *sensor, guint pause_us)
{
  gdouble least = G_MAXDOUBLE, most = 0;

  for (guint i = 0; i < SETTLING_FRAMES + RESTING_FRAMES; i++) {
    Frame frame = pull_frame (rig, sensor);

    g_usleep (pause_us);
    if (i < SETTLING_FRAMES)
      continue;
    ck_assert_msg (is_well_exposed (frame) && frame.is_settled,
        "frame %u has mid grey at %.3f", i, frame.truth.mid_grey);
    least = MIN (least, frame.truth.mid_grey);
    most = MAX (most, frame.truth.mid_grey);
  }
  ck_assert_msg (
      most < 1.04 * least, "it ripples from %.3f to %.3f", least, most);
}

GST_START_TEST (generated_sensors_settle)
{
  static const guint delays[][2] = { { 2, 1 }, { 2, 2 }, { 1, 1 }, { 3, 1 },
    { 1, 3 } };
  static const gint64 gains[][4] = { { 16, 255, 16, 16 }, { 0, 232, 0, 0 },
    { 1, 511, 32, 32 }, { 0, 2047, 128, 128 }, { 0, 100, 0, 0 } };
  g_autoptr (GRand) dice = g_rand_new_with_seed (__i__);
  const guint *delay =
      delays[g_rand_int_range (dice, 0, G_N_ELEMENTS (delays))];
  const gint64 *gain = gains[g_rand_int_range (dice, 0, G_N_ELEMENTS (gains))];
  SimEntity *sensor = add_board ((SimLight){ DIM, delay[0], delay[1], gain[0],
      gain[1], gain[2], gain[3], .write_us = __i__ % 4 == 1 ? 7000 : 0,
      .drop_period = __i__ % 4 == 2 ? 3 : 0,
      .sends_frame_starts = g_rand_boolean (dice),
      .sends_control_events = g_rand_boolean (dice) });
  guint pause_us = __i__ % 4 == 3 ? 25000 : 0;
  g_autoptr (Rig) rig = rig_play ("", DEVELOPED);

  expect_rest (rig, sensor, pause_us);
  sim_set_light (sensor, BRIGHT);
  expect_rest (rig, sensor, pause_us);
  ck_assert (fabs (pull_frame (rig, sensor).truth.gain - 1) < 0.01);
}
GST_END_TEST

GST_START_TEST (a_frame_tells_what_it_was_made_with_or_nothing)
{
  SimEntity *sensor = add_board ((SimLight){ DIM, USUAL_SENSOR,
      .write_us = __i__ & 1 ? 4000 : 0, .drop_period = __i__ & 2 ? 4 : 0,
      .sends_frame_starts = __i__ & 4, .sends_control_events = TRUE });
  g_autoptr (Rig) rig =
      rig_play ("auto-exposure=off", __i__ & 1 ? RAW : DEVELOPED);
  guint n_labelled = 0;

  for (guint i = 0; i < 120; i++) {
    Frame frame = pull_frame (rig, sensor);

    ck_assert_msg (
        !frame.has_label || frame.is_label_true, "frame %u is mislabelled", i);
    n_labelled += frame.has_label ? 1 : 0;
    if (i % 16 == 3)
      rig_set (rig, "exposure-time", i % 32 == 3 ? "2000" : "8000");
    if (i % 16 == 11)
      sim_write_control (sensor, V4L2_CID_ANALOGUE_GAIN, (gint32) (20 + i));
  }
  ck_assert_uint_gt (n_labelled, 90);
}
GST_END_TEST

GST_START_TEST (one_stream_takes_over_when_the_other_stops)
{
  SimEntity *sensor = add_board ((SimLight){ DIM, USUAL_SENSOR });
  Rig *first = rig_play ("capture=one", DEVELOPED);
  g_autoptr (Rig) second = NULL;

  rig_skip (first, 3);
  g_object_set (first->sink, "drop", TRUE, NULL);
  expect_rest (second = rig_play ("capture=two", DEVELOPED), sensor, 0);
  rig_free (first);
  sim_set_light (sensor, BRIGHT);
  expect_rest (second, sensor, 0);
}
GST_END_TEST

GST_START_TEST (a_stream_that_is_held_up_does_not_hold_the_loop)
{
  SimEntity *sensor = add_board ((SimLight){ DIM, USUAL_SENSOR });
  g_autoptr (Rig) stuck = rig_play ("capture=one", DEVELOPED), running = NULL;

  rig_skip (stuck, 1);
  rig_skip (running = rig_play ("capture=two", DEVELOPED), 10);
  expect_rest (running, sensor, 0);
}
GST_END_TEST

GST_START_TEST (what_was_learnt_survives_a_restart)
{
  SimEntity *sensor = add_board ((SimLight){ DIM, USUAL_SENSOR });
  g_autoptr (Rig) rig = rig_play ("", DEVELOPED);

  expect_rest (rig, sensor, 0);
  if (__i__) {
    rig_set_state (rig, GST_STATE_READY);
    rig_set_state (rig, GST_STATE_PLAYING);
  } else {
    rig_set_caps (rig, "video/x-raw,width=160,height=120,framerate=100/1");
    gst_sample_unref (rig_pull_until (rig, "video/x-raw,width=160"));
  }
  for (guint i = 0; i < 10; i++)
    ck_assert (is_well_exposed (pull_frame (rig, sensor)));
}
GST_END_TEST

GST_START_TEST (a_write_from_outside_is_noticed_and_corrected)
{
  SimEntity *sensor = add_board (
      (SimLight){ DIM, USUAL_SENSOR, .sends_control_events = __i__ });
  g_autoptr (Rig) rig = rig_play ("", DEVELOPED);

  expect_rest (rig, sensor, 0);
  sim_write_control (sensor, V4L2_CID_ANALOGUE_GAIN, 200);
  expect_rest (rig, sensor, 0);
  ck_assert (pull_frame (rig, sensor).is_label_true);
}
GST_END_TEST

GST_START_TEST (a_control_that_is_no_longer_named_is_the_loops_again)
{
  SimEntity *sensor = add_board ((SimLight){ DIM, USUAL_SENSOR });
  g_autoptr (Rig) rig =
      rig_play ("extra-controls=c,analogue_gain=16", DEVELOPED);

  rig_skip (rig, SETTLING_FRAMES);
  ck_assert_int_eq (sim_control (sensor, V4L2_CID_ANALOGUE_GAIN), 16);
  g_object_set (rig->src, "extra-controls", NULL, NULL);
  expect_rest (rig, sensor, 0);
}
GST_END_TEST

/* At a rate that leaves a busy machine time for it. */
GST_START_TEST (the_first_frame_is_exposed_and_its_black_is_learnt)
{
  /* The last is right from the start, so only a test step shows its black. */
  static const gdouble lights[] = { DIM, 8 * BRIGHT, 0.8 };
  SimEntity *sensor =
      add_board ((SimLight){ lights[__i__], USUAL_SENSOR, .black = 22 });
  g_autoptr (Rig) rig = rig_play ("", "video/x-raw,format=NV12,framerate=40/1");
  Frame frame = pull_frame (rig, sensor);

  ck_assert_msg (is_well_exposed (frame), "frame %u has mid grey at %.3f",
      frame.sequence, frame.truth.mid_grey);
  ck_assert_int_le (ABS (frame.black - 22 * 256), 256);
}
GST_END_TEST

static guint n_dequeued, n_to_send;

/* Stalls the sensor, as if it waited for a trigger. */
static gint
send_some_frames (
    const SimSpec *entity, gulong request, gpointer argument, gint result)
{
  sim.is_stalled |=
      request == VIDIOC_DQBUF && !result && ++n_dequeued == n_to_send;
  return result;
}

GST_START_TEST (no_more_are_held_back_than_allowed_and_a_last_one_never)
{
  static const struct
  {
    const gchar *properties;
    guint n_sent;
  } cases[] = { { "settle-frames=0", 1 }, { "settle-frames=3", 4 }, { "", 1 },
    { "timeout=200000000", 2 } };
  SimEntity *sensor = add_board ((SimLight){ DIM, USUAL_SENSOR });
  g_autoptr (Rig) rig = NULL;

  n_to_send = cases[__i__].n_sent;
  sim_set_lie (send_some_frames);
  rig = rig_play (cases[__i__].properties, DEVELOPED);
  ck_assert (!pull_frame (rig, sensor).is_settled);
  ck_assert_uint_eq (rig_stat (rig, "frames"), 1);
}
GST_END_TEST

static Frame
pull_late_frame (Rig *rig, SimEntity *sensor)
{
  rig_skip (rig, SETTLING_FRAMES);
  return pull_frame (rig, sensor);
}

GST_START_TEST (digital_gain_follows_time_and_gain_up_to_eight)
{
  SimEntity *sensor = add_board ((SimLight){ DIM / 12, USUAL_SENSOR });
  g_autoptr (Rig) rig = rig_play ("", DEVELOPED);
  Frame frame = pull_late_frame (rig, sensor);

  ck_assert (frame.truth.gain_code == 255 && frame.truth.exposure > 390 &&
      frame.digital_gain > 2);
  frame.truth.mid_grey *= frame.digital_gain;
  ck_assert_msg (
      is_well_exposed (frame), "mid grey is at %.3f", frame.truth.mid_grey);
  sim_set_light (sensor, DIM / 100);
  ck_assert (fabs (pull_late_frame (rig, sensor).digital_gain - 8) < 0.3);
  sim_set_light (sensor, DIM);
  ck_assert (pull_late_frame (rig, sensor).digital_gain == 1);
}
GST_END_TEST

GST_START_TEST (min_framerate_lengthens_the_frame_without_a_restart)
{
  SimEntity *sensor = add_board (
      (SimLight){ DIM, USUAL_SENSOR, .sends_control_events = __i__ });
  g_autoptr (Rig) rig = rig_play ("min-framerate=50/1", DEVELOPED);
  Frame frame = pull_late_frame (rig, sensor);

  ck_assert_uint_eq (frame.duration, 10 * GST_MSECOND);
  sim_set_light (sensor, DIM / 5);
  frame = pull_late_frame (rig, sensor);
  ck_assert (is_well_exposed (frame) && frame.digital_gain == 1 &&
      frame.truth.exposure > 450);
  ck_assert (
      fabs ((gdouble) frame.duration / GST_SECOND * sim_timed_rate (sensor) -
          1) < 0.001);
  sim_set_light (sensor, DIM / 20);
  ck_assert (pull_late_frame (rig, sensor).digital_gain > 2 &&
      fabs (sim_timed_rate (sensor) - 50) < 0.1);

  if (__i__)
    sim_set_light (sensor, BRIGHT);
  else
    rig_set (rig, "min-framerate", "0/1");
  ck_assert_uint_eq (pull_late_frame (rig, sensor).duration, 10 * GST_MSECOND);
  ck_assert (fabs (sim_timed_rate (sensor) - 100) < 0.1);
  ck_assert_int_eq (sim_counts ().starts, 1);
  ck_assert_int_eq (rig_count (rig, GST_MESSAGE_WARNING), 0);
}
GST_END_TEST

typedef struct
{
  Rig *rig;
  gint is_done;
} Slider;

static gpointer
slide (gpointer data)
{
  Slider *slider = data;

  for (guint i = 0; !g_atomic_int_get (&slider->is_done); i++) {
    g_autoptr (GstStructure) stats = NULL;

    rig_set (slider->rig, "extra-controls",
        i % 2 ? "c,test_pattern=0" : "c,trigger_delay=1");
    rig_set (slider->rig, "exposure-compensation", i % 2 ? "0" : "0.001");
    g_object_get (slider->rig->src, "isp-stats", &stats, NULL);
    if (i % 8 == 0)
      gst_caps_unref (
          gst_pad_query_caps (slider->rig->src->srcpads->data, NULL));
    g_usleep (1000);
  }
  return NULL;
}

/* Also the race for TSan: two streams, the control queue's thread and the
 * ISP's. */
GST_START_TEST (properties_and_queries_do_not_stop_the_loop)
{
  SimEntity *sensor = add_board ((SimLight){ DIM, USUAL_SENSOR,
      .sends_frame_starts = __i__, .sends_control_events = __i__ });
  g_autoptr (Rig) rig = rig_play ("capture=one", DEVELOPED), other = NULL;
  Slider slider = { rig };
  GThread *thread;

  rig_skip (rig, 1);
  other = rig_play ("capture=two", RAW);
  rig_skip (other, 1);
  g_object_set (other->sink, "drop", TRUE, NULL);
  thread = g_thread_new ("slider", slide, &slider);
  expect_rest (rig, sensor, 0);
  sim_set_light (sensor, BRIGHT);
  expect_rest (rig, sensor, 0);
  g_atomic_int_set (&slider.is_done, TRUE);
  g_thread_join (thread);
}
GST_END_TEST

static Frame
pull_after (Rig *rig, SimEntity *sensor, guint skipped)
{
  rig_skip (rig, skipped);
  return pull_frame (rig, sensor);
}

/* Proportional and in decibels; with the loop, with none, and on raw frames. */
GST_START_TEST (gain_is_a_factor_whatever_the_law)
{
  static const gchar *const modes[] = { "gain=4", "gain=4 auto-exposure=off",
    "gain=4" };
  SimLight light = { DIM, USUAL_SENSOR };
  SimEntity *sensor;
  g_autoptr (Rig) rig = NULL;
  Frame frame;

  if (__i__ % 2)
    light.least_gain = light.usual_gain = light.unity_code = 0;
  light.light = 0.1;
  sensor = add_board (light);
  rig = rig_play (modes[__i__ / 2], __i__ / 2 == 2 ? RAW : DEVELOPED);
  frame = pull_after (rig, sensor, SETTLING_FRAMES);
  ck_assert_msg (fabs (frame.truth.gain / 4 - 1) < 0.1, "the gain is %.2f",
      frame.truth.gain);
  ck_assert (__i__ >= 2 || is_well_exposed (frame));

  rig_set (rig, "gain", "1.5");
  frame = pull_after (rig, sensor, SETTLING_FRAMES);
  ck_assert_msg (fabs (frame.truth.gain / 1.5 - 1) < 0.1, "the gain is %.2f",
      frame.truth.gain);
  ck_assert_int_eq (rig_count (rig, GST_MESSAGE_WARNING), 0);
}
GST_END_TEST

GST_START_TEST (a_gain_that_cannot_be_had_is_warned_of)
{
  g_autoptr (Rig) rig = NULL;

  add_board ((SimLight){ __i__ ? 0 : DIM, USUAL_SENSOR });
  rig = rig_play ("gain=40", DEVELOPED);
  rig_expect_warning (rig, 1,
      __i__ ? "gain is only an estimate*"
            : "The nearest gain that the camera has is 1?.?");
}
GST_END_TEST

GST_START_TEST (the_exposure_is_for_the_metering_region)
{
  SimEntity *sensor = add_board ((SimLight){ 0.3, USUAL_SENSOR });
  g_autoptr (Rig) rig = rig_play ("", DEVELOPED);
  gdouble usual = pull_after (rig, sensor, SETTLING_FRAMES).truth.mid_grey, x,
          y;
  g_autofree gchar *region = NULL;

  scene_grey_at (0, &x, &y);
  region = g_strdup_printf ("%.3f,%.3f,0.02,0.02", x - 0.01, y - 0.01);
  rig_set (rig, "metering-region", region);
  ck_assert (
      pull_after (rig, sensor, SETTLING_FRAMES).truth.mid_grey < usual / 2.5);
  rig_set (rig, "metering-region", "");
  expect_rest (rig, sensor, 0);
  ASSERT_WARNING (rig_set (rig, "metering-region", "10,10,100,100"));
}
GST_END_TEST

static gdouble
pull_red_gain (Rig *rig, guint skipped, guint8 *corner)
{
  g_autoptr (GstSample) sample = (rig_skip (rig, skipped), rig_pull (rig));
  GstBuffer *buffer = gst_sample_get_buffer (sample);
  gdouble gain = 0;

  gst_buffer_extract (buffer, 0, corner, 4);
  ck_assert (gst_structure_get_double (
      gst_custom_meta_get_structure (
          gst_buffer_get_custom_meta (buffer, "GstV4l2McFrameMeta")),
      "red-gain", &gain));
  return gain;
}

/* It ends on a part of the chart that holds no grey. */
GST_START_TEST (a_zoom_restarts_nothing_and_keeps_the_white)
{
  g_autoptr (Rig) rig = NULL;
  guint8 wall[4], patch[4];
  gdouble gain;

  add_board ((SimLight){ BRIGHT, USUAL_SENSOR });
  rig = rig_play (
      "", "video/x-raw,format=RGBx,width=80,height=60,framerate=100/1");
  gain = pull_red_gain (rig, SETTLING_FRAMES, wall);
  for (guint step = 1; step <= 10; step++) {
    g_object_set (rig->src, "crop-left", 3 * step, "crop-right", 21 * step,
        "crop-top", 10 * step, "crop-bottom", 8 * step, NULL);
    rig_skip (rig, 1);
  }
  ck_assert (
      fabs (pull_red_gain (rig, SETTLING_FRAMES, patch) / gain - 1) < 0.03);
  ck_assert (ABS (wall[0] - wall[2]) < 12 && ABS (patch[0] - patch[2]) > 30);
  ck_assert_int_eq (sim_counts ().starts, 1);

  /* The ISP does not scale up. */
  rig_set (rig, "crop-left", "90");
  rig_expect_warning (rig, 1, "The crop is ignored*");
}
GST_END_TEST

/* Both are kept to one node, as on a board that has no other. */
GST_START_TEST (a_second_element_develops_the_frames_of_the_first)
{
  SimEntity *sensor = add_board ((SimLight){ BRIGHT, USUAL_SENSOR });
  Rig *first = rig_play (__i__ ? "capture=one auto-exposure=on" : "capture=one",
      __i__ ? RAW : "video/x-raw,width=160,height=120,framerate=100/1");
  g_autoptr (Rig) second = NULL;
  g_autoptr (GstSample) still = NULL;
  guint8 pixel[4];

  rig_skip (first, 1);
  second = rig_play ("capture=one saturation=-100",
      "video/x-raw,format=RGBx,width=320,height=240");
  for (guint i = 0; i < SETTLING_FRAMES; i++)
    rig_skip (first, 1);
  gst_sample_unref (rig_pull (second));
  still = rig_pull (second);
  gst_buffer_extract (
      gst_sample_get_buffer (still), (gsize) 4 * (320 * 110 + 40), pixel, 4);
  ck_assert (pixel[1] > 40 && ABS (pixel[0] - pixel[2]) <= 2);
  ck_assert_int_eq (sim_counts ().starts, 1);
  assert_fails ("capture=one", "video/x-raw,framerate=50/1",
      GST_RESOURCE_ERROR_BUSY, "*busy*");

  /* It outlives a restart of the first, and then takes the camera over. */
  rig_set (first, "sensor-mode", "320x240");
  rig_skip (first, 20);
  rig_free (first);
  expect_rest (second, sensor, 0);
  ck_assert_int_eq (rig_count (second, GST_MESSAGE_ERROR), 0);
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  guint first = process_setting ("V4L2MC_FIRST_SEED", 0);

  tcase_add_loop_test (
      tests, a_second_element_develops_the_frames_of_the_first, 0, 2);
  tcase_add_loop_test (tests, gain_is_a_factor_whatever_the_law, 0, 6);
  tcase_add_loop_test (tests, a_gain_that_cannot_be_had_is_warned_of, 0, 2);
  tcase_add_test (tests, the_exposure_is_for_the_metering_region);
  tcase_add_test (tests, a_zoom_restarts_nothing_and_keeps_the_white);
  tcase_add_loop_test (tests, generated_sensors_settle, (gint) first,
      (gint) (first + process_setting ("V4L2MC_SEEDS", 8)));
  tcase_add_loop_test (
      tests, a_frame_tells_what_it_was_made_with_or_nothing, 0, 8);
  tcase_add_loop_test (
      tests, the_first_frame_is_exposed_and_its_black_is_learnt, 0, 3);
  tcase_add_loop_test (
      tests, no_more_are_held_back_than_allowed_and_a_last_one_never, 0, 4);
  tcase_add_test (tests, digital_gain_follows_time_and_gain_up_to_eight);
  tcase_add_loop_test (
      tests, min_framerate_lengthens_the_frame_without_a_restart, 0, 2);
  tcase_add_test (tests, one_stream_takes_over_when_the_other_stops);
  tcase_add_test (tests, a_stream_that_is_held_up_does_not_hold_the_loop);
  tcase_add_loop_test (tests, what_was_learnt_survives_a_restart, 0, 2);
  tcase_add_loop_test (
      tests, a_write_from_outside_is_noticed_and_corrected, 0, 2);
  tcase_add_test (tests, a_control_that_is_no_longer_named_is_the_loops_again);
  tcase_add_loop_test (
      tests, properties_and_queries_do_not_stop_the_loop, 0, 2);
}
