/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "spy.h"

#include <errno.h>
#include <linux/videodev2.h>
#include <sys/syscall.h>
#include <unistd.h>

static gpointer present_hook;
static gint n_calls;

void
spy_set_hook (SpyHook hook)
{
  g_atomic_pointer_set (&present_hook, hook);
}

guint
spy_count_calls (void)
{
  return g_atomic_int_get (&n_calls);
}

guint32
spy_buffer_type (guint32 request, gconstpointer argument)
{
  switch (request) {
    case VIDIOC_G_FMT:
    case VIDIOC_S_FMT:
    case VIDIOC_STREAMON:
    case VIDIOC_STREAMOFF:
      return ((const guint32 *) argument)[0];
    case VIDIOC_ENUM_FMT:
    case VIDIOC_REQBUFS:
    case VIDIOC_QUERYBUF:
    case VIDIOC_QBUF:
    case VIDIOC_DQBUF:
      return ((const guint32 *) argument)[1];
    default:
      return 0;
  }
}

/* The plugin finds this one before the C library's. */
int spy_ioctl (int fd, unsigned long request, void *argument) __asm__("ioctl");

int
spy_ioctl (int fd, unsigned long request, void *argument)
{
  SpyHook hook = g_atomic_pointer_get (&present_hook);
  gint result = hook ? hook (fd, request, argument) : SPY_PASS;

  g_atomic_int_inc (&n_calls);
  if (result == SPY_PASS)
    return (int) syscall (SYS_ioctl, fd, request, argument);
  errno = result;
  return result ? -1 : 0;
}
