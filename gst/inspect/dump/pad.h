/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The bracket that follows a pad in a dump. */
#pragma once

#include "diagnose/state.h"

/* text is what stands between the brackets. FALSE if it is no whole format. */
gboolean dump_parse_format (const gchar *text, McPadState *pad);

/* What a pad's [dv...] brackets have said so far. */
typedef struct
{
  McSize detected, current;
  McInputState failure; /* of the query */
} DumpTimings;

void dump_parse_timings (const gchar *text, DumpTimings *timings);
McInputState dump_timings_state (const DumpTimings *timings);
