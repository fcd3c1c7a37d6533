/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tries one entity with codes, crops and sizes. */
#include "outputs.h"

#include "format/formats.h"
#include "source.h"
#include "base/log.h"

#define NO_SUCH_CODE 0x3ffeU

McPort
mc_stage_port (const McPipelineHop *hop, McStage stage, guint32 which)
{
  return stage <= MC_STAGE_COMPOSE ? mc_hop_sink (hop, which)
                                   : mc_hop_source (hop, which);
}

guint32
mc_stage_target (McStage stage)
{
  return stage == MC_STAGE_COMPOSE ? V4L2_SEL_TGT_COMPOSE : V4L2_SEL_TGT_CROP;
}

static gboolean
is_switch (const McEntity *entity)
{
  return entity->function == MEDIA_ENT_F_VID_MUX ||
      entity->function == MEDIA_ENT_F_VID_IF_BRIDGE;
}

static const McBusCode *
find_code (const GArray *codes, guint32 code)
{
  MC_FOREACH_VALUE (McBusCode, entry, codes) {
    if (entry->code == code)
      return entry;
  }
  return NULL;
}

/* Drivers such as imx-media-csi accept on a source pad whatever they list
 * there, whether or not the hardware can make it from this input. */
static gboolean
is_believable (const McPipelineHop *hop, guint32 input, guint32 output,
    const GArray *offered, const GArray *taken)
{
  McFamily from = mc_code_family (input), to = mc_code_family (output);
  gboolean lists_differ = taken->len != offered->len, lists_bayer = FALSE,
           lists_others = FALSE;

  if (to == MC_FAMILY_DATA || from == MC_FAMILY_COMPRESSED ||
      (to == MC_FAMILY_BAYER && !mc_codes_have_same_order (input, output)))
    return FALSE;

  MC_FOREACH_VALUE (McBusCode, entry, offered) {
    /* A list of all Bayer orders was not made for this input. */
    if (to == MC_FAMILY_BAYER && find_code (offered, input) &&
        mc_code_is_bayer (entry->code) &&
        !mc_codes_have_same_order (input, entry->code))
      return FALSE;
    lists_differ |= !find_code (taken, entry->code);
    lists_bayer |= mc_code_is_bayer (entry->code);
    lists_others |= !mc_code_is_bayer (entry->code);
  }
  /* A bridge makes neither Bayer data nor anything of it, so a list with both
   * kinds is one for all inputs. */
  if (is_switch (hop->entity) && lists_bayer && lists_others)
    return FALSE;
  return mc_entity_is_processor (hop->entity) ||
      (lists_differ && (taken->len || !find_code (offered, input)));
}

static void
add_output (GArray *outputs, const GArray *offered, guint32 code)
{
  const McBusCode *entry = find_code (offered, code);

  if (mc_code_family (code) != MC_FAMILY_DATA)
    mc_array_add_unique (outputs,
        &(McOutput){ .code = code,
            .converts_color = entry && entry->flags & MC_CODE_CONVERTS_COLOR });
}

/* An ACTIVE entity may take nothing but what its sender has been set to. */
static gboolean
send_sample (const McPipelineHop *hop, guint32 input, McBusFormat *format)
{
  const McPipelineHop *sender = hop - 1;

  while (sender->try_support == MC_TRY_NO_FORMATS && sender->sink)
    sender--;
  if (!hop->node->tries_active ||
      mc_subdev_get_format (mc_hop_source (sender, MC_ACTIVE), format))
    *format = (McBusFormat){ .size = MC_SAMPLE_SIZE, .field = V4L2_FIELD_NONE };
  format->code = input;
  return !mc_subdev_try_format (mc_hop_sink (hop, MC_TRY), format) &&
      format->code == input;
}

/* A bridge may keep one format for both pads. */
static gboolean
sink_still_holds (const McPipelineHop *hop, const McBusFormat *sent)
{
  McBusFormat now;

  return hop->stuck_sink.width ||
      (!mc_subdev_get_format (mc_hop_sink (hop, MC_TRY), &now) &&
          now.code == sent->code && mc_size_equal (now.size, sent->size));
}

static gboolean
try_output (const McPipelineHop *hop, const McBusFormat *sent, guint32 code,
    guint32 *answer)
{
  McBusFormat format = *sent, again;

  format.code = code;
  if (mc_hop_try_source (hop, &format))
    return FALSE;

  *answer = format.code;
  if (format.code == sent->code || sink_still_holds (hop, sent))
    return TRUE;
  send_sample (hop, sent->code, &again);
  return FALSE;
}

/* rp1-cfe's csi2 lists no codes, yet unpacks raw samples to 16 bits. That shows
 * only on a pad that does not take just any code. */
static void
add_unlisted_depths (
    const McPipelineHop *hop, const McBusFormat *sent, GArray *outputs)
{
  McFamily family = mc_code_family (sent->code);
  guint32 answer = 0;

  if ((family != MC_FAMILY_BAYER && family != MC_FAMILY_GREY) ||
      hop->entity->function == MEDIA_ENT_F_VID_MUX ||
      (try_output (hop, sent, NO_SUCH_CODE, &answer) && answer == NO_SUCH_CODE))
    return;

  for (const McFormat *format = mc_formats; format->fourcc; format++) {
    guint32 code = format->codes[0];

    if (format->family == family && !mc_format_is_packed (format) && code &&
        code != sent->code &&
        (format->depth == 16 || format->fourcc == V4L2_PIX_FMT_Y16) &&
        (family == MC_FAMILY_GREY ||
            mc_format_has_order_of (format, sent->code)) &&
        try_output (hop, sent, code, &answer) && answer == code)
      mc_array_add_unique (
          outputs, &(McOutput){ .code = code, .is_unlisted = TRUE });
  }
}

static void
list_by_trying (const McPipelineHop *hop, guint32 input, GArray *outputs)
{
  g_autoptr (GArray) offered = NULL, taken = NULL;
  McBusFormat sent;
  guint32 answer = 0;

  if (!send_sample (hop, input, &sent))
    return;

  offered = mc_subdev_list_codes (mc_hop_source (hop, MC_TRY));
  /* What the driver makes of a request to change nothing is believable, unless
   * it is Bayer data in another order. */
  if (try_output (hop, &sent, input, &answer) &&
      (!mc_code_is_bayer (answer) || answer == input ||
          mc_codes_have_same_order (input, answer)))
    add_output (outputs, offered, answer);
  if (offered->len == 0 && answer == input)
    add_unlisted_depths (hop, &sent, outputs);

  MC_FOREACH_VALUE (McBusCode, entry, offered) {
    if (entry->code == input || hop->entity->function == MEDIA_ENT_F_VID_MUX)
      continue;
    if (!taken)
      taken = mc_entity_is_processor (hop->entity)
          ? g_array_ref (offered)
          : mc_subdev_list_codes (mc_hop_sink (hop, MC_TRY));
    if (is_believable (hop, input, entry->code, offered, taken) &&
        try_output (hop, &sent, entry->code, &answer) && answer == entry->code)
      add_output (outputs, offered, answer);
  }
}

static void
list_on_trust (const McPipelineHop *hop, guint32 input, GArray *outputs)
{
  g_autoptr (GArray) taken =
      mc_subdev_list_codes (mc_hop_sink (hop, MC_ACTIVE));
  g_autoptr (GArray) offered =
      mc_subdev_list_codes (mc_hop_source (hop, MC_ACTIVE));
  McBusFormat now;

  if (taken->len && !find_code (taken, input))
    return;

  /* A busy entity's list may hold only for the input that it streams: rkisp1's
   * follow the sink pad. */
  if (hop->try_support == MC_TRY_BUSY &&
      (mc_subdev_get_format (mc_hop_sink (hop, MC_ACTIVE), &now) ||
          mc_code_family (now.code) != mc_code_family (input)))
    g_array_set_size (offered, 0);

  if (offered->len == 0 || find_code (offered, input) ||
      is_switch (hop->entity))
    add_output (outputs, offered, input);
  MC_FOREACH_VALUE (McBusCode, entry, offered) {
    if (!is_switch (hop->entity) &&
        is_believable (hop, input, entry->code, offered, taken))
      add_output (outputs, offered, entry->code);
  }
}

GArray *
mc_outputs_list (const McPipelineHop *hop, guint32 input)
{
  GArray *outputs = g_array_new (FALSE, FALSE, sizeof (McOutput));

  if (hop->try_support == MC_TRY_NO_FORMATS)
    mc_array_add_unique (
        outputs, &(McOutput){ .code = input, .is_measured = TRUE });
  else if (hop->try_support == MC_TRY_ANSWERED)
    list_by_trying (hop, input, outputs);
  else
    list_on_trust (hop, input, outputs);

  if (outputs->len == 0)
    MC_LOG (PROBE, DEBUG, "\"%s\" makes nothing of %s", hop->entity->name,
        mc_code_label (input).text);
  MC_FOREACH_VALUE (McOutput, output, outputs)
    MC_LOG (PROBE, DEBUG, "\"%s\" makes %s of %s", hop->entity->name,
        mc_code_label (output->code).text, mc_code_label (input).text);
  return outputs;
}

static McSize
try_stage (const McPipelineHop *hop, McStage stage, guint32 code, McSize size)
{
  McBusFormat format = { .code = code, .size = size, .field = V4L2_FIELD_NONE };
  McRect rect = mc_size_to_rect (size);

  if (stage == MC_STAGE_FORMAT)
    return mc_hop_try_source (hop, &format) ? (McSize){ 0 } : format.size;
  return mc_subdev_try_selection (
             mc_stage_port (hop, stage, MC_TRY), mc_stage_target (stage), &rect)
      ? (McSize){ 0 }
      : mc_rect_size (rect);
}

static gboolean
changes_size (const McPipelineHop *hop, McStage stage, guint32 code,
    McSize whole, McSize *answer)
{ /* A scaler may have only a few ratios, as imx-media-csi's, or only enlarge.
   */
  const McSize asked[] = { { whole.width / 2, whole.height / 2 },
    { whole.width / 8, whole.height / 8 },
    { whole.width * 4, whole.height * 4 } };

  for (guint i = 0;
       i < (MC_STAGE_BIT (stage) & MC_SCALE_STAGES ? G_N_ELEMENTS (asked) : 1);
       i++) {
    *answer = try_stage (hop, stage, code, asked[i]);
    if (answer->width && !mc_size_equal (*answer, whole))
      return TRUE;
  }
  return FALSE;
}

/* That a source pad takes another size is no proof: camss's pads do, and tear
 * the picture. The entity must say that it scales. If it says nothing either
 * way, it must have a selection, or limit the size by its input. */
static gboolean
may_scale_by_format (
    const McPipelineHop *hop, const McOutput *output, McSize input)
{
  guint32 function = hop->entity->function;

  /* s5k5baf scales by compose, and checks no TRY format. */
  if (output->stages & MC_STAGE_BIT (MC_STAGE_COMPOSE))
    return FALSE;
  if (function == MEDIA_ENT_F_PROC_VIDEO_SCALER ||
      function == MEDIA_ENT_F_PROC_VIDEO_ISP ||
      function == MEDIA_ENT_F_PROC_VIDEO_COMPOSER)
    return TRUE;
  if (is_switch (hop->entity) ||
      function == MEDIA_ENT_F_PROC_VIDEO_PIXEL_FORMATTER)
    return FALSE;
  return output->selections ||
      mc_size_equal (try_stage (hop, MC_STAGE_FORMAT, output->code,
                         (McSize){ 2 * input.width, 2 * input.height }),
          input);
}

void
mc_output_measure (const McPipeline *pipeline, const McPipelineHop *hop,
    guint32 input, McOutput *output)
{

  McBusFormat sent;
  McSize size;
  McRect rect;

  if (output->is_measured)
    return;
  output->is_measured = TRUE;

  if (hop->try_support != MC_TRY_ANSWERED) {
    for (McStage stage = 0; stage < MC_STAGE_FORMAT; stage++) {
      if (!mc_subdev_get_selection (mc_stage_port (hop, stage, MC_ACTIVE),
              mc_stage_target (stage), &rect))
        output->selections |= MC_STAGE_BIT (stage);
    }
    return;
  }

  if (!send_sample (hop, input, &sent))
    return;

  size = sent.size;
  for (McStage stage = 0; stage < MC_STAGE_FORMAT ||
       (stage == MC_STAGE_FORMAT && may_scale_by_format (hop, output, size));
       stage++) {
    McSize whole = try_stage (hop, stage, output->code, size), last;

    if (!mc_size_is_sane (whole))
      continue;
    if (stage != MC_STAGE_FORMAT)
      output->selections |= MC_STAGE_BIT (stage);
    if (changes_size (hop, stage, output->code, whole, &last) &&
        sink_still_holds (hop, &sent))
      output->stages |= MC_STAGE_BIT (stage);
    /* ipu6-isys takes a top edge, and tells its firmware only the height. */
    if (stage == MC_STAGE_SOURCE_CROP && output->stages & MC_STAGE_BIT (stage))
      output->keeps_top = last.width == whole.width;
    try_stage (hop, stage, output->code, size = whole);
  }

  if (mc_code_family (output->code) == MC_FAMILY_COMPRESSED)
    output->stages = 0;
  /* Scaling ruins a Bayer mosaic; only a sensor's own binner knows how. */
  if (mc_code_is_bayer (output->code) &&
      hop >= pipeline->hops + pipeline->n_sensor_hops)
    output->stages &= ~MC_SCALE_STAGES;
  MC_LOG (PROBE, DEBUG, "\"%s\" %s and %s %s", hop->entity->name,
      output->stages & MC_CROP_STAGES ? "crops" : "does not crop",
      output->stages & MC_SCALE_STAGES ? "scales" : "does not scale",
      mc_code_label (output->code).text);
}
