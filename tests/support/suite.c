/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "suite.h"

int
main (int argc, char **argv)
{
  g_autofree gchar *name = g_path_get_basename (argv[0]);
  TCase *tests;
  Suite *suite;

  gst_check_init (&argc, &argv);
  sample_register_plugin ();
  suite = suite_create (name);
  tests = tcase_create (name);
  tcase_set_timeout (tests, process_setting ("V4L2MC_TEST_SECONDS", 600));
  tcase_add_checked_fixture (tests, sim_setup, sim_teardown);
  add_tests (tests);
  suite_add_tcase (suite, tests);
  return gst_check_run_suite (suite, name, argv[0]);
}
