/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Maps each kind of step to its ioctl. */
#include "step.h"

#include <string.h>

#include "base/log.h"
#include "graph/notation.h"
#include "kernel/media.h"
#include "kernel/video.h"
#include "rate.h"
#include "format/formats.h"

static McPort
port_of (McBoard *board, const McStep *step)
{
  return (McPort){ mc_board_node (board, step->entity), step->pad, step->stream,
    MC_ACTIVE };
}

gint
mc_step_read (McBoard *board, McStep *step)
{
  McPort port = port_of (board, step);

  if (!port.node)
    return ENODEV;

  switch (step->kind) {
    case MC_STEP_SIGNAL:
      step->signal = mc_input_get (port.node);
      return step->signal.kind == MC_SIGNAL_NONE ? ENOTTY : 0;
    case MC_STEP_FORMAT:
      return mc_subdev_get_format (port, &step->format);
    case MC_STEP_SELECTION:
      if (port.node->is_subdev)
        return mc_subdev_get_selection (
            port, step->selection.target, &step->selection.rect);
      return mc_video_get_selection (
          port.node, step->selection.target, &step->selection.rect);
    case MC_STEP_RATE:
      return mc_rate_read (port, step->rate.method, &step->rate.rate);
    case MC_STEP_NODE_FORMAT:
      return mc_video_get_format (port.node, &step->pix);
    default:
      return ENOTTY;
  }
}

static gint
write_node_format (McNode *node, McPixFormat *pix)
{
  const McPixFormat asked = *pix;
  gint result = mc_video_set_format (node, pix);

  if (!result && pix->size.width == asked.size.width + asked.padding) {
    pix->size.width = asked.size.width;
    pix->padding = asked.padding;
  }
  return result;
}

/* Beside the route, formats rest on TRY alone. A data pad's may also change
 * with the camera's mode. */
static void
follow_sender (McBoard *board, McStep *step)
{
  const McPad *source = step->follows->source;
  McPort port = { mc_board_node (board, source->entity), source->index,
    step->stream, MC_ACTIVE };
  McBusFormat sent;

  if (!port.node || mc_subdev_get_format (port, &sent))
    return;
  if (step->kind == MC_STEP_FORMAT) {
    step->format = sent;
    return;
  }
  if (!step->pix.padding)
    step->pix.size = sent.size;
  if (sent.code != step->expected_code && mc_format_from_code (sent.code))
    step->pix.fourcc = mc_format_from_code (sent.code)->fourcc;
}

static gint
write_step (McBoard *board, McStep *step)
{
  McPort port;

  if (step->kind == MC_STEP_LINK)
    return mc_media_set_link (board->media, step->link.link, step->link.enable);

  port = port_of (board, step);
  if (!port.node)
    return ENODEV;

  switch (step->kind) {
    case MC_STEP_ROUTING:
      return mc_subdev_set_routing (port.node, step->routing);
    case MC_STEP_SIGNAL:
      return mc_input_set (port.node, &step->signal);
    case MC_STEP_FORMAT:
      return mc_subdev_set_format (port, &step->format);
    case MC_STEP_SELECTION:
      if (port.node->is_subdev)
        return mc_subdev_set_selection (
            port, step->selection.target, &step->selection.rect);
      return mc_video_set_selection (
          port.node, step->selection.target, &step->selection.rect);
    case MC_STEP_RATE:
      return mc_rate_write (port,
          step->rate.link_owner ? mc_board_node (board, step->rate.link_owner)
                                : NULL,
          &step->rate);
    default:
      return write_node_format (port.node, &step->pix);
  }
}

gboolean
mc_step_holds (McBoard *board, const McStep *step)
{
  McStep now = *step;

  if (step->kind == MC_STEP_LINK)
    return mc_link_is_enabled (step->link.link) == step->link.enable;
  if (step->kind == MC_STEP_ROUTING) {
    g_autoptr (GArray) routing =
        mc_subdev_get_routing (port_of (board, step).node, MC_ACTIVE);

    return routing && mc_routing_equal (routing, step->routing);
  }
  if (mc_step_read (board, &now) || !mc_step_is_met (step, &now))
    return FALSE;

  switch (step->kind) {
    case MC_STEP_FORMAT:
      return (step->follows &&
                 mc_code_family (step->format.code) == MC_FAMILY_DATA) ||
          memcmp (&now.format.color, &step->format.color, sizeof (McColor)) ==
          0;
    case MC_STEP_NODE_FORMAT:
      return memcmp (&now.pix.color, &step->pix.color, sizeof (McColor)) == 0;
    case MC_STEP_RATE:
      return mc_fraction_compare (now.rate.rate, step->rate.rate) == 0;
    default:
      return TRUE;
  }
}

static gboolean
report (const McStep *asked, const McStep *answer, gint result, GError **error)
{
  g_autofree gchar *subject = mc_describe_subject (asked),
                   *wanted = mc_describe_value (asked), *got = NULL;

  if (result == EBUSY) {
    return mc_fail (error, MC_ERROR_BUSY,
        "\"%s\" is busy with another stream, so %s cannot be set to %s",
        asked->entity->name, subject, wanted);
  }
  if (result)
    return mc_fail_errno (error, result, "%s refused %s", subject, wanted);

  got = mc_describe_value (answer);
  return mc_fail (error, MC_ERROR_SETTINGS,
      "%s was asked for %s and answered %s", subject, wanted, got);
}

/* A driver without a setter, or a busy one, may hold the value anyway. Of a
 * pad's format only what is read back counts: microchip-csi2dc refuses to set
 * its output, and ar0521 takes a small format and then fails to fit its
 * exposure to it. */
static gboolean
may_hold_anyway (const McStep *step, const McStep *answer, gint result)
{
  if (step->kind == MC_STEP_FORMAT)
    return result ? !mc_errno_is_fault (result)
                  : !mc_step_is_met (step, answer);
  return (result == ENOTTY || result == EBUSY || result == EPERM) &&
      step->kind != MC_STEP_LINK && step->kind != MC_STEP_NODE_FORMAT;
}

gboolean
mc_step_apply (McBoard *board, McStep *step, GError **error)
{
  McStep answer;
  gint result;

  if (step->follows)
    follow_sender (board, step);
  if ((step->lazy || step->kind == MC_STEP_LINK) && mc_step_holds (board, step))
    return TRUE;

  answer = *step;

  if (MC_LOGS (SETUP, DEBUG)) {
    g_autofree gchar *text = mc_describe_step (step);

    MC_LOG (SETUP, DEBUG, "writing %s", text);
  }
  result = write_step (board, &answer);
  if (step->kind == MC_STEP_RATE) {
    step->rate.reachable = answer.rate.reachable;
    step->rate.is_untimed = answer.rate.is_untimed;
  }
  if (may_hold_anyway (step, &answer, result)) {
    McStep held = *step;

    if (!mc_step_read (board, &held) && mc_step_is_met (step, &held)) {
      answer = held;
      result = 0;
    }
  }

  if (!result && mc_step_is_met (step, &answer)) {
    *step = answer;
    return TRUE;
  }
  return (step->optional && !mc_errno_is_fault (result)) ||
      report (step, &answer, result, error);
}

gboolean
mc_step_verify (McBoard *board, const McStep *step, GError **error)
{
  McStep answer = *step;
  gint result;

  if (step->optional || step->kind != MC_STEP_FORMAT)
    return TRUE;

  result = mc_step_read (board, &answer);
  return result == ENOTTY || (!result && mc_step_is_met (step, &answer)) ||
      report (step, &answer, result, error);
}
