/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tries crops and formats on a sensor. */
#include "crop.h"
#include "format/formats.h"

#define MAX_BINNING 8U

static gboolean
try_crop (const McSensorCrop *sensor, McRect *rect)
{
  return !mc_subdev_try_selection (sensor->port, V4L2_SEL_TGT_CROP, rect);
}

/* mt9v032 tells neither its default crop nor its bounds, but keeps to them. */
static gboolean
find_whole (McSensorCrop *sensor)
{
  gint result = mc_subdev_get_selection (
      sensor->port, V4L2_SEL_TGT_CROP_DEFAULT, &sensor->whole);

  if (!result || result == ENOTTY)
    return !result;
  if (!mc_subdev_get_selection (
          sensor->port, V4L2_SEL_TGT_CROP_BOUNDS, &sensor->whole))
    return TRUE;
  sensor->whole =
      mc_size_to_rect ((McSize){ MC_MAX_DIMENSION, MC_MAX_DIMENSION });
  return try_crop (sensor, &sensor->whole) &&
      sensor->whole.width < MC_MAX_DIMENSION;
}

McSensorCrop
mc_sensor_crop_examine (McPort port)
{
  McSensorCrop sensor = { MC_SENSOR_CROP_NONE, port };
  McRect half, wide;

  if (!find_whole (&sensor) || !mc_size_is_sane (mc_rect_size (sensor.whole))) {
    sensor.whole = (McRect){ 0 };
    return sensor;
  }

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

/* t4ka3 takes any size inside its crop, but only bins by two, and cuts the
 * middle out. No raw sensor scales freely, so one that takes a ratio that is
 * not whole is believed only for 1 and 2. */
static gboolean
only_seems_to_scale (
    const McSensorCrop *sensor, McRect rect, const McBusFormat *format)
{
  guint32 ratio = (rect.width + format->size.width / 2) / format->size.width;
  McBusFormat odd = *format;
  McSize asked = { rect.width * 7 / 10 & ~15U, rect.height * 7 / 10 & ~15U };

  if (!mc_code_is_bayer (format->code))
    return FALSE;
  if (ABS ((gint64) rect.width - (gint64) ratio * format->size.width) >
      rect.width / 50)
    return TRUE;
  odd.size = asked;
  return ratio > 2 && !mc_subdev_try_format (sensor->port, &odd) &&
      mc_size_equal (odd.size, asked);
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
        mc_size_equal (format->size, size) &&
        !only_seems_to_scale (sensor, *rect, format))
      return TRUE;
    factor = binning - 1;
  }

  /* It is smaller than the least crop. */
  if (size.width < sensor->whole.width / MAX_BINNING &&
      format->size.width >= size.width && format->size.height >= size.height &&
      mc_size_equal (format->size, mc_rect_size (*rect)))
    return TRUE;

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
