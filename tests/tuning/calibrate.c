/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The calibrate command, on a simulated sensor and on saved frames. */
#include <glib/gstdio.h>
#include <math.h>

#include "algorithms/tuning/file.h"
#include "algorithms/tuning/location.h"
#include "commands.h"
#include "graph/lookup.h"
#include "scene.h"
#include "sim/light.h"
#include "suite.h"

#define WIDTH 320U
#define HEIGHT 240U
#define GREY "video/x-raw,format=GRAY8,width=320,height=240"
#define RAW "video/x-bayer,format=rggb10le,width=320,height=240"
#define PAPER(exposure_delay, gain_delay) \
  ((SimLight){ 0.3, exposure_delay, gain_delay, 16, 255, 16, 16, \
      .sends_frame_starts = TRUE, .sees_paper = TRUE, .shading = 1 })

static Sample
plug (SimLight light)
{
  SimBoard *board = sim_board_new ("soc");
  Sample sample = { board,
    SIM_ADD (board, "sensor", SIM_SENSOR, .codes = { BUS (SRGGB8_1X8) },
        .sizes = { { WIDTH, HEIGHT } }, .rate = SIM_RATE_BY_BLANKING) };

  sim_chain (SIM_FIXED, sample.camera, SIM_ADD (board, "block", SIM_BLOCK),
      SIM_ADD (board, "capture", SIM_NODE, .fourccs = { V4L2_PIX_FMT_SRGGB8 }),
      NULL);
  sim_add_light (sample.camera, light);
  sim_plug (board);
  return sample;
}

static gchar *
usual_path (void)
{
  g_autoptr (McCamera) camera = mc_camera_find (NULL, NULL, NULL, NULL);

  return mc_tuning_user_path (camera->id);
}

static gchar *home;

/* GLib reads the variable once, and each test has a process of its own. */
static void
enter_home (void)
{
  home = g_dir_make_tmp (NULL, NULL);
  g_setenv ("XDG_CONFIG_HOME", home, TRUE);
  ck_assert_str_eq (g_get_user_config_dir (), home);
}

static void
remove_tree (const gchar *path)
{
  g_autoptr (GDir) folder = g_dir_open (path, 0, NULL);

  for (const gchar *name; folder && (name = g_dir_read_name (folder));) {
    g_autofree gchar *inner = g_build_filename (path, name, NULL);

    remove_tree (inner);
  }
  g_remove (path);
}

static void
leave_home (void)
{
  remove_tree (home);
  g_free (home);
}

/* A corner's code over the middle's. */
static gdouble
pull_corner (Rig *rig)
{
  g_autoptr (GstSample) sample = rig_pull (rig);
  guint8 corner, middle;

  gst_buffer_extract (
      gst_sample_get_buffer (sample), 4 * WIDTH + 4, &corner, 1);
  gst_buffer_extract (gst_sample_get_buffer (sample),
      HEIGHT / 2 * WIDTH + WIDTH / 2, &middle, 1);
  return (gdouble) corner / middle;
}

GST_START_TEST (a_camera_is_measured_and_then_every_stream_gains)
{
  const SimLight light = __i__ ? PAPER (1, 3) : PAPER (2, 1);
  Sample sample = plug (light);
  g_autofree gchar *path = usual_path (), *before = sim_describe (sample.board),
                   *after = NULL;
  g_autofree McTuning *tuning = NULL;
  g_autoptr (Rig) rig = NULL;

  ck_assert_int_eq (command_calibrate (&(CalibrateRequest){ NULL }), EXIT_FINE);
  ck_assert_str_eq (before, after = sim_describe (sample.board));
  ck_assert ((tuning = mc_tuning_load (path, NULL)) &&
      ABS (tuning->black - 4096) < 128);
  /* A busy machine may leave a delay open, and the law short. */
  ck_assert (tuning->delays[MC_CONTROL_EXPOSURE] < 0 ||
      tuning->delays[MC_CONTROL_EXPOSURE] == (gint) light.exposure_delay);
  ck_assert (tuning->delays[MC_CONTROL_GAIN] < 0 ||
      tuning->delays[MC_CONTROL_GAIN] == (gint) light.gain_delay);
  ck_assert_int_gt (tuning->n_gains, 2);
  for (guint i = 0; i < tuning->n_gains; i++)
    ck_assert (
        fabs (tuning->gains[i].gain - log (tuning->gains[i].code / 16)) < 0.05);

  rig = rig_play ("", GREY);
  ck_assert (fabs (pull_corner (rig) - 1) < 0.04);
  rig_set (rig, "lens-shading", "0");
  rig_skip (rig, 20);
  ck_assert (pull_corner (rig) < 0.75);
  ck_assert_int_eq (rig_count (rig, GST_MESSAGE_WARNING), 0);
}
GST_END_TEST

GST_START_TEST (a_scene_is_refused_and_the_old_file_stays)
{
  g_autofree gchar *path = g_build_filename (home, "old.json", NULL),
                   *text = NULL;

  plug ((SimLight){ 0.3, 2, 1, 16, 255, 16, 16 });
  ck_assert (g_file_set_contents (path, "old", -1, NULL));
  ck_assert_int_eq (
      command_calibrate (&(CalibrateRequest){ .output = path }), EXIT_PROBLEMS);
  ck_assert (g_file_get_contents (path, &text, NULL, NULL) &&
      g_str_equal (text, "old"));
}
GST_END_TEST

GST_START_TEST (a_damaged_file_warns_if_it_is_found_and_fails_if_it_is_named)
{
  g_autofree gchar *path = (plug (PAPER (2, 1)), usual_path ()),
                   *folder = g_path_get_dirname (path),
                   *property = g_strdup_printf ("tuning-file=\"%s\"", path);
  Rig *rig;

  ck_assert (!g_mkdir_with_parents (folder, 0700) &&
      g_file_set_contents (path, "{\n\"a\":", -1, NULL));
  rig = rig_play ("", GREY);
  rig_skip (rig, 2);
  rig_expect_warning (rig, 1, "*line 2: the file is cut short");
  rig_free (rig);
  assert_fails (property, GREY, GST_RESOURCE_ERROR_SETTINGS,
      "*line 2: the file is cut short");
}
GST_END_TEST

static const struct
{
  gdouble second_exposure, tilt, spot;
  gsize lacking; /* bytes */
  ExitStatus status;
} films[] = { { 0.5, 0.2, 1, 0, EXIT_FINE }, { 1, 0, 1, 0, EXIT_PROBLEMS },
  { 4, 0, 1, 0, EXIT_PROBLEMS }, { 0.5, 1, 1, 0, EXIT_PROBLEMS },
  { 0.5, 0, 0.6, 0, EXIT_PROBLEMS }, { 0.5, 0, 1, 2, EXIT_BAD_INPUT } };

GST_START_TEST (saved_frames_need_a_flat_view_at_two_exposures)
{
  g_autoptr (GRand) dice = g_rand_new_with_seed (1);
  g_autofree gchar *raw = g_build_filename (home, "paper", NULL),
                   *path = g_build_filename (home, "out", NULL);
  g_autofree guint16 *words = g_new (guint16, (gsize) 2 * WIDTH * HEIGHT);
  g_autofree McTuning *tuning = NULL;

  for (guint i = 0; i < 2 * WIDTH * HEIGHT; i++) {
    guint column = i % WIDTH, row = i / WIDTH % HEIGHT,
          channel = column % 2 + row % 2;
    gdouble x = (column + 0.5) / WIDTH, y = (row + 0.5) / HEIGHT,
            light = scene_response (
                        (gdouble[]){ 0.5, 0.5, 0.5 }, channel, 0.55, 0.62) *
        scene_shading (x, y, channel, 1) * (1 + films[__i__].tilt * (x - 0.5)) *
        (i < WIDTH * HEIGHT ? 1 : films[__i__].second_exposure) *
        (hypot (x - 0.3, y - 0.6) < 0.1 ? films[__i__].spot : 1);

    light += sqrt (0.0002 * (light + MC_READ_NOISE_LEVEL)) * scene_noise (dice);
    words[i] = GUINT16_TO_LE (lround (MIN (50 + 1024 * light, 1023)));
  }
  ck_assert (g_file_set_contents (raw, (gchar *) words,
      (gssize) ((gsize) 4 * WIDTH * HEIGHT - films[__i__].lacking), NULL));
  ck_assert_int_eq (
      command_calibrate (&(CalibrateRequest){ .output = path, raw, RAW }),
      films[__i__].status);
  tuning = mc_tuning_load (path, NULL);
  ck_assert_int_eq (tuning != NULL, films[__i__].status == EXIT_FINE);
  if (!tuning)
    return;
  ck_assert (ABS (tuning->black - 50 * 64) < 64 &&
      fabs (tuning->noise / 0.0002 - 1) < 0.15);
  for (guint node = 0; node < MC_GRID_NODES; node++)
    ck_assert (fabs (tuning->luminance.nodes[node] +
                   log (scene_shading (mc_grid_x (node), mc_grid_y (node),
                       MC_GREEN, 1))) < 0.03);
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_checked_fixture (tests, enter_home, leave_home);
  tcase_add_loop_test (
      tests, a_camera_is_measured_and_then_every_stream_gains, 0, 2);
  tcase_add_test (tests, a_scene_is_refused_and_the_old_file_stays);
  tcase_add_test (
      tests, a_damaged_file_warns_if_it_is_found_and_fails_if_it_is_named);
  tcase_add_loop_test (tests, saved_frames_need_a_flat_view_at_two_exposures, 0,
      G_N_ELEMENTS (films));
}
