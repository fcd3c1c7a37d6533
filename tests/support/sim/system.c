/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The seam's other side. */
#include "kernel/system.h"

#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "private.h"
#include <linux/dma-heap.h>
#include <glib/gstdio.h>

#define POLL_SLICE_MS 1
#define MAX_POLLED 4

static gboolean
is_failing (void)
{
  if (++sim.counts.calls != sim.failing_call)
    return FALSE;

  errno = sim.failing_error;
  return TRUE;
}

static SimFile *
file_of (gint fd)
{
  return g_hash_table_lookup (sim.files, GINT_TO_POINTER (fd));
}

static gboolean
is_gone (const SimFile *file)
{
  return file->generation != file->board->generation;
}

const gchar *
mc_sys_root (void)
{
  return sim.root;
}

gint
mc_sys_open (const gchar *path)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sim.lock);
  struct stat status;
  SimFile *file;
  gint fd;

  if (is_failing ())
    return -1;
  /* Root would open it anyway. */
  if (stat (path, &status) == 0 && !(status.st_mode & S_IWUSR)) {
    errno = EACCES;
    return -1;
  }
  if ((fd = open (path, O_RDWR | O_CLOEXEC)) < 0)
    return -1;

  file = g_memdup2 (g_hash_table_lookup (sim.nodes, path), sizeof *file);
  if (file->entity && file->entity->spec.kind != SIM_NODE)
    sim_state_init (file->entity, file->tried = g_new (SimState, 1));
  g_hash_table_insert (sim.files, GINT_TO_POINTER (fd), file);
  sim.counts.open_files++;
  return fd;
}

void
mc_sys_close (gint fd)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sim.lock);
  g_autofree SimFile *file = file_of (fd);

  if (file->entity && file->entity->queue.owner == file)
    sim_queue_release (file->entity);
  g_hash_table_remove (sim.files, GINT_TO_POINTER (fd));
  g_free (file->tried);
  sim.counts.open_files--;
  close (fd);
}

dev_t
mc_sys_device_number (const gchar *path)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sim.lock);
  const SimFile *node = g_hash_table_lookup (sim.nodes, path);

  if (!node || access (path, F_OK) != 0)
    return 0;
  if (node->heap[0])
    return makedev (SIM_MAJOR + 1, 0);
  return makedev (
      SIM_MAJOR, node->entity ? node->entity->minor : node->board->minor);
}

void
sim_add_heap (const gchar *name, guint n_buffers)
{
  g_autofree gchar *folder =
      g_build_filename (sim.root, "dev", "dma_heap", NULL);
  gchar *path = g_build_filename (folder, name, NULL);
  SimFile *heap = g_new0 (SimFile, 1);

  g_strlcpy (heap->heap, name, sizeof heap->heap);
  *(heap->n_left = &sim.heap_sizes[sim.n_heaps++]) = n_buffers;
  g_mkdir (folder, 0700);
  g_file_set_contents (path, "", 0, NULL);
  g_hash_table_insert (sim.nodes, path, heap);
}

static gint
allocate_from_heap (SimFile *file, struct dma_heap_allocation_data *call)
{
  if (*file->n_left == 0)
    return ENOMEM;
  --*file->n_left;
  call->fd = (guint32) memfd_create (file->heap, MFD_CLOEXEC);
  return ftruncate ((gint) call->fd, (off_t) call->len) ? errno : 0;
}

static gint
call_entity (SimFile *file, gulong request, gpointer argument)
{
  const SimSpec *spec = &file->entity->spec;
  gint result = sim_spoilt_ioctl (file, request, argument);

  if (result == SIM_AS_USUAL && spec->driver && spec->driver->ioctl)
    result = spec->driver->ioctl (file, request, argument);

  if (result == SIM_AS_USUAL && spec->kind != SIM_NODE)
    result = sim_light_ioctl (file, request, argument);
  if (result != SIM_AS_USUAL)
    return result;
  return spec->kind == SIM_NODE ? sim_video_ioctl (file, request, argument)
                                : sim_subdev_ioctl (file, request, argument);
}

gint
mc_sys_ioctl (gint fd, gulong request, gpointer argument)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sim.lock);
  SimFile *file = file_of (fd);
  guint8 asked[512];
  gint result;

  sim.counts.ioctls++;
  if (is_failing ())
    return -1;

  memcpy (asked, argument, _IOC_SIZE (request));
  if (file->heap[0])
    result = allocate_from_heap (file, argument);
  else if (is_gone (file))
    result = ENODEV;
  else if (!file->entity)
    result = sim_media_ioctl (file->board, request, argument);
  else
    result = call_entity (file, request, argument);
  if (sim.lie)
    result = sim.lie (
        file->entity ? &file->entity->spec : NULL, request, argument, result);

  /* The kernel copies nothing back after a failure. */
  if (result)
    memcpy (argument, asked, _IOC_SIZE (request));
  errno = result;
  return result ? -1 : 0;
}

static gshort
readiness (const SimFile *file)
{
  const SimQueue *queue = &file->entity->queue;

  if (is_gone (file))
    return POLLERR | POLLHUP;
  if (file->entity->spec.kind != SIM_NODE)
    return file->has_event || sim_light_has_frame_start (file) ? POLLPRI : 0;
  if (!queue->pipeline)
    return POLLERR;
  return queue->n_queued && !sim_is_starved (file->entity) ? POLLIN : 0;
}

/* Leaves only the real descriptors in real. */
static gint
poll_simulated (struct pollfd *fds, struct pollfd *real, guint n_fds)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sim.lock);
  gint ready = 0;

  for (guint i = 0; i < n_fds; i++) {
    const SimFile *file = file_of (fds[i].fd);

    fds[i].revents = file ? readiness (file) : 0;
    real[i] = (struct pollfd){ file ? -1 : fds[i].fd, fds[i].events, 0 };
    ready += fds[i].revents != 0;
  }
  return ready;
}

gint
mc_sys_poll (struct pollfd *fds, guint n_fds, gint timeout_ms)
{
  gint64 deadline =
      g_get_monotonic_time () + timeout_ms * G_TIME_SPAN_MILLISECOND;
  struct pollfd real[MAX_POLLED];
  gboolean fails;
  gint ready;

  g_mutex_lock (&sim.lock);
  sim.counts.polls++;
  fails = is_failing ();
  g_mutex_unlock (&sim.lock);
  if (fails)
    return -1;

  while (!(ready = poll_simulated (fds, real, n_fds))) {
    ready = poll (real, n_fds, POLL_SLICE_MS);
    for (guint i = 0; i < n_fds; i++)
      fds[i].revents = real[i].revents;
    if (ready || g_get_monotonic_time () >= deadline)
      break;
  }
  return ready;
}

gpointer
mc_sys_mmap (gint fd, gsize length, guint32 offset)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sim.lock);

  sim.counts.mappings++;
  return is_failing () ? MAP_FAILED
                       : mmap (NULL, length, PROT_READ | PROT_WRITE, MAP_SHARED,
                             file_of (fd)->entity->queue.fds[offset >> 12], 0);
}

gint
mc_sys_lock (gint fd, gint command, struct flock *lock)
{
  return fcntl (fd, command, lock);
}
