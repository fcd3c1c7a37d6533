/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Modes, merged into a few lines that a person can read. */
#pragma once

#include "format/request.h"

/* More lines than this are condensed, as far as that loses no common size. */
#define MC_READABLE_OFFERS 12U

/* Formats of one media type that share their sizes and rates. */
typedef struct
{
  McMode mode; /* of the first. n_colors is 0 if the formats differ in colour */
  McFormatSet formats;
} McOffer;

/* The caller's: McOffer, the one with the default mode first. modes holds
 * McMode, and lends its rates. */
GArray *mc_offers_merge (const GArray *modes);
/* The same for programs: nothing is left out, however many lines that takes. */
GArray *mc_offers_merge_all (const GArray *modes);
/* Its formats, best first: NULL gives the first, and the last gives NULL. */
const McFormat *mc_offer_next_format (
    const McOffer *offer, const McFormat *after);
