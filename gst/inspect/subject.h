/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What is inspected: this machine's media devices, or those of a dump. */
#pragma once

#include "graph/camera.h"
#include "diagnose/state.h"

typedef struct
{
  McState *state;
  GPtrArray *cameras; /* McCamera */
  gchar *title;
} Device;

typedef struct
{
  GPtrArray *devices; /* Device */
  GPtrArray *missing; /* text: what the dump lacks */
  GPtrArray *obstacles; /* text: nodes that would not open */
  gchar *absent_nodes; /* advice, if the kernel has nodes that /dev lacks */
} Subject;

/* path is NULL for this machine, "-" for stdin. filter may be NULL. */
Subject *subject_open (const gchar *path, const gchar *filter, GError **error);
void subject_free (Subject *subject);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Subject, subject_free)
