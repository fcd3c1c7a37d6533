/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Focus, shading and calibration on the real drivers, in the light box. */
#include <linux/rkisp1-config.h>
#include <linux/videodev2.h>
#include <sys/mman.h>

#include "chart.h"
#include "spy.h"

#define NV12 VGA ",format=NV12"
#define LENS "v4l2-ctl -d $(media-ctl -e 'dw9714 0-000c') "
#define TUNING "/dev/shm/tuning.json"

/* Of the Raspberry Pi 5's configuration, by Linux's pisp_be_config.h. */
#define PISP_BAYER_ENABLES_AT 112U
#define PISP_DPC 0x4U
#define PISP_SDN 0x200U
#define PISP_LSC 0x40000U
#define PISP_LSC_SIDE 33U

static void
show_target (void)
{
  spy_set_hook (NULL);
  chart_light (
      "light=30 red=550 blue=620 black=64 distance=500 depth=12 infinity=200");
}

static void
show_chart (void)
{
  spy_set_hook (NULL);
  chart_light ("distance=0");
}

static gint
read_lens (void)
{
  g_autofree gchar *said = board_shell (LENS "-C focus_absolute");

  return (gint) g_ascii_strtoll (strchr (said, ':') + 1, NULL, 10);
}

/* Of the frame after so many. */
static gint
pull_focus (Rig *rig, guint skipped, const gchar *state)
{
  g_autoptr (GstSample) sample = (rig_skip (rig, skipped), rig_pull (rig));
  const GstStructure *meta =
      gst_custom_meta_get_structure (gst_buffer_get_custom_meta (
          gst_sample_get_buffer (sample), "GstV4l2McFrameMeta"));
  gint focus = -1;

  ck_assert_str_eq (gst_structure_get_string (meta, "focus-state"), state);
  gst_structure_get_int (meta, "focus", &focus);
  return focus;
}

GST_START_TEST (the_first_frame_is_sharp_and_the_lens_follows_and_goes_back)
{
  Rig *rig = rig_play (__i__ ? "isp=software" : "", NV12);
  gint near;

  ck_assert_int_le (ABS (pull_focus (rig, 0, "focused") - FAR), DEPTH);
  chart_light ("distance=120");
  ck_assert_int_le (
      ABS ((near = pull_focus (rig, 50, "focused")) - NEAR), DEPTH);
  ck_assert_int_eq (pull_focus (rig, 20, "focused"), near);
  ck_assert_int_eq (read_lens (), near);
  ck_assert_int_eq (rig_count (rig, GST_MESSAGE_WARNING), 0);
  rig_free (rig);
  ck_assert_int_eq (read_lens (), 0);
}
GST_END_TEST

GST_START_TEST (a_new_start_tries_again_where_there_was_nothing_to_focus_on)
{
  Rig *rig;

  show_chart ();
  rig = rig_play ("", NV12);
  pull_focus (rig, 150, "failed");
  rig_free (rig);
  show_target ();
  rig = rig_play ("", NV12);
  ck_assert_int_le (ABS (pull_focus (rig, 20, "focused") - FAR), DEPTH);
  rig_free (rig);
}
GST_END_TEST

GST_START_TEST (a_lens_that_somebody_has_set_is_left_alone_unless_asked)
{
  Rig *rig = rig_play ("extra-controls=c,focus_absolute=700", NV12);

  ck_assert_int_eq (pull_focus (rig, 5, "idle"), 700);
  rig_free (rig);
  rig = rig_play ("", NV12);
  ck_assert_int_eq (pull_focus (rig, 5, "idle"), 700);

  rig_set (rig, "auto-focus", "once");
  ck_assert_int_le (ABS (pull_focus (rig, 45, "focused") - FAR), DEPTH);
  chart_light ("distance=120");
  ck_assert_int_le (ABS (pull_focus (rig, 30, "focused") - FAR), DEPTH);
  rig_set (rig, "auto-focus", "once");
  ck_assert_int_le (ABS (pull_focus (rig, 45, "focused") - NEAR), DEPTH);
  rig_free (rig);
  ck_assert_int_eq (read_lens (), 700);
  board_run (LENS "-c focus_absolute=0");
}
GST_END_TEST

GST_START_TEST (a_lens_that_somebody_moves_meanwhile_stays_there)
{
  Rig *rig = rig_play ("", NV12);

  pull_focus (rig, 0, "focused");
  board_run (LENS "-c focus_absolute=600");
  ck_assert_int_eq (pull_focus (rig, 40, "idle"), 600);
  rig_free (rig);
  ck_assert_int_eq (read_lens (), 600);
  board_run (LENS "-c focus_absolute=0");
}
GST_END_TEST

/* Far enough from focus, the target is as flat as paper. */
GST_START_TEST (calibration_finds_the_sensors_law_and_refuses_the_chart)
{
  chart_light ("depth=1 infinity=9000");
  board_run (
      "v4l2mc-inspect calibrate --output " TUNING " >&2 && python3 -c '\n"
      "import json; t = json.load(open(\"" TUNING "\"))\n"
      "assert abs(t[\"black-level\"] - 4096) < 64 and t[\"delays\"] == "
      "dict(exposure=2, gain=1), t\n"
      "assert t[\"gains\"][-1][\"code\"] == 232, t\n"
      "assert all(abs(k[\"gain\"] * (256 - k[\"code\"]) / 256 - 1) < 0.03 for "
      "k in t[\"gains\"]), t'");
  show_chart ();
  board_run (
      "v4l2mc-inspect calibrate --output " TUNING " 2>&1 | grep 'not flat'");
}
GST_END_TEST

/* Green's gains in the upper corners, as they were last sent. */
static gint left_gain, right_gain;

static void
read_rkisp1_shading (const guint32 *words)
{
  for (guint at = 2; at < 2 + words[1] / 4; at += words[at + 1] / 4) {
    const struct rkisp1_cif_isp_lsc_config *lsc =
        (gconstpointer) (words + at + 2);

    /* Its type, and that it is enabled. */
    if (words[at] == (2 << 16 | 12)) {
      g_atomic_int_set (&left_gain, lsc->gr_data_tbl[0][0]);
      g_atomic_int_set (&right_gain, lsc->gr_data_tbl[0][16]);
    }
  }
}

/* The table is found by its first row, which the second repeats. */
static void
read_pisp_shading (const guint32 *words)
{
  const guint32 enables = PISP_DPC | PISP_SDN | PISP_LSC;

  for (guint at = 0;
       (words[PISP_BAYER_ENABLES_AT / 4] & enables) == enables && at < 1024;
       at++) {
    const guint32 *row = words + at, last = row[PISP_LSC_SIDE - 1];

    if (row[0] >> 30 && last >> 30 &&
        !memcmp (row, row + PISP_LSC_SIDE, PISP_LSC_SIDE * sizeof *row)) {
      g_atomic_int_set (
          &left_gain, (gint) ((row[0] >> 10 & 1023) << (row[0] >> 30)));
      g_atomic_int_set (
          &right_gain, (gint) ((last >> 10 & 1023) << (last >> 30)));
      return;
    }
  }
}

static void (*read_shading) (const guint32 *words);

static gint
watch_shading (gint fd, guint32 request, gpointer argument)
{
  gsize size = read_shading == read_pisp_shading ? 8192 : 4096;
  guint32 *words;

  if (request != VIDIOC_QBUF ||
      spy_buffer_type (request, argument) != V4L2_BUF_TYPE_META_OUTPUT)
    return SPY_PASS;
  read_shading (
      words = mmap (NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0));
  munmap (words, size);
  return SPY_PASS;
}

/* The tuning's gain rises from 1 in the middle to 3 at the right edge. The
 * 1920x1080 mode shows the middle 59% of the sensor's width. */
static const struct
{
  const gchar *properties;
  gdouble left, right;
} views[] = { { "sensor-mode=1640x1232", 1, 3 },
  { "sensor-mode=1640x1232 video-direction=horiz", 3, 1 },
  { "sensor-mode=1920x1080", 1, 1.9 } };

GST_START_TEST (the_isp_gets_the_shading_of_the_modes_crop_and_flips)
{
  g_autofree gchar *properties = g_strconcat (
      "isp=hardware tuning-file=" TUNING " ", views[__i__].properties, NULL);
  g_autoptr (Rig) rig = NULL;

  show_chart ();
  board_run (
      "python3 -c 'import json; print(json.dumps({\"rpi.alsc\": "
      "{\"luminance_lut\": "
      "[3 ** max(0, (x - 15.5) / 16) for x in range(32)] * 32}}))' > " TUNING);
  left_gain = right_gain = 0;
  spy_set_hook (watch_shading);
  rig = rig_play (properties, "video/x-raw,format=NV12,width=640,height=360");
  rig_skip (rig, 3);
  ck_assert_msg (
      ABS (g_atomic_int_get (&left_gain) / 1024.0 - views[__i__].left) < 0.08 &&
          ABS (g_atomic_int_get (&right_gain) / 1024.0 - views[__i__].right) <
              0.08,
      "the gains are %d and %d of 1024", left_gain, right_gain);
  ck_assert_int_eq (rig_count (rig, GST_MESSAGE_WARNING), 0);
  board_run ("! grep fault /sys/module/lightbox/parameters/notes >&2");
}
GST_END_TEST

void
add_lens_tests (TCase *tests, const gchar *board)
{
  gboolean is_pi = g_str_equal (board, "rp1-imx219");

  read_shading = is_pi ? read_pisp_shading : read_rkisp1_shading;
  tcase_add_checked_fixture (tests, show_target, show_chart);
  tcase_add_loop_test (tests,
      the_isp_gets_the_shading_of_the_modes_crop_and_flips, 0,
      G_N_ELEMENTS (views));
  if (is_pi)
    return;
  tcase_add_loop_test (
      tests, the_first_frame_is_sharp_and_the_lens_follows_and_goes_back, 0, 2);
  tcase_add_test (
      tests, a_lens_that_somebody_has_set_is_left_alone_unless_asked);
  tcase_add_test (tests, a_lens_that_somebody_moves_meanwhile_stays_there);
  tcase_add_test (
      tests, a_new_start_tries_again_where_there_was_nothing_to_focus_on);
  tcase_add_test (
      tests, calibration_finds_the_sensors_law_and_refuses_the_chart);
}
