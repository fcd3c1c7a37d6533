/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The front door for trying things out: a whole board's links, formats and
 * controls, to return to afterwards. */
#pragma once

#include "graph/board.h"

typedef struct McCheckpoint McCheckpoint;

/* The caller's. The board is borrowed. */
McCheckpoint *mc_checkpoint_new (McBoard *board, GError **error);
/* Puts back all that no other stream has taken since, and frees it. */
gboolean mc_checkpoint_restore (McCheckpoint *checkpoint, GError **error);
