/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses the pool, and spares contiguous memory. */
#include "developed.h"

#include "caps/caps.h"
#include "common/debug.h"

#define GST_CAT_DEFAULT gst_v4l2mc_src_debug

#define RATION_BYTES (24U << 20)
/* Beyond what downstream says that it holds. */
#define SPARE_FRAMES 4U
/* Devices hold a few frames. An element that holds more, as x264enc does, reads
 * them with the CPU. */
#define MOST_HELD_BY_DEVICE 8U
#define PATIENCE_US G_TIME_SPAN_SECOND

/* A V4L2 element that is to import states a size, and offers no pool. */
static gboolean
may_be_for_device (const GstV4l2McAllocation *allocation)
{
  return !allocation->pool && allocation->size &&
      allocation->least <= MOST_HELD_BY_DEVICE;
}

static gboolean
open_pool (
    GstV4l2McDeveloped *developed, GstElement *element, guint kinds, guint most)
{
  const McExporter *exporter = mc_exporter_find (kinds);

  if (!kinds || exporter)
    developed->pool = gst_v4l2mc_pool_new (
        developed->caps, &developed->layout, exporter, most);
  if (developed->pool)
    GST_INFO_OBJECT (element,
        "developing into %s, %" G_GSIZE_FORMAT
        " bytes a frame with a stride of %d",
        exporter ? mc_exporter_name (exporter) : "system memory",
        developed->layout.memory_bytes[0], developed->layout.stride[0]);
  return developed->pool != NULL;
}

gboolean
gst_v4l2mc_developed_open (GstV4l2McDeveloped *developed, GstElement *element,
    const GstV4l2McAllocation *allocation, GstCaps *caps,
    const GstV4l2McLayout *layout, GstV4l2McIOMode io_mode,
    const McIspBackend *backend, GError **error)
{
  gboolean is_dma_drm = gst_v4l2mc_caps_are_dmabuf (caps);
  /* It writes to DMABUFs, and frames in any other memory would be copies. */
  gboolean is_for_hardware = backend->is_hardware &&
      io_mode != GST_V4L2MC_IO_MMAP && mc_dmabuf_is_available ();

  gst_v4l2mc_developed_close (developed);
  *developed = (GstV4l2McDeveloped){ .caps = caps,
    *layout,
    .needs_dmabuf = io_mode == GST_V4L2MC_IO_DMABUF || is_dma_drm };
  if ((!developed->needs_dmabuf && !is_for_hardware) ||
      io_mode == GST_V4L2MC_IO_DMABUF_IMPORT)
    developed->pool = gst_v4l2mc_pool_adopt (allocation, caps, layout);
  if (developed->pool || io_mode == GST_V4L2MC_IO_DMABUF_IMPORT)
    return developed->pool ||
        mc_fail (error, MC_ERROR_SETTINGS,
            "io-mode=dmabuf-import needs a buffer pool from downstream, which "
            "offers none");

  developed->is_own = TRUE;
  gst_v4l2mc_allocation_lay_out (
      allocation, is_dma_drm, backend->stride_alignment, &developed->layout);
  if (developed->needs_dmabuf)
    return open_pool (developed, element, MC_EXPORTER_CONTIGUOUS, 0) ||
        open_pool (developed, element, MC_EXPORTER_SCATTERED, 0) ||
        mc_fail (error, MC_ERROR_NO_MEMORY,
            "Cannot get DMABUFs for developed frames from /dev/dma_heap or "
            "/dev/udmabuf. Check their permissions, or use io-mode=auto");

  developed->is_rationed = io_mode != GST_V4L2MC_IO_MMAP &&
      (may_be_for_device (allocation) ||
          (is_for_hardware && allocation->least <= MOST_HELD_BY_DEVICE)) &&
      open_pool (developed, element, MC_EXPORTER_CONTIGUOUS,
          MAX (allocation->least + SPARE_FRAMES,
              (guint) (RATION_BYTES / developed->layout.memory_bytes[0])));
  return developed->pool ||
      (io_mode != GST_V4L2MC_IO_MMAP &&
          open_pool (developed, element, MC_EXPORTER_SCATTERED, 0)) ||
      open_pool (developed, element, 0, 0) ||
      mc_fail (
          error, MC_ERROR_NO_MEMORY, "Cannot get memory for developed frames");
}

void
gst_v4l2mc_developed_close (GstV4l2McDeveloped *developed)
{
  g_clear_pointer (&developed->pool, gst_v4l2mc_pool_close);
}

/* No device keeps frames this long, so the guess was wrong. Waiting on would
 * hang a pipeline that delays its frames. */
static void
leave_contiguous_memory (GstV4l2McDeveloped *developed, GstElement *element)
{
  g_autoptr (GstBufferPool) before = g_steal_pointer (&developed->pool);

  if (open_pool (developed, element, MC_EXPORTER_SCATTERED, 0) ||
      open_pool (developed, element, 0, 0))
    gst_buffer_pool_set_active (before, FALSE);
  else
    developed->pool = g_steal_pointer (&before);
  developed->is_rationed = FALSE;
  GST_ELEMENT_WARNING (element, RESOURCE, NO_SPACE_LEFT,
      ("Downstream holds on to many frames, so further ones are not in "
       "contiguous memory. Set io-mode=dmabuf if a device must import them, "
       "and io-mode=mmap if none does"),
      (NULL));
}

GstFlowReturn
gst_v4l2mc_developed_acquire (
    GstV4l2McDeveloped *developed, GstElement *element, GstBuffer **buffer)
{
  GstBufferPoolAcquireParams params = {
    .flags = developed->is_own ? GST_BUFFER_POOL_ACQUIRE_FLAG_DONTWAIT : 0
  };
  GstFlowReturn flow =
      gst_buffer_pool_acquire_buffer (developed->pool, buffer, &params);

  if (!developed->is_own || flow == GST_FLOW_OK || flow == GST_FLOW_FLUSHING) {
    developed->starved_since_us = 0;
    return flow == GST_FLOW_EOS ? GST_FLOW_ERROR : flow;
  }
  if (!developed->starved_since_us)
    developed->starved_since_us = g_get_monotonic_time ();
  if (g_get_monotonic_time () - developed->starved_since_us < PATIENCE_US)
    return GST_FLOW_EOS;
  if (!developed->is_rationed)
    return GST_FLOW_ERROR;
  leave_contiguous_memory (developed, element);
  return GST_FLOW_EOS;
}
