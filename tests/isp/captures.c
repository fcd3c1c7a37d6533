/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Develops two real captures by 10x-Engineers, told nothing, and checks the
 * greys of their charts.
 *
 * usage: captures FOLDER; $V4L2MC_CAPTURES names another. */
#include <gst/check/gstharness.h>
#include <stdio.h>

#include "sim/samples.h"

#define N_GREYS 5U
#define PATCH 16U

typedef struct
{
  const gchar *file, *format;
  guint width, height;
  guint white[2], darkest[2]; /* the middles of the first grey and the last */
} Capture;

static const Capture captures[] = {
  { "chart_1920x1080_12bit_BGGR.raw.xz", "bggr12le", 1920, 1080, { 584, 858 },
      { 1142, 868 } },
  /* Its green board turns a grey world magenta. */
  { "Indoor1_2592x1536_8bit_GRBG.raw.xz", "grbg", 2592, 1536, { 636, 1430 },
      { 974, 1444 } },
};

static const gchar *folder;

static GstBuffer *
develop (const Capture *capture, const gchar *path)
{
  const gchar *xz[] = { "xz", "-dc", path, NULL };
  g_autofree gchar *caps = g_strdup_printf (
      "video/x-bayer,format=%s,width=%u,height=%u,framerate=1/1",
      capture->format, capture->width, capture->height);
  GstHarness *harness = gst_harness_new ("v4l2mcisp");
  gsize room = (gsize) capture->width * capture->height * 2, size;
  guint8 *raw = g_malloc (room);
  GstBuffer *picture;
  FILE *pipe;
  gint fd = -1;

  g_assert_true (g_spawn_async_with_pipes (NULL, (gchar **) xz, NULL,
      G_SPAWN_SEARCH_PATH, NULL, NULL, NULL, NULL, &fd, NULL, NULL));
  size = fread (raw, 1, room, pipe = fdopen (fd, "r"));
  g_assert_cmpint (fclose (pipe), ==, 0);
  gst_harness_set_caps_str (harness, caps, "video/x-raw,format=RGBx");
  picture =
      gst_harness_push_and_pull (harness, gst_buffer_new_wrapped (raw, size));
  gst_harness_teardown (harness);
  return picture;
}

static void
measure_grey (
    const Capture *capture, GstBuffer *picture, guint n, gdouble rgb[3])
{
  guint left = capture->white[0] +
      (capture->darkest[0] - capture->white[0]) * n / (N_GREYS - 1) - PATCH / 2,
        top = capture->white[1] +
      (capture->darkest[1] - capture->white[1]) * n / (N_GREYS - 1) - PATCH / 2;

  for (guint i = 0; i < PATCH * PATCH; i++) {
    guint8 pixel[3];

    gst_buffer_extract (picture,
        ((gsize) (top + i / PATCH) * capture->width + left + i % PATCH) * 4,
        pixel, 3);
    for (guint channel = 0; channel < 3; channel++)
      rgb[channel] += (gdouble) pixel[channel] / (PATCH * PATCH);
  }
}

static void
greys_are_neutral (gconstpointer data)
{
  const Capture *capture = data;
  g_autofree gchar *path = g_build_filename (folder, capture->file, NULL);
  g_autoptr (GstBuffer) picture = NULL;
  gdouble lighter = 265;

  if (!g_file_test (path, G_FILE_TEST_EXISTS)) {
    g_test_skip ("the capture is not here");
    return;
  }

  picture = develop (capture, path);
  for (guint n = 0; n < N_GREYS; n++) {
    gdouble rgb[3] = { 0 };

    measure_grey (capture, picture, n, rgb);
    g_test_message ("grey %u: %.0f %.0f %.0f", n, rgb[0], rgb[1], rgb[2]);
    g_assert_cmpfloat_with_epsilon (rgb[0], rgb[1], 12);
    g_assert_cmpfloat_with_epsilon (rgb[2], rgb[1], 12);
    g_assert_cmpfloat (rgb[1], <, lighter - 10);
    lighter = rgb[1];
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_set_nonfatal_assertions ();
  gst_init (NULL, NULL);
  sample_register_plugin ();
  folder =
      g_getenv ("V4L2MC_CAPTURES") ? g_getenv ("V4L2MC_CAPTURES") : argv[1];
  g_test_add_data_func ("/captures/chart", &captures[0], greys_are_neutral);
  g_test_add_data_func ("/captures/indoor", &captures[1], greys_are_neutral);
  return g_test_run ();
}
