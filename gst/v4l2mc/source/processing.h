/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the source does with a stream's frames before it pushes them: it has
 * them developed or measured, and tells the sensor's control core. It belongs
 * to the streaming thread, and never takes the camera's lock. */
#pragma once

#include "settings.h"
#include "setup/setup.h"

typedef struct GstV4l2McProcessing GstV4l2McProcessing;

/* The caller's. settings and the stream's sensor are borrowed. */
GstV4l2McProcessing *gst_v4l2mc_processing_new (
    const McStream *stream, GstV4l2McSettings *settings);
void gst_v4l2mc_processing_free (GstV4l2McProcessing *processing);

/* Brings the sensor to what the properties say, before it starts. */
gboolean gst_v4l2mc_processing_prepare (
    GstV4l2McProcessing *processing, GError **error);
/* For when the back end's window has moved. */
void gst_v4l2mc_processing_follow_window (
    GstV4l2McProcessing *processing, McRect window);
/* For a stream that is about to stop. It may wait for one more frame. */
void gst_v4l2mc_processing_stop (
    GstV4l2McProcessing *processing, GstClockTime period);
/* Whether the next frames will be better exposed, balanced or focused. */
gboolean gst_v4l2mc_processing_is_settling (GstV4l2McProcessing *processing);
/* For the frame that the sensor was last told of. developed is the buffer to
 * develop it into, or NULL for a stream that is not. */
gboolean gst_v4l2mc_processing_take_frame (GstV4l2McProcessing *processing,
    GstBuffer *frame, const GstV4l2McLayout *layout, const McBuffer *facts,
    GstBuffer *developed, McFrameMetadata *metadata, GError **error);

/* In place of that, for a frame that is held back. n_unseen more may be. */
void gst_v4l2mc_processing_measure_frame (GstV4l2McProcessing *processing,
    GstBuffer *frame, const GstV4l2McLayout *layout, const McBuffer *facts,
    guint n_unseen);
