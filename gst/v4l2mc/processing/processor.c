/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Maps buffers for the developer. Mapping a DMABUF makes its sync calls. */
#include "processor.h"

#include "base/error.h"
#include "isp/cpu/formats.h"
#include "caps/caps.h"
#include "isp/cpu/threads.h"

struct GstV4l2McProcessor
{
  McRawFormat raw;
  McImageFormat image;
  McRect window;
  GstVideoInfo info;
  gboolean may_brighten;

  McCpuIsp *isp;
  guint n_threads;
  McAlgorithms *automatic;
  McIspParams tuning;
};

GstV4l2McProcessor *
gst_v4l2mc_processor_new (const McStreamFormat *output, gboolean may_brighten)
{
  GstV4l2McProcessor *processor = g_new0 (GstV4l2McProcessor, 1);

  processor->raw = mc_format_to_raw (output->raw.format, output->raw.size);
  processor->image =
      mc_format_to_image (output->format, output->size, output->pix.color);
  processor->window = output->raw.window;
  gst_video_info_set_format (&processor->info,
      gst_v4l2mc_video_format (output->format), output->size.width,
      output->size.height);
  processor->may_brighten = may_brighten;
  processor->automatic = mc_algorithms_new (FALSE);
  return processor;
}

void
gst_v4l2mc_processor_free (GstV4l2McProcessor *processor)
{
  g_clear_pointer (&processor->isp, mc_cpu_isp_free);
  g_free (processor->automatic);
  g_free (processor);
}

/* Each frame is tuned by the one before, so the first is looked at beforehand.
 */
static void
look_ahead (
    GstV4l2McProcessor *processor, const McIspControls *manual, McRawFrame raw)
{
  g_autofree guint16 *words = g_new (guint16, processor->raw.size.width);

  mc_samples_take_raw (&processor->automatic->samples, &processor->raw,
      processor->window, raw, words);
  mc_algorithms_look (processor->automatic, manual, !processor->raw.is_grey);
}

static void
develop (GstV4l2McProcessor *processor, const GstV4l2McIspSettings *tuning,
    gboolean must_look, McRawFrame raw, const GstVideoFrame *picture)
{
  McAlgorithms *automatic = processor->automatic;
  gboolean looks = must_look || !mc_isp_controls_are_complete (&tuning->manual);
  McImage image = { { NULL } };

  if (tuning->n_threads != processor->n_threads)
    g_clear_pointer (&processor->isp, mc_cpu_isp_free);
  if (!processor->isp)
    processor->isp = mc_cpu_isp_new (&processor->raw, processor->window,
        &processor->image, processor->n_threads = tuning->n_threads, NULL);
  if (looks && !automatic->has_looked)
    look_ahead (processor, &tuning->manual, raw);

  for (guint plane = 0; plane < processor->image.n_planes; plane++) {
    image.planes[plane] = GST_VIDEO_FRAME_PLANE_DATA (picture, plane);
    image.strides[plane] =
        (gsize) GST_VIDEO_FRAME_PLANE_STRIDE (picture, plane);
  }
  processor->tuning = mc_algorithms_params (
      automatic, &tuning->manual, processor->may_brighten);
  mc_cpu_isp_run (processor->isp, &processor->tuning, raw, &image,
      looks ? &automatic->samples : NULL);
  if (looks)
    mc_algorithms_look (automatic, &tuning->manual, !processor->raw.is_grey);
}

gboolean
gst_v4l2mc_processor_develop (GstV4l2McProcessor *processor,
    const GstV4l2McIspSettings *tuning, gboolean must_look, GstBuffer *raw,
    GstV4l2McLayout layout, GstBuffer *picture, GError **error)
{
  gboolean is_mapped = FALSE;
  GstVideoFrame out;
  GstMapInfo in;

  if (!gst_v4l2mc_layout_check (&layout, raw, error))
    return FALSE;

  if (gst_buffer_map (raw, &in, GST_MAP_READ)) {
    if ((is_mapped = gst_video_frame_map (&out, &processor->info, picture,
             GST_MAP_WRITE | (GstMapFlags) GST_VIDEO_FRAME_MAP_FLAG_NO_REF))) {
      develop (processor, tuning, must_look,
          (McRawFrame){ in.data + layout.offset[0], (gsize) layout.stride[0] },
          &out);
      gst_video_frame_unmap (&out);
    }
    gst_buffer_unmap (raw, &in);
  }
  return is_mapped ||
      mc_fail (error, MC_ERROR_FAILED, "Cannot map a frame to develop it");
}

const McAlgorithms *
gst_v4l2mc_processor_automatic (const GstV4l2McProcessor *processor)
{
  return processor->automatic;
}

GstV4l2McIspStats
gst_v4l2mc_processor_stats (const GstV4l2McProcessor *processor)
{
  return (GstV4l2McIspStats){ .has_black = TRUE,
    .has_gains = !processor->raw.is_grey,
    .tuning = processor->tuning };
}
