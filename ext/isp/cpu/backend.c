/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The CPU as an ISP back end. */
#include <string.h>

#include "formats.h"
#include "threads.h"
#include "packing.h"

#define HIGHEST_SD_HEIGHT 576U

struct McIsp
{
  McRawFormat claimed, input;
  McImageFormat output;
  McRect window;
  McCpuIsp *workers; /* NULL before the first frame */
  guint n_threads;
  McSamples samples;
  guint16 *row;
};

static gboolean
cpu_makes (const McFormat *output)
{
  return mc_format_to_image (output, (McSize){ 0 }, (McColor){ 0 }).n_planes >
      0;
}

/* CSI-2's packing is the least to read, and the others are slow to unpack. */
static guint
cpu_cost (const McFormat *input)
{
  if (input->layout == MC_LAYOUT_PACKED)
    return 0;
  return mc_format_is_packed (input) ? 2 : 1;
}

static gboolean
cpu_makes_color (const McFormat *output, McColor color)
{
  gboolean has_primaries = color.colorspace == V4L2_COLORSPACE_SRGB ||
      color.colorspace == V4L2_COLORSPACE_REC709 ||
      color.colorspace == V4L2_COLORSPACE_JPEG ||
      color.colorspace == V4L2_COLORSPACE_SMPTE170M;

  if (!has_primaries ||
      (color.xfer_func != V4L2_XFER_FUNC_SRGB &&
          color.xfer_func != V4L2_XFER_FUNC_709))
    return FALSE;
  if (output->family != MC_FAMILY_YUV)
    return color.quantization == V4L2_QUANTIZATION_FULL_RANGE;
  return color.ycbcr_enc == V4L2_YCBCR_ENC_601 ||
      color.ycbcr_enc == V4L2_YCBCR_ENC_709;
}

static guint
cpu_list_colors (
    const McFormat *format, McSize size, McColor colors[MC_MAX_ISP_COLORS])
{
  /* Players that are told nothing go by the size. */
  guint32 usual = size.height > HIGHEST_SD_HEIGHT ? V4L2_YCBCR_ENC_709
                                                  : V4L2_YCBCR_ENC_601,
          other = V4L2_YCBCR_ENC_709 + V4L2_YCBCR_ENC_601 - usual;
  const McColor yuv[MC_MAX_ISP_COLORS] = {
    { V4L2_COLORSPACE_SRGB, usual, V4L2_QUANTIZATION_LIM_RANGE,
        V4L2_XFER_FUNC_SRGB },
    { V4L2_COLORSPACE_REC709, V4L2_YCBCR_ENC_709, V4L2_QUANTIZATION_LIM_RANGE,
        V4L2_XFER_FUNC_709 },
    { V4L2_COLORSPACE_SMPTE170M, V4L2_YCBCR_ENC_601,
        V4L2_QUANTIZATION_LIM_RANGE, V4L2_XFER_FUNC_709 },
    { V4L2_COLORSPACE_SRGB, V4L2_YCBCR_ENC_601, V4L2_QUANTIZATION_FULL_RANGE,
        V4L2_XFER_FUNC_SRGB },
    { V4L2_COLORSPACE_SRGB, other, V4L2_QUANTIZATION_LIM_RANGE,
        V4L2_XFER_FUNC_SRGB },
    { V4L2_COLORSPACE_SRGB, V4L2_YCBCR_ENC_709, V4L2_QUANTIZATION_FULL_RANGE,
        V4L2_XFER_FUNC_SRGB },
  };

  memcpy (colors, yuv, sizeof yuv);
  if (format->family == MC_FAMILY_YUV)
    return MC_MAX_ISP_COLORS;

  colors[0] = mc_color_resolve (yuv[3], format);
  return 1;
}

static McIsp *
cpu_open (const McStreamFormat *output)
{
  McIsp *isp = g_new0 (McIsp, 1);

  isp->claimed = isp->input =
      mc_format_to_raw (output->isp.format, output->isp.size);
  isp->output =
      mc_format_to_image (output->format, output->size, output->pix.color);
  isp->window = output->isp.window;
  isp->row = g_new (guint16, output->isp.size.width);
  return isp;
}

static void
cpu_close (McIsp *isp)
{
  g_clear_pointer (&isp->workers, mc_cpu_isp_free);
  g_free (isp->row);
  g_free (isp);
}

static void
follow_packing (McIsp *isp, McRawFrame input)
{
  McRawFormat found =
      mc_raw_find_packing (&isp->claimed, &isp->input, input, isp->row);

  if (!mc_raw_packings_equal (&found, &isp->input))
    g_clear_pointer (&isp->workers, mc_cpu_isp_free);
  isp->input = found;
}

static void
cpu_measure (McIsp *isp, McRawFrame input, McStatistics *statistics)
{
  follow_packing (isp, input);
  mc_samples_take_raw (
      &isp->samples, &isp->input, isp->window, input, isp->row);
  mc_samples_sum_up (&isp->samples, statistics);
}

static void
cpu_process (McIsp *isp, const McIspJob *job)
{
  follow_packing (isp, job->input);
  if (!isp->workers || job->n_threads != isp->n_threads) {
    g_clear_pointer (&isp->workers, mc_cpu_isp_free);
    isp->n_threads = job->n_threads;
    isp->workers = mc_cpu_isp_new (
        &isp->input, isp->window, &isp->output, isp->n_threads, NULL);
  }
  mc_cpu_isp_run (isp->workers, &job->params, job->input, &job->output,
      job->statistics ? &isp->samples : NULL);
  if (job->statistics)
    mc_samples_sum_up (&isp->samples, job->statistics);
}

const McIspBackend mc_isp_cpu = {
  .name = "cpu",
  .least_dimension = MC_MIN_RAW_DIMENSION,
  .takes = mc_format_is_raw,
  .makes = cpu_makes,
  .cost = cpu_cost,
  .makes_color = cpu_makes_color,
  .list_colors = cpu_list_colors,
  .open = cpu_open,
  .close = cpu_close,
  .measure = cpu_measure,
  .process = cpu_process,
};
