/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-v4l2mcdngenc
 * @title: v4l2mcdngenc
 * @short_description: Writes raw frames as DNG
 *
 * v4l2mcdngenc makes one Digital Negative of each raw frame, with its samples
 * unchanged. The black level, white balance, colour matrix and exposure come
 * from the frame's GstV4l2McFrameMeta, and the orientation from the stream's
 * tag. The first three are estimated from the frame where the meta lacks them.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 v4l2mcsrc auto-exposure=on num-buffers=1 ! v4l2mcdngenc ! filesink location=still.dng
 * ]|
 *
 * Since: 0.2
 */
#include <gst/base/base.h>

#include "algorithms/algorithms.h"
#include "buffers/framemeta.h"
#include "buffers/layout.h"
#include "caps/ispcaps.h"
#include "common/messages.h"
#include "common/template.h"
#include "gstv4l2mcelements.h"
#include "isp/cpu/formats.h"
#include "isp/cpu/packing.h"
#include "isp/cpu/samples.h"
#include "processing/dng.h"

#define MEDIA_TYPE "image/x-adobe-dng"
#define UPRIGHT 1

G_DECLARE_FINAL_TYPE (
    GstV4l2McDngEnc, gst_v4l2mc_dng_enc, GST, V4L2MC_DNG_ENC, GstBaseTransform)

struct _GstV4l2McDngEnc
{
  GstBaseTransform parent;
  GstV4l2McLayout layout;
  McRawFormat format;
  guint16 orientation;
};

G_DEFINE_TYPE (GstV4l2McDngEnc, gst_v4l2mc_dng_enc, GST_TYPE_BASE_TRANSFORM)
GST_ELEMENT_REGISTER_DEFINE (v4l2mcdngenc, "v4l2mcdngenc", GST_RANK_NONE,
    gst_v4l2mc_dng_enc_get_type ());

static GstCaps *
transform_caps (GstBaseTransform *base, GstPadDirection direction,
    GstCaps *caps, GstCaps *filter)
{
  static const gchar *const kept[] = { "width", "height", "framerate" };
  g_autoptr (GstCaps) template = gst_pad_get_pad_template_caps (
      direction == GST_PAD_SINK ? base->srcpad : base->sinkpad);
  g_autoptr (GstCaps) result = gst_caps_new_empty ();

  for (guint i = 0; i < gst_caps_get_size (caps); i++) {
    const GstStructure *structure = gst_caps_get_structure (caps, i);
    g_autoptr (GstCaps) narrowed = gst_caps_copy (template);

    for (guint k = 0; k < G_N_ELEMENTS (kept); k++) {
      if (gst_structure_has_field (structure, kept[k]))
        gst_caps_set_value (
            narrowed, kept[k], gst_structure_get_value (structure, kept[k]));
    }
    result = gst_caps_merge (result, gst_caps_intersect (narrowed, template));
  }
  return filter
      ? gst_caps_intersect_full (filter, result, GST_CAPS_INTERSECT_FIRST)
      : g_steal_pointer (&result);
}

static gboolean
set_caps (
    GstBaseTransform *base, GstCaps *in_caps, GstCaps *out_caps G_GNUC_UNUSED)
{
  GstV4l2McDngEnc *self = GST_V4L2MC_DNG_ENC (base);
  g_autoptr (GError) error = NULL;
  McSize size = { 0 };
  const McFormat *format = gst_v4l2mc_isp_caps_read_raw (in_caps, &size);

  if (!format)
    return FALSE;
  self->format = mc_format_to_raw (format, size);
  if (!gst_v4l2mc_layout_init_checked (&self->layout, format, size, &error))
    GST_V4L2MC_POST_ERROR (
        self, error, "Given %" GST_PTR_FORMAT, (gpointer) in_caps);
  return !error;
}

static gboolean
propose_allocation (GstBaseTransform *base G_GNUC_UNUSED,
    GstQuery *decided G_GNUC_UNUSED, GstQuery *query)
{
  gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return TRUE;
}

static gboolean
sink_event (GstBaseTransform *base, GstEvent *event)
{
  static const guint16 orientations[] = { [GST_VIDEO_ORIENTATION_IDENTITY] =
                                              UPRIGHT,
    [GST_VIDEO_ORIENTATION_HORIZ] = 2,
    [GST_VIDEO_ORIENTATION_180] = 3,
    [GST_VIDEO_ORIENTATION_VERT] = 4,
    [GST_VIDEO_ORIENTATION_UL_LR] = 5,
    [GST_VIDEO_ORIENTATION_90R] = 6,
    [GST_VIDEO_ORIENTATION_UR_LL] = 7,
    [GST_VIDEO_ORIENTATION_90L] = 8 };
  GstV4l2McDngEnc *self = GST_V4L2MC_DNG_ENC (base);
  GstVideoOrientationMethod method;
  GstTagList *tags;

  if (GST_EVENT_TYPE (event) == GST_EVENT_STREAM_START)
    self->orientation = UPRIGHT;
  if (GST_EVENT_TYPE (event) == GST_EVENT_TAG) {
    gst_event_parse_tag (event, &tags);
    if (gst_video_orientation_from_tag (tags, &method) &&
        method < G_N_ELEMENTS (orientations))
      self->orientation = orientations[method];
  }
  return GST_BASE_TRANSFORM_CLASS (gst_v4l2mc_dng_enc_parent_class)
      ->sink_event (base, event);
}

/* Finds how the samples lie, and what the controls leave open. */
static void
examine (GstV4l2McNegative *negative, const McIspControls *controls)
{
  const McRawFormat claimed = negative->format;
  g_autofree McAlgorithms *algorithms = mc_algorithms_new ();
  g_autofree guint16 *words = g_new (guint16, claimed.size.width);
  g_autofree McSamples *samples = g_new0 (McSamples, 1);
  g_autofree McStatistics *statistics = g_new0 (McStatistics, 1);

  negative->format =
      mc_raw_find_packing (&claimed, &claimed, negative->frame, words);
  mc_samples_take_raw (samples, &negative->format,
      mc_size_to_rect (claimed.size), negative->frame, words);
  mc_samples_sum_up (samples, statistics);
  mc_algorithms_take_frame (algorithms, statistics, controls, !claimed.is_grey);
  negative->params =
      mc_algorithms_params (algorithms, controls, (McIspTarget){ 0 });
}

static GBytes *
encode (const GstV4l2McDngEnc *self, GstBuffer *input, GError **error)
{
  GstV4l2McNegative negative = { self->format,
    .orientation = self->orientation };
  const GstStructure *meta = gst_v4l2mc_frame_meta_find (input);
  McIspControls controls = MC_ISP_CONTROLS_AUTOMATIC;
  GstV4l2McLayout layout = self->layout;
  GBytes *file;
  GstMapInfo map;

  if (!gst_v4l2mc_layout_check (&layout, input, error))
    return NULL;
  if (!gst_buffer_map (input, &map, GST_MAP_READ)) {
    mc_fail (error, MC_ERROR_FAILED, "Cannot map a frame to encode it");
    return NULL;
  }
  if (meta) {
    gst_v4l2mc_frame_meta_read_colors (meta, &controls);
    gst_structure_get_uint (meta, "exposure-time", &negative.exposure_us);
    gst_structure_get_double (meta, "gain", &negative.gain);
    gst_structure_get_double (meta, "digital-gain", &negative.digital_gain);
  }
  negative.frame =
      (McRawFrame){ map.data + layout.offset[0], (gsize) layout.stride[0] };
  examine (&negative, &controls);
  file = gst_v4l2mc_dng_write (&negative, error);
  gst_buffer_unmap (input, &map);
  return file;
}

static GstFlowReturn
generate_output (GstBaseTransform *base, GstBuffer **output)
{
  g_autoptr (GstBuffer) input = g_steal_pointer (&base->queued_buf);
  g_autoptr (GError) error = NULL;
  g_autoptr (GBytes) file = NULL;

  *output = NULL;
  if (!input || GST_BUFFER_FLAG_IS_SET (input, GST_BUFFER_FLAG_CORRUPTED))
    return GST_FLOW_OK;
  if (!(file = encode (GST_V4L2MC_DNG_ENC (base), input, &error))) {
    GST_ELEMENT_ERROR (base, STREAM, ENCODE, ("%s", error->message),
        ("Given %" GST_PTR_FORMAT, (gpointer) input));
    return GST_FLOW_ERROR;
  }
  *output = gst_buffer_new_wrapped_bytes (file);
  GST_BASE_TRANSFORM_GET_CLASS (base)->copy_metadata (base, input, *output);
  return GST_FLOW_OK;
}

static void
gst_v4l2mc_dng_enc_init (GstV4l2McDngEnc *self)
{
  self->orientation = UPRIGHT;
}

static void
gst_v4l2mc_dng_enc_class_init (GstV4l2McDngEncClass *class)
{
  GstBaseTransformClass *base_class = GST_BASE_TRANSFORM_CLASS (class);

  gst_v4l2mc_add_pad_template (GST_ELEMENT_CLASS (class), GST_PAD_SINK,
      gst_v4l2mc_isp_caps_new_template (GST_PAD_SINK));
  gst_v4l2mc_add_pad_template (GST_ELEMENT_CLASS (class), GST_PAD_SRC,
      gst_caps_new_empty_simple (MEDIA_TYPE));
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (class),
      "DNG encoder", "Codec/Encoder/Image",
      "Writes each raw frame as a Digital Negative", "The v4l2mc authors");

  base_class->transform_caps = transform_caps;
  base_class->set_caps = set_caps;
  base_class->propose_allocation = propose_allocation;
  base_class->sink_event = sink_event;
  base_class->generate_output = generate_output;
}
