/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sends parameters to an inline ISP, and remembers which frames show them. */
#pragma once

#include "inlinebackend.h"
#include "sensor/sensor.h"

typedef struct McParamsQueue McParamsQueue;

/* Parameters that have been sent. */
typedef struct
{
  McSensorFrame asked;
  McIspCodes codes;
  guint32 sequence; /* of the first frame that shows them */
} McSentParams;

/* The caller's, if a back end knows the node at path. The error is
 * MC_ERROR_BUSY while another file has its buffers, and MC_ERROR_NO_PLAN for an
 * ISP that none knows. *backend is set once it is known. */
McParamsQueue *mc_params_queue_open (const gchar *path, guint32 hw_revision,
    McSize input, McColor color, const McInlineBackend **backend,
    GError **error);
void mc_params_queue_free (McParamsQueue *queue);

/* With the curve that the codes ask for. It lacks the blocks that have been
 * refused. */
McInlineModel mc_params_queue_model (
    const McParamsQueue *queue, const McIspCodes *codes);
/* McIspBlock */
guint mc_params_queue_refused_blocks (const McParamsQueue *queue);

/* Sends the blocks that have changed, unless the last ones are still on their
 * way. Returns an errno. */
gint mc_params_queue_send (McParamsQueue *queue, const McSensorFrame *params);
/* Borrowed until the next call: what a frame was made with, or NULL if it came
 * before the first parameters. Frames must be asked for in their order. */
const McSentParams *mc_params_queue_look_up (
    McParamsQueue *queue, guint32 sequence);
/* Has the ISP, which must be running, go back to what it does without
 * parameters. Returns an errno. */
gint mc_params_queue_reset (McParamsQueue *queue, gint64 patience_us);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (McParamsQueue, mc_params_queue_free)
