/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One setting of one entity. A plan is a list of these. */
#pragma once

#include "board.h"
#include "kernel/input.h"
#include "kernel/subdev.h"
#include "rate.h"

typedef enum
{
  MC_STEP_LINK,
  MC_STEP_ROUTING,
  MC_STEP_SIGNAL,
  MC_STEP_FORMAT,
  MC_STEP_SELECTION,
  MC_STEP_RATE,
  MC_STEP_NODE_FORMAT,
} McStepKind;

typedef struct
{
  McStepKind kind;
  McEntity *entity;
  guint pad, stream;
  gboolean optional; /* a refusal is no failure */
  gboolean lazy; /* not written if it holds already */
  union {
    struct
    {
      McLink *link;
      gboolean enable;
    } link;
    GArray *routing;
    McSignal signal;
    McBusFormat format;
    struct
    {
      guint32 target;
      McRect rect;
    } selection;
    McRateWish rate;
    McPixFormat pix;
  };
} McStep;

GArray *mc_steps_new (void);
McStep *mc_steps_find (
    const GArray *steps, McStepKind kind, const McEntity *entity);
void mc_steps_append (GArray *steps, const GArray *more);
/* These accept NULL for steps, and then do nothing. */
McStep *mc_steps_add (GArray *steps, McStep step);
McStep *mc_steps_add_format (
    GArray *steps, const McPad *pad, guint stream, const McBusFormat *format);
McStep *mc_steps_add_selection (
    GArray *steps, const McPad *pad, guint stream, guint32 target, McRect rect);

/* Fills in the step's value from the device. Not for links. */
gint mc_step_read (McBoard *board, McStep *step);
/* Writes the step, and replaces its value with the device's answer. */
gint mc_step_write (McBoard *board, McStep *step);
/* Whether an answer is what the step asked for, colorimetry aside. */
gboolean mc_step_is_met (const McStep *asked, const McStep *answer);
/* Whether the device is set so already. */
gboolean mc_step_holds (McBoard *board, const McStep *step);
/* Writes and verifies. */
gboolean mc_step_apply (McBoard *board, McStep *step, GError **error);
/* Reads the step back, since a later one may have undone it. */
gboolean mc_step_verify (McBoard *board, const McStep *step, GError **error);

/* Whether a sink pad that answered so passes link validation. */
gboolean mc_sink_accepts (const McBusFormat *sent, const McBusFormat *answer);
