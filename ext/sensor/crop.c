/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tries crops and formats on a sensor. */
#include "crop.h"

#define MAX_BINNING 8U

static gboolean
try_crop (const McSensorCrop *sensor, McRect *rect)
{
  return !mc_subdev_try_selection (sensor->port, V4L2_SEL_TGT_CROP, rect);
}

McSensorCrop
mc_sensor_crop_examine (McPort port)
{
  McSensorCrop sensor = { MC_SENSOR_CROP_NONE, port };
  McRect half, wide;

  if ((mc_subdev_get_selection (
           port, V4L2_SEL_TGT_CROP_DEFAULT, &sensor.whole) &&
          mc_subdev_get_selection (
              port, V4L2_SEL_TGT_CROP_BOUNDS, &sensor.whole)) ||
      !mc_size_is_sane (mc_rect_size (sensor.whole)))
    return sensor;

  wide = sensor.whole;
  half = mc_rect_centre (wide, (McSize){ wide.width / 2, wide.height / 2 });
  if (!try_crop (&sensor, &half) || !try_crop (&sensor, &wide) ||
      !mc_size_is_sane (mc_rect_size (wide)))
    return sensor;

  if (mc_size_equal (mc_rect_size (half), mc_rect_size (wide))) {
    sensor.kind = MC_SENSOR_CROP_FOLLOWS_FORMAT;
  } else {
    sensor.kind = MC_SENSOR_CROP_FREE;
    sensor.whole = wide;
  }
  return sensor;
}

void
mc_sensor_crop_reset (const McSensorCrop *sensor)
{
  McRect rect = sensor->whole;

  if (sensor->kind == MC_SENSOR_CROP_FREE)
    try_crop (sensor, &rect);
}

gboolean
mc_sensor_crop_try (
    const McSensorCrop *sensor, McRect *rect, McBusFormat *format)
{
  if (sensor->kind == MC_SENSOR_CROP_FREE)
    return try_crop (sensor, rect) &&
        !mc_subdev_try_format (sensor->port, format);
  return !mc_subdev_try_format (sensor->port, format) &&
      try_crop (sensor, rect);
}

gboolean
mc_sensor_crop_find (
    const McSensorCrop *sensor, McRect *rect, McBusFormat *format)
{
  const McBusFormat asked = *format;
  McSize size = { MAX (asked.size.width, 1), MAX (asked.size.height, 1) };
  gdouble factor = MIN ((gdouble) sensor->whole.width / size.width,
      (gdouble) sensor->whole.height / size.height);

  if (sensor->kind == MC_SENSOR_CROP_FOLLOWS_FORMAT) {
    if (mc_subdev_try_format (sensor->port, format))
      return FALSE;
    *rect = mc_rect_centre (sensor->whole, format->size);
    return mc_sensor_crop_try (sensor, rect, format);
  }

  /* The crop takes the shape of the size, so that nothing is squeezed. */
  for (guint binning = MIN ((guint) factor, MAX_BINNING) + 1; binning > 0;
       binning--) {
    *rect = mc_rect_centre (sensor->whole,
        (McSize){ (guint32) (size.width * factor),
            (guint32) (size.height * factor) });
    *format = asked;
    if (mc_sensor_crop_try (sensor, rect, format) &&
        mc_size_equal (format->size, asked.size))
      return TRUE;
    factor = binning - 1;
  }

  *rect = sensor->whole;
  *format = asked;
  return mc_sensor_crop_try (sensor, rect, format);
}

void
mc_sensor_crop_add_steps (const McSensorCrop *sensor, const McPad *pad,
    McRect rect, const McBusFormat *format, GArray *steps)
{
  guint stream = sensor->port.stream;

  if (sensor->kind == MC_SENSOR_CROP_FREE)
    mc_steps_add_selection (steps, pad, stream, V4L2_SEL_TGT_CROP, rect);
  /* alvium's crop takes the size of the format before the last. */
  if (sensor->kind == MC_SENSOR_CROP_FOLLOWS_FORMAT)
    mc_steps_add_format (steps, pad, stream, format)->optional = TRUE;
  mc_steps_add_format (steps, pad, stream, format);
  if (sensor->kind == MC_SENSOR_CROP_FOLLOWS_FORMAT)
    mc_steps_add_selection (steps, pad, stream, V4L2_SEL_TGT_CROP, rect)
        ->optional = TRUE;
}
