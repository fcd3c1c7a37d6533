/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How a board is set up at one moment, as a device or a dump tells it. Values
 * are media-ctl's words, since a dump may use some that are unknown here.
 * States and strings are the caller's; their parts belong to the state. */
#pragma once

#include "graph/board.h"
#include "kernel/subdev.h"

#define MC_WORD_SIZE 40
#define MC_N_COLOR_WORDS 4

/* A word is empty if it was not told. */
typedef struct
{
  guint pad, stream;
  gchar code[MC_WORD_SIZE], field[MC_WORD_SIZE];
  McSize size;
  gchar color[MC_N_COLOR_WORDS][MC_WORD_SIZE]; /* see mc_color_keys */
} McPadState;

typedef enum
{
  MC_INPUT_FINE, /* or no input at all */
  MC_INPUT_NO_SIGNAL,
  MC_INPUT_UNSUPPORTED, /* a signal whose timings it cannot take */
  MC_INPUT_OTHER_TIMINGS
} McInputState;

/* Whether links from an entity lead out of a dump that is cut short. */
typedef enum
{
  MC_CUT_NONE,
  MC_CUT_DISABLED,
  MC_CUT_ENABLED /* or may be */
} McCut;

typedef struct
{
  gchar *node; /* its path, or NULL */
  GArray *pads; /* McPadState */
  GArray *routing; /* McInnerRoute, or NULL */
  McInputState input;
  McCut cut;
  gboolean has_pix; /* only a live capture node's is known */
  McPixFormat pix;
} McEntityState;

typedef struct
{
  McBoard *board;
  GPtrArray *entities; /* McEntityState, by index */
} McState;

extern const gchar *const mc_color_keys[MC_N_COLOR_WORDS];

/* Takes a reference to the board. */
McState *mc_state_new (McBoard *board);
McState *mc_state_read (McBoard *board);
void mc_state_free (McState *state);

McEntityState *mc_state_entity (const McState *state, const McEntity *entity);
McPadState *mc_state_pad (const McState *state, const McPad *pad, guint stream);
/* SRGGB8_1X8/640x480 */
gchar *mc_pad_state_describe (const McPadState *pad);
gboolean mc_pad_state_is_video (const McPadState *pad);

/* Whether a link could carry pictures, as opposed to metadata or nothing. */
gboolean mc_state_carries_video (const McState *state, const McLink *link);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (McState, mc_state_free)
