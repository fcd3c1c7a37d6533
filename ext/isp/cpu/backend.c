/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The CPU as an ISP back end. */
#include <string.h>

#include "formats.h"
#include "threads.h"
#include "packing.h"
#include "isp/color.h"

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

static McIsp *
cpu_open (const McStreamFormat *output, GError **error G_GNUC_UNUSED)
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

static gboolean
cpu_move_window (McIsp *isp, McRect window)
{
  isp->window = window;
  if (isp->workers)
    mc_cpu_isp_move_window (isp->workers, window);
  return TRUE;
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
cpu_measure (McIsp *isp, McRawFrame input, McStatisticsConfig config,
    McStatistics *statistics)
{
  isp->samples.config = config;
  follow_packing (isp, input);
  mc_samples_take_raw (
      &isp->samples, &isp->input, isp->window, input, isp->row);
  mc_samples_sum_up (&isp->samples, statistics);
}

static gboolean
cpu_process (McIsp *isp, const McIspJob *job, GError **error G_GNUC_UNUSED)
{
  follow_packing (isp, job->input);
  if (!isp->workers || job->n_threads != isp->n_threads) {
    g_clear_pointer (&isp->workers, mc_cpu_isp_free);
    isp->n_threads = job->n_threads;
    isp->workers = mc_cpu_isp_new (
        &isp->input, isp->window, &isp->output, isp->n_threads, NULL);
  }
  isp->samples.config = job->config;
  mc_cpu_isp_run (isp->workers, &job->params, job->input, &job->output,
      job->statistics ? &isp->samples : NULL);
  if (job->statistics)
    mc_samples_sum_up (&isp->samples, job->statistics);
  return TRUE;
}

const McIspBackend mc_isp_cpu = {
  .name = "cpu",
  .least_dimension = MC_MIN_RAW_DIMENSION,
  .dimension_step = 1,
  .takes = mc_format_is_raw,
  .makes = cpu_makes,
  .cost = cpu_cost,
  .makes_color = mc_isp_makes_color,
  .list_colors = mc_isp_list_colors,
  .open = cpu_open,
  .close = cpu_close,
  .move_window = cpu_move_window,
  .measure = cpu_measure,
  .process = cpu_process,
};
