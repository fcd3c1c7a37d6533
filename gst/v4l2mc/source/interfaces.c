/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Implements the interfaces on properties and controls. */
#include "interfaces.h"

#include <gst/video/colorbalance.h>
#include <gst/video/videoorientation.h>

#define URI_SCHEME "v4l2mc"

typedef struct
{
  GstV4l2McControls *controls;
  GList *channels; /* GstColorBalanceChannel, under the object lock */
} State;

static G_DEFINE_QUARK (GstV4l2McInterfaces, state);

static State *
state_of (gpointer element)
{
  return g_object_get_qdata (element, state_quark ());
}

static void
state_free (gpointer state)
{
  g_list_free_full (((State *) state)->channels, g_object_unref);
  g_free (state);
}

void
gst_v4l2mc_interfaces_attach (GstV4l2McControls *controls)
{
  g_object_set_qdata_full (G_OBJECT (controls->element), state_quark (),
      g_memdup2 (&(State){ controls, NULL }, sizeof (State)), state_free);
}

/* GstColorBalance's users look for these labels. */
static const gchar *const channel_labels[] = { "Brightness", "Contrast",
  "Saturation", "Hue", "Red Balance", "Blue Balance", "Gamma" };

static gint
compare_label (gconstpointer channel, gconstpointer label)
{
  return g_strcmp0 (((const GstColorBalanceChannel *) channel)->label, label);
}

/* Callers keep the list, so it only ever grows. */
static const GList *
list_channels (GstColorBalance *balance)
{
  State *state = state_of (balance);

  for (guint i = 0; i < G_N_ELEMENTS (channel_labels); i++) {
    g_autofree gchar *name = mc_control_normalize_name (channel_labels[i]);
    GstColorBalanceChannel *channel;
    const GList *known;
    gint min, max;

    if (!gst_v4l2mc_controls_get_range (state->controls, name, &min, &max))
      continue;

    GST_OBJECT_LOCK (balance);
    known =
        g_list_find_custom (state->channels, channel_labels[i], compare_label);
    if (!(channel = known ? known->data : NULL)) {
      channel = g_object_new (GST_TYPE_COLOR_BALANCE_CHANNEL, NULL);
      channel->label = g_strdup (channel_labels[i]);
      state->channels = g_list_append (state->channels, channel);
    }
    channel->min_value = min;
    channel->max_value = max;
    GST_OBJECT_UNLOCK (balance);
  }
  return state->channels;
}

static void
set_balance (
    GstColorBalance *balance, GstColorBalanceChannel *channel, gint value)
{
  if (gst_v4l2mc_controls_set (
          state_of (balance)->controls, channel->label, value))
    gst_color_balance_value_changed (balance, channel, value);
}

static gint
get_balance (GstColorBalance *balance, GstColorBalanceChannel *channel)
{
  g_autofree gchar *name = mc_control_normalize_name (channel->label);
  gint value;

  gst_v4l2mc_controls_get (state_of (balance)->controls, name, &value);
  return value;
}

static GstColorBalanceType
get_balance_type (GstColorBalance *balance G_GNUC_UNUSED)
{
  return GST_COLOR_BALANCE_HARDWARE;
}

static void
color_balance_init (gpointer interface, gpointer data G_GNUC_UNUSED)
{
  GstColorBalanceInterface *balance = interface;

  balance->list_channels = list_channels;
  balance->set_value = set_balance;
  balance->get_value = get_balance;
  balance->get_balance_type = get_balance_type;
}

static gboolean
set_if_present (GstVideoOrientation *orientation, const gchar *name, gint value)
{
  gint now;

  return gst_v4l2mc_controls_get (
             state_of (orientation)->controls, name, &now) &&
      gst_v4l2mc_controls_set (state_of (orientation)->controls, name, value);
}

#define DEFINE_ORIENTATION(property, control) \
  static gboolean get_##property ( \
      GstVideoOrientation *orientation, gint *value) \
  { \
    return gst_v4l2mc_controls_get ( \
        state_of (orientation)->controls, control, value); \
  } \
  static gboolean set_##property ( \
      GstVideoOrientation *orientation, gint value) \
  { \
    return set_if_present (orientation, control, value); \
  }

DEFINE_ORIENTATION (hflip, "horizontal_flip")
DEFINE_ORIENTATION (vflip, "vertical_flip")
DEFINE_ORIENTATION (hcenter, "pan_absolute")
DEFINE_ORIENTATION (vcenter, "tilt_absolute")

static void
video_orientation_init (gpointer interface, gpointer data G_GNUC_UNUSED)
{
  GstVideoOrientationInterface *orientation = interface;

  orientation->get_hflip = get_hflip;
  orientation->set_hflip = set_hflip;
  orientation->get_vflip = get_vflip;
  orientation->set_vflip = set_vflip;
  orientation->get_hcenter = get_hcenter;
  orientation->set_hcenter = set_hcenter;
  orientation->get_vcenter = get_vcenter;
  orientation->set_vcenter = set_vcenter;
}

static GstURIType
uri_get_type (GType type G_GNUC_UNUSED)
{
  return GST_URI_SRC;
}

static const gchar *const *
uri_get_protocols (GType type G_GNUC_UNUSED)
{
  static const gchar *const protocols[] = { URI_SCHEME, NULL };

  return protocols;
}

static gchar *
uri_get_uri (GstURIHandler *handler)
{
  g_autofree gchar *camera = NULL, *escaped = NULL;

  g_object_get (handler, "camera", &camera, NULL);
  escaped = g_uri_escape_string (camera ? camera : "", "/:@", FALSE);
  return g_strconcat (URI_SCHEME "://", escaped, NULL);
}

static gboolean
uri_set_uri (GstURIHandler *handler, const gchar *uri, GError **error)
{
  const gchar *location = strstr (uri, "://");
  g_autofree gchar *camera =
      location ? g_uri_unescape_string (location + strlen ("://"), NULL) : NULL;

  if (!camera) {
    g_set_error (error, GST_URI_ERROR, GST_URI_ERROR_BAD_URI,
        "\"%s\" is not of the form " URI_SCHEME "://CAMERA", uri);
    return FALSE;
  }
  g_object_set (handler, "camera", camera, NULL);
  return TRUE;
}

static void
uri_handler_init (gpointer interface, gpointer data G_GNUC_UNUSED)
{
  GstURIHandlerInterface *handler = interface;

  handler->get_type = uri_get_type;
  handler->get_protocols = uri_get_protocols;
  handler->get_uri = uri_get_uri;
  handler->set_uri = uri_set_uri;
}

void
gst_v4l2mc_interfaces_add (GType type)
{
  g_type_add_interface_static (type, GST_TYPE_URI_HANDLER,
      &(GInterfaceInfo){ uri_handler_init, NULL, NULL });
  g_type_add_interface_static (type, GST_TYPE_COLOR_BALANCE,
      &(GInterfaceInfo){ color_balance_init, NULL, NULL });
  g_type_add_interface_static (type, GST_TYPE_VIDEO_ORIENTATION,
      &(GInterfaceInfo){ video_orientation_init, NULL, NULL });
  /* This one is only a property. */
  g_type_add_interface_static (
      type, GST_TYPE_VIDEO_DIRECTION, &(GInterfaceInfo){ NULL, NULL, NULL });
}
