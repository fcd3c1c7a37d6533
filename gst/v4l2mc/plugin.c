/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * plugin-v4l2mc:
 *
 * Captures from cameras behind a Linux media-controller graph, on any board,
 * with no script or configuration.
 */
#include "common/debug.h"
#include "gstv4l2mcelements.h"

static gboolean
plugin_init (GstPlugin *plugin)
{
  gst_v4l2mc_debug_init ();
  return GST_ELEMENT_REGISTER (v4l2mcsrc, plugin) &&
      GST_ELEMENT_REGISTER (v4l2mcisp, plugin) &&
      GST_ELEMENT_REGISTER (v4l2mcunpack, plugin) &&
      GST_DEVICE_PROVIDER_REGISTER (v4l2mcdeviceprovider, plugin);
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, v4l2mc,
    "Cameras behind a V4L2 media-controller graph", plugin_init, VERSION,
    "LGPL", PACKAGE, "Unknown package origin")
