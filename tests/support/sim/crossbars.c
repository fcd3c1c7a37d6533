/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "crossbars.h"

#define FAN_OUT 4

SimBoard *
sample_crossbars (guint n_entities, guint n_layers)
{
  SimBoard *board = sim_board_new ("crossbars");
  guint width = MAX (n_entities / (n_layers + 2), 1);
  g_autofree SimEntity **entities = g_new (SimEntity *, width * (n_layers + 2));

  for (guint i = 0; i < width * (n_layers + 2); i++) {
    guint layer = i / width;
    g_autofree gchar *name = g_strdup_printf ("%c%u", layer ? 'e' : 's', i);

    if (layer == 0) {
      entities[i] = SIM_ADD (board, name, SIM_SENSOR,
          .codes = { BUS (UYVY8_1X16) }, .sizes = { { 640, 480 } });
    } else if (layer > n_layers) {
      sim_chain (SIM_FIXED, entities[i - width],
          entities[i] =
              SIM_ADD (board, name, SIM_NODE, .fourccs = { V4L2_PIX_FMT_UYVY }),
          NULL);
    } else {
      entities[i] = SIM_ADD (board, name, SIM_BLOCK, MEDIA_ENT_F_VID_MUX,
          .n_sinks = FAN_OUT, .lists_nothing = TRUE);
      for (guint pad = 0; pad < MIN (FAN_OUT, width); pad++)
        sim_link (entities[(layer - 1) * width + (i + pad) % width],
            layer > 1 ? FAN_OUT : 0, entities[i], pad, SIM_OFF);
    }
  }
  sim_plug (board);
  return board;
}
