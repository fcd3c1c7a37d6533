/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Follows a bus code through the entities of a pipeline. */
#include "conversion.h"

typedef struct
{
  gconstpointer first, second;
  guint32 code;
} Key;

struct McAnswers
{
  GHashTable *outputs, *node_formats, *conversions;
  GHashTable *node_stages, *series;
};

static guint
key_hash (gconstpointer data)
{
  const Key *key = data;

  return (g_direct_hash (key->first) * 31 + g_direct_hash (key->second)) * 31 +
      key->code;
}

static gboolean
key_equal (gconstpointer first, gconstpointer second)
{
  const Key *a = first, *b = second;

  return a->first == b->first && a->second == b->second && a->code == b->code;
}

static GHashTable *
table_new (void)
{
  return g_hash_table_new_full (
      key_hash, key_equal, g_free, (GDestroyNotify) g_array_unref);
}

static GArray *
remember (GHashTable *table, const Key *key, GArray *answer)
{
  g_hash_table_insert (table, g_memdup2 (key, sizeof *key), answer);
  return answer;
}

McAnswers *
mc_answers_new (void)
{
  McAnswers *answers = g_new (McAnswers, 1);

  *answers = (McAnswers){ table_new (), table_new (), table_new (),
    g_hash_table_new (NULL, NULL), NULL };
  return answers;
}

void
mc_answers_free (McAnswers *answers)
{
  g_hash_table_unref (answers->conversions);
  g_hash_table_unref (answers->node_formats);
  g_hash_table_unref (answers->outputs);
  g_hash_table_unref (answers->node_stages);
  g_clear_pointer (&answers->series, g_hash_table_unref);
  g_free (answers);
}

GHashTable **
mc_answers_try_cache (McAnswers *answers)
{
  return &answers->series;
}

static guint
node_stages_of (McAnswers *answers, McNode *node)
{
  gpointer known;

  if (!g_hash_table_lookup_extended (answers->node_stages, node, NULL, &known))
    g_hash_table_insert (answers->node_stages, node,
        known = GUINT_TO_POINTER (mc_capture_stages (node)));
  return GPOINTER_TO_UINT (known);
}

static guint32
code_after (const McConversion *conversion, guint index)
{
  return conversion->outputs[index] ? conversion->outputs[index]->code
                                    : conversion->code;
}

/* Sets every pad before a hop, from the camera onward, if the answers come from
 * the ACTIVE state. */
static void
feed (const McConversion *conversion, guint end)
{
  const McPipeline *pipeline = conversion->pipeline;
  McBusFormat format = { .size = MC_SAMPLE_SIZE };

  for (guint index = 0; mc_pipeline_tries_active (pipeline) && index < end;
       index++) {
    const McPipelineHop *hop = &pipeline->hops[index];

    if (hop->try_support == MC_TRY_NO_FORMATS)
      continue;
    if (hop->sink)
      mc_subdev_try_format (mc_hop_sink (hop, MC_TRY), &format);
    else if (hop->try_support == MC_TRY_IGNORED)
      mc_subdev_get_format (mc_hop_source (hop, MC_ACTIVE), &format);
    format.code = code_after (conversion, index);
    mc_hop_try_source (hop, &format);
  }
}

static GArray *
outputs_of (const McConversion *conversion, guint index)
{
  const McPipelineHop *hop = &conversion->pipeline->hops[index];
  Key key = { hop->sink, hop->source, code_after (conversion, index - 1) };
  GArray *known = g_hash_table_lookup (conversion->answers->outputs, &key);

  if (known)
    return known;
  feed (conversion, index);
  return remember (
      conversion->answers->outputs, &key, mc_outputs_list (hop, key.code));
}

/* sun6i-isp's source pad repeats the Bayer code, though it develops it. */
static McArrival
find_arrival (const McConversion *conversion, guint last)
{
  const McPipeline *pipeline = conversion->pipeline;
  const GArray *outputs;

  if (mc_pipeline_is_node_driven (pipeline))
    return MC_ARRIVES_AS_FOURCC;
  if (!conversion->outputs[last] ||
      pipeline->hops[last].entity->function != MEDIA_ENT_F_PROC_VIDEO_ISP)
    return MC_ARRIVES_ON_BUS;

  outputs = outputs_of (conversion, last);
  MC_FOREACH_VALUE (McOutput, output, outputs) {
    if (!mc_code_is_bayer (output->code))
      return MC_ARRIVES_ON_BUS;
  }
  return MC_ARRIVES_INSIDE_ISP;
}

static GArray *
node_formats_of (const McConversion *conversion, guint last)
{
  const McPipelineHop *end = mc_pipeline_end (conversion->pipeline);
  Key key = { end->node, conversion->pipeline->hops[last].entity,
    code_after (conversion, last) };
  GArray *known = g_hash_table_lookup (conversion->answers->node_formats, &key);

  if (known)
    return known;
  feed (conversion, last + 1);
  return remember (conversion->answers->node_formats, &key,
      mc_capture_list_formats (
          end->node, key.code, find_arrival (conversion, last)));
}

/* Of the conversions that arrive at the same code, the least converted stays.
 */
static void
keep_best (GArray *conversions, const McConversion *conversion, guint index)
{
  MC_FOREACH_VALUE (McConversion, other, conversions) {
    if (code_after (other, index) != code_after (conversion, index))
      continue;
    if (conversion->family_changes < other->family_changes ||
        (conversion->family_changes == other->family_changes &&
            other->reorderer && !conversion->reorderer))
      *other = *conversion;
    return;
  }
  g_array_append_vals (conversions, conversion, 1);
}

/* camss's raw dump interfaces take any order, and store what they get. */
static gboolean
processes (const McEntity *entity)
{
  return entity->function == MEDIA_ENT_F_PROC_VIDEO_ISP ||
      entity->function == MEDIA_ENT_F_PROC_VIDEO_SCALER ||
      entity->function == MEDIA_ENT_F_PROC_VIDEO_PIXEL_ENC_CONV;
}

static GArray *
extend_conversions (const GArray *conversions, guint index)
{
  GArray *longer = g_array_new (FALSE, FALSE, sizeof (McConversion));

  MC_FOREACH_VALUE (McConversion, conversion, conversions) {
    guint32 input = code_after (conversion, index - 1);
    const McEntity *entity = conversion->pipeline->hops[index].entity;
    const GArray *outputs = outputs_of (conversion, index);

    MC_FOREACH_VALUE (McOutput, output, outputs) {
      McConversion next = *conversion;

      next.outputs[index] = output;
      next.family_changes +=
          mc_code_family (output->code) != mc_code_family (input) ? 1 : 0;
      next.has_unlisted_code |= output->is_unlisted;
      if (mc_codes_are_reordered_yuv (input, output->code) &&
          !processes (entity))
        next.reorderer = entity;
      keep_best (longer, &next, index);
    }
  }
  return longer;
}

const GArray *
mc_conversions_find (
    McAnswers *answers, const McPipeline *pipeline, guint32 code)
{
  Key key = { pipeline, NULL, code };
  GArray *conversions = g_hash_table_lookup (answers->conversions, &key);
  guint last = mc_pipeline_source_index (pipeline);

  mc_pipeline_enter (pipeline);
  if (conversions)
    return conversions;

  conversions = g_array_new (FALSE, FALSE, sizeof (McConversion));
  g_array_append_vals (conversions,
      &(McConversion){ .pipeline = pipeline, .answers = answers, .code = code },
      1);
  while (last + 2 < pipeline->n_hops) {
    g_autoptr (GArray) shorter = conversions;

    conversions = extend_conversions (shorter, ++last);
  }

  MC_FOREACH_VALUE (McConversion, conversion, conversions) {
    guint32 arriving = code_after (conversion, last);

    conversion->node_formats = node_formats_of (conversion, last);
    if (conversion->node_formats->len && !mc_pipeline_is_node_driven (pipeline))
      conversion->node_stages =
          node_stages_of (answers, mc_pipeline_end (pipeline)->node);
    /* A node that scales would do so to whatever it has cropped. */
    if (mc_code_is_bayer (arriving) &&
        conversion->node_stages & MC_SCALE_STAGES)
      conversion->node_stages = 0;
  }
  return remember (answers->conversions, &key, conversions);
}

void
mc_conversion_measure (const McConversion *conversion)
{
  for (guint index = mc_pipeline_source_index (conversion->pipeline) + 1;
       index + 1 < conversion->pipeline->n_hops; index++) {
    if (!conversion->outputs[index]->is_measured)
      feed (conversion, index);
    mc_output_measure (conversion->pipeline, &conversion->pipeline->hops[index],
        code_after (conversion, index - 1), conversion->outputs[index]);
  }
}

guint
mc_conversion_stages (const McConversion *conversion, guint index)
{
  const McPipeline *pipeline = conversion->pipeline;
  guint stages =
      conversion->outputs[index] ? conversion->outputs[index]->stages : 0;

  if (index + 1 == pipeline->n_hops)
    return conversion->node_stages;
  if (index == pipeline->n_shared && pipeline->shares_sink)
    return stages &
        ~(MC_STAGE_BIT (MC_STAGE_SINK_CROP) | MC_STAGE_BIT (MC_STAGE_COMPOSE));
  return stages;
}

gboolean
mc_conversion_has_stage (const McConversion *conversion, guint stage_bits)
{
  for (guint index = 0; index < conversion->pipeline->n_hops; index++) {
    if (mc_conversion_stages (conversion, index) & stage_bits)
      return TRUE;
  }
  return FALSE;
}
