/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes modes as caps. */
#include "caps.h"
#include "enumerate/offers.h"

#include <gst/allocators/allocators.h>

#include "color.h"
#include "kernel/dmabuf.h"
#include "isp/backend.h"

GstVideoFormat
gst_v4l2mc_video_format (const McFormat *format)
{
  return g_str_equal (format->media_type, "video/x-raw")
      ? gst_video_format_from_string (format->name)
      : GST_VIDEO_FORMAT_ENCODED;
}

gchar *
gst_v4l2mc_drm_format (const McFormat *format G_GNUC_UNUSED)
{
#if GST_V4L2MC_HAS_DMA_DRM
  guint32 fourcc =
      gst_video_dma_drm_fourcc_from_format (gst_v4l2mc_video_format (format));

  if (fourcc)
    return gst_video_dma_drm_fourcc_to_string (fourcc, 0);
#endif
  return NULL;
}

void
gst_v4l2mc_caps_site_chroma (GstStructure *structure, const McFormat *format)
{
  if (format->family != MC_FAMILY_YUV)
    return;
  if (gst_structure_has_field (structure, "chroma-site"))
    gst_structure_fixate_field_string (structure, "chroma-site", "jpeg");
  else
    gst_structure_set (structure, "chroma-site", G_TYPE_STRING, "jpeg", NULL);
}

gboolean
gst_v4l2mc_caps_are_dmabuf (const GstCaps *caps)
{
  return gst_caps_features_contains (
      gst_caps_get_features (caps, 0), GST_CAPS_FEATURE_MEMORY_DMABUF);
}

/* Takes item. A single value stays single. */
static void
add_choice (GstStructure *structure, const gchar *field, GValue *item)
{
  const GValue *present = gst_structure_get_value (structure, field);
  GValue merged = G_VALUE_INIT;

  if (!present) {
    gst_structure_take_value (structure, field, item);
    return;
  }
  gst_value_list_merge (&merged, present, item);
  gst_structure_take_value (structure, field, &merged);
  g_value_unset (item);
}

/* Takes text, which may be NULL. */
static void
add_string_choice (GstStructure *structure, const gchar *field, gchar *text)
{
  GValue item = G_VALUE_INIT;

  if (!text)
    return;
  g_value_take_string (g_value_init (&item, G_TYPE_STRING), text);
  add_choice (structure, field, &item);
}

static void
add_fraction_choice (
    GstStructure *structure, const gchar *field, McFractionRange range)
{
  GValue item = G_VALUE_INIT;

  if (mc_fraction_compare (range.min, range.max) == 0)
    gst_value_set_fraction (g_value_init (&item, GST_TYPE_FRACTION),
        (gint) range.min.num, (gint) range.min.den);
  else
    gst_value_set_fraction_range_full (
        g_value_init (&item, GST_TYPE_FRACTION_RANGE), (gint) range.min.num,
        (gint) range.min.den, (gint) range.max.num, (gint) range.max.den);
  add_choice (structure, field, &item);
}

static void
set_dimension (GstStructure *structure, const gchar *field, guint32 min,
    guint32 max, guint32 step)
{
  GValue value = G_VALUE_INIT;

  if (min == max)
    g_value_set_int (g_value_init (&value, G_TYPE_INT), (gint) min);
  else
    gst_value_set_int_range_step (g_value_init (&value, GST_TYPE_INT_RANGE),
        (gint) min, (gint) max, (gint) step);
  gst_structure_take_value (structure, field, &value);
}

static GstStructure *
structure_new (const McFormat *format, const McSizeRange *size)
{
  GstStructure *structure = gst_structure_new_from_string (format->media_type);

  add_string_choice (structure, "format", g_strdup (format->name));
  set_dimension (
      structure, "width", size->min.width, size->max.width, size->step.width);
  set_dimension (structure, "height", size->min.height, size->max.height,
      size->step.height);
  return structure;
}

static GstStructure *
structure_from_mode (const McMode *mode)
{
  static const gchar *const scans[] = { [MC_SCAN_PROGRESSIVE] = "progressive",
    [MC_SCAN_INTERLEAVED] = "interleaved",
    [MC_SCAN_ALTERNATE] = "alternate" };
  GstStructure *structure = structure_new (mode->format, &mode->size);

  if (mode->rates->len == 0)
    add_fraction_choice (structure, "framerate",
        (McFractionRange){ MC_UNKNOWN_RATE, MC_UNKNOWN_RATE });
  MC_FOREACH_VALUE (McFractionRange, range, mode->rates)
    add_fraction_choice (structure, "framerate", *range);

  add_fraction_choice (structure, "pixel-aspect-ratio",
      mode->pixel_aspect.num
          ? (McFractionRange){ mode->pixel_aspect, mode->pixel_aspect }
          : mc_request_anything ().pixel_aspect);
  add_string_choice (structure, "interlace-mode",
      g_strdup (scans[mc_scan_of_field (mode->field)]));
  for (guint i = 0; i < mode->n_colors; i++)
    add_string_choice (structure, "colorimetry",
        gst_v4l2mc_color_to_string (mode->colors[i], mode->format));
  return structure;
}

static GstCapsFeatures *
features_new (guint32 field, gboolean dmabuf)
{
  GstCapsFeatures *features = dmabuf
      ? gst_caps_features_from_string (GST_CAPS_FEATURE_MEMORY_DMABUF)
      : NULL;

  if (field != V4L2_FIELD_ALTERNATE)
    return features;
  if (!features)
    features = gst_caps_features_new_empty ();
  gst_caps_features_add (features, GST_CAPS_FEATURE_FORMAT_INTERLACED);
  return features;
}

static GstStructure *
to_dma_drm (const GstStructure *plain, const McFormat *format)
{
  gchar *drm_format = gst_v4l2mc_drm_format (format);
  GstStructure *structure = drm_format ? gst_structure_copy (plain) : NULL;

  if (structure) {
    gst_structure_set (structure, "format", G_TYPE_STRING, "DMA_DRM", NULL);
    add_string_choice (structure, "drm-format", drm_format);
  }
  return structure;
}

/* NV12 and NV12M have one name. */
static gboolean
is_listed (const GValue *names, const GValue *name)
{
  for (guint i = 0; i < gst_value_list_get_size (names); i++) {
    if (g_str_equal (g_value_get_string (gst_value_list_get_value (names, i)),
            g_value_get_string (name)))
      return TRUE;
  }
  return FALSE;
}

static void
append_offers (GstCaps *caps, const GArray *modes,
    GArray *(*merge) (const GArray *), gboolean dma_drm)
{
  g_autoptr (GArray) offers = merge (modes);

  MC_FOREACH_VALUE (McOffer, offer, offers) {
    GstStructure *structure = structure_from_mode (&offer->mode);
    GValue names = G_VALUE_INIT;

    g_value_init (&names, GST_TYPE_LIST);
    for (const McFormat *format = NULL;
         (format = mc_offer_next_format (offer, format)) && format->name;) {
      GValue name = G_VALUE_INIT;

      g_value_take_string (g_value_init (&name, G_TYPE_STRING),
          dma_drm ? gst_v4l2mc_drm_format (format) : g_strdup (format->name));
      if (is_listed (&names, &name))
        g_value_unset (&name);
      else
        gst_value_list_append_and_take_value (&names, &name);
    }

    if (dma_drm)
      gst_structure_set (structure, "format", G_TYPE_STRING, "DMA_DRM", NULL);
    if (gst_value_list_get_size (&names))
      gst_structure_set_value (structure, dma_drm ? "drm-format" : "format",
          gst_value_list_get_size (&names) > 1
              ? &names
              : gst_value_list_get_value (&names, 0));
    g_value_unset (&names);
    gst_caps_append_structure_full (
        caps, structure, features_new (offer->mode.field, dma_drm));
  }
}

static GstCaps *
merge_modes (
    const GArray *modes, GArray *(*merge) (const GArray *), gboolean dma_drm)
{
  GstCaps *caps = gst_caps_new_empty ();

  if (GST_V4L2MC_HAS_DMA_DRM && dma_drm) {
    g_autoptr (GArray) exported = g_array_new (FALSE, FALSE, sizeof (McMode));
    gboolean can_allocate = mc_dmabuf_is_available ();

    MC_FOREACH_VALUE (McMode, mode, modes) {
      g_autofree gchar *drm_format = gst_v4l2mc_drm_format (mode->format);

      if (drm_format && (!mode->isp || can_allocate))
        g_array_append_vals (exported, mode, 1);
    }
    append_offers (caps, exported, merge, TRUE);
  }
  append_offers (caps, modes, merge, FALSE);
  return caps;
}

GstCaps *
gst_v4l2mc_caps_from_modes (const GArray *modes, gboolean dma_drm)
{
  return merge_modes (modes, mc_offers_merge, dma_drm);
}

GstCaps *
gst_v4l2mc_caps_from_all_modes (const GArray *modes, gboolean dma_drm)
{
  return gst_caps_merge (merge_modes (modes, mc_offers_merge, dma_drm),
      merge_modes (modes, mc_offers_merge_all, dma_drm));
}

GstCaps *
gst_v4l2mc_caps_from_each_mode (const GArray *modes)
{
  GstCaps *caps = gst_caps_new_empty ();

  MC_FOREACH_VALUE (McMode, mode, modes) {
    GstStructure *plain = structure_from_mode (mode),
                 *drm = to_dma_drm (plain, mode->format);

    gst_caps_append_structure_full (
        caps, plain, features_new (mode->field, FALSE));
    if (drm)
      gst_caps_append_structure_full (
          caps, drm, features_new (mode->field, TRUE));
  }
  return caps;
}

GstCaps *
gst_v4l2mc_caps_from_modes_made (const GArray *modes, gboolean by_software)
{
  g_autoptr (GArray) chosen = g_array_new (FALSE, FALSE, sizeof (McMode));

  MC_FOREACH_VALUE (McMode, mode, modes) {
    if (mc_isp_is_software (mode->isp) == by_software)
      g_array_append_vals (chosen, mode, 1);
  }
  return gst_v4l2mc_caps_from_modes (chosen, FALSE);
}

static void
append_template (GstCaps *caps, GstStructure *structure, gboolean dmabuf)
{
  gst_caps_append_structure_full (
      caps, structure, features_new (V4L2_FIELD_NONE, dmabuf));
  if (gst_structure_has_name (structure, "video/x-raw")) {
    structure = gst_structure_copy (structure);
    gst_structure_set (
        structure, "interlace-mode", G_TYPE_STRING, "alternate", NULL);
    gst_caps_append_structure_full (
        caps, structure, features_new (V4L2_FIELD_ALTERNATE, dmabuf));
  }
}

GstCaps *
gst_v4l2mc_caps_new_template (void)
{
  g_autoptr (GHashTable) seen = g_hash_table_new (g_str_hash, g_str_equal);
  McRequest anything = mc_request_anything ();
  GstCaps *caps = gst_caps_new_empty ();

  for (const McFormat *first = mc_formats; first->fourcc; first++) {
    GstStructure *structure;
    GValue names = G_VALUE_INIT;

    if (!g_hash_table_add (seen, (gpointer) first->media_type))
      continue;

    structure = structure_new (first, &anything.size);
    add_fraction_choice (structure, "framerate", anything.rate);
    if (GST_V4L2MC_HAS_DMA_DRM && first == mc_formats) {
      GstStructure *drm = gst_structure_copy (structure);

      gst_structure_set (drm, "format", G_TYPE_STRING, "DMA_DRM", NULL);
      append_template (caps, drm, TRUE);
    }

    for (const McFormat *format = first; first->name && format->fourcc;
         format++) {
      GValue name = G_VALUE_INIT;

      if (!g_str_equal (format->media_type, first->media_type) ||
          !g_hash_table_add (seen, (gpointer) format->name))
        continue;
      if (format == first)
        g_value_init (&names, GST_TYPE_LIST);
      g_value_set_static_string (
          g_value_init (&name, G_TYPE_STRING), format->name);
      gst_value_list_append_and_take_value (&names, &name);
    }
    if (first->name)
      gst_structure_take_value (structure, "format", &names);
    append_template (caps, structure, FALSE);
  }
  return caps;
}

/* The peer may spell the plan's colorimetry in another way. */
static void
add_synonyms (
    GstStructure *structure, const McStreamFormat *output, const GValue *wanted)
{
  guint count =
      GST_VALUE_HOLDS_LIST (wanted) ? gst_value_list_get_size (wanted) : 1;

  for (guint i = 0; i < count; i++) {
    const GValue *item = GST_VALUE_HOLDS_LIST (wanted)
        ? gst_value_list_get_value (wanted, i)
        : wanted;

    if (G_VALUE_HOLDS_STRING (item) &&
        gst_v4l2mc_color_matches (
            output->pix.color, output->format, g_value_get_string (item)))
      add_string_choice (structure, "colorimetry", g_value_dup_string (item));
  }
}

GstCaps *
gst_v4l2mc_caps_from_output (
    const McStreamFormat *output, GstCaps *peer, gboolean dma_drm)
{
  g_autoptr (GArray) rates =
      g_array_new (FALSE, FALSE, sizeof (McFractionRange));
  McMode mode = { output->format, FALSE, mc_size_range_single (output->size),
    rates, output->pix.field, output->pixel_aspect, { output->pix.color }, 1 };
  g_autoptr (GstCaps) own = gst_caps_new_empty (), common = NULL;
  GstStructure *plain, *drm;

  mc_array_add_unique (rates, &(McFractionRange){ output->rate, output->rate });
  plain = structure_from_mode (&mode);
  for (guint i = 0; gst_structure_has_field (plain, "colorimetry") &&
       i < gst_caps_get_size (peer);
       i++) {
    const GValue *wanted = gst_structure_get_value (
        gst_caps_get_structure (peer, i), "colorimetry");

    if (wanted)
      add_synonyms (plain, output, wanted);
  }

  /* DMA_DRM is for a peer that asks for it, not one that takes anything. */
  drm = dma_drm ? to_dma_drm (plain, output->format) : NULL;
  gst_caps_append_structure_full (own, plain, features_new (mode.field, FALSE));
  if (drm)
    gst_caps_append_structure_full (own, drm, features_new (mode.field, TRUE));

  common = gst_caps_intersect_full (peer, own, GST_CAPS_INTERSECT_FIRST);
  if (gst_caps_is_empty (common))
    return NULL;
  common = gst_caps_make_writable (common);
  if (output->isp.backend)
    gst_v4l2mc_caps_site_chroma (
        gst_caps_get_structure (common, 0), output->format);
  return gst_caps_fixate (g_steal_pointer (&common));
}
