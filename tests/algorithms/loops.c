/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Exposure, black level and white balance, against seeded sensors. */
#include <math.h>
#include <string.h>

#include "algorithms/algorithms.h"
#include "algorithms/agc.h"
#include "scene.h"

#define PHASE 70U
#define HISTORY 16U
#define PICK(array) (array)[g_rand_int_range (dice, 0, G_N_ELEMENTS (array))]
#define LINE_US 19.0

typedef enum
{
  RECIPROCAL,
  PROPORTIONAL,
  DECIBELS,
  COARSE_AND_FINE,
  INERT
} LawKind;

typedef struct
{
  LawKind kind;
  gdouble scale;
  McControlRange range;
} Law;

static const Law laws[] = {
  { RECIPROCAL, 256, { 0, 232, 1 } },
  { RECIPROCAL, 1024, { 0, 978, 1 } },
  { RECIPROCAL, 2048, { 0, 1957, 1 } },
  { RECIPROCAL, 32, { 0, 28, 1 } },
  { PROPORTIONAL, 16, { 16, 1023, 1 } },
  { PROPORTIONAL, 128, { 128, 2048, 128 } },
  { PROPORTIONAL, 16, { 0, 232, 1 } },
  { PROPORTIONAL, 16, { 1, 127, 1 } },
  { DECIBELS, 0.3, { 0, 100, 1 } },
  { DECIBELS, 0.1, { 0, 480, 1 } },
  { DECIBELS, 0.3, { 0, 232, 1 } },
  { COARSE_AND_FINE, 16, { 0, 63, 1 } },
};

typedef struct
{
  GRand *dice;
  Law law;
  guint exposure_delay, gain_delay;
  gdouble black, noise, jitter, red, blue, wall[3];
  gdouble light; /* white's level after 1000 lines at unit gain */
  gdouble flicker, pan; /* its depth, and widths a frame */
  gboolean is_coded, ignores_exposure;

  guint frame;
  McExposure history[HISTORY];
  gfloat responses[MC_SAMPLE_ROWS][MC_SAMPLE_COLUMNS][3];
  gfloat noises[4096];
  McIspControls manual;
  McAlgorithms *automatic;
  McExposureLimits limits;
  McAgc loop;
  guint n_writes;
} Sensor;

static gdouble
gain_of (const Law *law, gint64 code)
{
  switch (law->kind) {
    case RECIPROCAL:
      return law->scale / (law->scale - (gdouble) code);
    case PROPORTIONAL:
      return (gdouble) code / law->scale;
    case DECIBELS:
      return pow (10, (gdouble) code * law->scale / 20);
    case COARSE_AND_FINE:
      return (1 << code / 16) * (1 + (gdouble) (code % 16) / 16);
    default:
      return 1;
  }
}

static void
arrange (Sensor *sensor)
{
  for (guint i = 0; i < MC_SAMPLE_ROWS * MC_SAMPLE_COLUMNS; i++) {
    guint row = i / MC_SAMPLE_COLUMNS, column = i % MC_SAMPLE_COLUMNS;
    gdouble rgb[3];

    scene_reflectance ((column + 0.5) / MC_SAMPLE_COLUMNS,
        (row + 0.5) / MC_SAMPLE_ROWS, sensor->wall, rgb);
    for (guint channel = 0; channel < 3; channel++)
      sensor->responses[row][column][channel] =
          (gfloat) scene_response (rgb, channel, sensor->red, sensor->blue);
  }
}

static Sensor *
sensor_new (guint seed)
{
  static const gdouble blacks[] = { 64, 64, 50, 16, 0, 128, 200 },
                       lights[] = { 0.15, 0.3, 1, 5, 20 },
                       warmths[] = { 0.65, 0.8, 1, 1.3, 1.7 };
  static const guint delays[][2] = { { 2, 1 }, { 2, 2 }, { 1, 1 }, { 0, 0 },
    { 3, 1 }, { 1, 3 }, { 4, 4 } };
  Sensor *sensor = g_new0 (Sensor, 1);
  GRand *dice = sensor->dice = g_rand_new_with_seed (seed);
  const guint *delay = PICK (delays);
  gdouble warmth = PICK (warmths);

  sensor->law = laws[seed % G_N_ELEMENTS (laws)];
  sensor->exposure_delay = delay[0];
  sensor->gain_delay = delay[1];
  sensor->black = PICK (blacks) / 1024;
  sensor->light = PICK (lights);
  sensor->noise = g_rand_double_range (dice, 0, 0.002);
  sensor->jitter = g_rand_double_range (dice, 0, 0.01);
  sensor->red = 0.55 * warmth;
  sensor->blue = 0.62 / warmth;
  sensor->wall[0] = sensor->wall[1] = sensor->wall[2] = 0.18;
  for (guint i = 0; i < G_N_ELEMENTS (sensor->noises); i++)
    sensor->noises[i] =
        (gfloat) (g_rand_double (dice) + g_rand_double (dice) - 1) * 2.45F;
  sensor->manual.black = -1;
  sensor->limits = (McExposureLimits){ { 2, 1750, 1 }, sensor->law.range };
  return sensor;
}

static void
sensor_free (Sensor *sensor)
{
  g_rand_free (sensor->dice);
  g_free (sensor->automatic);
  g_free (sensor);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Sensor, sensor_free)

static void
start (Sensor *sensor, gboolean is_processed)
{
  McExposure setting = { CLAMP (1600, sensor->limits.exposure.min,
                             sensor->limits.exposure.max),
    sensor->limits.gain.min };

  arrange (sensor);
  for (guint i = 0; i < HISTORY; i++)
    sensor->history[i] = setting;
  sensor->automatic = mc_algorithms_new (is_processed);
  mc_agc_init (&sensor->loop, &sensor->limits, setting, is_processed);
}

/* Lamps on 50 Hz, as an exposure that ends with this frame averages them. */
static gdouble
flicker_of (const Sensor *sensor, gint64 lines)
{
  gdouble half = (gdouble) lines * LINE_US * G_PI / 10000;

  return 1 +
      sensor->flicker * sin (half) / half *
      cos (sensor->frame * 33333 * G_PI / 5000 - half);
}

/* Runs one frame, and returns the level that the settings give mid grey. */
static gdouble
run_frame (Sensor *sensor)
{
  guint now = sensor->frame++,
        shift = (guint) (now * sensor->pan * MC_SAMPLE_COLUMNS),
        dice = g_rand_int (sensor->dice);
  gint64 lines;
  gdouble gain, white;
  gfloat lit, noise, black = (gfloat) sensor->black;

  sensor->history[now % HISTORY] = sensor->loop.setting;
  lines = sensor->ignores_exposure
      ? 500
      : sensor->history[(now - sensor->exposure_delay) % HISTORY].exposure;
  gain = gain_of (
      &sensor->law, sensor->history[(now - sensor->gain_delay) % HISTORY].gain);
  white = sensor->light * (gdouble) lines / 1000 * gain;
  lit = (gfloat) (white * flicker_of (sensor, lines) *
      (1 + g_rand_double_range (sensor->dice, -1, 1) * sensor->jitter));
  noise = (gfloat) (sensor->noise * sqrt (MIN (gain, 64)));

  for (guint row = 0; row < MC_SAMPLE_ROWS; row++) {
    for (guint column = 0; column < MC_SAMPLE_COLUMNS; column++) {
      for (guint channel = 0; channel < 3; channel++) {
        gfloat level = sensor->responses[row][(column + shift) %
                           MC_SAMPLE_COLUMNS][channel] *
            lit;

        level = sensor->is_coded ? powf (level, 1 / 2.2F)
                                 : black + level * (1 - black);
        level +=
            sensor->noises[(dice = dice * 1664525 + 1013904223) >> 20] * noise;
        sensor->automatic->samples.values[row][column][channel] =
            (guint16) (CLAMP (level, 0, 0.999F) * 1024) << 6;
      }
    }
  }
  mc_algorithms_look (sensor->automatic, &sensor->manual, TRUE);
  sensor->n_writes += mc_agc_update (&sensor->loop,
      &sensor->automatic->statistics, sensor->automatic->metering_black, 1);

  g_assert_true (sensor->loop.setting.exposure >= sensor->limits.exposure.min &&
      sensor->loop.setting.exposure <= sensor->limits.exposure.max);
  g_assert_true (sensor->loop.setting.gain >= sensor->limits.gain.min &&
      sensor->loop.setting.gain <= sensor->limits.gain.max);
  if (g_test_verbose ())
    g_test_message ("%u: %ld lines, code %ld: %.3f, black %.4f", now,
        (glong) sensor->loop.setting.exposure,
        (glong) sensor->loop.setting.gain, 0.18 * white,
        mc_algorithms_params (sensor->automatic, &sensor->manual, FALSE).black /
            65536.0);
  return 0.18 * white;
}

typedef struct
{
  guint frames; /* until it stays within 10% */
  gdouble level, ripple;
} Outcome;

static Outcome
run_phase (Sensor *sensor)
{
  gdouble levels[PHASE], least = G_MAXDOUBLE, most = 0;
  Outcome outcome = { 0 };

  for (guint i = 0; i < PHASE; i++)
    outcome.level = levels[i] = run_frame (sensor);
  for (guint i = 0; i < PHASE; i++) {
    if (fabs (levels[i] - outcome.level) > 0.1 * outcome.level)
      outcome.frames = i + 1;
    least = i + 20 < PHASE ? least : MIN (least, levels[i]);
    most = i + 20 < PHASE ? most : MAX (most, levels[i]);
  }
  outcome.ripple = (most - least) / MAX (outcome.level, 1e-9);
  return outcome;
}

static guint
setting_of (const gchar *name, guint usual)
{
  return g_getenv (name) ? (guint) g_ascii_strtoull (g_getenv (name), NULL, 10)
                         : usual;
}

/* NOLINTBEGIN(bugprone-macro-parentheses): the argument is declared */
#define FOR_SEEDS(seed, count) \
  for (guint seed = setting_of ("V4L2MC_FIRST_SEED", 0), \
             end = seed + setting_of ("V4L2MC_SEEDS", count); \
       seed < end; seed++)
/* NOLINTEND(bugprone-macro-parentheses) */

static void
expect_settled (guint seed, const gchar *phase, Outcome outcome, guint frames)
{
  if (outcome.frames > frames || outcome.level < 0.1 || outcome.level > 0.25 ||
      outcome.ripple > 0.04) {
    g_test_message ("seed %u, %s: %u frames, level %.3f, ripple %.2f", seed,
        phase, outcome.frames, outcome.level, outcome.ripple);
    g_test_fail ();
  }
}

static void
any_sensor_settles (void)
{
  FOR_SEEDS (seed, 72) {
    g_autoptr (Sensor) sensor = sensor_new (seed);
    McIspParams params;

    start (sensor, FALSE);
    expect_settled (seed, "start", run_phase (sensor), 40);
    sensor->light *= 16;
    expect_settled (seed, "brighter", run_phase (sensor), 40);
    sensor->light /= 16;
    expect_settled (seed, "darker", run_phase (sensor), 40);

    params = mc_algorithms_params (sensor->automatic, &sensor->manual, FALSE);
    if (fabs (params.black / 65536.0 - sensor->black) > 0.003 ||
        fabs (params.gains[MC_RED] * sensor->red - 1) > 0.03 ||
        fabs (params.gains[MC_BLUE] * sensor->blue - 1) > 0.03) {
      g_test_message ("seed %u: black %u, gains %.2f and %.2f", seed,
          params.black, params.gains[MC_RED] * sensor->red,
          params.gains[MC_BLUE] * sensor->blue);
      g_test_fail ();
    }
  }
}

static void
time_comes_before_gain (void)
{
  g_autoptr (Sensor) sensor = sensor_new (0);

  sensor->light = 1;
  start (sensor, FALSE);
  run_phase (sensor);
  g_assert_true (
      sensor->loop.setting.gain == 0 && sensor->loop.setting.exposure < 1200);
  sensor->light = 0.15;
  run_phase (sensor);
  g_assert_true (
      sensor->loop.setting.gain > 100 && sensor->loop.setting.exposure > 1650);
}

static void
flicker_and_motion_do_not_make_it_hunt (void)
{
  FOR_SEEDS (seed, 24) {
    g_autoptr (Sensor) sensor = sensor_new (seed);

    sensor->flicker = seed % 2 ? 0.3 : 0;
    sensor->pan = seed % 2 ? 0 : 0.02;
    /* Black is learnt only while the scene holds still. */
    sensor->black = MIN (sensor->black, MC_USUAL_BLACK);
    start (sensor, FALSE);
    run_phase (sensor);
    expect_settled (
        seed, seed % 2 ? "flicker" : "motion", run_phase (sensor), 20);
  }
}

static void
a_cap_and_a_glare_wind_nothing_up (void)
{
  FOR_SEEDS (seed, 24) {
    g_autoptr (Sensor) sensor = sensor_new (seed);
    gdouble light = sensor->light;

    start (sensor, FALSE);
    run_phase (sensor);
    sensor->light = seed % 2 ? 0 : 1e6;
    run_phase (sensor);
    run_phase (sensor);
    sensor->n_writes = 0;
    run_phase (sensor);
    g_assert_cmpuint (sensor->n_writes, <=, 1);
    sensor->light = light;
    expect_settled (seed, seed % 2 ? "after the cap" : "after the glare",
        run_phase (sensor), 50);
  }
}

static void
one_control_makes_up_for_the_other (void)
{
  for (guint kind = 0; kind < 4; kind++) {
    g_autoptr (Sensor) sensor = sensor_new (0);

    sensor->law.kind = kind == 0 ? INERT : sensor->law.kind;
    sensor->ignores_exposure = kind == 1;
    if (kind == 2)
      sensor->limits.exposure = (McControlRange){ 500, 500, 1 };
    if (kind == 3)
      sensor->limits.gain = (McControlRange){ 128, 128, 1 };
    sensor->light = 0.02;
    start (sensor, FALSE);
    run_phase (sensor);
    run_phase (sensor);
    sensor->light = 0.7;
    run_phase (sensor);
    expect_settled (kind, "one control", run_phase (sensor), 0);
  }
}

static void
compensation_and_anti_flicker_apply_while_running (void)
{
  g_autoptr (Sensor) sensor = sensor_new (1);
  gdouble level;

  sensor->light = 0.7;
  start (sensor, FALSE);
  level = run_phase (sensor).level;
  for (gint stops = -2; stops <= 2; stops += 2) {
    sensor->limits.compensation = stops / 2.0;
    mc_agc_reset (&sensor->loop, &sensor->limits, sensor->loop.setting);
    g_assert_cmpfloat_with_epsilon (
        log2 (run_phase (sensor).level / level), stops / 2.0, 0.2);
  }

  sensor->limits.compensation = 0;
  sensor->limits.flicker_period = 10000 / LINE_US;
  mc_agc_reset (&sensor->loop, &sensor->limits, sensor->loop.setting);
  expect_settled (1, "anti-flicker", run_phase (sensor), 30);
  g_assert_cmpfloat_with_epsilon (
      remainder ((gdouble) sensor->loop.setting.exposure * LINE_US, 10000), 0,
      LINE_US);
}

static void
highlights_hold_the_exposure_down (void)
{
  g_autoptr (Sensor) sensor = sensor_new (0);

  sensor->wall[0] = sensor->wall[1] = sensor->wall[2] = 0.01;
  start (sensor, FALSE);
  for (guint row = 0; row < 8; row++) {
    for (guint i = 0; i < 3 * MC_SAMPLE_COLUMNS / 3; i++)
      sensor->responses[row][i / 3][i % 3] = 1.2F;
  }
  g_assert_cmpfloat_with_epsilon (
      run_phase (sensor).level / 0.18 * 1.2, 0.88, 0.08);
}

static void
a_gamma_curve_behind_an_isp_is_found (void)
{
  FOR_SEEDS (seed, 12) {
    g_autoptr (Sensor) sensor = sensor_new (seed / 2);

    sensor->is_coded = seed % 2;
    start (sensor, TRUE);
    /* Some start under a cap. */
    if (seed % 4 >= 2) {
      gdouble light = sensor->light;

      sensor->light = 0;
      run_phase (sensor);
      run_phase (sensor);

      sensor->n_writes = 0;
      run_phase (sensor);
      g_assert_cmpuint (sensor->n_writes, <=, 1);
      sensor->light = light;
    }
    run_phase (sensor);

    expect_settled (seed, "behind an ISP", run_phase (sensor), 10);
  }
}

static void
a_coloured_wall_does_not_fool_the_balance (void)
{
  static const gdouble walls[][3] = { { 0.05, 0.35, 0.08 }, { 0.5, 0.04, 0.04 },
    { 0.05, 0.1, 0.5 }, { 0.75, 0.55, 0.02 }, { 0.55, 0.33, 0.22 },
    { 0.3, 0.5, 0.6 } };

  FOR_SEEDS (seed, 18) {
    g_autoptr (Sensor) sensor = sensor_new (seed);
    McIspParams params;

    memcpy (
        sensor->wall, walls[seed % G_N_ELEMENTS (walls)], sizeof sensor->wall);
    start (sensor, FALSE);
    run_phase (sensor);
    params = mc_algorithms_params (sensor->automatic, &sensor->manual, FALSE);
    g_assert_cmpfloat_with_epsilon (
        params.gains[MC_RED] * sensor->red, 1, 0.06);
    g_assert_cmpfloat_with_epsilon (
        params.gains[MC_BLUE] * sensor->blue, 1, 0.06);
  }
}

static void
the_balance_follows_a_new_light_smoothly_and_rests (void)
{
  g_autoptr (Sensor) sensor = sensor_new (1);
  gdouble before;

  sensor->pan = 0.01;
  sensor->black = MC_USUAL_BLACK;
  sensor->red = 0.55;
  sensor->blue = 0.62;
  start (sensor, FALSE);
  run_phase (sensor);
  before = mc_algorithms_params (sensor->automatic, &sensor->manual, FALSE)
               .gains[MC_BLUE];
  sensor->red *= 1.4;
  sensor->blue /= 1.4;
  arrange (sensor);
  for (guint frame = 0; frame < 2 * PHASE; frame++) {
    gdouble gain;

    run_frame (sensor);
    gain = mc_algorithms_params (sensor->automatic, &sensor->manual, FALSE)
               .gains[MC_BLUE];
    g_assert_true (gain / before > 0.999 &&
        gain / before < (frame < PHASE ? 1.03 : 1.001));
    before = gain;
  }
  g_assert_cmpfloat_with_epsilon (before * sensor->blue, 1, 0.04);
}

#define ADD(test) g_test_add_func ("/loops/" #test, test)

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_set_nonfatal_assertions ();
  ADD (any_sensor_settles);
  ADD (time_comes_before_gain);
  ADD (flicker_and_motion_do_not_make_it_hunt);
  ADD (a_cap_and_a_glare_wind_nothing_up);
  ADD (one_control_makes_up_for_the_other);
  ADD (compensation_and_anti_flicker_apply_while_running);
  ADD (highlights_hold_the_exposure_down);
  ADD (a_gamma_curve_behind_an_isp_is_found);
  ADD (a_coloured_wall_does_not_fool_the_balance);
  ADD (the_balance_follows_a_new_light_smoothly_and_rests);
  return g_test_run ();
}
