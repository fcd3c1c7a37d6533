/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Advisory locks on bytes of the media node. They belong to the open file, so
 * they work between elements of one process and vanish with a killed one. Any
 * of them conflicts with libcamera's lock on the whole file. */
#pragma once

#include "graph.h"
#include "node.h"

/* Excludes others while the graph is read and changed. The wait ends once
 * *cancelled, an atomic, is set. That may be NULL. */
gboolean mc_lock_enter (McNode *media, const gint *cancelled, GError **error);
void mc_lock_leave (McNode *media);

/* Marks one stream of a pad as in use. Several users may mark the same. */
gint mc_lock_hold_pad (McNode *media, const McPad *pad, guint stream);
void mc_lock_release_pad (McNode *media, const McPad *pad, guint stream);
void mc_lock_release_pads (McNode *media);

/* Makes this user the one that runs a sensor's auto-exposure. FALSE if another
 * is. It ends with the pads, too. */
gboolean mc_lock_hold_exposure (McNode *media, const McEntity *sensor);
void mc_lock_release_exposure (McNode *media, const McEntity *sensor);

gboolean mc_lock_other_holds_any (McNode *media);
gboolean mc_lock_other_holds_entity (McNode *media, const McEntity *entity);
gboolean mc_lock_other_holds_pad (
    McNode *media, const McPad *pad, guint stream);
