/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps the list of leaders, and one frame for each follower. */
#include "rawsharing.h"

#include <sys/eventfd.h>

#define RESTART_US (250 * G_TIME_SPAN_MILLISECOND)
/* Between looks at whether the wait is cancelled. */
#define POLL_US (50 * G_TIME_SPAN_MILLISECOND)

struct GstV4l2McLeader
{
  gchar *camera_id;
  gchar *node_path; /* NULL until it is set up */
  McStreamFormat output;
  GList *followers;
};

struct GstV4l2McFollower
{
  GstV4l2McLeader *leader; /* NULL once that has stopped */
  gint wake_fd;
  GstBuffer *frame; /* or NULL */
  McBuffer facts;
  GstV4l2McLayout layout;
};

static GMutex lock; /* for all of them */
static GCond has_changed;
static GList *leaders;

GstV4l2McLeader *
gst_v4l2mc_leader_new (const gchar *camera_id)
{
  GstV4l2McLeader *leader = g_new0 (GstV4l2McLeader, 1);
  MC_AUTO_LOCK (&lock);

  leader->camera_id = g_strdup (camera_id);
  leaders = g_list_append (leaders, leader);
  return leader;
}

void
gst_v4l2mc_leader_publish (GstV4l2McLeader *leader,
    const McStreamFormat *output, const gchar *node_path)
{
  MC_AUTO_LOCK (&lock);

  leader->output = *output;
  leader->node_path = g_strdup (node_path);
  g_cond_broadcast (&has_changed);
}

void
gst_v4l2mc_leader_free (GstV4l2McLeader *leader)
{
  MC_AUTO_LOCK (&lock);

  for (const GList *item = leader->followers; item; item = item->next) {
    GstV4l2McFollower *follower = item->data;

    follower->leader = NULL;
    gst_clear_buffer (&follower->frame);
    eventfd_write (follower->wake_fd, 1);
  }
  leaders = g_list_remove (leaders, leader);
  g_cond_broadcast (&has_changed);
  g_list_free (leader->followers);
  g_free (leader->camera_id);
  g_free (leader->node_path);
  g_free (leader);
}

gboolean
gst_v4l2mc_leader_offer (GstV4l2McLeader *leader, GstBuffer *frame,
    const McBuffer *facts, const GstV4l2McLayout *layout)
{
  MC_AUTO_LOCK (&lock);

  for (const GList *item = leader->followers; item; item = item->next) {
    GstV4l2McFollower *follower = item->data;

    /* A copy shares the memory, and leaves the leader's buffer writable. */
    gst_clear_buffer (&follower->frame);
    follower->frame =
        gst_buffer_copy_region (frame, GST_BUFFER_COPY_MEMORY, 0, G_MAXSIZE);
    follower->facts = *facts;
    follower->layout = *layout;
    eventfd_write (follower->wake_fd, 1);
  }
  return leader->followers != NULL;
}

/* Needs the lock. It waits for set-ups that are under way, and until until_us
 * for one to begin. */
static GstV4l2McLeader *
find_leader (const gchar *camera_id, const gint *cancelled, gint64 until_us)
{
  while (!g_atomic_int_get (cancelled)) {
    gboolean is_setting_up = FALSE;

    for (const GList *item = leaders; item; item = item->next) {
      GstV4l2McLeader *leader = item->data;

      if (!g_str_equal (leader->camera_id, camera_id))
        continue;
      if (leader->node_path)
        return leader;
      is_setting_up = TRUE;
    }
    if (!is_setting_up && g_get_monotonic_time () >= until_us)
      break;
    g_cond_wait_until (&has_changed, &lock, g_get_monotonic_time () + POLL_US);
  }
  return NULL;
}

void
gst_v4l2mc_leader_await (const gchar *camera_id, const gint *cancelled)
{
  MC_AUTO_LOCK (&lock);

  find_leader (camera_id, cancelled, g_get_monotonic_time () + RESTART_US);
}

GstV4l2McFollower *
gst_v4l2mc_follower_new (const gchar *camera_id, gint wake_fd,
    const gint *cancelled, McStreamFormat *output, gchar **node_path)
{
  MC_AUTO_LOCK (&lock);
  GstV4l2McLeader *leader = find_leader (camera_id, cancelled, 0);
  GstV4l2McFollower *follower = leader ? g_new (GstV4l2McFollower, 1) : NULL;

  if (!follower)
    return NULL;
  *follower = (GstV4l2McFollower){ leader, wake_fd };
  leader->followers = g_list_append (leader->followers, follower);
  *output = leader->output;
  *node_path = g_strdup (leader->node_path);
  return follower;
}

void
gst_v4l2mc_follower_free (GstV4l2McFollower *follower)
{
  MC_AUTO_LOCK (&lock);

  if (follower->leader)
    follower->leader->followers =
        g_list_remove (follower->leader->followers, follower);
  gst_clear_buffer (&follower->frame);
  g_free (follower);
}

gboolean
gst_v4l2mc_follower_has_leader (const GstV4l2McFollower *follower)
{
  MC_AUTO_LOCK (&lock);

  return follower->leader != NULL;
}

GstBuffer *
gst_v4l2mc_follower_take (
    GstV4l2McFollower *follower, McBuffer *facts, GstV4l2McLayout *layout)
{
  MC_AUTO_LOCK (&lock);

  if (follower->frame) {
    *facts = follower->facts;
    *layout = follower->layout;
  }
  return g_steal_pointer (&follower->frame);
}
