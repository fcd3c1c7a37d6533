/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The calibrate command. */
#include <math.h>

#include "algorithms/tuning/file.h"
#include "algorithms/tuning/flatfield.h"
#include "algorithms/tuning/location.h"
#include "commands.h"
#include "frames.h"
#include "graph/lookup.h"
#include "live.h"
#include "receiver.h"
#include "write/checkpoint.h"

static gboolean
measure_camera (const McCamera *camera, McTuning *tuning, GError **error)
{
  McCheckpoint *checkpoint;
  gboolean is_measured;

  receiver_catch_signals ();
  if (!(checkpoint = mc_checkpoint_new (camera->board, error)))
    return FALSE;
  is_measured = calibrate_live (camera, tuning, error);
  return mc_checkpoint_restore (checkpoint, is_measured ? error : NULL) &&
      is_measured;
}

static gboolean
measure_file (const CalibrateRequest *request, McTuning *tuning, GError **error)
{
  g_autoptr (GArray) frames =
      paper_read_file (request->raw, request->caps, error);

  return frames && mc_flat_field_measure (frames, NULL, tuning, error);
}

static void
print_sensor (const McTuning *tuning)
{
  static const gchar *const names[MC_N_CONTROLS] = { "Exposure", "Gain" };

  if (tuning->n_gains)
    output_line ("Gain: up to %.1f, at code %.0f",
        exp (tuning->gains[tuning->n_gains - 1].gain),
        tuning->gains[tuning->n_gains - 1].code);
  else
    output_line ("Gain: not measured");
  for (guint i = 0; i < MC_N_CONTROLS; i++) {
    if (tuning->delays[i] < 0)
      output_line ("%s delay: not measured", names[i]);
    else
      output_line ("%s delay in frames: %d", names[i], tuning->delays[i]);
  }
}

static void
print_picture (const McTuning *tuning)
{
  const gfloat *nodes = tuning->luminance.nodes;

  output_line ("Black level: %d of 65536", tuning->black);
  output_line ("Noise at mid grey: %.1f%%",
      100 * sqrt (tuning->noise * (0.18 + MC_READ_NOISE_LEVEL)) / 0.18);
  output_line ("Corners: %.0f%% as bright as the middle, in a view of %.0f%% "
               "of the sensor",
      100 * expf (-(nodes[0] + nodes[MC_GRID_SIDE - 1]) / 2),
      100 * tuning->region.width * tuning->region.height);
}

static gboolean
make_folder_of (const gchar *path, GError **error)
{
  g_autofree gchar *folder = g_path_get_dirname (path);

  return !g_mkdir_with_parents (folder, 0755) ||
      mc_fail_errno (error, errno, "Cannot make %s", folder);
}

ExitStatus
command_calibrate (const CalibrateRequest *request)
{
  g_autoptr (GError) error = NULL;
  g_autofree McTuning *tuning = mc_tuning_new ();
  g_autoptr (McCamera) camera = request->raw
      ? NULL
      : mc_camera_find (request->camera, request->media_device, NULL, &error);
  g_autofree gchar *path = camera && !request->output
      ? mc_tuning_user_path (camera->id)
      : g_strdup (request->output);
  gboolean is_bad_input = error != NULL;

  if (!error &&
      (camera ? measure_camera (camera, tuning, &error)
              : measure_file (request, tuning, &error)))
    is_bad_input = (!request->output && !make_folder_of (path, &error)) ||
        !mc_tuning_save (tuning, camera ? camera->id : NULL, path, &error);
  if (error) {
    output_complaint ("%s", error->message);
    return is_bad_input || g_error_matches (error, MC_ERROR, MC_ERROR_INPUT)
        ? EXIT_BAD_INPUT
        : EXIT_PROBLEMS;
  }

  print_picture (tuning);
  if (camera)
    print_sensor (tuning);
  output_line ("Saved as %s", path);
  return EXIT_FINE;
}
