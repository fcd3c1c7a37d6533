/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Caps, and the choice among plans. */
#include "suite.h"

static GstCaps *
query_caps (const gchar *properties)
{
  g_autoptr (Rig) rig = rig_new (properties, NULL);

  rig_set_state (rig, GST_STATE_READY);
  return gst_pad_query_caps (rig->src->srcpads->data, NULL);
}

static gboolean
offers (GstCaps *caps, const gchar *text)
{
  g_autoptr (GstCaps) wanted = gst_caps_from_string (text);

  return gst_caps_can_intersect (caps, wanted);
}

/* sensor, then block if it has a name, then a node that stores most formats. */
static void
plug_chain (SimSpec sensor, SimSpec block, SimSpec node, guint32 flags)
{
  static const guint32 fourccs[] = { V4L2_PIX_FMT_UYVY, V4L2_PIX_FMT_YUYV,
    V4L2_PIX_FMT_RGB24, V4L2_PIX_FMT_SRGGB10P, V4L2_PIX_FMT_SRGGB10,
    V4L2_PIX_FMT_JPEG, 0 };
  SimBoard *board = sim_board_new ("chain");
  SimEntity *last;

  sensor.name = "sensor";
  node.name = "node";
  node.kind = SIM_NODE;
  block.kind = SIM_BLOCK;
  memcpy (node.fourccs, fourccs, sizeof fourccs);
  last = sim_add (board, sensor);
  if (block.name) {
    SimEntity *first = last;

    sim_chain (flags, first, last = sim_add (board, block), NULL);
  }
  sim_chain (flags, last, sim_add (board, node), NULL);
  sim_plug (board);
}

static const SimSpec NONE = { 0 };
static const SimSpec YUV = { .codes = { BUS (UYVY8_1X16) },
  .sizes = { { 1280, 960 } } };
static const SimSpec RAW = { .codes = { BUS (SRGGB10_1X10) },
  .sizes = { { 640, 480 } } };

GST_START_TEST (sizes_missing_from_a_range_are_neither_offered_nor_taken)
{
  g_autoptr (GstCaps) caps = NULL;

  plug_chain ((SimSpec){ .codes = { BUS (UYVY8_1X16) },
                  .sizes = { { 64, 64 }, { 1280, 960 } },
                  .step = 16 },
      NONE, NONE, SIM_FIXED);
  caps = query_caps ("");
  ck_assert (offers (caps, "video/x-raw,width=656,height=496"));
  ck_assert (!offers (caps, "video/x-raw,width=648,height=496"));
  assert_streams ("", "video/x-raw,width=656,height=496", NULL);
  assert_fails ("", "video/x-raw,width=648,height=496",
      GST_RESOURCE_ERROR_SETTINGS, "*64x64 to 1280x960 by 16x16*");
}
GST_END_TEST

GST_START_TEST (source_codes_follow_the_tried_sink_format)
{
  g_autoptr (GstCaps) caps = NULL;

  /* Its ACTIVE input is YUV, for which it lists no RGB. */
  plug_chain (RAW,
      (SimSpec){
          "isp", .converts_to = { BUS (YUYV8_1X16), BUS (RGB888_1X24) } },
      NONE, SIM_FIXED);
  caps = query_caps ("");
  ck_assert (offers (caps, "video/x-raw,format=RGB") &&
      !offers (caps, "video/x-raw,format=UYVY"));
  assert_streams ("", "video/x-raw,format=RGB", NULL);
}
GST_END_TEST

GST_START_TEST (answers_that_depend_on_links_are_asked_again_with_the_links_on)
{
  plug_chain (RAW,
      (SimSpec){ "isp", .converts_to = { BUS (RGB888_1X24) },
          .converts_only_when_linked = TRUE },
      NONE, SIM_OFF);
  assert_streams ("", "video/x-raw,format=RGB", NULL);
}
GST_END_TEST

GST_START_TEST (
    compressed_formats_have_their_own_type_and_emulated_ones_go_last)
{
  g_autoptr (GstCaps) caps = NULL;
  g_autoptr (GstSample) sample = NULL;
  g_autoptr (Rig) rig = NULL;

  plug_chain ((SimSpec){ .codes = { BUS (YUYV8_1X16), BUS (JPEG_1X8) },
                  .sizes = { { 640, 480 } } },
      NONE, (SimSpec){ .emulated_fourcc = V4L2_PIX_FMT_YUYV }, SIM_FIXED);
  caps = query_caps ("io-mode=mmap");
  ck_assert_int_eq (gst_caps_get_size (caps), 2);
  ck_assert (
      gst_structure_has_name (gst_caps_get_structure (caps, 0), "image/jpeg"));
  assert_streams ("", "video/x-raw", "video/x-raw,format=YUY2");

  sample = rig_pull_until (rig = rig_play ("", NULL), "image/jpeg");
  ck_assert_int_eq (gst_buffer_get_size (gst_sample_get_buffer (sample)), 100);
}
GST_END_TEST

GST_START_TEST (free_caps_prefer_whole_processed_frames_near_full_hd_and_30)
{
  sample_isp ();
  assert_streams ("", NULL,
      "video/x-raw,format=NV12,width=1600,height=1200,framerate=30/"
      "1,pixel-aspect-ratio=1/1,interlace-mode=progressive,colorimetry=bt601");
}
GST_END_TEST

GST_START_TEST (free_caps_prefer_unpacked_to_packed_and_state_an_unknown_rate)
{
  plug_chain (RAW, NONE, NONE, SIM_FIXED);
  assert_streams ("", NULL, "video/x-bayer,format=rggb10le,framerate=0/1");
  assert_streams ("", "video/x-bayer,format=rggb10p", NULL);
}
GST_END_TEST

GST_START_TEST (a_wide_request_is_cropped_where_the_route_can)
{
  g_autoptr (Rig) rig = NULL;

  plug_chain (YUV, (SimSpec){ "scaler", .crops = TRUE, .scaling = __i__ }, NONE,
      SIM_FIXED);
  rig = rig_play ("", "video/x-raw,width=640,height=360");
  rig_expect_caps (rig, "video/x-raw,pixel-aspect-ratio=1/1");
  rig_expect_route (rig, "crop:(0,120)/1280x720");
}
GST_END_TEST

GST_START_TEST (a_wide_request_states_its_pixel_aspect_where_it_cannot)
{
  plug_chain (YUV, (SimSpec){ "scaler", .scaling = __i__ }, NONE, SIM_FIXED);
  assert_streams ("", "video/x-raw,width=640,height=360",
      "video/x-raw,pixel-aspect-ratio=3/4");
  assert_fails ("", "video/x-raw,width=640,height=360,pixel-aspect-ratio=1/1",
      GST_RESOURCE_ERROR_SETTINGS, "*cannot make*");
}
GST_END_TEST

GST_START_TEST (a_scaler_with_fixed_ratios_offers_only_those)
{
  g_autoptr (GstCaps) caps = NULL;

  plug_chain (YUV,
      (SimSpec){ "scaler", .scaling = SIM_SCALES_BY_FORMAT,
          .only_whole_ratios = TRUE },
      NONE, SIM_FIXED);
  caps = query_caps ("");
  ck_assert (offers (caps, "video/x-raw,width=320,height=240") &&
      !offers (caps, "video/x-raw,width=800,height=600"));
  assert_streams ("", "video/x-raw,width=320,height=240", NULL);
}
GST_END_TEST

GST_START_TEST (crop_properties_cut_the_frame_and_are_reset_afterwards)
{
  g_autoptr (Rig) rig = NULL;

  plug_chain (YUV, (SimSpec){ "cropper", .crops = TRUE }, NONE, SIM_FIXED);
  rig = rig_play (
      "crop-left=100 crop-top=20 crop-right=180 crop-bottom=40", NULL);
  rig_expect_caps (rig, "video/x-raw,width=1000,height=900");
  rig_expect_route (rig, "crop:(100,20)/1000x900");
  rig_set (rig, "crop-left", "2000");
  rig_expect_warning (rig, 1, "The crop is ignored*");
  gst_sample_unref (rig_pull_until (rig, "video/x-raw,width=1280,height=960"));
}
GST_END_TEST

GST_START_TEST (silent_entities_pass_video)
{
  const SimSpec blocks[] = { { "a", .lists_nothing = TRUE },
    { "b", .has_no_node = TRUE }, { "c", .refuses_try = TRUE },
    { "d", .refuses_try = TRUE, .lists_nothing = TRUE } };
  SimSpec sensor = YUV;

  sensor.lists_nothing = blocks[__i__].lists_nothing;
  sensor.refuses_try = blocks[__i__].refuses_try;
  plug_chain (sensor, blocks[__i__],
      (SimSpec){ .device_caps = V4L2_CAP_VIDEO_CAPTURE }, SIM_OFF);
  assert_streams ("", NULL, "video/x-raw,format=UYVY,width=1280,height=960");
  ck_assert_int_eq (sim_counts ().refused_starts, 0);
}
GST_END_TEST

static gint
answer_from_the_active_state (
    const SimSpec *entity, gulong request, gpointer argument, gint result)
{
  struct v4l2_subdev_format *call = argument;

  if (request == VIDIOC_SUBDEV_S_FMT && call->which == MC_TRY && call->pad == 1)
    call->format = (struct v4l2_mbus_framefmt){ 640, 480, BUS (YUYV8_1X16) };
  return result;
}

GST_START_TEST (a_source_pad_that_answers_wrongly_is_read_back)
{
  plug_chain (YUV, (SimSpec){ "block" }, NONE, SIM_FIXED);
  sim_set_lie (answer_from_the_active_state);
  assert_streams ("", NULL, "video/x-raw,format=UYVY,width=1280,height=960");
}
GST_END_TEST

GST_START_TEST (a_bridges_list_for_all_inputs_is_not_taken_for_conversions)
{
  g_autoptr (GstCaps) caps = NULL;

  plug_chain (YUV,
      (SimSpec){ "bridge", .codes = { BUS (UYVY8_1X16) },
          .claims = { BUS (UYVY8_1X16), BUS (YUYV8_1X16),
              BUS (SRGGB10_1X10) } },
      NONE, SIM_FIXED);
  caps = query_caps ("");
  ck_assert (offers (caps, "video/x-raw,format=UYVY") &&
      !offers (caps, "video/x-raw,format=YUY2"));
}
GST_END_TEST

GST_START_TEST (a_sensors_own_crop_gives_sizes_but_yields_to_a_wider_view)
{
  g_autoptr (Rig) rig = NULL;
  SimSpec sensor = YUV;

  sensor.crops = TRUE;
  plug_chain (sensor, (SimSpec){ "block", .scaling = __i__ }, NONE, SIM_FIXED);
  rig = rig_play ("", "video/x-raw,width=400,height=300");
  rig_expect_route (rig,
      __i__ ? "\"sensor\":0[crop:(0,0)/1280x960]"
            : "\"sensor\":0[crop:(440,330)/400x300]");
}
GST_END_TEST

GST_START_TEST (a_rate_picks_the_mode_that_reaches_it)
{
  Sample sample = sample_isp ();

  assert_streams ("", "video/x-raw,width=320,height=240,framerate=20/1", NULL);
  /* 40000 lines a second. */
  ck_assert_int_eq (sim_format (sample.camera, 0).height +
          sim_control (sample.camera, V4L2_CID_VBLANK),
      2000);
  assert_streams ("", "video/x-raw,framerate=60/1", VGA);
  assert_fails ("", "video/x-raw,framerate=200/1", GST_RESOURCE_ERROR_SETTINGS,
      "*200/1*");
  assert_streams ("sensor-mode=SRGGB8_1X8/1600x1200",
      "video/x-raw,width=320,height=240", NULL);
  ck_assert_int_eq (sim_format (sample.camera, 0).width, 1600);
}
GST_END_TEST

GST_START_TEST (colorimetry_is_asked_of_an_entity_that_converts_it)
{
  Sample sample = sample_isp ();

  assert_streams ("", VGA ",format=YUY2,colorimetry=bt709", NULL);
  ck_assert_int_eq (
      sim_format (sample.isp, 1).colorspace, V4L2_COLORSPACE_REC709);
}
GST_END_TEST

GST_START_TEST (the_result_does_not_depend_on_what_was_left_behind)
{
  Sample sample = sample_isp ();
  g_autofree gchar *first = NULL, *second = NULL;

  assert_streams ("", VGA, NULL);
  first = sim_describe (sample.board);
  assert_streams ("capture=preview crop-left=64",
      "video/x-raw,format=RGB,width=200,height=100,framerate=15/1", NULL);
  assert_streams ("", VGA, NULL);
  second = sim_describe (sample.board);
  ck_assert_str_eq (first, second);
}
GST_END_TEST

static guint n_board_writes;

/* An idle sensor's modes are set, to learn their rates. Nothing else may be
 * written at all. */
static gint
count_board_writes (
    const SimSpec *entity, gulong request, gpointer argument, gint result)
{
  gboolean is_write = request == MEDIA_IOC_SETUP_LINK ||
      request == VIDIOC_S_FMT || request == VIDIOC_S_EXT_CTRLS ||
      request == VIDIOC_S_DV_TIMINGS ||
      ((request == VIDIOC_SUBDEV_S_FMT ||
           request == VIDIOC_SUBDEV_S_SELECTION ||
           request == MC_IOC_S_ROUTING) &&
          *(guint32 *) argument == MC_ACTIVE);

  n_board_writes += is_write && (!entity || entity->kind != SIM_SENSOR) ? 1 : 0;
  return result;
}

GST_START_TEST (probing_writes_only_to_the_sensor_and_puts_that_back)
{
  Sample samples[] = { sample_isp (), sample_serdes (), sample_hdmi () };
  const gchar *const cameras[] = { "camera=raw", "camera=right",
    "camera=hdmi" };
  g_autofree gchar *before = sim_describe (samples[__i__].board);
  g_autoptr (GstCaps) caps = NULL;
  g_autofree gchar *after = NULL;

  sim_set_lie (count_board_writes);
  caps = query_caps (cameras[__i__]);
  after = sim_describe (samples[__i__].board);
  ck_assert_uint_eq (n_board_writes, 0);

  ck_assert (offers (caps, "video/x-raw") && !offers (caps, "video/x-bayer"));
  ck_assert_str_eq (before, after);
}
GST_END_TEST

GST_START_TEST (dma_drm_comes_first_where_gstreamer_has_it)
{
  const gchar *drm =
      "video/x-raw(memory:DMABuf),format=DMA_DRM,drm-format=UYVY";
  g_autoptr (GstCaps) caps = NULL, mapped = NULL;

  sample_plain (NONE);
  caps = query_caps ("");
  mapped = query_caps ("io-mode=mmap");
  ck_assert_int_eq (gst_caps_features_contains (
                        gst_caps_get_features (caps, 0), "memory:DMABuf"),
      GST_CHECK_VERSION (1, 24, 0));
  ck_assert (offers (caps, "video/x-raw,format=UYVY") && !offers (mapped, drm));
  if (GST_CHECK_VERSION (1, 24, 0))
    assert_streams ("", drm, NULL);
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_test (
      tests, sizes_missing_from_a_range_are_neither_offered_nor_taken);
  tcase_add_test (tests, source_codes_follow_the_tried_sink_format);
  tcase_add_test (
      tests, answers_that_depend_on_links_are_asked_again_with_the_links_on);
  tcase_add_test (
      tests, compressed_formats_have_their_own_type_and_emulated_ones_go_last);
  tcase_add_test (
      tests, free_caps_prefer_whole_processed_frames_near_full_hd_and_30);
  tcase_add_test (
      tests, free_caps_prefer_unpacked_to_packed_and_state_an_unknown_rate);
  tcase_add_loop_test (tests, a_wide_request_is_cropped_where_the_route_can,
      SIM_SCALES_BY_FORMAT, SIM_SCALES_BY_COMPOSE + 1);
  tcase_add_loop_test (tests,
      a_wide_request_states_its_pixel_aspect_where_it_cannot,
      SIM_SCALES_BY_FORMAT, SIM_SCALES_BY_COMPOSE + 1);
  tcase_add_test (tests, a_scaler_with_fixed_ratios_offers_only_those);
  tcase_add_test (
      tests, crop_properties_cut_the_frame_and_are_reset_afterwards);
  tcase_add_loop_test (tests, silent_entities_pass_video, 0, 4);
  tcase_add_test (tests, a_source_pad_that_answers_wrongly_is_read_back);
  tcase_add_test (
      tests, a_bridges_list_for_all_inputs_is_not_taken_for_conversions);
  tcase_add_loop_test (tests,
      a_sensors_own_crop_gives_sizes_but_yields_to_a_wider_view, SIM_SCALES_NOT,
      SIM_SCALES_BY_FORMAT + 1);
  tcase_add_test (tests, a_rate_picks_the_mode_that_reaches_it);
  tcase_add_test (tests, colorimetry_is_asked_of_an_entity_that_converts_it);
  tcase_add_test (tests, the_result_does_not_depend_on_what_was_left_behind);
  tcase_add_loop_test (
      tests, probing_writes_only_to_the_sensor_and_puts_that_back, 0, 3);
  tcase_add_test (tests, dma_drm_comes_first_where_gstreamer_has_it);
}
