/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A conversion is one way for a camera's bus code through a pipeline: the code
 * after each entity, and the formats that the node stores the last one in. */
#pragma once

#include "capture.h"
#include "outputs.h"

/* The answers of one board's entities, remembered across pipelines. */
typedef struct McAnswers McAnswers;

typedef struct
{
  const McPipeline *pipeline;
  McAnswers *answers;
  McOutput *outputs[MC_MAX_HOPS]; /* by hop, for those after the source */
  guint32 code; /* the source's */
  guint family_changes;
  gboolean has_unlisted_code;
  const McEntity *reorderer; /* an entity that only claims another YUV order */
  const GArray *node_formats; /* McNodeFormat */
  guint node_stages;
} McConversion;

McAnswers *mc_answers_new (void);
void mc_answers_free (McAnswers *answers);
/* The place of a table that is freed with them, for trycache.c. */
GHashTable **mc_answers_try_cache (McAnswers *answers);

/* McConversion, one for each code that can arrive at the node. They belong to
 * answers. */
const GArray *mc_conversions_find (
    McAnswers *answers, const McPipeline *pipeline, guint32 code);
/* Finds out, once, how the conversion's entities crop and scale. */
void mc_conversion_measure (const McConversion *conversion);
/* The stage bits with which a hop can change the size. */
guint mc_conversion_stages (const McConversion *conversion, guint index);
gboolean mc_conversion_has_stage (
    const McConversion *conversion, guint stage_bits);
