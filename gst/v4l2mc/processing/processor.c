/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Maps buffers for a back end. Mapping a DMABUF makes its sync calls. */
#include "processor.h"

#include "base/error.h"
#include "caps/caps.h"

struct GstV4l2McProcessor
{
  const McIspBackend *backend;
  McIsp *isp;
  GstVideoInfo info;
};

GstV4l2McProcessor *
gst_v4l2mc_processor_new (const McStreamFormat *output)
{
  GstV4l2McProcessor *processor = g_new0 (GstV4l2McProcessor, 1);

  processor->backend = output->isp.backend;
  processor->isp = processor->backend->open (output);
  gst_video_info_set_format (&processor->info,
      gst_v4l2mc_video_format (output->format), output->size.width,
      output->size.height);
  return processor;
}

void
gst_v4l2mc_processor_free (GstV4l2McProcessor *processor)
{
  processor->backend->close (processor->isp);
  g_free (processor);
}

static gboolean
fail_to_map (GError **error)
{
  return mc_fail (error, MC_ERROR_FAILED, "Cannot map a frame to develop it");
}

static gboolean
map_raw (GstBuffer *raw, GstV4l2McLayout layout, GstMapInfo *map,
    McRawFrame *frame, GError **error)
{
  if (!gst_v4l2mc_layout_check (&layout, raw, error))
    return FALSE;
  if (!gst_buffer_map (raw, map, GST_MAP_READ))
    return fail_to_map (error);
  *frame =
      (McRawFrame){ map->data + layout.offset[0], (gsize) layout.stride[0] };
  return TRUE;
}

gboolean
gst_v4l2mc_processor_measure (GstV4l2McProcessor *processor, GstBuffer *raw,
    GstV4l2McLayout layout, McStatistics *statistics, GError **error)
{
  McRawFrame frame = { 0 };
  GstMapInfo map;

  if (!map_raw (raw, layout, &map, &frame, error))
    return FALSE;
  processor->backend->measure (processor->isp, frame, statistics);
  gst_buffer_unmap (raw, &map);
  return TRUE;
}

gboolean
gst_v4l2mc_processor_process (GstV4l2McProcessor *processor, GstBuffer *raw,
    GstV4l2McLayout layout, GstBuffer *developed, McIspJob job, GError **error)
{
  gboolean is_mapped;
  GstVideoFrame out;
  GstMapInfo in;

  if (!map_raw (raw, layout, &in, &job.input, error))
    return FALSE;
  is_mapped = gst_video_frame_map (&out, &processor->info, developed,
      GST_MAP_WRITE | (GstMapFlags) GST_VIDEO_FRAME_MAP_FLAG_NO_REF);
  if (is_mapped) {
    for (guint plane = 0; plane < GST_VIDEO_FRAME_N_PLANES (&out); plane++) {
      job.output.planes[plane] = GST_VIDEO_FRAME_PLANE_DATA (&out, plane);
      job.output.strides[plane] =
          (gsize) GST_VIDEO_FRAME_PLANE_STRIDE (&out, plane);
    }
    processor->backend->process (processor->isp, &job);
    gst_video_frame_unmap (&out);
  }
  gst_buffer_unmap (raw, &in);
  return is_mapped || fail_to_map (error);
}
