/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Develops a strip of packed 10 bits, for neon.py to count the instructions of.
 *
 * usage: bench-kernels FOURCC WIDTH HEIGHT [all]
 * With all, every stage runs, and on a second frame. */
#include <stdlib.h>

#include "algorithms/algorithms.h"
#include "isp/backend.h"

int
main (int argc, char **argv)
{
  McSize size = { argc > 3 ? (guint32) strtoul (argv[2], NULL, 10) : 0,
    argc > 3 ? (guint32) strtoul (argv[3], NULL, 10) : 0 };
  gsize area = mc_size_area (size);
  g_autofree guint8 *raw = g_malloc0 (2 * area),
                    *picture = g_malloc0 (5 * area);
  g_autofree McAlgorithms *algorithms = mc_algorithms_new ();
  McStreamFormat output = { .size = size,
    .isp = { &mc_isp_cpu, mc_format_from_fourcc (V4L2_PIX_FMT_SRGGB10P), size,
        mc_size_to_rect (size) } };
  McShadingTable shading = { .least = { 1, 1, 1 }, 1, 1 };
  McIspJob job;
  McIsp *isp;

  if (!area || strlen (argv[1]) != 4)
    return 2;
  output.format = mc_format_from_fourcc (
      v4l2_fourcc (argv[1][0], argv[1][1], argv[1][2], argv[1][3]));
  output.pix.color =
      mc_isp_choose_color (&mc_isp_cpu, NULL, output.format, size);
  isp = mc_isp_cpu.open (&output, NULL);
  job = (McIspJob){ { raw, 2 * (gsize) size.width },
    { { picture, picture + 4 * area }, { 4 * (gsize) size.width, size.width } },
    mc_algorithms_params (algorithms,
        argc > 4 ? &MC_ISP_CONTROLS_AUTOMATIC
                 : &(McIspControls){ -1, .denoise = MC_DENOISE_OFF },
        (McIspTarget){ 0 }),
    1 };
  for (guint i = 0; i < 3 * MC_GRID_NODES; i++)
    shading.gains[i % 3].nodes[i / 3] = 1;
  job.params.shading = argc > 4 ? &shading : NULL;
  for (gint frames = argc > 4 ? 2 : 1; frames > 0; frames--)
    mc_isp_cpu.process (isp, &job, NULL);
  mc_isp_cpu.close (isp);
  return 0;
}
