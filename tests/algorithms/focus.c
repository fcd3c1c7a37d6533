/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Autofocus, against seeded lenses and scenes. */
#include <math.h>

#include "algorithms/af.h"
#include "seeds.h"

#define HISTORY 16U
#define PHASE 150U
#define BLACK 0.0625
#define PICK(array) (array)[g_rand_int_range (dice, 0, G_N_ELEMENTS (array))]

typedef struct
{
  GRand *dice;
  guint delay, n_skipped; /* frames: of the lens, and between those looked at */
  gdouble speed, depth; /* the error that blurs a point over one pixel */
  gdouble focus, texture, noise, jitter;
  guint view;

  McAf af;
  gboolean is_continuous;
  gint64 frame;
  gdouble controls[HISTORY], position;
} Camera;

typedef struct
{
  guint frames; /* until the lens stays within its depth */
  gdouble travel; /* of the control, in the last half */
  guint n_scans;
} Outcome;

static Camera *
camera_new (guint seed, gboolean is_usual)
{
  static const gdouble speeds[] = { 1, 0.8, 0.6, 0.45, 0.35 },
                       depths[] = { 0.006, 0.012, 0.02, 0.04 };
  Camera *camera = g_new (Camera, 1);
  GRand *dice = g_rand_new_with_seed (seed);
  gdouble start = is_usual || seed % 2 ? 0 : g_rand_double (dice);

  *camera = (Camera){ dice, 2, 0, 0.6, 0.012,
    g_rand_double_range (dice, 0.15, 0.6), 0.1, 0.02, 0.01,
    .is_continuous = TRUE, .frame = HISTORY, .position = start };
  if (!is_usual) {
    camera->delay = g_rand_int_range (dice, 1, 6);
    camera->speed = PICK (speeds);
    camera->depth = PICK (depths);
    camera->focus = g_rand_double (dice);
  }
  for (guint i = 0; i < HISTORY; i++)
    camera->controls[i] = start;
  mc_af_start (&camera->af, start);
  return camera;
}

static void
camera_free (Camera *camera)
{
  g_rand_free (camera->dice);
  g_free (camera);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Camera, camera_free)

/* The scene has ripples of every octave, which a Gaussian blur fades. */
static gdouble
contrast_of (Camera *camera, gdouble step)
{
  gdouble blur = (camera->position - camera->focus) / camera->depth,
          sum = 2 * camera->noise * camera->noise;

  for (guint period = 8; period <= 256; period *= 2)
    sum += 2 * pow (camera->texture * sin (G_PI * step / period), 2) *
        exp (-2.46 * pow (blur / period, 2));
  return sum * 0.18 * 0.18 *
      (1 + camera->jitter * g_rand_double_range (camera->dice, -1, 1));
}

static void
run_frame (Camera *camera)
{
  static McStatistics statistics;
  gint64 frame = camera->frame++;
  McPattern pattern;

  camera->position +=
      (camera->controls[(frame - camera->delay) % HISTORY] - camera->position) *
      camera->speed;
  statistics.contrast = (McContrast){ contrast_of (camera, 2),
    contrast_of (camera, 8), BLACK + 0.18 };
  for (guint i = 0; i < MC_PATTERN_BLOCKS; i++) {
    pattern.is_lit[i] = TRUE;
    pattern.levels[i][MC_GREEN] = (gfloat) sin (i * (camera->view + 1.0));
  }
  if (frame % (camera->n_skipped + 1) == 0)
    mc_af_update (&camera->af,
        &(McAfInput){ &statistics, &pattern, BLACK, frame, frame,
            camera->is_continuous });
  g_assert_true (camera->af.position >= 0 && camera->af.position <= 1);
  camera->controls[frame % HISTORY] = camera->af.position;
  if (g_test_verbose ())
    g_test_message ("%.3f, lens %.3f, focus %.3f, state %d",
        camera->af.position, camera->position, camera->focus, camera->af.state);
}

static Outcome
run_phase (Camera *camera)
{
  Outcome outcome = { 0 };

  for (guint i = 0; i < PHASE; i++) {
    gboolean was_scanning = camera->af.state == MC_FOCUS_SCANNING;
    gdouble before = camera->af.position;

    run_frame (camera);
    outcome.n_scans += !was_scanning && camera->af.state == MC_FOCUS_SCANNING;
    if (fabs (camera->position - camera->focus) > camera->depth)
      outcome.frames = i + 1;
    if (i >= PHASE / 2)
      outcome.travel += fabs (camera->af.position - before);
  }
  return outcome;
}

static void
expect_focus (Camera *camera, guint seed, guint most_frames)
{
  Outcome outcome = run_phase (camera);

  if (outcome.frames > most_frames || outcome.travel > 0 ||
      camera->af.state != MC_FOCUS_FOCUSED) {
    g_test_message (
        "seed %u: %u frames, error %.1f depths, travel %.2f, state %d", seed,
        outcome.frames, (camera->position - camera->focus) / camera->depth,
        outcome.travel, camera->af.state);
    g_test_fail ();
  }
}

static void
expect_to_follow (
    guint seed, gboolean is_usual, guint n_skipped, guint most_frames)
{
  g_autoptr (Camera) camera = camera_new (seed, is_usual);
  gdouble far = camera->focus, way = 10 * camera->depth + 0.1;

  camera->n_skipped = n_skipped;
  expect_focus (camera, seed, most_frames);
  camera->focus = far < 0.5 ? far + way : far - way;
  expect_focus (camera, seed, most_frames);
  camera->focus = far;
  expect_focus (camera, seed, most_frames);
}

static void
a_usual_lens_focuses_quickly_and_rests (void)
{
  FOR_SEEDS (seed, 100)
    expect_to_follow (seed, TRUE, 0, 30);
}

static void
any_lens_focuses_and_rests (void)
{
  FOR_SEEDS (seed, 300)
    expect_to_follow (seed, FALSE, 0, 65);
}

static void
a_slow_processor_only_slows_it (void)
{
  FOR_SEEDS (seed, 50)
    expect_to_follow (seed, TRUE, 2, 70);
}

static void
it_gives_up_on_a_blank_wall_until_the_view_changes (void)
{
  FOR_SEEDS (seed, 50) {
    g_autoptr (Camera) camera = camera_new (seed, FALSE);
    gdouble start = camera->position;
    Outcome outcome;

    camera->texture = 0;
    camera->jitter = 0.03;
    outcome = run_phase (camera);
    g_assert_true (
        camera->af.state == MC_FOCUS_FAILED && camera->af.position == start);
    g_assert_true (outcome.travel == 0 && outcome.n_scans == 0);
    camera->texture = 0.1;
    camera->jitter = 0.01;
    camera->view++;
    expect_focus (camera, seed, 80);
  }
}

static void
a_restless_scene_does_not_make_it_hunt (void)
{
  FOR_SEEDS (seed, 50) {
    g_autoptr (Camera) camera = camera_new (seed, TRUE);
    guint n_scans = 0;

    run_phase (camera);
    /* Things come and go at the same distance, six times a second. */
    for (guint i = 0; i < 4 * PHASE; i++) {
      gboolean was_scanning = camera->af.state == MC_FOCUS_SCANNING;

      if (i % 5 == 0)
        camera->texture = g_rand_double_range (camera->dice, 0.085, 0.115);
      run_frame (camera);
      n_scans += !was_scanning && camera->af.state == MC_FOCUS_SCANNING;
    }
    g_assert_cmpuint (n_scans, <=, 3);
    run_phase (camera);
    g_assert_cmpfloat_with_epsilon (
        camera->position, camera->focus, 3 * camera->depth);
  }
}

static void
once_is_once (void)
{
  g_autoptr (Camera) camera = camera_new (0, TRUE);
  gdouble position;

  camera->is_continuous = FALSE;
  expect_focus (camera, 0, 30);
  position = camera->af.position;
  camera->focus += 0.3;
  g_assert_true (
      run_phase (camera).n_scans == 0 && camera->af.position == position);
  mc_af_start (&camera->af, position);
  expect_focus (camera, 0, 30);
}

#define ADD(test) g_test_add_func ("/focus/" #test, test)

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_set_nonfatal_assertions ();
  ADD (a_usual_lens_focuses_quickly_and_rests);
  ADD (any_lens_focuses_and_rests);
  ADD (a_slow_processor_only_slows_it);
  ADD (it_gives_up_on_a_blank_wall_until_the_view_changes);
  ADD (a_restless_scene_does_not_make_it_hunt);
  ADD (once_is_once);
  return g_test_run ();
}
