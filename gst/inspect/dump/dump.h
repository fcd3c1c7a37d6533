/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads the output of media-ctl -p, as people post it. */
#pragma once

#include "diagnose/state.h"

#define DUMP_MAX_BYTES (16U << 20)
#define DUMP_MAX_DEVICES 256U

typedef struct
{
  GPtrArray *states; /* McState, one for each device */
  GPtrArray *missing; /* text: what a dump that is cut short lacks */
  GPtrArray *doubts; /* text: where it contradicts itself */
} Dump;

Dump *dump_parse (const guint8 *data, gsize size, GError **error);
void dump_free (Dump *dump);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Dump, dump_free)
