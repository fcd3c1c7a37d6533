/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decides who drives an inline ISP, and tells the user what is amiss. */
#include "inline.h"

#include "base/log.h"
#include "kernel/lock.h"

/* Our streams find each other by these streams of the pad for parameters. */
typedef enum
{
  MARK_PRESENT,
  MARK_SEES_COLOR,
  MARK_STOPPING,
} Mark;

struct McInlineIsp
{
  McBoard *board;
  const gchar *name;
  guint32 hw_revision;
  McSize input;
  /* Where its parameters arrive, and their node. NULL if it takes none. */
  const McPad *pad;
  gchar *path;
  McNode *watched_node; /* the same, once another stream is waited for */
  McColor color;
  gboolean sees_color;

  McInlineState state;
  const McInlineBackend *backend; /* or NULL */
  McParamsQueue *queue; /* while it is driven */

  gboolean has_taken_part, has_told_blocks;
  GQueue warnings;
};

static const McLink *
find_params_link (McBoard *board, const McEntity *entity)
{
  MC_FOREACH (McPad, pad, entity->pads) {
    MC_FOREACH (McLink, link, pad->links) {
      const McEntity *source = link->source->entity;
      const McNode *node = source->kind == MC_ENTITY_VIDEO
          ? mc_board_node (board, source)
          : NULL;

      if (node && node->meta_type == V4L2_BUF_TYPE_META_OUTPUT)
        return link;
    }
  }
  return NULL;
}

static gboolean
other_has_mark (const McInlineIsp *isp, Mark mark)
{
  return mc_lock_other_holds_pad (isp->board->media, isp->pad, mark);
}

static void
drop_marks (const McInlineIsp *isp)
{
  mc_lock_release_pad (isp->board->media, isp->pad, MARK_SEES_COLOR);
  mc_lock_release_pad (isp->board->media, isp->pad, MARK_PRESENT);
}

static McParamsQueue *
open_queue (McInlineIsp *isp, GError **error)
{
  return mc_params_queue_open (isp->path, isp->hw_revision, isp->input,
      isp->color, &isp->backend, error);
}

static void
give_up (McInlineIsp *isp, const gchar *why)
{
  g_clear_pointer (&isp->queue, mc_params_queue_free);
  drop_marks (isp);
  isp->state = MC_INLINE_UNDRIVEN;
  g_queue_push_tail (&isp->warnings,
      g_strdup_printf ("The colours will be wrong, since nothing drives the "
                       "ISP \"%s\". %s. Set isp=software for a good picture",
          isp->name, why));
}

/* A stream of grey frames cannot balance the white for the others. */
static gboolean
should_leave_to_other (const McInlineIsp *isp)
{
  return !isp->sees_color && other_has_mark (isp, MARK_SEES_COLOR);
}

static void
try_to_drive (McInlineIsp *isp)
{
  g_autoptr (GError) error = NULL;

  if ((isp->queue = open_queue (isp, &error))) {
    isp->state = MC_INLINE_DRIVEN;
  } else if (error->code != MC_ERROR_BUSY) {
    give_up (isp, error->message);
  } else if (isp->backend &&
      (other_has_mark (isp, MARK_PRESENT) ||
          other_has_mark (isp, MARK_STOPPING))) {
    isp->state = MC_INLINE_FOLLOWED;
  } else {
    MC_LOG (ISP, INFO, "another program feeds \"%s\", so it is left alone",
        isp->name);
    drop_marks (isp);
    isp->state = MC_INLINE_FOREIGN;
  }
  isp->has_taken_part |= isp->state >= MC_INLINE_FOLLOWED;
}

static void
check_color (
    McInlineIsp *isp, const McBusFormat *sent, const McStreamFormat *output)
{
  McColor inner =
      mc_color_resolve (sent->color, mc_format_from_fourcc (V4L2_PIX_FMT_NV12));
  McColor plain_encoding = isp->color;

  /* The driver sees to the encoding and the range. */
  plain_encoding.ycbcr_enc = V4L2_YCBCR_ENC_601;
  plain_encoding.quantization = V4L2_QUANTIZATION_FULL_RANGE;
  if (!mc_isp_makes_color (output->format, plain_encoding))
    g_queue_push_tail (&isp->warnings,
        g_strdup_printf ("\"%s\" makes the primaries and the curve of sRGB, "
                         "and not those of the colorimetry in the caps",
            isp->name));
  if (output->format->family == MC_FAMILY_RGB &&
      mc_code_family (sent->code) == MC_FAMILY_YUV &&
      (inner.ycbcr_enc != isp->backend->ycbcr_enc_for_rgb ||
          inner.quantization != isp->backend->quantization_for_rgb))
    g_queue_push_tail (&isp->warnings,
        g_strdup_printf ("The colours will be off: \"%s\" cannot make RGB of "
                         "the colorimetry that another stream has set",
            isp->name));
}

McInlineIsp *
mc_inline_isp_new (McBoard *board, const McEntity *entity, McSize input,
    const McBusFormat *sent, const McStreamFormat *output)
{
  const McLink *link = find_params_link (board, entity);
  McInlineIsp *isp = g_new (McInlineIsp, 1);

  *isp = (McInlineIsp){ board, entity->name, board->graph->hw_revision, input,
    .color = mc_color_resolve (output->pix.color, output->format),
    .sees_color = output->format->family != MC_FAMILY_GREY };
  if (!link || !(isp->path = mc_board_node_path (board, link->source->entity)))
    return isp;

  isp->pad = link->sink;
  mc_lock_hold_pad (board->media, isp->pad, MARK_PRESENT);
  if (isp->sees_color)
    mc_lock_hold_pad (board->media, isp->pad, MARK_SEES_COLOR);
  try_to_drive (isp);
  if (mc_inline_isp_backend_name (isp))
    check_color (isp, sent, output);
  return isp;
}

void
mc_inline_isp_free (McInlineIsp *isp)
{
  g_clear_pointer (&isp->queue, mc_params_queue_free);
  g_queue_clear_full (&isp->warnings, g_free);
  g_clear_pointer (&isp->watched_node, mc_node_unref);
  g_free (isp->path);
  g_free (isp);
}

McInlineState
mc_inline_isp_state (const McInlineIsp *isp)
{
  return isp->state;
}

const gchar *
mc_inline_isp_backend_name (const McInlineIsp *isp)
{
  return isp->state >= MC_INLINE_FOLLOWED && isp->backend ? isp->backend->name
                                                          : NULL;
}

gchar *
mc_inline_isp_take_warning (McInlineIsp *isp)
{
  return g_queue_pop_head (&isp->warnings);
}

static void
check_owner (McInlineIsp *isp)
{
  if (should_leave_to_other (isp)) {
    g_clear_pointer (&isp->queue, mc_params_queue_free);
    isp->state = MC_INLINE_FOLLOWED;
    return;
  }
  if (isp->queue)
    return;
  if (!isp->watched_node)
    isp->watched_node =
        mc_video_open_queue (isp->path, V4L2_BUF_TYPE_META_OUTPUT, NULL);
  if (!isp->watched_node || !mc_video_is_busy (isp->watched_node))
    try_to_drive (isp);
}

const McSentParams *
mc_inline_isp_note_frame (McInlineIsp *isp, guint32 sequence)
{
  if (isp->state >= MC_INLINE_FOLLOWED)
    check_owner (isp);
  return isp->queue ? mc_params_queue_look_up (isp->queue, sequence) : NULL;
}

void
mc_inline_isp_measure (const McInlineIsp *isp, const McSentParams *made_with,
    const McThumbnail *thumbnail, McRegion shown, McStatisticsConfig config,
    McStatistics *statistics)
{
  McInlineModel model = mc_params_queue_model (isp->queue, &made_with->codes);

  mc_isp_invert (
      thumbnail, &model, &made_with->codes, shown, config, statistics);
}

static void
tell_refused_blocks (McInlineIsp *isp)
{
  static const gchar *const names[] = { "black level", "gains", "colour matrix",
    "gamma curve", "lens shading", "hot pixels", "denoising and sharpening" };

  for (guint i = 0; !isp->has_told_blocks && i < G_N_ELEMENTS (names); i++) {
    if (mc_params_queue_refused_blocks (isp->queue) & 1U << i)
      g_queue_push_tail (&isp->warnings,
          g_strdup_printf (
              "The ISP \"%s\" refuses the block for its %s, so the picture is "
              "made without that. isp=software has it",
              isp->name, names[i]));
  }
  isp->has_told_blocks = TRUE;
}

void
mc_inline_isp_send (McInlineIsp *isp, const McSensorFrame *params)
{
  gint result = isp->queue ? mc_params_queue_send (isp->queue, params) : 0;

  if (result) {
    g_autofree gchar *why = g_strdup_printf (
        "%s refuses its parameters: %s", isp->path, g_strerror (result));

    give_up (isp, why);
  } else if (isp->queue) {
    tell_refused_blocks (isp);
  }
}

void
mc_inline_isp_stop (McInlineIsp *isp, gint64 patience_us)
{
  gint result;

  if (!isp->has_taken_part)
    return;
  /* A stream that starts meanwhile must not take us for another program. */
  mc_lock_hold_pad (isp->board->media, isp->pad, MARK_STOPPING);
  /* In this order, the last stream to leave always finds the node free. */
  g_clear_pointer (&isp->queue, mc_params_queue_free);
  drop_marks (isp);
  isp->state = MC_INLINE_UNDRIVEN;
  if (!other_has_mark (isp, MARK_PRESENT) &&
      (isp->queue = open_queue (isp, NULL)) &&
      (result = mc_params_queue_reset (isp->queue, patience_us)))
    MC_LOG (ISP, INFO, "\"%s\" keeps our parameters: %s", isp->name,
        g_strerror (result));
  g_clear_pointer (&isp->queue, mc_params_queue_free);
}
