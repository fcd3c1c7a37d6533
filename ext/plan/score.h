/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How plans are ranked. */
#pragma once

#include <glib.h>

/* Weightiest first. */
typedef enum
{
  MC_TERM_RATE_IN_DOUBT,
  MC_TERM_OTHER_NODE,
  MC_TERM_FRAME_MOVED,
  MC_TERM_FORMAT_CLASS,
  MC_TERM_SQUEEZED,
  MC_TERM_ENLARGEMENT,
  MC_TERM_THUMBNAIL,
  MC_TERM_TRIMMED,
  MC_TERM_STUTTER,
  MC_TERM_NARROW_VIEW,
  MC_TERM_SIZE_CLASS,
  MC_TERM_RESIZES,
  MC_TERM_VIEW_LOST,
  MC_TERM_SIZE_MISS,
  MC_TERM_RATE_MISS,
  MC_TERM_PIXELS_MOVED,
  MC_TERM_ASSUMPTIONS,
  MC_TERM_ROUTE_LENGTH,
  MC_TERM_DETOURS,
  MC_TERM_EVICTIONS,
  MC_TERM_NOT_DEFAULT_NODE,
  MC_TERM_CODE_ORDER,
  MC_TERM_PIPELINE_ORDER,
  MC_TERM_CONVERSIONS,
  MC_TERM_FORMAT_ORDER,
  MC_N_TERMS,
} McTerm;

/* Lower is better. */
typedef struct
{
  gint64 terms[MC_N_TERMS];
} McScore;

gint mc_score_compare (const McScore *a, const McScore *b);
/* What decides between the two, said of the worse one. A static string. */
const gchar *mc_score_explain (const McScore *a, const McScore *b);
