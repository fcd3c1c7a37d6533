/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Turns a person's units into the controls' values. */
#include "ownisp.h"

#include <math.h>

#define MOST_MENU_ITEMS 256

/* In the order of writing. */
typedef enum
{
  RED_BALANCE,
  BLUE_BALANCE,
  AUTO_WHITE_BALANCE,
  EXPOSURE_BIAS,
  POWER_LINE_FREQUENCY,
  AUTOGAIN,
} OwnControl;

static const guint32 ids[MC_N_OWN_ISP_CONTROLS] = { V4L2_CID_RED_BALANCE,
  V4L2_CID_BLUE_BALANCE, V4L2_CID_AUTO_WHITE_BALANCE,
  V4L2_CID_AUTO_EXPOSURE_BIAS, V4L2_CID_POWER_LINE_FREQUENCY,
  V4L2_CID_AUTOGAIN };

/* One control on its way to be written. */
typedef struct
{
  McOwnIsp *isp;
  OwnControl which;
  McNode *node; /* NULL if the camera lacks it */
  McControl control;
} Target;

static Target
find_target (McOwnIsp *isp, const McSensorNodes *nodes, OwnControl which)
{
  Target target = { isp, which };

  target.node =
      mc_sensor_nodes_find_control (nodes, ids[which], &target.control);
  return target;
}

static void
put_back (McOwnIsp *isp, const McSensorNodes *nodes, OwnControl which)
{
  Target target;

  if (!isp->has_written[which])
    return;
  isp->has_written[which] = FALSE;
  if ((target = find_target (isp, nodes, which)).node)
    mc_control_set (target.node, &target.control, &isp->found_values[which]);
}

static void
warn_ignored (GPtrArray *warnings, const gchar *property, const gchar *why)
{
  g_ptr_array_add (
      warnings, g_strconcat (property, " is ignored, since ", why, NULL));
}

static void
write_target (const Target *target, gint64 value, const gchar *property,
    GPtrArray *warnings)
{
  McOwnIsp *isp = target->isp;
  gint result = 0;

  if (!target->node) {
    warn_ignored (warnings, property,
        "the camera makes its own picture, and has no control for it");
    return;
  }
  if (!isp->has_written[target->which])
    result = mc_control_get (
        target->node, &target->control, &isp->found_values[target->which]);
  if (result ||
      (result = mc_control_set (target->node, &target->control, &value)))
    g_ptr_array_add (warnings,
        g_strdup_printf ("The camera refuses the %s that %s wants: %s",
            target->control.name, property, g_strerror (result)));
  isp->has_written[target->which] |= !result;
}

/* Its menu holds thousandths of a stop. */
static void
follow_bias (McOwnIsp *isp, const McSensorNodes *nodes, gdouble stops,
    GPtrArray *warnings)
{
  Target target = find_target (isp, nodes, EXPOSURE_BIAS);
  gdouble nearest = G_MAXDOUBLE;
  gint64 best = 0;

  for (gint64 index = MAX (target.control.min, 0);
       target.node && index <= MIN (target.control.max, MOST_MENU_ITEMS);
       index++) {
    g_autofree gchar *label =
        mc_control_menu_label (target.node, &target.control, (guint32) index);
    gdouble offered = label ? g_ascii_strtod (label, NULL) / 1000 : G_MAXDOUBLE;

    if (fabs (offered - stops) < fabs (nearest - stops)) {
      nearest = offered;
      best = index;
    }
  }
  if (target.control.type != V4L2_CTRL_TYPE_INTEGER_MENU ||
      nearest == G_MAXDOUBLE)
    target.node = NULL;
  write_target (&target, best, "ev-compensation", warnings);
  if (target.node && fabs (nearest - stops) > 0.5)
    g_ptr_array_add (warnings,
        g_strdup_printf (
            "The nearest ev-compensation that the camera has is %.1f",
            nearest));
}

/* Only the default tells the scale, and ov5640's is 0. */
static gboolean
can_scale (const Target *target, const gchar *property, GPtrArray *warnings)
{
  if (!target->node)
    write_target (target, 0, property, warnings);
  else if (target->control.default_value <= 0 || target->control.min < 0)
    g_ptr_array_add (warnings,
        g_strdup_printf (
            "%s is ignored, since the driver does not tell which value of %s "
            "is a gain of 1. Set that in extra-controls",
            property, target->control.name));
  else
    return TRUE;
  return FALSE;
}

static void
follow_white (McOwnIsp *isp, const McSensorNodes *nodes,
    const McOwnIspWishes *wishes, GPtrArray *warnings)
{
  static const gchar *const properties[] = { "red-gain", "blue-gain" };
  const gdouble gains[] = { wishes->red_gain, wishes->blue_gain };
  Target targets[2] = { { 0 } },
         mode = find_target (isp, nodes, AUTO_WHITE_BALANCE);
  gboolean scales[2];

  for (OwnControl i = RED_BALANCE; i <= BLUE_BALANCE; i++) {
    if (gains[i] > 0)
      targets[i] = find_target (isp, nodes, i);
    if (!(scales[i] = gains[i] > 0 &&
                can_scale (&targets[i], properties[i], warnings)))
      put_back (isp, nodes, i);
  }
  if (mode.node && (scales[RED_BALANCE] || scales[BLUE_BALANCE]))
    write_target (&mode, FALSE, "a white balance gain", warnings);
  else if (wishes->white_balance != MC_WHITE_BALANCE_AUTO)
    write_target (&mode, wishes->white_balance == MC_WHITE_BALANCE_ON,
        "auto-white-balance", warnings);
  else
    put_back (isp, nodes, AUTO_WHITE_BALANCE);

  for (OwnControl i = RED_BALANCE; i <= BLUE_BALANCE; i++) {
    const McControl *control = &targets[i].control;
    gdouble value = gains[i] * (gdouble) control->default_value;

    if (!scales[i])
      continue;
    write_target (&targets[i],
        llround (CLAMP (value, (gdouble) control->min, (gdouble) control->max)),
        properties[i], warnings);
    if (value > (gdouble) control->max || value < (gdouble) control->min)
      g_ptr_array_add (warnings,
          g_strdup_printf ("%s is outside the camera's range: %.2f to %.2f",
              properties[i],
              (gdouble) control->min / (gdouble) control->default_value,
              (gdouble) control->max / (gdouble) control->default_value));
  }
}

static void
follow_mains (
    McOwnIsp *isp, const McSensorNodes *nodes, guint hz, GPtrArray *warnings)
{
  Target target = find_target (isp, nodes, POWER_LINE_FREQUENCY);

  write_target (&target,
      hz == 50 ? V4L2_CID_POWER_LINE_FREQUENCY_50HZ
               : V4L2_CID_POWER_LINE_FREQUENCY_60HZ,
      "anti-flicker", warnings);
}

static void
stop_auto_gain (McOwnIsp *isp, const McSensorNodes *nodes, GPtrArray *warnings)
{
  Target target = find_target (isp, nodes, AUTOGAIN);

  if (target.node)
    write_target (&target, FALSE, "gain", warnings);
}

void
mc_own_isp_follow (McOwnIsp *isp, const McSensorNodes *nodes,
    const McOwnIspWishes *wishes, GPtrArray *warnings)
{
  const McOwnIspWishes *before = &isp->wishes;

  if (wishes->white_balance != before->white_balance ||
      wishes->red_gain != before->red_gain ||
      wishes->blue_gain != before->blue_gain)
    follow_white (isp, nodes, wishes, warnings);

  if (wishes->compensation == 0)
    put_back (isp, nodes, EXPOSURE_BIAS);
  else if (wishes->compensation != before->compensation)
    follow_bias (isp, nodes, wishes->compensation, warnings);

  if (!wishes->mains_hz)
    put_back (isp, nodes, POWER_LINE_FREQUENCY);
  else if (wishes->mains_hz != before->mains_hz)
    follow_mains (isp, nodes, wishes->mains_hz, warnings);

  if (!wishes->stops_auto_gain)
    put_back (isp, nodes, AUTOGAIN);
  else if (!before->stops_auto_gain)
    stop_auto_gain (isp, nodes, warnings);
  isp->wishes = *wishes;
}

void
mc_own_isp_release (McOwnIsp *isp, const McSensorNodes *nodes)
{
  for (OwnControl i = 0; i < MC_N_OWN_ISP_CONTROLS; i++) {
    if (i != POWER_LINE_FREQUENCY)
      put_back (isp, nodes, i);
  }
}
