/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* HDMI and analogue inputs. Subdevs and video nodes share these ioctls. */
#pragma once

#include "edid/edid.h"
#include "node.h"

/* By how much a receiver may round a width up. */
#define MC_MAX_PADDING 15U

typedef enum
{
  MC_SIGNAL_NONE, /* not an input: a sensor */
  MC_SIGNAL_DIGITAL,
  MC_SIGNAL_ANALOGUE
} McSignalKind;

typedef struct
{
  McSignalKind kind;
  struct v4l2_dv_timings timings;
  v4l2_std_id standard;
} McSignal;

/* What the input is set to; kind is MC_SIGNAL_NONE if it is no input. */
McSignal mc_input_get (McNode *node);
/* What arrives at an input of signal->kind. ENOLINK or ENOLCK if nothing does.
 * An input that cannot detect leaves signal as it is. */
gint mc_input_detect (McNode *node, McSignal *signal);
gint mc_input_set (McNode *node, const McSignal *signal);

gboolean mc_signal_equal (const McSignal *a, const McSignal *b);
/* The same signal, with some of its blanking counted as picture. */
void mc_signal_widen (McSignal *signal, guint32 columns);
/* Whether an input that is set so takes what is coming. */
gboolean mc_signal_suits (const McSignal *set, const McSignal *coming);
/* Of a whole frame. The width is 0 for analogue signals. */
McSize mc_signal_size (const McSignal *signal);
McFraction mc_signal_rate (const McSignal *signal);
gboolean mc_signal_is_525_lines (const McSignal *signal);

/* The caller's. NULL if the pad takes no EDID; empty if none is loaded. */
GBytes *mc_input_get_edid (McNode *node, guint pad);
gint mc_input_set_edid (McNode *node, guint pad, GBytes *edid);
