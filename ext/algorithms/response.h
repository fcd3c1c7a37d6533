/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How a sensor responds to its controls: after how many frames, and by how
 * much.
 *
 * No driver tells either. So each change of the controls is an experiment, a
 * step. The last frame from before it is kept, and later frames are compared
 * with that until the change shows. Changes of brightness are natural
 * logarithms, so that those of time and gain add up. */
#pragma once

#include "gainmodel.h"
#include "statistics.h"

/* A write that has not shown after so many frames never will. */
#define MC_MAX_DELAY 8
/* A change that can be told from noise, and from motion too. */
#define MC_VISIBLE_CHANGE 0.03
#define MC_CLEAR_CHANGE 0.15
#define MC_DARKEST_LIGHT 0.001

typedef enum
{
  MC_CONTROL_EXPOSURE,
  MC_CONTROL_GAIN,
  MC_N_CONTROLS
} McSensorControl;

/* In the units of the sensor's controls. */
typedef struct
{
  gint64 exposure, gain;
} McExposure;

/* A number of frames, as far as it is known. */
typedef struct
{
  gint least, most;
} McFrameCount;

/* The sensor's controls, as they bear on one frame. */
typedef struct
{
  McExposure setting; /* the latest, which may be yet to come */
  McExposure applied; /* what the frame was most likely made with */
  /* Since each was last written: 0 if that was during this frame, and negative
   * if it was later. */
  McFrameCount ages[MC_N_CONTROLS];
} McFrameControls;

/* All that has been learnt. */
typedef struct
{
  McGainModel gain;
  /* The darkest frame that measured a gain, which is only as good as the black
   * level was. */
  gdouble least_light, black;
  McFrameCount delays[MC_N_CONTROLS]; /* the age at which a write shows */
  gboolean has_tried_delay[MC_N_CONTROLS];
  gboolean has_been_wrong; /* so no usual delay is assumed */
  gboolean is_coded; /* frames have a gamma curve, from a hardware ISP */
} McSensorModel;

typedef struct
{
  McSensorModel model;
  gboolean is_stepping;
  gboolean has_reference; /* else the step is given up */
  gboolean finds_curve; /* from the next step in time alone */

  /*< private >*/
  McExposure before;
  McStatistics reference; /* a frame that was made with that */
  McFrameCount shown[MC_N_CONTROLS]; /* the delays, by this step alone */
  McSensorModel model_before; /* the model before the last step */
  gboolean is_unconfirmed;
} McResponse;

typedef enum
{
  MC_RESPONSE_IS_UNDER_WAY,
  MC_RESPONSE_HAS_ARRIVED,
  MC_RESPONSE_CONTRADICTS /* it has arrived, but not as the model says */
} McResponseState;

/* Also forgets all that was learnt but the curve. */
void mc_response_reset (McResponse *response, McControlRange gain, gint64 code);
/* reference is the last frame that before made, or NULL to take a later one. */
void mc_response_begin_step (
    McResponse *response, McExposure before, const McStatistics *reference);
void mc_response_abandon_step (McResponse *response);
/* Takes each frame. noise is how much frames differ when nothing changes. */
McResponseState mc_response_observe (McResponse *response,
    const McStatistics *statistics, gdouble black, gdouble noise,
    const McFrameControls *controls);

/* The likeliest delay, and one that is hardly ever too short. */
gint mc_sensor_model_delay (
    const McSensorModel *model, McSensorControl control);
gint mc_sensor_model_safe_delay (
    const McSensorModel *model, McSensorControl control);
/* How much brighter one setting makes frames than another. */
gdouble mc_sensor_model_change (
    const McSensorModel *model, McExposure from, McExposure to);
/* Linear light, from 0 to 1: of a level, and of a frame's green. */
gdouble mc_sensor_model_light (
    const McSensorModel *model, gdouble level, gdouble black);
gdouble mc_sensor_model_mean_light (
    const McSensorModel *model, const McStatistics *frame, gdouble black);
