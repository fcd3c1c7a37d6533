/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Carries the interface's calls to the properties. */
#include "colorbalance.h"

#include "ispsettings.h"

/* clang-format off */
#define BALANCE(name, label, blurb, channel) \
  { name, label, blurb, GST_V4L2MC_INT, GST_V4L2MC_CONTROLLABLE, \
    offsetof (GstV4l2McIspSettings, controls.balance[channel]), -MC_MOST_BALANCE, MC_MOST_BALANCE }

const GstV4l2McProperty gst_v4l2mc_balance_properties[] = {
  /**
   * GstV4l2McIsp:brightness:
   *
   * Moves the tones towards black or white, from -100 to 100. 0 changes
   * nothing.
   *
   * Since: 0.2
   */
  BALANCE ("brightness", "Brightness", "Moves the tones towards black or white", MC_BRIGHTNESS),
  /**
   * GstV4l2McIsp:contrast:
   *
   * Moves the tones towards mid grey or away from it, from -100 to 100. 0
   * changes nothing.
   *
   * Since: 0.2
   */
  BALANCE ("contrast", "Contrast", "Moves the tones towards mid grey, or away from it", MC_CONTRAST),
  /**
   * GstV4l2McIsp:saturation:
   *
   * From -100, which is grey, to 100, which is twice the colour. 0 changes
   * nothing.
   *
   * Since: 0.2
   */
  BALANCE ("saturation", "Saturation", "From grey to twice the colour", MC_SATURATION),
  /**
   * GstV4l2McIsp:hue:
   *
   * Turns the colours. -100 and 100 are half a circle either way, and 0 changes
   * nothing.
   *
   * Since: 0.2
   */
  BALANCE ("hue", "Hue", "Turns the colours, by up to half a circle", MC_HUE),
  { NULL },
};
/* clang-format on */

GList *
gst_v4l2mc_color_balance_channels_new (void)
{
  GList *channels = NULL;

  for (const GstV4l2McProperty *row = gst_v4l2mc_balance_properties; row->name;
       row++) {
    GstColorBalanceChannel *channel =
        g_object_new (GST_TYPE_COLOR_BALANCE_CHANNEL, NULL);

    channel->label = g_strdup (row->nick);
    channel->min_value = (gint) row->min;
    channel->max_value = (gint) row->max;
    channels = g_list_append (channels, channel);
  }
  return channels;
}

static void
set_value (
    GstColorBalance *balance, GstColorBalanceChannel *channel, gint value)
{
  g_autofree gchar *name = g_ascii_strdown (channel->label, -1);

  value = CLAMP (value, channel->min_value, channel->max_value);
  g_object_set (balance, name, value, NULL);
  gst_color_balance_value_changed (balance, channel, value);
}

static gint
get_value (GstColorBalance *balance, GstColorBalanceChannel *channel)
{
  g_autofree gchar *name = g_ascii_strdown (channel->label, -1);
  gint value = 0;

  g_object_get (balance, name, &value, NULL);
  return value;
}

static GstColorBalanceType
get_balance_type (GstColorBalance *balance G_GNUC_UNUSED)
{
  return GST_COLOR_BALANCE_SOFTWARE;
}

void
gst_v4l2mc_color_balance_init (GstColorBalanceInterface *interface)
{
  interface->set_value = set_value;
  interface->get_value = get_value;
  interface->get_balance_type = get_balance_type;
}
