/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the controls and their units. */
#include "exposure.h"

#include "timing.h"

#define ABSOLUTE_UNIT_US 100
/* Lines of a frame that no sensor can expose. */
#define MARGIN_LINES 4
#define SIXTEENTHS 16

McNode *
mc_sensor_nodes_find_control (
    const McSensorNodes *sensor, guint32 id, McControl *control)
{
  for (guint i = 0; i < sensor->n_nodes; i++) {
    if (sensor->nodes[i] && !mc_control_query (sensor->nodes[i], id, control) &&
        !(control->flags & V4L2_CTRL_FLAG_DISABLED))
      return sensor->nodes[i];
  }
  return NULL;
}

static gboolean
read_writable (McNode *node, guint32 id, McControl *control, gint64 *value,
    McControlRange *range)
{
  if (mc_control_read (node, id, control, value) ||
      !mc_control_is_writable (control) ||
      control->flags & V4L2_CTRL_FLAG_DISABLED) {
    *control = (McControl){ 0 };
    *value = 1;
    *range = (McControlRange){ 1, 1, 1 };
    return FALSE;
  }
  *range = (McControlRange){ control->min, control->max,
    (gint64) MIN (control->step, G_MAXINT) };
  return TRUE;
}

/* The API gives the exposure no unit, but nearly all drivers count lines. Some,
 * as ov5647, take more than a frame has, and then slow down. */
static void
fit_to_frame (McExposureControls *controls, const McSensorNodes *sensor)
{
  McPort camera = sensor->port;
  McControlRange *range = &controls->exposure_range;
  McBusFormat format;
  McTiming timing;
  gint64 longest = range->max;

  if (!mc_timing_read (camera, &timing)) {
    gint64 lines = timing.height + timing.blank_lines;
    /* ov5648 counts sixteenths. */
    gint64 parts =
        range->step == SIXTEENTHS && range->max > lines ? SIXTEENTHS : 1;

    controls->unit_us = (gdouble) G_USEC_PER_SEC *
        (gdouble) timing.line_length / (gdouble) timing.pixel_rate /
        (gdouble) parts;
    if (range->max > lines * parts)
      longest = (lines - MARGIN_LINES) * parts;
    if (sensor->is_timed_by_blanking)
      controls->blanking = (McBlanking){ timing.blank_lines,
        timing.max_blank_lines, parts, CLAMP (longest, range->min, range->max),
        (gdouble) (lines * parts) * controls->unit_us };
  } else if (!mc_subdev_get_format (camera, &format)) {
    longest = MAX (format.size.height, controls->exposure.default_value);
  }
  range->max = CLAMP (longest, range->min, range->max);
}

/* mt9m114 has these switches on its second entity. */
static void
read_modes (McExposureControls *controls, const McSensorNodes *sensor)
{
  for (guint i = 0; i < sensor->n_sensor_nodes; i++) {
    McNode *node = sensor->nodes[i];
    gint64 value;

    if (node && !controls->mode_node &&
        !mc_control_read (node, V4L2_CID_EXPOSURE_AUTO, &controls->mode,
            &controls->mode_value))
      controls->mode_node = node;
    controls->has_auto_gain |= node &&
        !mc_control_get (
            node, &(McControl){ .id = V4L2_CID_AUTOGAIN }, &value) &&
        value;
  }
}

McExposureControls
mc_exposure_controls_read (const McSensorNodes *sensor)
{
  McNode *node = sensor->port.node;
  McExposureControls controls = { 0 };
  McExposure *now = &controls.setting;

  if (read_writable (node, V4L2_CID_EXPOSURE, &controls.exposure,
          &now->exposure, &controls.exposure_range)) {
    if (node->is_subdev)
      fit_to_frame (&controls, sensor);
  } else if (read_writable (node, V4L2_CID_EXPOSURE_ABSOLUTE,
                 &controls.exposure, &now->exposure,
                 &controls.exposure_range)) {
    controls.unit_us = ABSOLUTE_UNIT_US;
  }
  /* No time at all would leave nothing to measure. */
  if (controls.exposure_range.min < 1 &&
      controls.exposure_range.max >= controls.exposure_range.step)
    controls.exposure_range.min = controls.exposure_range.step;

  if (!read_writable (node, V4L2_CID_ANALOGUE_GAIN, &controls.gain, &now->gain,
          &controls.gain_range))
    read_writable (
        node, V4L2_CID_GAIN, &controls.gain, &now->gain, &controls.gain_range);
  controls.gain_range = mc_gain_range_from_unity (
      controls.gain_range, controls.gain.default_value);
  read_modes (&controls, sensor);
  return controls;
}

gint64
mc_blanking_extra_lines (const McBlanking *blanking, gint64 exposure)
{
  return blanking->most_lines > blanking->usual_lines &&
          exposure > blanking->usual_exposure
      ? MIN ((exposure - blanking->usual_exposure - 1) / blanking->parts + 1,
            blanking->most_lines - blanking->usual_lines)
      : 0;
}

gboolean
mc_exposure_controls_are_automatic (const McExposureControls *controls)
{
  return controls->mode_node &&
      mc_exposure_mode_is_automatic (controls->mode_value);
}
