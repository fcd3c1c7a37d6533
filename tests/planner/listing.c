/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a list of cameras costs, and how its caps read. */
#include "sim/quirks.h"
#include "suite.h"

#define NODE_FORMATS \
  .fourccs = { V4L2_PIX_FMT_NV12, V4L2_PIX_FMT_YUYV, V4L2_PIX_FMT_UYVY, \
    V4L2_PIX_FMT_RGB24 }

/* Any of the receivers feeds any of the scalers, each of which has a node. */
static SimBoard *
plug_matrix (const gchar *name, guint n_receivers, guint n_scalers)
{
  SimBoard *board = sim_board_new (name);
  SimEntity *sensor = SIM_ADD (board, name, SIM_SENSOR, SENDS_UYVY,
      .sizes = { { 320, 240 }, { 640, 480 }, { 1600, 1200 } },
      .rate = SIM_RATE_BY_BLANKING);
  SimEntity *scalers[8];

  for (guint i = 0; i < n_scalers; i++) {
    scalers[i] = SIM_ADD (board, "scaler", SIM_BLOCK, .crops = TRUE,
        .scaling = SIM_SCALES_BY_COMPOSE);
    sim_chain (SIM_FIXED, scalers[i],
        SIM_ADD (board, "node", SIM_NODE, NODE_FORMATS), NULL);
  }
  for (guint i = 0; i < n_receivers; i++) {
    SimEntity *receiver = SIM_ADD (board, "receiver", SIM_BLOCK);

    sim_chain (SIM_OFF, sensor, receiver, NULL);
    for (guint j = 0; j < n_scalers; j++)
      sim_chain (SIM_OFF, receiver, scalers[j], NULL);
  }
  sim_plug (board);
  return board;
}

/* Of the only camera. */
static GstCaps *
list_caps (guint *ioctls)
{
  g_autoptr (GstDeviceProvider) provider =
      gst_device_provider_factory_get_by_name ("v4l2mcdeviceprovider");
  guint before = sim_counts ().ioctls;
  g_autolist (GstDevice) devices = gst_device_provider_get_devices (provider);
  g_autoptr (GstCaps) all = gst_device_get_caps (devices->data);
  GstCaps *plain = gst_caps_new_empty ();

  *ioctls = sim_counts ().ioctls - before;
  for (guint i = 0; i < gst_caps_get_size (all); i++) {
    if (!gst_caps_features_contains (
            gst_caps_get_features (all, i), "memory:DMABuf"))
      gst_caps_append (plain, gst_caps_copy_nth (all, i));
  }
  return plain;
}

GST_START_TEST (ten_times_the_routes_cost_only_their_entities)
{
  SimBoard *board = plug_matrix ("few", 2, 2);
  guint few, many;
  g_autoptr (GstCaps) of_few = list_caps (&few), of_many = NULL;

  sim_unplug (board);
  plug_matrix ("many", 5, 8);
  of_many = list_caps (&many);
  g_print ("# %u ioctls for 4 routes, %u for 40\n", few, many);
  /* It has 15 more entities. */
  ck_assert_uint_le (many, few + 15 * 25);
  ck_assert_uint_le (few, 1000);
  ck_assert (gst_caps_is_equal (of_few, of_many));
}
GST_END_TEST

GST_START_TEST (routes_that_differ_are_all_listed)
{
  SimBoard *board = sim_board_new ("unlike");
  SimEntity *sensor = SIM_ADD (
      board, "sensor", SIM_SENSOR, SENDS_UYVY, .sizes = { { 640, 480 } });

  sim_chain (SIM_OFF, sensor,
      SIM_ADD (board, "plain", SIM_BLOCK, MEDIA_ENT_F_PROC_VIDEO_SCALER),
      SIM_ADD (board, "a", SIM_NODE, NODE_FORMATS), NULL);
  sim_chain (SIM_OFF, sensor,
      SIM_ADD (board, "other", SIM_BLOCK, .crops = __i__ == 0, .scaling = __i__,
          .function = MEDIA_ENT_F_PROC_VIDEO_SCALER),
      SIM_ADD (board, "b", SIM_NODE, NODE_FORMATS), NULL);
  sim_plug (board);
  ck_assert (source_offers ("", "video/x-raw,width=320,height=240"));
}
GST_END_TEST

GST_START_TEST (no_line_lies_in_another_and_the_default_comes_first)
{
  Sample (*const samples[]) (void) = { sample_raw, sample_hdmi };
  g_autoptr (GstCaps) caps = NULL, first = NULL;
  g_autofree gchar *text = NULL;
  guint ioctls;

  if (__i__ < 2)
    samples[__i__]();
  else if (__i__ == 2)
    plug_matrix ("matrix", 2, 2);
  else
    sample_chain (
        SPEC (SENDS_UYVY,
            .sizes = { { 640, 480 }, { 1920, 1080 }, { 2400, 1800 } }),
        PLAIN, SPEC (NODE_FORMATS));

  caps = list_caps (&ioctls);
  ck_assert_uint_le (gst_caps_get_size (caps), 12);
  for (guint i = 0; i < gst_caps_get_size (caps); i++) {
    for (guint j = 0; j < gst_caps_get_size (caps); j++)
      ck_assert (i == j ||
          !gst_structure_is_subset (gst_caps_get_structure (caps, i),
              gst_caps_get_structure (caps, j)));
  }
  assert_streams ("", NULL,
      text = gst_caps_to_string (first = gst_caps_copy_nth (caps, 0)));
}
GST_END_TEST

GST_START_TEST (a_try_that_moves_the_blanking_is_undone)
{
  Sample sample = sample_chain (
      SPEC (SENDS_UYVY, .sizes = { { 320, 240 }, { 640, 480 }, { 1280, 720 } },
          .rate = SIM_RATE_BY_BLANKING, .driver = &sim_try_moves_blanking),
      PLAIN, PLAIN);
  gint64 before;
  guint ioctls;

  assert_streams ("", VGA, NULL);
  before = sim_control (sample.camera, V4L2_CID_HBLANK);
  gst_caps_unref (list_caps (&ioctls));
  ck_assert_int_eq (sim_control (sample.camera, V4L2_CID_HBLANK), before);
}
GST_END_TEST

static gint calls_on_old;

static gint
count_calls_on_old (
    const SimSpec *entity, gulong request, gpointer argument, gint result)
{
  if (entity && !g_str_equal (entity->name, "yuv") &&
      !g_str_equal (entity->name, "capture"))
    g_atomic_int_inc (&calls_on_old);
  return result;
}

GST_START_TEST (hot_plug_asks_no_entity_of_another_device)
{
  g_autoptr (GstDeviceProvider) provider =
      gst_device_provider_factory_get_by_name ("v4l2mcdeviceprovider");
  g_autoptr (GstBus) bus = gst_device_provider_get_bus (provider);
  g_autoptr (GstMessage) old = NULL, added = NULL;

  plug_matrix ("old", 2, 2);
  ck_assert (gst_device_provider_start (provider));
  ck_assert (old = gst_bus_pop_filtered (bus, GST_MESSAGE_DEVICE_ADDED));

  sim_set_lie (count_calls_on_old);
  sample_plain (PLAIN);
  ck_assert (added = gst_bus_timed_pop_filtered (
                 bus, RIG_PATIENCE_US * GST_USECOND, GST_MESSAGE_DEVICE_ADDED));
  gst_device_provider_stop (provider);
  ck_assert_int_eq (calls_on_old, 0);
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, ten_times_the_routes_cost_only_their_entities);
  tcase_add_loop_test (tests, routes_that_differ_are_all_listed, 0, 3);
  tcase_add_loop_test (
      tests, no_line_lies_in_another_and_the_default_comes_first, 0, 4);
  tcase_add_test (tests, hot_plug_asks_no_entity_of_another_device);
  tcase_add_test (tests, a_try_that_moves_the_blanking_is_undone);
}
