/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Shares a frame out among threads. They are its own, since GThreadPool
 * allocates for each task. */
#include "developer.h"

#include "band.h"

#define USUAL_THREADS 4U
#define LEAST_BAND_ROWS 16U
/* Below this many raw pixels each, waking threads costs more than it saves. */
#define LEAST_BAND_PIXELS 200000U

struct McDeveloper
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
develop_waiting_bands (McDeveloper *developer)
{
  while (developer->n_waiting) {
    McBand *band = developer->bands[--developer->n_waiting];

    g_mutex_unlock (&developer->lock);
    mc_band_develop (band);
    g_mutex_lock (&developer->lock);
    if (--developer->n_unfinished == 0)
      g_cond_signal (&developer->is_done);
  }
}

static gpointer
work (gpointer data)
{
  McDeveloper *developer = data;

  g_mutex_lock (&developer->lock);
  for (develop_waiting_bands (developer); !developer->is_closing;
       develop_waiting_bands (developer))
    g_cond_wait (&developer->has_work, &developer->lock);
  g_mutex_unlock (&developer->lock);
  return NULL;
}

McDeveloper *
mc_developer_new (const McRawFormat *raw, McRect window,
    const McImageFormat *image, guint n_threads, const McRowKernels *kernels)
{
  McDeveloper *developer = g_new0 (McDeveloper, 1);
  McDevelopJob *job = &developer->job;
  guint height = image->size.height, count = n_threads;

  *job = (McDevelopJob){ kernels ? kernels : mc_row_kernels_best (), *raw,
    *image, window };
  mc_scaling_init (&job->scaling, raw, window, image->size);
  mc_coefficients_init (&job->coefficients, image);
  g_mutex_init (&developer->lock);
  g_cond_init (&developer->has_work);
  g_cond_init (&developer->is_done);

  if (!count)
    count = (guint) MIN (MIN (g_get_num_processors (), USUAL_THREADS),
        mc_size_area (mc_rect_size (window)) / LEAST_BAND_PIXELS);
  developer->n_bands = count =
      CLAMP (MIN (count, height / LEAST_BAND_ROWS), 1, MC_MAX_THREADS);
  for (guint i = 0; i < count; i++)
    developer->bands[i] = mc_band_new (job, height * i / count & ~1U,
        i + 1 < count ? height * (i + 1) / count & ~1U : height);
  /* If a thread cannot be had, the others do its share. */
  for (guint i = 1; i < count; i++)
    developer->threads[i] =
        g_thread_try_new ("v4l2mc-isp", work, developer, NULL);
  return developer;
}

void
mc_developer_free (McDeveloper *developer)
{
  g_mutex_lock (&developer->lock);
  developer->is_closing = TRUE;
  g_cond_broadcast (&developer->has_work);
  g_mutex_unlock (&developer->lock);

  for (guint i = 0; i < developer->n_bands; i++) {
    if (developer->threads[i])
      g_thread_join (developer->threads[i]);
    mc_band_free (developer->bands[i]);
  }
  mc_scaling_clear (&developer->job.scaling);
  g_cond_clear (&developer->is_done);
  g_cond_clear (&developer->has_work);
  g_mutex_clear (&developer->lock);
  g_free (developer);
}

void
mc_developer_run (McDeveloper *developer, const McTuning *tuning,
    McRawFrame raw, const McImage *image, McSamples *samples)
{
  McDevelopJob *job = &developer->job;

  mc_coefficients_tune (
      &job->coefficients, tuning, &job->raw_format, &job->image_format);
  job->raw = raw;
  job->image = *image;
  job->samples = samples;

  g_mutex_lock (&developer->lock);
  developer->n_waiting = developer->n_unfinished = developer->n_bands;
  if (developer->n_bands > 1)
    g_cond_broadcast (&developer->has_work);
  develop_waiting_bands (developer);
  while (developer->n_unfinished)
    g_cond_wait (&developer->is_done, &developer->lock);
  g_mutex_unlock (&developer->lock);
}
