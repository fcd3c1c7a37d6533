/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What entities held before they were written to, so that it can be put back.
 * A write can reset anything on its entity, so entities are saved whole. A
 * snapshot is the caller's, and borrows its board. */
#pragma once

#include "kernel/control.h"
#include "graph/step.h"

typedef struct McSnapshot McSnapshot;

McSnapshot *mc_snapshot_new (McBoard *board);
void mc_snapshot_free (McSnapshot *snapshot);

/* Each saves only the first time. */
void mc_snapshot_save_for_step (McSnapshot *snapshot, const McStep *step);
void mc_snapshot_save_board (McSnapshot *snapshot);
void mc_snapshot_save_entity (McSnapshot *snapshot, McEntity *entity);
void mc_snapshot_save_control (
    McSnapshot *snapshot, McEntity *entity, const McControl *control);
void mc_snapshot_save_edid (
    McSnapshot *snapshot, McEntity *entity, guint pad, GBytes *edid);

/* Writes back what differs, except on entities that another stream has taken
 * since. The snapshot is empty afterwards. */
void mc_snapshot_restore (McSnapshot *snapshot);
/* Writes back, as far as their new ranges allow, the controls that someone had
 * set and that a new mode has moved. */
void mc_snapshot_carry_controls (const McSnapshot *snapshot);
void mc_snapshot_forget (McSnapshot *snapshot);
gboolean mc_snapshot_is_empty (const McSnapshot *snapshot);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (McSnapshot, mc_snapshot_free)
