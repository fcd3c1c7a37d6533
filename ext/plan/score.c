/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Compares scores. */
#include "score.h"

static McTerm
first_difference (const McScore *a, const McScore *b)
{
  McTerm term = 0;

  while (term < MC_N_TERMS && a->terms[term] == b->terms[term])
    term++;
  return term;
}

gint
mc_score_compare (const McScore *a, const McScore *b)
{
  McTerm term = first_difference (a, b);

  if (term == MC_N_TERMS)
    return 0;
  return a->terms[term] < b->terms[term] ? -1 : 1;
}

const gchar *
mc_score_explain (const McScore *a, const McScore *b)
{
  static const gchar *const reasons[MC_N_TERMS + 1] = {
    [MC_TERM_RATE_IN_DOUBT] = "it may not reach the rate",
    [MC_TERM_OTHER_NODE] = "it misses the node that device names",
    [MC_TERM_FRAME_MOVED] = "it measures the crop in another frame",
    [MC_TERM_FORMAT_CLASS] = "it gives a less wanted kind of format",
    [MC_TERM_SQUEEZED] = "it squeezes the picture",
    [MC_TERM_ENLARGEMENT] = "it enlarges the picture",
    [MC_TERM_THUMBNAIL] = "it is a thumbnail",
    [MC_TERM_TRIMMED] = "it crops, though the caps leave the size open",
    [MC_TERM_STUTTER] = "it is too slow to look fluid",
    [MC_TERM_NARROW_VIEW] = "it sees less than half",
    [MC_TERM_SIZE_CLASS] = "its size is far off",
    [MC_TERM_RESIZES] = "it is not the camera's own size",
    [MC_TERM_ASSUMPTIONS] =
        "it rests on a claim of the driver's, or on poorer samples",
    [MC_TERM_RATE_MISS] = "its rate is further off",
    [MC_TERM_SIZE_MISS] = "its size is further off",
    [MC_TERM_VIEW_LOST] = "it sees less",
    [MC_TERM_PIXELS_MOVED] = "it reads more pixels",
    [MC_TERM_ROUTE_LENGTH] = "its route is longer",
    [MC_TERM_DETOURS] = "it leaves the driver's routing",
    [MC_TERM_EVICTIONS] = "it displaces another camera's route",
    [MC_TERM_FULL_SIZE_NODE] = "it takes a node that a larger stream may need",
    [MC_TERM_NOT_DEFAULT_NODE] = "it misses the default node",
    [MC_TERM_CODE_ORDER] = "the camera lists its code later",
    [MC_TERM_PIPELINE_ORDER] = "its route comes later",
    [MC_TERM_CONVERSIONS] = "it converts more often",
    [MC_TERM_FORMAT_ORDER] = "it gives a less usual format",
    [MC_N_TERMS] = "it was found later",
  };

  return reasons[first_difference (a, b)];
}
