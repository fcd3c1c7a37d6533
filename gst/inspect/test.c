/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The test command, and its report. */
#include <stdio.h>
#include <sys/utsname.h>

#include "commands.h"
#include "caps/caps.h"
#include "enumerate/survey.h"
#include "write/checkpoint.h"
#include "topology.h"
#include "receiver.h"
#include "selftest.h"
#include "verbose.h"
#include "graph/lookup.h"

/* Each line of text goes into the report, and with prints onto the screen. */
static void
say (GString *report, gboolean prints, const gchar *prefix, const gchar *text)
{
  g_auto (GStrv) lines = g_strsplit (text, "\n", -1);

  for (gchar **line = lines; *line; line++) {
    output_append (report, "%s%s", prefix, *line);
    if (prints)
      output_line ("%s%s", prefix, *line);
  }
}

static gchar *
describe_caps (const GstCaps *caps)
{
  const GstStructure *structure =
      gst_caps_is_any (caps) ? NULL : gst_caps_get_structure (caps, 0);
  gint width = 0, height = 0;

  if (!structure)
    return g_strdup ("default mode");

  gst_structure_get (structure, "width", G_TYPE_INT, &width, "height",
      G_TYPE_INT, &height, NULL);
  return g_strdup_printf ("%s %dx%d",
      gst_structure_has_field (structure, "format")
          ? gst_structure_get_string (structure, "format")
          : gst_structure_get_name (structure),
      width, height);
}

static gchar *
describe_success (const SelfTest *result)
{
  g_autofree gchar *mode = describe_caps (result->caps);
  gint num = 0, den = 1;

  gst_structure_get_fraction (
      gst_caps_get_structure (result->caps, 0), "framerate", &num, &den);
  return g_strdup_printf ("%s, %.2f frames a second, where the caps say %d/%d",
      mode, result->rate, num, den);
}

static gboolean
test_mode (const McCamera *camera, GstCaps *caps, GString *report)
{
  g_autofree gchar *asked = describe_caps (caps), *log = NULL, *summary = NULL;
  g_auto (SelfTest) result = { 0 };

  verbose_start_recording ();
  result = self_test_run (camera, caps);
  log = verbose_stop_recording ();

  summary = result.error ? g_strdup_printf ("%s: %s", asked, result.error)
                         : describe_success (&result);
  say (report, TRUE, result.error ? "  FAILED: " : "  ok: ", summary);
  MC_FOREACH (gchar, warning, result.warnings)
    say (report, TRUE, "    warning: ", warning);
  if (result.route)
    say (report, FALSE, "    ", result.route);
  if (result.error)
    g_string_append (report, log);
  return !result.error;
}

static void
add_mode (GPtrArray *list, const McMode *mode, McSize size)
{
  g_autoptr (GArray) modes = g_array_new (FALSE, FALSE, sizeof (McMode));
  g_autoptr (GstCaps) caps = NULL;

  g_array_append_vals (modes, mode, 1);
  g_array_index (modes, McMode, 0).size = mc_size_range_single (size);
  caps = gst_v4l2mc_caps_from_modes (modes, FALSE);
  MC_FOREACH (GstCaps, other, list) {
    if (gst_caps_is_equal (other, caps))
      return;
  }
  g_ptr_array_add (list, g_steal_pointer (&caps));
}

/* GstCaps: free ones, the best format large and small, and the
 * last format that the hardware makes, which is raw where there is any. */
static GPtrArray *
choose_modes (const McCamera *camera)
{
  GPtrArray *list =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_mini_object_unref);
  g_autoptr (McSurvey) survey =
      mc_survey_new (camera, &(McOptions){ .isp = MC_ISP_NONE }, NULL);
  g_autoptr (GArray) modes =
      survey && !mc_survey_no_signal (survey) ? mc_survey_modes (survey) : NULL;
  const McMode *largest, *smallest, *last;

  g_ptr_array_add (list, gst_caps_new_any ());
  if (!modes || modes->len == 0)
    return list;

  smallest = largest = &g_array_index (modes, McMode, 0);
  last = &g_array_index (modes, McMode, modes->len - 1);
  MC_FOREACH_VALUE (McMode, mode, modes) {
    if (mode->format == largest->format &&
        mc_size_area (mode->size.min) < mc_size_area (smallest->size.min))
      smallest = mode;
  }
  /* A scaler's range goes on into enlargements, whose buffers may not fit. */
  add_mode (list, largest,
      mc_size_equal (largest->size.min, largest->size.max)
          ? largest->size.max
          : mc_size_range_clamp (&largest->size, MC_USUAL_SIZE));
  add_mode (list, smallest,
      mc_size_range_clamp (&smallest->size, (McSize){ 320, 240 }));
  add_mode (
      list, last, mc_size_range_clamp (&last->size, (McSize){ 640, 480 }));
  return list;
}

static gboolean
test_camera (const McCamera *camera, GString *report)
{
  g_autofree gchar *title =
      g_strdup_printf ("%s (%s)", camera->entity->name, camera->id);
  g_autoptr (GError) error = NULL;
  McCheckpoint *checkpoint = mc_checkpoint_new (camera->board, &error);
  g_autoptr (GPtrArray) modes = checkpoint ? choose_modes (camera) : NULL;
  gboolean streamed = TRUE;

  say (report, TRUE, "Camera ", title);
  for (guint i = 0; modes && i < modes->len && !receiver_is_interrupted (); i++)
    streamed &= test_mode (camera, modes->pdata[i], report);
  if (checkpoint && !mc_checkpoint_restore (checkpoint, &error))
    g_prefix_error (&error, "The board cannot be put back as it was: ");
  if (error)
    say (report, TRUE, "  FAILED: ", error->message);
  g_string_append_c (report, '\n');
  return streamed && !error;
}

/* The kernel's version string would name the host that built it. */
static GString *
begin_report (const Subject *subject)
{
  GString *report = g_string_new (NULL);
  g_autofree gchar *gstreamer = gst_version_string (),
                   *system = g_get_os_info (G_OS_INFO_KEY_PRETTY_NAME);
  struct utsname kernel = { 0 };

  uname (&kernel);
  output_append (report, "v4l2mc %s, %s", VERSION, gstreamer);
  output_append (report, "Linux %s on %s, %s", kernel.release, kernel.machine,
      system ? system : "unknown system");
  g_string_append_c (report, '\n');
  MC_FOREACH (Device, device, subject->devices)
    topology_append (report, device->state);
  return report;
}

static gboolean
save_report (const GString *report, const gchar *path)
{
  FILE *file = fopen (path, "we");
  gboolean saved = file && fputs (report->str, file) >= 0;

  if (file && fclose (file) != 0)
    saved = FALSE;
  if (!saved) {
    output_complaint (
        "Cannot write %s: %s. The report follows", path, g_strerror (errno));
    (void) fputs (report->str, stdout);
  }
  return saved;
}

ExitStatus
command_test (const Subject *subject, const TestRequest *request)
{
  g_autoptr (GString) report = begin_report (subject);
  g_autoptr (GPtrArray) cameras = g_ptr_array_new ();
  g_autoptr (GError) error = NULL;
  g_autoptr (McCamera) named = request->camera
      ? mc_camera_find (request->camera, request->media_device, NULL, &error)
      : NULL;
  gboolean streamed = subject->obstacles->len == 0 || named;

  if (error) {
    output_complaint ("%s", error->message);
    return EXIT_BAD_INPUT;
  }
  if (named)
    g_ptr_array_add (cameras, named);
  MC_FOREACH (Device, device, subject->devices) {
    if (!named)
      g_ptr_array_extend (cameras, device->cameras, NULL, NULL);
  }

  receiver_catch_signals ();
  MC_FOREACH (gchar, obstacle, subject->obstacles)
    say (report, TRUE, "Not tested: ", obstacle);
  if (cameras->len == 0)
    say (report, TRUE, "",
        "There is no camera to test. The check command may say why.");
  MC_FOREACH (McCamera, camera, cameras) {
    if (!receiver_is_interrupted ())
      streamed &= test_camera (camera, report);
  }

  if (request->report && !save_report (report, request->report))
    return EXIT_BAD_INPUT;
  return streamed && cameras->len && !receiver_is_interrupted ()
      ? EXIT_FINE
      : EXIT_PROBLEMS;
}
