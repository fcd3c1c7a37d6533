/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tuning files: each stored version, Raspberry Pi's layouts, and damage.
 *
 * usage: tuning-files FOLDER, which holds Raspberry Pi's own; $V4L2MC_TUNINGS
 * names another. */
#include <glib/gstdio.h>
#include <math.h>

#include "algorithms/algorithms.h"
#include "algorithms/tuning/file.h"

#define OWN "{\"format\": \"v4l2mc-tuning\", \"version\": 1, "

static const gchar *outside;

static gchar *
scratch_path (void)
{
  g_assert_cmpint (g_mkdir_with_parents (g_get_user_cache_dir (), 0700), ==, 0);
  return g_build_filename (g_get_user_cache_dir (), "tuning.json", NULL);
}

static McTuning *
load_bytes (const gchar *bytes, gssize size, GError **error)
{
  g_autofree gchar *path = scratch_path ();

  g_remove (path);
  g_assert_true (g_file_set_contents_full (
      path, bytes, size, G_FILE_SET_CONTENTS_NONE, 0600, NULL));
  return mc_tuning_load (path, error);
}

static McTuning *
load_text (const gchar *text, gssize size)
{
  g_autoptr (GError) error = NULL;
  McTuning *tuning = load_bytes (text, size, &error);

  g_assert_no_error (error);
  return tuning;
}

static gchar *
read_sample (void)
{
  gchar *text = NULL;

  g_assert_true (
      g_file_get_contents (SAMPLES "/version-1.json", &text, NULL, NULL));
  return text;
}

static void
version_1_opens_whole_and_is_written_as_it_was (void)
{
  g_autofree gchar *sample = read_sample (), *path = scratch_path (),
                   *saved = NULL;
  g_autofree McTuning *tuning = load_text (sample, -1);

  g_assert_cmpint (ABS (tuning->black - 4096), <, 128);
  g_assert_true (tuning->noise > 0 && tuning->has_shading);
  g_assert_true (tuning->delays[MC_CONTROL_EXPOSURE] == 2 &&
      tuning->delays[MC_CONTROL_GAIN] == 1);
  g_assert_true (tuning->gains[0].code == 16 &&
      tuning->gains[tuning->n_gains - 1].code == 255);
  g_assert_cmpfloat_with_epsilon (
      exp (tuning->gains[tuning->n_gains - 1].gain), 16, 1);
  g_assert_cmpfloat_with_epsilon (
      expf (-tuning->luminance.nodes[0]), 0.4, 0.02);
  g_assert_cmpfloat_with_epsilon (tuning->red.grids[0].nodes[0], 0.25, 0.03);

  g_assert_true (mc_tuning_save (tuning, "platform:soc/sensor", path, NULL));
  g_assert_true (g_file_get_contents (path, &saved, NULL, NULL));
  g_assert_cmpstr (saved, ==, sample);
}

static void
a_file_as_an_editor_saves_it_reads_the_same (void)
{
  static const gchar *const changes[][2] = { { "\n", "\r\n" }, { "\n", "\r" },
    { "  ", "\t" }, { "{\n  \"format", "\xef\xbb\xbf{\n  \"format" },
    { "]", ",]" }, { "\n}", ",\n}" }, { "\n", " // a [ \"remark\n" },
    { ": ", ":/* { */" }, { "platform", "pl\xe4tform" } };
  g_autofree gchar *sample = read_sample (), *wide = NULL;
  g_autofree McTuning *expected = load_text (sample, -1), *from_wide = NULL;
  gsize size = 0;

  for (guint i = 0; i < G_N_ELEMENTS (changes); i++) {
    g_autoptr (GString) text = g_string_new (sample);
    g_autofree McTuning *tuning = NULL;

    g_assert_cmpuint (
        g_string_replace (text, changes[i][0], changes[i][1], 0), >, 0);
    tuning = load_text (text->str, -1);
    g_assert_cmpmem (tuning, sizeof *tuning, expected, sizeof *expected);
  }
  wide = g_convert (sample, -1, "UTF-16", "UTF-8", NULL, &size, NULL);
  from_wide = load_text (wide, (gssize) size);
  g_assert_cmpmem (from_wide, sizeof *from_wide, expected, sizeof *expected);
}

static void
expect_refusal (const gchar *text, gssize size, const gchar *pattern)
{
  g_autoptr (GError) error = NULL;
  g_autofree McTuning *tuning = load_bytes (text, size, &error);

  if (tuning || !g_pattern_match_simple (pattern, error->message))
    g_error ("%.60s gives \"%s\", not \"%s\"", text,
        error ? error->message : "", pattern);
}

static void
damage_is_named_by_its_place (void)
{
  static const gchar *const cases[][2] = {
    { "", "*tuning.json: line 1: the file is empty" },
    { "[]", "*line 1: a tuning starts with {" },
    { "{}", "*neither*" },
    { "{}\n{}", "*line 2: there is more after*" },
    { "{\n\"a\": [1, 2}", "*line 2: this bracket*" },
    { "{\n\n\"a\" 1}", "*line 3:*" },
    { "{\"a\": [,]}", "*line 1:*" },
    { "{\"a\": [[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[", "*line 1:*limit of 32" },
    { "{\"format\": \"v4l2mc-tuning\", \"version\": 2}", "*version is newer*" },
    { "{\"format\": \"v4l2mc-tuning\"}", "*version is missing" },
    { OWN "\"black-level\": \"4096\"}",
        "*black-level must be a number from 0 to 65535" },
    { OWN "\"black-level\": 0.06}", "*black-level must be a whole number" },
    { OWN "\"delays\": [2, 1]}", "*delays must be an object*" },
    { OWN
        "\"gains\": [{\"code\": 5, \"gain\": 1}, {\"code\": 4, \"gain\": 2}]}",
        "*gains[1] must have a higher*" },
    { OWN "\"shading\": {\"region\": [0, 0, 0, 1]}}",
        "*shading/region[2] must be*" },
    { "{\"rpi.alsc\": {\"luminance_lut\": [1, 2]}}",
        "*rpi.alsc/luminance_lut has 2 entries*" },
    { "{\"version\": 2, \"algorithms\": [{}, {\"rpi.ccm\": {\"ccms\": "
      "[{\"ct\": 3000, \"ccm\": [1]}]}}]}",
        "*algorithms[1]/rpi.ccm/ccms[0]/ccm has 1 entries, and must have 9" },
    { "{\"rpi.awb\": {\"ct_curve\": [5000, 1, 1, 3000, 1, 1]}}",
        "*ct_curve[3] must be above*" },
  };
  g_autofree gchar *sample = read_sample (),
                   *large = g_strnfill ((4U << 20) + 1, ' ');

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    expect_refusal (cases[i][0], -1, cases[i][1]);
  expect_refusal (large, -1, "*limit of 4 MiB");
  for (gssize size = 1; size + 1 < (gssize) strlen (sample);
       size += size < 300 ? 1 : 37)
    expect_refusal (sample, size, "*line *");
}

/* A table of 16x12 that rises from 1 on the left to most on the right. */
static void
append_table (GString *text, gdouble most)
{
  for (guint i = 0; i < 16 * 12; i++)
    g_string_append_printf (text, "%s%ue-3,", i ? "" : "[",
        (guint) lround (1000 * pow (most, i % 16 / 15.0)));
  g_string_append_c (text, ']');
}

static McTuning *
load_raspberry_pi (guint version)
{
  const gchar *between = version == 1 ? "},\n" : "}},\n{";
  g_autoptr (GString) text = g_string_new (
      version == 1 ? "{" : "{\"version\": 2.0, \"algorithms\": [{");

  g_string_append_printf (text,
      "\"rpi.black_level\": {\"black_level\": 3200%s\"rpi.noise\": "
      "{\"reference_slope\": 4.0%s"
      "\"rpi.awb\": {\"bayes\": 1, \"ct_curve\": [3000, 0.9, 0.4, 6000, 0.5, "
      "0.7]%s"
      "\"rpi.ccm\": {\"ccms\": [{\"ct\": 3000, \"ccm\": [2, -1, 0, 0, 1, 0, 0, "
      "0, 1]},"
      "{\"ct\": 6000, \"ccm\": [1, 0, 0, 0, 1, 0, 0, 0, 1]},]%s"
      "\"rpi.alsc\": {\"luminance_strength\": 0.5, \"luminance_lut\": ",
      between, between, between, between);
  append_table (text, 4);
  g_string_append (text, ", \"calibrations_Cr\": [{\"ct\": 4000, \"table\": ");
  append_table (text, 1.21);
  g_string_append (text, version == 1 ? "}]}}" : "}]}}]}");
  return load_text (text->str, -1);
}

static McIspParams
params_of (const McTuning *tuning, McIspControls controls, McRegion region)
{
  static McShadingCorrection correction;
  g_autofree McAlgorithms *algorithms = mc_algorithms_new ();

  correction = (McShadingCorrection){ 0 };
  mc_algorithms_set_tuning (algorithms, tuning);
  return mc_algorithms_params (
      algorithms, &controls, (McIspTarget){ .gain = 2, region, &correction });
}

static void
both_of_raspberry_pis_layouts_give_their_values (void)
{
  g_autofree McTuning *first = load_raspberry_pi (1),
                      *second = load_raspberry_pi (2);
  McIspControls controls = MC_ISP_CONTROLS_AUTOMATIC;
  McIspParams params;

  g_assert_cmpmem (first, sizeof *first, second, sizeof *second);
  /* Halfway along the curve, which was measured behind a red gain of 1.1. */
  controls.red_gain = 1.1 / sqrt (0.9 * 0.5);
  controls.blue_gain = 1 / sqrt (0.4 * 0.7);
  params = params_of (first, controls, MC_WHOLE_REGION);
  g_assert_cmpuint (params.black, ==, 3200);
  g_assert_cmpfloat_with_epsilon (params.matrix[0], 1.5, 0.005);
  g_assert_cmpfloat_with_epsilon (params.filters.noise * 65536, 2 * 16, 2);
  g_assert_cmpfloat_with_epsilon (
      mc_grid_sample (&params.shading->gains[MC_GREEN], 31.0 / 32, 0.3), 1.5,
      0.01);

  /* The right quarter, mirrored and at full strength. */
  controls.lens_shading = 1;
  params = params_of (first, controls, (McRegion){ 1, 0, -0.25, 1 });
  g_assert_cmpfloat_with_epsilon (
      mc_grid_sample (&params.shading->gains[MC_GREEN], 1.0 / 8, 0.3), 2, 0.01);
  g_assert_cmpfloat_with_epsilon (
      mc_grid_sample (&params.shading->gains[MC_RED], 1.0 / 8, 0.3), 2.2, 0.01);
  g_assert_cmpfloat_with_epsilon (
      mc_grid_sample (&params.shading->gains[MC_GREEN], 1, 0.3),
      pow (4, 4 / 15.0), 0.01);
}

static void
raspberry_pis_own_files_open (void)
{
  static const struct
  {
    const gchar *name;
    gint black;
    guint n_matrices;
    gdouble corner;
  } files[] = { { "pisp/imx219.json", 4096, 6, 3.0 },
    { "pisp/imx335.json", 3200, 6, 2.45 }, { "vc4/imx219.json", 4096, 6, 2.9 },
    { "vc4/ov64a40.json", 4096, 6, 4.0 },
    { "vc4/ov9281_mono.json", 4096, 0, 1.5 } };

  if (!g_file_test (outside, G_FILE_TEST_IS_DIR)) {
    g_test_skip ("they are not here");
    return;
  }
  for (guint i = 0; i < G_N_ELEMENTS (files); i++) {
    g_autofree gchar *path = g_build_filename (outside, files[i].name, NULL);
    g_autoptr (GError) error = NULL;
    g_autofree McTuning *tuning = mc_tuning_load (path, &error);

    g_assert_no_error (error);
    g_assert_true (tuning->black == files[i].black &&
        tuning->matrix_lights.count == files[i].n_matrices);
    g_assert_cmpfloat_with_epsilon (
        expf (tuning->luminance.nodes[0]) / files[i].corner, 1, 0.1);
  }
}

#define ADD(test) g_test_add_func ("/tuning/" #test, test)

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, G_TEST_OPTION_ISOLATE_DIRS, NULL);
  outside = g_getenv ("V4L2MC_TUNINGS") ? g_getenv ("V4L2MC_TUNINGS") : argv[1];
  ADD (version_1_opens_whole_and_is_written_as_it_was);
  ADD (a_file_as_an_editor_saves_it_reads_the_same);
  ADD (damage_is_named_by_its_place);
  ADD (both_of_raspberry_pis_layouts_give_their_values);
  ADD (raspberry_pis_own_files_open);
  return g_test_run ();
}
