/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * plugin-v4l2mc:
 *
 * Captures from cameras behind a Linux media-controller graph, on any board,
 * with no script or configuration.
 */
#include "common/debug.h"
#include "graph/lookup.h"
#include "gstv4l2mcelements.h"
#include "package.h"

/* That which v4l2src opens. */
#define FIRST_VIDEO_NODE "/dev/video0"

/* Within one rank, autovideosrc goes by name: libcamerasrc, v4l2mcsrc, v4l2src.
 * The registry keeps the rank until the device nodes change. */
static gboolean
register_source (GstPlugin *plugin)
{
  GstRegistry *registry = gst_registry_get ();
  g_autoptr (GstPluginFeature) cached = gst_registry_lookup_feature (
                                   registry, "v4l2mcsrc"),
                               source = NULL;

  gst_plugin_add_dependency_simple (plugin, NULL, "/dev",
      "media,v4l-subdev,video", GST_PLUGIN_DEPENDENCY_FLAG_FILE_NAME_IS_PREFIX);
  if (!GST_ELEMENT_REGISTER (v4l2mcsrc, plugin))
    return FALSE;
  if (!cached && mc_cameras_need_graph (FIRST_VIDEO_NODE) &&
      (source = gst_registry_lookup_feature (registry, "v4l2mcsrc")))
    gst_plugin_feature_set_rank (source, GST_RANK_PRIMARY);
  return TRUE;
}

static gboolean
plugin_init (GstPlugin *plugin)
{
  gst_v4l2mc_debug_init ();
#ifdef HAVE_LIBTIFF
  if (!GST_ELEMENT_REGISTER (v4l2mcdngenc, plugin))
    return FALSE;
#endif
  return register_source (plugin) && GST_ELEMENT_REGISTER (v4l2mcisp, plugin) &&
      GST_ELEMENT_REGISTER (v4l2mcunpack, plugin) &&
      GST_DEVICE_PROVIDER_REGISTER (v4l2mcdeviceprovider, plugin);
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, v4l2mc,
    "Cameras behind a V4L2 media-controller graph", plugin_init, VERSION,
    "LGPL", GST_PACKAGE_NAME, GST_PACKAGE_ORIGIN)
