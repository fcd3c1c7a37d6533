/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Lets the elements of a process share the raw frames of one capture node. The
 * leader captures them, and each follower develops the newest. Thread-safe. */
#pragma once

#include "buffers/frames.h"
#include "format/request.h"

typedef struct GstV4l2McLeader GstV4l2McLeader;
typedef struct GstV4l2McFollower GstV4l2McFollower;

/* The caller's, for a stream that is about to be set up. Followers wait until
 * it has said what it captures, or is freed. */
GstV4l2McLeader *gst_v4l2mc_leader_new (const gchar *camera_id);
void gst_v4l2mc_leader_publish (GstV4l2McLeader *leader,
    const McStreamFormat *output, const gchar *node_path);
void gst_v4l2mc_leader_free (GstV4l2McLeader *leader);
/* Returns whether anyone follows. */
gboolean gst_v4l2mc_leader_offer (GstV4l2McLeader *leader, GstBuffer *frame,
    const McBuffer *facts, const GstV4l2McLayout *layout);
/* Gives a leader that is only restarting the time to take the camera again. */
void gst_v4l2mc_leader_await (const gchar *camera_id, const gint *cancelled);

/* The caller's, as is *node_path; or NULL if the camera has no leader. wake_fd,
 * an eventfd, is written to for each frame and when the leader stops. */
GstV4l2McFollower *gst_v4l2mc_follower_new (const gchar *camera_id,
    gint wake_fd, const gint *cancelled, McStreamFormat *output,
    gchar **node_path);
void gst_v4l2mc_follower_free (GstV4l2McFollower *follower);
gboolean gst_v4l2mc_follower_has_leader (const GstV4l2McFollower *follower);
/* The caller's, or NULL if no new one has come. */
GstBuffer *gst_v4l2mc_follower_take (
    GstV4l2McFollower *follower, McBuffer *facts, GstV4l2McLayout *layout);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstV4l2McLeader, gst_v4l2mc_leader_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstV4l2McFollower, gst_v4l2mc_follower_free)
