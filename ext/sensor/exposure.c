/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the controls and their units, and writes them. */
#include "exposure.h"

#include "timing.h"

#define ABSOLUTE_UNIT_US 100
/* Lines of a frame that no sensor can expose. */
#define MARGIN_LINES 4
#define SIXTEENTHS 16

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

static gboolean
differs (McNode *node, guint32 id, gint64 manual)
{
  McControl control;
  gint64 value;

  return !mc_control_read (node, id, &control, &value) && value != manual;
}

/* The API gives the exposure no unit, but nearly all drivers count lines. Some,
 * as ov5647, take more than a frame has, and then slow down. */
static void
fit_to_frame (McExposureControls *controls, McPort camera)
{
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
  } else if (!mc_subdev_get_format (camera, &format)) {
    longest = MAX (format.size.height, controls->exposure.default_value);
  }
  range->max = CLAMP (longest, range->min, range->max);
}

McExposureControls
mc_exposure_controls_read (McPort camera)
{
  McNode *node = camera.node;
  McExposureControls controls = { node };
  McExposure *now = &controls.setting;

  if (read_writable (node, V4L2_CID_EXPOSURE, &controls.exposure,
          &now->exposure, &controls.exposure_range)) {
    if (node->is_subdev)
      fit_to_frame (&controls, camera);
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
  if (differs (node, V4L2_CID_AUTOGAIN, FALSE))
    controls.gain_range.min = controls.gain_range.max = now->gain;
  controls.is_automatic =
      differs (node, V4L2_CID_EXPOSURE_AUTO, V4L2_EXPOSURE_MANUAL);
  return controls;
}

static gint
write_changed (
    McNode *node, const McControl *control, gint64 wanted, gint64 *held)
{
  gint result = control->id && wanted != *held
      ? mc_control_set (node, control, &wanted)
      : 0;

  if (!result && control->id)
    *held = wanted;
  return result;
}

gint
mc_exposure_controls_write (McExposureControls *controls, McExposure setting)
{
  gint first = write_changed (controls->node, &controls->exposure,
           setting.exposure, &controls->setting.exposure),
       second = write_changed (controls->node, &controls->gain, setting.gain,
           &controls->setting.gain);

  return first ? first : second;
}

gint
mc_exposure_controls_set_automatic (McNode *node, gboolean is_automatic)
{
  McControl control;
  gint result = mc_control_query (node, V4L2_CID_EXPOSURE_AUTO, &control);
  gint64 value = V4L2_EXPOSURE_MANUAL;

  if (result)
    return result;
  if (is_automatic)
    value = control.default_value == V4L2_EXPOSURE_MANUAL
        ? V4L2_EXPOSURE_AUTO
        : control.default_value;
  return mc_control_set (node, &control, &value);
}
