/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The device provider, and URIs. */
#include <fcntl.h>
#include <glib/gstdio.h>

#include "suite.h"

static GstDeviceProvider *
get_provider (void)
{
  return gst_device_provider_factory_get_by_name ("v4l2mcdeviceprovider");
}

static gchar *
list_names (void)
{
  g_autoptr (GstDeviceProvider) provider = get_provider ();
  g_autolist (GstDevice) devices = gst_device_provider_get_devices (provider);
  GString *names = g_string_new (NULL);

  for (GList *item = devices; item; item = item->next) {
    g_autofree gchar *name = gst_device_get_display_name (item->data);

    g_string_append_printf (names, "%s;", name);
  }
  return g_string_free (names, FALSE);
}

static gint
break_one_sensor (
    const SimSpec *entity, gulong request, gpointer argument, gint result)
{
  return entity && g_str_equal (entity->name, "other 2-0010") ? EIO : result;
}

GST_START_TEST (each_camera_is_one_device_and_a_broken_one_hides_no_other)
{
  g_autoptr (GstDeviceProvider) provider = get_provider ();
  g_autofree gchar *all = NULL, *working = NULL;

  sample_isp ();
  sample_hdmi ();
  ck_assert_str_eq (all = list_names (), "raw 1-0010;hdmi;other 2-0010;");
  sim_set_lie (break_one_sensor);
  ck_assert_str_eq (working = list_names (), "raw 1-0010;hdmi;");
  ck_assert (!gst_device_provider_get_hidden_providers (provider));
}
GST_END_TEST

GST_START_TEST (a_device_has_real_caps_and_makes_its_element_while_streaming)
{
  g_autoptr (GstDeviceProvider) provider = get_provider ();
  g_autoptr (GstCaps)
      caps = NULL,
      expected = gst_caps_from_string (
          "video/x-raw,format=UYVY,width=1920,height=1080,framerate=15/1");
  g_autoptr (GstElement) element = NULL,
                         stranger = gst_element_factory_make ("fakesrc", NULL);
  g_autolist (GstDevice) devices = NULL;
  g_autoptr (Rig) rig = NULL;
  g_autofree gchar *camera = NULL;

  sample_plain ((SimSpec){ 0 });
  rig_skip (rig = rig_play ("camera=yuv", VGA), 1);
  devices = gst_device_provider_get_devices (provider);
  ck_assert (gst_device_has_classes (devices->data, "Video/Source"));
  ck_assert (gst_caps_can_intersect (
      caps = gst_device_get_caps (devices->data), expected));
  g_object_get (element = gst_device_create_element (devices->data, NULL),
      "camera", &camera, NULL);
  ck_assert_str_eq (camera, "platform:plain/yuv");
  rig_skip (rig, 5);

  rig_set_state (rig, GST_STATE_READY);
  rig_set (rig, "camera", "nobody");
  ck_assert (gst_device_reconfigure_element (devices->data, rig->src) &&
      !gst_device_reconfigure_element (devices->data, stranger));
  rig_set_state (rig, GST_STATE_PLAYING);
  rig_skip (rig, 1);
}
GST_END_TEST

static void
expect_event (GstBus *bus, GstMessageType type)
{
  g_autoptr (GstMessage) message =
      gst_bus_timed_pop (bus, RIG_PATIENCE_US * GST_USECOND);
  g_autoptr (GstStructure) properties = NULL;
  g_autoptr (GstDevice) device = NULL;

  ck_assert (message && GST_MESSAGE_TYPE (message) == type);
  (type == GST_MESSAGE_DEVICE_ADDED
          ? gst_message_parse_device_added
          : gst_message_parse_device_removed) (message, &device);
  properties = gst_device_get_properties (device);
  ck_assert_str_eq (gst_structure_get_string (properties, "v4l2mc.camera.id"),
      "platform:plain/yuv");
}

GST_START_TEST (hot_plug_waits_for_all_nodes_and_ids_survive_new_numbers)
{
  g_autoptr (GstDeviceProvider) provider = get_provider ();
  g_autoptr (GstBus) bus = gst_device_provider_get_bus (provider);
  Sample sample = sample_plain ((SimSpec){ 0 });

  g_unlink (sim_node_path (sample.node));
  ck_assert (gst_device_provider_start (provider));
  ck_assert (!gst_bus_have_pending (bus));
  g_close (g_creat (sim_node_path (sample.node), 0600), NULL);
  expect_event (bus, GST_MESSAGE_DEVICE_ADDED);
  sim_unplug (sample.board);
  expect_event (bus, GST_MESSAGE_DEVICE_REMOVED);
  sim_plug (sample.board);
  expect_event (bus, GST_MESSAGE_DEVICE_ADDED);
  gst_device_provider_stop (provider);
}
GST_END_TEST

GST_START_TEST (a_uri_names_the_camera)
{
  g_autoptr (GstElement) element = gst_element_make_from_uri (
      GST_URI_SRC, "v4l2mc://raw%201-0010", NULL, NULL);
  g_autofree gchar *camera = NULL,
                   *uri = gst_uri_handler_get_uri (GST_URI_HANDLER (element));

  g_object_get (element, "camera", &camera, NULL);
  ck_assert_str_eq (camera, "raw 1-0010");
  ck_assert_str_eq (uri, "v4l2mc://raw%201-0010");
  ck_assert (!gst_uri_handler_set_uri (
      GST_URI_HANDLER (element), "v4l2mc://%zz", NULL));
  ck_assert_int_eq (gst_plugin_feature_get_rank (
                        GST_PLUGIN_FEATURE (gst_element_get_factory (element))),
      GST_RANK_SECONDARY);
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_test (
      tests, each_camera_is_one_device_and_a_broken_one_hides_no_other);
  tcase_add_test (
      tests, a_device_has_real_caps_and_makes_its_element_while_streaming);
  tcase_add_test (
      tests, hot_plug_waits_for_all_nodes_and_ids_survive_new_numbers);
  tcase_add_test (tests, a_uri_names_the_camera);
}
