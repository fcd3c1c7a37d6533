/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The table of the ISP's properties. */
#include "ispsettings.h"

#include "algorithms/algorithms.h"
#include "buffers/framemeta.h"

#define MATRIX_SIZE 9U
#define LEAST_GAIN 0.0625

static const GEnumValue denoise_modes[] = {
  { MC_DENOISE_AUTO, "All that the ISP has time for", "auto" },
  { MC_DENOISE_OFF, "Nothing, and hot pixels stay", "off" },
  { MC_DENOISE_SPATIAL, "Within each frame", "spatial" },
  { MC_DENOISE_TEMPORAL, "Within and between frames", "temporal" },
  { 0, NULL, NULL },
};

static const GEnumValue white_balances[] = {
  { MC_WHITE_BALANCE_AUTO, "On, but a camera's own switch is left as it is",
      "auto" },
  { MC_WHITE_BALANCE_ON, "Follow the light", "on" },
  { MC_WHITE_BALANCE_OFF, "Hold the gains that are in use", "off" },
  { 0, NULL, NULL },
};

McIspControls
gst_v4l2mc_isp_settings_controls (const GstV4l2McIspSettings *settings)
{
  return mc_isp_controls_resolve (
      settings->controls, settings->tuning_file != NULL);
}

gchar *
gst_v4l2mc_isp_settings_list (const GstV4l2McIspSettings *settings)
{
  const McIspControls *controls = &settings->controls;
  const struct
  {
    const gchar *name;
    gboolean is_set;
  } rows[] = { { "black-level", controls->black >= 0 },
    { "red-gain", controls->red_gain > 0 },
    { "blue-gain", controls->blue_gain > 0 },
    { "auto-white-balance", controls->white_balance != MC_WHITE_BALANCE_AUTO },
    { "color-matrix", controls->has_matrix },
    { "denoise", controls->denoise > MC_DENOISE_OFF },
    { "sharpness", controls->sharpness > 0 },
    { "lens-shading", controls->lens_shading > 0 } };
  GString *names = NULL;

  for (guint i = 0; i < G_N_ELEMENTS (rows); i++) {
    if (rows[i].is_set)
      names = g_string_append (
          names ? g_string_append (names, ", ") : g_string_new (NULL),
          rows[i].name);
  }
  return names ? g_string_free (names, FALSE) : NULL;
}

static void
set_tuning_file (gpointer owner, const GstV4l2McProperty *row G_GNUC_UNUSED,
    const GValue *value)
{
  GstV4l2McIspSettings *settings = owner;
  const gchar *path = g_value_get_string (value);

  settings->tuning_file = path && *path ? g_intern_string (path) : NULL;
  settings->n_tuning_changes++;
}

static void
set_gain (gpointer settings, const GstV4l2McProperty *row, const GValue *value)
{
  gdouble gain = g_value_get_double (value);

  G_STRUCT_MEMBER (gdouble, settings, row->offset) =
      gain > 0 ? MAX (gain, LEAST_GAIN) : 0;
}

static void
set_matrix (
    gpointer settings, const GstV4l2McProperty *row, const GValue *value)
{
  McIspControls *controls = &((GstV4l2McIspSettings *) settings)->controls;
  guint size = gst_value_array_get_size (value);

  if (size && size != MATRIX_SIZE) {
    g_warning ("%s takes nine numbers or none, not %u", row->name, size);
    return;
  }
  controls->has_matrix = size > 0;
  for (guint i = 0; i < size; i++)
    controls->matrix[i] =
        g_value_get_double (gst_value_array_get_value (value, i));
}

static void
get_matrix (gpointer settings, const GstV4l2McProperty *row G_GNUC_UNUSED,
    GValue *value)
{
  const McIspControls *controls =
      &((GstV4l2McIspSettings *) settings)->controls;

  if (controls->has_matrix)
    gst_v4l2mc_value_set_matrix (value, controls->matrix);
}

static void
get_stats (gpointer settings, const GstV4l2McProperty *row G_GNUC_UNUSED,
    GValue *value)
{
  const McFrameMetadata *stats = &((GstV4l2McIspSettings *) settings)->stats;
  GstStructure *structure =
      gst_structure_new_empty ("application/x-v4l2mc-isp-stats");

  gst_v4l2mc_metadata_describe (stats, structure);
  if (stats->has_exposure || stats->has_gain)
    gst_structure_set (structure, "exposure", G_TYPE_INT64,
        stats->controls.exposure, "gain-code", G_TYPE_INT64,
        stats->controls.gain, NULL);
  if (stats->isp)
    gst_structure_set (structure, "denoise", G_TYPE_STRING,
        denoise_modes[stats->params.filters.is_temporal ? MC_DENOISE_TEMPORAL
                : stats->params.filters.is_spatial      ? MC_DENOISE_SPATIAL
                                                        : MC_DENOISE_OFF]
            .value_nick,
        "sharpness", G_TYPE_DOUBLE, stats->params.filters.sharpness, NULL);
  g_value_take_boxed (value, structure);
}

#define FIELD(member) offsetof (GstV4l2McIspSettings, member)

/* clang-format off */
const GstV4l2McProperty gst_v4l2mc_isp_properties[] = {
  { "black-level", "Black level",
    "Of 65536, whatever the depth: 4096 is 64 in 10 bits (-1: automatic)",
    GST_V4L2MC_INT, GST_V4L2MC_LIVE, FIELD (controls.black), -1, G_MAXUINT16, -1 },
  { "red-gain", "Red gain", "White balance, against green (0: automatic)",
    GST_V4L2MC_DOUBLE, GST_V4L2MC_CONTROLLABLE, FIELD (controls.red_gain), 0, MC_MAX_GAIN,
    .set = set_gain },
  { "blue-gain", "Blue gain", "White balance, against green (0: automatic)",
    GST_V4L2MC_DOUBLE, GST_V4L2MC_CONTROLLABLE, FIELD (controls.blue_gain), 0, MC_MAX_GAIN,
    .set = set_gain },
    { "auto-white-balance", "Auto white balance", "Whether the white balance follows the light",
    GST_V4L2MC_ENUM, GST_V4L2MC_CONTROLLABLE, FIELD (controls.white_balance),
    .enum_name = "GstV4l2McAutoWhiteBalance", white_balances },
  { "color-matrix", "Colour matrix",
    "Nine numbers by rows, from balanced sensor RGB to linear sRGB, as in "
    "<1.0,0.0,0.0,0.0,1.0,0.0,0.0,0.0,1.0> (empty: a generic one)",
    GST_V4L2MC_DOUBLE_ARRAY, GST_V4L2MC_LIVE, .min = -4, .max = 4,
    .set = set_matrix, .get = get_matrix },
  { "denoise", "Denoise", "How noise is removed. All but off also mend hot pixels",
    GST_V4L2MC_ENUM, GST_V4L2MC_CONTROLLABLE, FIELD (controls.denoise),
    .enum_name = "GstV4l2McDenoise", denoise_modes },
  { "sharpness", "Sharpness", "How much detail is amplified, from 0 to 2 (-1: automatic)",
    GST_V4L2MC_DOUBLE, GST_V4L2MC_CONTROLLABLE, FIELD (controls.sharpness), -1, 2, -1 },
  { "lens-shading", "Lens shading",
    "How much of the vignetting to undo, from 0 to 1; 0 also leaves the colour alone (-1: automatic)",
    GST_V4L2MC_DOUBLE, GST_V4L2MC_CONTROLLABLE, FIELD (controls.lens_shading), -1, 1, -1 },
  { "tuning-file", "Tuning file",
    "Path of one that v4l2mc-inspect calibrate wrote, or of one of Raspberry Pi's",
    GST_V4L2MC_STRING, GST_V4L2MC_LIVE, FIELD (tuning_file), .set = set_tuning_file },
  { "n-threads", "Threads", "Threads that develop a frame (0: automatic)",
    GST_V4L2MC_UINT, GST_V4L2MC_LIVE, FIELD (n_threads), 0, G_MAXINT },
  { "isp-stats", "ISP statistics", "The exposure, gains and black level in use",
    GST_V4L2MC_STRUCTURE, GST_V4L2MC_READ_ONLY, .get = get_stats },
  { NULL },
};
/* clang-format on */
