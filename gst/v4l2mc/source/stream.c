/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Settles a stream's layout and buffers with downstream. */
#include "stream.h"

#include "caps/caps.h"
#include "buffers/pool.h"
#include "kernel/event.h"
#include "common/debug.h"

#define GST_CAT_DEFAULT gst_v4l2mc_src_debug

#define LEAST_QUEUED 2
/* One on its way downstream, and one that a sink keeps for redrawing. */
#define IN_FLIGHT 2
/* What a sink adds to the latency by default. */
#define SINK_DEADLINE (20 * GST_MSECOND)
/* Raw buffers beyond the usual, where a sink makes frames wait. */
#define MOST_EXTRA_RAW 2U

GstV4l2McStream *
gst_v4l2mc_stream_new (GstV4l2McCamera *camera, GstV4l2McWakeup *wakeup,
    GstV4l2McSettings *settings, GstCaps *caps, GError **error)
{
  const McStream *applied = mc_setup_stream (gst_v4l2mc_camera_lock (camera));
  GstV4l2McStream *stream = g_new (GstV4l2McStream, 1);
  const McStreamFormat *output = &stream->output;

  *stream = (GstV4l2McStream){ .element = settings->element,
    .camera = camera,
    .wakeup = wakeup,
    .settings = settings,

    .node = applied->node,
    .sensor = applied->sensor,
    .caps = caps,
    .output = applied->output,
    .transform = applied->transform,
    .duration = GST_CLOCK_TIME_NONE,
    .io_mode = gst_v4l2mc_settings_io_mode (settings),
    .processing = gst_v4l2mc_processing_new (applied, settings) };
  if (output->signal.kind == MC_SIGNAL_NONE) {
    stream->events = mc_sensor_event_node (stream->sensor);
  } else if (!mc_event_subscribe (
                 applied->front, V4L2_EVENT_SOURCE_CHANGE, 0)) {
    stream->events = applied->front;
    mc_event_take_all (stream->events, V4L2_EVENT_SOURCE_CHANGE, NULL);
  }
  gst_v4l2mc_camera_unlock (camera);
  GST_INFO_OBJECT (stream->element, "set up for %" GST_PTR_FORMAT "%s",
      (gpointer) caps,
      mc_isp_is_software (output->isp.backend) ? ", by the software ISP" : "");

  if (output->rate.num)
    stream->duration = gst_util_uint64_scale (GST_SECOND, output->rate.den,
        (guint64) output->rate.num *
            (output->pix.field == V4L2_FIELD_ALTERNATE ? 2 : 1));
  if (gst_v4l2mc_layout_init_default (&stream->default_layout,
          mc_captured_format (output), mc_captured_size (output),
          output->pix.field))
    return stream;

  mc_fail (error, MC_ERROR_LIMIT, "Frames of %ux%u are past the limit of 2 GiB",
      output->size.width, output->size.height);
  gst_v4l2mc_stream_free (stream);
  return NULL;
}

void
gst_v4l2mc_stream_follow_crop (GstV4l2McStream *stream)
{
  g_auto (McOptions) options = gst_v4l2mc_settings_options (stream->settings);
  McSetup *setup = gst_v4l2mc_camera_lock (stream->camera);
  McCropChange change = mc_setup_change_crop (setup, options.crop);

  stream->output.isp.window = mc_setup_stream (setup)->output.isp.window;
  gst_v4l2mc_camera_unlock (stream->camera);
  if (change == MC_CROP_MOVES_WINDOW) {
    gst_v4l2mc_processing_follow_window (
        stream->processing, stream->output.isp.window);
  } else if (change == MC_CROP_NEEDS_SET_UP) {
    GST_INFO_OBJECT (
        stream->element, "the crop has changed, so the stream restarts");
    gst_v4l2mc_wakeup_request_restart (stream->wakeup);
  }
}

void
gst_v4l2mc_stream_free (GstV4l2McStream *stream)
{
  gst_v4l2mc_wakeup_watch_pool (stream->wakeup, NULL);
  gst_clear_buffer (&stream->held.buffer);
  g_clear_pointer (&stream->leader, gst_v4l2mc_leader_free);
  g_clear_pointer (&stream->follower, gst_v4l2mc_follower_free);

  if (stream->on_since_us)
    gst_v4l2mc_processing_stop (
        stream->processing, gst_v4l2mc_stream_period (stream));
  gst_v4l2mc_camera_lock (stream->camera);
  g_clear_pointer (&stream->frames, gst_v4l2mc_frames_close);
  gst_v4l2mc_camera_unlock (stream->camera);

  if (stream->is_import_pool_borrowed)
    gst_clear_object (&stream->import_pool);
  g_clear_pointer (&stream->import_pool, gst_v4l2mc_pool_close);
  g_clear_pointer (&stream->copy_pool, gst_v4l2mc_pool_close);
  gst_v4l2mc_developed_close (&stream->developed);
  gst_v4l2mc_processing_free (stream->processing);
  gst_caps_unref (stream->caps);
  g_free (stream);
}

static guint
read_driver_minimum (const GstV4l2McStream *stream)
{
  gint64 minimum = 0;

  mc_control_get (stream->node,
      &(McControl){ .id = V4L2_CID_MIN_BUFFERS_FOR_CAPTURE }, &minimum);
  return (guint) CLAMP (minimum, LEAST_QUEUED, MC_MAX_BUFFERS / 4) *
      (stream->output.pix.field == V4L2_FIELD_ALTERNATE ? 2 : 1);
}

/* Only the ISP can read rows that are tighter than the format says. */
static gboolean
adopt_layout (GstV4l2McStream *stream, const McPixFormat *pix, GError **error)
{
  const McFormat *format = mc_captured_format (&stream->output);

  if (gst_v4l2mc_layout_tighten (&stream->layout, format, pix) &&
      !mc_isp_is_software (stream->output.isp.backend))
    return mc_fail (error, MC_ERROR_FAILED,
        "The driver packs %u-bit samples tightly, in rows of %u bytes, though "
        "the format %s has a word for each. Ask for video/x-raw, which is "
        "developed, or switch the driver's compact mode off",
        format->depth, pix->stride[0], format->name);
  return gst_v4l2mc_layout_adopt (&stream->layout, pix, error);
}

/* Asks the driver for wanted's strides, if that is not NULL, and takes what it
 * gives. */
static gboolean
settle_layout (
    GstV4l2McStream *stream, const GstV4l2McLayout *wanted, GError **error)
{
  guint32 strides[MC_MAX_PLANES] = { 0 };
  McSetup *setup = gst_v4l2mc_camera_lock (stream->camera);
  const McPixFormat *pix = &mc_setup_stream (setup)->output.pix;
  gboolean settled;

  for (guint plane = 0; wanted && plane < MIN (pix->n_planes, wanted->n_planes);
       plane++)
    strides[plane] = (guint32) wanted->stride[plane];

  stream->layout = stream->default_layout;
  settled = (!strides[0] || strides[0] == pix->stride[0] ||
                mc_setup_set_strides (setup, strides, error)) &&
      adopt_layout (stream, pix, error);
  gst_v4l2mc_camera_unlock (stream->camera);
  return settled;
}

static gboolean
activate_import_pool (
    GstV4l2McStream *stream, GstBufferPool *pool, guint size, guint most)
{
  if (stream->is_import_pool_borrowed)
    return TRUE;
  if (most)
    stream->wanted_buffers = MIN (stream->wanted_buffers, most);
  return gst_v4l2mc_pool_configure (pool, stream->caps, size,
             stream->wanted_buffers, most,
             gst_buffer_pool_has_option (
                 pool, GST_BUFFER_POOL_OPTION_VIDEO_META)) &&
      gst_buffer_pool_set_active (pool, TRUE);
}

static gboolean
prepare_import (GstV4l2McStream *stream, const GstV4l2McAllocation *allocation,
    GError **error)
{
  GstV4l2McLayout theirs = stream->default_layout;
  g_autoptr (GstBuffer) sample = NULL;
  GstBufferPool *pool = allocation->pool;

  if (!pool)
    return mc_fail (error, MC_ERROR_SETTINGS,
        "io-mode=dmabuf-import needs a buffer pool from downstream, which "
        "offers none");

  stream->is_import_pool_borrowed = gst_buffer_pool_is_active (pool);
  gst_v4l2mc_wakeup_watch_pool (
      stream->wakeup, stream->import_pool = gst_object_ref (pool));
  if (!settle_layout (stream, NULL, error))
    return FALSE;
  if (!activate_import_pool (stream, pool,
          (guint) MAX (allocation->size, stream->layout.memory_bytes[0]),
          allocation->most) ||
      gst_buffer_pool_acquire_buffer (pool, &sample, NULL) != GST_FLOW_OK)
    return mc_fail (error, MC_ERROR_NO_MEMORY,
        "Downstream's pool gives no buffers to capture into");

  gst_v4l2mc_layout_read_meta (&theirs, sample);
  if (!settle_layout (stream, &theirs, error))
    return FALSE;

  /* Buffers without GstVideoMeta are checked here, the others as they come. */
  return gst_buffer_get_video_meta (sample) ||
      gst_v4l2mc_layouts_match (&theirs, &stream->layout) ||
      mc_fail (error, MC_ERROR_SETTINGS,
          "Downstream's buffers have stride %d, but the driver writes stride "
          "%d. Use another io-mode",
          theirs.stride[0], stream->layout.stride[0]);
}

/* A guess is of more use to a sink than no answer. */
GstClockTime
gst_v4l2mc_stream_period (const GstV4l2McStream *stream)
{
  return GST_CLOCK_TIME_IS_VALID (stream->duration)
      ? MAX (stream->duration, 1)
      : GST_SECOND / MC_USUAL_RATE.num;
}

static guint
count_buffers (const GstV4l2McStream *stream, GstClockTime latency)
{
  guint64 waiting = (latency + gst_v4l2mc_stream_period (stream) - 1) /
      gst_v4l2mc_stream_period (stream);

  return (guint) MIN (stream->held_buffers + stream->driver_minimum +
          IN_FLIGHT + (waiting ? waiting - 1 : 0),
      MC_MAX_BUFFERS);
}

void
gst_v4l2mc_stream_follow_latency (GstV4l2McStream *stream, GstClockTime latency)
{
  if (latency == stream->followed_latency || stream->import_pool ||
      stream->output.isp.backend)
    return;
  stream->followed_latency = latency;
  gst_v4l2mc_frames_keep (
      stream->frames, count_buffers (stream, latency), stream->driver_minimum);
}

void
gst_v4l2mc_stream_cover_wait (GstV4l2McStream *stream)
{
  if (stream->frames &&
      gst_v4l2mc_frames_count (stream->frames) < stream->most_buffers)
    gst_v4l2mc_frames_grow (stream->frames);
}

gboolean
gst_v4l2mc_stream_is_allocated (const GstV4l2McStream *stream)
{
  return stream->follower ? stream->developed.pool != NULL
                          : stream->frames != NULL;
}

guint
gst_v4l2mc_stream_depth (const GstV4l2McStream *stream)
{
  return stream->follower ? 1 : gst_v4l2mc_frames_count (stream->frames);
}

GstV4l2McTake
gst_v4l2mc_stream_take (
    GstV4l2McStream *stream, GstV4l2McFrame *frame, GError **error)
{
  GstV4l2McTake result;

  if (stream->follower) {
    frame->buffer = gst_v4l2mc_follower_take (
        stream->follower, &frame->facts, &stream->layout);
    return frame->buffer ? GST_V4L2MC_TAKE_FRAME : GST_V4L2MC_TAKE_NOTHING;
  }
  result = gst_v4l2mc_frames_take (
      stream->frames, &frame->buffer, &frame->facts, error);
  /* Followers hold buffers too. Raw streams add some whenever they run short.
   */
  if (result == GST_V4L2MC_TAKE_FRAME && stream->leader &&
      gst_v4l2mc_leader_offer (
          stream->leader, frame->buffer, &frame->facts, &stream->layout) &&
      stream->output.isp.backend)
    gst_v4l2mc_stream_cover_wait (stream);
  return result;
}

void
gst_v4l2mc_stream_measure_latency (
    const GstV4l2McStream *stream, GstClockTime *least, GstClockTime *most)
{
  /* A frame is stamped as early as its first row, and developing may take as
   * long again. */
  *least =
      gst_v4l2mc_stream_period (stream) * (stream->output.isp.backend ? 2 : 1);
  *most =
      MAX (gst_v4l2mc_stream_period (stream) * stream->most_buffers, *least);
}

void
gst_v4l2mc_stream_blame_memory (const GstV4l2McStream *stream, GError **error)
{
  g_autoptr (GError) cause =
      g_error_matches (*error, MC_ERROR, MC_ERROR_NO_MEMORY)
      ? g_steal_pointer (error)
      : NULL;
  gsize bytes = 0;

  for (guint i = 0; i < stream->layout.n_memories; i++)
    bytes += stream->layout.memory_bytes[i];
  if (cause)
    mc_fail (error, MC_ERROR_NO_MEMORY,
        "%s. A frame takes %.1f MB, on most boards of contiguous memory (CMA). "
        "Raise cma= on the kernel's command line, or take smaller frames",
        cause->message, (gdouble) bytes / 1e6);
}

/* The driver's own buffers are uncached on most ARM boards, and reading those
 * is many times slower. */
static GstV4l2McFrames *
import_from_heap (GstV4l2McStream *stream)
{
  const McExporter *heap =
      mc_exporter_find (MC_EXPORTER_CONTIGUOUS | MC_EXPORTER_SYSTEM_HEAP);
  g_autoptr (GError) error = NULL;
  GstV4l2McFrames *frames = heap
      ? gst_v4l2mc_frames_new (stream->node, GST_V4L2MC_IO_AUTO, heap,
            &stream->layout, stream->wanted_buffers, stream->wakeup->fd, &error)
      : NULL;

  GST_INFO_OBJECT (stream->element, "raw frames go into %s%s",
      frames ? mc_exporter_name (heap)
             : "the driver's memory, which may be uncached: ",
      frames      ? ""
          : error ? error->message
                  : "no DMA heap opens");
  return frames;
}

static gboolean
allocate_frames (GstV4l2McStream *stream, GError **error)
{
  /* For a developed stream, io-mode is about what is pushed. */
  GstV4l2McIOMode io_mode =
      stream->output.isp.backend ? GST_V4L2MC_IO_AUTO : stream->io_mode;
  g_autoptr (GError) problem = NULL;
  guint count = stream->wanted_buffers;

  gst_v4l2mc_camera_lock (stream->camera);
  stream->frames =
      stream->output.isp.backend ? import_from_heap (stream) : NULL;
  while (!stream->frames &&
      (!problem ||
          (problem->code == MC_ERROR_NO_MEMORY && --count >= LEAST_QUEUED))) {
    g_clear_error (&problem);
    stream->frames = gst_v4l2mc_frames_new (stream->node, io_mode, NULL,
        &stream->layout, count, stream->wakeup->fd, &problem);
  }
  gst_v4l2mc_camera_unlock (stream->camera);

  if (!stream->frames) {
    gst_v4l2mc_stream_blame_memory (stream, &problem);
    g_propagate_error (error, g_steal_pointer (&problem));
    return FALSE;
  }

  stream->followed_latency = GST_CLOCK_TIME_NONE;
  if (gst_v4l2mc_frames_count (stream->frames) < stream->wanted_buffers ||
      !stream->most_buffers)
    stream->most_buffers = gst_v4l2mc_frames_count (stream->frames);
  return TRUE;
}

gboolean
gst_v4l2mc_stream_shrink (GstV4l2McStream *stream)
{
  guint before = gst_v4l2mc_frames_count (stream->frames);

  if (before <= LEAST_QUEUED || stream->import_pool)
    return FALSE;

  g_clear_pointer (&stream->frames, gst_v4l2mc_frames_close);
  stream->wanted_buffers = stream->most_buffers = before - 1;
  if (!allocate_frames (stream, NULL))
    return FALSE;
  gst_v4l2mc_frames_stop_growing (stream->frames);
  return gst_v4l2mc_frames_count (stream->frames) < before;
}

/* A queue that cannot grow gets what a syncing sink needs from the start. */
static void
choose_count (GstV4l2McStream *stream, gboolean imports)
{
  gboolean can_grow = !imports &&
      mc_queue_can_grow (&(McQueue){ stream->node, V4L2_MEMORY_MMAP, 1 });

  stream->driver_minimum = read_driver_minimum (stream);
  stream->most_buffers = can_grow ? MC_MAX_BUFFERS : 0;
  stream->wanted_buffers = count_buffers (
      stream, can_grow ? 0 : gst_v4l2mc_stream_period (stream) + SINK_DEADLINE);
}

static gboolean
allocate (GstV4l2McStream *stream, const GstV4l2McAllocation *allocation,
    const GstV4l2McLayout *wanted, GError **error)
{
  stream->held_buffers = MIN (allocation->least, MC_MAX_BUFFERS);
  stream->wanted_stride = wanted->stride[0];
  choose_count (stream, stream->io_mode == GST_V4L2MC_IO_DMABUF_IMPORT);
  if (stream->io_mode == GST_V4L2MC_IO_AUTO &&
      gst_v4l2mc_caps_are_dmabuf (stream->caps))
    stream->io_mode = GST_V4L2MC_IO_DMABUF;

  if (stream->io_mode == GST_V4L2MC_IO_DMABUF_IMPORT
          ? !prepare_import (stream, allocation, error)
          : !settle_layout (stream, wanted, error))
    return FALSE;

  return allocate_frames (stream, error);
}

static gboolean
open_developed_pool (GstV4l2McStream *stream,
    const GstV4l2McAllocation *allocation, GError **error)
{
  GstV4l2McLayout layout;
  gboolean is_open;

  gst_v4l2mc_layout_init_default (
      &layout, stream->output.format, stream->output.size, V4L2_FIELD_NONE);
  is_open = gst_v4l2mc_developed_open (&stream->developed, stream->element,
      allocation, stream->caps, &layout, stream->io_mode,
      stream->output.isp.backend, error);
  gst_v4l2mc_wakeup_watch_pool (stream->wakeup, stream->developed.pool);
  return is_open;
}

/* Downstream never sees the raw frames, so it has no say in them. */
static gboolean
allocate_raw (GstV4l2McStream *stream, GError **error)
{
  guint alignment = stream->output.isp.backend->stride_alignment;
  GstV4l2McLayout aligned = stream->default_layout;

  if (alignment)
    aligned.stride[0] = GST_ROUND_UP_N (aligned.stride[0], (gint) alignment);
  stream->driver_minimum = read_driver_minimum (stream);
  stream->wanted_buffers = count_buffers (stream, 0);
  stream->most_buffers = stream->wanted_buffers + MOST_EXTRA_RAW;
  return settle_layout (stream, alignment ? &aligned : NULL, error) &&
      allocate_frames (stream, error);
}

gboolean
gst_v4l2mc_stream_allocate (
    GstV4l2McStream *stream, GstQuery *query, GError **error)
{
  GstV4l2McAllocation allocation = gst_v4l2mc_allocation_read (query);
  GstV4l2McLayout wanted = stream->default_layout;

  if (stream->output.isp.backend)
    return (stream->frames || stream->follower ||
               allocate_raw (stream, error)) &&
        open_developed_pool (stream, &allocation, error);
  gst_v4l2mc_allocation_align_strides (&allocation, &wanted);
  if (!stream->frames && !allocate (stream, &allocation, &wanted, error))
    return FALSE;
  if (allocation.is_aligned && wanted.stride[0] != stream->wanted_stride &&
      wanted.stride[0] != stream->layout.stride[0])
    gst_v4l2mc_wakeup_request_restart (stream->wakeup);

  /* DMA_DRM caps have no default layout: whoever takes them reads the meta. */
  stream->must_copy = !allocation.takes_meta && !stream->import_pool &&
      !gst_v4l2mc_caps_are_dmabuf (stream->caps) &&
      !gst_v4l2mc_layouts_match (&stream->default_layout, &stream->layout);
  GST_INFO_OBJECT (stream->element, "%u buffers with a stride of %d, %s",
      gst_v4l2mc_frames_count (stream->frames), stream->layout.stride[0],
      stream->must_copy         ? "copied for a peer that reads no GstVideoMeta"
          : stream->import_pool ? "imported"
                                : "pushed as they are");
  return TRUE;
}

static GstBufferPool *
copy_pool_new (const GstV4l2McStream *stream)
{
  GstBufferPool *pool = gst_buffer_pool_new ();

  gst_v4l2mc_pool_configure (
      pool, NULL, (guint) stream->default_layout.memory_bytes[0], 0, 0, FALSE);
  gst_buffer_pool_set_active (pool, TRUE);
  return pool;
}

GstBuffer *
gst_v4l2mc_stream_copy_frame (
    GstV4l2McStream *stream, GstBuffer *frame, GError **error)
{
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

GstBuffer *
gst_v4l2mc_stream_acquire_developed (GstV4l2McStream *stream, GError **error)
{
  GstBuffer *buffer = NULL;
  GstFlowReturn flow = gst_v4l2mc_developed_acquire (
      &stream->developed, stream->element, &buffer);

  if (flow == GST_FLOW_FLUSHING &&
      !g_atomic_int_get (&stream->wakeup->is_flushing) &&
      !gst_buffer_pool_is_active (stream->developed.pool))
    gst_v4l2mc_wakeup_request_restart (stream->wakeup);
  else if (flow != GST_FLOW_OK && flow != GST_FLOW_FLUSHING &&
      flow != GST_FLOW_EOS)
    mc_fail (error, MC_ERROR_NO_MEMORY,
        "Cannot get a buffer to develop a frame into. Downstream may hold too "
        "many, or contiguous memory (CMA) be too small");
  return buffer;
}
