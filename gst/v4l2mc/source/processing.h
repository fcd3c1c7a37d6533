/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the source does with a stream's frames before it pushes them: develops
 * them, meters them, both or neither. It belongs to the streaming thread. */
#pragma once

#include "camera.h"
#include "settings.h"

typedef struct GstV4l2McProcessing GstV4l2McProcessing;

/* The caller's, for what the camera is set up for. Both are borrowed. */
GstV4l2McProcessing *gst_v4l2mc_processing_new (
    GstV4l2McCamera *camera, GstV4l2McSettings *settings);
void gst_v4l2mc_processing_free (GstV4l2McProcessing *processing);

/* Follows the properties, if they have changed. Warnings are posted. */
void gst_v4l2mc_processing_follow_settings (GstV4l2McProcessing *processing);
/* developed is the buffer to develop into, or NULL for a stream that is not. */
gboolean gst_v4l2mc_processing_take_frame (GstV4l2McProcessing *processing,
    GstBuffer *frame, const GstV4l2McLayout *layout, const McBuffer *facts,
    GstClockTime age, GstBuffer *developed, GError **error);
