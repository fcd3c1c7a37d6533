/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Works out how long a frame an exposure needs. */
#include "longexposure.h"

#include <math.h>

#include "sensor/exposure.h"
#include "sensor/timing.h"
#include "write/controlwrite.h"

/* To two digits. */
static McFraction
round_down (gdouble rate)
{
  guint64 den = rate >= 10 ? 1 : rate >= 1 ? 10 : rate >= 0.1 ? 100 : 1000;

  return mc_fraction ((guint64) MAX (floor (rate * (gdouble) den), 1), den);
}

/* Whether the exposure will have no effect, once the options' controls are set.
 * exposure-time switches the camera's own loop off, unless they name that. */
static gboolean
is_overruled (const McPipeline *pipeline, const McExposureControls *controls,
    const McOptions *options, gboolean is_named)
{
  const gchar *named_mode = controls->mode_node
      ? mc_options_find_control (options, controls->mode.name)
      : NULL;
  McOwnedControl mode = { pipeline->hops->entity, controls->mode_node,
    controls->mode };
  gint64 value;

  if (!controls->mode_node)
    return (controls->exposure.flags & V4L2_CTRL_FLAG_INACTIVE) != 0;
  if (named_mode && mc_owned_control_parse (&mode, named_mode, &value, NULL))
    return mc_exposure_mode_is_automatic (value);
  return is_named && mc_exposure_controls_are_automatic (controls);
}

McFraction
mc_rate_for_exposure (const McPipeline *pipeline, const McOptions *options,
    const McRateTarget *target)
{
  const gchar *code = mc_options_find_control (options, "exposure");
  McNode *nodes[MC_MAX_HOPS];
  McSensorNodes sensor = mc_pipeline_sensor_nodes (pipeline, nodes);
  McExposureControls controls;
  McTiming timing;
  gdouble time_us, margin_us, rate, slowest;

  if (target->method != MC_RATE_BLANKING || (!code && !options->exposure_us) ||
      mc_options_find_control (options, "vertical_blanking") ||
      mc_timing_read (sensor.port, &timing))
    return target->rate;

  controls = mc_exposure_controls_read (&sensor);
  if (is_overruled (pipeline, &controls, options, code != NULL))
    return target->rate;
  time_us = code ? (gdouble) g_ascii_strtoll (
                       code, NULL, g_str_has_prefix (code, "0x") ? 16 : 10) *
          controls.unit_us
                 : options->exposure_us;
  /* The limit of the exposure stays this far below the frame's period. */
  margin_us = G_USEC_PER_SEC / mc_timing_rate (&timing, timing.blank_lines) -
      (gdouble) controls.exposure_range.max * controls.unit_us;
  rate = G_USEC_PER_SEC /
      (MAX (time_us, 1) + margin_us +
          G_USEC_PER_SEC * (gdouble) timing.line_length /
              (gdouble) timing.pixel_rate);
  slowest = MAX (mc_timing_rate (&timing, timing.max_blank_lines),
      mc_fraction_to_double (target->allowed.min));

  if (controls.unit_us <= 0 ||
      time_us + margin_us <=
          G_USEC_PER_SEC / mc_fraction_to_double (target->rate) +
              controls.unit_us / 2 ||
      (code && rate < slowest))
    return target->rate;
  if (mc_fraction_to_double (round_down (rate)) >= slowest)
    return round_down (rate);
  return mc_fraction_range_clamp (
      &target->allowed, mc_fraction ((guint64) ceil (slowest * 1000), 1000));
}
