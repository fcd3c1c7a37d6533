/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Numbers entities and formats by their answers to a few questions. */
#include "equivalence.h"

#include "kernel/video.h"
#include "probe/outputs.h"

struct McEquivalence
{
  GHashTable *numbers; /* by the GBytes of the answers */
  GHashTable *of_pads; /* a sink pad's number */
  GHashTable *of_nodes; /* an array of MC_MAX_FORMATS McFormatKind */
};

static const McSize LARGEST = { MC_MAX_DIMENSION, MC_MAX_DIMENSION };

McEquivalence *
mc_equivalence_new (void)
{
  McEquivalence equivalence = { g_hash_table_new_full (g_bytes_hash,
                                    g_bytes_equal,
                                    (GDestroyNotify) g_bytes_unref, NULL),
    g_hash_table_new (NULL, NULL),
    g_hash_table_new_full (NULL, NULL, NULL, g_free) };

  return g_memdup2 (&equivalence, sizeof equivalence);
}

void
mc_equivalence_free (McEquivalence *equivalence)
{
  g_hash_table_unref (equivalence->numbers);
  g_hash_table_unref (equivalence->of_pads);
  g_hash_table_unref (equivalence->of_nodes);
  g_free (equivalence);
}

#define NOTE(answers, ...) \
  g_array_append_vals (answers, (const guint32[]){ __VA_ARGS__ }, \
      G_N_ELEMENTS (((const guint32[]){ __VA_ARGS__ })))

static GArray *
answers_new (void)
{
  return g_array_new (FALSE, FALSE, sizeof (guint32));
}

/* Never 0. */
static guint
number_of (McEquivalence *equivalence, const GArray *answers)
{
  g_autoptr (GBytes) key =
      g_bytes_new (answers->data, answers->len * sizeof (guint32));
  guint number =
      GPOINTER_TO_UINT (g_hash_table_lookup (equivalence->numbers, key));

  if (!number) {
    number = g_hash_table_size (equivalence->numbers) + 1;
    g_hash_table_insert (equivalence->numbers, g_steal_pointer (&key),
        GUINT_TO_POINTER (number));
  }
  return number;
}

static void
note_stored_size (GArray *answers, McNode *node, guint32 fourcc, McSize size)
{
  McPixFormat pix = {
    .fourcc = fourcc, .size = size, .field = V4L2_FIELD_NONE
  };
  gint result = mc_video_try_format (node, &pix);

  NOTE (answers, (guint32) result, pix.fourcc == fourcc, pix.size.width,
      pix.size.height);
}

static void
note_node (GArray *answers, McNode *node)
{
  g_autoptr (GArray) formats = mc_video_list_formats (node, 0);

  NOTE (answers, node->device_caps, mc_capture_stages (node));
  MC_FOREACH_VALUE (McFourcc, entry, formats)
    NOTE (answers, entry->fourcc, entry->flags);
  if (formats->len)
    note_stored_size (
        answers, node, g_array_index (formats, McFourcc, 0).fourcc, LARGEST);
}

/* The last of imx8-isi's pipes takes only half the width of the others. */
static void
note_subdev (GArray *answers, const McPipelineHop *hop)
{
  g_autoptr (GArray) codes =
      mc_subdev_list_codes (mc_hop_sink (hop, MC_ACTIVE));
  McBusFormat format;

  mc_subdev_get_format (mc_hop_sink (hop, MC_ACTIVE), &format);
  format.size = LARGEST;
  MC_FOREACH_VALUE (McBusCode, entry, codes) {
    NOTE (answers, entry->code);
    format.code = entry->code;
  }
  if (hop->try_support != MC_TRY_ANSWERED || !format.code)
    return;

  mc_subdev_try_format (mc_hop_sink (hop, MC_TRY), &format);
  NOTE (answers, format.size.width, format.size.height);
  for (McStage stage = 0; stage < MC_STAGE_FORMAT; stage++) {
    McRect rect = mc_size_to_rect (
        (McSize){ format.size.width / 2, format.size.height / 2 });
    gint result = mc_subdev_try_selection (
        mc_stage_port (hop, stage, MC_TRY), mc_stage_target (stage), &rect);

    NOTE (answers, (guint32) result, rect.width, rect.height);
  }
  for (guint i = 0; i < 2; i++) {
    format.size = i ? (McSize){ 1, 1 } : LARGEST;
    mc_hop_try_source (hop, &format);
    NOTE (answers, format.code, format.size.width, format.size.height);
  }
}

static guint
number_hop (McEquivalence *equivalence, const McPipeline *pipeline,
    const McPipelineHop *hop)
{
  const McPad *pad = hop->source ? hop->source : hop->sink;
  guint number =
      GPOINTER_TO_UINT (g_hash_table_lookup (equivalence->of_pads, pad));
  g_autoptr (GArray) answers = NULL;

  if (number)
    return number;

  answers = answers_new ();
  NOTE (
      answers, hop->entity->function, hop->entity->pads->len, hop->try_support);
  mc_pipeline_enter (pipeline);
  /* Pads of one entity may differ in ways that no list shows, unless it parts
   * streams. */
  if (hop->source && !hop->routing)
    NOTE (answers, hop->source->index);
  if (hop->node && hop->source)
    note_subdev (answers, hop);
  else if (hop->node)
    note_node (answers, hop->node);

  number = number_of (equivalence, answers);
  g_hash_table_insert (
      equivalence->of_pads, (gpointer) pad, GUINT_TO_POINTER (number));
  return number;
}

static gboolean
is_of_a_kind (
    McEquivalence *equivalence, const McPipeline *a, const McPipeline *b)
{
  if (a->n_hops != b->n_hops || a->hops->source != b->hops->source)
    return FALSE;

  for (guint i = a->n_hops; i-- > 1;) {
    if (a->hops[i].entity->function != b->hops[i].entity->function)
      return FALSE;
  }
  for (guint i = a->n_hops; i-- > 1;) {
    if ((a->hops[i].entity != b->hops[i].entity ||
            a->hops[i].source != b->hops[i].source) &&
        number_hop (equivalence, a, &a->hops[i]) !=
            number_hop (equivalence, b, &b->hops[i]))
      return FALSE;
  }
  return TRUE;
}

GPtrArray *
mc_equivalence_thin_pipelines (
    McEquivalence *equivalence, const GPtrArray *pipelines)
{
  GPtrArray *kinds = g_ptr_array_new ();

  MC_FOREACH (McPipeline, pipeline, pipelines) {
    guint i = 0;

    while (i < kinds->len &&
        !is_of_a_kind (equivalence, kinds->pdata[i], pipeline))
      i++;
    if (i == kinds->len)
      g_ptr_array_add (kinds, pipeline);
  }
  return kinds;
}

McFormatKind
mc_equivalence_of_format (
    McEquivalence *equivalence, McNode *node, const McFormat *format)
{
  McFormatKind *kinds = g_hash_table_lookup (equivalence->of_nodes, node),
               *kind;
  g_autoptr (GArray) answers = NULL;

  if (!kinds)
    g_hash_table_insert (equivalence->of_nodes, node,
        kinds = g_new0 (McFormatKind, MC_MAX_FORMATS));
  kind = &kinds[mc_format_index (format)];
  if (kind->limits)
    return *kind;

  answers = answers_new ();
  note_stored_size (answers, node, format->fourcc, (McSize){ 1, 1 });
  note_stored_size (answers, node, format->fourcc, LARGEST);
  kind->limits = number_of (equivalence, answers);

  /* These show an alignment of up to 64, rounded either way. */
  note_stored_size (answers, node, format->fourcc, (McSize){ 641, 513 });
  note_stored_size (answers, node, format->fourcc, (McSize){ 703, 575 });
  NOTE (answers,
      format->family == MC_FAMILY_YUV || format->family == MC_FAMILY_BAYER);
  kind->rounding = number_of (equivalence, answers);
  return *kind;
}
