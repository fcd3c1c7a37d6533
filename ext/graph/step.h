/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One setting of one entity. A plan is an array of these, which owns them. */
#pragma once

#include "board.h"
#include "kernel/input.h"
#include "kernel/subdev.h"

typedef enum
{
  MC_RATE_FIXED, /* by the signal, by another stream, or unknown */
  MC_RATE_INTERVAL,
  MC_RATE_BLANKING,
  MC_RATE_BOTH, /* writing finds out which of them times the sensor */
} McRateMethod;

typedef struct
{
  McRateMethod method;
  McFraction rate;
  McFractionRange allowed; /* what will do if rate is out of reach */
  McEntity *link_owner; /* whose link frequency can be chosen, or NULL */
  gboolean keeps_link; /* the user has chosen it */
  McRect whole_crop; /* of a sensor that crops freely, else zeros */

  /* Answers. */
  McFractionRange reachable; /* by blanking, or zeros */
  gboolean is_untimed; /* the blanking tells nothing in this mode */
} McRateTarget;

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
  const McLink *follows; /* a format is whatever this link brings by then */
  guint32
      expected_code; /* that a node's fourcc was chosen for, if it follows */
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
    McRateTarget rate;
    McPixFormat pix;
  };
} McStep;

GArray *mc_steps_new (void);
McStep *mc_steps_find (
    const GArray *steps, McStepKind kind, const McEntity *entity);
void mc_steps_append (GArray *steps, const GArray *more);
/* These return the step in the array, which owns it. They accept NULL for
 * steps, and then do nothing. */
McStep *mc_steps_add (GArray *steps, McStep step);
McStep *mc_steps_add_format (
    GArray *steps, const McPad *pad, guint stream, const McBusFormat *format);
McStep *mc_steps_add_selection (
    GArray *steps, const McPad *pad, guint stream, guint32 target, McRect rect);

/* Does nothing for an immutable link. */
void mc_steps_add_link (GArray *steps, McLink *link, gboolean enable);

/* Whether an answer is what the step asked for, colorimetry aside. */
gboolean mc_step_is_met (const McStep *asked, const McStep *answer);
/* Whether a sink pad that answered so passes link validation. */
gboolean mc_sink_accepts (const McBusFormat *sent, const McBusFormat *answer);
