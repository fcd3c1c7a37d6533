/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Compares the public interface with its record.
 *
 * usage: interface PLUGIN [RECORD]; without a record, it prints one. */
#include <gst/gst.h>

static GString *text;

static void
describe_range (const GParamSpec *spec)
{
  if (G_IS_PARAM_SPEC_INT (spec))
    g_string_append_printf (text, ", %d to %d",
        G_PARAM_SPEC_INT (spec)->minimum, G_PARAM_SPEC_INT (spec)->maximum);
  if (G_IS_PARAM_SPEC_UINT (spec))
    g_string_append_printf (text, ", %u to %u",
        G_PARAM_SPEC_UINT (spec)->minimum, G_PARAM_SPEC_UINT (spec)->maximum);
  if (G_IS_PARAM_SPEC_UINT64 (spec))
    g_string_append_printf (text,
        ", %" G_GUINT64_FORMAT " to %" G_GUINT64_FORMAT,
        G_PARAM_SPEC_UINT64 (spec)->minimum,
        G_PARAM_SPEC_UINT64 (spec)->maximum);
  if (G_IS_PARAM_SPEC_DOUBLE (spec))
    g_string_append_printf (text, ", %g to %g",
        G_PARAM_SPEC_DOUBLE (spec)->minimum,
        G_PARAM_SPEC_DOUBLE (spec)->maximum);
  if (GST_IS_PARAM_SPEC_FRACTION (spec))
    g_string_append_printf (text, ", %d/%d to %d/%d",
        GST_PARAM_SPEC_FRACTION (spec)->min_num,
        GST_PARAM_SPEC_FRACTION (spec)->min_den,
        GST_PARAM_SPEC_FRACTION (spec)->max_num,
        GST_PARAM_SPEC_FRACTION (spec)->max_den);
  if (GST_IS_PARAM_SPEC_ARRAY_LIST (spec))
    describe_range (GST_PARAM_SPEC_ARRAY_LIST (spec)->element_spec);
}

static gchar *
value_to_string (const GValue *value)
{
  if (G_VALUE_HOLDS_ENUM (value))
    return g_strdup (g_enum_get_value (
        g_type_class_peek (G_VALUE_TYPE (value)), g_value_get_enum (value))
                         ->value_nick);
  if (G_VALUE_HOLDS_DOUBLE (value))
    return g_strdup_printf ("%g", g_value_get_double (value));
  if (G_VALUE_HOLDS_BOXED (value) && !g_value_get_boxed (value))
    return g_strdup ("NULL");
  if (GST_VALUE_HOLDS_ARRAY (value))
    return gst_value_array_get_size (value) ? gst_value_serialize (value)
                                            : g_strdup ("empty");
  return g_strdup_value_contents (value);
}

/* That which a new element has, and not only that which it declares. */
static void
describe_default (GObject *element, GParamSpec *spec)
{
  g_auto (GValue) value = G_VALUE_INIT;
  g_autofree gchar *real = NULL,
                   *declared =
                       value_to_string (g_param_spec_get_default_value (spec));

  g_object_get_property (element, spec->name, &value);
  real = value_to_string (&value);
  g_string_append_printf (text, ", default %s", real);
  if (!g_str_equal (real, declared))
    g_string_append_printf (text, " though it declares %s", declared);
}

static void
describe_property (GObject *element, GParamSpec *spec)
{
  g_string_append_printf (text, "  property %s: %s, %s%s%s", spec->name,
      g_type_name (spec->value_type),
      spec->flags & G_PARAM_WRITABLE ? "writable" : "read-only",
      spec->flags & GST_PARAM_MUTABLE_PLAYING ? " while playing" : "",
      spec->flags & GST_PARAM_CONTROLLABLE ? ", controllable" : "");
  if (spec->flags & G_PARAM_WRITABLE)
    describe_default (element, spec);
  describe_range (spec);
  g_string_append_c (text, '\n');
  for (guint i = 0; G_IS_PARAM_SPEC_ENUM (spec) &&
       i < G_PARAM_SPEC_ENUM (spec)->enum_class->n_values;
       i++) {
    const GEnumValue *value = &G_PARAM_SPEC_ENUM (spec)->enum_class->values[i];

    g_string_append_printf (
        text, "    %s = %d\n", value->value_nick, value->value);
  }
}

static void
describe_type (GObject *element)
{
  GType type = G_OBJECT_TYPE (element);
  guint n_properties, n_signals, n_interfaces;
  g_autofree GParamSpec **properties =
      g_object_class_list_properties (g_type_class_peek (type), &n_properties);
  g_autofree guint *signals = g_signal_list_ids (type, &n_signals);
  g_autofree GType *interfaces = g_type_interfaces (type, &n_interfaces);

  for (guint i = 0; i < n_interfaces; i++)
    g_string_append_printf (
        text, "  implements %s\n", g_type_name (interfaces[i]));
  for (guint i = 0; i < n_properties; i++) {
    if (properties[i]->owner_type == type)
      describe_property (element, properties[i]);
  }
  for (guint i = 0; i < n_signals; i++) {
    GSignalQuery signal;

    g_signal_query (signals[i], &signal);
    g_string_append_printf (text, "  signal %s:", signal.signal_name);
    for (guint k = 0; k < signal.n_params; k++)
      g_string_append_printf (text, " %s", g_type_name (signal.param_types[k]));
    g_string_append_c (text, '\n');
  }
}

static void
describe_element (const gchar *name)
{
  g_autoptr (GstElement) element = gst_element_factory_make (name, NULL);

  g_string_append_printf (text, "element %s: %s, rank %u\n", name,
      G_OBJECT_TYPE_NAME (element),
      gst_plugin_feature_get_rank (
          GST_PLUGIN_FEATURE (gst_element_get_factory (element))));
  describe_type (G_OBJECT (element));
  for (GList *item = gst_element_get_pad_template_list (element); item;
       item = item->next) {
    GstPadTemplate *template = item->data;

    for (guint i = 0; i < gst_caps_get_size (template->caps); i++) {
      g_autoptr (GstCaps) one = gst_caps_copy_nth (template->caps, i);
      g_autofree gchar *caps = gst_caps_to_string (one);

      g_string_append_printf (text, "  %s %s\n", template->name_template, caps);
    }
  }
}

static gboolean
matches_record (const gchar *path)
{
  g_autoptr (GRegex) newer =
      g_regex_new ("^.*DMA_DRM.*\n", G_REGEX_MULTILINE, 0, NULL);
  g_autofree gchar *record = NULL, *expected = NULL;

  g_assert_true (g_file_get_contents (path, &record, NULL, NULL));
  expected = GST_CHECK_VERSION (1, 24, 0)
      ? g_strdup (record)
      : g_regex_replace_literal (newer, record, -1, 0, "", 0, NULL);
  return g_str_equal (expected, text->str);
}

int
main (int argc, char **argv)
{
  g_autoptr (GstPlugin) plugin = NULL;
  g_autoptr (GstDeviceProviderFactory) provider = NULL;
  gboolean matches;

  gst_init (&argc, &argv);
  g_assert_true (argc > 1 && (plugin = gst_plugin_load_file (argv[1], NULL)));
  text = g_string_new (NULL);
  describe_element ("v4l2mcsrc");
  describe_element ("v4l2mcunpack");
  describe_element ("v4l2mcisp");
  describe_element ("v4l2mcdngenc");
  provider = gst_device_provider_factory_find ("v4l2mcdeviceprovider");
  g_string_append_printf (text, "provider %s: %s, rank %u\n",
      GST_OBJECT_NAME (provider),
      gst_device_provider_factory_get_metadata (
          provider, GST_ELEMENT_METADATA_KLASS),
      gst_plugin_feature_get_rank (GST_PLUGIN_FEATURE (provider)));

  matches = argc > 2 && matches_record (argv[2]);
  if (!matches)
    g_print ("%s", text->str);
  if (argc > 2)
    g_print ("%s - interface: equals its record\n", matches ? "ok" : "not ok");
  return argc > 2 && !matches;
}
