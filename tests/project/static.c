/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An application that has the plugin linked in. It develops a frame, and prints
 * the plugin's version, package, origin and features. */
#include <gst/gst.h>

GST_PLUGIN_STATIC_DECLARE (v4l2mc);

int
main (int argc, char **argv)
{
  g_autoptr (GstPlugin) plugin = NULL;
  g_autoptr (GstElement) pipeline = NULL;
  g_autoptr (GstMessage) end = NULL;
  g_autolist (GstPluginFeature) features = NULL;

  gst_init (&argc, &argv);
  GST_PLUGIN_STATIC_REGISTER (v4l2mc);
  plugin = gst_registry_find_plugin (gst_registry_get (), "v4l2mc");
  g_assert_true (plugin && !gst_plugin_get_filename (plugin));
  g_print ("%s\n%s\n%s\n", gst_plugin_get_version (plugin),
      gst_plugin_get_package (plugin), gst_plugin_get_origin (plugin));
  features =
      gst_registry_get_feature_list_by_plugin (gst_registry_get (), "v4l2mc");
  for (const GList *item = features; item; item = item->next)
    g_print ("%s\n", GST_OBJECT_NAME (item->data));

  pipeline = gst_parse_launch (
      "fakesrc num-buffers=1 sizetype=fixed sizemax=3072 filltype=pattern ! "
      "video/x-bayer,format=rggb,width=64,height=48,framerate=1/1 ! "
      "v4l2mcisp ! video/x-raw,format=RGB ! fakesink",
      NULL);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  end = gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (pipeline), 60 * GST_SECOND,
      GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
  gst_element_set_state (pipeline, GST_STATE_NULL);
  return !end || GST_MESSAGE_TYPE (end) != GST_MESSAGE_EOS;
}
