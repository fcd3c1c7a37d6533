/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Wakes the streaming thread through an eventfd. */
#include "wakeup.h"

#include <sys/eventfd.h>
#include <unistd.h>

void
gst_v4l2mc_wakeup_init (GstV4l2McWakeup *wakeup)
{
  wakeup->fd = eventfd (0, EFD_CLOEXEC | EFD_NONBLOCK);
  g_weak_ref_init (&wakeup->pool, NULL);
}

void
gst_v4l2mc_wakeup_clear (GstV4l2McWakeup *wakeup)
{
  g_weak_ref_clear (&wakeup->pool);
  if (wakeup->fd >= 0)
    close (wakeup->fd);
}

void
gst_v4l2mc_wakeup_set_flushing (GstV4l2McWakeup *wakeup, gboolean flushing)
{
  g_autoptr (GstBufferPool) pool = NULL;

  g_atomic_int_set (&wakeup->is_flushing, flushing);
  pool = g_weak_ref_get (&wakeup->pool);
  if (pool && gst_buffer_pool_is_active (pool))
    gst_buffer_pool_set_flushing (pool, flushing);
  if (flushing)
    eventfd_write (wakeup->fd, 1);
}

void
gst_v4l2mc_wakeup_request_restart (GstV4l2McWakeup *wakeup)
{
  g_atomic_int_set (&wakeup->needs_restart, TRUE);
  eventfd_write (wakeup->fd, 1);
}

void
gst_v4l2mc_wakeup_request_crop (GstV4l2McWakeup *wakeup)
{
  g_atomic_int_set (&wakeup->has_new_crop, TRUE);
  eventfd_write (wakeup->fd, 1);
}

void
gst_v4l2mc_wakeup_watch_pool (GstV4l2McWakeup *wakeup, GstBufferPool *pool)
{
  g_weak_ref_set (&wakeup->pool, pool);
}

void
gst_v4l2mc_wakeup_acknowledge (GstV4l2McWakeup *wakeup)
{
  eventfd_t count;

  eventfd_read (wakeup->fd, &count);
}
