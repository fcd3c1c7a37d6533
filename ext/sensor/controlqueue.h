/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes a streaming sensor's exposure and gain, and remembers every change of
 * them, so that it can tell what each frame was made with.
 *
 * A write near the border of two frames may count for either, so writes wait
 * for the first third of a frame. The streaming thread is busy just then, with
 * the frame before, so the queue has a thread of its own. Thread-safe. */
#pragma once

#include "exposure.h"
#include "framelog.h"

typedef struct McControlQueue McControlQueue;

/* Takes a reference to the sensor's node. */
McControlQueue *mc_control_queue_new (
    McNode *node, const McExposureControls *controls);
void mc_control_queue_free (McControlQueue *queue);

/* node sends V4L2_EVENT_FRAME_SYNC, or is NULL. It and the log's object are
 * borrowed until the next call. */
void mc_control_queue_set_frame_sync (
    McControlQueue *queue, McNode *node, gpointer log_object);
/* Takes the log of a stream after each of its frames. Until the first, writes
 * are made at once. */
void mc_control_queue_note_frame (McControlQueue *queue, const McFrameLog *log);

/* The control with the shorter delay is held back, so that both show in the
 * same frame. */
void mc_control_queue_push (
    McControlQueue *queue, McExposure setting, const McSensorModel *model);
/* While it is allowed, the blanking follows an exposure that the usual frame
 * does not hold. When that ends, the frame is as usual again. */
void mc_control_queue_allow_long_frames (
    McControlQueue *queue, gboolean is_allowed);
void mc_control_queue_cancel (McControlQueue *queue, McSensorControl control);
/* What was last pushed or found. */
McExposure mc_control_queue_setting (McControlQueue *queue);
/* The errno of a write that has failed since the last call, or 0. */
gint mc_control_queue_take_error (McControlQueue *queue);

/* Looks for writes by others, which were made between two times. TRUE if there
 * were any. */
gboolean mc_control_queue_reread (
    McControlQueue *queue, gint64 from_us, gint64 until_us);

/* For the latest frame of a log. is_known, by McSensorControl, is FALSE where a
 * write came too near a frame's border to tell. */
McFrameControls mc_control_queue_look_up (McControlQueue *queue,
    const McFrameLog *log, const McSensorModel *model,
    gboolean is_known[MC_N_CONTROLS]);
