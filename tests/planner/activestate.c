/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Drivers that tell too little until they are set, each after a real one. */
#include "sim/private.h"
#include "suite.h"

#define TWO_SIZES SENDS_UYVY, .sizes = { { 640, 480 }, { 1600, 1200 } }
#define SENDS_RAW .codes = { BUS (SRGGB8_1X8) }

static guint active_writes;

static gint
count_active_writes (
    const SimSpec *entity, gulong request, gpointer argument, gint result)
{
  active_writes += request == MEDIA_IOC_SETUP_LINK || request == VIDIOC_S_FMT ||
      ((request == VIDIOC_SUBDEV_S_FMT ||
           request == VIDIOC_SUBDEV_S_SELECTION) &&
          *(guint32 *) argument == MC_ACTIVE);
  return result;
}

static GstDevice *
probe_device (void)
{
  g_autoptr (GstDeviceProvider) provider =
      gst_device_provider_factory_get_by_name ("v4l2mcdeviceprovider");
  GList *devices = gst_device_provider_get_devices (provider);
  GstDevice *device;

  ck_assert_int_eq (g_list_length (devices), 1);
  device = devices->data;
  g_list_free (devices);
  return device;
}

GST_START_TEST (
    a_scaler_that_tells_nothing_is_estimated_to_pass_and_found_to_scale)
{
  g_autoptr (GstCaps) plain = gst_caps_from_string (
                          "video/x-raw,format=UYVY,width=1600,height=1200"),
                      caps = NULL;
  g_autoptr (GstStructure) properties = NULL;
  g_autoptr (GstDevice) device = NULL;

  sample_chain (SPEC (TWO_SIZES),
      SPEC (.scaling = SIM_SCALES_BY_FORMAT, .try_fault = __i__), PLAIN);
  active_writes = 0;
  sim_set_lie (count_active_writes);
  caps = gst_device_get_caps (device = probe_device ());
  properties = gst_device_get_properties (device);
  ck_assert_int_eq (active_writes, 0);
  ck_assert (gst_caps_can_intersect (caps, plain));
  ck_assert_str_eq (
      gst_structure_get_string (properties, "v4l2mc.estimated"), "formats");

  ck_assert (source_offers ("", "video/x-raw,width=800,height=600"));
  assert_streams ("", "video/x-raw,width=800,height=600", NULL);
}
GST_END_TEST

GST_START_TEST (a_board_whose_try_works_is_not_estimated)
{
  g_autoptr (GstStructure) properties = NULL;
  g_autoptr (GstDevice) device = NULL;

  sample_chain (
      SPEC (TWO_SIZES), SPEC (.scaling = SIM_SCALES_BY_FORMAT), PLAIN);
  properties = gst_device_get_properties (device = probe_device ());
  ck_assert (!gst_structure_has_field (properties, "v4l2mc.estimated"));
}
GST_END_TEST

GST_START_TEST (the_route_of_a_running_stream_is_not_tried_on)
{
  g_autoptr (Rig) first = NULL;

  sample_isp ();
  rig_skip (first = rig_play ("", VGA), 1);
  active_writes = 0;
  sim_set_lie (count_active_writes);
  assert_fails (
      "", "video/x-raw,width=4000,height=4000", GST_RESOURCE_ERROR_BUSY, "*");
  ck_assert_int_eq (active_writes, 0);
}
GST_END_TEST

/* imx-ic-prp: its input and its first output are never linked together. */
static gint
refuse_first_output (
    const SimSpec *entity, gulong request, gpointer argument, gint result)
{
  const SimBoard *board = sim.boards->pdata[0];
  SimLink *input = board->links->pdata[0], *first = board->links->pdata[1];

  if (request != MEDIA_IOC_SETUP_LINK ||
      !(input->flags & first->flags & SIM_ON))
    return result;
  (((struct media_link_desc *) argument)->sink.entity == first->sink->id
          ? first
          : input)
      ->flags = SIM_OFF;
  return EINVAL;
}

GST_START_TEST (a_refused_link_rules_out_only_its_route)
{
  SimBoard *board = sim_board_new ("soc");
  SimEntity *camera = SIM_ADD (board, "sensor", SIM_SENSOR, TWO_SIZES),
            *block = SIM_ADD (board, "block", SIM_BLOCK);
  g_autoptr (Rig) rig = NULL;

  sim_chain (SIM_OFF, camera, block, NULL);
  sim_chain (SIM_ON, block,
      SIM_ADD (board, "first", SIM_NODE, .fourccs = { V4L2_PIX_FMT_UYVY }),
      NULL);
  sim_chain (SIM_OFF, block,
      SIM_ADD (board, "second", SIM_NODE, .fourccs = { V4L2_PIX_FMT_UYVY }),
      NULL);
  sim_plug (board);
  sim_set_lie (refuse_first_output);
  rig_skip (rig = rig_play ("", VGA), 1);
  rig_expect_route (rig, "\"second\"[fmt");
}
GST_END_TEST

GST_START_TEST (only_behind_an_isp_a_node_without_raw_formats_develops)
{
  g_autoptr (GstDeviceProvider) provider =
      gst_device_provider_factory_get_by_name ("v4l2mcdeviceprovider");
  GList *devices;

  sample_chain (SPEC (SENDS_RAW, .sizes = { { 640, 480 } }),
      SPEC (.function =
                __i__ ? MEDIA_ENT_F_PROC_VIDEO_ISP : MEDIA_ENT_F_VID_IF_BRIDGE),
      SPEC (.fourccs = { V4L2_PIX_FMT_NV12 },
          .device_caps = V4L2_CAP_VIDEO_CAPTURE));
  devices = gst_device_provider_get_devices (provider);
  ck_assert_int_eq (g_list_length (devices), __i__);
  g_list_free_full (devices, gst_object_unref);
}
GST_END_TEST

/* ipu6-isys: a crop on the source pad, which keeps the width. */
static gint
crop_only_rows (SimFile *file, gulong request, gpointer argument)
{
  struct v4l2_subdev_selection *call = argument;
  const SimState *state =
      call->which == MC_TRY ? file->tried : &file->entity->active;
  gint result;

  if (request != VIDIOC_SUBDEV_S_SELECTION &&
      request != VIDIOC_SUBDEV_G_SELECTION)
    return SIM_AS_USUAL;
  if (call->pad == 0)
    return EINVAL;
  call->pad = 0;
  call->r.left = 0;
  call->r.width = state->formats[0][0].width;
  result = sim_subdev_ioctl (file, request, call);
  call->pad = 1;
  return result;
}

GST_START_TEST (a_crop_that_keeps_the_width_is_trusted_only_with_the_last_rows)
{
  static const SimDriver driver = { .ioctl = crop_only_rows };
  Sample sample = sample_chain (SPEC (SENDS_UYVY, .sizes = { { 640, 480 } }),
      SPEC (.function = MEDIA_ENT_F_VID_IF_BRIDGE, .crops = TRUE,
          .driver = &driver),
      PLAIN);
  g_autoptr (Rig) rig = NULL;

  assert_streams ("crop-bottom=100", NULL, "video/x-raw,height=380");
  rig_expect_warning (
      rig = rig_play ("crop-top=100", NULL), 1, "The crop is ignored*");
  g_clear_pointer (&rig, rig_free);
  rig_expect_warning (rig = rig_play ("", "video/x-raw,width=640,height=360"),
      1, "*the top 360 rows*");
  ck_assert_int_eq (sim_crop (sample.isp).top, 0);
}
GST_END_TEST

/* t4ka3: any size inside the crop. */
static gint
take_any_smaller_size (SimFile *file, gulong request, gpointer argument)
{
  struct v4l2_subdev_format *call = argument;
  struct v4l2_mbus_framefmt asked;
  gint result;

  if (request != VIDIOC_SUBDEV_S_FMT)
    return SIM_AS_USUAL;
  asked = call->format;
  result = sim_subdev_ioctl (file, request, call);
  call->format.width = CLAMP (asked.width, 32, call->format.width);
  call->format.height = CLAMP (asked.height, 32, call->format.height);
  (call->which == MC_TRY ? file->tried : &file->entity->active)->formats[0][0] =
      call->format;
  return result;
}

GST_START_TEST (
    a_raw_sensor_that_takes_any_ratio_is_believed_only_for_one_and_two)
{
  static const SimDriver driver = { .ioctl = take_any_smaller_size };
  static const guint widths[][2] = { { 1280, 2560 }, { 800, 1600 },
    { 2000, 2000 } };
  Sample sample = sample_chain (SPEC (SENDS_RAW, .sizes = { { 3200, 2400 } },
                                    .crops = TRUE, .driver = &driver),
      PLAIN, PLAIN);

  for (guint i = 0; i < G_N_ELEMENTS (widths); i++) {
    g_autofree gchar *caps = g_strdup_printf (
        "video/x-bayer,width=%u,height=%u", widths[i][0], widths[i][0] * 3 / 4);

    assert_streams ("", caps, NULL);
    ck_assert_int_eq (sim_crop (sample.camera).width, widths[i][1]);
  }
}
GST_END_TEST

GST_START_TEST (developed_frames_get_the_sensors_crop)
{
  Sample sample =
      sample_chain (SPEC (SENDS_RAW, .sizes = { { 640, 480 } }, .crops = TRUE,
                        .rate = SIM_RATE_BY_BLANKING),
          PLAIN, PLAIN);

  assert_streams ("crop-bottom=360 settle-frames=0",
      "video/x-raw,width=640,height=120,framerate=200/1", NULL);
  ck_assert_int_eq (sim_crop (sample.camera).top, 0);
  ck_assert_int_eq (sim_crop (sample.camera).height, 120);
}
GST_END_TEST

GST_START_TEST (the_unpacker_is_named_where_it_keeps_the_depth)
{
  sample_chain (
      SPEC (.codes = { BUS (SRGGB10_1X10) }, .sizes = { { 640, 480 } }), PLAIN,
      SPEC (.fourccs = { V4L2_PIX_FMT_SRGGB10P }));
  assert_fails ("", "video/x-bayer,format=rggb10le",
      GST_RESOURCE_ERROR_SETTINGS, "*add v4l2mcunpack.*");
  assert_fails ("isp=none", "video/x-raw", GST_RESOURCE_ERROR_SETTINGS,
      "*add v4l2mcisp, with auto-exposure=on*");
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests,
      a_scaler_that_tells_nothing_is_estimated_to_pass_and_found_to_scale,
      SIM_TRY_REPEATS_ACTIVE, SIM_TRY_OUTPUT_IS_READ_ONLY);
  tcase_add_test (tests, a_board_whose_try_works_is_not_estimated);
  tcase_add_test (tests, the_route_of_a_running_stream_is_not_tried_on);
  tcase_add_test (tests, a_refused_link_rules_out_only_its_route);
  tcase_add_loop_test (tests,
      only_behind_an_isp_a_node_without_raw_formats_develops, FALSE, TRUE + 1);
  tcase_add_test (
      tests, a_crop_that_keeps_the_width_is_trusted_only_with_the_last_rows);
  tcase_add_test (tests,
      a_raw_sensor_that_takes_any_ratio_is_believed_only_for_one_and_two);
  tcase_add_test (tests, developed_frames_get_the_sensors_crop);
  tcase_add_test (tests, the_unpacker_is_named_where_it_keeps_the_depth);
}
