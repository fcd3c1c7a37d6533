/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes the test scene to standard output, as a sensor sees it: 480x360 in
 * rggb10le. */
#include <stdio.h>

#include "scene.h"

#define WIDTH 480U
#define HEIGHT 360U
#define BLACK 64
#define WHITE 900
#define SUBSAMPLES 3U

static gdouble
light_at (guint x, guint y)
{
  static const gdouble wall[3] = { 0.18, 0.18, 0.18 };
  gdouble sum = 0, rgb[3];

  for (guint down = 0; down < SUBSAMPLES; down++) {
    for (guint across = 0; across < SUBSAMPLES; across++) {
      scene_reflectance ((x + (across + 0.5) / SUBSAMPLES) / WIDTH,
          (y + (down + 0.5) / SUBSAMPLES) / HEIGHT, wall, rgb);
      sum += scene_response (rgb, x % 2 + y % 2, 0.55, 0.62);
    }
  }
  return sum / (SUBSAMPLES * SUBSAMPLES);
}

int
main (void)
{
  for (guint i = 0; i < WIDTH * HEIGHT; i++) {
    guint16 word = GUINT16_TO_LE ((guint16) CLAMP (
        BLACK + WHITE * light_at (i % WIDTH, i / WIDTH), 0, 1023));

    if (fwrite (&word, sizeof word, 1, stdout) != 1)
      return 1;
  }
  return 0;
}
