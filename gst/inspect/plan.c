/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The plan command. */
#include "commands.h"
#include "caps/caps.h"
#include "caps/request.h"
#include "diagnose/diagnose.h"
#include "enumerate/survey.h"
#include "script.h"
#include "graph/lookup.h"
#include "caps/modetext.h"

#define MAX_LISTED_FORMATS 12U
#define MAX_SEARCHED_ROUTES 10000U

static ExitStatus
fail (const GError *error)
{
  output_complaint ("%s", error->message);
  return error->code == MC_ERROR_NO_SIGNAL || error->code == MC_ERROR_NO_PLAN
      ? EXIT_PROBLEMS
      : EXIT_BAD_INPUT;
}

static ExitStatus
list_what_there_is (const McCamera *camera, McSurvey *survey, const gchar *caps)
{
  g_autoptr (GArray) modes = mc_survey_modes (survey);
  g_autofree gchar *text =
      gst_v4l2mc_modes_describe (modes, "  ", MAX_LISTED_FORMATS);

  output_complaint ("\"%s\" cannot make %s. It can make:", camera->entity->name,
      caps ? caps : "anything");
  g_printerr ("%s\n", text);
  return EXIT_PROBLEMS;
}

static void
print_plan (const McCamera *camera, const McRecipe *recipe, GstCaps *wanted)
{
  g_autoptr (GstCaps) caps =
      gst_v4l2mc_caps_from_output (&recipe->output, wanted, FALSE);
  g_autofree gchar *text = gst_caps_to_string (caps),
                   *purpose = g_strdup_printf (
                       "Sets \"%s\" up for %s", camera->entity->name, text);

  script_begin (camera->board, purpose);
  script_add_steps (camera->board, recipe->steps, recipe->camera_size);
  script_end (camera->board, recipe->capture);
}

static GstCaps *
parse_caps (const gchar *text)
{
  GstCaps *caps = text ? gst_caps_from_string (text) : gst_caps_new_any ();

  if (!caps)
    output_complaint ("\"%s\" is not caps, which look like "
                      "video/x-raw,format=NV12,width=1280,height=720",
        text);
  return caps;
}

/* A script cannot develop frames. */
static McSurvey *
survey_hardware (const McCamera *camera, McOptions options, GError **error)
{
  options.isp = MC_ISP_NONE;
  return mc_survey_new (camera, &options, error);
}

ExitStatus
command_plan_live (const PlanRequest *request)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GstCaps) caps = parse_caps (request->caps);
  g_autoptr (McCamera) camera = caps
      ? mc_camera_find (request->camera, request->media_device,
            request->options.capture, &error)
      : NULL;
  g_autoptr (McSurvey) survey =
      camera ? survey_hardware (camera, request->options, &error) : NULL;
  g_autoptr (McStreamRequest) stream = NULL;
  g_auto (McRecipe) recipe = { 0 };

  if (!caps)
    return EXIT_BAD_INPUT;
  if (!survey || mc_survey_no_signal (survey))
    return fail (survey ? mc_survey_no_signal (survey) : error);

  stream = gst_v4l2mc_request_from_caps (caps, &request->options, "", FALSE);
  if (!mc_survey_plan (survey, stream, &recipe))
    return list_what_there_is (camera, survey, request->caps);

  print_plan (camera, &recipe, caps);
  return EXIT_FINE;
}

static gboolean
passes (const McRoute *route, const McEntity *entity)
{
  for (guint i = 0; i < route->n_hops; i++) {
    if (route->hops[i].entity == entity)
      return TRUE;
  }
  return FALSE;
}

static gboolean
fits (const McRoute *route, const McBoard *board, const McOptions *options)
{
  g_autoptr (GPtrArray) via = g_ptr_array_new ();

  if (!mc_board_parse_via (board, options->via, via, NULL))
    return FALSE;
  MC_FOREACH (McEntity, entity, via) {
    if (!passes (route, entity))
      return FALSE;
  }
  return !options->capture ||
      mc_board_find_entity (board, options->capture) == mc_route_end (route);
}

static void
print_links (const McState *state, const McRoute *route)
{
  g_autofree gchar *purpose = g_strdup_printf ("Links \"%s\" to \"%s\".",
      route->hops->entity->name, mc_route_end (route)->name);
  g_autoptr (GArray) steps = mc_steps_new ();

  for (const McHop *hop = route->hops + 1; hop < route->hops + route->n_hops;
       hop++) {
    gboolean is_switch = !mc_state_entity (state, hop->entity)->routing &&
        mc_entity_count_pads (hop->entity, mc_pad_is_source) == 1;
    g_autoptr (GPtrArray) rivals = mc_link_list_rivals (hop->link, is_switch);

    MC_FOREACH (McLink, rival, rivals)
      mc_steps_add_link (steps, rival, FALSE);
  }
  for (guint i = 1; i < route->n_hops; i++)
    mc_steps_add_link (steps, route->hops[i].link, TRUE);

  script_begin (state->board, purpose);
  script_add_steps (state->board, steps, (McSize){ 0 });
  if (steps->len == 0)
    output_line ("# Every link of the route is immutable.");
  output_line ("# Formats need the device, since a dump holds no enumerations: "
               "run this command on the board.");
}

static gboolean
has_id (gconstpointer camera, gconstpointer id)
{
  return g_str_equal (((const McCamera *) camera)->id, id);
}

ExitStatus
command_plan_dump (const Subject *subject, const PlanRequest *request)
{
  g_autoptr (GPtrArray) cameras = g_ptr_array_new ();
  g_autoptr (GstCaps) caps = parse_caps (request->caps);
  g_autoptr (GError) error = NULL;
  const McState *state = NULL;
  const McCamera *camera;

  if (!caps)
    return EXIT_BAD_INPUT;

  /* Of a device that was dumped twice, the later state counts. */
  MC_FOREACH (Device, device, subject->devices) {
    MC_FOREACH (McCamera, candidate, device->cameras) {
      guint index;

      if (g_ptr_array_find_with_equal_func (
              cameras, candidate->id, has_id, &index))
        cameras->pdata[index] = candidate;
      else
        g_ptr_array_add (cameras, candidate);
    }
  }
  if (!(camera = mc_cameras_steal (cameras, request->camera, &error)))
    return fail (error);

  MC_FOREACH (Device, device, subject->devices)
    state = device->state->board == camera->board ? device->state : state;

  /* A route that is enabled is the one that the poster means. */
  for (gint only_enabled = TRUE; state && only_enabled >= FALSE;
       only_enabled--) {
    g_autoptr (GPtrArray) routes = mc_state_routes (
        state, camera, only_enabled, MAX_SEARCHED_ROUTES, NULL);

    MC_FOREACH (McRoute, route, routes) {
      if (fits (route, camera->board, &request->options)) {
        print_links (state, route);
        return EXIT_FINE;
      }
    }
  }
  output_complaint ("\"%s\" has no route to a capture node%s",
      camera->entity->name,
      request->options.capture || request->options.via
          ? " that fits --capture and --via"
          : "");
  return EXIT_PROBLEMS;
}
