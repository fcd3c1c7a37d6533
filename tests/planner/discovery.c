/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reading graphs, and finding cameras in them. */
#include <glib/gstdio.h>

#include "graph/camera.h"
#include "graph/route.h"
#include "suite.h"
#include "graph/lookup.h"

#define YUV_SENSOR \
  SIM_SENSOR, .codes = { BUS (UYVY8_1X16) }, .sizes = { { 640, 480 } }
#define YUV_NODE SIM_NODE, .fourccs = { V4L2_PIX_FMT_UYVY }

static gchar *
describe_graph (SimBoard *simulated)
{
  g_autoptr (McBoard) board = mc_board_open (sim_media_path (simulated), NULL);
  GString *text = g_string_new (NULL);

  MC_FOREACH (McEntity, entity, board->graph->entities) {
    g_string_append_printf (text, "%u %s %d %x %lx:", entity->id, entity->name,
        entity->kind, entity->flags, (gulong) entity->number);
    MC_FOREACH (McPad, pad, entity->pads) {
      g_string_append_printf (text, " %x/%u", pad->flags, pad->links->len);
      MC_FOREACH (McLink, link, pad->links) {
        if (link->source == pad)
          g_string_append_printf (text, "->%u:%u[%x]", link->sink->entity->id,
              link->sink->index, link->flags);
      }
    }
    g_string_append_c (text, '\n');
  }
  return g_string_free (text, FALSE);
}

GST_START_TEST (old_enumeration_gives_the_same_graph_despite_gaps_in_ids)
{
  Sample sample = sample_isp ();
  g_autofree gchar *modern = describe_graph (sample.board), *old = NULL;

  sim_use_old_enumeration (sample.board);
  old = describe_graph (sample.board);
  ck_assert_str_eq (old, modern);
  assert_matches (old, "1 raw 1-0010 *\n8 other 2-0010 *\n15 mux *->22:0[3]*");
  assert_streams ("", "video/x-raw,format=NV12,width=320,height=240", NULL);
}
GST_END_TEST

GST_START_TEST (lens_belongs_to_the_sensor_of_its_group)
{
  SimBoard *board = sim_board_new ("groups");
  SimEntity *lenses[] = { SIM_ADD (board, "loose lens", SIM_LENS),
    SIM_ADD (board, "rear lens", SIM_LENS, .group_id = 5) };

  sim_chain (SIM_FIXED, SIM_ADD (board, "front", YUV_SENSOR),
      SIM_ADD (board, "a", YUV_NODE), NULL);
  sim_chain (SIM_FIXED, SIM_ADD (board, "rear", YUV_SENSOR, .group_id = 5),
      SIM_ADD (board, "b", YUV_NODE), NULL);
  if (__i__)
    sim_use_old_enumeration (board);
  sim_plug (board);

  assert_streams ("camera=front extra-controls=c,focus_absolute=7", NULL, NULL);
  assert_streams (
      "camera=rear extra-controls=c,focus_absolute=300", NULL, NULL);
  ck_assert_int_eq (sim_control (lenses[0], V4L2_CID_FOCUS_ABSOLUTE), 0);
  ck_assert_int_eq (sim_control (lenses[1], V4L2_CID_FOCUS_ABSOLUTE), 300);
}
GST_END_TEST

GST_START_TEST (only_video_capture_nodes_end_a_route)
{
  static const guint32 foreign[] = { V4L2_CAP_META_CAPTURE,
    V4L2_CAP_VIDEO_OUTPUT, V4L2_CAP_VIDEO_M2M | V4L2_CAP_VIDEO_CAPTURE };
  SimBoard *board = sim_board_new ("mixed");
  SimEntity *sensor = SIM_ADD (board, "sensor", YUV_SENSOR);
  g_autoptr (Rig) rig = NULL;

  for (guint i = 0; i < G_N_ELEMENTS (foreign); i++)
    sim_chain (SIM_OFF, sensor,
        SIM_ADD (board, "foreign", YUV_NODE, .device_caps = foreign[i]), NULL);
  sim_chain (SIM_OFF, sensor,
      SIM_ADD (board, "framebuffer", YUV_NODE,
          .function = MEDIA_ENT_F_OLD_BASE + 2, .has_no_node = TRUE),
      NULL);
  sim_chain (SIM_OFF, sensor,
      SIM_ADD (board, "bridge", SIM_BLOCK, .has_no_node = TRUE),
      SIM_ADD (board, "video", YUV_NODE), NULL);
  sim_plug (board);
  rig_expect_route (rig = rig_play ("", NULL), "\"bridge\":1->\"video\":0[1]");
}
GST_END_TEST

GST_START_TEST (routes_pass_disabled_links_and_survive_cycles)
{
  SimBoard *board = sim_board_new ("cycle");
  SimEntity *a = SIM_ADD (board, "a", SIM_BLOCK),
            *b = SIM_ADD (board, "b", SIM_BLOCK),
            *node = SIM_ADD (board, "node", YUV_NODE);
  g_autoptr (McCamera) camera = NULL;
  g_autoptr (GPtrArray) routes = NULL;
  gboolean complete;

  sim_chain (
      SIM_OFF, SIM_ADD (board, "sensor", YUV_SENSOR), a, b, a, node, NULL);
  sim_chain (SIM_OFF, b, node, NULL);
  sim_plug (board);

  camera = mc_camera_find (NULL, NULL, NULL, NULL);
  routes = mc_routes_find (camera->board->graph, camera->entity,
      &(McRouteFilter){ 0 }, 100, &complete);
  ck_assert (complete);
  ck_assert_int_eq (routes->len, 2);
  assert_streams ("via=b", NULL, VGA);
}
GST_END_TEST

static void
assert_finds (
    const gchar *name, const gchar *media_device, const gchar *expected)
{
  g_autoptr (McCamera) camera = mc_camera_find (name, media_device, NULL, NULL);

  ck_assert_msg (camera, "%s finds nothing", expected);
  ck_assert_str_eq (camera->entity->name, expected);
}

GST_START_TEST (camera_is_found_by_name_model_id_and_default_flag)
{
  Sample plain = sample_plain ((SimSpec){ 0 });

  sample_isp ();
  assert_finds (NULL, NULL, "raw 1-0010");
  assert_finds ("  OTHER 2-0010 ", NULL, "other 2-0010");
  assert_finds ("Other", NULL, "other 2-0010");
  assert_finds ("platform:soc/other_2-0010", NULL, "other 2-0010");
  assert_finds (NULL, "plain", "yuv");
  assert_finds (NULL, "platform:plain", "yuv");
  assert_finds (NULL, sim_media_path (plain.board), "yuv");
}
GST_END_TEST

GST_START_TEST (errors_name_the_cause_and_list_what_there_is)
{
  SimBoard *board = sim_board_new ("twins");

  assert_fails ("", NULL, GST_RESOURCE_ERROR_NOT_FOUND, "No camera found*");

  sim_chain (SIM_FIXED, SIM_ADD (board, "twin 1", YUV_SENSOR),
      SIM_ADD (board, "node", YUV_NODE), NULL);
  SIM_ADD (board, "twin 2", YUV_SENSOR);
  sim_plug (board);
  assert_fails ("camera=nobody", NULL, GST_RESOURCE_ERROR_NOT_FOUND,
      "*\"nobody\"*\"twin 1\"*\"twin 2\"*");
  assert_fails ("camera=twin", NULL, GST_RESOURCE_ERROR_SETTINGS,
      "*ambiguous*\"twin 1\"*\"twin 2\"*");
  assert_fails ("camera=\"twin 2\"", NULL, GST_RESOURCE_ERROR_NOT_FOUND,
      "*linked to no capture node*");
  assert_fails ("media-device=other", NULL, GST_RESOURCE_ERROR_NOT_FOUND,
      "*\"other\"*platform:twins*");
  assert_fails ("capture=other", NULL, GST_RESOURCE_ERROR_NOT_FOUND,
      "*\"other\"*\"node\"*");
  assert_fails (
      "via=other", NULL, GST_RESOURCE_ERROR_NOT_FOUND, "via*\"other\"*");
  assert_fails ("sensor-mode=big", NULL, GST_RESOURCE_ERROR_SETTINGS,
      "*\"big\"*1640x1232*");
  assert_fails ("sensor-mode=8x8", NULL, GST_RESOURCE_ERROR_SETTINGS,
      "*no such mode*640x480*");
  assert_fails ("", "video/x-raw,format=RGB", GST_RESOURCE_ERROR_SETTINGS,
      "\"twin 1\" cannot make*RGB*UYVY: 640x480*");
}
GST_END_TEST

GST_START_TEST (a_node_without_permission_is_named)
{
  Sample sample = sample_plain ((SimSpec){ 0 });
  const gchar *const paths[] = { sim_media_path (sample.board),
    sim_node_path (sample.camera), sim_node_path (sample.node) };
  g_autofree gchar *pattern =
      g_strdup_printf ("No permission to open %s.*", paths[__i__]);

  g_chmod (paths[__i__], 0);
  assert_fails ("", NULL, GST_RESOURCE_ERROR_NOT_AUTHORIZED, pattern);
}
GST_END_TEST

GST_START_TEST (a_missing_node_is_named)
{
  g_unlink (sim_node_path (sample_isp ().isp));
  assert_fails (
      "", NULL, GST_RESOURCE_ERROR_NOT_FOUND, "*\"isp\" is missing from /dev*");
}
GST_END_TEST

static void
assert_device_gives (const gchar *path, const gchar *part)
{
  g_autofree gchar *properties = g_strconcat ("device=", path, NULL);
  g_autoptr (Rig) rig = rig_play (properties, NULL);

  rig_expect_route (rig, part);
}

GST_START_TEST (device_takes_any_node_of_the_camera)
{
  Sample isp = sample_isp (), serdes = sample_serdes ();

  assert_device_gives (
      sim_node_path (sim_find (isp.board, "preview")), "\"preview\":0[1]");
  assert_device_gives (sim_node_path (isp.lens), "\"raw 1-0010\":0->");
  assert_device_gives (sim_node_path (sim_find (isp.board, "other 2-0010")),
      "\"other 2-0010\":0->");
  assert_device_gives (sim_node_path (isp.isp), "\"other 2-0010\":0->");
  assert_device_gives (sim_media_path (isp.board), "\"raw 1-0010\":0->");
  assert_streams ("camera=right", NULL, NULL);
  assert_device_gives (
      sim_node_path (sim_find (serdes.board, "channel 1")), "\"right\":0->");
  assert_fails ("device=/dev/video-none", NULL, GST_RESOURCE_ERROR_NOT_FOUND,
      "*/dev/video-none, which does not exist");
}
GST_END_TEST

GST_START_TEST (a_closed_node_costs_only_the_cameras_that_need_it)
{
  Sample isp = sample_isp (), plain = sample_plain (PLAIN);

  g_chmod (sim_media_path (plain.board), 0);
  g_chmod (sim_node_path (sim_find (isp.board, "other 2-0010")), 0);
  g_chmod (sim_node_path (isp.lens), 0);
  g_chmod (sim_node_path (isp.node), 0);
  assert_streams ("camera=raw", VGA, NULL);
  assert_fails ("camera=yuv", NULL, GST_RESOURCE_ERROR_NOT_AUTHORIZED,
      "No permission to open *media*");
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_test (
      tests, old_enumeration_gives_the_same_graph_despite_gaps_in_ids);
  tcase_add_loop_test (tests, lens_belongs_to_the_sensor_of_its_group, 0, 2);
  tcase_add_test (tests, only_video_capture_nodes_end_a_route);
  tcase_add_test (tests, routes_pass_disabled_links_and_survive_cycles);
  tcase_add_test (tests, camera_is_found_by_name_model_id_and_default_flag);
  tcase_add_test (tests, errors_name_the_cause_and_list_what_there_is);
  tcase_add_loop_test (tests, a_node_without_permission_is_named, 0, 3);
  tcase_add_test (tests, a_missing_node_is_named);
  tcase_add_test (tests, device_takes_any_node_of_the_camera);
  tcase_add_test (tests, a_closed_node_costs_only_the_cameras_that_need_it);
}
