/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-v4l2mcisp
 * @title: v4l2mcisp
 * @short_description: Develops raw frames
 *
 * v4l2mcisp makes a picture of raw frames from any source: it takes the black
 * level off, undoes lens shading, balances the white, mends hot pixels,
 * demosaics, scales down, applies a colour matrix and the sRGB curve, denoises
 * and sharpens. What its properties leave open, it finds in the frames. It does
 * not change their brightness.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 filesrc location=frame.raw blocksize=2592000 ! video/x-bayer,format=rggb10p,width=1920,height=1080,framerate=1/1 ! v4l2mcisp ! pngenc ! filesink location=frame.png
 * ]|
 *
 * Since: 0.1
 */
#include <gst/base/base.h>

#include "processing/processor.h"
#include "caps/ispcaps.h"
#include "gstv4l2mcelements.h"
#include "algorithms/algorithms.h"
#include "algorithms/tuning/file.h"
#include "base/log.h"
#include "common/messages.h"
#include "common/template.h"
#include "buffers/metas.h"
#include "buffers/pool.h"
#include "processing/colorbalance.h"
#include "processing/ispsettings.h"

G_DECLARE_FINAL_TYPE (
    GstV4l2McIsp, gst_v4l2mc_isp, GST, V4L2MC_ISP, GstBaseTransform)

struct _GstV4l2McIsp
{
  GstBaseTransform parent;
  GstV4l2McLayout in, out;
  McRect window;

  GstV4l2McProcessor *processor;
  gboolean is_grey;
  McAlgorithms *algorithms;
  McStatistics statistics;
  McShadingCorrection correction;
  guint n_tuning_changes; /* that the algorithms have had */
  gboolean has_asked_upstream;

  GstV4l2McIspSettings settings; /* under the object lock */
  GList *channels; /* GstColorBalanceChannel, by McBalanceChannel */
};

static const GList *
list_channels (GstColorBalance *balance)
{
  return GST_V4L2MC_ISP (balance)->channels;
}

static void
color_balance_init (GstColorBalanceInterface *interface)
{
  gst_v4l2mc_color_balance_init (interface);
  interface->list_channels = list_channels;
}

G_DEFINE_TYPE_WITH_CODE (GstV4l2McIsp, gst_v4l2mc_isp, GST_TYPE_BASE_TRANSFORM,
    G_IMPLEMENT_INTERFACE (GST_TYPE_COLOR_BALANCE, color_balance_init))
GST_ELEMENT_REGISTER_DEFINE (
    v4l2mcisp, "v4l2mcisp", GST_RANK_NONE, gst_v4l2mc_isp_get_type ());

static GstCaps *
transform_caps (GstBaseTransform *base G_GNUC_UNUSED, GstPadDirection direction,
    GstCaps *caps, GstCaps *filter)
{
  g_autoptr (GstCaps) other = gst_v4l2mc_isp_caps_transform (caps, direction);

  return filter
      ? gst_caps_intersect_full (filter, other, GST_CAPS_INTERSECT_FIRST)
      : g_steal_pointer (&other);
}

static GstCaps *
fixate_caps (GstBaseTransform *base G_GNUC_UNUSED, GstPadDirection direction,
    GstCaps *caps, GstCaps *choices)
{
  return direction == GST_PAD_SINK ? gst_v4l2mc_isp_caps_fixate (caps, choices)
                                   : gst_caps_fixate (choices);
}

static gboolean
set_caps (GstBaseTransform *base, GstCaps *in_caps, GstCaps *out_caps)
{
  GstV4l2McIsp *self = GST_V4L2MC_ISP (base);
  g_autoptr (GError) error = NULL;
  McStreamFormat output;

  g_clear_pointer (&self->processor, gst_v4l2mc_processor_free);
  if (!gst_v4l2mc_isp_caps_read (in_caps, out_caps, &output))
    return FALSE;
  if (!gst_v4l2mc_layout_init_checked (
          &self->in, output.isp.format, output.isp.size, &error) ||
      !gst_v4l2mc_layout_init_checked (
          &self->out, output.format, output.size, &error)) {
    GST_V4L2MC_POST_ERROR (self, error,
        "From %" GST_PTR_FORMAT " to %" GST_PTR_FORMAT, (gpointer) in_caps,
        (gpointer) out_caps);
    return FALSE;
  }

  self->processor = gst_v4l2mc_processor_new (&output, NULL);
  self->window = output.isp.window;
  self->is_grey = output.isp.format->family == MC_FAMILY_GREY;
  /* New caps may well be another camera's. */
  g_free (self->algorithms);
  self->algorithms = mc_algorithms_new ();
  self->correction = (McShadingCorrection){ 0 };
  self->n_tuning_changes = 0;
  self->has_asked_upstream = FALSE;
  return TRUE;
}

static gboolean
transform_size (GstBaseTransform *base, GstPadDirection direction,
    GstCaps *caps G_GNUC_UNUSED, gsize size G_GNUC_UNUSED,
    GstCaps *other_caps G_GNUC_UNUSED, gsize *other_size)
{
  GstV4l2McIsp *self = GST_V4L2MC_ISP (base);

  *other_size =
      (direction == GST_PAD_SINK ? &self->out : &self->in)->memory_bytes[0];
  return TRUE;
}

static gboolean
propose_allocation (GstBaseTransform *base G_GNUC_UNUSED,
    GstQuery *decided G_GNUC_UNUSED, GstQuery *query)
{
  gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return TRUE;
}

static gboolean
decide_allocation (GstBaseTransform *base, GstQuery *query)
{
  GstV4l2McAllocation allocation = gst_v4l2mc_allocation_read (query);
  GstV4l2McLayout layout = GST_V4L2MC_ISP (base)->out;
  g_autoptr (GstBufferPool) pool = NULL;
  GstCaps *caps;

  gst_query_parse_allocation (query, &caps, NULL);
  if (!(pool = gst_v4l2mc_pool_adopt (&allocation, caps, &layout))) {
    gst_v4l2mc_allocation_lay_out (&allocation, FALSE, 0, &layout);
    pool = gst_v4l2mc_pool_new (caps, &layout, NULL, 0);
  }
  while (gst_query_get_n_allocation_pools (query))
    gst_query_remove_nth_allocation_pool (query, 0);
  gst_query_add_allocation_pool (query, pool, (guint) layout.memory_bytes[0],
      allocation.least, allocation.most);
  /* The parent would set the pool up anew. */
  return pool != NULL;
}

static gboolean
transform_meta (
    GstBaseTransform *base, GstBuffer *output, GstMeta *meta, GstBuffer *input)
{
  GstV4l2McIsp *self = GST_V4L2MC_ISP (base);

  gst_v4l2mc_meta_pass_on (
      meta, input, self->in.size, self->window, output, self->out.size);
  return FALSE;
}

static void
before_transform (GstBaseTransform *base, GstBuffer *buffer)
{
  GstClockTime time = base->segment.format == GST_FORMAT_TIME
      ? gst_segment_to_stream_time (
            &base->segment, GST_FORMAT_TIME, GST_BUFFER_PTS (buffer))
      : GST_CLOCK_TIME_NONE;

  if (GST_CLOCK_TIME_IS_VALID (time))
    gst_object_sync_values (GST_OBJECT (base), time);
}

/* Only a live source loses frames when they take too long. */
static void
follow_upstream (GstV4l2McIsp *self)
{
  GstPad *pad = GST_BASE_TRANSFORM_SINK_PAD (self);
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);
  gboolean is_live = FALSE;
  gint num = 0, den = 1;

  self->has_asked_upstream = TRUE;
  if (gst_pad_peer_query (pad, query))
    gst_query_parse_latency (query, &is_live, NULL, NULL);
  if (is_live && caps &&
      gst_structure_get_fraction (
          gst_caps_get_structure (caps, 0), "framerate", &num, &den) &&
      num > 0)
    gst_v4l2mc_processor_set_period (
        self->processor, gst_util_uint64_scale_int (GST_SECOND, den, num));
}

static gboolean
follow_tuning (
    GstV4l2McIsp *self, const GstV4l2McIspSettings *settings, GError **error)
{
  g_autofree McTuning *tuning = NULL;

  if (settings->n_tuning_changes == self->n_tuning_changes)
    return TRUE;
  if (settings->tuning_file &&
      !(tuning = mc_tuning_load (settings->tuning_file, error)))
    return FALSE;
  self->n_tuning_changes = settings->n_tuning_changes;
  mc_algorithms_set_tuning (self->algorithms, tuning);
  return TRUE;
}

static gboolean
develop (GstV4l2McIsp *self, GstV4l2McIspSettings *settings, GstBuffer *input,
    GstBuffer *output, GError **error)
{
  const McIspControls resolved = gst_v4l2mc_isp_settings_controls (settings),
                      *controls = &resolved;
  McStatistics *statistics =
      mc_isp_controls_are_complete (controls) ? NULL : &self->statistics;
  gboolean balances = !self->is_grey && !mc_isp_controls_have_gains (controls);
  McIspJob job = { .n_threads = settings->n_threads,
    .statistics = statistics,
    .config.has_variance = mc_isp_controls_need_noise (controls) };

  /* Each frame's parameters come from the one before, so the first is measured
   * beforehand. */
  if (statistics && !self->algorithms->has_raw_frame &&
      gst_v4l2mc_processor_measure (
          self->processor, input, self->in, job.config, statistics, NULL))
    mc_algorithms_take_frame (self->algorithms, statistics, controls, balances);
  job.params = mc_algorithms_params (self->algorithms, controls,
      (McIspTarget){
          .region = MC_WHOLE_REGION, .correction = &self->correction });
  gst_v4l2mc_processor_trim (self->processor, controls, &job.params.filters);
  if (!gst_v4l2mc_processor_process (
          self->processor, input, self->in, output, job, error))
    return FALSE;
  if (statistics)
    mc_algorithms_take_frame (self->algorithms, statistics, controls, balances);
  self->algorithms->has_shown_white |= balances;
  settings->stats = (McFrameMetadata){ .has_black = TRUE,
    .has_colors = !self->is_grey,
    .params = job.params,
    .isp = mc_isp_cpu.name };
  settings->stats.params.shading = NULL;
  return TRUE;
}

static GstFlowReturn
transform (GstBaseTransform *base, GstBuffer *input, GstBuffer *output)
{
  GstV4l2McIsp *self = GST_V4L2MC_ISP (base);
  g_autoptr (GError) error = NULL;
  GstV4l2McIspSettings settings;
  MC_LOG_ABOUT (self);

  if (GST_BUFFER_FLAG_IS_SET (input, GST_BUFFER_FLAG_CORRUPTED))
    return GST_BASE_TRANSFORM_FLOW_DROPPED;

  GST_OBJECT_LOCK (self);
  settings = self->settings;
  GST_OBJECT_UNLOCK (self);
  if (!self->has_asked_upstream)
    follow_upstream (self);
  if (!follow_tuning (self, &settings, &error)) {
    GST_V4L2MC_POST_ERROR (
        self, error, "tuning-file is %s", settings.tuning_file);
    return GST_FLOW_ERROR;
  }
  if (!develop (self, &settings, input, output, &error)) {
    GST_ELEMENT_ERROR (self, STREAM, FORMAT, ("%s", error->message),
        ("Each buffer must hold one frame. Give filesrc a blocksize of "
         "%" G_GSIZE_FORMAT,
            self->in.memory_bytes[0]));
    return GST_FLOW_ERROR;
  }

  GST_OBJECT_LOCK (self);
  self->settings.stats = settings.stats;
  GST_OBJECT_UNLOCK (self);
  return GST_FLOW_OK;
}

static gboolean
stop (GstBaseTransform *base)
{
  g_clear_pointer (
      &GST_V4L2MC_ISP (base)->processor, gst_v4l2mc_processor_free);
  g_clear_pointer (&GST_V4L2MC_ISP (base)->algorithms, g_free);
  return TRUE;
}

static const GstV4l2McProperty *
find_row (const GParamSpec *spec)
{
  const GstV4l2McProperty *row =
      gst_v4l2mc_properties_find (gst_v4l2mc_isp_properties, spec);

  return row ? row
             : gst_v4l2mc_properties_find (gst_v4l2mc_balance_properties, spec);
}

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  const GstV4l2McProperty *row = find_row (spec);

  GST_OBJECT_LOCK (object);
  if (row)
    gst_v4l2mc_property_set (row, &GST_V4L2MC_ISP (object)->settings, value);
  else
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
  GST_OBJECT_UNLOCK (object);
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  const GstV4l2McProperty *row = find_row (spec);

  GST_OBJECT_LOCK (object);
  if (row)
    gst_v4l2mc_property_get (row, &GST_V4L2MC_ISP (object)->settings, value);
  else
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
  GST_OBJECT_UNLOCK (object);
}

static void
gst_v4l2mc_isp_init (GstV4l2McIsp *self)
{
  self->settings = GST_V4L2MC_ISP_SETTINGS_INIT;
  self->channels = gst_v4l2mc_color_balance_channels_new ();
}

static void
finalize (GObject *object)
{
  g_list_free_full (GST_V4L2MC_ISP (object)->channels, g_object_unref);
  G_OBJECT_CLASS (gst_v4l2mc_isp_parent_class)->finalize (object);
}

static void
gst_v4l2mc_isp_class_init (GstV4l2McIspClass *class)
{
  GstBaseTransformClass *base_class = GST_BASE_TRANSFORM_CLASS (class);

  G_OBJECT_CLASS (class)->set_property = set_property;
  G_OBJECT_CLASS (class)->get_property = get_property;
  G_OBJECT_CLASS (class)->finalize = finalize;
  gst_v4l2mc_properties_install (G_OBJECT_CLASS (class),
      gst_v4l2mc_balance_properties,
      gst_v4l2mc_properties_install (
          G_OBJECT_CLASS (class), gst_v4l2mc_isp_properties, 1));

  gst_v4l2mc_add_pad_template (GST_ELEMENT_CLASS (class), GST_PAD_SINK,
      gst_v4l2mc_isp_caps_new_template (GST_PAD_SINK));
  gst_v4l2mc_add_pad_template (GST_ELEMENT_CLASS (class), GST_PAD_SRC,
      gst_v4l2mc_isp_caps_new_template (GST_PAD_SRC));
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (class),
      "Software ISP", "Filter/Converter/Video",
      "Develops raw frames: white balance, demosaic, colour and scaling",
      "The v4l2mc authors");

  base_class->transform_caps = transform_caps;
  base_class->fixate_caps = fixate_caps;
  base_class->set_caps = set_caps;
  base_class->transform_size = transform_size;
  base_class->propose_allocation = propose_allocation;
  base_class->decide_allocation = decide_allocation;
  base_class->before_transform = before_transform;
  base_class->transform_meta = transform_meta;
  base_class->transform = transform;
  base_class->stop = stop;
}
