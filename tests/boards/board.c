/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "board.h"

gchar *
board_shell (const gchar *command)
{
  const gchar *argv[] = { "/bin/sh", "-c", command, NULL };
  gchar *output = NULL;
  gint status = -1;

  g_spawn_sync (NULL, (gchar **) argv, NULL, G_SPAWN_DEFAULT, NULL, NULL,
      &output, NULL, &status, NULL);
  ck_assert_msg (status == 0, "%s failed", command);
  return output;
}

void
board_run (const gchar *command)
{
  g_free (board_shell (command));
}

int
main (int argc, char **argv)
{
  TCase *tests;
  Suite *suite;

  gst_check_init (&argc, &argv);
  g_assert_cmpint (argc, ==, 2);
  suite = suite_create (argv[1]);
  tests = tcase_create (argv[1]);
  tcase_set_timeout (tests, process_setting ("V4L2MC_TEST_SECONDS", 3000));
  add_vimc_tests (tests, argv[1]);
  add_sensor_tests (tests, argv[1]);
  add_input_tests (tests, argv[1]);
  if (g_str_has_prefix (argv[1], "sweep-"))
    add_sweep (tests, argv[1] + strlen ("sweep-"));
  if (g_str_has_prefix (argv[1], "light-"))
    add_light_tests (tests, argv[1] + strlen ("light-"));
  if (g_str_has_prefix (argv[1], "lens-"))
    add_lens_tests (tests, argv[1] + strlen ("lens-"));
  if (g_str_has_prefix (argv[1], "settling-"))
    add_settling (tests, argv[1] + strlen ("settling-"));
  suite_add_tcase (suite, tests);
  return gst_check_run_suite (suite, argv[1], argv[0]);
}
