/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Shares a frame out among threads. They are its own, since GThreadPool
 * allocates for each task. */
#include "threads.h"

#include "band.h"
#include "filter.h"
#include "base/log.h"
#include "isp/color.h"

#define USUAL_THREADS 4U
#define LEAST_BAND_ROWS 16U
/* Below this many raw pixels each, waking threads costs more than it saves. */
#define LEAST_BAND_PIXELS 200000U

struct McCpuIsp
{
  McDevelopJob job;
  McBand *bands[MC_MAX_THREADS];
  GThread *threads[MC_MAX_THREADS];
  guint n_bands;

  GMutex lock; /* for the rest */
  GCond has_work, is_done;
  guint n_waiting, n_unfinished;
  gboolean is_closing;
};

/* Needs the lock. Whoever is awake takes the next band. */
static void
develop_waiting_bands (McCpuIsp *isp)
{
  while (isp->n_waiting) {
    McBand *band = isp->bands[--isp->n_waiting];

    g_mutex_unlock (&isp->lock);
    mc_band_develop (band);
    g_mutex_lock (&isp->lock);
    if (--isp->n_unfinished == 0)
      g_cond_signal (&isp->is_done);
  }
}

static gpointer
work (gpointer data)
{
  McCpuIsp *isp = data;

  g_mutex_lock (&isp->lock);
  for (develop_waiting_bands (isp); !isp->is_closing;
       develop_waiting_bands (isp))
    g_cond_wait (&isp->has_work, &isp->lock);
  g_mutex_unlock (&isp->lock);
  return NULL;
}

McCpuIsp *
mc_cpu_isp_new (const McRawFormat *raw, McRect window,
    const McImageFormat *image, guint n_threads, const McRowKernels *kernels)
{
  McCpuIsp *isp = g_new0 (McCpuIsp, 1);
  McDevelopJob *job = &isp->job;
  guint height = image->size.height, count = n_threads;

  *job = (McDevelopJob){ kernels ? kernels : mc_row_kernels_best (), *raw,
    *image, window };
  mc_scaling_init (&job->scaling, raw, window, image->size);
  mc_coefficients_init (&job->coefficients, image);
  g_mutex_init (&isp->lock);
  g_cond_init (&isp->has_work);
  g_cond_init (&isp->is_done);

  if (!count)
    count = (guint) MIN (MIN (g_get_num_processors (), USUAL_THREADS),
        mc_size_area (mc_rect_size (window)) / LEAST_BAND_PIXELS);
  isp->n_bands = count =
      CLAMP (MIN (count, height / LEAST_BAND_ROWS), 1, MC_MAX_THREADS);
  for (guint i = 0; i < count; i++)
    isp->bands[i] = mc_band_new (job, height * i / count & ~1U,
        i + 1 < count ? height * (i + 1) / count & ~1U : height);
  MC_LOG (ISP, INFO,
      "developing (%d,%d)/%ux%u of %ux%u to %ux%u%s, with the %s kernels on %u "
      "threads",
      window.left, window.top, window.width, window.height, raw->size.width,
      raw->size.height, image->size.width, height,
      job->scaling.bins ? ", binned" : "", job->kernels->name, count);

  /* If a thread cannot be had, the others do its share. */
  for (guint i = 1; i < count; i++)
    isp->threads[i] = g_thread_try_new ("v4l2mc-isp", work, isp, NULL);
  return isp;
}

void
mc_cpu_isp_free (McCpuIsp *isp)
{
  g_mutex_lock (&isp->lock);
  isp->is_closing = TRUE;
  g_cond_broadcast (&isp->has_work);
  g_mutex_unlock (&isp->lock);

  for (guint i = 0; i < isp->n_bands; i++) {
    if (isp->threads[i])
      g_thread_join (isp->threads[i]);
    mc_band_free (isp->bands[i]);
  }
  mc_scaling_clear (&isp->job.scaling);
  mc_shading_rows_clear (&isp->job.shading);
  mc_runs_clear (&isp->job.history);
  g_cond_clear (&isp->is_done);
  g_cond_clear (&isp->has_work);
  g_mutex_clear (&isp->lock);
  g_free (isp);
}

void
mc_cpu_isp_move_window (McCpuIsp *isp, McRect window)
{
  McDevelopJob *job = &isp->job;

  job->window = window;
  mc_scaling_clear (&job->scaling);
  mc_scaling_init (
      &job->scaling, &job->raw_format, window, job->image_format.size);
}

void
mc_cpu_isp_run (McCpuIsp *isp, const McIspParams *params, McRawFrame raw,
    const McImage *image, McSamples *samples)
{
  McDevelopJob *job = &isp->job;
  gboolean had_history = job->filters.is_temporal;

  mc_coefficients_update (&job->coefficients, params, &job->raw_format,
      &job->image_format, job->window);
  mc_shading_rows_update (&job->shading, params->shading, &job->raw_format,
      job->window, job->image_format.size);
  if (!mc_isp_tones_equal (job->tone, params->tone))
    mc_coefficients_set_curve (
        &job->coefficients, job->image_format.color, params->tone);
  job->tone = params->tone;
  job->filters = params->filters;
  mc_filters_prepare_job (job, had_history);
  job->raw = raw;
  job->image = *image;
  job->samples = samples;
  for (guint i = 0; i < isp->n_bands; i++)
    mc_band_prepare (isp->bands[i]);

  g_mutex_lock (&isp->lock);
  isp->n_waiting = isp->n_unfinished = isp->n_bands;
  if (isp->n_bands > 1)
    g_cond_broadcast (&isp->has_work);
  develop_waiting_bands (isp);
  while (isp->n_unfinished)
    g_cond_wait (&isp->is_done, &isp->lock);
  g_mutex_unlock (&isp->lock);
}
