/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Shading, noise and the white's memory, against seeded lenses and scenes. */
#include <math.h>

#include "algorithms/algorithms.h"
#include "isp/cpu/samples.h"
#include "scene.h"
#include "seeds.h"

#define BLACK 0.0625
#define NOISE 0.0003
#define N_DISCS 60U

typedef struct
{
  GRand *dice;
  gdouble shading, noise, red, blue;
  gdouble reflectances[MC_SAMPLE_ROWS][MC_SAMPLE_COLUMNS][3];
  McIspControls controls;
  McAlgorithms *algorithms;
  McShadingCorrection correction;
  McSamples samples;
} Camera;

static Camera *
camera_new (guint seed, gdouble shading)
{
  Camera *camera = g_new0 (Camera, 1);

  camera->dice = g_rand_new_with_seed (seed);
  camera->shading = shading;
  camera->noise = NOISE;
  camera->red = 0.55;
  camera->blue = 0.62;
  camera->controls = MC_ISP_CONTROLS_AUTOMATIC;
  camera->controls.black = (gint) (BLACK * 65536);
  camera->algorithms = mc_algorithms_new ();
  camera->samples.config.has_variance = TRUE;
  return camera;
}

static void
camera_free (Camera *camera)
{
  g_rand_free (camera->dice);
  g_free (camera->algorithms);
  g_free (camera);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Camera, camera_free)

/* Discs under uneven light. Every third is grey, unless only three colours are
 * asked for. */
static void
turn (Camera *camera, gboolean has_grey)
{
  static const gdouble few[3][3] = { { 0.05, 0.3, 0.06 }, { 0.45, 0.04, 0.05 },
    { 0.3, 0.05, 0.35 } };
  GRand *dice = camera->dice;
  gdouble across = g_rand_double_range (dice, -8, 8),
          down = g_rand_double_range (dice, -8, 8),
          phase = g_rand_double_range (dice, 0, 2 * G_PI);

  for (guint disc = 0; disc < N_DISCS; disc++) {
    gdouble x = g_rand_double_range (dice, -0.1, 1.1),
            y = g_rand_double_range (dice, -0.1, 1.1),
            radius = disc ? g_rand_double_range (dice, 0.04, 0.2) : 9,
            grey = 0.7 * exp (-g_rand_double_range (dice, 0, 2.5)), rgb[3];

    for (guint channel = 0; channel < 3; channel++)
      rgb[channel] = !has_grey ? few[disc % 3][channel]
          : disc % 3           ? grey * g_rand_double_range (dice, 0.15, 0.9)
                               : grey;
    for (guint i = 0; i < MC_SAMPLE_ROWS * MC_SAMPLE_COLUMNS; i++) {
      guint row = i / MC_SAMPLE_COLUMNS, column = i % MC_SAMPLE_COLUMNS;
      gdouble u = (column + 0.5) / MC_SAMPLE_COLUMNS,
              v = (row + 0.5) / MC_SAMPLE_ROWS;

      for (guint channel = 0;
           (u - x) * (u - x) + (v - y) * (v - y) < radius * radius &&
           channel < 3;
           channel++)
        camera->reflectances[row][column][channel] =
            rgb[channel] * (1 + 0.2 * sin (across * u + down * v + phase));
    }
  }
}

static McIspParams
run_frames (Camera *camera, guint count)
{
  static gdouble lights[MC_SAMPLE_ROWS * MC_SAMPLE_COLUMNS][3];
  McStatistics statistics;

  for (guint i = 0; i < 3 * MC_SAMPLE_ROWS * MC_SAMPLE_COLUMNS; i++) {
    guint row = i / 3 / MC_SAMPLE_COLUMNS, column = i / 3 % MC_SAMPLE_COLUMNS;

    lights[i / 3][i % 3] = scene_response (camera->reflectances[row][column],
                               i % 3, camera->red, camera->blue) *
        scene_shading ((column + 0.5) / MC_SAMPLE_COLUMNS,
            (row + 0.5) / MC_SAMPLE_ROWS, i % 3, camera->shading);
  }
  while (count--) {
    for (guint i = 0; i < 3 * MC_SAMPLE_ROWS * MC_SAMPLE_COLUMNS; i++) {
      guint row = i / 3 / MC_SAMPLE_COLUMNS, column = i / 3 % MC_SAMPLE_COLUMNS;
      gdouble light = lights[i / 3][i % 3],
              deviation = sqrt (camera->noise * (light + MC_READ_NOISE_LEVEL));

      light += BLACK + deviation * scene_noise (camera->dice);
      camera->samples.values[row][column][i % 3] =
          (guint16) (CLAMP (light, 0, 0.999) * 65536);
      if (i % 3 == MC_GREEN)
        camera->samples.residuals[row][column] =
            (guint16) (fabs (scene_noise (camera->dice)) * deviation *
                sqrt (1.5) * 65536);
    }
    mc_samples_sum_up (&camera->samples, &statistics);
    statistics.view = (McFieldOfView){ MC_WHOLE_REGION, 4.0 / 3 };
    mc_algorithms_take_frame (
        camera->algorithms, &statistics, &camera->controls, TRUE);
  }
  return mc_algorithms_params (camera->algorithms, &camera->controls,
      (McIspTarget){
          .region = MC_WHOLE_REGION, .correction = &camera->correction });
}

/* What is left of a channel near a corner, against the middle. */
static gdouble
corner_of (const Camera *camera, McIspParams params, guint channel)
{
  return scene_shading (0.05, 0.05, channel, camera->shading) *
      (params.shading
              ? mc_grid_sample (&params.shading->gains[channel], 0.05, 0.05)
              : 1);
}

static gdouble
cast_of (const Camera *camera, McIspParams params)
{
  return corner_of (camera, params, MC_RED) /
      corner_of (camera, params, MC_GREEN);
}

static McIspParams
look_around (Camera *camera)
{
  for (guint i = 0; i < 30; i++) {
    turn (camera, TRUE);
    run_frames (camera, 4);
  }
  return run_frames (camera, 60);
}

static void
one_view_teaches_colour_and_many_teach_brightness (void)
{
  FOR_SEEDS (seed, 6) {
    g_autoptr (Camera) camera = camera_new (seed, 1);
    McIspParams params;

    turn (camera, TRUE);
    params = run_frames (camera, 60);
    g_assert_cmpfloat_with_epsilon (cast_of (camera, params), 1, 0.11);
    g_assert_cmpfloat (corner_of (camera, params, MC_GREEN), ==,
        scene_shading (0.05, 0.05, MC_GREEN, 1));

    params = look_around (camera);
    g_assert_cmpfloat_with_epsilon (cast_of (camera, params), 1, 0.04);
    g_assert_cmpfloat_with_epsilon (
        corner_of (camera, params, MC_GREEN), 1, 0.15);
    g_assert_cmpfloat_with_epsilon (
        params.gains[MC_RED] * camera->red, 1, 0.05);
    g_assert_cmpfloat (camera->algorithms->shading_gain, >, 1.2);
  }
}

static void
a_good_lens_comes_to_no_harm (void)
{
  FOR_SEEDS (seed, 6) {
    g_autoptr (Camera) camera = camera_new (seed, 0);
    McIspParams params;

    turn (camera, TRUE);
    g_assert_cmpfloat_with_epsilon (
        cast_of (camera, run_frames (camera, 30)), 1, 0.03);
    params = look_around (camera);
    g_assert_cmpfloat_with_epsilon (cast_of (camera, params), 1, 0.02);
    g_assert_cmpfloat_with_epsilon (
        corner_of (camera, params, MC_GREEN), 1, 0.05);
  }
}

/* As a fixed camera sees a day go by. */
static void
a_spotlight_on_one_view_is_not_taken_for_the_lens (void)
{
  g_autoptr (Camera) camera = camera_new (0, 0);

  turn (camera, TRUE);
  for (guint i = 0; i < 40; i++) {
    camera->shading = i * 7 % 10 / 4.0;
    run_frames (camera, 8);
  }
  camera->shading = 0;
  g_assert_cmpfloat (
      corner_of (camera, run_frames (camera, 1), MC_GREEN), ==, 1);
}

static void
shading_rests_in_a_still_view (void)
{
  FOR_SEEDS (seed, 4) {
    g_autoptr (Camera) camera = camera_new (seed, 1);
    guint serial;

    camera->noise *= seed % 2 ? 8 : 1;
    look_around (camera);
    serial = run_frames (camera, 30).shading->serial;
    g_assert_cmpuint (run_frames (camera, 200).shading->serial, ==, serial);
  }
}

static void
white_holds_without_grey_and_still_follows_the_light (void)
{
  FOR_SEEDS (seed, 6) {
    g_autoptr (Camera) camera = camera_new (seed, 0);
    McIspParams params;

    turn (camera, TRUE);
    run_frames (camera, 20);
    turn (camera, FALSE);
    params = run_frames (camera, 200);
    g_assert_cmpfloat_with_epsilon (
        params.gains[MC_RED] * camera->red, 1, 0.05);
    g_assert_cmpfloat_with_epsilon (
        params.gains[MC_BLUE] * camera->blue, 1, 0.05);

    camera->red *= 1.3;
    camera->blue /= 1.3;
    g_assert_cmpfloat_with_epsilon (
        run_frames (camera, 60).gains[MC_RED] * camera->red, 1, 0.06);

    /* Out of doors: the view and the light change together, and it ends where a
     * new start would. */
    turn (camera, TRUE);
    camera->red /= 1.5;
    camera->blue *= 1.5;
    params = run_frames (camera, 60);
    mc_algorithms_hurry (camera->algorithms);
    g_assert_cmpfloat_with_epsilon (
        params.gains[MC_RED] / run_frames (camera, 20).gains[MC_RED], 1, 0.04);
  }
}

static void
noise_is_measured_at_each_gain (void)
{
  g_autoptr (Camera) camera = camera_new (0, 0);
  McIspFilters filters;

  turn (camera, TRUE);
  for (guint gain = 1; gain <= 16; gain *= 4) {
    camera->noise = NOISE * gain;
    filters = run_frames (camera, 5).filters;
    g_assert_cmpfloat_with_epsilon (filters.noise / camera->noise, 1, 0.2);
    g_assert_cmpfloat (filters.motion, <, 0.1);
  }
}

#define ADD(test) g_test_add_func ("/lenses/" #test, test)

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_set_nonfatal_assertions ();
  ADD (one_view_teaches_colour_and_many_teach_brightness);
  ADD (a_good_lens_comes_to_no_harm);
  ADD (a_spotlight_on_one_view_is_not_taken_for_the_lens);
  ADD (shading_rests_in_a_still_view);
  ADD (white_holds_without_grey_and_still_follows_the_light);
  ADD (noise_is_measured_at_each_gain);
  return g_test_run ();
}
