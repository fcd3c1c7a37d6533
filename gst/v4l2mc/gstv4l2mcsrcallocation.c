/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Whose memory frames are captured into, in what layout, and when to copy. */
#include "gstv4l2mccaps.h"
#include "gstv4l2mcsrc.h"

#define LEAST_QUEUED 2
/* One on its way downstream, and one that a sink keeps for redrawing. */
#define IN_FLIGHT 2
#define MAX_PADDING 4096U

static guint
read_driver_minimum (const GstV4l2McStream *stream)
{
  gint64 minimum = 0;

  mc_control_get (stream->node,
      &(McControl){ .id = V4L2_CID_MIN_BUFFERS_FOR_CAPTURE }, &minimum);
  return (guint) CLAMP (minimum, LEAST_QUEUED, MC_MAX_BUFFERS / 4) *
      (stream->field == V4L2_FIELD_ALTERNATE ? 2 : 1);
}

static gboolean
read_alignment (GstQuery *query, GstVideoAlignment *alignment)
{
  g_autoptr (GstBufferPool) pool = NULL;
  const GstStructure *params = NULL;
  guint index;

  gst_video_alignment_reset (alignment);
  if (gst_query_get_n_allocation_pools (query))
    gst_query_parse_nth_allocation_pool (query, 0, &pool, NULL, NULL, NULL);
  if (pool) {
    g_autoptr (GstStructure) config = gst_buffer_pool_get_config (pool);

    gst_buffer_pool_config_get_video_alignment (config, alignment);
  }

  if (gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, &index))
    gst_query_parse_nth_allocation_meta (query, index, &params);
  if (params) {
    gst_structure_get_uint (params, "padding-right", &alignment->padding_right);
    gst_structure_get_uint (
        params, "stride-align0", &alignment->stride_align[0]);
  }
  alignment->padding_right = MIN (alignment->padding_right, MAX_PADDING);
  alignment->stride_align[0] =
      MIN (alignment->stride_align[0], MAX_PADDING - 1);
  return alignment->padding_right || alignment->stride_align[0];
}

static void
align_strides (GstV4l2McLayout *layout, const GstVideoAlignment *alignment)
{
  gsize mask = alignment->stride_align[0], width = layout->size.width;
  gsize stride =
      ((layout->row_bytes[0] * (width + alignment->padding_right) + width - 1) /
              width +
          mask) &
      ~mask;

  layout->stride[0] = (gint) stride;
  for (guint plane = 1; plane < layout->n_planes; plane++)
    layout->stride[plane] = gst_video_format_info_extrapolate_stride (
        gst_video_format_get_info (layout->format), (gint) plane,
        layout->stride[0]);
}

/* Asks the driver for wanted's strides, if that is not NULL, and takes what it
 * gives. */
static gboolean
settle_layout (
    GstV4l2McSrc *self, const GstV4l2McLayout *wanted, GError **error)
{
  GstV4l2McStream *stream = &self->stream;
  guint32 strides[MC_MAX_PLANES] = { 0 };
  const McPixFormat *pix;
  gboolean settled;

  g_rec_mutex_lock (&self->device_lock);
  pix = &self->setup->party->own->pix;
  for (guint plane = 0; wanted && plane < MIN (pix->n_planes, wanted->n_planes);
       plane++)
    strides[plane] = (guint32) wanted->stride[plane];

  stream->layout = stream->default_layout;
  settled = (!strides[0] || strides[0] == pix->stride[0] ||
                mc_setup_set_strides (self->setup, strides, error)) &&
      gst_v4l2mc_layout_adopt (&stream->layout, pix, error);
  g_rec_mutex_unlock (&self->device_lock);
  return settled;
}

static gboolean
activate_import_pool (
    GstV4l2McStream *stream, GstBufferPool *pool, guint size, guint most)
{
  GstStructure *config;

  if (gst_buffer_pool_is_active (pool))
    return TRUE;

  if (most)
    stream->wanted_buffers = MIN (stream->wanted_buffers, most);
  config = gst_buffer_pool_get_config (pool);
  gst_buffer_pool_config_set_params (
      config, stream->caps, size, stream->wanted_buffers, most);
  if (gst_buffer_pool_has_option (pool, GST_BUFFER_POOL_OPTION_VIDEO_META))
    gst_buffer_pool_config_add_option (
        config, GST_BUFFER_POOL_OPTION_VIDEO_META);

  /* A pool that changed the parameters wants them confirmed. */
  return (gst_buffer_pool_set_config (pool, config) ||
             gst_buffer_pool_set_config (
                 pool, gst_buffer_pool_get_config (pool))) &&
      gst_buffer_pool_set_active (pool, TRUE);
}

static gboolean
prepare_import (GstV4l2McSrc *self, GstQuery *query, GError **error)
{
  GstV4l2McStream *stream = &self->stream;
  GstV4l2McLayout theirs = stream->default_layout;
  g_autoptr (GstBuffer) sample = NULL;
  GstBufferPool *pool = NULL;
  guint size = 0, most = 0;

  if (gst_query_get_n_allocation_pools (query))
    gst_query_parse_nth_allocation_pool (query, 0, &pool, &size, NULL, &most);
  if (!pool)
    return mc_fail (error, MC_ERROR_SETTINGS,
        "io-mode=dmabuf-import needs a buffer pool from downstream, which "
        "offers none");

  GST_OBJECT_LOCK (self);
  stream->import_pool = pool;
  GST_OBJECT_UNLOCK (self);
  if (!settle_layout (self, NULL, error))
    return FALSE;
  if (!activate_import_pool (stream, pool,
          (guint) MAX (size, stream->layout.memory_bytes[0]), most) ||
      gst_buffer_pool_acquire_buffer (pool, &sample, NULL) != GST_FLOW_OK)
    return mc_fail (error, MC_ERROR_NO_MEMORY,
        "Downstream's pool gives no buffers to capture into");

  gst_v4l2mc_layout_read_meta (&theirs, sample);
  if (!settle_layout (self, &theirs, error))
    return FALSE;

  /* Buffers without GstVideoMeta are checked here, the others as they come. */
  return gst_buffer_get_video_meta (sample) ||
      gst_v4l2mc_layouts_match (&theirs, &stream->layout) ||
      mc_fail (error, MC_ERROR_SETTINGS,
          "Downstream's buffers have stride %d, but the driver writes stride "
          "%d. Use another io-mode",
          theirs.stride[0], stream->layout.stride[0]);
}

static gboolean
allocate (
    GstV4l2McSrc *self, GstQuery *query, gboolean takes_meta, GError **error)
{
  GstV4l2McStream *stream = &self->stream;
  GstV4l2McLayout wanted = stream->default_layout;
  GstVideoAlignment alignment;
  gboolean is_aligned =
      takes_meta && wanted.n_planes && read_alignment (query, &alignment);
  guint held = 0;

  if (gst_query_get_n_allocation_pools (query))
    gst_query_parse_nth_allocation_pool (query, 0, NULL, NULL, &held, NULL);
  stream->driver_minimum = read_driver_minimum (stream);
  stream->wanted_buffers =
      MIN (MIN (held, MC_MAX_BUFFERS) + stream->driver_minimum + IN_FLIGHT,
          MC_MAX_BUFFERS);
  if (stream->io_mode == GST_V4L2MC_IO_AUTO &&
      gst_v4l2mc_caps_are_dmabuf (stream->caps))
    stream->io_mode = GST_V4L2MC_IO_DMABUF;

  if (is_aligned)
    align_strides (&wanted, &alignment);
  if (stream->io_mode == GST_V4L2MC_IO_DMABUF_IMPORT
          ? !prepare_import (self, query, error)
          : !settle_layout (self, &wanted, error))
    return FALSE;

  g_rec_mutex_lock (&self->device_lock);
  stream->frames = gst_v4l2mc_frames_new (stream->node, stream->io_mode,
      &stream->layout, stream->wanted_buffers, self->wake_fd, error);
  g_rec_mutex_unlock (&self->device_lock);
  if (!stream->frames)
    return FALSE;

  GST_OBJECT_LOCK (self);
  self->n_buffers = gst_v4l2mc_frames_count (stream->frames);
  GST_OBJECT_UNLOCK (self);
  gst_element_post_message (
      GST_ELEMENT (self), gst_message_new_latency (GST_OBJECT (self)));
  return TRUE;
}

gboolean
gst_v4l2mc_src_decide_allocation (GstBaseSrc *base, GstQuery *query)
{
  GstV4l2McSrc *self = GST_V4L2MC_SRC (base);
  GstV4l2McStream *stream = &self->stream;
  gboolean takes_meta =
      gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  g_autoptr (GError) error = NULL;

  if (stream->caps && !stream->frames &&
      !allocate (self, query, takes_meta, &error)) {
    gst_v4l2mc_src_end_stream (self);
    if (g_atomic_int_get (&self->is_flushing))
      g_clear_error (&error);
  }
  if (error) {
    gst_v4l2mc_src_post_error (self, error);
    return FALSE;
  }

  /* DMA_DRM caps have no default layout: whoever takes them reads the meta. */
  stream->must_copy = stream->caps && !takes_meta && !stream->import_pool &&
      !gst_v4l2mc_caps_are_dmabuf (stream->caps) &&
      !gst_v4l2mc_layouts_match (&stream->default_layout, &stream->layout);

  /* The base class would activate the pool, and deactivate it at every
   * reconfigure. */
  while (gst_query_get_n_allocation_pools (query))
    gst_query_remove_nth_allocation_pool (query, 0);
  return TRUE;
}

static GstBufferPool *
copy_pool_new (const GstV4l2McStream *stream)
{
  GstBufferPool *pool = gst_buffer_pool_new ();
  GstStructure *config = gst_buffer_pool_get_config (pool);

  gst_buffer_pool_config_set_params (
      config, NULL, (guint) stream->default_layout.memory_bytes[0], 0, 0);
  gst_buffer_pool_set_config (pool, config);
  gst_buffer_pool_set_active (pool, TRUE);
  return pool;
}

GstBuffer *
gst_v4l2mc_src_copy_frame (GstV4l2McSrc *self, GstBuffer *frame, GError **error)
{
  GstV4l2McStream *stream = &self->stream;
  GstBuffer *copy = NULL;

  if (stream->layout.n_planes == 0) {
    copy = gst_buffer_copy_deep (frame);
  } else {
    if (!stream->copy_pool)
      stream->copy_pool = copy_pool_new (stream);
    if (gst_buffer_pool_acquire_buffer (stream->copy_pool, &copy, NULL) ==
            GST_FLOW_OK &&
        !gst_v4l2mc_layout_copy (
            &stream->layout, frame, &stream->default_layout, copy))
      gst_clear_buffer (&copy);
  }

  if (!copy)
    mc_fail (error, MC_ERROR_FAILED, "Cannot map a frame of %s to copy it",
        stream->node->path);
  return copy;
}
