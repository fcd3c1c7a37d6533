/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes a frame's metadata into its metas. */
#include "framemeta.h"

#include <math.h>

#define META_NAME "GstV4l2McFrameMeta"

static const GstMetaInfo *meta_info;
static GstCaps *monotonic_clock;

void
gst_v4l2mc_frame_meta_register (void)
{
  /* With no tags, it passes through converters and encoders. */
  static const gchar *tags[] = { NULL };

  meta_info = gst_meta_register_custom (META_NAME, tags, NULL, NULL, NULL);
  monotonic_clock = gst_caps_new_empty_simple ("timestamp/x-system-monotonic");
  GST_MINI_OBJECT_FLAG_SET (
      monotonic_clock, GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
}

gboolean
gst_v4l2mc_meta_is_ours (const GstMeta *meta)
{
  return meta->info == meta_info ||
      (meta->info->api == GST_REFERENCE_TIMESTAMP_META_API_TYPE &&
          ((const GstReferenceTimestampMeta *) meta)->reference ==
              monotonic_clock);
}

const GstStructure *
gst_v4l2mc_frame_meta_find (GstBuffer *buffer)
{
  GstCustomMeta *meta =
      meta_info ? gst_buffer_get_custom_meta (buffer, META_NAME) : NULL;

  return meta ? gst_custom_meta_get_structure (meta) : NULL;
}

static gdouble
read_gain (const GstStructure *fields, const gchar *name)
{
  gdouble gain = 0;

  gst_structure_get_double (fields, name, &gain);
  return gain >= 1 / MC_MAX_GAIN && gain <= MC_MAX_GAIN ? gain : 0;
}

void
gst_v4l2mc_frame_meta_read_colors (
    const GstStructure *fields, McIspControls *controls)
{
  const GValue *matrix = gst_structure_get_value (fields, "color-matrix");
  gint black;

  if (gst_structure_get_int (fields, "black-level", &black) &&
      black <= G_MAXUINT16)
    controls->black = black;
  controls->red_gain = read_gain (fields, "red-gain");
  controls->blue_gain = read_gain (fields, "blue-gain");
  controls->has_matrix = matrix && GST_VALUE_HOLDS_ARRAY (matrix) &&
      gst_value_array_get_size (matrix) == 9;
  for (guint i = 0; controls->has_matrix && i < 9; i++) {
    const GValue *number = gst_value_array_get_value (matrix, i);

    controls->has_matrix = G_VALUE_HOLDS_DOUBLE (number) &&
        isfinite (controls->matrix[i] = g_value_get_double (number));
  }
}

/* The value of a field, to be changed in place. If it is not known, the field
 * is removed and this is NULL. */
static GValue *
field_of (
    GstStructure *structure, const gchar *name, GType type, gboolean is_known)
{
  GValue empty = G_VALUE_INIT;

  if (!is_known) {
    if (gst_structure_has_field (structure, name))
      gst_structure_remove_field (structure, name);
    return NULL;
  }
  if (!gst_structure_has_field_typed (structure, name, type))
    gst_structure_take_value (structure, name, g_value_init (&empty, type));
  return (GValue *) gst_structure_get_value (structure, name);
}

static void
set_double (GstStructure *structure, const gchar *name, gboolean is_known,
    gdouble number)
{
  GValue *value = field_of (structure, name, G_TYPE_DOUBLE, is_known);

  if (value)
    g_value_set_double (value, number);
}

void
gst_v4l2mc_value_set_matrix (GValue *array, const gdouble matrix[9])
{
  for (guint i = 0; i < 9; i++) {
    GValue item = G_VALUE_INIT;

    if (i == gst_value_array_get_size (array))
      gst_value_array_append_and_take_value (
          array, g_value_init (&item, G_TYPE_DOUBLE));
    g_value_set_double (
        (GValue *) gst_value_array_get_value (array, i), matrix[i]);
  }
}

void
gst_v4l2mc_metadata_describe (
    const McFrameMetadata *metadata, GstStructure *structure)
{
  const gdouble *gains = metadata->params.gains;
  gdouble green = metadata->has_colors ? gains[MC_GREEN] : 1;
  static const gchar *const focus_states[] = { "idle", "scanning", "focused",
    "failed" };
  GValue *value;

  if ((value = field_of (structure, "focus", G_TYPE_INT, metadata->has_focus)))
    g_value_set_int (value, (gint) metadata->focus);
  if ((value = field_of (
           structure, "focus-state", G_TYPE_STRING, metadata->has_focus)))
    g_value_set_static_string (value, focus_states[metadata->focus_state]);
  if ((value = field_of (
           structure, "black-level", G_TYPE_INT, metadata->has_black)))
    g_value_set_int (value, (gint) metadata->params.black);
  set_double (
      structure, "red-gain", metadata->has_colors, gains[MC_RED] / green);
  set_double (
      structure, "blue-gain", metadata->has_colors, gains[MC_BLUE] / green);
  if ((value = field_of (
           structure, "exposure-time", G_TYPE_UINT, metadata->exposure_us > 0)))
    g_value_set_uint (
        value, (guint) lround (MIN (metadata->exposure_us, G_MAXINT)));
  if ((value = field_of (
           structure, "gain-code", G_TYPE_INT64, metadata->has_gain)))
    g_value_set_int64 (value, metadata->controls.gain);
  set_double (structure, "gain", metadata->gain > 0, metadata->gain);
  set_double (structure, "digital-gain", metadata->digital_gain > 0,
      metadata->digital_gain);
  if ((value = field_of (
           structure, "isp", G_TYPE_STRING, metadata->isp != NULL)))
    g_value_set_static_string (value, metadata->isp);
}

/* A pool would strip the meta each time that the buffer comes back. */
static void
keep_in_pool (const GstBuffer *buffer, GstMeta *meta)
{
  if (buffer->pool)
    GST_META_FLAG_SET (meta, GST_META_FLAG_POOLED);
}

static void
write_stamp (GstBuffer *buffer, GstClockTime stamp)
{
  GstReferenceTimestampMeta *meta =
      gst_buffer_get_reference_timestamp_meta (buffer, monotonic_clock);

  if (!GST_CLOCK_TIME_IS_VALID (stamp)) {
    if (meta)
      gst_buffer_remove_meta (buffer, &meta->parent);
    return;
  }
  if (!meta)
    meta = gst_buffer_add_reference_timestamp_meta (
        buffer, monotonic_clock, stamp, GST_CLOCK_TIME_NONE);
  meta->timestamp = stamp;
  keep_in_pool (buffer, &meta->parent);
}

void
gst_v4l2mc_frame_meta_write (
    GstBuffer *buffer, const McFrameMetadata *metadata, GstClockTime stamp)
{
  GstMeta *meta = gst_buffer_get_meta (buffer, meta_info->api);
  GstStructure *structure;
  GValue *value;

  if (!meta)
    meta = gst_buffer_add_meta (buffer, meta_info, NULL);
  keep_in_pool (buffer, meta);
  structure = gst_custom_meta_get_structure ((GstCustomMeta *) meta);

  g_value_set_uint (
      field_of (structure, "sequence", G_TYPE_UINT, TRUE), metadata->sequence);
  gst_v4l2mc_metadata_describe (metadata, structure);
  if ((value = field_of (
           structure, "color-matrix", GST_TYPE_ARRAY, metadata->has_colors)))
    gst_v4l2mc_value_set_matrix (value, metadata->params.matrix);
  if ((value = field_of (structure, "exposure-settled", G_TYPE_BOOLEAN,
           metadata->has_auto_exposure)))
    g_value_set_boolean (value, metadata->is_exposure_settled);
  write_stamp (buffer, stamp);
}
