/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* V4L2 events, on subdevs and video nodes alike. Each open file has a queue of
 * its own. */
#pragma once

#include "node.h"

typedef struct
{
  guint32 sequence; /* of the frame, for V4L2_EVENT_FRAME_SYNC */
  gint64 time_us; /* on the monotonic clock */
} McEvent;

/* id is that of the control, for V4L2_EVENT_CTRL, and else 0. */
gint mc_event_subscribe (McNode *node, guint32 type, guint32 id);
void mc_event_unsubscribe_all (McNode *node);
/* Empties the queue. TRUE if it held an event of that type; latest, which may
 * be NULL, is then the last. */
gboolean mc_event_take_all (McNode *node, guint32 type, McEvent *latest);
