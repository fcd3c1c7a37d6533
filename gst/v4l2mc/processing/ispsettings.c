/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Installs, stores and reports the ISP's numbers. */
#include "ispsettings.h"

#include <math.h>

#include "isp/cpu/threads.h"

#define LIVE \
  (G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING)
#define MATRIX_SIZE 9U
#define LEAST_GAIN 0.0625

void
gst_v4l2mc_isp_settings_install (GObjectClass *class, guint first_id)
{
  GParamSpec *specs[GST_V4L2MC_N_TUNING_PROPERTIES] = {
    g_param_spec_int ("black-level", "Black level",
        "Of 65536, whatever the depth: 4096 is 64 in 10 bits (-1: automatic)",
        -1, G_MAXUINT16, -1, LIVE),
    g_param_spec_double ("red-gain", "Red gain",
        "White balance, against green (0: automatic)", 0, MC_MAX_GAIN, 0,
        LIVE | GST_PARAM_CONTROLLABLE),
    g_param_spec_double ("blue-gain", "Blue gain",
        "White balance, against green (0: automatic)", 0, MC_MAX_GAIN, 0,
        LIVE | GST_PARAM_CONTROLLABLE),
    gst_param_spec_array ("color-matrix", "Colour matrix",
        "Nine numbers by rows, from balanced sensor RGB to linear sRGB (empty: "
        "a generic one)",
        g_param_spec_double ("coefficient", "Coefficient",
            "One number of the matrix", -4, 4, 0, LIVE),
        LIVE),
    g_param_spec_uint ("n-threads", "Threads",
        "Threads that develop a frame (0: automatic)", 0, G_MAXINT, 0, LIVE),
    g_param_spec_boxed ("isp-stats", "ISP statistics",
        "The exposure, gains and black level in use", GST_TYPE_STRUCTURE,
        G_PARAM_READABLE | G_PARAM_STATIC_STRINGS),
  };

  for (guint i = 0; i < G_N_ELEMENTS (specs); i++)
    g_object_class_install_property (class, first_id + i, specs[i]);
}

static void
set_matrix (McIspControls *manual, const GValue *value)
{
  guint size = gst_value_array_get_size (value);

  if (size && size != MATRIX_SIZE) {
    g_warning ("color-matrix takes nine numbers or none, not %u", size);
    return;
  }

  manual->has_matrix = size > 0;
  for (guint i = 0; i < size; i++)
    manual->matrix[i] =
        g_value_get_double (gst_value_array_get_value (value, i));
}

static gdouble
read_gain (const GValue *value)
{
  gdouble gain = g_value_get_double (value);

  return gain > 0 ? MAX (gain, LEAST_GAIN) : 0;
}

void
gst_v4l2mc_isp_settings_set (GstV4l2McIspSettings *tuning,
    GstV4l2McTuningProperty property, const GValue *value)
{
  if (property == GST_V4L2MC_TUNING_BLACK_LEVEL)
    tuning->manual.black = g_value_get_int (value);
  else if (property == GST_V4L2MC_TUNING_RED_GAIN)
    tuning->manual.red_gain = read_gain (value);
  else if (property == GST_V4L2MC_TUNING_BLUE_GAIN)
    tuning->manual.blue_gain = read_gain (value);
  else if (property == GST_V4L2MC_TUNING_COLOR_MATRIX)
    set_matrix (&tuning->manual, value);
  else
    tuning->n_threads = g_value_get_uint (value);
}

static void
get_matrix (const McIspControls *manual, GValue *value)
{
  for (guint i = 0; manual->has_matrix && i < MATRIX_SIZE; i++) {
    GValue item = G_VALUE_INIT;

    g_value_set_double (g_value_init (&item, G_TYPE_DOUBLE), manual->matrix[i]);
    gst_value_array_append_and_take_value (value, &item);
  }
}

void
gst_v4l2mc_isp_settings_get (const GstV4l2McIspSettings *tuning,
    GstV4l2McTuningProperty property, GValue *value)
{
  if (property == GST_V4L2MC_TUNING_BLACK_LEVEL)
    g_value_set_int (value, tuning->manual.black);
  else if (property == GST_V4L2MC_TUNING_RED_GAIN)
    g_value_set_double (value, tuning->manual.red_gain);
  else if (property == GST_V4L2MC_TUNING_BLUE_GAIN)
    g_value_set_double (value, tuning->manual.blue_gain);
  else if (property == GST_V4L2MC_TUNING_COLOR_MATRIX)
    get_matrix (&tuning->manual, value);
  else
    g_value_set_uint (value, tuning->n_threads);
}

GstStructure *
gst_v4l2mc_isp_stats_describe (const GstV4l2McIspStats *stats)
{
  GstStructure *structure =
      gst_structure_new_empty ("application/x-v4l2mc-isp-stats");
  const gdouble *gains = stats->tuning.gains;

  if (stats->has_black)
    gst_structure_set (
        structure, "black-level", G_TYPE_INT, (gint) stats->tuning.black, NULL);
  if (stats->has_gains)
    gst_structure_set (structure, "red-gain", G_TYPE_DOUBLE,
        gains[MC_RED] / gains[MC_GREEN], "blue-gain", G_TYPE_DOUBLE,
        gains[MC_BLUE] / gains[MC_GREEN], NULL);
  if (stats->has_exposure)
    gst_structure_set (structure, "exposure", G_TYPE_INT64, stats->exposure,
        "gain-code", G_TYPE_INT64, stats->gain_code, NULL);
  if (stats->exposure_us > 0)
    gst_structure_set (structure, "exposure-time", G_TYPE_UINT,
        (guint) lround (MIN (stats->exposure_us, G_MAXINT)), NULL);
  if (stats->gain > 0)
    gst_structure_set (structure, "gain", G_TYPE_DOUBLE, stats->gain, NULL);
  return structure;
}
