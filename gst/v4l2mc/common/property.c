/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Installs, stores and loads properties by their rows. */
#include "property.h"
#include "base/types.h"

static GParamSpec *
enum_spec_new (const GstV4l2McProperty *row, GParamFlags flags)
{
  GType type =
      row->enum_type ? row->enum_type () : g_type_from_name (row->enum_name);

  /* Two elements may share the row. */
  if (!type) {
    type = g_enum_register_static (row->enum_name, row->enum_values);
    gst_type_mark_as_plugin_api (type, 0);
  }
  return g_param_spec_enum (
      row->name, row->nick, row->blurb, type, (gint) row->usual, flags);
}

static GParamSpec *
spec_new (const GstV4l2McProperty *row, GstV4l2McPropertyKind kind)
{
  GParamFlags flags = (GParamFlags) (row->flags | G_PARAM_STATIC_STRINGS);
  const gchar *name = row->name, *nick = row->nick, *blurb = row->blurb;

  switch (kind) {
    case GST_V4L2MC_STRING:
      return g_param_spec_string (name, nick, blurb, NULL, flags);
    case GST_V4L2MC_INT:
      return g_param_spec_int (name, nick, blurb, (gint) row->min,
          (gint) row->max, (gint) row->usual, flags);
    case GST_V4L2MC_UINT:
      return g_param_spec_uint (name, nick, blurb, (guint) row->min,
          (guint) row->max, (guint) row->usual, flags);
    case GST_V4L2MC_UINT64:
      return g_param_spec_uint64 (
          name, nick, blurb, 0, G_MAXUINT64, (guint64) row->usual, flags);
    case GST_V4L2MC_DOUBLE:
      return g_param_spec_double (
          name, nick, blurb, row->min, row->max, row->usual, flags);
    case GST_V4L2MC_FRACTION:
      return gst_param_spec_fraction (
          name, nick, blurb, 0, 1, G_MAXINT, 1, 0, 1, flags);
    case GST_V4L2MC_ENUM:
      return enum_spec_new (row, flags);
    case GST_V4L2MC_STRUCTURE:
      return g_param_spec_boxed (name, nick, blurb, GST_TYPE_STRUCTURE, flags);
    default:
      return gst_param_spec_array (name, nick, blurb,
          spec_new (row,
              kind == GST_V4L2MC_INT_ARRAY ? GST_V4L2MC_INT
                                           : GST_V4L2MC_DOUBLE),
          flags);
  }
}

guint
gst_v4l2mc_properties_install (
    GObjectClass *class, const GstV4l2McProperty *table, guint first_id)
{
  for (const GstV4l2McProperty *row = table; row->name; row++)
    g_object_class_install_property (
        class, first_id++, spec_new (row, row->kind));
  return first_id;
}

const GstV4l2McProperty *
gst_v4l2mc_properties_find (
    const GstV4l2McProperty *table, const GParamSpec *spec)
{
  for (const GstV4l2McProperty *row = table; row->name; row++) {
    if (g_str_equal (row->name, spec->name))
      return row;
  }
  return NULL;
}

static void
store_text (gchar **field, const gchar *text)
{
  g_free (*field);
  *field = text && *text ? g_strdup (text) : NULL;
}

void
gst_v4l2mc_property_set (
    const GstV4l2McProperty *row, gpointer owner, const GValue *value)
{
  gpointer field = G_STRUCT_MEMBER_P (owner, row->offset);

  if (row->set)
    row->set (owner, row, value);
  else if (row->kind == GST_V4L2MC_STRING)
    store_text (field, g_value_get_string (value));
  else if (row->kind == GST_V4L2MC_INT)
    *(gint *) field = g_value_get_int (value);
  else if (row->kind == GST_V4L2MC_UINT)
    *(guint *) field = g_value_get_uint (value);
  else if (row->kind == GST_V4L2MC_UINT64)
    *(guint64 *) field = g_value_get_uint64 (value);
  else if (row->kind == GST_V4L2MC_DOUBLE)
    *(gdouble *) field = g_value_get_double (value);
  else if (row->kind == GST_V4L2MC_FRACTION)
    *(McFraction *) field =
        (McFraction){ (guint32) gst_value_get_fraction_numerator (value),
          (guint32) gst_value_get_fraction_denominator (value) };
  else
    *(gint *) field = g_value_get_enum (value);
}

void
gst_v4l2mc_property_get (
    const GstV4l2McProperty *row, gpointer owner, GValue *value)
{
  gconstpointer field = G_STRUCT_MEMBER_P (owner, row->offset);

  if (row->get)
    row->get (owner, row, value);
  else if (row->kind == GST_V4L2MC_STRING)
    g_value_set_string (value, *(gchar *const *) field);
  else if (row->kind == GST_V4L2MC_INT)
    g_value_set_int (value, *(const gint *) field);
  else if (row->kind == GST_V4L2MC_UINT)
    g_value_set_uint (value, *(const guint *) field);
  else if (row->kind == GST_V4L2MC_UINT64)
    g_value_set_uint64 (value, *(const guint64 *) field);
  else if (row->kind == GST_V4L2MC_DOUBLE)
    g_value_set_double (value, *(const gdouble *) field);
  else if (row->kind == GST_V4L2MC_FRACTION)
    gst_value_set_fraction (value, (gint) ((const McFraction *) field)->num,
        (gint) MAX (((const McFraction *) field)->den, 1));
  else
    g_value_set_enum (value, *(const gint *) field);
}
