/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Relates raw caps to those of pictures. */
#include "ispcaps.h"

#include <math.h>

#include "caps.h"
#include "color.h"
#include "isp/backend.h"

static const McIspBackend *const backend = &mc_isp_cpu;

static gboolean
is_of_pad (const McFormat *format, GstPadDirection direction)
{
  return direction == GST_PAD_SINK ? backend->takes (format)
                                   : backend->makes (format);
}

static void
append_text (GValue *list, gchar *text)
{
  GValue item = G_VALUE_INIT;

  g_value_take_string (g_value_init (&item, G_TYPE_STRING), text);
  gst_value_list_append_and_take_value (list, &item);
}

/* Formats go together if they have one media type, and one kind of colorimetry.
 */
static gboolean
go_together (const McFormat *a, const McFormat *b, GstPadDirection direction)
{
  return direction == GST_PAD_SINK ? g_str_equal (a->media_type, b->media_type)
                                   : a->family == b->family;
}

/* RGB needs its own too, since encoders answer with our colorimetry for YUV
 * beside their formats. */
static void
set_colorimetry (GstStructure *structure, const McFormat *format)
{
  McColor colors[MC_MAX_ISP_COLORS];
  guint count = backend->list_colors (format, MC_USUAL_SIZE, colors);
  GValue names = G_VALUE_INIT;

  g_value_init (&names, GST_TYPE_LIST);
  for (guint i = 0; i < count; i++)
    append_text (&names, gst_v4l2mc_color_to_string (colors[i], format));
  gst_structure_set_value (structure, "colorimetry",
      count > 1 ? &names : gst_value_list_get_value (&names, 0));
  g_value_unset (&names);
}

static GstStructure *
structure_new (
    const McFormat *first, GstPadDirection direction, McFormatSet *done)
{
  GstStructure *structure = gst_structure_new (first->media_type, "width",
      GST_TYPE_INT_RANGE, backend->least_dimension, MC_MAX_DIMENSION, "height",
      GST_TYPE_INT_RANGE, backend->least_dimension, MC_MAX_DIMENSION, NULL);
  GValue names = G_VALUE_INIT;

  g_value_init (&names, GST_TYPE_LIST);
  for (const McFormat *format = first; format->fourcc; format++) {
    if (is_of_pad (format, direction) &&
        go_together (first, format, direction)) {
      done->has[mc_format_index (format)] = TRUE;
      append_text (&names, g_strdup (format->name));
    }
  }
  gst_structure_take_value (structure, "format", &names);
  if (direction == GST_PAD_SRC)
    set_colorimetry (structure, first);
  return structure;
}

GstCaps *
gst_v4l2mc_isp_caps_new_template (GstPadDirection direction)
{
  GstCaps *caps = gst_caps_new_empty (), *grey = gst_caps_new_empty ();
  McFormatSet done = { 0 };

  for (const McFormat *format = mc_formats; format->fourcc; format++) {
    if (is_of_pad (format, direction) && !done.has[mc_format_index (format)])
      gst_caps_append_structure (format->family == MC_FAMILY_GREY ? grey : caps,
          structure_new (format, direction, &done));
  }
  gst_caps_append (caps, grey);
  return caps;
}

/* A picture is no larger than its raw frame. */
static gboolean
bound_dimension (GstStructure *to, const GstStructure *from, const gchar *field,
    gboolean is_output)
{
  g_autoptr (GstStructure) end = gst_structure_copy (from);
  gint least = (gint) backend->least_dimension, most = MC_MAX_DIMENSION;

  if (gst_structure_has_field (end, field)) {
    gst_structure_fixate_field_nearest_int (
        end, field, is_output ? most : least);
    gst_structure_get_int (end, field, is_output ? &most : &least);
  }
  least = MAX (least, (gint) backend->least_dimension);
  most = MIN (most, (gint) MC_MAX_DIMENSION);
  if (least < most)
    gst_structure_set (to, field, GST_TYPE_INT_RANGE, least, most, NULL);
  else
    gst_structure_set (to, field, G_TYPE_INT, least, NULL);
  return least <= most;
}

GstCaps *
gst_v4l2mc_isp_caps_transform (GstCaps *caps, GstPadDirection direction)
{
  static const gchar *const kept[] = { "framerate", "pixel-aspect-ratio" };
  g_autoptr (GstCaps) template = gst_v4l2mc_isp_caps_new_template (
      direction == GST_PAD_SINK ? GST_PAD_SRC : GST_PAD_SINK);
  GstCaps *result =
      gst_caps_is_any (caps) ? gst_caps_ref (template) : gst_caps_new_empty ();

  for (guint i = 0; i < gst_caps_get_size (caps) * gst_caps_get_size (template);
       i++) {
    const GstStructure *given =
        gst_caps_get_structure (caps, i / gst_caps_get_size (template));
    g_autoptr (GstStructure) other = gst_structure_copy (
        gst_caps_get_structure (template, i % gst_caps_get_size (template)));

    for (guint field = 0; field < G_N_ELEMENTS (kept); field++) {
      if (gst_structure_has_field (given, kept[field]))
        gst_structure_set_value (
            other, kept[field], gst_structure_get_value (given, kept[field]));
    }
    if (bound_dimension (other, given, "width", direction == GST_PAD_SINK) &&
        bound_dimension (other, given, "height", direction == GST_PAD_SINK))
      result = gst_caps_merge_structure (result, g_steal_pointer (&other));
  }
  return result;
}

static McSize
read_size (const GstStructure *structure)
{
  gint width = 0, height = 0;

  gst_structure_get (structure, "width", G_TYPE_INT, &width, "height",
      G_TYPE_INT, &height, NULL);
  return (McSize){ (guint32) MAX (width, 0), (guint32) MAX (height, 0) };
}

static const McFormat *
read_format (const GstStructure *structure, GstPadDirection direction)
{
  for (const McFormat *format = mc_formats; format->fourcc; format++) {
    if (is_of_pad (format, direction) &&
        gst_structure_has_name (structure, format->media_type) &&
        g_strcmp0 (
            gst_structure_get_string (structure, "format"), format->name) == 0)
      return format;
  }
  return NULL;
}

static void
fixate_size (GstStructure *structure, McSize raw)
{
  g_autoptr (GstStructure) largest = gst_structure_copy (structure);
  gdouble factor;
  McSize most;

  gst_structure_fixate_field_nearest_int (largest, "width", (gint) raw.width);
  gst_structure_fixate_field_nearest_int (largest, "height", (gint) raw.height);
  most = read_size (largest);
  factor = MIN (
      (gdouble) most.width / raw.width, (gdouble) most.height / raw.height);
  gst_structure_fixate_field_nearest_int (structure, "width",
      factor < 1 ? (gint) lround (raw.width * factor / 2) * 2
                 : (gint) raw.width);
  gst_structure_fixate_field_nearest_int (structure, "height",
      factor < 1 ? (gint) lround (raw.height * factor / 2) * 2
                 : (gint) raw.height);
}

GstCaps *
gst_v4l2mc_isp_caps_fixate (GstCaps *raw, GstCaps *choices)
{
  GstCaps *caps = gst_caps_make_writable (gst_caps_truncate (choices));
  GstStructure *structure = gst_caps_get_structure (caps, 0);
  McColor usual[MC_MAX_ISP_COLORS];
  g_autofree gchar *color = NULL;
  const McFormat *format;

  fixate_size (structure, read_size (gst_caps_get_structure (raw, 0)));
  gst_structure_fixate_field (structure, "format");
  if ((format = read_format (structure, GST_PAD_SRC))) {
    gst_v4l2mc_caps_site_chroma (structure, format);
    backend->list_colors (format, read_size (structure), usual);
    color = gst_v4l2mc_color_to_string (usual[0], format);
    if (gst_structure_has_field (structure, "colorimetry"))
      gst_structure_fixate_field_string (structure, "colorimetry", color);
    else
      gst_structure_set (structure, "colorimetry", G_TYPE_STRING, color, NULL);
  }

  if (gst_structure_has_field (structure, "pixel-aspect-ratio"))
    gst_structure_fixate_field_nearest_fraction (
        structure, "pixel-aspect-ratio", 1, 1);
  if (gst_structure_has_field (structure, "interlace-mode"))
    gst_structure_fixate_field_string (
        structure, "interlace-mode", "progressive");
  return gst_caps_fixate (caps);
}

const McFormat *
gst_v4l2mc_isp_caps_read_raw (const GstCaps *raw, McSize *size)
{
  *size = read_size (gst_caps_get_structure (raw, 0));
  return read_format (gst_caps_get_structure (raw, 0), GST_PAD_SINK);
}

gboolean
gst_v4l2mc_isp_caps_read (
    GstCaps *raw, GstCaps *developed, McStreamFormat *output)
{
  const GstStructure *in = gst_caps_get_structure (raw, 0),
                     *out = gst_caps_get_structure (developed, 0);
  McColor usual[MC_MAX_ISP_COLORS], *color = &output->pix.color;
  McIspStage *stage = &output->isp;
  McSizeRange sizes;

  *output = (McStreamFormat){ read_format (out, GST_PAD_SRC), read_size (out),
    .isp = { backend, read_format (in, GST_PAD_SINK), read_size (in) } };
  if (!output->format || !stage->format ||
      !mc_isp_list_sizes (backend, stage->size, &sizes) ||
      !mc_size_range_contains (&sizes, output->size))
    return FALSE;
  stage->window = mc_rect_crop_to_aspect (mc_size_to_rect (stage->size),
      (gdouble) output->size.width / output->size.height, 1);
  backend->list_colors (output->format, output->size, usual);
  if (!gst_v4l2mc_color_from_string (
          gst_structure_get_string (out, "colorimetry"), color) ||
      !color->xfer_func)
    *color = usual[0];
  return backend->makes_color (output->format, *color);
}
