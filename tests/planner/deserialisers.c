/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Several cameras on one link. */
#include "sim/quirks.h"
#include "suite.h"

#define CHANNELS 4U

/* Two cameras on a deserialiser that shows no routing, as max9286. */
static void
plug_multiplexed (guint receivers_outputs)
{
  SimBoard *board = sim_board_new ("gmsl");
  SimEntity *deserialiser = SIM_ADD (board, "deserialiser", SIM_BLOCK,
      .n_sinks = CHANNELS, .lists_nothing = TRUE, .driver = &sim_paces_cameras);
  SimEntity *receiver =
      SIM_ADD (board, "receiver", SIM_BLOCK, .n_sources = receivers_outputs);

  sim_link (SIM_ADD (board, "front", SIM_SENSOR, SENDS_UYVY,
                .sizes = { { 640, 480 } }),
      0, deserialiser, 0, SIM_FIXED);
  sim_link (SIM_ADD (board, "rear", SIM_SENSOR, SENDS_UYVY,
                .sizes = { { 640, 480 } }),
      0, deserialiser, 1, SIM_FIXED);
  sim_chain (SIM_FIXED, deserialiser, receiver, NULL);
  for (guint channel = 0; channel < receivers_outputs; channel++) {
    g_autofree gchar *name = g_strdup_printf ("vin%u", channel);

    sim_link (receiver, 1 + channel,
        SIM_ADD (board, name, SIM_NODE, .fourccs = { V4L2_PIX_FMT_UYVY }), 0,
        SIM_OFF);
  }
  sim_plug (board);
}

GST_START_TEST (each_camera_leaves_by_its_own_channel)
{
  g_autoptr (Rig) rig = NULL;

  plug_multiplexed (CHANNELS);
  rig_skip (rig = rig_play (__i__ ? "camera=rear" : "camera=front", NULL), 1);
  rig_expect_route (
      rig, __i__ ? "\"receiver\":2->\"vin1\"" : "\"receiver\":1->\"vin0\"");
}
GST_END_TEST

GST_START_TEST (another_cameras_channel_is_refused)
{
  plug_multiplexed (CHANNELS);
  assert_fails ("camera=rear capture=vin0", NULL, GST_RESOURCE_ERROR_SETTINGS,
      "*virtual channel 1, but \"receiver\":1 carries channel 0*");
}
GST_END_TEST

GST_START_TEST (a_channel_that_cannot_be_chosen_is_refused)
{
  plug_multiplexed (1);
  assert_streams ("camera=front", NULL, NULL);
  assert_fails ("camera=rear", NULL, GST_RESOURCE_ERROR_SETTINGS,
      "*virtual channel 1*would capture another camera*");
}
GST_END_TEST

GST_START_TEST (cameras_in_ready_start_in_any_order)
{
  const gchar *cameras[] = { "camera=left", "camera=right", "camera=front",
    "camera=rear" };
  g_autoptr (Rig) first = NULL, second = NULL;

  if (__i__ < 2)
    sample_serdes ();
  else
    plug_multiplexed (CHANNELS);
  first = rig_new (cameras[__i__], NULL);
  second = rig_new (cameras[__i__ ^ 1], NULL);
  rig_set_state (second, GST_STATE_READY);
  rig_set_state (first, GST_STATE_PLAYING);
  rig_skip (first, 2);
  rig_set_state (second, GST_STATE_PLAYING);
  rig_skip (second, 2);
  rig_skip (first, 2);
  ck_assert_int_eq (sim_counts ().starts, 2);
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests, each_camera_leaves_by_its_own_channel, 0, 2);
  tcase_add_test (tests, another_cameras_channel_is_refused);
  tcase_add_test (tests, a_channel_that_cannot_be_chosen_is_refused);
  tcase_add_loop_test (tests, cameras_in_ready_start_in_any_order, 0, 4);
}
