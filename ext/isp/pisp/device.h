/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the media devices of the Raspberry Pi 5's back end, by the fourcc of
 * their configuration. */
#pragma once

#include "graph/board.h"
#include "kernel/queue.h"

#define MC_PISP_CONFIG_FOURCC v4l2_fourcc ('R', 'P', 'B', 'C')

/* One that is ours alone, until it is cleared. It starts as zeros. */
typedef struct
{
  McBoard *board; /* which holds the lock */
  const gchar *name;
  McNode *images[2]; /* by McIspPort */
  McNode *config;
} McPispDevice;

/* The hardware revision of the first, or 0 if there is none. */
guint32 mc_pisp_find_revision (void);
/* Takes the first that is idle. */
gboolean mc_pisp_device_open (McPispDevice *device, GError **error);
void mc_pisp_device_clear (McPispDevice *device);
