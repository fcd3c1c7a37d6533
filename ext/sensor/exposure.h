/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A camera's exposure and gain controls, for the loop in ext/isp to drive. */
#pragma once

#include "algorithms/agc.h"
#include "kernel/control.h"
#include "kernel/subdev.h"

typedef struct
{
  McNode *node; /* borrowed */
  McControl exposure, gain; /* with an id of 0 where there is none */
  McExposure setting;
  McControlRange exposure_range, gain_range; /* that keep the frame rate */
  gdouble unit_us; /* of the exposure, or 0 if the driver does not tell */
  gboolean is_automatic; /* the camera runs its own loop */
} McExposureControls;

/* camera is the source pad, or the node that drives the camera. */
McExposureControls mc_exposure_controls_read (McPort camera);
/* Writes what differs, and leaves the driver's answers in controls->setting. */
gint mc_exposure_controls_write (
    McExposureControls *controls, McExposure setting);
/* Switches the camera's own loop off, or back to its default. */
gint mc_exposure_controls_set_automatic (McNode *node, gboolean is_automatic);
