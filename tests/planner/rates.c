/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The rate in the caps is the one that the sensor is timed for. */
#include "sim/quirks.h"
#include "timing/ratecheck.h"
#include "suite.h"
#include <math.h>

#define FULL_HD SENDS_UYVY, .sizes = { { 640, 480 }, { 1920, 1080 } }
#define assert_timed(sample, rate) \
  ck_assert_msg (ABS (sim_timed_rate ((sample).camera) / (rate) -1) < 0.002, \
      "it is timed for %f", sim_timed_rate ((sample).camera))

/* How often frames at this pace are objected to, where the caps say 30. */
static guint
count_objections (gint64 interval_us, guint32 advance, gint64 age_us)
{
  GstV4l2McRateCheck check = { .duration = GST_SECOND / 30 };
  guint count = 0;

  for (guint32 i = 1; i < 300; i++) {
    /* Every tenth comes late. */
    McBuffer facts = { .sequence = i * advance,
      .time_us = i * interval_us + (i % 10 ? 0 : interval_us / 2) };

    count +=
        gst_v4l2mc_rate_check_add (&check, &facts, age_us * GST_USECOND) > 0;
  }
  return count;
}

static gint
keep_first_hblank (
    const SimSpec *entity, gulong request, gpointer argument, gint result)
{
  const struct v4l2_ext_controls *call = argument;

  if (request == VIDIOC_G_EXT_CTRLS && call->controls->id == V4L2_CID_HBLANK)
    call->controls->value = 2500 - 640;
  return result;
}

/* As a driver that never updates it. */
static gint
keep_hblank_at_304 (
    const SimSpec *entity, gulong request, gpointer argument, gint result)
{
  struct v4l2_query_ext_ctrl *info = argument;

  if (request == VIDIOC_QUERY_EXT_CTRL && info->id == V4L2_CID_HBLANK)
    info->minimum = info->maximum = 304;
  return result;
}

static guint writes_until_sane;

static gint
make_hblank_negative (
    const SimSpec *entity, gulong request, gpointer argument, gint result)
{
  struct v4l2_query_ext_ctrl *info = argument;

  if (request == VIDIOC_SUBDEV_S_FMT && *(guint32 *) argument == MC_ACTIVE &&
      writes_until_sane)
    writes_until_sane--;
  if (request == VIDIOC_QUERY_EXT_CTRL && info->id == V4L2_CID_HBLANK &&
      writes_until_sane)
    info->minimum = info->maximum = -4;
  return result;
}

static gint
dawdle (const SimSpec *entity, gulong request, gpointer argument, gint result)
{
  gint64 time_us;
  struct v4l2_buffer *buffer = argument;

  if (request == VIDIOC_DQBUF && !result) {
    g_usleep (80 * G_TIME_SPAN_MILLISECOND);
    time_us = g_get_monotonic_time ();
    buffer->timestamp =
        (struct timeval){ time_us / G_USEC_PER_SEC, time_us % G_USEC_PER_SEC };
  }
  return result;
}

GST_START_TEST (blanking_times_a_sensor_that_ignores_its_interval)
{
  Sample sample = sample_chain (
      SPEC (FULL_HD, .rate = SIM_RATE_IGNORES_INTERVAL), PLAIN, PLAIN);

  assert_streams ("", VGA ",framerate=15/1", NULL);
  assert_timed (sample, 15);
  assert_streams ("", "video/x-raw,width=1920", "video/x-raw,framerate=15/1");
  assert_timed (sample, 15);
}
GST_END_TEST

GST_START_TEST (blanking_gives_a_rate_between_the_intervals)
{
  Sample sample = sample_chain (
      SPEC (FULL_HD, .rate = SIM_RATE_IGNORES_INTERVAL), PLAIN, PLAIN);

  assert_streams ("", VGA ",framerate=25/1", NULL);
  assert_timed (sample, 25);
}
GST_END_TEST

GST_START_TEST (blanking_with_one_value_is_read_from_its_range)
{
  Sample sample =
      sample_chain (SPEC (FULL_HD, .rate = SIM_RATE_BY_BLANKING), PLAIN, PLAIN);

  sim_set_lie (keep_first_hblank);
  assert_streams ("", "video/x-raw,width=1920,framerate=30/1", NULL);
  assert_timed (sample, 30);
}
GST_END_TEST

GST_START_TEST (an_interval_is_read_back)
{
  sample_chain (SPEC (FULL_HD, .rate = SIM_RATE_BY_INTERVAL,
                    .driver = &sim_echoes_interval),
      PLAIN, PLAIN);
  assert_streams ("", "video/x-raw,width=1920", "video/x-raw,framerate=15/1");
  assert_fails ("", VGA ",framerate=25/1", GST_RESOURCE_ERROR_SETTINGS,
      "*cannot make these caps*");
}
GST_END_TEST

GST_START_TEST (the_link_frequency_changes_only_for_a_rate_that_needs_it)
{
  Sample sample = sample_chain (
      SPEC (FULL_HD, .rate = SIM_RATE_BY_BLANKING, .has_faster_link = TRUE),
      PLAIN, PLAIN);

  ck_assert (source_offers ("", "video/x-raw,width=1920,framerate=45/1"));
  assert_streams ("", "video/x-raw,width=1920,framerate=30/1", NULL);
  ck_assert_int_eq (sim_control (sample.camera, V4L2_CID_LINK_FREQ), 0);
  assert_streams ("", "video/x-raw,width=1920,framerate=45/1", NULL);
  ck_assert_int_eq (sim_control (sample.camera, V4L2_CID_LINK_FREQ), 1);
  assert_timed (sample, 45);
}
GST_END_TEST

GST_START_TEST (the_users_link_frequency_stays_and_a_failure_changes_none)
{
  Sample sample = sample_chain (
      SPEC (FULL_HD, .rate = SIM_RATE_BY_BLANKING, .has_faster_link = TRUE),
      PLAIN, PLAIN);
  g_autofree gchar *before = sim_describe (sample.board), *after = NULL;

  assert_fails ("extra-controls=c,link_frequency=0",
      "video/x-raw,width=1920,framerate=45/1", GST_RESOURCE_ERROR_SETTINGS,
      "*1920x1080 at 2-36 fps*");
  assert_fails ("", "video/x-raw,width=1920,framerate=60/1",
      GST_RESOURCE_ERROR_SETTINGS, "*1920x1080 at 2-45 fps*");
  ck_assert_str_eq (after = sim_describe (sample.board), before);
}
GST_END_TEST

GST_START_TEST (a_deserialiser_times_a_camera_that_tells_no_rate)
{
  g_autoptr (Rig) rig = NULL;

  sample_chain (SPEC (FULL_HD), SPEC (.driver = &sim_paces_cameras), PLAIN);
  assert_streams ("", NULL, "video/x-raw,framerate=0/1");
  rig_skip (rig = rig_play ("", VGA ",framerate=25/1"), 1);
  rig_expect_route (rig, "\"block\":1[@1/25]");
}
GST_END_TEST

GST_START_TEST (only_a_steady_pace_far_from_the_caps_is_objected_to)
{
  ck_assert_int_eq (count_objections (33333, 1, 1000), 0);
  ck_assert_int_eq (count_objections (36000, 1, 1000), 0);
  ck_assert_int_eq (count_objections (66666, 1, 1000), 1);
  ck_assert_int_eq (count_objections (16666, 1, 1000), 1);
  /* A slow reader, with drivers that count the frames that they drop, or not.
   */
  ck_assert_int_eq (count_objections (66666, 2, 1000), 0);
  ck_assert_int_eq (count_objections (66666, 1, 200000), 0);
}
GST_END_TEST

GST_START_TEST (a_slow_sensor_is_warned_of_once)
{
  g_autoptr (Rig) rig = NULL;

  sample_plain (PLAIN);
  sim_set_lie (dawdle);
  rig = rig_play ("", VGA ",framerate=30/1");
  for (guint frames = 0;
       frames < 500 && !g_atomic_int_get (&rig->pace_warnings); frames++)
    rig_skip (rig, 1);
  rig_skip (rig, GST_V4L2MC_RATE_WINDOW + 1);
  ck_assert_int_eq (g_atomic_int_get (&rig->pace_warnings), 1);
}
GST_END_TEST

GST_START_TEST (a_cropping_sensor_whose_blanking_stays_keeps_its_line_length)
{
  Sample sample =
      sample_chain (SPEC (SENDS_UYVY, .sizes = { { 1600, 1200 } },
                        .crops = TRUE, .rate = SIM_RATE_BY_BLANKING),
          PLAIN, PLAIN);

  sim_set_lie (keep_hblank_at_304);
  assert_streams ("", VGA ",framerate=30/1", NULL);
  ck_assert_int_eq (sim_control (sample.camera, V4L2_CID_VBLANK),
      lround (1e8 / (1600 + 304) / 30) - 480);
}
GST_END_TEST

GST_START_TEST (stale_blanking_leaves_the_rate_to_the_interval)
{
  Sample sample = sample_chain (
      SPEC (FULL_HD, .rate = SIM_RATE_IGNORES_INTERVAL), PLAIN, PLAIN);

  sim_set_lie (keep_hblank_at_304);
  assert_streams ("", VGA, "video/x-raw,framerate=30/1");
  ck_assert_int_eq (sim_control (sample.camera, V4L2_CID_VBLANK), 20);
}
GST_END_TEST

GST_START_TEST (timing_that_makes_no_sense_is_read_again_after_the_format)
{
  Sample sample =
      sample_chain (SPEC (FULL_HD, .rate = SIM_RATE_BY_BLANKING), PLAIN, PLAIN);

  sim_set_lie (make_hblank_negative);
  writes_until_sane = G_MAXUINT;
  assert_streams ("", VGA, "video/x-raw,framerate=0/1");
  writes_until_sane = 1;
  assert_streams ("", VGA, "video/x-raw,framerate=30/1");
  assert_timed (sample, 30);
}
GST_END_TEST

GST_START_TEST (a_refusal_quotes_the_nearest_rate_of_any_mode)
{
  sample_chain (SPEC (FULL_HD, .rate = SIM_RATE_BY_BLANKING),
      SPEC (.scaling = SIM_SCALES_BY_FORMAT, .crops = TRUE), PLAIN);
  assert_fails ("", "video/x-raw,width=320,height=180,framerate=85/1",
      GST_RESOURCE_ERROR_SETTINGS, "*answered 80/1*");
  assert_streams ("", "video/x-raw,width=320,height=180,framerate=80/1", NULL);
}
GST_END_TEST

GST_START_TEST (the_first_listed_interval_is_stated_as_a_guess)
{
  g_autoptr (Rig) rig = NULL;

  sample_chain (SPEC (FULL_HD, .rate = SIM_RATE_ONLY_LISTED), PLAIN, PLAIN);
  rig_expect_warning (
      rig = rig_play ("", VGA), 1, "*framerate=15/1 in the caps is a guess*");
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, blanking_times_a_sensor_that_ignores_its_interval);
  tcase_add_test (tests, blanking_gives_a_rate_between_the_intervals);
  tcase_add_test (tests, blanking_with_one_value_is_read_from_its_range);
  tcase_add_test (tests, an_interval_is_read_back);
  tcase_add_test (
      tests, the_link_frequency_changes_only_for_a_rate_that_needs_it);
  tcase_add_test (
      tests, the_users_link_frequency_stays_and_a_failure_changes_none);
  tcase_add_test (tests, a_deserialiser_times_a_camera_that_tells_no_rate);
  tcase_add_test (tests, only_a_steady_pace_far_from_the_caps_is_objected_to);
  tcase_add_test (tests, a_slow_sensor_is_warned_of_once);
  tcase_add_test (
      tests, a_cropping_sensor_whose_blanking_stays_keeps_its_line_length);
  tcase_add_test (tests, stale_blanking_leaves_the_rate_to_the_interval);
  tcase_add_test (
      tests, timing_that_makes_no_sense_is_read_again_after_the_format);
  tcase_add_test (tests, a_refusal_quotes_the_nearest_rate_of_any_mode);
  tcase_add_test (tests, the_first_listed_interval_is_stated_as_a_guess);
}
