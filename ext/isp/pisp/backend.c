/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs one job for each frame. The camera meanwhile fills its other buffers. */
#include "pisp.h"

#include <errno.h>
#include <string.h>

#include "device.h"
#include "isp/color.h"
#include "port.h"

/* The largest frames take some 30 ms. */
#define JOB_PATIENCE_US (3 * G_TIME_SPAN_SECOND)

typedef struct
{
  McStreamFormat output;
  McPispDevice device;
  McPispPort ports[2]; /* by McIspPort */
  McQueue config_queue;
  McMapping config_buffer;
  struct pisp_be_tiles_config job, next; /* without parameters, and with */
  guint32 strides[2]; /* that the job's tiles are for */
  McIspTone tone; /* of the job's curve */
  gboolean is_locked_up; /* in a job that may never end */
  McIsp *meter; /* of the CPU's back end, since this one has no statistics */
} Pisp;

static gpointer
release (gpointer data)
{
  Pisp *pisp = data;

  if (pisp->device.config) {
    mc_queue_release (&pisp->config_queue, &pisp->config_buffer);
    mc_pisp_port_release (&pisp->ports[MC_ISP_INPUT]);
    mc_pisp_port_release (&pisp->ports[MC_ISP_OUTPUT]);
  }
  mc_pisp_device_clear (&pisp->device);
  mc_isp_cpu.close (pisp->meter);
  g_free (pisp);
  return NULL;
}

static void
pisp_close (McIsp *isp)
{
  Pisp *pisp = (Pisp *) isp;

  /* The driver's STREAMOFF waits for the job, and nothing can interrupt that.
   */
  if (pisp->is_locked_up)
    g_thread_unref (g_thread_new ("v4l2mc-isp", release, pisp));
  else
    release (pisp);
}

static gboolean
make_tiles (
    Pisp *pisp, guint32 input_stride, guint32 output_stride, GError **error)
{
  const guint32 strides[] = { input_stride, output_stride };
  const McStreamFormat *output = &pisp->output;
  g_autofree gchar *objection = NULL;
  McPispGeometry geometry;

  if (!memcmp (strides, pisp->strides, sizeof strides))
    return TRUE;
  geometry = mc_pisp_geometry (
      output, pisp->device.board->graph->hw_revision, strides);
  if ((objection = mc_pisp_make_tiles (&geometry, &pisp->job)))
    return mc_fail (error, MC_ERROR_SETTINGS,
        "The ISP \"%s\" cannot make %ux%u of %ux%u: %s", pisp->device.name,
        output->size.width, output->size.height, output->isp.window.width,
        output->isp.window.height, objection);
  mc_pisp_set_encoding (&pisp->job.config, output->format, output->pix.color);
  pisp->tone = (McIspTone){ 0 };
  memcpy (pisp->strides, strides, sizeof strides);
  return TRUE;
}

static gboolean
start (Pisp *pisp, GError **error)
{
  const McStreamFormat *output = &pisp->output;
  McNode *const *images = pisp->device.images;
  gint result;

  pisp->ports[MC_ISP_INPUT] =
      (McPispPort){ { images[MC_ISP_INPUT], .n_planes = 1 }, output->isp.format,
        output->isp.size };
  pisp->ports[MC_ISP_OUTPUT] =
      (McPispPort){ { images[MC_ISP_OUTPUT], .n_planes = 1 }, output->format,
        output->size };
  pisp->config_queue = (McQueue){ pisp->device.config, V4L2_MEMORY_MMAP, 1 };
  result = mc_queue_allocate_mapped (&pisp->config_queue, &pisp->config_buffer);
  /* libpisp and the driver must agree on the layout. */
  if (!result && pisp->config_buffer.length != sizeof pisp->job)
    result = EPROTO;
  if (result || (result = mc_queue_set_streaming (&pisp->config_queue, TRUE)))
    return mc_fail_errno (
        error, result, "Cannot set up the ISP \"%s\"", pisp->device.name);
  return make_tiles (pisp,
      mc_pisp_aligned_stride (output->isp.format, output->isp.size),
      mc_pisp_aligned_stride (output->format, output->size), error);
}

static McIsp *
pisp_open (const McStreamFormat *output, GError **error)
{
  Pisp *pisp = g_new0 (Pisp, 1);

  pisp->output = *output;
  pisp->meter = mc_isp_cpu.open (output, NULL);
  if (!mc_pisp_device_open (&pisp->device, error) || !start (pisp, error))
    return release (pisp);
  return (McIsp *) pisp;
}

static gboolean
pisp_move_window (McIsp *isp, McRect window)
{
  Pisp *pisp = (Pisp *) isp;
  const guint32 strides[] = { pisp->strides[0], pisp->strides[1] };

  pisp->output.isp.window = window;
  pisp->strides[0] = 0;
  return mc_isp_cpu.move_window (pisp->meter, window) &&
      make_tiles (pisp, strides[0], strides[1], NULL);
}

static void
pisp_measure (McIsp *isp, McRawFrame input, McStatisticsConfig config,
    McStatistics *statistics)
{
  mc_isp_cpu.measure (((Pisp *) isp)->meter, input, config, statistics);
}

static gboolean
pisp_import (McIsp *isp, McIspPort port, const McDmaBufFrame *frame)
{
  return mc_pisp_port_import (&((Pisp *) isp)->ports[port], frame);
}

static gboolean
start_job (Pisp *pisp, const McIspJob *job, GError **error)
{
  McPispPort *input = &pisp->ports[MC_ISP_INPUT],
             *output = &pisp->ports[MC_ISP_OUTPUT];
  gint result =
      input->is_queued ? 0 : mc_pisp_port_queue_own (input, &job->input);

  if (!result && !output->is_queued)
    result = mc_pisp_port_queue_own (output, NULL);
  if (result)
    return mc_fail_errno (error, result, "The ISP \"%s\" does not take a frame",
        pisp->device.name);
  if (!make_tiles (pisp, input->pix.stride[0], output->pix.stride[0], error))
    return FALSE;

  if (!mc_isp_tones_equal (pisp->tone, job->params.tone))
    mc_pisp_set_curve (
        &pisp->job.config, pisp->output.pix.color, job->params.tone);
  pisp->tone = job->params.tone;

  /* The buffer may be uncached, so it is only written. */
  pisp->next = pisp->job;
  mc_pisp_set_params (&pisp->next.config, &job->params, pisp->output.pix.color);
  memcpy (pisp->config_buffer.data, &pisp->next, sizeof pisp->next);
  result = mc_queue_put (&pisp->config_queue,
      &(McBuffer){ .planes = { { .used = sizeof pisp->job } } });
  return !result ||
      mc_fail_errno (error, result, "The ISP \"%s\" refuses its configuration",
          pisp->device.name);
}

static gboolean
finish_job (Pisp *pisp, const McIspJob *job, GError **error)
{
  McBuffer config;
  gint result = mc_pisp_port_take (
      &pisp->ports[MC_ISP_OUTPUT], JOB_PATIENCE_US, &job->output);

  if ((pisp->is_locked_up = result == ETIMEDOUT))
    return mc_fail (error, MC_ERROR_FAILED,
        "The ISP \"%s\" has not finished a frame in %d seconds, and may have "
        "locked up. isp=software does without it",
        pisp->device.name, (gint) (JOB_PATIENCE_US / G_TIME_SPAN_SECOND));
  if (result ||
      (result = mc_pisp_port_take (
           &pisp->ports[MC_ISP_INPUT], JOB_PATIENCE_US, NULL)) ||
      (result = mc_queue_take_within (
           &pisp->config_queue, JOB_PATIENCE_US, &config)))
    return mc_fail_errno (error, result,
        "The ISP \"%s\" does not give a frame back", pisp->device.name);

  return TRUE;
}

static gboolean
pisp_process (McIsp *isp, const McIspJob *job, GError **error)
{
  if (!start_job ((Pisp *) isp, job, error))
    return FALSE;
  if (job->statistics)
    pisp_measure (isp, job->input, job->config, job->statistics);
  return finish_job ((Pisp *) isp, job, error);
}

/* Where the samples lie in a word that they do not fill differs between
 * receivers. */
static guint
pisp_cost (const McFormat *input)
{
  return input->depth != 16;
}

static gboolean
makes_without_rgb32 (const McFormat *output)
{
  return mc_pisp_makes (output, FALSE);
}

static gboolean
makes_with_rgb32 (const McFormat *output)
{
  return mc_pisp_makes (output, TRUE);
}

#define BACKEND(makes_format) \
  { \
    .name = "pisp", .is_hardware = TRUE, \
    .least_dimension = PISP_BACK_END_MIN_TILE_WIDTH, .dimension_step = 2, \
    .stride_alignment = MC_PISP_STRIDE_ALIGNMENT, .takes = mc_pisp_takes, \
    .makes = (makes_format), .cost = pisp_cost, \
    .makes_color = mc_isp_makes_color, .list_colors = mc_isp_list_colors, \
    .open = pisp_open, .close = pisp_close, .measure = pisp_measure, \
    .move_window = pisp_move_window, .import = pisp_import, \
    .process = pisp_process \
  }

const McIspBackend *
mc_pisp_find_backend (void)
{
  static const McIspBackend backends[] = { BACKEND (makes_without_rgb32),
    BACKEND (makes_with_rgb32) };
  gboolean makes_rgb32;

  return mc_pisp_describe_revision (mc_pisp_find_revision (), &makes_rgb32)
      ? &backends[makes_rgb32 ? 1 : 0]
      : NULL;
}
