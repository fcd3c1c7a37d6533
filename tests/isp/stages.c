/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What shading, denoising and sharpening do to a picture, through v4l2mcisp. */
#include <gst/check/gstharness.h>
#include <math.h>

#include "isp/budget.h"
#include "scene.h"
#include "suite.h"

#define WIDTH 256U
#define HEIGHT 192U
#define AREA ((gsize) WIDTH * HEIGHT)
#define RAW "video/x-bayer,format=rggb10le,width=256,height=192,framerate=30/1"
#define COLORS "black-level=4096 red-gain=1.82 blue-gain=1.61 "
#define MATRIX "color-matrix=\"<1.0,0.0,0.0,0.0,1.0,0.0,0.0,0.0,1.0>\" "
#define DIM 0.003

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstHarness, gst_harness_teardown)

/* A grey wall, and a brighter square on it. */
typedef struct
{
  gdouble noise, shading;
  gdouble square; /* how much brighter it is */
  guint left; /* of that */
  gboolean has_hot_pixels;
} Shot;

typedef struct
{
  guint8 rgb[HEIGHT][WIDTH][3];
} Picture;

static GstHarness *
harness_new (const gchar *properties, const gchar *format)
{
  g_autofree gchar *line = g_strdup_printf (
      "v4l2mcisp %s ! video/x-raw,format=%s ! identity", properties, format);
  GstHarness *harness = gst_harness_new_parse (line);

  /* Else a busy machine would make it give stages up. */
  gst_harness_set_live (harness, FALSE);
  gst_harness_set_src_caps_str (harness, RAW);
  return harness;
}

static GstBuffer *
shoot (Shot shot)
{
  static const gdouble white[3] = { 0.55, 1, 0.62 };
  static GRand *dice;
  guint16 *words = g_new (guint16, AREA);

  dice = dice ? dice : g_rand_new_with_seed (1);
  for (guint i = 0; i < AREA; i++) {
    guint x = i % WIDTH, y = i / WIDTH, channel = x % 2 + y % 2;
    gdouble inside = y >= 64 && y < 128
        ? CLAMP (MIN (x + 1.5 - shot.left, shot.left + 65.5 - x) / 3, 0, 1)
        : 0,
            light = 0.18 * (1 + shot.square * inside) * white[channel] *
        scene_shading (
            (x + 0.5) / WIDTH, (y + 0.5) / HEIGHT, channel, shot.shading);

    light += sqrt (shot.noise * (light + 0.01)) * scene_noise (dice);
    /* Some have a twin. */
    if (shot.has_hot_pixels && y % 17 == 8 && (x % 19 == 4 || x % 57 == 6))
      light += 0.5;
    words[i] = GUINT16_TO_LE (lround (CLAMP (64 + 959 * light, 0, 1023)));
  }
  return gst_buffer_new_wrapped (words, 2 * AREA);
}

static Picture *
film (GstHarness *harness, Shot shot, guint n_frames)
{
  Picture *picture = g_new (Picture, 1);

  for (guint i = 0; i < n_frames; i++) {
    g_autoptr (GstBuffer) out =
        gst_harness_push_and_pull (harness, shoot (shot));

    ck_assert_int_eq (
        gst_buffer_extract (out, 0, picture, sizeof *picture), sizeof *picture);
  }
  return picture;
}

static Picture *
develop (const gchar *properties, Shot shot, guint n_frames)
{
  g_autoptr (GstHarness) harness = harness_new (properties, "RGB");

  return film (harness, shot, n_frames);
}

/* Of green, or with is_color of red less green, in a square. */
static gdouble
mean_at (const Picture *picture, guint left, guint top, guint side,
    gboolean is_color, gdouble *deviation)
{
  gdouble sum = 0, squares = 0;

  for (guint i = 0; i < side * side; i++) {
    const guint8 *rgb = picture->rgb[top + i / side][left + i % side];
    gdouble value = is_color ? rgb[0] - rgb[1] : rgb[1];

    sum += value / (side * side);
    squares += value * value / (side * side);
  }
  if (deviation)
    *deviation = sqrt (MAX (squares - sum * sum, 0));
  return sum;
}

GST_START_TEST (each_mode_of_denoising_leaves_less_noise)
{
  static const gchar *const modes[] = { COLORS "denoise=off sharpness=0",
    COLORS "denoise=spatial sharpness=0", COLORS "sharpness=0" };
  gdouble luma[3], color[3], means[3];

  for (guint i = 0; i < 3; i++) {
    g_autofree Picture *picture = develop (modes[i], (Shot){ DIM }, 12);

    means[i] = mean_at (picture, 32, 32, 128, FALSE, &luma[i]);
    mean_at (picture, 32, 32, 128, TRUE, &color[i]);
  }
  ck_assert_msg (color[1] < color[0] / 3 && color[2] < color[1] * 0.75,
      "colour: %.1f, %.1f, %.1f", color[0], color[1], color[2]);
  ck_assert_msg (luma[1] < luma[0] * 0.85 && luma[2] < luma[0] / 2,
      "green: %.1f, %.1f, %.1f", luma[0], luma[1], luma[2]);
  ck_assert (fabs (means[2] - means[0]) < 1);
}
GST_END_TEST

GST_START_TEST (motion_leaves_no_ghost)
{
  g_autoptr (GstHarness) harness = harness_new (COLORS, "RGB");
  g_autofree Picture *before =
                         film (harness, (Shot){ DIM, .square = 1, 32 }, 12),
                     *after =
                         film (harness, (Shot){ DIM, .square = 1, 160 }, 1);
  gdouble wall = mean_at (before, 168, 72, 48, FALSE, NULL),
          square = mean_at (before, 40, 72, 48, FALSE, NULL);

  ck_assert (square > wall + 35);
  ck_assert (fabs (mean_at (after, 40, 72, 48, FALSE, NULL) - wall) < 2);
  ck_assert (fabs (mean_at (after, 168, 72, 48, FALSE, NULL) - square) < 2);
}
GST_END_TEST

static guint
count_spots (const Picture *picture)
{
  guint count = 0;

  for (gsize i = 0; i < sizeof *picture; i++)
    count += ABS (((const guint8 *) picture)[i] - 118) > 16;
  return count;
}

GST_START_TEST (hot_pixels_and_their_twins_are_mended)
{
  g_autofree Picture *mended = develop (COLORS "denoise=spatial",
                         (Shot){ .has_hot_pixels = TRUE }, 2),
                     *plain = develop (COLORS "denoise=off",
                         (Shot){ .has_hot_pixels = TRUE }, 2);

  ck_assert_int_eq (count_spots (mended), 0);
  ck_assert_int_gt (count_spots (plain), 200);
}
GST_END_TEST

GST_START_TEST (sharpness_steepens_an_edge_without_a_halo)
{
  gint last_step = 0;

  for (guint i = 0; i < 3; i++) {
    g_autofree gchar *properties =
        g_strdup_printf (COLORS MATRIX "sharpness=%u", i);
    g_autofree Picture *picture =
        develop (properties, (Shot){ .square = 1, 32 }, 2);
    gint step = picture->rgb[96][33][1] - picture->rgb[96][31][1];

    ck_assert_int_gt (step, last_step);
    last_step = step;
    for (guint x = 24; x < 40; x++)
      ck_assert (picture->rgb[96][x][1] >= 118 - 4 &&
          picture->rgb[96][x][1] <= 162 + 4);
  }
}
GST_END_TEST

GST_START_TEST (with_all_colours_given_nothing_else_is_done)
{
  const Shot shot = { .shading = 1, .square = 1, 32, TRUE };
  g_autofree Picture *given = develop (COLORS MATRIX, shot, 3),
                     *off = develop (COLORS MATRIX
                         "denoise=off sharpness=0 lens-shading=0",
                         shot, 3),
                     *asked =
                         develop (COLORS MATRIX "denoise=spatial", shot, 3);

  ck_assert (!memcmp (given, off, sizeof *off) &&
      memcmp (given, asked, sizeof *off) != 0);
}
GST_END_TEST

/* The filters have packers of their own. */
GST_START_TEST (every_format_has_the_colours_that_it_has_unfiltered)
{
  static const gchar *const formats[] = { "NV12", "I420", "YV12", "YUY2",
    "UYVY", "GRAY8", "BGR", "xRGB", "BGRx" };
  g_autoptr (GstHarness)
      plain = harness_new (
          "black-level=4096 red-gain=4 blue-gain=1 " MATRIX, formats[__i__]),
      filtered = harness_new (
          "black-level=4096 red-gain=4 blue-gain=1 denoise=temporal " MATRIX,
          formats[__i__]);
  g_autoptr (GstBuffer) expected = gst_harness_push_and_pull (
                            plain, shoot ((Shot){ 0 })),
                        made = gst_harness_push_and_pull (
                            filtered, shoot ((Shot){ 0 }));
  GstMapInfo a, b;

  ck_assert (gst_buffer_map (expected, &a, GST_MAP_READ) &&
      gst_buffer_map (made, &b, GST_MAP_READ));
  for (gsize i = 0; i < a.size; i++) {
    if (ABS (a.data[i] - b.data[i]) > 1)
      ck_abort_msg ("Byte %zu is %u, not %u", i, b.data[i], a.data[i]);
  }
  gst_buffer_unmap (expected, &a);
  gst_buffer_unmap (made, &b);
}
GST_END_TEST

/* The sample was measured from this lens. */
GST_START_TEST (a_tuning_undoes_as_much_shading_as_is_asked_for)
{
  static const struct
  {
    const gchar *strength;
    gdouble corner, cast;
  } cases[] = { { "-1", 118, 0 }, { "1", 118, 0 }, { "0.5", 100, 0 },
    { "0", 77, -9 } };
  g_autofree gchar *properties = g_strdup_printf (COLORS MATRIX
      "tuning-file=\"" SAMPLES "/version-1.json\" lens-shading=%s",
      cases[__i__].strength);
  g_autofree Picture *picture = develop (properties, (Shot){ .shading = 1 }, 1);

  for (guint i = 0; i < 4; i++) {
    guint left = i % 2 * (WIDTH - 4), top = i / 2 * (HEIGHT - 4);
    gdouble corner = mean_at (picture, left, top, 4, FALSE, NULL),
            cast = mean_at (picture, left, top, 4, TRUE, NULL);

    ck_assert_msg (fabs (corner - cases[__i__].corner) < 3 &&
            fabs (cast - cases[__i__].cast) < 2.5,
        "a corner is %.1f, and %.1f too red", corner, cast);
  }
  ck_assert (fabs (mean_at (picture, 120, 88, 16, FALSE, NULL) - 118) < 2);
}
GST_END_TEST

GST_START_TEST (a_bad_tuning_is_an_error_and_a_good_one_applies_at_once)
{
  g_autoptr (GstHarness) harness = harness_new (COLORS MATRIX, "RGB");
  g_autofree Picture *before = film (harness, (Shot){ .shading = 1 }, 1),
                     *after = NULL;

  gst_harness_set (
      harness, "v4l2mcisp", "tuning-file", SAMPLES "/version-1.json", NULL);
  after = film (harness, (Shot){ .shading = 1 }, 1);
  ck_assert (before->rgb[0][0][1] < 80 && after->rgb[0][0][1] > 112);
  gst_harness_set (harness, "v4l2mcisp", "tuning-file", SAMPLES, NULL);
  ck_assert_int_eq (
      gst_harness_push (harness, shoot ((Shot){ 0 })), GST_FLOW_ERROR);
}
GST_END_TEST

static McIspFilters
afford (McFilterBudget *budget, McIspControls controls, gdouble load,
    guint n_frames)
{
  McIspFilters filters = { TRUE, TRUE, TRUE, 1 };

  for (guint i = 0; i < n_frames; i++)
    mc_filter_budget_add (budget, load);
  mc_filter_budget_trim (budget, &controls, &filters);
  return filters;
}

GST_START_TEST (automatic_stages_go_under_load_and_come_back)
{
  const McIspControls automatic = MC_ISP_CONTROLS_AUTOMATIC;
  McFilterBudget budget = { 0 };
  McIspFilters filters;

  ck_assert (afford (&budget, automatic, 5, 2).is_temporal);
  ck_assert (afford (&budget, automatic, 0.8, 100).is_temporal);
  filters = afford (&budget, automatic, 0.9, 3);
  ck_assert (!filters.is_temporal && filters.mends_defects);
  ck_assert (!afford (&budget, automatic, 0.75, 1000).is_temporal);
  filters = afford (&budget, automatic, 3, 3);
  ck_assert (
      !filters.is_spatial && !filters.mends_defects && filters.sharpness == 0);
  filters = afford (&budget,
      (McIspControls){ .denoise = MC_DENOISE_TEMPORAL, .sharpness = 1 }, 3, 3);
  ck_assert (
      filters.is_temporal && filters.is_spatial && filters.sharpness == 1);
  ck_assert (afford (&budget, automatic, 0.2, 300).is_temporal);
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, each_mode_of_denoising_leaves_less_noise);
  tcase_add_test (tests, motion_leaves_no_ghost);
  tcase_add_test (tests, hot_pixels_and_their_twins_are_mended);
  tcase_add_test (tests, sharpness_steepens_an_edge_without_a_halo);
  tcase_add_test (tests, with_all_colours_given_nothing_else_is_done);
  tcase_add_loop_test (
      tests, every_format_has_the_colours_that_it_has_unfiltered, 0, 9);
  tcase_add_loop_test (
      tests, a_tuning_undoes_as_much_shading_as_is_asked_for, 0, 4);
  tcase_add_test (
      tests, a_bad_tuning_is_an_error_and_a_good_one_applies_at_once);
  tcase_add_test (tests, automatic_stages_go_under_load_and_come_back);
}
