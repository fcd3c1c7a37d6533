/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Saves and restores a board under its lock. */
#include "checkpoint.h"

#include "kernel/lock.h"
#include "snapshot.h"

struct McCheckpoint
{
  McBoard *board;
  McSnapshot *snapshot;
};

McCheckpoint *
mc_checkpoint_new (McBoard *board, GError **error)
{
  McCheckpoint checkpoint = { board, NULL };

  if (!mc_lock_enter (board->media, NULL, error))
    return NULL;

  if (mc_board_refresh (board, error)) {
    checkpoint.snapshot = mc_snapshot_new (board);
    mc_snapshot_save_board (checkpoint.snapshot);
  }
  mc_lock_leave (board->media);
  return checkpoint.snapshot ? g_memdup2 (&checkpoint, sizeof checkpoint)
                             : NULL;
}

gboolean
mc_checkpoint_restore (McCheckpoint *checkpoint, GError **error)
{
  McBoard *board = checkpoint->board;
  gboolean restored = mc_lock_enter (board->media, NULL, error);

  if (restored) {
    if ((restored = mc_board_refresh (board, error)))
      mc_snapshot_restore (checkpoint->snapshot);
    mc_lock_leave (board->media);
  }
  mc_snapshot_free (checkpoint->snapshot);
  g_free (checkpoint);
  return restored;
}
