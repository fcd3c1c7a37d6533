/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps one buffer of parameters under way at a time: the driver takes one for
 * each frame, so more would only add delay. */
#include "paramsqueue.h"

#include <errno.h>
#include <math.h>
#include <string.h>

#include "base/log.h"
#include "base/names.h"
#include "kernel/queue.h"

static const McInlineBackend *const backends[] = { &mc_isp_rkisp1 };

struct McParamsQueue
{
  McQueue queue;
  McMapping buffer;
  McMetaFormat users_format; /* to put back */
  const McInlineBackend *backend;
  McInlineModel model;
  McColor color;
  guint refused_blocks;
  GArray *sent; /* McSentParams, from those of the last frame on */
  gboolean is_under_way; /* the last of them, which has no sequence yet */
};

static gboolean
fail_on_node (const McParamsQueue *queue, gint result, GError **error)
{
  return mc_fail_errno (error, result,
      "Cannot set up %s for the ISP's parameters", queue->queue.node->path);
}

static const McInlineBackend *
find_backend (McNode *node, guint32 *fourcc)
{
  for (guint i = 0; i < G_N_ELEMENTS (backends); i++) {
    for (guint k = 0; k < G_N_ELEMENTS (backends[i]->fourccs); k++) {
      *fourcc = backends[i]->fourccs[k];
      if (mc_video_lists_format (node, *fourcc))
        return backends[i];
    }
  }
  return NULL;
}

static gboolean
choose_format (McParamsQueue *queue, GError **error)
{
  McNode *node = queue->queue.node;
  gint result;

  if (mc_video_is_busy (node))
    return fail_on_node (queue, EBUSY, error);
  if (queue->backend &&
      ((result = mc_video_get_meta_format (node, &queue->users_format)) ||
          (result = mc_video_set_meta_format (node, &queue->model.format))))
    return fail_on_node (queue, result, error);
  return (queue->backend && queue->backend->describe (&queue->model)) ||
      mc_fail (
          error, MC_ERROR_NO_PLAN, "The format of its parameters is unknown");
}

static gboolean
start (McParamsQueue *queue, GError **error)
{
  gint result = mc_queue_allocate_mapped (&queue->queue, &queue->buffer);

  if (!result && queue->buffer.length < queue->model.format.bytes)
    result = EPROTO;
  if (!result)
    result = mc_queue_set_streaming (&queue->queue, TRUE);
  return !result || fail_on_node (queue, result, error);
}

McParamsQueue *
mc_params_queue_open (const gchar *path, guint32 hw_revision, McSize input,
    McColor color, const McInlineBackend **backend, GError **error)
{
  McNode *node = mc_video_open_queue (path, V4L2_BUF_TYPE_META_OUTPUT, error);
  g_autoptr (McParamsQueue) queue = node ? g_new (McParamsQueue, 1) : NULL;

  if (!queue)
    return NULL;
  *queue = (McParamsQueue){ { node, V4L2_MEMORY_MMAP, 1 },
    .model = { .hw_revision = hw_revision, .input = input }, .color = color,
    .sent = g_array_new (FALSE, FALSE, sizeof (McSentParams)) };
  *backend = queue->backend = find_backend (node, &queue->model.format.fourcc);
  if (!choose_format (queue, error) || !start (queue, error))
    return NULL;

  MC_LOG (ISP, INFO, "driving an ISP of revision %u, by %s on %s", hw_revision,
      mc_fourcc_label (queue->model.format.fourcc).text, path);
  return g_steal_pointer (&queue);
}

void
mc_params_queue_free (McParamsQueue *queue)
{
  mc_queue_release (&queue->queue, &queue->buffer);
  if (queue->users_format.fourcc &&
      queue->users_format.fourcc != queue->model.format.fourcc)
    mc_video_set_meta_format (queue->queue.node, &queue->users_format);
  mc_node_unref (queue->queue.node);
  g_array_unref (queue->sent);
  g_free (queue);
}

static McInlineModel
with_curve (McInlineModel model, McColor color, McIspTone tone)
{
  McIspCurve *curve = &model.curve;

  for (guint i = 0; i < curve->n_points; i++)
    curve->codes[i] = (guint16) lround (
        curve->one * mc_color_apply_tone (color, tone, curve->inputs[i]));
  return model;
}

McInlineModel
mc_params_queue_model (const McParamsQueue *queue, const McIspCodes *codes)
{
  return with_curve (queue->model, queue->color, codes->tone);
}

guint
mc_params_queue_refused_blocks (const McParamsQueue *queue)
{
  return queue->refused_blocks;
}

static guint
blocks_of (const McInlineModel *model)
{
  return (model->precision.black.one ? MC_BLOCK_BLACK : 0U) |
      (model->precision.gains.one ? MC_BLOCK_GAINS : 0U) |
      (model->precision.matrix.one ? MC_BLOCK_MATRIX : 0U) |
      (model->curve.n_points ? MC_BLOCK_CURVE : 0U) |
      (model->precision.shading.one ? MC_BLOCK_SHADING : 0U) |
      model->filter_blocks;
}

static guint
blocks_in_use (const McIspCodes *codes)
{
  return MC_BLOCK_BLACK | MC_BLOCK_GAINS | MC_BLOCK_MATRIX | MC_BLOCK_CURVE |
      (codes->has_shading ? MC_BLOCK_SHADING : 0U) |
      (codes->mends_defects ? MC_BLOCK_DEFECTS : 0U) |
      (codes->noise || codes->sharpness ? MC_BLOCK_FILTER : 0U);
}

static McInlineModel
keep_blocks (McInlineModel model, guint blocks)
{
  if (!(blocks & MC_BLOCK_BLACK))
    model.precision.black = (McFixedPoint){ 0 };
  if (!(blocks & MC_BLOCK_GAINS))
    model.precision.gains = (McFixedPoint){ 0 };
  if (!(blocks & MC_BLOCK_MATRIX))
    model.precision.matrix = model.precision.offsets = (McFixedPoint){ 0 };
  if (!(blocks & MC_BLOCK_CURVE))
    model.curve.n_points = 0;
  if (!(blocks & MC_BLOCK_SHADING))
    model.precision.shading = (McFixedPoint){ 0 };
  model.filter_blocks &= blocks;
  return model;
}

static guint
find_changes (const McIspCodes *before, const McIspCodes *after)
{
  gboolean is_matrix_same =
      !memcmp (before->matrix, after->matrix, sizeof after->matrix) &&
      !memcmp (before->offsets, after->offsets, sizeof after->offsets);

  return (before->black != after->black ? MC_BLOCK_BLACK : 0U) |
      (memcmp (before->gains, after->gains, sizeof after->gains) != 0
              ? MC_BLOCK_GAINS
              : 0U) |
      (is_matrix_same ? 0U : MC_BLOCK_MATRIX) |
      (mc_isp_tones_equal (before->tone, after->tone) ? 0U : MC_BLOCK_CURVE) |
      (memcmp (before->shading, after->shading, sizeof after->shading) != 0
              ? MC_BLOCK_SHADING
              : 0U) |
      (before->mends_defects != after->mends_defects ? MC_BLOCK_DEFECTS : 0U) |
      (before->noise != after->noise || before->sharpness != after->sharpness
              ? MC_BLOCK_FILTER
              : 0U);
}

static gint
put (McParamsQueue *queue, const McInlineModel *model, const McIspCodes *codes,
    guint changed, guint enabled)
{
  McInlineModel toned = with_curve (*model, queue->color, codes->tone);
  guint32 used = queue->backend->write (
      &toned, codes, changed, enabled, queue->buffer.data);

  return mc_queue_put (
      &queue->queue, &(McBuffer){ .planes = { { .used = used } } });
}

/* A driver refuses a whole buffer for one block, and does not say which. So the
 * first one is tried with ever fewer. NULL params switch the blocks off. */
static gint
put_first (McParamsQueue *queue, const McIspParams *params, McIspCodes *codes)
{
  static const McIspParams unity = { 0, { 1, 1, 1 },
    { 1, 0, 0, 0, 1, 0, 0, 0, 1 } };
  guint all = blocks_of (&queue->model);
  gint result = EINVAL;

  /* Counting down reaches each set before any part of it. */
  for (guint blocks = all; result == EINVAL && blocks;
       blocks = (blocks - 1) & all) {
    McInlineModel model = keep_blocks (queue->model, blocks);

    *codes = mc_isp_quantize (
        params ? params : &unity, queue->color, &model.precision);
    /* rkisp1 switches the gains on at each start, so they have to be left at 1.
     */
    if (!(result = put (queue, &model, codes, blocks,
              params ? blocks & blocks_in_use (codes) : MC_BLOCK_GAINS))) {
      queue->refused_blocks = all & ~blocks;
      queue->model = model;
    }
  }
  return result;
}

static McSentParams *
last_sent (const McParamsQueue *queue)
{
  return &g_array_index (queue->sent, McSentParams, queue->sent->len - 1);
}

static gint
collect (McParamsQueue *queue)
{
  McBuffer buffer;
  gint result =
      queue->is_under_way ? mc_queue_take (&queue->queue, &buffer) : EAGAIN;

  if (!result) {
    last_sent (queue)->sequence = buffer.sequence;
    queue->is_under_way = FALSE;
  }
  return result == EAGAIN ? 0 : result;
}

gint
mc_params_queue_send (McParamsQueue *queue, const McSensorFrame *params)
{
  McSentParams next = { *params };
  gint result = collect (queue);

  if (result || queue->is_under_way)
    return result;
  if (queue->sent->len) {
    guint blocks = blocks_of (&queue->model), changed;

    next.codes = mc_isp_quantize (
        &params->params, queue->color, &queue->model.precision);
    if (!(changed = find_changes (&last_sent (queue)->codes, &next.codes) &
                blocks)) {
      last_sent (queue)->asked = *params;
      return 0;
    }
    result = put (queue, &queue->model, &next.codes, changed,
        blocks & blocks_in_use (&next.codes));
  } else {
    result = put_first (queue, &params->params, &next.codes);
  }
  if ((queue->is_under_way = !result))
    g_array_append_val (queue->sent, next);
  return result;
}

const McSentParams *
mc_params_queue_look_up (McParamsQueue *queue, guint32 sequence)
{
  guint n_shown = 0;

  /* An error shows again at the next sending. */
  collect (queue);
  while (n_shown < queue->sent->len - (queue->is_under_way ? 1 : 0) &&
      (gint32) (sequence -
          g_array_index (queue->sent, McSentParams, n_shown).sequence) >= 0)
    n_shown++;
  if (!n_shown)
    return NULL;
  g_array_remove_range (queue->sent, 0, n_shown - 1);
  return &g_array_index (queue->sent, McSentParams, 0);
}

gint
mc_params_queue_reset (McParamsQueue *queue, gint64 patience_us)
{
  McIspCodes codes;
  McBuffer buffer;
  gint result = put_first (queue, NULL, &codes);

  return result ? result
                : mc_queue_take_within (&queue->queue, patience_us, &buffer);
}
