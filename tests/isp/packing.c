/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Vendors' ways to store samples under a format of words all develop alike. */
#include "algorithms/algorithms.h"
#include "scene.h"

#define WIDTH 1100U
#define HEIGHT 32U
#define AREA ((gsize) WIDTH * HEIGHT)

static const guint32 fourccs[] = { [10] = V4L2_PIX_FMT_SRGGB10,
  [12] = V4L2_PIX_FMT_SRGGB12,
  [14] = V4L2_PIX_FMT_SRGGB14 };

static void
shoot (GRand *dice, guint depth, gdouble light, guint16 *samples)
{
  for (guint i = 0; i < AREA; i++) {
    guint x = i % WIDTH, y = i / WIDTH;
    gdouble rgb[3];

    scene_reflectance ((x + 0.5) / WIDTH, (y + 0.5) / HEIGHT,
        (gdouble[]){ 0.18, 0.18, 0.18 }, rgb);
    samples[i] =
        (guint16) ((0.0625 +
                       0.9 * light *
                           scene_response (rgb, x % 2 + y % 2, 0.55, 0.62)) *
                (1 << depth) +
            g_rand_int_range (dice, 0, 4));
  }
}

static GBytes *
develop (guint depth, const void *data, gsize stride)
{
  McSize size = { WIDTH, HEIGHT };
  McStreamFormat output = { mc_format_from_fourcc (V4L2_PIX_FMT_RGB24), size,
    .isp = { &mc_isp_cpu, mc_format_from_fourcc (fourccs[depth]), size,
        mc_size_to_rect (size) } };
  g_autofree McAlgorithms *algorithms = mc_algorithms_new ();
  guint8 *picture = g_malloc (3 * AREA);
  McIsp *isp = mc_isp_cpu.open (&output, NULL);

  mc_isp_cpu.process (isp,
      &(McIspJob){ { data, stride }, { { picture }, { (gsize) 3 * WIDTH } },
          mc_algorithms_params (algorithms,
              &(McIspControls){ -1, .denoise = MC_DENOISE_OFF },
              (McIspTarget){ 0 }),
          1 },
      NULL);
  mc_isp_cpu.close (isp);
  return g_bytes_new_take (picture, 3 * AREA);
}

/* Takes made. Bits that repeat below a sample add less than one of its codes.
 */
static void
expect_alike (GBytes *expected, GBytes *made)
{
  const guint8 *a = g_bytes_get_data (expected, NULL),
               *b = g_bytes_get_data (made, NULL);
  gdouble sum = 0;

  for (gsize i = 0; i < 3 * AREA; i++)
    sum += ABS (a[i] - b[i]);
  g_assert_cmpfloat (sum / (3 * AREA), <, 1);
  g_bytes_unref (made);
}

static void
words_and_tight_rows_develop_alike (void)
{
  static guint16 samples[AREA], words[AREA];
  g_autoptr (GRand) dice = g_rand_new_with_seed (1);

  for (guint round = 0; round < 6; round++) {
    guint depth = 10 + round % 3 * 2, spare = 16 - depth;
    g_autoptr (GBytes) expected = NULL;

    shoot (dice, depth, round < 3 ? 1 : 0.3, samples);
    expected = develop (depth, samples, sizeof (guint16[WIDTH]));
    /* At the top, with zeros or the top bits below; as on Jetson TX2; and with
     * rubbish above. */
    for (guint way = 0; way < 4; way++) {
      guint shift = way == 2 ? MAX (spare - 2, 2) : spare;

      /* A dim frame that sets no top bit is the same as a brighter one. */
      if (round >= 3 && way < 3 && shift == 2)
        continue;

      for (guint i = 0; i < AREA; i++)
        words[i] = (guint16) (way == 3
                ? samples[i] | g_rand_int_range (dice, 0, 64) << depth
                : samples[i] << shift |
                    (way ? samples[i] >> (depth - shift) : 0));
      expect_alike (expected, develop (depth, words, sizeof (guint16[WIDTH])));
    }
    for (guint is_csi2 = 0; is_csi2 < 2; is_csi2++) {
      gsize stride;
      g_autofree guint8 *tight =
          scene_pack (&(McRawFormat){ { WIDTH, HEIGHT }, depth, is_csi2,
                          is_csi2 ? 0 : depth / 2 },
              samples, 9, &stride);

      expect_alike (expected, develop (depth, tight, stride));
    }
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/packing/words-and-tight-rows-develop-alike",
      words_and_tight_rows_develop_alike);
  return g_test_run ();
}
