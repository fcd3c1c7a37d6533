/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Exposure, black level and white balance, against seeded sensors. */
#include <math.h>
#include <string.h>

#include "algorithms/algorithms.h"
#include "algorithms/agc.h"
#include "scene.h"
#include "seeds.h"
#include "isp/cpu/samples.h"
#include "base/log.h"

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
  McAlgorithms *algorithms;
  McExposureLimits limits;
  McSamples samples;
  guint n_zones; /* of a coarser grid, or 0 */
  McExposure setting; /* as the loop last asked */
  guint written_at[MC_N_CONTROLS]; /* the frames during which that is written */
  guint spoilt_frame; /* which comes out dark, or 0 */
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
  g_free (sensor->algorithms);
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
  sensor->setting = setting;
  sensor->frame = HISTORY;
  sensor->algorithms = mc_algorithms_new ();
  mc_agc_set_gain_range (
      &sensor->algorithms->agc, sensor->law.range, setting.gain);
  mc_algorithms_restart (sensor->algorithms, is_processed);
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

static void
thin_out (McStatistics *statistics, guint n_zones)
{
  for (guint i = 0; i < n_zones; i++)
    statistics->zones[i] =
        statistics
            ->zones[(2 * i + 1) * (statistics->n_zones - 7) / (2 * n_zones) +
                i % 7];
  statistics->n_zones = n_zones;
}

/* Stands in for the control queue: writes are staggered, from the next frame
 * on. */
static void
run_algorithms (Sensor *sensor, guint now)
{
  McAgc *agc = &sensor->algorithms->agc;
  McFrameControls controls = { sensor->setting, sensor->setting };
  McStatistics statistics;
  McExposure next;
  gint lead;

  for (guint i = 0; i < MC_N_CONTROLS; i++)
    controls.ages[i].least = controls.ages[i].most =
        MAX ((gint) now - (gint) sensor->written_at[i], -1);
  mc_samples_sum_up (&sensor->samples, &statistics);
  if (sensor->n_zones)
    thin_out (&statistics, sensor->n_zones);
  mc_algorithms_take_frame (
      sensor->algorithms, &statistics, &sensor->manual, TRUE);
  if (!mc_agc_update (agc, &statistics, sensor->algorithms->metering_black,
          &controls, &sensor->limits, &next))
    return;

  lead = next.exposure == sensor->setting.exposure ||
          next.gain == sensor->setting.gain
      ? 0
      : mc_sensor_model_delay (&agc->response.model, MC_CONTROL_EXPOSURE) -
          mc_sensor_model_delay (&agc->response.model, MC_CONTROL_GAIN);
  if (next.exposure != sensor->setting.exposure)
    sensor->written_at[MC_CONTROL_EXPOSURE] = now + 1 + MAX (-lead, 0);
  if (next.gain != sensor->setting.gain)
    sensor->written_at[MC_CONTROL_GAIN] = now + 1 + MAX (lead, 0);
  sensor->setting = next;
  sensor->n_writes++;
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

  sensor->history[now % HISTORY] = sensor->history[(now - 1) % HISTORY];
  if (now >= sensor->written_at[MC_CONTROL_EXPOSURE])
    sensor->history[now % HISTORY].exposure = sensor->setting.exposure;
  if (now >= sensor->written_at[MC_CONTROL_GAIN])
    sensor->history[now % HISTORY].gain = sensor->setting.gain;
  lines = sensor->ignores_exposure
      ? 500
      : sensor->history[(now - sensor->exposure_delay) % HISTORY].exposure;
  gain = gain_of (
      &sensor->law, sensor->history[(now - sensor->gain_delay) % HISTORY].gain);
  white = sensor->light * (gdouble) lines / 1000 * gain;
  lit = (gfloat) (white * flicker_of (sensor, lines) *
      (1 + g_rand_double_range (sensor->dice, -1, 1) * sensor->jitter));
  if (now == sensor->spoilt_frame)
    lit /= 8;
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
        sensor->samples.values[row][column][channel] =
            (guint16) (CLAMP (level, 0, 0.999F) * 1024) << 6;
      }
    }
  }
  run_algorithms (sensor, now);

  g_assert_true (sensor->setting.exposure >= sensor->limits.exposure.min &&
      sensor->setting.exposure <= sensor->limits.exposure.max);
  g_assert_true (sensor->setting.gain >= sensor->limits.gain.min &&
      sensor->setting.gain <= sensor->limits.gain.max);
  if (g_test_verbose ())
    g_test_message ("%u: %ld lines, code %ld: %.3f, black %.4f", now,
        (glong) sensor->setting.exposure, (glong) sensor->setting.gain,
        0.18 * white,
        mc_algorithms_params (
            sensor->algorithms, &sensor->manual, (McIspTarget){ 0 })
                .black /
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

    params = mc_algorithms_params (
        sensor->algorithms, &sensor->manual, (McIspTarget){ 0 });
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

/* The census tells no gain's law, so each sensor gets the likeliest for its
 * range. */
static void
every_drivers_ranges_settle (void)
{
  static const struct
  {
    const gchar *name;
    gint64 exposure[4], gain[4];
  } drivers[] = {
#include "census-ranges.inc"
  };

  for (guint i = 0; i < G_N_ELEMENTS (drivers); i++) {
    const gint64 *exposure = drivers[i].exposure, *gain = drivers[i].gain;
    McControlRange codes = mc_gain_range_from_unity (
        (McControlRange){ gain[0], gain[1], gain[2] }, gain[3]);
    g_autoptr (Sensor) sensor = sensor_new (i);

    sensor->law = codes.min >= 8
        ? (Law){ PROPORTIONAL, (gdouble) codes.min, codes }
        : (Law){ DECIBELS, 24.0 / (gdouble) codes.max, codes };
    sensor->limits =
        (McExposureLimits){ { exposure[0], exposure[1], exposure[2] }, codes };
    /* It takes the longest exposure, and twice the least gain. */
    sensor->light = 400 / (gdouble) exposure[1];
    start (sensor, FALSE);
    expect_settled (i, drivers[i].name, run_phase (sensor), 40);
    sensor->light *= 8;
    expect_settled (i, drivers[i].name, run_phase (sensor), 40);
  }
}

static void
time_comes_before_gain (void)
{
  g_autoptr (Sensor) sensor = sensor_new (0);

  sensor->light = 1;
  start (sensor, FALSE);
  run_phase (sensor);
  g_assert_true (sensor->setting.gain == 0 && sensor->setting.exposure < 1200);
  sensor->light = 0.15;
  run_phase (sensor);
  g_assert_true (sensor->setting.gain > 100 && sensor->setting.exposure > 1650);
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
    g_assert_cmpfloat_with_epsilon (
        log2 (run_phase (sensor).level / level), stops / 2.0, 0.2);
  }

  sensor->limits.compensation = 0;
  sensor->limits.flicker_period = 10000 / LINE_US;
  expect_settled (1, "anti-flicker", run_phase (sensor), 30);
  g_assert_cmpfloat_with_epsilon (
      remainder ((gdouble) sensor->setting.exposure * LINE_US, 10000), 0,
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
    params = mc_algorithms_params (
        sensor->algorithms, &sensor->manual, (McIspTarget){ 0 });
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
  before = mc_algorithms_params (
      sensor->algorithms, &sensor->manual, (McIspTarget){ 0 })
               .gains[MC_BLUE];
  sensor->red *= 1.4;
  sensor->blue /= 1.4;
  arrange (sensor);
  for (guint frame = 0; frame < 2 * PHASE; frame++) {
    gdouble gain;

    run_frame (sensor);
    gain = mc_algorithms_params (
        sensor->algorithms, &sensor->manual, (McIspTarget){ 0 })
               .gains[MC_BLUE];
    g_assert_true (gain / before > 0.999 &&
        gain / before < (frame < PHASE ? 1.03 : 1.001));
    before = gain;
  }
  g_assert_cmpfloat_with_epsilon (before * sensor->blue, 1, 0.04);
}

static void
any_grid_will_do (void)
{
  FOR_SEEDS (seed, 24) {
    g_autoptr (Sensor) sensor = sensor_new (seed);

    sensor->n_zones = seed % 2 ? 25 : 81;
    start (sensor, FALSE);
    run_phase (sensor);
    sensor->light *= 4;
    run_phase (sensor);
    expect_settled (seed, "on a coarse grid", run_phase (sensor), 0);
  }
}

static void
only_gains_that_were_seen_are_reported (void)
{
  FOR_SEEDS (seed, 36) {
    g_autoptr (Sensor) sensor = sensor_new (seed);
    const McAgc *agc;
    gdouble truth;

    sensor->light = 0.15;
    start (sensor, FALSE);
    agc = &sensor->algorithms->agc;
    g_assert_cmpfloat (mc_agc_gain (agc, sensor->law.range.max), ==, 0);
    run_phase (sensor);
    truth = gain_of (&sensor->law, sensor->setting.gain) /
        gain_of (&sensor->law, agc->response.model.gain.range.min);
    if (mc_agc_gain (agc, sensor->setting.gain) > 0)
      g_assert_cmpfloat_with_epsilon (
          mc_agc_gain (agc, sensor->setting.gain) / truth, 1, 0.2);
    else /* a first step near black, or against a wrong black, measures nothing
          */
      g_assert_true (
          (sensor->law.range.min < 8 && sensor->law.kind == PROPORTIONAL) ||
          sensor->black != MC_USUAL_BLACK);
  }
}

static void
unity_is_the_default_where_codes_start_near_zero (void)
{
  static const struct
  {
    McControlRange range;
    gint64 usual, unity;
  } cases[] = { { { 0, 2047, 1 }, 128, 128 }, { { 1, 511, 1 }, 32, 32 },
    { { 1, 127, 1 }, 8, 16 }, { { 0, 1023, 1 }, 250, 0 },
    { { 0, 232, 1 }, 0, 0 }, { { 16, 1023, 1 }, 32, 16 } };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    g_assert_cmpint (
        mc_gain_range_from_unity (cases[i].range, cases[i].usual).min, ==,
        cases[i].unity);
}

static void
a_bad_frame_at_rest_moves_nothing (void)
{
  FOR_SEEDS (seed, 12) {
    g_autoptr (Sensor) sensor = sensor_new (seed);

    start (sensor, FALSE);
    run_phase (sensor);
    sensor->n_writes = 0;
    sensor->spoilt_frame = sensor->frame + 5;
    run_phase (sensor);
    g_assert_cmpuint (sensor->n_writes, ==, 0);
  }
}

static void
a_bad_frame_within_a_step_teaches_no_delay (void)
{
  for (guint offset = 0; offset < 12; offset++) {
    g_autoptr (Sensor) sensor = sensor_new (0);
    const McFrameCount *delay;

    sensor->light = 5;
    sensor->exposure_delay = sensor->gain_delay = 4;
    start (sensor, FALSE);
    sensor->spoilt_frame = sensor->frame + offset;
    expect_settled (offset, "with a bad frame", run_phase (sensor), 45);
    sensor->light *= 2;
    run_phase (sensor);
    delay = &sensor->algorithms->agc.response.model.delays[MC_CONTROL_EXPOSURE];
    g_assert_true (delay->least <= 4 && delay->most >= 4);
  }
}

/* As when a driver changes its conversion gain, or its timing, with the mode.
 */
static void
a_sensor_that_changes_is_learnt_again (void)
{
  FOR_SEEDS (seed, 24) {
    g_autoptr (Sensor) sensor = sensor_new (seed);

    sensor->law = (Law){ DECIBELS, 0.05, { 0, 480, 1 } };
    sensor->limits.gain = sensor->law.range;
    sensor->light = 0.08;
    start (sensor, FALSE);
    run_phase (sensor);
    sensor->law.scale *= 3;
    sensor->exposure_delay += 2;
    sensor->gain_delay += 2;
    run_phase (sensor);
    run_phase (sensor);
    sensor->light *= 2;
    expect_settled (seed, "after the change", run_phase (sensor), 45);
  }
}

static gboolean
wants_log (G_GNUC_UNUSED McLayer layer, G_GNUC_UNUSED McLogLevel level)
{
  return g_test_verbose ();
}

static void
write_log (G_GNUC_UNUSED const McLogSite *site, const gchar *text)
{
  g_test_message ("%s", text);
}

#define ADD(test) g_test_add_func ("/loops/" #test, test)

int
main (int argc, char **argv)
{
  static const McLogHook hook = { wants_log, write_log };

  g_test_init (&argc, &argv, NULL);
  mc_log_set_hook (&hook);
  g_test_set_nonfatal_assertions ();
  ADD (any_sensor_settles);
  ADD (every_drivers_ranges_settle);
  ADD (any_grid_will_do);
  ADD (only_gains_that_were_seen_are_reported);
  ADD (unity_is_the_default_where_codes_start_near_zero);
  ADD (a_bad_frame_at_rest_moves_nothing);
  ADD (a_bad_frame_within_a_step_teaches_no_delay);
  ADD (a_sensor_that_changes_is_learnt_again);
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
