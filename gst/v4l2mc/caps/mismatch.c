/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Leaves one field of the caps out at a time. */
#include "mismatch.h"

#include <string.h>

#include "caps.h"
#include "modetext.h"

#define MAX_CHOICES 16U

typedef enum
{
  MEMORY,
  COLORIMETRY,
  INTERLACE_MODE,
  PIXEL_ASPECT,
  RATE,
  SIZE,
  FORMAT,
  MEDIA_TYPE,
  N_ASPECTS
} Aspect;

static const struct
{
  const gchar *name, *fields[3], *bridge;
} aspects[N_ASPECTS] = {
  [MEMORY] = { "kind of memory", { "drm-format" }, NULL },
  [COLORIMETRY] = { "colorimetry", { "colorimetry" }, "videoconvert" },
  [INTERLACE_MODE] = { "interlace-mode", { "interlace-mode" }, "deinterlace" },
  [PIXEL_ASPECT] = { "pixel-aspect-ratio", { "pixel-aspect-ratio" },
      "videoscale" },
  [RATE] = { "framerate", { "framerate" }, "videorate" },
  [SIZE] = { "size", { "width", "height" }, "videoscale" },
  [FORMAT] = { "format", { "format", "drm-format" }, "videoconvert" },
  [MEDIA_TYPE] = { "media type", { "format", "colorimetry", "drm-format" },
      NULL },
};

/* What the camera has of one wanted structure, but for the aspect. */
static GstCaps *
intersect_without (
    GstCaps *offered, GstCaps *wanted, guint index, Aspect aspect)
{
  GstCaps *common = gst_caps_new_empty ();

  for (guint i = 0; i < gst_caps_get_size (offered); i++) {
    g_autoptr (GstCaps) own = gst_caps_copy_nth (offered, i),
                        loose = gst_caps_copy_nth (wanted, index);
    GstStructure *structure = gst_caps_get_structure (loose, 0);

    for (guint field = 0; field < G_N_ELEMENTS (aspects[aspect].fields) &&
         aspects[aspect].fields[field];
         field++)
      gst_structure_remove_field (structure, aspects[aspect].fields[field]);
    if (aspect == MEDIA_TYPE)
      gst_structure_set_name (
          structure, gst_structure_get_name (gst_caps_get_structure (own, 0)));
    if (aspect == MEMORY)
      gst_caps_set_features (loose, 0, gst_caps_features_new_any ());
    gst_caps_append (
        common, gst_caps_intersect_full (own, loose, GST_CAPS_INTERSECT_FIRST));
  }
  return common;
}

/* Takes text. */
static void
add_choice (GPtrArray *choices, gchar *text)
{
  if (g_ptr_array_find_with_equal_func (choices, text, g_str_equal, NULL))
    g_free (text);
  else
    g_ptr_array_add (choices, text);
}

static gchar *
describe_value (const GValue *value)
{
  g_autofree gchar *least = NULL, *most = NULL;

  if (G_VALUE_HOLDS_STRING (value))
    return g_value_dup_string (value);
  if (!GST_VALUE_HOLDS_FRACTION_RANGE (value))
    return gst_value_serialize (value);
  least = gst_value_serialize (gst_value_get_fraction_range_min (value));
  most = gst_value_serialize (gst_value_get_fraction_range_max (value));
  return g_strconcat (least, " to ", most, NULL);
}

static void
add_values (GPtrArray *choices, const GValue *value)
{
  if (!GST_VALUE_HOLDS_LIST (value))
    add_choice (choices, describe_value (value));
  for (guint i = 0;
       GST_VALUE_HOLDS_LIST (value) && i < gst_value_list_get_size (value); i++)
    add_values (choices, gst_value_list_get_value (value, i));
}

static McSizeRange
read_ends (const GValue *width, const GValue *height)
{
  const GValue *values[] = { width, height };
  guint32 ends[2][3];

  for (guint i = 0; i < 2; i++) {
    gboolean is_range = GST_VALUE_HOLDS_INT_RANGE (values[i]);

    ends[i][0] = (guint32) (is_range ? gst_value_get_int_range_min (values[i])
                                     : g_value_get_int (values[i]));
    ends[i][1] = is_range ? (guint32) gst_value_get_int_range_max (values[i])
                          : ends[i][0];
    ends[i][2] =
        is_range ? (guint32) gst_value_get_int_range_step (values[i]) : 1;
  }
  return (McSizeRange){ { ends[0][0], ends[1][0] }, { ends[0][1], ends[1][1] },
    { ends[0][2], ends[1][2] } };
}

static void
add_sizes (GPtrArray *choices, const GValue *width, const GValue *height)
{
  if (GST_VALUE_HOLDS_LIST (width)) {
    for (guint i = 0; i < gst_value_list_get_size (width); i++)
      add_sizes (choices, gst_value_list_get_value (width, i), height);
  } else if (GST_VALUE_HOLDS_LIST (height)) {
    for (guint i = 0; i < gst_value_list_get_size (height); i++)
      add_sizes (choices, width, gst_value_list_get_value (height, i));
  } else {
    McSizeRange range = read_ends (width, height);

    add_choice (choices, gst_v4l2mc_size_range_describe (&range));
  }
}

static gchar *
list_choices (const GstCaps *common, Aspect aspect)
{
  g_autoptr (GPtrArray) choices = g_ptr_array_new_with_free_func (g_free);

  for (guint i = 0; i < gst_caps_get_size (common); i++) {
    const GstStructure *structure = gst_caps_get_structure (common, i);
    const GValue *value =
        gst_structure_get_value (structure, aspects[aspect].fields[0]);

    if (aspect == MEMORY)
      add_choice (choices,
          gst_caps_features_to_string (gst_caps_get_features (common, i)));
    else if (aspect == MEDIA_TYPE)
      add_choice (choices, g_strdup (gst_structure_get_name (structure)));
    else if (aspect == SIZE)
      add_sizes (choices, value, gst_structure_get_value (structure, "height"));
    else if (value)
      add_values (choices, value);
  }

  if (choices->len > MAX_CHOICES) {
    g_ptr_array_set_size (choices, MAX_CHOICES);
    g_ptr_array_add (choices, g_strdup ("..."));
  }
  g_ptr_array_add (choices, NULL);
  return g_strjoinv (", ", (gchar **) choices->pdata);
}

static const gchar *
bridge_media_types (const GstStructure *had, const GstStructure *wanted)
{
  gboolean has_raw = gst_structure_has_name (had, "video/x-raw");

  if (gst_structure_has_name (wanted, "video/x-raw"))
    return gst_structure_has_name (had, "video/x-bayer")
        ? "v4l2mcisp, with auto-exposure=on on the source"
        : gst_structure_has_name (had, "image/jpeg") ? "jpegdec"
                                                     : "decodebin";
  if (has_raw && gst_structure_has_name (wanted, "image/jpeg"))
    return "jpegenc";
  return has_raw && !gst_structure_has_name (wanted, "video/x-bayer") &&
          g_str_has_prefix (gst_structure_get_name (wanted), "video/")
      ? "an encoder"
      : NULL;
}

/* The unpacker keeps the order, and the depth or 8 bits. */
static gboolean
holds_format (const GstCaps *caps, const McFormat *format)
{
  g_autoptr (GstCaps) own = gst_caps_new_simple (
      format->media_type, "format", G_TYPE_STRING, format->name, NULL);

  return gst_caps_can_intersect (caps, own);
}

/* Whether the unpacker makes a wanted format. It keeps the samples' depth,
 * which the ISP and a converter would not. */
static gboolean
unpacks (GstCaps *offered, GstCaps *wanted, guint index)
{
  g_autoptr (GstCaps) had = intersect_without (
                          offered, wanted, index, MEDIA_TYPE),
                      one = gst_caps_copy_nth (wanted, index);

  for (const McFormat *in = mc_formats; in->fourcc; in++) {
    for (const McFormat *out = mc_formats; out->fourcc; out++) {
      if (mc_format_unpacks_to (in, out) && holds_format (had, in) &&
          holds_format (one, out))
        return TRUE;
    }
  }
  return FALSE;
}

static const gchar *
find_bridge (GstCaps *offered, const GstCaps *common, GstCaps *wanted,
    guint index, Aspect aspect, const gchar *choices)
{
  const GstStructure *structure = gst_caps_get_structure (wanted, index);

  if (aspect == MEMORY)
    return gst_caps_features_contains (
               gst_caps_get_features (wanted, index), "memory:GLMemory")
        ? "glupload"
        : NULL;
  if ((aspect == FORMAT || aspect == MEDIA_TYPE) &&
      gst_structure_has_field (structure, "format") &&
      unpacks (offered, wanted, index))
    return "v4l2mcunpack";
  if (aspect == MEDIA_TYPE)
    return bridge_media_types (gst_caps_get_structure (common, 0), structure);
  if (aspect == INTERLACE_MODE && g_str_equal (choices, "progressive"))
    return "interlace";

  return aspect == RATE || gst_structure_has_name (structure, "video/x-raw")
      ? aspects[aspect].bridge
      : NULL;
}

gchar *
gst_v4l2mc_describe_mismatch (const GArray *modes, GstCaps *wanted)
{
  g_autoptr (GstCaps) offered = gst_v4l2mc_caps_from_each_mode (modes);

  if (gst_caps_can_intersect (offered, wanted))
    return NULL;

  for (Aspect aspect = 0; aspect < N_ASPECTS; aspect++) {
    for (guint i = 0; i < gst_caps_get_size (wanted); i++) {
      g_autoptr (GstCaps) common =
          intersect_without (offered, wanted, i, aspect);
      g_autofree gchar *choices =
          gst_caps_is_empty (common) ? NULL : list_choices (common, aspect);
      const gchar *bridge = choices
          ? find_bridge (offered, common, wanted, i, aspect, choices)
          : NULL;

      if (choices)
        return g_strdup_printf ("The %s does not fit: with the rest of these "
                                "caps the camera has %s.%s%s%s",
            aspects[aspect].name, choices,
            bridge ? " To bridge that, add " : "", bridge ? bridge : "",
            bridge ? "." : "");
    }
  }
  return NULL;
}
