/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-v4l2mcunpack
 * @title: v4l2mcunpack
 * @short_description: Unpacks packed raw frames
 *
 * Many receivers deliver raw frames only packed, as on the CSI-2 bus or in the
 * ways of Intel IPU3 and Renesas CRU, which no other element reads.
 * v4l2mcunpack turns 10, 12 and 14-bit packed samples, and samples in 16-bit
 * words, into words of the same depth or into their top 8 bits. It also removes
 * the padding of rows, which bayer2rgb cannot skip. Frames that need neither
 * pass through.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 v4l2mcsrc ! v4l2mcunpack ! bayer2rgb ! videoconvert ! autovideosink
 * ]|
 *
 * Since: 0.1
 */
#include <gst/base/base.h>

#include "gstv4l2mcelements.h"
#include "buffers/layout.h"
#include "buffers/metas.h"
#include "common/messages.h"
#include "common/template.h"
#include "isp/cpu/unpack/unpack.h"

GST_DEBUG_CATEGORY_STATIC (debug_category);
#define GST_CAT_DEFAULT debug_category

G_DECLARE_FINAL_TYPE (
    GstV4l2McUnpack, gst_v4l2mc_unpack, GST, V4L2MC_UNPACK, GstBaseTransform)

struct _GstV4l2McUnpack
{
  GstBaseTransform parent;
  GstV4l2McLayout in, out;
  gboolean converts;
  UnpackJob job;
  guint unit_bytes;
  const UnpackKernel *kernel;
};

G_DEFINE_TYPE_WITH_CODE (GstV4l2McUnpack, gst_v4l2mc_unpack,
    GST_TYPE_BASE_TRANSFORM,
    GST_DEBUG_CATEGORY_INIT (
        debug_category, "v4l2mcunpack", 0, "Raw frame unpacker"));
GST_ELEMENT_REGISTER_DEFINE (
    v4l2mcunpack, "v4l2mcunpack", GST_RANK_NONE, gst_v4l2mc_unpack_get_type ());

static GstStructure *
with_format (const GstStructure *model, const McFormat *format)
{
  GstStructure *structure = gst_structure_copy (model);

  if (!gst_structure_has_name (model, format->media_type))
    gst_structure_remove_fields (structure, "colorimetry", "chroma-site", NULL);
  gst_structure_set_name (structure, format->media_type);
  gst_structure_set (structure, "format", G_TYPE_STRING, format->name, NULL);
  return structure;
}

static gboolean
has_format (const GstStructure *structure, const McFormat *format)
{
  g_autoptr (GstStructure) probe = mc_format_is_raw (format) &&
          gst_structure_has_name (structure, format->media_type)
      ? gst_structure_new (
            format->media_type, "format", G_TYPE_STRING, format->name, NULL)
      : NULL;

  return probe && gst_structure_can_intersect (structure, probe);
}

static GstCaps *
add_conversions (
    GstCaps *result, const GstStructure *model, GstPadDirection direction)
{
  McFormatSet reachable = { 0 };

  for (const McFormat *given = mc_formats; given->fourcc; given++) {
    for (const McFormat *other = mc_formats;
         other->fourcc && (other > mc_formats || has_format (model, given));
         other++)
      reachable.has[mc_format_index (other)] |=
          (direction == GST_PAD_SINK ? mc_format_unpacks_to (given, other)
                                     : mc_format_unpacks_to (other, given))
          ? 1
          : 0;
  }

  /* Keeping the depth comes before cutting it. */
  for (gint cuts = FALSE; cuts <= TRUE; cuts++) {
    for (const McFormat *format = mc_formats; format->fourcc; format++) {
      if (reachable.has[mc_format_index (format)] &&
          (mc_format_stored_depth (format) == 8) == cuts)
        result = gst_caps_merge_structure (result, with_format (model, format));
    }
  }
  return result;
}

static GstCaps *
transform_caps (GstBaseTransform *base, GstPadDirection direction,
    GstCaps *caps, GstCaps *filter)
{
  g_autoptr (GstCaps) template = gst_pad_get_pad_template_caps (
      direction == GST_PAD_SINK ? base->srcpad : base->sinkpad);
  g_autoptr (GstCaps) result =
      gst_caps_intersect_full (caps, template, GST_CAPS_INTERSECT_FIRST);

  for (guint i = 0; i < gst_caps_get_size (caps); i++)
    result =
        add_conversions (result, gst_caps_get_structure (caps, i), direction);
  return filter
      ? gst_caps_intersect_full (result, filter, GST_CAPS_INTERSECT_FIRST)
      : g_steal_pointer (&result);
}

/* The base class goes by downstream's order, in which 8 bits tend to come
 * first. */
static GstCaps *
fixate_caps (GstBaseTransform *base, GstPadDirection direction, GstCaps *caps,
    GstCaps *choices)
{
  g_autoptr (GstCaps) offered = choices;

  return gst_caps_fixate (transform_caps (base, direction, caps, offered));
}

static const McFormat *
read_caps (const GstCaps *caps, GstV4l2McLayout *layout, GError **error)
{
  const GstStructure *structure = gst_caps_get_structure (caps, 0);
  gint width = 0, height = 0;

  gst_structure_get (structure, "width", G_TYPE_INT, &width, "height",
      G_TYPE_INT, &height, NULL);
  for (const McFormat *format = mc_formats; format->fourcc; format++) {
    if (has_format (structure, format))
      return gst_v4l2mc_layout_init_checked (layout, format,
                 (McSize){ (guint32) width, (guint32) height }, error)
          ? format
          : NULL;
  }
  return NULL;
}

static gboolean
set_caps (GstBaseTransform *base, GstCaps *in_caps, GstCaps *out_caps)
{
  GstV4l2McUnpack *self = GST_V4L2MC_UNPACK (base);
  g_autoptr (GError) error = NULL;
  const McFormat *in = read_caps (in_caps, &self->in, &error),
                 *out = in ? read_caps (out_caps, &self->out, &error) : NULL;
  gboolean is_video = gst_structure_has_name (
      gst_caps_get_structure (in_caps, 0), "video/x-raw");

  gst_base_transform_set_passthrough (base, is_video && in == out);
  if (is_video && in == out)
    return TRUE;
  if (error)
    GST_V4L2MC_POST_ERROR (self, error,
        "From %" GST_PTR_FORMAT " to %" GST_PTR_FORMAT, (gpointer) in_caps,
        (gpointer) out_caps);
  if (!in || !out)
    return FALSE;

  self->converts = in != out;
  self->unit_bytes = mc_format_unit_bytes (in);
  self->job = (UnpackJob){ mc_format_stored_depth (in),
    in->layout == MC_LAYOUT_PACKED, mc_format_stored_depth (out) };
  return !self->converts || mc_format_unpacks_to (in, out);
}

static gboolean
transform_size (GstBaseTransform *base, GstPadDirection direction,
    GstCaps *caps G_GNUC_UNUSED, gsize size G_GNUC_UNUSED,
    GstCaps *other_caps G_GNUC_UNUSED, gsize *other_size)
{
  GstV4l2McUnpack *self = GST_V4L2MC_UNPACK (base);

  *other_size =
      (direction == GST_PAD_SINK ? &self->out : &self->in)->memory_bytes[0];
  return TRUE;
}

static gboolean
propose_allocation (GstBaseTransform *base, GstQuery *decided, GstQuery *query)
{
  if (!decided)
    return GST_BASE_TRANSFORM_CLASS (gst_v4l2mc_unpack_parent_class)
        ->propose_allocation (base, decided, query);

  gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return TRUE;
}

/* Downstream's pool might pad its rows, or know nothing of raw frames. */
static gboolean
decide_allocation (GstBaseTransform *base, GstQuery *query)
{
  g_autoptr (GstBufferPool) pool = gst_buffer_pool_new ();

  while (gst_query_get_n_allocation_pools (query))
    gst_query_remove_nth_allocation_pool (query, 0);
  gst_query_add_allocation_pool (
      query, pool, (guint) GST_V4L2MC_UNPACK (base)->out.memory_bytes[0], 0, 0);
  return GST_BASE_TRANSFORM_CLASS (gst_v4l2mc_unpack_parent_class)
      ->decide_allocation (base, query);
}

static gboolean
read_input_layout (
    GstV4l2McUnpack *self, GstBuffer *input, GstV4l2McLayout *layout)
{
  g_autoptr (GError) error = NULL;

  *layout = self->in;
  if (!gst_v4l2mc_layout_check (layout, input, &error))
    GST_ELEMENT_ERROR (self, STREAM, FORMAT, ("%s", error->message),
        ("Given %" GST_PTR_FORMAT, (gpointer) input));
  return !error;
}

static GstFlowReturn
prepare_output_buffer (
    GstBaseTransform *base, GstBuffer *input, GstBuffer **output)
{
  GstV4l2McUnpack *self = GST_V4L2MC_UNPACK (base);
  GstV4l2McLayout layout;

  if (!gst_base_transform_is_passthrough (base)) {
    if (!read_input_layout (self, input, &layout))
      return GST_FLOW_ERROR;
    if (!self->converts && gst_v4l2mc_layouts_match (&layout, &self->out) &&
        gst_buffer_get_size (input) >= self->out.memory_bytes[0]) {
      *output = input;
      return GST_FLOW_OK;
    }
  }
  return GST_BASE_TRANSFORM_CLASS (gst_v4l2mc_unpack_parent_class)
      ->prepare_output_buffer (base, input, output);
}

static gboolean
transform_meta (
    GstBaseTransform *base, GstBuffer *output, GstMeta *meta, GstBuffer *input)
{
  McSize size = GST_V4L2MC_UNPACK (base)->in.size;

  gst_v4l2mc_meta_pass_on (
      meta, input, size, mc_size_to_rect (size), output, size);
  return FALSE;
}

static void
convert_rows (
    const GstV4l2McUnpack *self, const guint8 *in, gsize in_stride, guint8 *out)
{
  gsize out_stride = (gsize) self->out.stride[0],
        row_bytes = self->out.row_bytes[0];

  for (gsize row = 0; row < self->out.rows[0];
       row++, in += in_stride, out += out_stride) {
    if (self->converts && self->unit_bytes)
      unpack_unit_row (
          &self->job, self->unit_bytes, in, out, self->out.size.width);
    else if (self->converts)
      self->kernel->row (&self->job, in, out, self->out.size.width);
    else
      memcpy (out, in, row_bytes);
    memset (out + row_bytes, 0, out_stride - row_bytes);
  }
}

static GstFlowReturn
transform (GstBaseTransform *base, GstBuffer *input, GstBuffer *output)
{
  GstV4l2McUnpack *self = GST_V4L2MC_UNPACK (base);
  GstV4l2McLayout layout = self->in;
  gboolean is_mapped = FALSE;
  GstMapInfo in, out;

  if (input == output)
    return GST_FLOW_OK;

  gst_v4l2mc_layout_read_meta (&layout, input);
  if (gst_buffer_map (input, &in, GST_MAP_READ)) {
    if ((is_mapped = gst_buffer_map (output, &out, GST_MAP_WRITE))) {
      convert_rows (
          self, in.data + layout.offset[0], (gsize) layout.stride[0], out.data);
      gst_buffer_unmap (output, &out);
    }
    gst_buffer_unmap (input, &in);
  }

  if (!is_mapped)
    GST_ELEMENT_ERROR (self, RESOURCE, READ,
        ("Cannot map a frame to unpack it"),
        ("From %" GST_PTR_FORMAT " to %" GST_PTR_FORMAT, (gpointer) input,
            (gpointer) output));
  return is_mapped ? GST_FLOW_OK : GST_FLOW_ERROR;
}

static GstCaps *
template_caps_new (GstPadDirection direction)
{
  g_autoptr (GString) text =
      g_string_new ("video/x-bayer,width=[1,32768],height=[1,32768],format={");

  for (const McFormat *format = mc_formats; format->fourcc; format++) {
    if (mc_format_is_sensor_data (format) &&
        (direction == GST_PAD_SINK || !mc_format_is_packed (format)))
      g_string_append_printf (text, "%s,", format->name);
  }
  g_string_truncate (text, text->len - 1);
  g_string_append (text, "}; video/x-raw");
  return gst_caps_from_string (text->str);
}

static void
gst_v4l2mc_unpack_init (GstV4l2McUnpack *self)
{
  self->kernel = unpack_best_kernel ();
  GST_DEBUG_OBJECT (self, "using the %s kernel", self->kernel->name);
}

static void
gst_v4l2mc_unpack_class_init (GstV4l2McUnpackClass *class)
{
  GstBaseTransformClass *base_class = GST_BASE_TRANSFORM_CLASS (class);

  gst_v4l2mc_add_pad_template (GST_ELEMENT_CLASS (class), GST_PAD_SINK,
      template_caps_new (GST_PAD_SINK));
  gst_v4l2mc_add_pad_template (
      GST_ELEMENT_CLASS (class), GST_PAD_SRC, template_caps_new (GST_PAD_SRC));
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (class),
      "Raw frame unpacker", "Filter/Converter/Video",
      "Unpacks packed raw frames, or cuts raw frames to 8 bits",
      "The v4l2mc authors");

  base_class->transform_caps = transform_caps;
  base_class->fixate_caps = fixate_caps;
  base_class->set_caps = set_caps;
  base_class->transform_size = transform_size;
  base_class->propose_allocation = propose_allocation;
  base_class->decide_allocation = decide_allocation;
  base_class->prepare_output_buffer = prepare_output_buffer;
  base_class->transform_meta = transform_meta;
  base_class->transform = transform;
}
