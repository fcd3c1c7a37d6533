/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Measures how soon exposure and focus follow the light box. It prints a row of
 * docs/performance.md, and tests/bench/run.sh runs it. */
#include "chart.h"

#define NV12 VGA ",format=NV12"
#define WATCHED_FRAMES 70U

/* The frames whose mid grey is more than a tenth off where it ends, in light.
 */
static guint
count_badly_exposed (Rig *rig, const gchar *change)
{
  gint greys[WATCHED_FRAMES];
  guint count = 0;

  chart_light (change);
  for (guint i = 0; i < WATCHED_FRAMES; i++)
    greys[i] = chart_pull (rig).patches[CHART_MID_GREY][1];
  assert_good (chart_pull (rig));
  for (guint i = 0; i < WATCHED_FRAMES; i++)
    count += ABS (greys[i] - greys[WATCHED_FRAMES - 1]) * 22 >
            greys[WATCHED_FRAMES - 1]
        ? 1
        : 0;
  return count;
}

static guint
count_until_focused (Rig *rig, const gchar *change, gint sharp_at)
{
  guint count = 0;

  chart_light (change);
  for (guint i = 1; i <= WATCHED_FRAMES; i++) {
    g_autoptr (GstSample) sample = rig_pull (rig);
    const GstStructure *meta =
        gst_custom_meta_get_structure (gst_buffer_get_custom_meta (
            gst_sample_get_buffer (sample), "GstV4l2McFrameMeta"));
    gint focus;

    if (!gst_structure_get_int (meta, "focus", &focus))
      return 0;
    if (ABS (focus - sharp_at) > DEPTH)
      count = i;
  }
  ck_assert_uint_lt (count, WATCHED_FRAMES);
  return count;
}

static void
print_row (const gchar *board, const gchar *properties)
{
  guint brighter, darker, nearer;
  Chart first;
  Rig *rig;

  chart_light ("light=30 red=550 blue=620 black=64 distance=0");
  rig = rig_play (properties, NV12);
  assert_good (first = chart_pull (rig));
  rig_skip (rig, 40);
  brighter = count_badly_exposed (rig, "light=480");
  darker = count_badly_exposed (rig, "light=30");
  rig_free (rig);

  chart_light ("distance=500 depth=12 infinity=200");
  rig = rig_play (properties, NV12);
  rig_skip (rig, 30);
  g_print ("| %s | `%s` | %u | %u |", board, first.isp, brighter, darker);
  if ((nearer = count_until_focused (rig, "distance=120", NEAR)))
    g_print (
        " %u | %u |\n", nearer, count_until_focused (rig, "distance=500", FAR));
  else
    g_print (" no lens | |\n");
  rig_free (rig);
}

static const gchar *board_name;

GST_START_TEST (exposure_and_focus_settle)
{
  print_row (board_name, __i__ ? "isp=software sensor-mode=640x480" : "");
}
GST_END_TEST

void
add_settling (TCase *tests, const gchar *board)
{
  board_name = board;
  tcase_add_loop_test (tests, exposure_and_focus_settle, 0,
      g_str_equal (board, "rk3399-imx219") ? 2 : 1);
}
