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
  /**
   * GstV4l2McIsp:black-level:
   *
   * The level of a sample that has seen no light, of 65536 whatever the depth.
   * So 4096 is 64 in 10 bits. -1 finds it in the frames.
   *
   * Since: 0.1
   */
  /**
   * GstV4l2McSrc:black-level:
   *
   * As #GstV4l2McIsp:black-level.
   *
   * Since: 0.1
   */
  { "black-level", "Black level",
    "Of 65536, whatever the depth: 4096 is 64 in 10 bits (-1: automatic)",
    GST_V4L2MC_INT, GST_V4L2MC_LIVE, FIELD (controls.black), -1, G_MAXUINT16, -1 },
  /**
   * GstV4l2McIsp:red-gain:
   *
   * The white balance's gain for red, against green. 0 finds it in the frames.
   *
   * Since: 0.1
   */
  /**
   * GstV4l2McSrc:red-gain:
   *
   * As #GstV4l2McIsp:red-gain. On a camera with its own ISP, it sets that one's
   * control.
   *
   * Since: 0.1
   */
  { "red-gain", "Red gain", "White balance, against green (0: automatic)",
    GST_V4L2MC_DOUBLE, GST_V4L2MC_CONTROLLABLE, FIELD (controls.red_gain), 0, MC_MAX_GAIN,
    .set = set_gain },
  /**
   * GstV4l2McIsp:blue-gain:
   *
   * The white balance's gain for blue, against green. 0 finds it in the frames.
   *
   * Since: 0.1
   */
  /**
   * GstV4l2McSrc:blue-gain:
   *
   * As #GstV4l2McIsp:blue-gain. On a camera with its own ISP, it sets that
   * one's control.
   *
   * Since: 0.1
   */
  { "blue-gain", "Blue gain", "White balance, against green (0: automatic)",
    GST_V4L2MC_DOUBLE, GST_V4L2MC_CONTROLLABLE, FIELD (controls.blue_gain), 0, MC_MAX_GAIN,
    .set = set_gain },
  /**
   * GstV4l2McIsp:auto-white-balance:
   *
   * Whether the white balance follows the light. `off` holds the gains that are
   * in use.
   *
   * Since: 0.2
   */
  /**
   * GstV4l2McSrc:auto-white-balance:
   *
   * As #GstV4l2McIsp:auto-white-balance. On a camera with its own ISP, it sets
   * that one's control.
   *
   * Since: 0.2
   */
  { "auto-white-balance", "Auto white balance", "Whether the white balance follows the light",
    GST_V4L2MC_ENUM, GST_V4L2MC_CONTROLLABLE, FIELD (controls.white_balance),
    .enum_name = "GstV4l2McAutoWhiteBalance", white_balances },
  /**
   * GstV4l2McIsp:color-matrix:
   *
   * Nine numbers by rows, which turn the sensor's balanced RGB into linear
   * sRGB. If it is empty, the tuning's matrix is taken, or one that suits
   * common sensors.
   *
   * Since: 0.1
   */
  /**
   * GstV4l2McSrc:color-matrix:
   *
   * As #GstV4l2McIsp:color-matrix.
   *
   * Since: 0.1
   */
  { "color-matrix", "Colour matrix",
    "Nine numbers by rows, from balanced sensor RGB to linear sRGB, as in "
    "<1.0,0.0,0.0,0.0,1.0,0.0,0.0,0.0,1.0> (empty: a generic one)",
    GST_V4L2MC_DOUBLE_ARRAY, GST_V4L2MC_LIVE, .min = -4, .max = 4,
    .set = set_matrix, .get = get_matrix },
  /**
   * GstV4l2McIsp:denoise:
   *
   * How noise is removed. The strength follows the noise that is measured.
   * `auto` gives stages up when the processor cannot keep up with a live
   * stream. All modes but `off` also mend hot pixels.
   *
   * Since: 0.2
   */
  /**
   * GstV4l2McSrc:denoise:
   *
   * As #GstV4l2McIsp:denoise.
   *
   * Since: 0.2
   */
  { "denoise", "Denoise", "How noise is removed. All but off also mend hot pixels",
    GST_V4L2MC_ENUM, GST_V4L2MC_CONTROLLABLE, FIELD (controls.denoise),
    .enum_name = "GstV4l2McDenoise", denoise_modes },
  /**
   * GstV4l2McIsp:sharpness:
   *
   * How much detail is amplified, from 0 to 2. -1 gives 1, as long as the
   * processor has time for it.
   *
   * Since: 0.2
   */
  /**
   * GstV4l2McSrc:sharpness:
   *
   * As #GstV4l2McIsp:sharpness.
   *
   * Since: 0.2
   */
  { "sharpness", "Sharpness", "How much detail is amplified, from 0 to 2 (-1: automatic)",
    GST_V4L2MC_DOUBLE, GST_V4L2MC_CONTROLLABLE, FIELD (controls.sharpness), -1, 2, -1 },
  /**
   * GstV4l2McIsp:lens-shading:
   *
   * How much of the darkening towards the corners to undo, from 0 to 1. With 0,
   * the lens's tint stays too. -1 is automatic.
   *
   * Since: 0.2
   */
  /**
   * GstV4l2McSrc:lens-shading:
   *
   * As #GstV4l2McIsp:lens-shading.
   *
   * Since: 0.2
   */
  { "lens-shading", "Lens shading",
    "How much of the vignetting to undo, from 0 to 1; 0 also leaves the colour alone (-1: automatic)",
    GST_V4L2MC_DOUBLE, GST_V4L2MC_CONTROLLABLE, FIELD (controls.lens_shading), -1, 1, -1 },
  /**
   * GstV4l2McIsp:tuning-file:
   *
   * A file that tells what is known of the camera beforehand: one that
   * `v4l2mc-inspect calibrate` wrote, or one of Raspberry Pi's.
   *
   * Since: 0.2
   */
  /**
   * GstV4l2McSrc:tuning-file:
   *
   * As #GstV4l2McIsp:tuning-file. If it is unset, a calibration that was saved
   * for this camera is used.
   *
   * Since: 0.2
   */
  { "tuning-file", "Tuning file",
    "Path of one that v4l2mc-inspect calibrate wrote, or of one of Raspberry Pi's",
    GST_V4L2MC_STRING, GST_V4L2MC_LIVE, FIELD (tuning_file), .set = set_tuning_file },
  /**
   * GstV4l2McIsp:n-threads:
   *
   * The number of threads that develop a frame on the CPU. 0 chooses by the
   * number of cores and the frame's size.
   *
   * Since: 0.1
   */
  /**
   * GstV4l2McSrc:n-threads:
   *
   * As #GstV4l2McIsp:n-threads.
   *
   * Since: 0.1
   */
  { "n-threads", "Threads", "Threads that develop a frame (0: automatic)",
    GST_V4L2MC_UINT, GST_V4L2MC_LIVE, FIELD (n_threads), 0, G_MAXINT },
  /**
   * GstV4l2McIsp:isp-stats:
   *
   * What the last frame was made with: `black-level`, `red-gain`, `blue-gain`,
   * `denoise` and `sharpness`. What is not known is left out.
   *
   * Since: 0.1
   */
  /**
   * GstV4l2McSrc:isp-stats:
   *
   * As #GstV4l2McIsp:isp-stats. The source adds `exposure`, `exposure-time`,
   * `gain`, `gain-code`, `digital-gain` and `isp`.
   *
   * Since: 0.1
   */
  { "isp-stats", "ISP statistics", "The exposure, gains and black level in use",
    GST_V4L2MC_STRUCTURE, GST_V4L2MC_READ_ONLY, .get = get_stats },
  { NULL },
};
/* clang-format on */
