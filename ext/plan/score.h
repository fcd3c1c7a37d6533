/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How plans are ranked. */
#pragma once

#include <glib.h>

/* Weightiest first. A term decides only between plans that tie in all before
 * it. */
typedef enum
{
  /* The caps fix a rate that the mode's estimate does not reach. */
  MC_TERM_RATE_IN_DOUBT,
  /* The user has named a capture node, and this is another. */
  MC_TERM_OTHER_NODE,
  /* Colour, then grey, compressed, raw and packed raw: see mc_format_class ().
   */
  MC_TERM_FORMAT_CLASS,
  /* Circles would not stay round, unless a player follows the pixel aspect. */
  MC_TERM_SQUEEZED,
  /* How far it is scaled up, in eighths. That only blurs. */
  MC_TERM_ENLARGEMENT,
  /* The crop's margins are measured in another frame than the one that there
     would be without them. */
  MC_TERM_FRAME_MOVED,
  /* The size is open, and this is far below VGA. */
  MC_TERM_THUMBNAIL,
  /* The size is open, so nothing asks for a crop, and yet it crops. */
  MC_TERM_TRIMMED,
  /* Frames a second that are lacking for motion to look fluid. */
  MC_TERM_STUTTER,
  /* It sees less than half of the sensor. Smaller losses count later. */
  MC_TERM_NARROW_VIEW,
  /* Whole doublings of the area from the size aimed at. Smaller misses count
     later. */
  MC_TERM_SIZE_CLASS,
  /* It is cropped or scaled, where the camera's own size is the safest. */
  MC_TERM_RESIZES,
  /* The share of the sensor that it does not see, in 25ths. */
  MC_TERM_VIEW_LOST,
  /* The distance from the size aimed at, in 64ths of a doubling. */
  MC_TERM_SIZE_MISS,
  /* Frames a second from the rate aimed at. */
  MC_TERM_RATE_MISS,
  /* The area of the sensor's frame, which costs power and bandwidth. */
  MC_TERM_PIXELS_MOVED,
  /* What may spoil the picture unseen: a YUV order that an entity only claims
     to change, a code or fourcc that is not listed, and for an ISP samples of 8
     bits or without colour. */
  MC_TERM_ASSUMPTIONS,
  /* Entities that it occupies. */
  MC_TERM_ROUTE_LENGTH,
  /* Inner routes that are not the driver's default, and so less tested. */
  MC_TERM_DETOURS,
  /* Other cameras' inner routes that it displaces. */
  MC_TERM_EVICTIONS,
  /* Its node could store the camera's whole frame, which a still may need. */
  MC_TERM_FULL_SIZE_NODE,
  /* The driver flags another node as its default. */
  MC_TERM_NOT_DEFAULT_NODE,
  /* The place of its code in the camera's list, which is the driver's advice.
   */
  MC_TERM_CODE_ORDER,
  /* The place of its route in the graph, so that the choice is repeatable. */
  MC_TERM_PIPELINE_ORDER,
  /* Changes between Bayer, RGB and YUV, each of which rounds. */
  MC_TERM_CONVERSIONS,
  /* The row of the format table, or what the format costs an ISP to read. */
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
