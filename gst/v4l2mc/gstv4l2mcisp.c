/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-v4l2mcisp
 * @title: v4l2mcisp
 * @short_description: Develops raw frames
 *
 * v4l2mcisp makes a picture of raw frames from any source: it takes the black
 * level off, balances the white, demosaics, applies a colour matrix and the
 * sRGB curve, and scales down. What its properties leave open, it finds in the
 * frames. It does not change their brightness.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 filesrc location=frame.raw blocksize=2592000 !
 * video/x-bayer,format=rggb10p,width=1920,height=1080,framerate=1/1 !
 * v4l2mcisp ! pngenc ! filesink location=frame.png
 * ]|
 *
 * Since: 0.1
 */
#include <gst/base/base.h>

#include "processing/processor.h"
#include "caps/ispcaps.h"
#include "gstv4l2mcelements.h"

#define FIRST_PROPERTY 1U

G_DECLARE_FINAL_TYPE (
    GstV4l2McIsp, gst_v4l2mc_isp, GST, V4L2MC_ISP, GstBaseTransform)

struct _GstV4l2McIsp
{
  GstBaseTransform parent;
  GstV4l2McLayout in, out;
  GstV4l2McProcessor *processor;

  /* Under the object lock. */
  GstV4l2McIspSettings tuning;
  GstV4l2McIspStats stats;
};

G_DEFINE_TYPE (GstV4l2McIsp, gst_v4l2mc_isp, GST_TYPE_BASE_TRANSFORM)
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
  McStreamFormat output;

  g_clear_pointer (&self->processor, gst_v4l2mc_processor_free);
  if (!gst_v4l2mc_isp_caps_read (in_caps, out_caps, &output) ||
      !gst_v4l2mc_layout_init_default (
          &self->in, output.raw.format, output.raw.size, V4L2_FIELD_NONE) ||
      !gst_v4l2mc_layout_init_default (
          &self->out, output.format, output.size, V4L2_FIELD_NONE))
    return FALSE;

  self->processor = gst_v4l2mc_processor_new (&output, FALSE);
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
  g_autoptr (GstBufferPool) pool = NULL;
  guint size = 0, least = 0, most = 0;
  GstStructure *config;
  GstCaps *caps;

  if (gst_query_get_n_allocation_pools (query) == 0)
    gst_query_add_allocation_pool (query, NULL, 0, 0, 0);
  gst_query_parse_nth_allocation_pool (query, 0, &pool, &size, &least, &most);
  gst_query_parse_allocation (query, &caps, NULL);
  if (!pool)
    pool = gst_video_buffer_pool_new ();

  size = (guint) MAX (size, GST_V4L2MC_ISP (base)->out.memory_bytes[0]);
  config = gst_buffer_pool_get_config (pool);
  gst_buffer_pool_config_set_params (config, caps, size, least, most);
  if (gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL))
    gst_buffer_pool_config_add_option (
        config, GST_BUFFER_POOL_OPTION_VIDEO_META);
  gst_buffer_pool_set_config (pool, config);
  gst_query_set_nth_allocation_pool (query, 0, pool, size, least, most);
  return GST_BASE_TRANSFORM_CLASS (gst_v4l2mc_isp_parent_class)
      ->decide_allocation (base, query);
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

static GstFlowReturn
transform (GstBaseTransform *base, GstBuffer *input, GstBuffer *output)
{
  GstV4l2McIsp *self = GST_V4L2MC_ISP (base);
  g_autoptr (GError) error = NULL;
  GstV4l2McIspSettings tuning;

  if (GST_BUFFER_FLAG_IS_SET (input, GST_BUFFER_FLAG_CORRUPTED))
    return GST_BASE_TRANSFORM_FLOW_DROPPED;

  GST_OBJECT_LOCK (self);
  tuning = self->tuning;
  GST_OBJECT_UNLOCK (self);
  if (!gst_v4l2mc_processor_develop (
          self->processor, &tuning, FALSE, input, self->in, output, &error)) {
    GST_ELEMENT_ERROR (self, STREAM, FORMAT, ("%s", error->message),
        ("Each buffer must hold one frame. Give filesrc a blocksize of "
         "%" G_GSIZE_FORMAT,
            self->in.memory_bytes[0]));
    return GST_FLOW_ERROR;
  }

  GST_OBJECT_LOCK (self);
  self->stats = gst_v4l2mc_processor_stats (self->processor);
  GST_OBJECT_UNLOCK (self);
  return GST_FLOW_OK;
}

static gboolean
stop (GstBaseTransform *base)
{
  g_clear_pointer (
      &GST_V4L2MC_ISP (base)->processor, gst_v4l2mc_processor_free);
  return TRUE;
}

static void
set_property (GObject *object, guint id, const GValue *value,
    GParamSpec *spec G_GNUC_UNUSED)
{
  GST_OBJECT_LOCK (object);
  gst_v4l2mc_isp_settings_set (
      &GST_V4L2MC_ISP (object)->tuning, id - FIRST_PROPERTY, value);
  GST_OBJECT_UNLOCK (object);
}

static void
get_property (
    GObject *object, guint id, GValue *value, GParamSpec *spec G_GNUC_UNUSED)
{
  const GstV4l2McIsp *self = GST_V4L2MC_ISP (object);

  GST_OBJECT_LOCK (object);
  if (id - FIRST_PROPERTY == GST_V4L2MC_TUNING_STATS)
    g_value_take_boxed (value, gst_v4l2mc_isp_stats_describe (&self->stats));
  else
    gst_v4l2mc_isp_settings_get (&self->tuning, id - FIRST_PROPERTY, value);
  GST_OBJECT_UNLOCK (object);
}

static void
add_template (
    GstElementClass *class, const gchar *name, GstPadDirection direction)
{
  g_autoptr (GstCaps) caps = gst_v4l2mc_isp_caps_new_template (direction);

  GST_MINI_OBJECT_FLAG_SET (caps, GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
  gst_element_class_add_pad_template (
      class, gst_pad_template_new (name, direction, GST_PAD_ALWAYS, caps));
}

static void
gst_v4l2mc_isp_init (GstV4l2McIsp *self)
{
  self->tuning = GST_V4L2MC_TUNING_INIT;
}

static void
gst_v4l2mc_isp_class_init (GstV4l2McIspClass *class)
{
  GstBaseTransformClass *base_class = GST_BASE_TRANSFORM_CLASS (class);

  G_OBJECT_CLASS (class)->set_property = set_property;
  G_OBJECT_CLASS (class)->get_property = get_property;
  gst_v4l2mc_isp_settings_install (G_OBJECT_CLASS (class), FIRST_PROPERTY);

  add_template (GST_ELEMENT_CLASS (class), "sink", GST_PAD_SINK);
  add_template (GST_ELEMENT_CLASS (class), "src", GST_PAD_SRC);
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
  base_class->transform = transform;
  base_class->stop = stop;
}
