/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The seam: every system call on a device. Tests link a simulation in place of
 * system.c. The calls behave like their namesakes and set errno. */
#pragma once

#include <fcntl.h>
#include <glib.h>
#include <poll.h>
#include <sys/types.h>

/* The directory that holds dev/ and sys/. */
const gchar *mc_sys_root (void);

gint mc_sys_open (const gchar *path);
void mc_sys_close (gint fd);
/* The number of the character device at path, or 0. */
dev_t mc_sys_device_number (const gchar *path);
gint mc_sys_ioctl (gint fd, gulong request, gpointer argument);
gint mc_sys_poll (struct pollfd *fds, guint n_fds, gint timeout_ms);
gpointer mc_sys_mmap (gint fd, gsize length, guint32 offset);
gint mc_sys_lock (gint fd, gint command, struct flock *lock);
