/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Picks a camera with GstDeviceMonitor and reads its frames as dmabufs.
 *
 * usage: read-dmabufs [PART OF THE CAMERA'S NAME] */
#include <gst/allocators/allocators.h>
#include <gst/app/app.h>
#include <gst/video/video.h>

#define FRAMES 5

static GstElement *
make_source (const gchar *wanted)
{
  g_autoptr (GstDeviceMonitor) monitor = gst_device_monitor_new ();
  g_autolist (GstDevice) devices = NULL;

  gst_device_monitor_add_filter (monitor, "Video/Source", NULL);
  devices = gst_device_monitor_get_devices (monitor);
  for (GList *item = devices; item; item = item->next) {
    g_autoptr (GstStructure) properties =
        gst_device_get_properties (item->data);
    g_autofree gchar *name = gst_device_get_display_name (item->data);

    if (properties &&
        gst_structure_has_field (properties, "v4l2mc.camera.id") &&
        strstr (name, wanted))
      return gst_device_create_element (item->data, NULL);
  }
  return NULL;
}

/* A sink that reads GstVideoMeta gets padded frames without a copy. */
static GstPadProbeReturn
accept_padding (GstPad *pad G_GNUC_UNUSED, GstPadProbeInfo *info,
    gpointer data G_GNUC_UNUSED)
{
  if (GST_QUERY_TYPE (GST_PAD_PROBE_INFO_QUERY (info)) != GST_QUERY_ALLOCATION)
    return GST_PAD_PROBE_OK;

  gst_query_add_allocation_meta (
      GST_PAD_PROBE_INFO_QUERY (info), GST_VIDEO_META_API_TYPE, NULL);
  return GST_PAD_PROBE_HANDLED;
}

static gboolean
read_frame (GstAppSink *sink)
{
  g_autoptr (GstSample) sample =
      gst_app_sink_try_pull_sample (sink, 30 * GST_SECOND);
  GstBuffer *buffer = sample ? gst_sample_get_buffer (sample) : NULL;
  const GstVideoMeta *meta = buffer ? gst_buffer_get_video_meta (buffer) : NULL;

  if (!buffer || !gst_is_dmabuf_memory (gst_buffer_peek_memory (buffer, 0)))
    return FALSE;

  /* The descriptor is valid for as long as the sample is held. */
  g_print ("dmabuf %d: %" G_GSIZE_FORMAT " bytes, stride %d\n",
      gst_dmabuf_memory_get_fd (gst_buffer_peek_memory (buffer, 0)),
      gst_buffer_get_size (buffer), meta ? meta->stride[0] : 0);
  return TRUE;
}

int
main (int argc, char **argv)
{
  g_autoptr (GstElement) pipeline = NULL;
  g_autoptr (GstPad) pad = NULL;
  GstElement *source, *sink;
  guint frames = 0;

  gst_init (&argc, &argv);
  if (!(source = make_source (argc > 1 ? argv[1] : ""))) {
    g_printerr (
        "No such camera. gst-device-monitor-1.0 Video/Source lists them.\n");
    return 1;
  }

  pipeline = gst_pipeline_new (NULL);
  sink = gst_element_factory_make_full ("appsink", "max-buffers", 1, NULL);
  pad = gst_element_get_static_pad (sink, "sink");
  gst_pad_add_probe (pad,
      GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM | GST_PAD_PROBE_TYPE_PUSH,
      accept_padding, NULL, NULL);
  gst_bin_add_many (GST_BIN (pipeline), source, sink, NULL);
  gst_element_link (source, sink);

  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  while (frames < FRAMES && read_frame (GST_APP_SINK (sink)))
    frames++;
  gst_element_set_state (pipeline, GST_STATE_NULL);

  if (frames < FRAMES)
    g_printerr ("The camera gave no dmabuf. GST_DEBUG=2 says why.\n");
  return frames < FRAMES;
}
