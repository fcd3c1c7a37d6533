/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Quotes steps for the shell. */
#include "script.h"

#include <string.h>

#include "output.h"
#include "graph/notation.h"
#include "format/formats.h"

/* media-ctl knows entities by the older enumeration, which cuts names short. */
#define MAX_NAME_LENGTH 31

static gboolean
is_nameable (const McBoard *board, const McEntity *entity)
{
  g_autofree gchar *printable = output_escape (entity->name);

  MC_FOREACH (McEntity, other, board->graph->entities) {
    if (other != entity &&
        strncmp (other->name, entity->name, MAX_NAME_LENGTH) == 0)
      return FALSE;
  }
  return *entity->name && strlen (entity->name) <= MAX_NAME_LENGTH &&
      g_str_is_ascii (entity->name) && !strchr (entity->name, '"') &&
      g_str_equal (printable, entity->name);
}

/* By name if media-ctl can parse it, else by number. */
static gchar *
refer_to (const McBoard *board, const McEntity *entity)
{
  return is_nameable (board, entity) ? g_strdup_printf ("\"%s\"", entity->name)
                                     : g_strdup_printf ("%u", entity->id);
}

/* A shell word for the entity's node. */
static gchar *
node_word (McBoard *board, const McEntity *entity)
{
  g_autofree gchar *name = g_shell_quote (entity->name);

  if (board->is_bare || !is_nameable (board, entity))
    return g_shell_quote (mc_board_node (board, entity)->path);
  return g_strdup_printf ("\"$(node %s)\"", name);
}

/* Takes argument. */
static void
print_command (const gchar *program, const gchar *option, gchar *argument,
    gboolean may_fail)
{
  g_autofree gchar *owned = argument, *quoted = g_shell_quote (owned);

  output_line (
      "%s %s %s%s", program, option, quoted, may_fail ? " || true" : "");
}

void
script_begin (const McBoard *board, const gchar *purpose)
{
  g_autofree gchar *media =
      g_shell_quote (board->media ? board->media->path : "/dev/media0");

  output_line ("#!/bin/sh");
  output_line ("# %s", purpose);
  output_line ("set -e");
  if (board->is_bare)
    return;

  output_line ("media=${MEDIA:-%s}", media);
  output_line ("ctl() { media-ctl -d \"$media\" \"$@\"; }");
  if (board->media)
    output_line ("node() { ctl -e \"$1\"; }");
}

/* media-ctl 1.22 refuses a code that it cannot name. */
static gboolean
needs_number (guint32 code)
{
  return !mc_code_name (code) || code == MEDIA_BUS_FMT_Y16_1X16 ||
      (mc_code_is_bayer (code) && code >= MEDIA_BUS_FMT_SBGGR20_1X20) ||
      (mc_code_family (code) == MC_FAMILY_DATA && code != MEDIA_BUS_FMT_FIXED);
}

static void
print_format_by_number (McBoard *board, const McStep *step)
{
  g_autofree gchar *node = node_word (board, step->entity),
                   *program = g_strconcat ("v4l2-ctl -d ", node, NULL);
  g_autofree gchar *stream = step->stream
      ? g_strdup_printf (",stream=%u", step->stream)
      : g_strdup ("");
  const McBusFormat *format = &step->format;

  print_command (program, "--set-subdev-fmt",
      g_strdup_printf ("pad=%u%s,width=%u,height=%u,code=0x%x,field=none",
          step->pad, stream, format->size.width, format->size.height,
          format->code),
      step->optional);
}

static void
print_subdev_step (McBoard *board, const McStep *step)
{
  g_autofree gchar *entity = refer_to (board, step->entity);
  g_autofree gchar *stream =
      step->stream ? g_strdup_printf ("/%u", step->stream) : g_strdup ("");
  g_autofree gchar *value = step->kind == MC_STEP_RATE
      ? g_strdup_printf ("@%u/%u", step->rate.rate.den, step->rate.rate.num)
      : mc_describe_value (step);

  if (step->kind == MC_STEP_RATE && step->rate.method == MC_RATE_BOTH)
    output_line ("# If the sensor ignores its interval, vertical_blanking sets "
                 "the rate.");
  print_command ("ctl", "-V",
      g_strdup_printf ("%s:%u%s[%s]", entity, step->pad, stream, value),
      step->optional);
}

static void
print_link (const McBoard *board, const McStep *step)
{
  const McLink *link = step->link.link;
  g_autofree gchar *source = refer_to (board, link->source->entity),
                   *sink = refer_to (board, link->sink->entity);

  print_command ("ctl", "-l",
      g_strdup_printf ("%s:%u->%s:%u[%d]", source, link->source->index, sink,
          link->sink->index, step->link.enable),
      step->optional);
}

static void
print_routing (McBoard *board, const McStep *step)
{
  g_autofree gchar *entity = refer_to (board, step->entity),
                   *routes = mc_describe_value (step);
  g_autoptr (GArray) active =
      mc_subdev_get_routing (mc_board_node (board, step->entity), MC_ACTIVE);
  gboolean holds = active && mc_routing_equal (active, step->routing);

  output_line ("# Routes need media-ctl 1.26 or later.%s",
      holds ? " These are set already." : "");
  print_command (
      "ctl", "-R", g_strdup_printf ("%s[%s]", entity, routes), holds);
}

/* The line length and the pixel rate are known only once the mode is set. */
static void
print_blanking (const gchar *node, const McStep *step, McSize size)
{
  output_line ("sensor=%s", node);
  output_line (
      "control() { v4l2-ctl -d \"$sensor\" -C \"$1\" | sed 's/.*: //'; }");
  output_line ("lines=$((($(control pixel_rate) * %u * 2 / %u / (%u + "
               "$(control horizontal_blanking)) + 1) / 2))",
      step->rate.rate.den, step->rate.rate.num, size.width);
  output_line ("[ \"$(control vertical_blanking)\" = $((lines - %u)) ] || "
               "v4l2-ctl -d \"$sensor\" -c vertical_blanking=$((lines - %u))",
      size.height, size.height);
}

static void
append_choice (GString *text, const gchar *key, const gchar *value)
{
  if (value)
    g_string_append_printf (text, ",%s=%s", key, value);
}

static gchar *
describe_pix (const McPixFormat *pix)
{
  g_autofree gchar *field = g_strdup (mc_field_name (pix->field));
  GString *text = g_string_new (NULL);

  g_string_printf (text, "width=%u,height=%u,pixelformat=%s", pix->size.width,
      pix->size.height, mc_fourcc_label (pix->fourcc).text);
  append_choice (text, "field", field ? g_strdelimit (field, "-", '_') : NULL);
  append_choice (text, "colorspace",
      pix->color.colorspace == V4L2_COLORSPACE_RAW
          ? NULL
          : mc_colorspace_name (pix->color.colorspace));
  append_choice (text, "xfer", mc_xfer_name (pix->color.xfer_func));
  append_choice (text, "ycbcr", mc_ycbcr_name (pix->color.ycbcr_enc));
  append_choice (
      text, "quantization", mc_quantization_name (pix->color.quantization));
  return g_string_free (text, FALSE);
}

static void
print_node_step (McBoard *board, const McStep *step, McSize camera_size)
{
  g_autofree gchar *node = node_word (board, step->entity),
                   *program = g_strconcat ("v4l2-ctl -d ", node, NULL);
  const McRect *rect = &step->selection.rect;
  gchar rate[G_ASCII_DTOSTR_BUF_SIZE];

  if (step->kind == MC_STEP_SIGNAL && step->signal.kind == MC_SIGNAL_DIGITAL) {
    output_line ("%s --set-dv-bt-timings query >&2", program);
  } else if (step->kind == MC_STEP_SIGNAL) {
    output_line ("%s --set-standard 0x%" G_GINT64_MODIFIER "x >&2", program,
        (guint64) step->signal.standard);
  } else if (step->kind == MC_STEP_RATE &&
      step->rate.method == MC_RATE_BLANKING) {
    print_blanking (node, step, camera_size);
  } else if (step->kind == MC_STEP_RATE) {
    output_line ("%s --set-parm %s >&2", program,
        g_ascii_formatd (rate, sizeof rate, "%.3f",
            mc_fraction_to_double (step->rate.rate)));
  } else if (step->kind == MC_STEP_SELECTION) {
    print_command (program, "--set-selection",
        g_strdup_printf ("target=%s,left=%d,top=%d,width=%u,height=%u",
            step->selection.target == V4L2_SEL_TGT_CROP ? "crop" : "compose",
            rect->left, rect->top, rect->width, rect->height),
        step->optional);
  } else {
    print_command (
        program, "--set-fmt-video", describe_pix (&step->pix), step->optional);
  }
}

void
script_add_steps (McBoard *board, const GArray *steps, McSize camera_size)
{
  MC_FOREACH_VALUE (McStep, step, steps) {
    if (step->kind == MC_STEP_LINK)
      print_link (board, step);
    else if (step->kind == MC_STEP_ROUTING)
      print_routing (board, step);
    else if (step->kind == MC_STEP_FORMAT && board->media &&
        needs_number (step->format.code))
      print_format_by_number (board, step);
    else if (step->entity->kind == MC_ENTITY_VIDEO ||
        step->kind == MC_STEP_SIGNAL ||
        (step->kind == MC_STEP_RATE && step->rate.method == MC_RATE_BLANKING))
      print_node_step (board, step, camera_size);
    else
      print_subdev_step (board, step);
  }
}

void
script_end (McBoard *board, const McEntity *capture)
{
  g_autofree gchar *node = node_word (board, capture);

  output_line ("# The node to capture from:");
  output_line ("printf '%%s\\n' %s", node);
}
