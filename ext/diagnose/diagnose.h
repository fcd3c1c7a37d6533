/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Why a set-up would not stream. Arrays and strings are the caller's. */
#pragma once

#include "graph/camera.h"
#include "graph/route.h"
#include "state.h"

typedef struct
{
  const gchar *kind;
  gboolean is_note; /* worth knowing, but no obstacle */
  gchar *message, *cure;
  const McEntity *entity;
  const McLink *link; /* or NULL */
  guint stream;
} McFinding;

/* McFinding. cameras holds those of the state's board. */
GPtrArray *mc_diagnose (const McState *state, const GPtrArray *cameras);

/* For a failed STREAMON: what differs on the enabled links around the camera,
 * or NULL if nothing does. */
gchar *mc_diagnose_start (const McCamera *camera);

/* The camera's routes, McRoute, that could carry pictures; with only_enabled,
 * those that are linked and routed now. */
GPtrArray *mc_state_routes (const McState *state, const McCamera *camera,
    gboolean only_enabled, guint limit, gboolean *complete);
/* Whether its links, or those that are on, lead out of a dump that is cut
 * short. */
gboolean mc_state_leaves_dump (
    const McState *state, const McCamera *camera, gboolean only_enabled);
