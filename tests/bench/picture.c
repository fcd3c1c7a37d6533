/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How much of a camera's noise, hot pixels and shading v4l2mcisp leaves, on the
 * test scene. It needs the plugin, and v4l2mc-inspect on the PATH. */
#include <glib/gstdio.h>
#include <gst/check/gstharness.h>
#include <math.h>

#include "scene.h"

#define WIDTH 640U
#define HEIGHT 480U
#define AREA ((gsize) WIDTH * HEIGHT)
#define RAW "video/x-bayer,format=rggb10le,width=640,height=480,framerate=30/1"
#define COLORS "black-level=4096 red-gain=1.82 blue-gain=1.61 "
#define PLAIN "denoise=off sharpness=0 lens-shading=0"
#define BLACK 64
#define WHITE 900
#define N_FRAMES 30U
#define PIXELS_PER_DEFECT 2000U
#define VISIBLE_DEFECT 30 /* of 255 */
#define PATCH 16U

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstHarness, gst_harness_teardown)

typedef struct
{
  gdouble counts_per_electron; /* 0 gives no noise */
  gdouble shading;
  gdouble paper; /* how bright the paper before the lens is, if there is any */
  guint pixels_per_frame; /* by which the view moves */
  gboolean has_hot_pixels;
} Camera;

static gboolean
is_hot (guint index)
{
  return (index * 2654435761U >> 8) % PIXELS_PER_DEFECT == 0;
}

static GstBuffer *
shoot (Camera camera, guint frame)
{
  static const gdouble wall[3] = { 0.18, 0.18, 0.18 };
  g_autoptr (GRand) dice = g_rand_new_with_seed (frame);
  guint16 *words = g_new (guint16, AREA);

  for (guint i = 0; i < AREA; i++) {
    guint x = i % WIDTH, y = i / WIDTH, channel = x % 2 + y % 2;
    gdouble rgb[3] = { camera.paper, camera.paper, camera.paper }, level;

    if (camera.paper <= 0)
      scene_reflectance (
          ((x + frame * camera.pixels_per_frame) % WIDTH + 0.5) / WIDTH,
          (y + 0.5) / HEIGHT, wall, rgb);
    level = WHITE * scene_response (rgb, channel, 0.55, 0.62) *
        scene_shading (
            (x + 0.5) / WIDTH, (y + 0.5) / HEIGHT, channel, camera.shading);
    level += sqrt (level * camera.counts_per_electron) * scene_noise (dice);
    if (camera.has_hot_pixels && is_hot (i))
      level += WHITE / 2.0;
    words[i] = GUINT16_TO_LE ((guint16) CLAMP (BLACK + level + 0.5, 0, 1023));
  }
  return gst_buffer_new_wrapped (words, 2 * AREA);
}

static GstHarness *
harness_new (const gchar *properties)
{
  g_autofree gchar *line = g_strconcat ("v4l2mcisp " COLORS, properties, NULL);
  GstHarness *harness = gst_harness_new_parse (line);

  /* So that no stage is given up. */
  gst_harness_set_live (harness, FALSE);
  gst_harness_set_caps_str (harness, RAW, "video/x-raw,format=RGB");
  return harness;
}

/* The last picture, in RGB. */
static guint8 *
film (GstHarness *harness, Camera camera)
{
  guint8 *picture = g_malloc (3 * AREA);

  for (guint frame = 0; frame < N_FRAMES; frame++) {
    g_autoptr (GstBuffer) out =
        gst_harness_push_and_pull (harness, shoot (camera, frame));

    g_assert_true (gst_buffer_extract (out, 0, picture, 3 * AREA) == 3 * AREA);
  }
  return picture;
}

static guint8 *
develop (const gchar *properties, Camera camera)
{
  g_autoptr (GstHarness) harness = harness_new (properties);

  return film (harness, camera);
}

/* Against what the same settings make of frames with no noise. */
static gdouble
measure_psnr (const gchar *properties, Camera camera)
{
  g_autofree guint8 *made = develop (properties, camera),
                    *perfect = develop (properties,
                        (Camera){
                            .pixels_per_frame = camera.pixels_per_frame });
  gdouble squares = 0;

  for (gsize i = 0; i < 3 * AREA; i++)
    squares += pow (made[i] - perfect[i], 2);
  return 10 * log10 (255.0 * 255 * 3 * AREA / squares);
}

static gdouble
measure_hot_pixels (const gchar *properties, Camera camera)
{
  g_autofree guint8 *made = develop (properties, camera), *sound = NULL;
  guint n_hot = 0, n_left = 0;

  camera.has_hot_pixels = FALSE;
  sound = develop (properties, camera);
  for (guint i = 0; i < AREA; i++) {
    gsize at = (gsize) 3 * i + i % WIDTH % 2 + i / WIDTH % 2;

    n_hot += is_hot (i) ? 1 : 0;
    n_left += is_hot (i) && made[at] - sound[at] > VISIBLE_DEFECT ? 1 : 0;
  }
  return 100.0 * n_left / n_hot;
}

/* In linear light. */
static gdouble
patch_mean (const guint8 *picture, guint left, guint top, guint channel)
{
  gdouble sum = 0;

  for (gsize y = top; y < top + PATCH; y++) {
    for (gsize x = left; x < left + PATCH; x++)
      sum += picture[3 * (y * WIDTH + x) + channel];
  }
  return pow ((sum / (PATCH * PATCH) / 255 + 0.055) / 1.055, 2.4);
}

/* A channel's share of the middle's light that a corner has, on paper. */
static gdouble
corner_share (const guint8 *picture, guint channel)
{
  return patch_mean (picture, 0, 0, channel) /
      patch_mean (picture, (WIDTH - PATCH) / 2, (HEIGHT - PATCH) / 2, channel);
}

/* Shows the scene to learn from, and then paper to measure on. */
static guint8 *
develop_paper (const gchar *properties, Camera camera)
{
  g_autoptr (GstHarness) harness = harness_new (properties);
  g_autoptr (GstBuffer) out = NULL;
  gpointer picture;
  gsize size;

  g_free (film (harness, camera));
  camera.paper = 0.4;
  out = gst_harness_push_and_pull (harness, shoot (camera, 0));
  gst_buffer_extract_dup (out, 0, 3 * AREA, &picture, &size);
  return picture;
}

static gdouble
measure_corner (const gchar *properties, Camera camera)
{
  g_autofree guint8 *picture = develop_paper (properties, camera);

  return 100 * corner_share (picture, 1);
}

static gdouble
measure_tint (const gchar *properties, Camera camera)
{
  g_autofree guint8 *picture = develop_paper (properties, camera);

  return 100 * corner_share (picture, 0) / corner_share (picture, 1);
}

/* Writes tuning.json in the present folder. */
static void
calibrate (Camera camera)
{
  g_autoptr (GstBuffer) frames = gst_buffer_new ();
  g_autofree gchar *said = NULL;
  g_autofree gpointer bytes = NULL;
  gint status = -1;
  gsize size;

  for (guint i = 0; i < 2; i++) {
    camera.paper = i ? 0.3 : 0.8;
    frames = gst_buffer_append (frames, shoot (camera, i));
  }
  gst_buffer_extract_dup (
      frames, 0, gst_buffer_get_size (frames), &bytes, &size);
  g_assert_true (g_file_set_contents ("paper.raw", bytes, (gssize) size, NULL));
  g_spawn_command_line_sync (
      "v4l2mc-inspect calibrate --raw paper.raw --caps " RAW
      " --output tuning.json",
      &said, NULL, &status, NULL);
  g_assert_cmpint (status, ==, 0);
  g_unlink ("paper.raw");
}

int
main (int argc, char **argv)
{
  static const Camera cheap_lens = { 0.1, .shading = 1 };
  const struct
  {
    const gchar *title;
    gdouble (*measure) (const gchar *properties, Camera camera);
    Camera camera;
  } rows[] = {
    { "PSNR in bright light, dB", measure_psnr, { 0.1 } },
    { "PSNR in dim light, dB", measure_psnr, { 1.6 } },
    { "PSNR in dim light while the view moves, dB", measure_psnr,
        { 1.6, .pixels_per_frame = 6 } },
    { "Hot pixels that stay visible, %", measure_hot_pixels,
        { 0.1, .has_hot_pixels = TRUE } },
    { "A corner's brightness, % of the middle's", measure_corner, cheap_lens },
    { "A corner's red against green, % of the middle's", measure_tint,
        cheap_lens },
  };
  g_autofree gchar *folder = g_dir_make_tmp (NULL, NULL);

  gst_init (&argc, &argv);
  g_assert_true (folder && g_chdir (folder) == 0);
  calibrate (cheap_lens);
  g_print ("\n| Measure | Plain | Default | Calibrated |\n|---|---|---|---|\n");
  for (guint i = 0; i < G_N_ELEMENTS (rows); i++) {
    g_print ("| %s | %.1f | %.1f |", rows[i].title,
        rows[i].measure (PLAIN, rows[i].camera),
        rows[i].measure ("", rows[i].camera));
    if (rows[i].camera.shading > 0)
      g_print (
          " %.1f", rows[i].measure ("tuning-file=tuning.json", rows[i].camera));
    g_print (" |\n");
  }
  g_unlink ("tuning.json");
  g_rmdir (folder);
  return 0;
}
