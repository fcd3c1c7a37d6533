/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Changes a control and then the size of a playing camera.
 *
 * usage: live-changes CAMERA CONTROL VALUE */
#include <gst/app/app.h>

#define MOST_FRAMES 100

static gboolean
wait_for_width (GstElement *sink, gint wanted)
{
  for (guint frames = 0; frames < MOST_FRAMES; frames++) {
    g_autoptr (GstSample) sample =
        gst_app_sink_try_pull_sample (GST_APP_SINK (sink), 30 * GST_SECOND);
    gint width = 0;

    if (!sample)
      break;
    if (gst_structure_get_int (
            gst_caps_get_structure (gst_sample_get_caps (sample), 0), "width",
            &width) &&
        width == wanted) {
      g_print ("width: %d\n", width);
      return TRUE;
    }
  }
  g_printerr ("No frame of width %d came. GST_DEBUG=2 says why.\n", wanted);
  return FALSE;
}

static gboolean
change_control (GstElement *source, const gchar *name, const gchar *value)
{
  g_autoptr (GstStructure) settings = gst_structure_new (
                               "c", name, G_TYPE_STRING, value, NULL),
                           controls = NULL;
  g_autofree gchar *text = NULL;

  g_object_set (source, "extra-controls", settings, NULL);
  g_object_get (source, "controls", &controls, NULL);
  if (!gst_structure_has_field (controls, name)) {
    g_printerr ("The camera has no control called %s.\n", name);
    return FALSE;
  }
  text = gst_structure_to_string (
      gst_value_get_structure (gst_structure_get_value (controls, name)));
  g_print ("%s: %s\n", name, text);
  return TRUE;
}

int
main (int argc, char **argv)
{
  g_autoptr (GstElement) pipeline = NULL, source = NULL, filter = NULL,
                         sink = NULL;
  gboolean succeeded;

  gst_init (&argc, &argv);
  if (argc != 4) {
    g_printerr ("usage: live-changes CAMERA CONTROL VALUE\n");
    return 2;
  }

  pipeline = gst_parse_launch (
      "v4l2mcsrc name=source ! capsfilter name=filter caps-change-mode=delayed "
      "caps=video/x-raw,width=640,height=480 ! appsink name=sink max-buffers=1",
      NULL);
  source = gst_bin_get_by_name (GST_BIN (pipeline), "source");
  filter = gst_bin_get_by_name (GST_BIN (pipeline), "filter");
  sink = gst_bin_get_by_name (GST_BIN (pipeline), "sink");
  g_object_set (source, "camera", argv[1], NULL);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);

  succeeded =
      wait_for_width (sink, 640) && change_control (source, argv[2], argv[3]);
  if (succeeded) {
    gst_util_set_object_arg (
        G_OBJECT (filter), "caps", "video/x-raw,width=320,height=240");
    succeeded = wait_for_width (sink, 320);
  }
  gst_element_set_state (pipeline, GST_STATE_NULL);
  return !succeeded;
}
