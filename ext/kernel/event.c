/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The event ioctls. */
#include "event.h"

gint
mc_event_subscribe (McNode *node, guint32 type, guint32 id)
{
  struct v4l2_event_subscription call = { .type = type, .id = id };

  return mc_node_call (node, VIDIOC_SUBSCRIBE_EVENT, &call);
}

void
mc_event_unsubscribe_all (McNode *node)
{
  struct v4l2_event_subscription call = { .type = V4L2_EVENT_ALL };

  mc_node_call (node, VIDIOC_UNSUBSCRIBE_EVENT, &call);
}

gboolean
mc_event_take_all (McNode *node, guint32 type, McEvent *latest)
{
  struct v4l2_event event = { 0 };
  gboolean is_found = FALSE;

  for (guint i = 0; i < MC_MAX_ENUMERATION &&
       !mc_node_call_nowait (node, VIDIOC_DQEVENT, &event);
       i++) {
    is_found |= event.type == type;
    if (event.type == type && latest)
      *latest = (McEvent){ event.u.frame_sync.frame_sequence,
        CLAMP (event.timestamp.tv_sec, 0, G_MAXINT32) *
                (gint64) G_USEC_PER_SEC +
            CLAMP (event.timestamp.tv_nsec / 1000, 0, G_USEC_PER_SEC) };
    if (event.pending == 0)
      break;
  }
  return is_found;
}
