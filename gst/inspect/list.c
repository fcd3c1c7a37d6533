/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The list command. */
#include "commands.h"
#include "caps/caps.h"
#include "diagnose/diagnose.h"
#include "enumerate/survey.h"
#include "caps/modetext.h"

#define MAX_JSON_ROUTES 10000U
#define MAX_PRINTED_ROUTES 6U
#define MAX_PRINTED_FORMATS 12U
#define CONTROLS_WIDTH 88U

/* What only a live device tells. */
typedef struct
{
  McSurvey *survey;
  GArray *modes, *controls;
  gchar *launch, *trouble;
  const gchar *orientation;
  gboolean has_rotation;
  gint rotation;
} Offer;

static void
offer_clear (Offer *offer)
{
  g_clear_pointer (&offer->modes, g_array_unref);
  g_clear_pointer (&offer->controls, g_array_unref);
  g_clear_pointer (&offer->survey, mc_survey_free);
  g_free (offer->launch);
  g_free (offer->trouble);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Offer, offer_clear)

static const gchar *
elements_to_show (const GArray *modes)
{
  const McFormat *best = g_array_index (modes, McMode, 0).format;

  if (best->family == MC_FAMILY_COMPRESSED)
    return "! decodebin ! videoconvert";
  if (!mc_format_is_sensor_data (best) ||
      g_array_index (modes, McMode, modes->len - 1).isp)
    return "! videoconvert";
  return "auto-exposure=on ! v4l2mcisp ! videoconvert";
}

static Offer
ask_device (const McCamera *camera)
{

  g_autoptr (GError) error = NULL;
  g_autoptr (McSurvey) survey =
      mc_survey_new (camera, &(McOptions){ 0 }, &error);
  Offer offer = { 0 };

  if (!survey)
    return (Offer){ .trouble = g_strdup (error->message) };

  offer.has_rotation = mc_camera_read_rotation (camera, &offer.rotation);
  offer.orientation = mc_camera_read_orientation (camera);
  offer.modes = mc_survey_modes (survey);
  offer.controls = mc_survey_controls (survey);
  offer.trouble = mc_survey_no_signal (survey)
      ? g_strdup (mc_survey_no_signal (survey)->message)
      : NULL;
  if (offer.modes->len)
    offer.launch = g_strdup_printf (
        "gst-launch-1.0 v4l2mcsrc camera=%s %s ! autovideosink", camera->id,
        elements_to_show (offer.modes));
  offer.survey = g_steal_pointer (&survey);
  return offer;
}

/* Routes that differ only in their pads look the same by their entities. */
static GPtrArray *
list_routes (const Device *device, const McCamera *camera, const Offer *offer,
    gboolean *complete)
{
  GPtrArray *routes =
      mc_state_routes (device->state, camera, FALSE, MAX_JSON_ROUTES, complete);
  g_autoptr (GHashTable) seen =
      g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);

  for (guint i = 0; i < routes->len;) {
    const McRoute *route = routes->pdata[i];
    g_autoptr (GString) key = g_string_new (NULL);

    for (guint hop = 0; hop < route->n_hops; hop++)
      g_string_append_printf (key, "%u ", route->hops[hop].entity->index);
    if (g_hash_table_contains (seen, key->str) ||
        (offer->survey && !mc_survey_passes (offer->survey, route))) {
      g_ptr_array_remove_index (routes, i);
    } else {
      g_hash_table_add (seen, g_strdup (key->str));
      i++;
    }
  }
  return routes;
}

static const gchar *
accessory_kind (const McEntity *accessory)
{
  return accessory->function == MEDIA_ENT_F_FLASH ? "flash" : "lens";
}

static void
add_controls (JsonObject *json, const GArray *controls)
{
  JsonArray *array = output_add_array (json, "controls");

  MC_FOREACH_VALUE (McOwnedControl, owned, controls) {
    JsonObject *item = output_add_object (array);
    gint64 value;

    json_object_set_string_member (item, "name", owned->control.name);
    json_object_set_string_member (item, "entity", owned->entity->name);
    json_object_set_string_member (
        item, "type", mc_control_type_name (&owned->control));
    json_object_set_int_member (item, "min", owned->control.min);
    json_object_set_int_member (item, "max", owned->control.max);
    json_object_set_int_member (item, "default", owned->control.default_value);
    json_object_set_boolean_member (
        item, "writable", mc_control_is_writable (&owned->control));
    if (!mc_control_get (owned->node, &owned->control, &value))
      json_object_set_int_member (item, "value", value);
  }
}

static void
add_camera (JsonObject *json, const Device *device, const McCamera *camera,
    const Offer *offer)
{
  gboolean complete;
  g_autoptr (GPtrArray) routes = list_routes (device, camera, offer, &complete);
  JsonArray *array;

  json_object_set_string_member (json, "name", camera->entity->name);
  if (camera->board->media)
    json_object_set_string_member (json, "id", camera->id);
  json_object_set_string_member (json, "device", device->title);
  MC_FOREACH (McEntity, accessory, camera->entity->attached)
    json_object_set_string_member (
        json, accessory_kind (accessory), accessory->name);

  if (offer->has_rotation)
    json_object_set_int_member (json, "rotation", offer->rotation);
  if (offer->orientation)
    json_object_set_string_member (json, "orientation", offer->orientation);
  array = output_add_array (json, "routes");
  MC_FOREACH (McRoute, route, routes) {
    JsonArray *names = json_array_new ();

    for (guint i = 0; i < route->n_hops; i++)
      json_array_add_string_element (names, route->hops[i].entity->name);
    json_array_add_array_element (array, names);
  }
  json_object_set_boolean_member (json, "routes_complete", complete);

  if (offer->modes) {
    g_autoptr (GstCaps) caps = gst_v4l2mc_caps_from_modes_made (
                            offer->modes, FALSE),
                        developed = gst_v4l2mc_caps_from_modes_made (
                            offer->modes, TRUE);
    g_autofree gchar *text = gst_caps_to_string (caps),
                     *software = gst_caps_to_string (developed);

    json_object_set_string_member (json, "caps", text);
    if (!gst_caps_is_empty (developed))
      json_object_set_string_member (json, "software_caps", software);
    if (gst_v4l2mc_modes_name_estimates (offer->modes))
      json_object_set_string_member (
          json, "estimated", gst_v4l2mc_modes_name_estimates (offer->modes));
    add_controls (json, offer->controls);
  }
  if (offer->launch)
    json_object_set_string_member (json, "launch", offer->launch);
  if (offer->trouble)
    json_object_set_string_member (json, "error", offer->trouble);
}

static void
print_routes (const Device *device, const McCamera *camera, const Offer *offer)
{
  gboolean complete;
  g_autoptr (GPtrArray) routes = list_routes (device, camera, offer, &complete);

  if (routes->len == 0)
    output_line ("    %s",
        mc_state_leaves_dump (device->state, camera, FALSE)
            ? "its routes go on in the part that the dump leaves out"
            : "no route to a capture node");
  for (guint i = 0; i < MIN (routes->len, MAX_PRINTED_ROUTES); i++) {
    g_autofree gchar *text = mc_route_describe (routes->pdata[i]);

    output_line ("    route: %s", text);
  }
  if (routes->len > MAX_PRINTED_ROUTES || !complete)
    output_line ("    and %s%u more routes; --json lists up to %u",
        complete ? "" : "over ",
        routes->len - MIN (routes->len, MAX_PRINTED_ROUTES), MAX_JSON_ROUTES);
}

static void
print_controls (const GArray *controls)
{
  g_autoptr (GString) line = g_string_new (NULL);

  MC_FOREACH_VALUE (McOwnedControl, owned, controls) {
    if (!mc_control_is_writable (&owned->control))
      continue;
    if (line->len > CONTROLS_WIDTH / 2) {
      output_line ("    controls:%s", line->str);
      g_string_truncate (line, 0);
    }
    g_string_append_printf (line, " %s=%" G_GINT64_FORMAT "..%" G_GINT64_FORMAT,
        owned->control.name, owned->control.min, owned->control.max);
  }
  if (line->len)
    output_line ("    controls:%s", line->str);
}

static void
print_camera (const Device *device, const McCamera *camera, const Offer *offer)
{
  output_line ("  %s", camera->entity->name);
  if (camera->board->media)
    output_line ("    id: %s", camera->id);
  MC_FOREACH (McEntity, accessory, camera->entity->attached)
    output_line ("    %s: %s", accessory_kind (accessory), accessory->name);
  if (offer->has_rotation)
    output_line ("    rotation: %d", offer->rotation);
  if (offer->orientation)
    output_line ("    orientation: %s", offer->orientation);
  print_routes (device, camera, offer);
  if (offer->modes) {
    g_autofree gchar *text = gst_v4l2mc_modes_describe (
        offer->modes, "    caps: ", MAX_PRINTED_FORMATS);
    g_auto (GStrv) lines = g_strsplit (text, "\n", -1);

    for (gchar **line = lines; *line; line++)
      output_line ("%s", *line);
    if (gst_v4l2mc_modes_name_estimates (offer->modes))
      output_line ("    estimated: %s (only setting a mode tells them)",
          gst_v4l2mc_modes_name_estimates (offer->modes));
    print_controls (offer->controls);
  }
  if (offer->trouble)
    output_line ("    cannot stream: %s", offer->trouble);
  if (offer->launch)
    output_line ("    %s", offer->launch);
}

/* A dump names lenses and flashes, but not whose they are. */
static void
list_loose_accessories (const Device *device, JsonArray *json)
{
  MC_FOREACH (McEntity, entity, device->state->board->graph->entities) {
    if (device->state->board->media || !mc_entity_is_accessory (entity))
      continue;

    if (json) {
      JsonObject *item = output_add_object (json);

      json_object_set_string_member (item, "name", entity->name);
      json_object_set_string_member (item, "kind", accessory_kind (entity));
    } else {
      output_line ("  %s: %s (a dump does not say whose)",
          accessory_kind (entity), entity->name);
    }
  }
}

ExitStatus
command_list (const Subject *subject, JsonObject *json)
{
  JsonArray *cameras = json ? output_add_array (json, "cameras") : NULL;
  JsonArray *accessories = json ? output_add_array (json, "unattached") : NULL;

  MC_FOREACH (gchar, obstacle, subject->obstacles)
    output_complaint ("%s", obstacle);
  if (!json && subject->devices->len == 0)
    output_line ("No media device, and so no camera: there is no /dev/media*.");
  if (subject->absent_nodes)
    output_complaint ("%s", subject->absent_nodes);

  MC_FOREACH (Device, device, subject->devices) {
    if (!json)
      output_line (
          "%s%s", device->title, device->cameras->len ? "" : ": no camera");

    MC_FOREACH (McCamera, camera, device->cameras) {
      g_auto (Offer) offer =
          camera->board->media ? ask_device (camera) : (Offer){ 0 };

      if (json)
        add_camera (output_add_object (cameras), device, camera, &offer);
      else
        print_camera (device, camera, &offer);
    }
    list_loose_accessories (device, accessories);
  }
  return EXIT_FINE;
}
