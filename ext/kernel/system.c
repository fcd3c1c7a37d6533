/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The real system calls. */
#include "system.h"

#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

const gchar *
mc_sys_root (void)
{
  return "/";
}

gint
mc_sys_open (const gchar *path)
{
  return open (path, O_RDWR | O_NONBLOCK | O_CLOEXEC | O_NOCTTY);
}

void
mc_sys_close (gint fd)
{
  close (fd);
}

dev_t
mc_sys_device_number (const gchar *path)
{
  struct stat status;

  return stat (path, &status) == 0 && S_ISCHR (status.st_mode) ? status.st_rdev
                                                               : 0;
}

gint
mc_sys_ioctl (gint fd, gulong request, gpointer argument)
{
  return ioctl (fd, request, argument);
}

gint
mc_sys_poll (struct pollfd *fds, guint n_fds, gint timeout_ms)
{
  return poll (fds, n_fds, timeout_ms);
}

gpointer
mc_sys_mmap (gint fd, gsize length, guint32 offset)
{
  return mmap (NULL, length, PROT_READ | PROT_WRITE, MAP_SHARED, fd, offset);
}

gint
mc_sys_lock (gint fd, gint command, struct flock *lock)
{
  return fcntl (fd, command, lock);
}
