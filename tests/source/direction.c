/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The picture is upright, or as video-direction says: by the sensor's flips,
 * and by a tag for the rest. */
#include "sim/raspberrypi.h"
#include "suite.h"

#define DEVELOPED "video/x-raw,width=160,height=120"

/* A point that no turn or mirror leaves in place. y runs down. */
typedef struct
{
  gint x, y;
} Point;

static const Point mark = { 1, 2 };

static Point
move (Point p, GstVideoOrientationMethod method)
{
  const Point moved[] = { [GST_VIDEO_ORIENTATION_IDENTITY] = p,
    [GST_VIDEO_ORIENTATION_90R] = { -p.y, p.x },
    [GST_VIDEO_ORIENTATION_180] = { -p.x, -p.y },
    [GST_VIDEO_ORIENTATION_90L] = { p.y, -p.x },
    [GST_VIDEO_ORIENTATION_HORIZ] = { -p.x, p.y },
    [GST_VIDEO_ORIENTATION_VERT] = { p.x, -p.y },
    [GST_VIDEO_ORIENTATION_UL_LR] = { p.y, p.x },
    [GST_VIDEO_ORIENTATION_UR_LL] = { -p.y, -p.x },
    [GST_VIDEO_ORIENTATION_AUTO] = p };

  return moved[method];
}

static SimEntity *
add_camera (guint rotation, gboolean has_flips)
{
  return sample_chain (SPEC (.codes = { BUS (SRGGB8_1X8) },
                           .sizes = { { 320, 240 } }, .has_rotation = TRUE,
                           .rotation = rotation, .has_no_flips = !has_flips),
      PLAIN, SPEC (.fourccs = { V4L2_PIX_FMT_SRGGB8, V4L2_PIX_FMT_SGRBG8 }))
      .camera;
}

static GstVideoOrientationMethod
tag_of (Rig *rig)
{
  g_autoptr (GstEvent) event =
      gst_pad_get_sticky_event (rig->sink->sinkpads->data, GST_EVENT_TAG, 0);
  GstVideoOrientationMethod method = GST_VIDEO_ORIENTATION_IDENTITY;
  GstTagList *tags;

  if (event) {
    gst_event_parse_tag (event, &tags);
    ck_assert (gst_video_orientation_from_tag (tags, &method));
  }
  return method;
}

static void
expect_flips (SimEntity *camera, gint64 horizontal, gint64 vertical)
{
  ck_assert_int_eq (sim_control (camera, V4L2_CID_HFLIP), horizontal);
  ck_assert_int_eq (sim_control (camera, V4L2_CID_VFLIP), vertical);
}

GST_START_TEST (flips_and_tag_together_give_the_direction)
{
  guint quarters = __i__ % 4, kind = __i__ / 4;
  gboolean has_flips = kind != 1, is_raw = kind == 2;
  SimEntity *camera = add_camera (90 * quarters, has_flips);

  for (guint method = 0; method <= GST_VIDEO_ORIENTATION_AUTO; method++) {
    g_autofree gchar *properties =
        g_strdup_printf ("settle-frames=0 video-direction=%u", method);
    g_autoptr (Rig) rig = rig_play (properties, is_raw ? NULL : DEVELOPED);
    Point wanted = mark, seen = mark;

    rig_expect_caps (rig, is_raw ? "video/x-bayer,format=rggb" : DEVELOPED);
    for (guint i = 0; i < quarters; i++)
      wanted = move (wanted, GST_VIDEO_ORIENTATION_90L);
    wanted = move (wanted, method);
    if (has_flips && sim_control (camera, V4L2_CID_HFLIP))
      seen.x = -seen.x;
    if (has_flips && sim_control (camera, V4L2_CID_VFLIP))
      seen.y = -seen.y;
    seen = move (seen, tag_of (rig));
    ck_assert_msg (seen.x == wanted.x && seen.y == wanted.y,
        "%u degrees, direction %u", 90 * quarters, method);
    /* Not every sink follows the tag, so the flips do all that they can. */
    if (kind == 0)
      ck_assert (ABS (wanted.x) == mark.x
              ? tag_of (rig) == GST_VIDEO_ORIENTATION_IDENTITY
              : tag_of (rig) == GST_VIDEO_ORIENTATION_90L ||
                  tag_of (rig) == GST_VIDEO_ORIENTATION_90R);
    rig_set_state (rig, GST_STATE_NULL);
    if (has_flips)
      expect_flips (camera, 0, 0);
  }
}
GST_END_TEST

GST_START_TEST (the_users_flips_stay_and_no_tag_undoes_them)
{
  static const struct
  {
    guint rotation;
    const gchar *properties;
    gint64 horizontal, vertical;
  } cases[] = { { 180, "extra-controls=c,vertical_flip=1", 0, 1 },
    { 180, "extra-controls=c,horizontal_flip=0", 0, 0 },
    { 180, "extra-controls=c,horizontal_flip=1,vertical_flip=1", 1, 1 },
    { 180, "video-direction=custom", 0, 0 },
    { 0, "extra-controls=c,horizontal_flip=1", 1, 0 } };
  SimEntity *camera = add_camera (cases[__i__].rotation, TRUE);
  g_autoptr (Rig) rig = rig_play (cases[__i__].properties, DEVELOPED);

  rig_skip (rig, 1);
  ck_assert_int_eq (tag_of (rig), GST_VIDEO_ORIENTATION_IDENTITY);
  expect_flips (camera, cases[__i__].horizontal, cases[__i__].vertical);
  rig_set_state (rig, GST_STATE_NULL);
  expect_flips (camera, cases[__i__].horizontal, cases[__i__].vertical);
  /* For a sensor that is mounted upright, so do those of an earlier program. */
  if (cases[__i__].rotation == 0) {
    assert_streams ("", "video/x-bayer", "video/x-bayer,format=grbg");
    assert_streams ("", DEVELOPED, NULL);
    expect_flips (camera, 1, 0);
  }
}
GST_END_TEST

GST_START_TEST (the_direction_changes_while_playing)
{
  SimEntity *camera = add_camera (180, TRUE);
  g_autoptr (Rig) rig = rig_play ("video-direction=90r", DEVELOPED);

  rig_skip (rig, 1);
  ck_assert_int_eq (tag_of (rig), GST_VIDEO_ORIENTATION_90L);
  rig_set (rig, "video-direction", "horiz");
  rig_skip (rig, 5);
  ck_assert_int_eq (tag_of (rig), GST_VIDEO_ORIENTATION_IDENTITY);
  expect_flips (camera, 0, 1);
}
GST_END_TEST

GST_START_TEST (an_order_that_the_node_lacks_leaves_it_to_the_tag)
{
  Sample sample = sample_chain (
      SPEC (.codes = { BUS (SRGGB8_1X8) }, .sizes = { { 320, 240 } },
          .has_rotation = TRUE, .rotation = 180),
      PLAIN, PLAIN);
  g_autoptr (Rig) rig = rig_play ("", DEVELOPED);

  rig_skip (rig, 1);
  expect_flips (sample.camera, 0, 0);
  ck_assert_int_eq (tag_of (rig), GST_VIDEO_ORIENTATION_180);
}
GST_END_TEST

GST_START_TEST (a_raspberry_pi_camera_is_upright_and_says_how_it_is_mounted)
{
  Sample sample = __i__ ? sample_pi5 (PI_IMX708) : sample_pi4 (PI_IMX219);
  g_autoptr (GstDeviceProvider) provider =
      gst_device_provider_factory_get_by_name ("v4l2mcdeviceprovider");
  g_autolist (GstDevice) devices = gst_device_provider_get_devices (provider);
  g_autoptr (GstStructure) properties =
      gst_device_get_properties (devices->data);
  g_autoptr (Rig) rig = rig_play ("settle-frames=0", DEVELOPED);
  gint rotation = 0;

  ck_assert (
      gst_structure_get_int (properties, "v4l2mc.camera.rotation", &rotation) &&
      rotation == 180);
  ck_assert_str_eq (
      gst_structure_get_string (properties, "v4l2mc.camera.orientation"),
      "back");
  rig_skip (rig, 1);
  expect_flips (sample.camera, 1, 1);
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests, flips_and_tag_together_give_the_direction, 0, 12);
  tcase_add_loop_test (
      tests, the_users_flips_stay_and_no_tag_undoes_them, 0, 5);
  tcase_add_test (tests, the_direction_changes_while_playing);
  tcase_add_test (tests, an_order_that_the_node_lacks_leaves_it_to_the_tag);
  tcase_add_loop_test (
      tests, a_raspberry_pi_camera_is_upright_and_says_how_it_is_mounted, 0, 2);
}
