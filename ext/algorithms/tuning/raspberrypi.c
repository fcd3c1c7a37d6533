/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads the black level, noise, shading, white curve and matrices. */
#include "raspberrypi.h"

#include <math.h>

#define MOST_ALGORITHMS 256U
#define MOST_CELLS (32U * 32U)
#define MID_GREY (0.18 * 65536)

/* Their colour tables are scaled so that the least gain is 1, and the white
 * curve is measured behind that. These are the gains in the middle. */
typedef struct
{
  gdouble red[MC_MAX_LIGHTS], blue[MC_MAX_LIGHTS];
} Middles;

/* Version 1 has the algorithms as members, and version 2 in a list. *holders
 * keeps the way to the result. */
static McJsonValue
find_algorithm (
    const McJsonValue *root, const gchar *name, McJsonValue holders[2])
{
  holders[0] = mc_json_member (root, "algorithms");
  for (guint i = 0; mc_json_is_present (&holders[0]) &&
       i < mc_json_length (&holders[0], 0, MOST_ALGORITHMS);
       i++) {
    McJsonValue algorithm;

    holders[1] = mc_json_element (&holders[0], i);
    algorithm = mc_json_member (&holders[1], name);
    if (algorithm.node)
      return algorithm;
  }
  return mc_json_member (root, name);
}

static void
add_light (McLights *lights, const McJsonValue *kelvin)
{
  gdouble mired = 1e6 / mc_json_number (kelvin, 100, 100000);

  if (lights->count && mired >= lights->mireds[lights->count - 1])
    mc_json_fail (kelvin, "must be above the colour temperature before it");
  lights->mireds[lights->count++] = mired;
}

static void
read_black (const McJsonValue *algorithm, McTuning *tuning,
    Middles *middles G_GNUC_UNUSED)
{
  static const gchar *const names[] = { "black_level_r", "black_level_g",
    "black_level_b" };
  gdouble all =
              mc_json_optional (algorithm, "black_level", 0, G_MAXUINT16, 4096),
          sum = 0;

  for (guint i = 0; i < G_N_ELEMENTS (names); i++)
    sum += mc_json_optional (algorithm, names[i], 0, G_MAXUINT16, all);
  tuning->black = (gint) lround (sum / 3);
}

static void
read_noise (const McJsonValue *algorithm, McTuning *tuning,
    Middles *middles G_GNUC_UNUSED)
{
  McJsonValue slope = mc_json_member (algorithm, "reference_slope");
  gdouble deviation =
      mc_json_optional (algorithm, "reference_constant", -1000, 10000, 0) +
      mc_json_number (&slope, 0, 256) * sqrt (MID_GREY);

  tuning->noise =
      deviation * deviation / 65536 / (MID_GREY + MC_READ_NOISE_LEVEL * 65536);
}

/* Tables hold the middles of 16x12 or 32x32 cells over the whole sensor.
 * Returns the logarithm of the middle's gain over the least. */
static gdouble
read_table (const McJsonValue *table, McGrid *grid)
{
  guint length = mc_json_length (table, 0, G_MAXUINT),
        n_columns = length == MOST_CELLS ? 32 : 16;
  gfloat cells[MOST_CELLS], least = G_MAXFLOAT;

  if (length != 16 * 12 && length != MOST_CELLS) {
    mc_json_fail (table, "has %u entries, and must have 192 or 1024", length);
    return 0;
  }
  for (guint i = 0; i < length; i++) {
    McJsonValue cell = mc_json_element (table, i);

    cells[i] = (gfloat) log (mc_json_number (&cell, 0.01, 100));
    least = MIN (least, cells[i]);
  }
  mc_grid_from_cells (grid, cells, n_columns, length / n_columns);
  return mc_grid_centre (grid) - least;
}

static void
read_color_shading (const McJsonValue *algorithm, const gchar *name,
    McColorShading *color, gdouble *middles)
{
  McJsonValue list = mc_json_member (algorithm, name);

  for (guint i = 0; mc_json_is_present (&list) &&
       i < mc_json_length (&list, 0, MC_MAX_LIGHTS);
       i++) {
    McJsonValue entry = mc_json_element (&list, i),
                kelvin = mc_json_member (&entry, "ct"),
                table = mc_json_member (&entry, "table");

    add_light (&color->lights, &kelvin);
    middles[i] = read_table (&table, &color->grids[i]);
  }
}

/* The fourth power of the cosine, by the gain in a corner. */
static void
model_luminance (const McJsonValue *algorithm, McGrid *grid)
{
  gdouble corner = mc_json_optional (algorithm, "corner_strength", 1, 100, 1),
          across = pow (
              4.0 / 3 * mc_json_optional (algorithm, "asymmetry", 0, 100, 1),
              2);

  for (guint node = 0; node < MC_GRID_NODES; node++)
    grid->nodes[node] = (gfloat) (2 *
        log1p ((sqrt (corner) - 1) *
            (across * pow (2 * mc_grid_x (node) - 1, 2) +
                pow (2 * mc_grid_y (node) - 1, 2)) /
            (across + 1)));
}

static void
read_shading (const McJsonValue *algorithm, McTuning *tuning, Middles *middles)
{
  McJsonValue table = mc_json_member (algorithm, "luminance_lut");
  gboolean has_corner =
      mc_json_member (algorithm, "corner_strength").node != NULL;

  if (has_corner)
    model_luminance (algorithm, &tuning->luminance);
  else if (mc_json_is_present (&table))
    read_table (&table, &tuning->luminance);
  tuning->usual_strength =
      MIN (mc_json_optional (algorithm, "luminance_strength", 0, 100, 1), 1);
  read_color_shading (algorithm, "calibrations_Cr", &tuning->red, middles->red);
  read_color_shading (
      algorithm, "calibrations_Cb", &tuning->blue, middles->blue);
  tuning->has_shading = has_corner || table.node || tuning->red.lights.count ||
      tuning->blue.lights.count;
}

static gdouble
find_middle (const McLights *lights, const gdouble *middles, gdouble mired)
{
  guint first;
  gdouble share = mc_lights_locate (lights, mired, &first);

  return (1 - share) * middles[first] + share * middles[first + 1];
}

/* Files for sensors with no infrared filter turn the curve off by "bayes". */
static void
read_white_curve (
    const McJsonValue *algorithm, McTuning *tuning, Middles *middles)
{
  McJsonValue list = mc_json_member (algorithm, "ct_curve"),
              bayes = mc_json_member (algorithm, "bayes");
  McWhiteCurve *curve = &tuning->curve;
  gdouble red = mc_json_optional (algorithm, "sensitivity_r", 0.1, 10, 1),
          blue = mc_json_optional (algorithm, "sensitivity_b", 0.1, 10, 1);
  guint length;

  if (!mc_json_is_present (&list) ||
      (bayes.node && JSON_NODE_HOLDS_VALUE (bayes.node) &&
          !json_node_get_boolean (bayes.node)))
    return;
  if ((length = mc_json_length (&list, 6, 3 * MC_MAX_LIGHTS)) % 3)
    mc_json_fail (
        &list, "has %u entries, and must have three for each light", length);
  for (guint i = 0; i < length / 3; i++) {
    McJsonValue kelvin = mc_json_element (&list, 3 * i),
                by_red = mc_json_element (&list, 3 * i + 1),
                by_blue = mc_json_element (&list, 3 * i + 2);

    add_light (&curve->lights, &kelvin);
    curve->whites[i].red = log (mc_json_number (&by_red, 0.01, 100) / red) -
        find_middle (
            &tuning->red.lights, middles->red, curve->lights.mireds[i]);
    curve->whites[i].blue = log (mc_json_number (&by_blue, 0.01, 100) / blue) -
        find_middle (
            &tuning->blue.lights, middles->blue, curve->lights.mireds[i]);
  }
}

static void
read_matrices (const McJsonValue *algorithm, McTuning *tuning,
    Middles *middles G_GNUC_UNUSED)
{
  McJsonValue list = mc_json_member (algorithm, "ccms");

  for (guint i = 0; i < mc_json_length (&list, 1, MC_MAX_LIGHTS); i++) {
    McJsonValue entry = mc_json_element (&list, i),
                kelvin = mc_json_member (&entry, "ct"),
                matrix = mc_json_member (&entry, "ccm");

    add_light (&tuning->matrix_lights, &kelvin);
    for (guint k = 0; k < mc_json_length (&matrix, 9, 9); k++) {
      McJsonValue number = mc_json_element (&matrix, k);

      tuning->matrices[i][k] = mc_json_number (&number, -16, 16);
    }
  }
}

gboolean
mc_tuning_read_raspberry_pi (const McJsonValue *root, McTuning *tuning)
{
  /* The white curve needs the shading. */
  static const struct
  {
    const gchar *name;
    void (*read) (
        const McJsonValue *algorithm, McTuning *tuning, Middles *middles);
  } readers[] = { { "rpi.black_level", read_black },
    { "rpi.noise", read_noise }, { "rpi.alsc", read_shading },
    { "rpi.awb", read_white_curve }, { "rpi.ccm", read_matrices } };
  Middles middles = { { 0 } };
  gboolean has_any = FALSE;

  mc_json_optional (root, "version", 1, 2.99, 1);
  for (guint i = 0; i < G_N_ELEMENTS (readers); i++) {
    McJsonValue holders[2],
        algorithm = find_algorithm (root, readers[i].name, holders);

    if (mc_json_is_present (&algorithm))
      readers[i].read (&algorithm, tuning, &middles);
    has_any |= algorithm.node != NULL;
  }
  return has_any;
}
