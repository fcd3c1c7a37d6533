/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The table of the ISP's properties. */
#include "ispsettings.h"

#include "buffers/framemeta.h"

#define MATRIX_SIZE 9U
#define LEAST_GAIN 0.0625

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
  { "color-matrix", "Colour matrix",
    "Nine numbers by rows, from balanced sensor RGB to linear sRGB (empty: a generic one)",
    GST_V4L2MC_DOUBLE_ARRAY, GST_V4L2MC_LIVE, .min = -4, .max = 4,
    .set = set_matrix, .get = get_matrix },
  { "n-threads", "Threads", "Threads that develop a frame (0: automatic)",
    GST_V4L2MC_UINT, GST_V4L2MC_LIVE, FIELD (n_threads), 0, G_MAXINT },
  { "isp-stats", "ISP statistics", "The exposure, gains and black level in use",
    GST_V4L2MC_STRUCTURE, GST_V4L2MC_READ_ONLY, .get = get_stats },
  { NULL },
};
/* clang-format on */
