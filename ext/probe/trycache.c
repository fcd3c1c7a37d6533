/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Answers TRY calls from memory, and catches the device up when it cannot. */
#include "trycache.h"

#include <string.h>

#include "capture.h"

/* After the stages. */
enum
{
  CALL_SINK = MC_N_STAGES,
  CALL_READ_CROP,
  CALL_NODE,
  CALL_BRANCH
};

typedef union {
  McPixFormat pix; /* the largest, so that it zeroes all */
  McBusFormat format;
  McRect rect;
} Value;

/* Compared by its bytes. */
typedef struct
{
  gconstpointer subject, context; /* the two pads, or the entry before */
  guint32 call, stream;
  Value value;
} Question;

struct McTryEntry
{
  Question question;
  Value answer;
  gint result;
};

static guint
question_hash (gconstpointer data)
{
  const Question *question = data;
  const McPixFormat *words = &question->value.pix;

  return ((((GPOINTER_TO_UINT (question->subject) + question->call) * 31 +
               words->fourcc) *
                  8191 +
              words->size.width) *
                 8191 +
             words->size.height) *
      8191 +
      words->field;
}

static gboolean
question_equal (gconstpointer a, gconstpointer b)
{
  /* NOLINTNEXTLINE(bugprone-suspicious-memory-comparison,cert-exp42-c,cert-flp37-c):
   * pose() zeroes it */
  return memcmp (a, b, sizeof (Question)) == 0;
}

static GHashTable *
memory_of (const McConversion *conversion)
{
  GHashTable **known = mc_answers_try_cache (conversion->answers);

  /* ACTIVE answers hold only for what the whole route is set to now. */
  if (*known && mc_pipeline_tries_active (conversion->pipeline))
    g_hash_table_remove_all (*known);

  if (!*known)
    *known =
        g_hash_table_new_full (question_hash, question_equal, g_free, NULL);
  return *known;
}

static void
pose (Question *question, gconstpointer subject, guint32 call,
    gconstpointer value, gsize size)
{
  memset (question, 0, sizeof *question);
  question->subject = subject;
  question->call = call;
  memcpy (&question->value, value, size);
}

static const McTryEntry *
remember (GHashTable *known, const McTryEntry *entry)
{
  McTryEntry *kept = g_memdup2 (entry, sizeof *entry);

  g_hash_table_add (known, kept);
  return kept;
}

static gint
call_device (const McPipelineHop *hop, guint32 call, Value *value)
{
  if (call == CALL_SINK)
    return mc_subdev_try_format (mc_hop_sink (hop, MC_TRY), &value->format);
  if (call == CALL_READ_CROP)
    return mc_subdev_get_selection (
        mc_hop_sink (hop, MC_TRY), V4L2_SEL_TGT_CROP, &value->rect);
  if (call == MC_STAGE_FORMAT)
    return mc_hop_try_source (hop, &value->format);
  return mc_subdev_try_selection (
      mc_stage_port (hop, call, MC_TRY), mc_stage_target (call), &value->rect);
}

static gint
ask (McTrySeries *series, guint32 call, gpointer value, gsize size)
{
  const McPipelineHop *hop = series->hop;
  const McTryEntry *known;
  McTryEntry entry;

  pose (&entry.question,
      series->n_calls ? (gconstpointer) series->calls[series->n_calls - 1]
                      : hop->try_sink,
      call, value, size);
  entry.question.context = hop->source;
  entry.question.stream = hop->sink_stream << 16 | hop->source_stream;

  if (!(known = g_hash_table_lookup (series->known, &entry))) {
    for (; series->n_made < series->n_calls; series->n_made++) {
      Question earlier = series->calls[series->n_made]->question;

      call_device (hop, earlier.call, &earlier.value);
    }
    entry.answer = entry.question.value;
    entry.result = call_device (hop, call, &entry.answer);
    known = remember (series->known, &entry);
    series->n_made++;
  }

  series->calls[series->n_calls++] = known;
  memcpy (value, &known->answer, size);
  return known->result;
}

McTrySeries
mc_try_series_begin (const McConversion *conversion, guint index)
{
  return (McTrySeries){ .known = memory_of (conversion),
    .hop = &conversion->pipeline->hops[index] };
}

gint
mc_try_series_sink (McTrySeries *series, McBusFormat *format)
{
  return ask (series, CALL_SINK, format, sizeof *format);
}

gint
mc_try_series_read_crop (McTrySeries *series, McRect *rect)
{
  *rect = (McRect){ 0 };
  return ask (series, CALL_READ_CROP, rect, sizeof *rect);
}

gint
mc_try_series_selection (McTrySeries *series, McStage stage, McRect *rect)
{
  return ask (series, stage, rect, sizeof *rect);
}

gint
mc_try_series_source (McTrySeries *series, McBusFormat *format)
{
  return ask (series, MC_STAGE_FORMAT, format, sizeof *format);
}

gboolean
mc_try_cache_node (const McConversion *conversion, McPixFormat *format)
{
  GHashTable *memory = memory_of (conversion);
  McNode *node = mc_pipeline_end (conversion->pipeline)->node;
  const McTryEntry *known;
  McTryEntry entry;

  pose (&entry.question, node, CALL_NODE, format, sizeof *format);
  if (!(known = g_hash_table_lookup (memory, &entry))) {
    entry.answer.pix = *format;
    entry.result = mc_capture_try (node, &entry.answer.pix);
    known = remember (memory, &entry);
  }
  *format = known->answer.pix;
  return known->result;
}

gint
mc_try_cache_branch (
    const McConversion *conversion, McPort port, McBusFormat *format)
{
  GHashTable *memory = memory_of (conversion);
  const McTryEntry *known;
  McTryEntry entry;

  pose (&entry.question, port.node, CALL_BRANCH, format, sizeof *format);
  entry.question.stream = port.pad << 16 | port.stream;
  if (!(known = g_hash_table_lookup (memory, &entry))) {
    entry.answer.format = *format;
    entry.result = mc_subdev_try_format (port, &entry.answer.format);
    known = remember (memory, &entry);
  }
  *format = known->answer.format;
  return known->result;
}
