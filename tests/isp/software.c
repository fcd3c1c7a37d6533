/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* When the source develops frames itself, and into what memory. */
#include <sys/mman.h>
#include <unistd.h>

#include "rig/pool.h"
#include "suite.h"

#define SMALL "video/x-raw,width=160,height=120"

GST_START_TEST (free_caps_give_raw_and_video_caps_a_picture)
{
  sample_raw ();
  assert_streams ("", NULL, "video/x-bayer,format=rggb");
  assert_streams ("", "video/x-raw",
      "video/x-raw,format=NV12,width=640,height=480,colorimetry=2:4:7:1");
  assert_streams ("", SMALL ",format=BGRx", "video/x-raw,colorimetry=sRGB");
  assert_streams ("isp=software", NULL, "video/x-raw");
  assert_fails (
      "isp=none", "video/x-raw", GST_RESOURCE_ERROR_SETTINGS, "*cannot make*");
  assert_fails ("", "video/x-raw,width=1280,height=960",
      GST_RESOURCE_ERROR_SETTINGS, "*cannot make*");
  ck_assert (source_offers ("", SMALL ",format=I420"));
  ck_assert (!source_offers ("isp=none", "video/x-raw"));
}
GST_END_TEST

GST_START_TEST (the_cheapest_mode_that_covers_the_size_is_taken)
{
  static const guint widths[][2] = { { 160, 320 }, { 320, 320 }, { 400, 640 } };
  Sample sample = sample_raw ();
  g_autofree gchar *caps = g_strdup_printf ("video/x-raw,width=%u,height=%u",
      widths[__i__][0], widths[__i__][0] * 3 / 4);
  g_autoptr (Rig) rig = rig_play ("", caps);

  rig_expect_caps (rig, caps);
  ck_assert_int_eq (sim_format (sample.camera, 0).width, widths[__i__][1]);
}
GST_END_TEST

GST_START_TEST (hardware_comes_first_unless_software_is_asked_for)
{
  Sample sample =
      sample_chain (SPEC (.codes = { BUS (SRGGB8_1X8), BUS (UYVY8_1X16) },
                        .sizes = { { 320, 240 } }),
          PLAIN, PLAIN);
  g_autoptr (Rig) rig =
      rig_play (__i__ ? "isp=software" : "", "video/x-raw,format={NV12,UYVY}");

  rig_expect_caps (
      rig, __i__ ? "video/x-raw,format=NV12" : "video/x-raw,format=UYVY");
  ck_assert_int_eq (sim_format (sample.camera, 0).code,
      __i__ ? BUS (SRGGB8_1X8) : BUS (UYVY8_1X16));
}
GST_END_TEST

GST_START_TEST (caps_change_between_raw_and_developed_while_playing)
{
  g_autoptr (Rig) rig = (sample_raw (), rig_play ("", SMALL));

  rig_skip (rig, 2);
  rig_set_caps (rig, "video/x-bayer");
  gst_sample_unref (rig_pull_until (rig, "video/x-bayer"));
  rig_set_caps (rig, SMALL ",format=RGB");
  gst_sample_unref (rig_pull_until (rig, SMALL ",format=RGB"));
  ck_assert_int_eq (rig_count (rig, GST_MESSAGE_ERROR), 0);
}
GST_END_TEST

static gint
allocate_memfd (gsize size)
{
  gint fd = memfd_create ("picture", MFD_CLOEXEC);

  ck_assert (fd >= 0 && ftruncate (fd, (off_t) size) == 0);
  return fd;
}

GST_START_TEST (pictures_are_written_into_an_offered_pool)
{
  g_autoptr (Rig) rig = (sample_raw (), rig_new ("", SMALL ",format=UYVY"));
  g_autoptr (GstSample) sample = NULL;
  guint8 chroma = 0;

  rig->pool = rig_pool_new (allocate_memfd, 64);
  rig_set_state (rig, GST_STATE_PLAYING);
  sample = rig_pull (rig);
  ck_assert (gst_sample_get_buffer (sample)->pool == rig->pool);
  /* The middle of the last row, which only the pool's stride finds. */
  gst_buffer_extract (
      gst_sample_get_buffer (sample), 119 * (320 + 64) + 300, &chroma, 1);
  ck_assert_int_eq (chroma, 128);
}
GST_END_TEST

GST_START_TEST (pictures_outlive_the_element)
{
  Rig *rig = (sample_raw (), rig_play ("", SMALL ",format=BGRA"));
  g_autoptr (GstSample) sample = rig_pull (rig);
  guint8 alpha = 0;

  rig_free (rig);
  gst_buffer_extract (
      gst_sample_get_buffer (sample), 160 * 120 * 4 - 1, &alpha, 1);
  ck_assert_int_eq (alpha, 255);
}
GST_END_TEST

static gint
spoil_two_frames (
    const SimSpec *entity, gulong request, gpointer argument, gint result)
{
  struct v4l2_buffer *call = argument;

  if (request == VIDIOC_DQBUF && !result && call->sequence == 2)
    *(V4L2_TYPE_IS_MULTIPLANAR (call->type) ? &call->m.planes[0].bytesused
                                            : &call->bytesused) /= 2;
  if (request == VIDIOC_DQBUF && !result && call->sequence == 4)
    call->flags |= V4L2_BUF_FLAG_ERROR;
  return result;
}

GST_START_TEST (short_and_corrupt_frames_are_dropped)
{
  g_autoptr (Rig) rig = (sample_raw (), sim_set_lie (spoil_two_frames),
      rig_play ("settle-frames=0", SMALL));

  for (guint i = 0; i < 6; i++) {
    g_autoptr (GstSample) sample = rig_pull (rig);
    guint64 offset = GST_BUFFER_OFFSET (gst_sample_get_buffer (sample));

    ck_assert (offset != 2 && offset != 4);
  }
  ck_assert_int_eq (rig_stat (rig, "bad"), 2);
}
GST_END_TEST

GST_START_TEST (the_provider_marks_what_software_makes)
{
  g_autoptr (GstDeviceProvider) provider = (sample_raw (),
      gst_device_provider_factory_get_by_name ("v4l2mcdeviceprovider"));
  g_autolist (GstDevice) devices = gst_device_provider_get_devices (provider);
  g_autoptr (GstStructure) properties =
      gst_device_get_properties (devices->data);
  g_autoptr (GstCaps) all = gst_device_get_caps (devices->data),
                      raw = gst_caps_from_string ("video/x-bayer"),
                      small = gst_caps_from_string (SMALL ",format=NV12");

  ck_assert (
      gst_caps_can_intersect (all, raw) && gst_caps_can_intersect (all, small));
  assert_matches (
      gst_structure_get_string (properties, "v4l2mc.software.formats"),
      "NV12,*,GRAY8");
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, free_caps_give_raw_and_video_caps_a_picture);
  tcase_add_loop_test (
      tests, the_cheapest_mode_that_covers_the_size_is_taken, 0, 3);
  tcase_add_loop_test (
      tests, hardware_comes_first_unless_software_is_asked_for, 0, 2);
  tcase_add_test (tests, caps_change_between_raw_and_developed_while_playing);
  tcase_add_test (tests, pictures_are_written_into_an_offered_pool);
  tcase_add_test (tests, pictures_outlive_the_element);
  tcase_add_test (tests, short_and_corrupt_frames_are_dropped);
  tcase_add_test (tests, the_provider_marks_what_software_makes);
}
