/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Drivers whose answers make no sense. */
#include "suite.h"

#define LIE(name, ioctl, Type, ...) \
  static gint name ( \
      const SimSpec *entity, gulong request, gpointer argument, gint result) \
  { \
    Type *call = argument; \
    if (request == (ioctl)) { \
      __VA_ARGS__; \
    } \
    return result; \
  }

#define ELEMENT(Type, pointer, index) (((Type *) (guintptr) (pointer))[index])
#define FIRST_PLANE (call->m.planes[0])

/* clang-format off */
LIE (codes_repeat, VIDIOC_SUBDEV_ENUM_MBUS_CODE, struct v4l2_subdev_mbus_code_enum,
    call->code = BUS (UYVY8_1X16); result = 0)
LIE (codes_never_end, VIDIOC_SUBDEV_ENUM_MBUS_CODE, struct v4l2_subdev_mbus_code_enum,
    if (result) call->code = 0x2100 + call->index; result = 0)
LIE (sizes_never_end, VIDIOC_SUBDEV_ENUM_FRAME_SIZE, struct v4l2_subdev_frame_size_enum,
    call->min_width = call->max_width = 640 + call->index;
    call->min_height = call->max_height = 480; result = 0)
LIE (fourccs_repeat, VIDIOC_ENUM_FMT, struct v4l2_fmtdesc,
    call->pixelformat = V4L2_PIX_FMT_UYVY; result = 0)
LIE (controls_repeat, VIDIOC_QUERY_EXT_CTRL, struct v4l2_query_ext_ctrl,
    call->id = V4L2_CID_GAIN; result = 0)
LIE (minimum_above_maximum, VIDIOC_SUBDEV_ENUM_FRAME_SIZE, struct v4l2_subdev_frame_size_enum,
    call->min_width = call->max_width + 100)
LIE (sizes_are_zero, VIDIOC_SUBDEV_ENUM_FRAME_SIZE, struct v4l2_subdev_frame_size_enum,
    call->min_width = call->max_width = call->min_height = call->max_height = 0)
LIE (sizes_overflow, VIDIOC_SUBDEV_ENUM_FRAME_SIZE, struct v4l2_subdev_frame_size_enum,
    call->max_width = call->max_height = G_MAXUINT32)
LIE (rates_are_zero, VIDIOC_SUBDEV_ENUM_FRAME_INTERVAL, struct v4l2_subdev_frame_interval_enum,
    call->interval = (struct v4l2_fract){ call->index % 2, 0 }; result = 0)
LIE (stride_is_zero, VIDIOC_S_FMT, struct v4l2_format,
    call->fmt.pix_mp.plane_fmt[0].bytesperline = 0)
LIE (names_are_garbage, MEDIA_IOC_G_TOPOLOGY, struct media_v2_topology,
    for (guint i = 0; call->ptr_entities && i < call->num_entities; i++)
      memset (ELEMENT (struct media_v2_entity, call->ptr_entities, i).name, 0xfe - i, 64))
LIE (time_is_on_another_clock, VIDIOC_DQBUF, struct v4l2_buffer,
    call->timestamp.tv_sec += 100000)
LIE (time_runs_backwards, VIDIOC_DQBUF, struct v4l2_buffer,
    call->timestamp.tv_sec -= call->sequence % 3)
LIE (sequence_runs_backwards, VIDIOC_DQBUF, struct v4l2_buffer,
    call->sequence = 5 - call->sequence)
LIE (more_used_than_there_is, VIDIOC_DQBUF, struct v4l2_buffer,
    FIRST_PLANE.bytesused = G_MAXUINT32)

LIE (link_to_missing_pad, MEDIA_IOC_G_TOPOLOGY, struct media_v2_topology,
    if (call->ptr_links)
      ELEMENT (struct media_v2_link, call->ptr_links, call->num_links - 1).sink_id = 999)
LIE (graph_is_huge, MEDIA_IOC_G_TOPOLOGY, struct media_v2_topology,
    call->num_entities = G_MAXUINT32)
LIE (format_is_zero, VIDIOC_SUBDEV_S_FMT, struct v4l2_subdev_format,
    call->format.width = call->format.height = 0)
LIE (stride_overflows, VIDIOC_S_FMT, struct v4l2_format,
    call->fmt.pix_mp.plane_fmt[0].bytesperline = 0x80000000)
LIE (image_is_empty, VIDIOC_S_FMT, struct v4l2_format,
    call->fmt.pix_mp.plane_fmt[0].sizeimage = 0)
LIE (planes_are_too_many, VIDIOC_S_FMT, struct v4l2_format,
    call->fmt.pix_mp.num_planes = 200)
LIE (buffers_are_short, VIDIOC_QUERYBUF, struct v4l2_buffer,
    FIRST_PLANE.length = 100)
LIE (no_buffers, VIDIOC_REQBUFS, struct v4l2_requestbuffers,
    call->count = 0)

LIE (frame_is_short, VIDIOC_DQBUF, struct v4l2_buffer,
    if (call->sequence == 2) FIRST_PLANE.bytesused /= 2)
LIE (offset_is_outside, VIDIOC_DQBUF, struct v4l2_buffer,
    if (call->sequence == 2) FIRST_PLANE.data_offset = G_MAXUINT32)
LIE (offset_leaves_too_little, VIDIOC_DQBUF, struct v4l2_buffer,
    if (call->sequence == 2) { FIRST_PLANE.data_offset = 64; FIRST_PLANE.bytesused += 64; })
LIE (index_was_never_queued, VIDIOC_DQBUF, struct v4l2_buffer,
    if (call->sequence == 2) call->index = 77)
LIE (frame_is_flagged, VIDIOC_DQBUF, struct v4l2_buffer,
    if (call->sequence == 2) call->flags |= V4L2_BUF_FLAG_ERROR)
/* clang-format on */

static gint
pads_are_empty (
    const SimSpec *entity, gulong request, gpointer argument, gint result)
{
  return format_is_zero (entity,
      request == VIDIOC_SUBDEV_G_FMT ? VIDIOC_SUBDEV_S_FMT : request, argument,
      result);
}

static const SimLie survivable[] = { codes_repeat, codes_never_end,
  sizes_never_end, fourccs_repeat, controls_repeat, minimum_above_maximum,
  sizes_are_zero, sizes_overflow, rates_are_zero, stride_is_zero,
  names_are_garbage, time_is_on_another_clock, time_runs_backwards,
  sequence_runs_backwards, more_used_than_there_is, format_is_zero };

static const struct
{
  SimLie lie;
  GstResourceError code;
  const gchar *pattern;
} fatal[] = {
  { link_to_missing_pad, GST_RESOURCE_ERROR_NOT_FOUND,
      "*linked to no capture node*" },
  { graph_is_huge, GST_RESOURCE_ERROR_FAILED, "*limit of 8192 entities*" },
  { pads_are_empty, GST_RESOURCE_ERROR_SETTINGS, "*answered*0x0*" },
  { stride_overflows, GST_RESOURCE_ERROR_FAILED, "*layout cannot hold*" },
  { image_is_empty, GST_RESOURCE_ERROR_FAILED, "*layout cannot hold*" },
  { planes_are_too_many, GST_RESOURCE_ERROR_FAILED, "\"capture\" refused*" },
  { buffers_are_short, GST_RESOURCE_ERROR_FAILED, "*buffer of 100 bytes*" },
  { no_buffers, GST_RESOURCE_ERROR_NO_SPACE_LEFT, "Cannot allocate*" },
};

static const SimLie bad_frames[] = { frame_is_short, offset_is_outside,
  offset_leaves_too_little, index_was_never_queued, frame_is_flagged };

static void
plug_liar (SimLie lie)
{
  sample_plain ((SimSpec){
      .device_caps = V4L2_CAP_VIDEO_CAPTURE_MPLANE | V4L2_CAP_IO_MC });
  sim_set_lie (lie);
}

/* Returns how many were flagged. */
static guint
pull_whole_frames (Rig *rig, guint count)
{
  GstClockTime previous = 0;
  guint flagged = 0;

  while (count--) {
    g_autoptr (GstSample) sample = rig_pull (rig);
    GstBuffer *buffer = gst_sample_get_buffer (sample);
    guint8 last;

    ck_assert_int_eq (gst_buffer_get_size (buffer), 640 * 480 * 2);
    ck_assert_int_eq (
        gst_buffer_extract (buffer, 640 * 480 * 2 - 1, &last, 1), 1);
    ck_assert (GST_BUFFER_PTS (buffer) >= previous &&
        GST_BUFFER_PTS (buffer) <=
            gst_element_get_current_running_time (rig->src));
    previous = GST_BUFFER_PTS (buffer);
    flagged += GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_CORRUPTED);
  }
  return flagged;
}

GST_START_TEST (nonsense_that_can_be_passed_over_still_streams)
{
  g_autoptr (GstDeviceProvider) provider =
      gst_device_provider_factory_get_by_name ("v4l2mcdeviceprovider");
  g_autolist (GstDevice) devices = NULL;
  g_autofree gchar *name = NULL;
  g_autoptr (Rig) rig = NULL;

  plug_liar (survivable[__i__]);
  devices = gst_device_provider_get_devices (provider);
  ck_assert (devices &&
      g_utf8_validate (
          name = gst_device_get_display_name (devices->data), -1, NULL));
  pull_whole_frames (rig = rig_play ("", VGA), 10);
}
GST_END_TEST

GST_START_TEST (other_nonsense_gives_one_clear_error)
{
  plug_liar (fatal[__i__].lie);
  assert_fails ("", VGA, fatal[__i__].code, fatal[__i__].pattern);
}
GST_END_TEST

GST_START_TEST (a_bad_frame_is_dropped_or_flagged_and_counted)
{
  gboolean is_flagged = bad_frames[__i__] == frame_is_flagged;
  g_autoptr (Rig) rig = NULL;

  plug_liar (bad_frames[__i__]);
  ck_assert_int_eq (
      pull_whole_frames (rig = rig_play ("", VGA), 10), is_flagged);
  ck_assert_int_eq (rig_stat (rig, "corrupted"), is_flagged);
  ck_assert_int_eq (rig_stat (rig, "bad"), !is_flagged);
  ck_assert_int_eq (rig_stat (rig, "drops"), !is_flagged);
}
GST_END_TEST

static GRand *dice;

static gint
scramble (const SimSpec *entity, gulong request, gpointer argument, gint result)
{
  static const guint32 values[] = { 0, 1, 3, 0xffff, 0x10000, G_MAXINT32,
    0x80000000, G_MAXUINT32 };
  static const gulong plain[] = { VIDIOC_SUBDEV_S_FMT, VIDIOC_SUBDEV_G_FMT,
    VIDIOC_SUBDEV_S_SELECTION, VIDIOC_SUBDEV_G_SELECTION,
    VIDIOC_SUBDEV_ENUM_FRAME_SIZE, VIDIOC_SUBDEV_ENUM_MBUS_CODE, VIDIOC_TRY_FMT,
    VIDIOC_S_FMT, VIDIOC_QUERY_EXT_CTRL, VIDIOC_QUERY_DV_TIMINGS,
    VIDIOC_G_DV_TIMINGS };

  for (guint i = 0; i < G_N_ELEMENTS (plain); i++) {
    if (request == plain[i] && g_rand_int_range (dice, 0, 8) == 0)
      memcpy ((guint32 *) argument +
              g_rand_int_range (dice, 0, MIN (_IOC_SIZE (request) / 4, 16)),
          &values[g_rand_int_range (dice, 0, G_N_ELEMENTS (values))], 4);
  }
  return result;
}

GST_START_TEST (seeded_garbage_streams_or_gives_one_error)
{
  for (guint seed = 0; seed < process_setting ("V4L2MC_SEEDS", 300); seed++) {
    g_autoptr (GRand) own_dice = dice = g_rand_new_with_seed (seed);
    g_autoptr (GstSample) sample = NULL;
    Rig *rig;

    (seed % 4 ? sample_isp : sample_hdmi) ();
    sim_set_lie (scramble);
    sample = rig_try_pull (rig = rig_play ("", seed % 2 ? VGA : NULL));
    rig_set_state (rig, GST_STATE_NULL);
    ck_assert_msg (
        sample || rig_count (rig, GST_MESSAGE_ERROR) == 1, "seed %u", seed);
    rig_free (rig);
    sim_teardown ();
    sim_setup ();
  }
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests, nonsense_that_can_be_passed_over_still_streams, 0,
      G_N_ELEMENTS (survivable));
  tcase_add_loop_test (
      tests, other_nonsense_gives_one_clear_error, 0, G_N_ELEMENTS (fatal));
  tcase_add_loop_test (tests, a_bad_frame_is_dropped_or_flagged_and_counted, 0,
      G_N_ELEMENTS (bad_frames));
  tcase_add_test (tests, seeded_garbage_streams_or_gives_one_error);
}
