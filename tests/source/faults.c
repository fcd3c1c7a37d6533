/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Fails each device call of a whole start, stream and stop in turn. */
#include "kernel/system.h"
#include "suite.h"

#define FRAMES 3

static const gint errors[] = { EINVAL, EBUSY, ENOMEM, EIO, ENODEV, EINTR,
  EAGAIN };

static const struct
{
  Sample (*plug) (void);
  const gchar *properties, *caps;
} scenes[] = {
  { sample_isp,
      "extra-controls=c,horizontal_flip=1,exposure=500,focus_absolute=9",
      "video/x-raw,format=YUY2,width=320,height=180" },
  { sample_serdes, "camera=right io-mode=mmap", "video/x-raw,format=YUY2" },
  { sample_hdmi, "", NULL },
};

typedef struct
{
  gchar *before, *after, *error;
  guint calls, starts;
} Outcome;

static void
outcome_clear (Outcome *outcome)
{
  g_free (outcome->before);
  g_free (outcome->after);
  g_free (outcome->error);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Outcome, outcome_clear)

static Outcome
run (guint scene, guint failing_call, gint error)
{
  SimBoard *board = scenes[scene].plug ().board;
  Outcome outcome = { sim_describe (board) };
  g_autoptr (Rig) rig = rig_new (scenes[scene].properties, scenes[scene].caps);
  GstSample *sample;

  sim_fail_call (failing_call, error);
  rig_set_state (rig, GST_STATE_PLAYING);
  for (guint i = 0; i < FRAMES && (sample = rig_try_pull (rig)); i++)
    gst_sample_unref (sample);
  rig_set_state (rig, GST_STATE_NULL);
  sim_fail_call (0, 0);

  outcome.after = sim_describe (board);
  outcome.error = rig_text (rig, GST_MESSAGE_ERROR, 1);
  outcome.calls = sim_counts ().calls;
  outcome.starts = sim_counts ().starts;
  ck_assert_msg (
      rig_count (rig, GST_MESSAGE_ERROR) <= 1 && sim_counts ().open_files == 0,
      "call %u: several errors, or a node left open", failing_call);
  assert_streams (scenes[scene].properties, scenes[scene].caps, NULL);
  sim_teardown ();
  sim_setup ();
  return outcome;
}

GST_START_TEST (a_failed_call_streams_or_gives_one_error_and_changes_nothing)
{
  guint scene = __i__ / G_N_ELEMENTS (errors), n_errors = 0;
  gint error = errors[__i__ % G_N_ELEMENTS (errors)];
  gboolean is_transient = error == EINTR || error == EAGAIN;
  g_auto (Outcome) clean = run (scene, 0, 0);
  guint descriptors = process_count_descriptors ();

  ck_assert_msg (!clean.error && !g_str_equal (clean.before, clean.after),
      "the clean run sets nothing up: %s", clean.error);
  for (guint call = 1; call <= clean.calls; call++) {
    g_auto (Outcome) outcome = run (scene, call, error);

    n_errors += outcome.error != NULL;
    if (is_transient &&
        (outcome.error || !g_str_equal (outcome.after, clean.after)))
      ck_abort_msg ("call %u was not retried: %s\n%s\n%s", call, outcome.error,
          clean.after, outcome.after);
    if (outcome.error && outcome.starts == 0 &&
        !g_str_equal (outcome.before, outcome.after))
      ck_abort_msg ("call %u (%s) left\n%s\nas\n%s", call, outcome.error,
          outcome.before, outcome.after);
  }
  ck_assert (is_transient || n_errors > 0);
  ck_assert_int_eq (process_count_descriptors (), descriptors);
}
GST_END_TEST

static gint
shrink_active_sink (
    const SimSpec *entity, gulong request, gpointer argument, gint result)
{
  struct v4l2_subdev_format *call = argument;

  if ((request == VIDIOC_SUBDEV_S_FMT || request == VIDIOC_SUBDEV_G_FMT) &&
      g_str_equal (entity->name, "isp") && call->which == MC_ACTIVE &&
      call->pad == 0)
    call->format.width -= 8;
  return result;
}

GST_START_TEST (an_error_names_the_pad_the_request_and_the_answer)
{
  sample_isp ();
  sim_set_lie (shrink_active_sink);
  assert_fails ("", VGA, GST_RESOURCE_ERROR_SETTINGS,
      "\"isp\":0 was asked for fmt:SRGGB8_1X8/640x480* and answered "
      "fmt:SRGGB8_1X8/632x480*");
}
GST_END_TEST

/* As if another program changed a pad between the set-up and the start. */
static void
spoil_node (GstElement *src, gint fd, GstCaps *caps, gpointer data)
{
  struct v4l2_format format = { .type = V4L2_BUF_TYPE_VIDEO_CAPTURE,
    .fmt.pix = { 1920, 1200 } };

  mc_sys_ioctl (fd, VIDIOC_S_FMT, &format);
}

GST_START_TEST (a_refused_start_names_the_link_and_the_attribute)
{
  Sample sample = sample_plain ((SimSpec){ 0 });
  g_autofree gchar *before = sim_describe (sample.board), *after = NULL;
  g_autoptr (Rig) rig = rig_new ("", VGA);

  g_signal_connect (rig->src, "prepare-format", G_CALLBACK (spoil_node), NULL);
  rig_set_state (rig, GST_STATE_PLAYING);
  rig_expect_error (rig, GST_RESOURCE_ERROR_SETTINGS,
      "*\"yuv\":0 sends UYVY8_1X16/640x480*\"capture\" is set "
      "to*1920x1200*differ in size*");
  ck_assert_str_eq (before, after = sim_describe (sample.board));
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests,
      a_failed_call_streams_or_gives_one_error_and_changes_nothing, 0,
      G_N_ELEMENTS (scenes) * G_N_ELEMENTS (errors));
  tcase_add_test (tests, an_error_names_the_pad_the_request_and_the_answer);
  tcase_add_test (tests, a_refused_start_names_the_link_and_the_attribute);
}
