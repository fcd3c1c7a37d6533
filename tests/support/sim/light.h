/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Light for a simulated sensor. Its frames then come by the clock, are lost
 * while no buffer waits, and show the test scene as exposure and gain make it.
 * Only RGGB of 8 bits is drawn. */
#pragma once

#include "sim.h"

typedef struct
{
  gdouble light; /* white's level after 100 lines at unit gain */
  guint exposure_delay, gain_delay; /* in frames */
  gint64 least_gain, most_gain, usual_gain;
  gint64 unity_code; /* of a proportional gain, or 0 for 24 dB over all codes */
  guint write_us; /* that a slow bus takes */
  guint drop_period; /* one frame in so many is lost, or 0 */
  gboolean sends_frame_starts; /* from the block behind the sensor */
  gboolean sends_control_events;
  guint black; /* of 256, or 0 for 16 */
  gboolean sees_paper; /* in place of the scene */
  gdouble shading; /* as scene_shading () takes it */
} SimLight;

/* What a frame was really made with. */
typedef struct
{
  gint64 exposure, gain_code;
  gdouble gain, mid_grey;
} SimTruth;

/* The sensor must be timed by blanking, but its frames keep the pace that they
 * start with. It gains an analogue gain. */
void sim_add_light (SimEntity *sensor, SimLight light);
void sim_set_light (SimEntity *sensor, gdouble light);
/* Of one of the latest frames, by its stamp. */
SimTruth sim_truth (SimEntity *sensor, gint64 stamp_us);
/* As another program would. */
void sim_write_control (SimEntity *entity, guint32 id, gint32 value);
