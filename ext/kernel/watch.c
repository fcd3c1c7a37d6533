/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Follows /dev with inotify. */
#include "watch.h"

#include <errno.h>
#include <sys/eventfd.h>
#include <sys/inotify.h>
#include <unistd.h>

#include "system.h"

#define QUIET_MS 100

struct McWatch
{
  gint inotify_fd, stop_fd;
  GThread *thread;
  void (*changed) (gpointer data);
  gpointer data;
};

static gboolean
read_changes (McWatch *watch)
{
  _Alignas(struct inotify_event) gchar events[4096];
  gssize length = read (watch->inotify_fd, events, sizeof events);
  gboolean relevant = FALSE;

  for (gssize at = 0; at < length;) {
    const struct inotify_event *event = (gpointer) &events[at];

    relevant |= event->len == 0 || g_str_has_prefix (event->name, "media") ||
        g_str_has_prefix (event->name, "video") ||
        g_str_has_prefix (event->name, "v4l-subdev");
    at += (gssize) (sizeof *event + event->len);
  }
  return relevant;
}

static gpointer
run (gpointer data)
{
  McWatch *watch = data;
  struct pollfd fds[] = { { .fd = watch->stop_fd, .events = POLLIN },
    { .fd = watch->inotify_fd, .events = POLLIN } };
  gboolean pending = FALSE;

  while (!fds[0].revents) {
    gint ready = poll (fds, G_N_ELEMENTS (fds), pending ? QUIET_MS : -1);

    if (ready == 0) {
      pending = FALSE;
      watch->changed (watch->data);
    } else if (ready > 0 && fds[1].revents) {
      pending |= read_changes (watch);
    }
  }
  return NULL;
}

McWatch *
mc_watch_new (void (*changed) (gpointer data), gpointer data, GError **error)
{
  g_autofree gchar *directory = g_build_filename (mc_sys_root (), "dev", NULL);
  McWatch *watch = g_new (McWatch, 1);

  *watch = (McWatch){ inotify_init1 (IN_CLOEXEC | IN_NONBLOCK),
    eventfd (0, EFD_CLOEXEC), NULL, changed, data };
  if (watch->inotify_fd < 0 || watch->stop_fd < 0 ||
      inotify_add_watch (watch->inotify_fd, directory,
          IN_CREATE | IN_DELETE | IN_ATTRIB | IN_MOVE) < 0) {
    mc_fail_errno (error, errno, "Cannot watch %s", directory);
    mc_watch_free (watch);
    return NULL;
  }

  watch->thread = g_thread_new ("v4l2mc-watch", run, watch);
  return watch;
}

void
mc_watch_free (McWatch *watch)
{
  if (watch->thread) {
    eventfd_write (watch->stop_fd, 1);
    g_thread_join (watch->thread);
  }
  if (watch->inotify_fd >= 0)
    close (watch->inotify_fd);
  if (watch->stop_fd >= 0)
    close (watch->stop_fd);
  g_free (watch);
}
