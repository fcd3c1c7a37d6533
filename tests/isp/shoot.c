/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes frames to standard output, as a noisy sensor behind a cheap lens sees
 * them: 400x300 in rggb10le. They show the test scene, or with --paper white
 * paper at two exposures. */
#include <math.h>
#include <stdio.h>

#include "scene.h"

#define WIDTH 400U
#define HEIGHT 300U
#define BLACK 64
#define WHITE 900
#define SUBSAMPLES 3U
#define N_SCENE_FRAMES 30U
#define PIXELS_PER_DEFECT 2000U
/* Counts for each electron. */
#define SCENE_GAIN 1.0
#define PAPER_GAIN 0.1

static gdouble
light_at (guint x, guint y, gboolean is_paper)
{
  static const gdouble wall[3] = { 0.18, 0.18, 0.18 };
  gdouble sum = 0, rgb[3] = { 1, 1, 1 };
  guint channel = x % 2 + y % 2;

  for (guint i = 0; i < SUBSAMPLES * SUBSAMPLES; i++) {
    guint across = i % SUBSAMPLES, down = i / SUBSAMPLES;

    if (!is_paper)
      scene_reflectance ((x + (across + 0.5) / SUBSAMPLES) / WIDTH,
          (y + (down + 0.5) / SUBSAMPLES) / HEIGHT, wall, rgb);
    sum += scene_response (rgb, channel, 0.55, 0.62);
  }
  return sum / (SUBSAMPLES * SUBSAMPLES) *
      scene_shading ((x + 0.5) / WIDTH, (y + 0.5) / HEIGHT, channel, 1);
}

static gboolean
write_frame (GRand *dice, gdouble exposure, gboolean is_paper)
{
  g_autoptr (GRand) defects = g_rand_new_with_seed (1);

  for (guint i = 0; i < WIDTH * HEIGHT; i++) {
    gdouble level =
        WHITE * exposure * light_at (i % WIDTH, i / WIDTH, is_paper);
    guint16 word;

    level += sqrt (level * (is_paper ? PAPER_GAIN : SCENE_GAIN)) *
        scene_noise (dice);
    if (!is_paper && g_rand_int (defects) % PIXELS_PER_DEFECT == 0)
      level = WHITE;
    word = GUINT16_TO_LE ((guint16) CLAMP (BLACK + level + 0.5, 0, 1023));
    if (fwrite (&word, sizeof word, 1, stdout) != 1)
      return FALSE;
  }
  return TRUE;
}

int
main (int argc, char **argv)
{
  g_autoptr (GRand) dice = g_rand_new_with_seed (2);

  if (argc > 1 && g_str_equal (argv[1], "--paper"))
    return !(write_frame (dice, 0.8, TRUE) && write_frame (dice, 0.3, TRUE));
  for (guint i = 0; i < N_SCENE_FRAMES; i++) {
    if (!write_frame (dice, 1, FALSE))
      return 1;
  }
  return 0;
}
