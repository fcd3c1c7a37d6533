/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The crop on a sensor's source pad, which decides its size together with its
 * binning. */
#pragma once

#include "graph/step.h"

typedef enum
{
  MC_SENSOR_CROP_NONE,
  MC_SENSOR_CROP_FREE, /* the format follows the crop */
  MC_SENSOR_CROP_FOLLOWS_FORMAT, /* alvium's only moves, imx335's only reads */
} McSensorCropKind;

typedef struct
{
  McSensorCropKind kind;
  McPort port; /* in the TRY state */
  McRect whole; /* the default crop */
} McSensorCrop;

McSensorCrop mc_sensor_crop_examine (McPort port);
/* Opens the TRY crop wide, since sizes may be listed for it, as by ov5693. */
void mc_sensor_crop_reset (const McSensorCrop *sensor);

/* Both leave the sensor's answers in rect and format. The first sets the two as
 * they are; the second finds the widest crop that gives the format's size. */
gboolean mc_sensor_crop_try (
    const McSensorCrop *sensor, McRect *rect, McBusFormat *format);
gboolean mc_sensor_crop_find (
    const McSensorCrop *sensor, McRect *rect, McBusFormat *format);

/* The steps that set the two, in the order that the sensor needs. */
void mc_sensor_crop_add_steps (const McSensorCrop *sensor, const McPad *pad,
    McRect rect, const McBusFormat *format, GArray *steps);
