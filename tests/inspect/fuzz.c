/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* libFuzzer target: the dump reader, and the commands on its result. */
#include "dump/dump.h"

#include "diagnose/diagnose.h"

int
LLVMFuzzerTestOneInput (const guint8 *data, gsize size)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (Dump) dump = dump_parse (data, size, &error);

  g_assert_true (!dump != !error);
  if (!dump)
    return 0;

  MC_FOREACH (McState, state, dump->states) {
    g_autoptr (GPtrArray) cameras = mc_board_cameras (state->board),
                          findings = mc_diagnose (state, cameras);

    MC_FOREACH (McFinding, finding, findings)
      g_assert_true (g_utf8_validate (finding->message, -1, NULL));
    MC_FOREACH (McCamera, camera, cameras)
      g_ptr_array_unref (mc_state_routes (state, camera, FALSE, 100, NULL));
  }
  return 0;
}
