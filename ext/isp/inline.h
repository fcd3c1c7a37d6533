/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One stream's view of an ISP on its route, which makes a picture of a raw
 * sensor's frames. Several streams, of several processes too, may pass the same
 * one. One of them drives it, and hands it on when it stops. */
#pragma once

#include "inverse.h"
#include "paramsqueue.h"

typedef struct McInlineIsp McInlineIsp;

typedef enum
{
  MC_INLINE_UNDRIVEN, /* it takes no parameters, or none that we know */
  MC_INLINE_FOREIGN, /* another program feeds it */
  MC_INLINE_FOLLOWED, /* another of our streams does */
  MC_INLINE_DRIVEN,
} McInlineState;

/* The caller's. The board is borrowed.
 * input is the size that it works on, sent what leaves the entity, and output
 * what the stream gets. */
McInlineIsp *mc_inline_isp_new (McBoard *board, const McEntity *entity,
    McSize input, const McBusFormat *sent, const McStreamFormat *output);
void mc_inline_isp_free (McInlineIsp *isp);

McInlineState mc_inline_isp_state (const McInlineIsp *isp);
/* The name of the back end that makes the picture, or NULL. */
const gchar *mc_inline_isp_backend_name (const McInlineIsp *isp);
/* The caller's: text that the user has not been told yet, or NULL. */
gchar *mc_inline_isp_take_warning (McInlineIsp *isp);

/* For each frame that is looked at, in their order. The state may change.
 * Borrowed until the next call: what it was made with, if that is known. */
const McSentParams *mc_inline_isp_note_frame (
    McInlineIsp *isp, guint32 sequence);
/* For a frame whose parameters are known. shown is the part of the ISP's input
 * that it holds. */
void mc_inline_isp_measure (const McInlineIsp *isp,
    const McSentParams *made_with, const McThumbnail *thumbnail, McRegion shown,
    McStatisticsConfig config, McStatistics *statistics);
/* For the frames to come, if this stream drives it. */
void mc_inline_isp_send (McInlineIsp *isp, const McSensorFrame *params);
/* Call it while the stream still runs. The last stream waits for a frame, with
 * which the ISP drops our parameters. */
void mc_inline_isp_stop (McInlineIsp *isp, gint64 patience_us);
