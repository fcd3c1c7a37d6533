/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The last frames of one stream, by which the time of a write becomes its age
 * in frames. Streams number their frames each in its own way, but share the
 * clock. */
#pragma once

#include "algorithms/response.h"
#include "kernel/event.h"

#define MC_FRAME_LOG_LENGTH 32U
/* The age of what was set before the sensor started. */
#define MC_AGE_OF_START 1000

/* Starts as zeros. */
typedef struct
{
  guint64 count; /* of the frames so far */
  gint64 n_sent; /* by the sensor: these, and those that the driver dropped */
  gint64 period_us; /* as measured, or 0 */

  /*< private >*/
  McEvent frames[MC_FRAME_LOG_LENGTH];
} McFrameLog;

typedef struct
{
  gint64 time_us; /* 0 before the sensor started */
  McEvent frame_start; /* of the frame that was then sent, if the driver told;
                          else zeros */
} McMoment;

/* Takes each frame that the driver has filled, wanted or not. */
void mc_frame_log_add (McFrameLog *log, guint32 sequence, gint64 time_us);
McEvent mc_frame_log_latest (const McFrameLog *log);
/* How many frames the latest comes after the one that was sent at that moment,
 * or -1 if before. least counts only those that were delivered, and most also
 * those that the driver dropped. */
McFrameCount mc_frame_log_age (const McFrameLog *log, const McMoment *moment);
