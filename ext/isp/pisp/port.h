/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The node through which frames enter or leave the back end. It imports their
 * DMABUFs where it can, and else copies them through a buffer of its own. */
#pragma once

#include "config.h"
#include "kernel/queue.h"

/* It starts as zeros, but for the first three. The node is borrowed. */
typedef struct
{
  McQueue queue;
  const McFormat *format;
  McSize size;
  McPixFormat pix; /* as it is set up */
  gboolean is_queued;

  /*< private >*/
  McMapping own_buffer;
  gint fds[MC_MAX_BUFFERS]; /* that each buffer had last */
  guint n_buffers, next_buffer;
  gboolean cannot_import;
} McPispPort;

/* Queues the frame. FALSE if it has to be copied. */
gboolean mc_pisp_port_import (McPispPort *port, const McDmaBufFrame *frame);
/* Queues its own buffer, with a copy of input if that is not NULL. These return
 * an errno. */
gint mc_pisp_port_queue_own (McPispPort *port, const McRawFrame *input);
/* Takes the frame back. If it is in its own buffer and output is not NULL, it
 * is copied there. */
gint mc_pisp_port_take (
    McPispPort *port, gint64 patience_us, const McImage *output);
void mc_pisp_port_release (McPispPort *port);
