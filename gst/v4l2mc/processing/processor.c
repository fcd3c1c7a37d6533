/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Maps buffers for a back end. Mapping a DMABUF makes its sync calls. */
#include "processor.h"

#include <gst/allocators/allocators.h>

#include "base/error.h"
#include "caps/caps.h"
#include "isp/budget.h"

struct GstV4l2McProcessor
{
  const McIspBackend *backend;
  McIsp *isp;
  gboolean owns_isp;
  GstVideoInfo info;
  McStreamFormat measured; /* whose window the statistics cover */
  McIsp
      *meter; /* of the CPU's back end, once that is not the picture's window */
  McFieldOfView view; /* of the raw frames */
  GstClockTime period; /* or 0 */
  McFilterBudget budget;
};

GstV4l2McProcessor *
gst_v4l2mc_processor_new (const McStreamFormat *output, McIsp *isp)
{
  GstV4l2McProcessor *processor = g_new0 (GstV4l2McProcessor, 1);

  processor->backend = output->isp.backend;
  processor->owns_isp = !isp;
  processor->isp = isp ? isp : processor->backend->open (output, NULL);
  gst_video_info_set_format (&processor->info,
      gst_v4l2mc_video_format (output->format), output->size.width,
      output->size.height);
  processor->measured = *output;
  processor->view = (McFieldOfView){ MC_WHOLE_REGION,
    (gdouble) output->isp.size.width / output->isp.size.height };
  return processor;
}

void
gst_v4l2mc_processor_set_view (
    GstV4l2McProcessor *processor, McFieldOfView view)
{
  processor->view = view;
}

static McFieldOfView
measured_view (const GstV4l2McProcessor *processor)
{
  const McIspStage *stage = &processor->measured.isp;

  return (McFieldOfView){ mc_region_compose (processor->view.region,
                              mc_rect_to_region (stage->window, stage->size)),
    processor->view.aspect };
}

McRegion
gst_v4l2mc_processor_follow_window (
    GstV4l2McProcessor *processor, McRect window)
{
  McRect *all = &processor->measured.isp.window;
  gint32 left = MIN (all->left, window.left), top = MIN (all->top, window.top);

  *all = (McRect){ left, top,
    MAX ((guint32) (all->left - left) + all->width,
        (guint32) (window.left - left) + window.width),
    MAX ((guint32) (all->top - top) + all->height,
        (guint32) (window.top - top) + window.height) };
  if (!processor->meter)
    processor->meter = mc_isp_cpu.open (&processor->measured, NULL);
  mc_isp_cpu.move_window (processor->meter, *all);
  window.left -= left;
  window.top -= top;
  return mc_rect_to_region (window, mc_rect_size (*all));
}

void
gst_v4l2mc_processor_set_period (
    GstV4l2McProcessor *processor, GstClockTime period)
{
  processor->period = period;
}

void
gst_v4l2mc_processor_trim (const GstV4l2McProcessor *processor,
    const McIspControls *controls, McIspFilters *filters)
{
  mc_filter_budget_trim (&processor->budget, controls, filters);
}

void
gst_v4l2mc_processor_free (GstV4l2McProcessor *processor)
{
  if (processor->owns_isp)
    processor->backend->close (processor->isp);
  if (processor->meter)
    mc_isp_cpu.close (processor->meter);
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
    GstV4l2McLayout layout, McStatisticsConfig config, McStatistics *statistics,
    GError **error)
{
  McRawFrame frame = { 0 };
  GstMapInfo map;

  if (!map_raw (raw, layout, &map, &frame, error))
    return FALSE;
  if (processor->meter)
    mc_isp_cpu.measure (processor->meter, frame, config, statistics);
  else
    processor->backend->measure (processor->isp, frame, config, statistics);
  statistics->view = measured_view (processor);
  gst_buffer_unmap (raw, &map);
  return TRUE;
}

/* Hardware uses a frame where it lies if it can. The offsets and strides count
 * unless the buffer's meta has others. */
static gboolean
import (GstV4l2McProcessor *processor, McIspPort port, GstBuffer *buffer,
    guint n_planes, const gsize *offsets, const gint *strides)
{
  GstMemory *memory =
      processor->backend->import && gst_buffer_n_memory (buffer) == 1
      ? gst_buffer_peek_memory (buffer, 0)
      : NULL;
  const GstVideoMeta *meta;
  McDmaBufFrame frame;

  if (!memory || !gst_is_dmabuf_memory (memory))
    return FALSE;
  meta = gst_buffer_get_video_meta (buffer);
  frame = (McDmaBufFrame){ gst_dmabuf_memory_get_fd (memory), memory->maxsize };
  for (guint plane = 0; plane < MIN (n_planes, G_N_ELEMENTS (frame.offsets));
       plane++) {
    frame.offsets[plane] =
        memory->offset + (meta ? meta->offset : offsets)[plane];
    frame.strides[plane] = (gsize) (meta ? meta->stride : strides)[plane];
  }
  return processor->backend->import (processor->isp, port, &frame);
}

static gboolean
process_into (GstV4l2McProcessor *processor, GstBuffer *developed, McIspJob job,
    GError **error)
{
  const GstVideoInfo *info = &processor->info;
  gboolean is_done;
  GstVideoFrame out;

  if (import (processor, MC_ISP_OUTPUT, developed,
          GST_VIDEO_INFO_N_PLANES (info), info->offset, info->stride))
    return processor->backend->process (processor->isp, &job, error);

  if (!gst_video_frame_map (&out, info, developed,
          GST_MAP_WRITE | (GstMapFlags) GST_VIDEO_FRAME_MAP_FLAG_NO_REF))
    return fail_to_map (error);
  for (guint plane = 0; plane < GST_VIDEO_FRAME_N_PLANES (&out); plane++) {
    job.output.planes[plane] = GST_VIDEO_FRAME_PLANE_DATA (&out, plane);
    job.output.strides[plane] =
        (gsize) GST_VIDEO_FRAME_PLANE_STRIDE (&out, plane);
  }
  is_done = processor->backend->process (processor->isp, &job, error);
  gst_video_frame_unmap (&out);
  return is_done;
}

gboolean
gst_v4l2mc_processor_process (GstV4l2McProcessor *processor, GstBuffer *raw,
    GstV4l2McLayout layout, GstBuffer *developed, McIspJob job, GError **error)
{
  GstClockTime began = gst_util_get_timestamp ();
  gboolean is_done;
  McStatistics *statistics = job.statistics;
  GstMapInfo in;

  if (import (processor, MC_ISP_INPUT, raw, 1, layout.offset, layout.stride) &&
      !job.statistics)
    return process_into (processor, developed, job, error);

  if (!map_raw (raw, layout, &in, &job.input, error))
    return FALSE;
  if (statistics && processor->meter)
    mc_isp_cpu.measure (processor->meter, job.input, job.config,
        g_steal_pointer (&job.statistics));
  is_done = process_into (processor, developed, job, error);
  gst_buffer_unmap (raw, &in);
  if (statistics)
    statistics->view = measured_view (processor);
  if (processor->period && !processor->backend->is_hardware)
    mc_filter_budget_add (&processor->budget,
        (gdouble) (gst_util_get_timestamp () - began) /
            (gdouble) processor->period);
  return is_done;
}
