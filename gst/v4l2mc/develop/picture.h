/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the source does with a stream's frames before it pushes them: develops
 * them, meters them, both or neither. It belongs to the streaming thread. */
#pragma once

#include "src/camera.h"
#include "src/settings.h"

typedef struct GstV4l2McPicture GstV4l2McPicture;

/* The caller's, for what the camera is set up for. Both are borrowed. */
GstV4l2McPicture *gst_v4l2mc_picture_new (
    GstV4l2McCamera *camera, GstV4l2McSettings *settings);
void gst_v4l2mc_picture_free (GstV4l2McPicture *picture);

/* Follows the properties, if they have changed. Warnings are posted. */
void gst_v4l2mc_picture_follow_settings (GstV4l2McPicture *picture);
/* developed is the buffer to develop into, or NULL for a stream that is not. */
gboolean gst_v4l2mc_picture_take_frame (GstV4l2McPicture *picture,
    GstBuffer *frame, const GstV4l2McLayout *layout, const McBuffer *facts,
    GstClockTime age, GstBuffer *developed, GError **error);
