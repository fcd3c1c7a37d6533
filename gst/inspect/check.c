/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The check command. */
#include "commands.h"
#include "diagnose/diagnose.h"

typedef struct
{
  JsonArray *problems, *notes; /* NULL to print */
  guint n_problems;
} Report;

static void
add_finding (Report *report, const Device *device, const McFinding *finding)
{
  JsonArray *array = finding->is_note ? report->notes : report->problems;
  JsonObject *json = array ? output_add_object (array) : NULL;

  report->n_problems += finding->is_note ? 0 : 1;
  if (!json) {
    output_line (
        "%s: %s.", finding->is_note ? "note" : "problem", finding->message);
    if (!finding->is_note)
      output_line ("  cure: %s.", finding->cure);
    return;
  }

  json_object_set_string_member (json, "kind", finding->kind);
  json_object_set_string_member (json, "message", finding->message);
  json_object_set_string_member (json, "cure", finding->cure);
  if (device)
    json_object_set_string_member (json, "device", device->title);
  if (finding->link) {
    json_object_set_string_member (
        json, "source", finding->link->source->entity->name);
    json_object_set_int_member (
        json, "source_pad", finding->link->source->index);
    json_object_set_string_member (
        json, "sink", finding->link->sink->entity->name);
    json_object_set_int_member (json, "sink_pad", finding->link->sink->index);
    json_object_set_int_member (json, "stream", finding->stream);
  } else if (finding->entity) {
    json_object_set_string_member (json, "entity", finding->entity->name);
  }
}

static void
add_general (Report *report, const gchar *kind, gboolean is_note,
    const gchar *message, const gchar *cure)
{
  g_autofree gchar *own_message = g_strdup (message),
                   *own_cure = g_strdup (cure);

  add_finding (report, NULL,
      &(McFinding){ .kind = kind,
          .is_note = is_note,
          .message = own_message,
          .cure = own_cure });
}

/* Firmware may hide the sensor behind a subdev that has no input. */
static gboolean
may_hide_camera (const Device *device)
{
  MC_FOREACH (McLink, link, device->state->board->graph->links) {
    const McEntity *sender = link->source->entity;

    if (mc_link_is_enabled (link) &&
        link->sink->entity->kind == MC_ENTITY_VIDEO &&
        sender->kind == MC_ENTITY_SUBDEV &&
        !mc_entity_count_pads (sender, mc_pad_is_sink))
      return TRUE;
  }
  return FALSE;
}

/* Every input is taken, and by a video node: no sensor is waited for. */
static gboolean
is_fed_from_memory (const Device *device)
{
  const McGraph *graph = device->state->board->graph;
  gboolean has_feeder = FALSE;

  MC_FOREACH (McEntity, entity, graph->entities) {
    MC_FOREACH (McPad, pad, entity->pads) {
      if (mc_pad_is_sink (pad) && pad->links->len == 0)
        return FALSE;
      has_feeder |= entity->kind == MC_ENTITY_VIDEO && mc_pad_is_source (pad) &&
          pad->links->len;
    }
  }
  return has_feeder;
}

static void
report_no_camera (Report *report, const Subject *subject)
{
  gboolean may_hide = FALSE, is_from_memory = TRUE, has_links = FALSE;

  MC_FOREACH (Device, device, subject->devices) {
    may_hide |= may_hide_camera (device);
    is_from_memory &= is_fed_from_memory (device);
    has_links |= device->state->board->graph->links->len > 0;
  }

  if (subject->absent_nodes)
    add_general (report, "missing-node", FALSE,
        "The camera's device nodes are missing from /dev",
        subject->absent_nodes);
  else if (subject->devices->len && is_from_memory &&
      !((const Device *) subject->devices->pdata[0])->state->board->media)
    add_general (report, "no-camera", TRUE,
        "This is an ISP or a codec that is fed from memory, so it has no "
        "camera. The camera is on another media device",
        "Run media-ctl -p with -d and each /dev/media*");
  else
    add_general (report, "no-camera", may_hide,
        subject->devices->len == 0
            ? "There is no media device, and so no camera"
            : may_hide
            ? "The graph shows no sensor, so the video node probably drives it"
            : !has_links ? "The graph has no camera, and no links: those are "
                           "made once a sensor has bound"
            : is_from_memory
            ? "There is no camera, only devices that are fed from memory"
            : "The graph has no camera",
        "A sensor appears once its driver has probed; see dmesg, and check its "
        "cable and its device tree node");
}

ExitStatus
command_check (const Subject *subject, JsonObject *json)
{
  Report report = { json ? output_add_array (json, "problems") : NULL,
    json ? output_add_array (json, "notes") : NULL, 0 };
  gboolean has_camera = FALSE;

  MC_FOREACH (gchar, obstacle, subject->obstacles)
    add_general (&report, "unreadable-node", FALSE, obstacle,
        "Until it can be read, nothing behind it is checked");

  MC_FOREACH (Device, device, subject->devices) {
    g_autoptr (GPtrArray) findings =
        mc_diagnose (device->state, device->cameras);

    has_camera |= device->cameras->len > 0;
    if (!json && findings->len && subject->devices->len > 1)
      output_line ("%s", device->title);
    for (gint notes = FALSE; notes <= TRUE; notes++) {
      MC_FOREACH (McFinding, finding, findings) {
        if (finding->is_note == notes)
          add_finding (&report, device, finding);
      }
    }
  }

  if (!has_camera && subject->missing->len == 0)
    report_no_camera (&report, subject);
  if (!json && report.n_problems == 0)
    output_line ("No problem found in the links and formats%s.",
        subject->missing->len ? " that are there" : "");
  return report.n_problems ? EXIT_PROBLEMS : EXIT_FINE;
}
