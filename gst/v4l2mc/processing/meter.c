/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Samples raw frames, or the brightness of processed ones. */
#include "meter.h"

#include "caps/caps.h"
#include "isp/cpu/formats.h"
#include "isp/cpu/samples.h"
#include "isp/cpu/packing.h"

struct GstV4l2McMeter
{
  McStreamFormat output;
  McRawFormat raw; /* as it was last found */
  McSamples samples;
  guint16 *row;
};

/* The byte that stands for a processed pixel's brightness, or -1. */
static gint
find_component (const McFormat *format)
{
  const GstVideoFormatInfo *info =
      gst_video_format_get_info (gst_v4l2mc_video_format (format));
  gint component =
      format->family == MC_FAMILY_RGB ? GST_VIDEO_COMP_G : GST_VIDEO_COMP_Y;

  return format->family <= MC_FAMILY_RGB && info->depth[component] == 8 &&
          info->plane[component] == 0
      ? component
      : -1;
}

gboolean
gst_v4l2mc_meter_can_read (const McStreamFormat *output)
{
  return MIN (output->size.width, output->size.height) >=
      MC_MIN_RAW_DIMENSION &&
      output->pix.field != V4L2_FIELD_ALTERNATE &&
      (mc_format_is_raw (output->format) ||
          find_component (output->format) >= 0);
}

GstV4l2McMeter *
gst_v4l2mc_meter_new (const McStreamFormat *output)
{
  GstV4l2McMeter *meter = g_new0 (GstV4l2McMeter, 1);

  meter->output = *output;
  if (mc_format_is_raw (output->format))
    meter->raw = mc_format_to_raw (output->format, output->size);
  /* A word, and up to four bytes of the pixel. */
  meter->row = g_new (guint16, 3 * (gsize) output->size.width);
  return meter;
}

void
gst_v4l2mc_meter_free (GstV4l2McMeter *meter)
{
  g_free (meter->row);
  g_free (meter);
}

static void
take_samples (GstV4l2McMeter *meter, McRawFrame frame)
{
  const McStreamFormat *output = &meter->output;

  if (mc_format_is_raw (output->format)) {
    McRawFormat format = mc_format_to_raw (output->format, output->size);

    meter->raw = mc_raw_find_packing (&format, &meter->raw, frame, meter->row);
    mc_samples_take_raw (&meter->samples, &meter->raw,
        mc_size_to_rect (output->size), frame, meter->row);
  } else {
    const GstVideoFormatInfo *info =
        gst_video_format_get_info (gst_v4l2mc_video_format (output->format));
    gint component = MAX (find_component (output->format), 0);

    frame.data += info->poffset[component];
    mc_samples_take_bytes (&meter->samples, output->size, frame,
        (gsize) info->pixel_stride[component],
        mc_color_resolve (output->pix.color, output->format).quantization ==
            V4L2_QUANTIZATION_LIM_RANGE,
        meter->row);
  }
}

gboolean
gst_v4l2mc_meter_measure (GstV4l2McMeter *meter, GstBuffer *frame,
    const GstV4l2McLayout *layout, McStatisticsConfig config,
    McStatistics *statistics)
{
  GstMapInfo map;

  if (!gst_buffer_map_range (frame, 0, 1, &map, GST_MAP_READ))
    return FALSE;
  meter->samples.config = config;
  take_samples (meter,
      (McRawFrame){ map.data + layout->offset[0], (gsize) layout->stride[0] });
  gst_buffer_unmap (frame, &map);
  mc_samples_sum_up (&meter->samples, statistics);
  statistics->view = (McFieldOfView){ 0 };
  return TRUE;
}
