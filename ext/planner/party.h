/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Plans for one stream, alone or beside others of the same camera that have yet
 * to start. The most demanding stream chooses the camera's mode, so that the
 * outcome does not depend on which starts first. */
#pragma once

#include "search.h"

/* What one stream wants. */
typedef struct
{
  const McOptions *options;
  const GArray *requests; /* McRequest, best first */
  const gchar *name; /* breaks ties between streams */
  /* A last word on each plan. May be NULL. */
  gboolean (*accepts) (const McPlan *plan, gpointer data);
  gpointer data;
} McWish;

/* Steps through the plans for a wish. */
typedef struct
{
  McProbe *probe;
  const McWish *wish;
  guint next_request;
  McSearch *search;
} McCursor;

McPlan *mc_cursor_next (McCursor *cursor);
void mc_cursor_clear (McCursor *cursor);

typedef struct
{
  GPtrArray *plans; /* McPlan, the leader's first */
  GPtrArray *probes; /* McProbe, which the plans point into */
  McPlan *own;
} McParty;

/* others holds McWish values. NULL if they cannot all stream together. */
McParty *mc_party_plan (
    const McCamera *camera, const McWish *own, const GArray *others);
/* A party of one. Takes the plan. */
McParty *mc_party_new (McPlan *plan);
void mc_party_free (McParty *party);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (McParty, mc_party_free)
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (McCursor, mc_cursor_clear)
