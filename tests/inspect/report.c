/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The inspector's test command, and its report. */
#include <glib/gstdio.h>

#include "commands.h"
#include "diagnose/diagnose.h"
#include "suite.h"
#include "topology.h"

/* Also checks that the board is left as it was, and that the report's graph
 * reads back the same. */
static gchar *
run_test (SimBoard *board, const gchar *camera, ExitStatus expected)
{
  g_autofree gchar *path =
                       g_strconcat (sim_media_path (board), ".report", NULL),
                   *before = sim_describe (board), *after = NULL;
  g_autoptr (Subject) live = subject_open (NULL, NULL, NULL), read = NULL;
  g_autoptr (GString) written = g_string_new (NULL),
                      rewritten = g_string_new (NULL);
  gchar *report = NULL;

  ck_assert_int_eq (
      command_test (live, &(TestRequest){ camera, NULL, path }), expected);
  after = sim_describe (board);
  ck_assert_str_eq (after, before);
  ck_assert (g_file_get_contents (path, &report, NULL, NULL));

  ck_assert ((read = subject_open (path, NULL, NULL)));
  g_unlink (path);
  ck_assert_uint_eq (read->missing->len, 0);
  ck_assert_uint_eq (read->devices->len, 1);
  topology_append (written, ((Device *) live->devices->pdata[0])->state);
  topology_append (rewritten, ((Device *) read->devices->pdata[0])->state);
  ck_assert_str_eq (rewritten->str, written->str);
  ck_assert_uint_eq (((Device *) read->devices->pdata[0])->cameras->len,
      ((Device *) live->devices->pdata[0])->cameras->len);
  return report;
}

GST_START_TEST (a_good_board_passes)
{
  Sample (*const samples[]) (void) = { sample_isp, sample_serdes, sample_hdmi };
  g_autofree gchar *report = run_test (samples[__i__]().board, NULL, EXIT_FINE);

  assert_matches (report,
      "v4l2mc *GStreamer*\nLinux *Camera *  ok: * frames a second*[fmt:*");
  ck_assert (!strstr (report, "FAILED") && !strstr (report, "TRACE"));
}
GST_END_TEST;

GST_START_TEST (one_camera_is_tested_in_several_modes)
{
  g_autofree gchar *report = run_test (sample_isp ().board, "raw", EXIT_FINE);

  assert_matches (report,
      "*Camera raw*ok: NV12 1600x1080*ok: NV12 320x240*ok: RGB 640x480*");
  ck_assert (!strstr (report, "Camera other"));
}
GST_END_TEST;

static gint
never_start (
    const SimSpec *entity, gulong request, gpointer argument, gint result)
{
  if (request == MEDIA_IOC_DEVICE_INFO)
    strcpy (((struct media_device_info *) argument)->serial, "SN-4711");
  return request == VIDIOC_STREAMON ? EPIPE : result;
}

GST_START_TEST (a_broken_board_fails_with_a_trace)
{
  Sample sample = sample_isp ();
  g_autofree gchar *report = NULL;

  sim_set_lie (never_start);
  report = run_test (sample.board, NULL, EXIT_PROBLEMS);
  assert_matches (report,
      "*FAILED: default mode: *would not start*TRACE kernel: \"main\" STREAMON "
      "() = errno 32*");
  ck_assert (!strstr (report, "  ok: ") && !strstr (report, "SN-4711"));
}
GST_END_TEST;

GST_START_TEST (no_camera_is_no_success)
{
  g_autoptr (Subject) subject = subject_open (NULL, NULL, NULL);

  ck_assert_int_eq (command_test (subject, &(TestRequest){ 0 }), EXIT_PROBLEMS);
  ck_assert_int_eq (
      command_test (subject, &(TestRequest){ "absent" }), EXIT_BAD_INPUT);
}
GST_END_TEST;

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests, a_good_board_passes, 0, 3);
  tcase_add_test (tests, one_camera_is_tested_in_several_modes);
  tcase_add_test (tests, a_broken_board_fails_with_a_trace);
  tcase_add_test (tests, no_camera_is_no_success);
}
