/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads caps, field by field. */
#include "request.h"

#include <gst/allocators/allocators.h>

#include "caps.h"
#include "color.h"

#define MAX_REQUESTS 512U

static gboolean
allows_string (
    const GstStructure *structure, const gchar *field, const gchar *text)
{
  const GValue *value = gst_structure_get_value (structure, field);
  guint count = value && GST_VALUE_HOLDS_LIST (value)
      ? gst_value_list_get_size (value)
      : 1;

  for (guint i = 0; value && i < count; i++) {
    const GValue *item = GST_VALUE_HOLDS_LIST (value)
        ? gst_value_list_get_value (value, i)
        : value;

    if (G_VALUE_HOLDS_STRING (item) &&
        g_strcmp0 (g_value_get_string (item), text) == 0)
      return TRUE;
  }
  return !value;
}

/* ANY contains every feature, and needs none. */
static gboolean
needs_feature (const GstCapsFeatures *features, const gchar *feature)
{
  return !gst_caps_features_is_any (features) &&
      gst_caps_features_contains (features, feature);
}

static gboolean
allows_format (const GstStructure *structure, const GstCapsFeatures *features,
    const McFormat *format)
{
  const gchar *name = gst_structure_get_name (structure);
  g_autofree gchar *drm_format = NULL;

  if (!g_str_has_prefix (format->media_type, name) ||
      !strchr (",", format->media_type[strlen (name)]))
    return FALSE;
  if (strchr (format->media_type, ',')) {
    g_autoptr (GstStructure) fixed_fields =
        gst_structure_new_from_string (format->media_type);

    if (!gst_structure_can_intersect (structure, fixed_fields))
      return FALSE;
  }
  if (!needs_feature (features, GST_CAPS_FEATURE_MEMORY_DMABUF) &&
      (!format->name || allows_string (structure, "format", format->name)))
    return TRUE;
  if (!gst_caps_features_contains (features, GST_CAPS_FEATURE_MEMORY_DMABUF))
    return FALSE;

  drm_format = gst_v4l2mc_drm_format (format);
  return drm_format && allows_string (structure, "format", "DMA_DRM") &&
      allows_string (structure, "drm-format", drm_format);
}

static gboolean
are_features_possible (const GstCapsFeatures *features)
{
  for (guint i = 0; i < gst_caps_features_get_size (features); i++) {
    const gchar *feature = gst_caps_features_get_nth (features, i);

    if (g_str_equal (feature, GST_CAPS_FEATURE_MEMORY_SYSTEM_MEMORY))
      return gst_caps_features_get_size (features) == 1;
    if (!g_str_equal (feature, GST_CAPS_FEATURE_MEMORY_DMABUF) &&
        !g_str_equal (feature, GST_CAPS_FEATURE_FORMAT_INTERLACED))
      return FALSE;
  }
  return TRUE;
}

static gboolean
add_formats (McFormatSet *set, const GstCaps *caps, guint index)
{
  const GstCapsFeatures *features = gst_caps_get_features (caps, index);
  gboolean any = FALSE;

  for (const McFormat *format = mc_formats;
       format->fourcc && are_features_possible (features); format++) {
    if (allows_format (gst_caps_get_structure (caps, index), features, format))
      any = set->has[mc_format_index (format)] = TRUE;
  }
  return any;
}

static guint
read_scans (const GstStructure *structure, const GstCapsFeatures *features)
{
  gboolean takes_fields =
      needs_feature (features, GST_CAPS_FEATURE_FORMAT_INTERLACED);
  guint scans = 0;

  if (allows_string (structure, "interlace-mode", "progressive") &&
      !takes_fields)
    scans |= MC_SCAN_PROGRESSIVE;
  if (allows_string (structure, "interlace-mode", "interleaved") &&
      !takes_fields)
    scans |= MC_SCAN_INTERLEAVED;
  if (allows_string (structure, "interlace-mode", "alternate") &&
      (takes_fields || gst_caps_features_is_any (features)))
    scans |= MC_SCAN_ALTERNATE;
  return scans;
}

static gboolean
read_dimension (const GValue *value, guint32 *min, guint32 *max, guint32 *step)
{
  gint low, high;

  if (G_VALUE_HOLDS_INT (value)) {
    low = high = g_value_get_int (value);
  } else if (GST_VALUE_HOLDS_INT_RANGE (value)) {
    *step = (guint32) gst_value_get_int_range_step (value);
    low = MAX (gst_value_get_int_range_min (value), (gint) *step);
    high = MIN (gst_value_get_int_range_max (value), (gint) MC_MAX_DIMENSION);
  } else {
    return FALSE;
  }
  *min = (guint32) low;
  *max = (guint32) high;
  return low > 0 && low <= high && *max <= MC_MAX_DIMENSION;
}

static McFraction
read_fraction (const GValue *value)
{
  return mc_fraction (
      (guint64) MAX (gst_value_get_fraction_numerator (value), 0),
      (guint64) MAX (gst_value_get_fraction_denominator (value), 0));
}

static gboolean
read_fractions (const GValue *value, McFractionRange *range)
{
  if (GST_VALUE_HOLDS_FRACTION (value))
    range->min = range->max = read_fraction (value);
  else if (GST_VALUE_HOLDS_FRACTION_RANGE (value))
    *range = (McFractionRange){ read_fraction (
                                    gst_value_get_fraction_range_min (value)),
      read_fraction (gst_value_get_fraction_range_max (value)) };
  else
    return FALSE;
  return TRUE;
}

static gboolean
read_color (const GValue *value, McColor *color)
{
  return G_VALUE_HOLDS_STRING (value) &&
      gst_v4l2mc_color_from_string (g_value_get_string (value), color);
}

/* McColor, or NULL if the structure takes any. */
static GArray *
read_colors (const GstStructure *structure)
{
  const GValue *value = gst_structure_get_value (structure, "colorimetry");
  GArray *colors = value ? g_array_new (FALSE, FALSE, sizeof (McColor)) : NULL;
  gboolean is_list = value && GST_VALUE_HOLDS_LIST (value);
  McColor color;

  for (guint i = 0;
       value && i < (is_list ? gst_value_list_get_size (value) : 1); i++) {
    if (read_color (
            is_list ? gst_value_list_get_value (value, i) : value, &color))
      mc_array_add_unique (colors, &color);
  }
  return colors;
}

enum
{
  WIDTH,
  HEIGHT,
  RATE,
  PIXEL_ASPECT,
  COLORIMETRY,
  N_FIELDS
};

static gboolean
read_field (guint field, const GValue *value, McRequest *request)
{
  McSizeRange *size = &request->size;

  switch (field) {
    case WIDTH:
      return read_dimension (
          value, &size->min.width, &size->max.width, &size->step.width);
    case HEIGHT:
      return read_dimension (
          value, &size->min.height, &size->max.height, &size->step.height);
    case RATE:
      return read_fractions (value, &request->rate);
    case PIXEL_ASPECT:
      return read_fractions (value, &request->pixel_aspect) &&
          request->pixel_aspect.max.num;
    default:
      request->has_color = read_color (value, &request->color);
      if (request->color.ycbcr_enc >= MC_ENCODING_RGB)
        request->color.ycbcr_enc = V4L2_YCBCR_ENC_DEFAULT;
      return request->has_color;
  }
}

/* One request for each combination of the lists' items. */
static void
expand (McStreamRequest *stream, const GstStructure *structure, guint field,
    const McRequest *request)
{
  static const gchar *const names[N_FIELDS] = { "width", "height", "framerate",
    "pixel-aspect-ratio", "colorimetry" };
  const GValue *value = field < N_FIELDS
      ? gst_structure_get_value (structure, names[field])
      : NULL;
  gboolean is_list = value && GST_VALUE_HOLDS_LIST (value);

  if (field == N_FIELDS) {
    mc_stream_request_add (stream, request);
    return;
  }
  /* The camera's own colours are best, if they are among the choices. */
  if (!value || (field == COLORIMETRY && is_list))
    expand (stream, structure, field + 1, request);

  for (guint i = 0;
       value && i < (is_list ? gst_value_list_get_size (value) : 1) &&
       stream->alternatives->len < MAX_REQUESTS;
       i++) {
    McRequest narrower = *request;

    if (read_field (field,
            is_list ? gst_value_list_get_value (value, i) : value, &narrower))
      expand (stream, structure, field + 1, &narrower);
  }
}

/* Scalers and rate changers put what is wanted after them first. */
static void
read_preference (const GstStructure *structure, McRequest *request)
{
  gint width = 0, height = 0, num = 0, den = 1;

  gst_structure_get_int (structure, "width", &width);
  gst_structure_get_int (structure, "height", &height);
  width = CLAMP (width, 0, (gint) MC_MAX_DIMENSION);
  height = CLAMP (height, 0, (gint) MC_MAX_DIMENSION);
  if (width || height)
    request->usual_size = (McSize){ (guint32) (width ? width : height * 16 / 9),
      (guint32) (height ? height : MAX (width * 9 / 16, 1)) };
  if (gst_structure_get_fraction (structure, "framerate", &num, &den) &&
      num > 0)
    request->usual_rate = mc_fraction ((guint64) num, (guint64) den);
}

McStreamRequest *
gst_v4l2mc_request_from_caps (GstCaps *caps, const McOptions *options,
    const gchar *name, gboolean dma_drm)
{
  McStreamRequest *stream = mc_stream_request_new (options, name);
  McRequest request = mc_request_anything ();

  if (gst_caps_is_any (caps))
    mc_stream_request_add (stream, &request);
  else if (!gst_caps_is_empty (caps))
    read_preference (gst_caps_get_structure (caps, 0), &request);

  for (guint i = 0; i < gst_caps_get_size (caps); i++) {
    const GstStructure *structure = gst_caps_get_structure (caps, i);
    const GstCapsFeatures *features = gst_caps_get_features (caps, i);
    g_autoptr (GArray) colors = read_colors (structure);

    if (!dma_drm && needs_feature (features, GST_CAPS_FEATURE_MEMORY_DMABUF))
      continue;

    request.formats = (McFormatSet){ 0 };
    request.scans = read_scans (structure, features);
    request.colors = colors;
    if (request.scans && add_formats (&request.formats, caps, i))
      expand (stream, structure, 0, &request);
  }
  return stream;
}
