/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* v4l2mc-inspect: says why a camera does not stream. */
#include <gst/gst.h>
#include <locale.h>
#include <stdio.h>

#include "commands.h"
#include "verbose.h"
#include "common/debug.h"

#define MAX_PRINTED_MISSING 8U

typedef struct
{
  gchar *from, *media_device, *camera, *report, *output, *raw, *caps;
  gboolean json, verbose, version;
  McOptions options;
  gchar **words;
} Arguments;

static void
arguments_clear (Arguments *arguments)
{
  g_free (arguments->from);
  g_free (arguments->camera);
  g_free (arguments->report);
  g_free (arguments->output);
  g_free (arguments->raw);
  g_free (arguments->caps);
  g_free (arguments->media_device);
  mc_options_clear (&arguments->options);
  g_strfreev (arguments->words);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Arguments, arguments_clear)

static gboolean
parse_arguments (gint argc, gchar **argv, Arguments *arguments, GError **error)
{
  /* Names are taken as bytes, which holds in any locale. */
  const GOptionEntry entries[] = {
    { "from", 'f', 0, G_OPTION_ARG_FILENAME, &arguments->from,
        "Read a saved media-ctl -p; - is standard input", "FILE" },
    { "json", 'j', 0, G_OPTION_ARG_NONE, &arguments->json,
        "Print list and check as JSON", NULL },
    { "media-device", 'd', 0, G_OPTION_ARG_FILENAME, &arguments->media_device,
        "Only this device: a path, bus info or driver name", "DEVICE" },
    { "capture", 0, 0, G_OPTION_ARG_FILENAME, &arguments->options.capture,
        "For plan: the capture node to use", "NODE" },
    { "via", 0, 0, G_OPTION_ARG_FILENAME, &arguments->options.via,
        "For plan: entities that the route must pass", "A,B" },
    { "sensor-mode", 0, 0, G_OPTION_ARG_FILENAME,
        &arguments->options.sensor_mode, "For plan: the sensor's mode",
        "[CODE/]WxH" },
    { "camera", 0, 0, G_OPTION_ARG_FILENAME, &arguments->camera,
        "For test and calibrate: only this camera", "NAME" },
    { "report", 0, 0, G_OPTION_ARG_FILENAME, &arguments->report,
        "For test: write a text to paste into a bug report", "FILE" },
    { "output", 'o', 0, G_OPTION_ARG_FILENAME, &arguments->output,
        "For calibrate: where to save, if not where the source looks", "FILE" },
    { "raw", 0, 0, G_OPTION_ARG_FILENAME, &arguments->raw,
        "For calibrate: saved frames of paper, at several exposures", "FILE" },
    { "caps", 0, 0, G_OPTION_ARG_FILENAME, &arguments->caps,
        "For calibrate: the caps of those frames", "CAPS" },
    { "verbose", 'v', 0, G_OPTION_ARG_NONE, &arguments->verbose,
        "Log plans, probes and every ioctl to standard error", NULL },
    { "version", 0, 0, G_OPTION_ARG_NONE, &arguments->version,
        "Print the version", NULL },
    { G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &arguments->words,
        NULL, "COMMAND" },
    { NULL },
  };
  g_autoptr (GOptionContext) context = g_option_context_new (NULL);

  g_option_context_add_main_entries (context, entries, NULL);
  g_option_context_set_summary (context,
      "Says why a camera behind a media graph does not stream. Only test "
      "and calibrate touch the device, and they put all back.\n\n"
      "Commands:\n"
      "  list                 Cameras, routes and, on a live device, caps and "
      "controls\n"
      "  check                What keeps the present set-up from streaming, "
      "and the cure\n"
      "  plan CAMERA [CAPS]   A media-ctl and v4l2-ctl script that sets the "
      "camera up\n"
      "  graph                The graph for Graphviz, with routes and faults "
      "marked\n"
      "  test                 Streams a few modes of each camera\n"
      "  calibrate            Measures a camera that looks at white paper");
  g_option_context_set_description (context,
      "Exit status: 0 if fine, 1 on problems, 2 on bad usage or input.");
  return g_option_context_parse (context, &argc, &argv, error);
}

static gboolean
check_calibrate_usage (const Arguments *arguments, GError **error)
{
  const McOptions *options = &arguments->options;

  if (arguments->words[1] || arguments->from || arguments->json ||
      arguments->report || options->capture || options->via ||
      options->sensor_mode)
    return mc_fail (error, MC_ERROR_INPUT,
        "calibrate takes only --camera, --media-device, --output, --raw and "
        "--caps");
  if (!arguments->raw && !arguments->caps)
    return TRUE;
  return (arguments->raw && arguments->caps && arguments->output &&
             !arguments->camera && !arguments->media_device) ||
      mc_fail (error, MC_ERROR_INPUT,
          "Saved frames take --raw, --caps and --output, and no camera");
}

static gboolean
check_usage (const Arguments *arguments, GError **error)
{
  static const gchar *const commands[] = { "list", "check", "plan", "graph",
    "test", "calibrate", NULL };
  const gchar *command = arguments->words ? arguments->words[0] : NULL;
  const McOptions *options = &arguments->options;
  guint count = command ? g_strv_length (arguments->words) - 1 : 0;

  if (!command)
    return mc_fail (error, MC_ERROR_INPUT,
        "Give a command: list, check, plan, graph, test or calibrate");
  if (!g_strv_contains (commands, command))
    return mc_fail (error, MC_ERROR_INPUT,
        "\"%s\" is not a command. They are list, check, plan, graph, test and "
        "calibrate",
        command);
  if (g_str_equal (command, "calibrate"))
    return check_calibrate_usage (arguments, error);
  if (arguments->output || arguments->raw || arguments->caps)
    return mc_fail (
        error, MC_ERROR_INPUT, "--output, --raw and --caps are for calibrate");
  if ((arguments->camera || arguments->report) &&
      !g_str_equal (command, "test"))
    return mc_fail (
        error, MC_ERROR_INPUT, "--camera and --report are for test");
  if (g_str_equal (command, "test") && (arguments->from || count))
    return mc_fail (error, MC_ERROR_INPUT,
        "test needs the device, and takes a camera with --camera NAME");
  if (arguments->json && !g_str_equal (command, "list") &&
      !g_str_equal (command, "check"))
    return mc_fail (error, MC_ERROR_INPUT, "--json is for list and check");
  if (g_str_equal (command, "plan"))
    return count == 1 || count == 2 ||
        mc_fail (error, MC_ERROR_INPUT,
            "plan takes a camera, and then caps if you like");
  if (options->capture || options->via || options->sensor_mode)
    return mc_fail (error, MC_ERROR_INPUT,
        "--capture, --via and --sensor-mode are for plan");
  return count == 0 ||
      mc_fail (error, MC_ERROR_INPUT,
          "%s takes no argument. To read a dump, use --from FILE", command);
}

static void
report_missing (const GPtrArray *missing, JsonObject *json)
{
  JsonArray *array = json ? output_add_array (json, "missing") : NULL;

  output_complaint ("The dump is cut short, so the result covers only a part "
                    "of the graph. Missing:");
  for (guint i = 0; i < missing->len; i++) {
    if (array)
      json_array_add_string_element (array, missing->pdata[i]);
    if (i < MAX_PRINTED_MISSING)
      output_complaint ("  %s", (const gchar *) missing->pdata[i]);
  }
  if (missing->len > MAX_PRINTED_MISSING)
    output_complaint ("  and %u more", missing->len - MAX_PRINTED_MISSING);
}

static ExitStatus
run (const Arguments *arguments)
{
  const gchar *command = arguments->words[0];
  gboolean plans = g_str_equal (command, "plan");
  PlanRequest request = { arguments->words[1],
    plans ? arguments->words[2] : NULL, arguments->media_device,
    arguments->options };
  g_autoptr (JsonObject) json = arguments->json ? json_object_new () : NULL;
  g_autoptr (Subject) subject = NULL;
  g_autoptr (GError) error = NULL;
  ExitStatus status;

  if (g_str_equal (command, "calibrate"))
    return command_calibrate (
        &(CalibrateRequest){ arguments->camera, arguments->media_device,
            arguments->output, arguments->raw, arguments->caps });
  if (plans && !arguments->from)
    return command_plan_live (&request);
  if (!(subject = subject_open (
            arguments->from, arguments->media_device, &error))) {
    output_complaint ("%s", error->message);
    return EXIT_BAD_INPUT;
  }

  if (plans)
    status = command_plan_dump (subject, &request);
  else if (g_str_equal (command, "test"))
    status = command_test (subject,
        &(TestRequest){
            arguments->camera, arguments->media_device, arguments->report });
  else if (g_str_equal (command, "graph"))
    status = command_graph (subject);
  else
    status = g_str_equal (command, "list") ? command_list (subject, json)
                                           : command_check (subject, json);

  if (subject->missing->len)
    report_missing (subject->missing, json);
  if (json)
    output_json (json);
  return subject->missing->len ? EXIT_BAD_INPUT : status;
}

int
main (int argc, char **argv)
{
  g_auto (Arguments) arguments = { 0 };
  g_autoptr (GError) error = NULL;
  ExitStatus status = EXIT_FINE;

  (void) setlocale (LC_CTYPE, "");
  g_set_prgname ("v4l2mc-inspect");
  if (!parse_arguments (argc, argv, &arguments, &error) ||
      (!arguments.version && !check_usage (&arguments, &error))) {
    output_complaint ("%s. See --help", error->message);
    return EXIT_BAD_INPUT;
  }

  if (arguments.version) {
    output_line ("v4l2mc-inspect %s", VERSION);
  } else {
    /* Caps need GStreamer's types, and none of its plugins. */
    g_setenv ("GST_REGISTRY_DISABLE", "yes", TRUE);
    gst_init (NULL, NULL);
    gst_v4l2mc_debug_init ();
    if (arguments.verbose)
      verbose_print_all ();
    status = run (&arguments);
  }

  if (fflush (stdout) == 0 && !ferror (stdout))
    return (int) status;
  output_complaint ("Cannot write the result: %s", g_strerror (errno));
  return EXIT_BAD_INPUT;
}
