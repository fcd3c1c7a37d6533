/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A sensor's exposure and gain controls, and the switch of its own loop. */
#pragma once

#include "algorithms/response.h"
#include "kernel/control.h"
#include "kernel/subdev.h"

/* Borrowed: the nodes of a sensor's entities, and of those after it on the
 * route. */
typedef struct
{
  McPort port; /* the first source pad, or the node that drives the camera */
  McNode *const *nodes; /* some may be NULL */
  guint n_nodes, n_sensor_nodes;
  gboolean is_timed_by_blanking;
  const GPtrArray *lenses; /* McNode, or NULL */
} McSensorNodes;

/* Borrowed: the first of them that has a control, or NULL. */
McNode *mc_sensor_nodes_find_control (
    const McSensorNodes *sensor, guint32 id, McControl *control);

/* How a frame is lengthened for an exposure that it does not hold. */
typedef struct
{
  gint64 usual_lines,
      most_lines; /* of vertical blanking; equal if it cannot be */
  gint64 parts; /* the exposure's units in a line */
  gint64 usual_exposure; /* the longest in a usual frame */
  gdouble usual_period_us;
} McBlanking;

typedef struct
{
  McControl exposure, gain; /* with an id of 0 where there is none */
  McExposure setting;
  McControlRange exposure_range; /* that keeps the frame rate */
  McBlanking blanking;
  McControlRange gain_range; /* from unity up */
  gdouble unit_us; /* of the exposure, or 0 if the driver does not tell */

  /* V4L2_CID_EXPOSURE_AUTO, on whichever entity has it. The node is borrowed,
   * or NULL. */
  McNode *mode_node;
  McControl mode;
  gint64 mode_value;
  gboolean has_auto_gain;
} McExposureControls;

McExposureControls mc_exposure_controls_read (const McSensorNodes *sensor);
/* The lines that an exposure adds to the usual frame. */
gint64 mc_blanking_extra_lines (const McBlanking *blanking, gint64 exposure);
/* Whether the camera's own loop runs. */
gboolean mc_exposure_controls_are_automatic (
    const McExposureControls *controls);
