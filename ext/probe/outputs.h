/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What one entity makes of one bus code, and how it can crop and scale it. */
#pragma once

#include "pipeline.h"

/* In the order in which the picture passes them. */
typedef enum
{
  MC_STAGE_SINK_CROP,
  MC_STAGE_COMPOSE,
  MC_STAGE_SOURCE_CROP,
  MC_STAGE_FORMAT,
  MC_N_STAGES
} McStage;

#define MC_STAGE_BIT(stage) (1U << (stage))
#define MC_CROP_STAGES \
  (MC_STAGE_BIT (MC_STAGE_SINK_CROP) | MC_STAGE_BIT (MC_STAGE_SOURCE_CROP))
#define MC_SCALE_STAGES \
  (MC_STAGE_BIT (MC_STAGE_COMPOSE) | MC_STAGE_BIT (MC_STAGE_FORMAT))

/* Which codes an entity converts does not depend on the size. */
#define MC_SAMPLE_SIZE ((McSize){ 640, 480 })

typedef struct
{
  guint32 code;
  gboolean converts_color;
  gboolean is_unlisted; /* found by trial alone */
  gboolean is_measured; /* the next two are known */
  guint selections; /* stages that hold a rectangle, which needs a reset */
  guint stages; /* stages that really change the size */
  gboolean keeps_top; /* its source crop can only drop the last rows */
} McOutput;

/* The caller's: McOutput, the unconverted one first. The hop's pipeline must be
 * entered. */
GArray *mc_outputs_list (const McPipelineHop *hop, guint32 input);
void mc_output_measure (const McPipeline *pipeline, const McPipelineHop *hop,
    guint32 input, McOutput *output);

/* Where a selection stage lives. */
McPort mc_stage_port (const McPipelineHop *hop, McStage stage, guint32 which);
guint32 mc_stage_target (McStage stage);
