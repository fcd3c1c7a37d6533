/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sets TRY formats and selections, pad by pad. */
#include "propagation.h"
#include "probe/trycache.h"

#include <math.h>

/* An entity that loses at most this on its own trims, and does not scale. */
#define MAX_TRIM 64U

gboolean
mc_shapes_agree (gdouble aspect, gdouble other_aspect)
{
  return fabs (aspect / other_aspect - 1) <= MC_SHAPE_TOLERANCE;
}

static guint32
rescale (guint32 value, guint32 to, guint32 from)
{
  return (guint32) MIN (
      ((guint64) value * to + from / 2) / MAX (from, 1), MC_MAX_DIMENSION);
}

/* Notes that only rect of the present picture goes on. */
static void
note_crop (McPropagation *propagation, McRect rect)
{
  McRect *view = &propagation->view;

  if (!rect.left && !rect.top &&
      mc_size_equal (mc_rect_size (rect), propagation->size))
    return;
  *view = (McRect){ view->left +
        (gint32) rescale (
            (guint32) MAX (rect.left, 0), view->width, propagation->size.width),
    view->top +
        (gint32) rescale ((guint32) MAX (rect.top, 0), view->height,
            propagation->size.height),
    MAX (rescale (rect.width, view->width, propagation->size.width), 1),
    MAX (rescale (rect.height, view->height, propagation->size.height), 1) };
  propagation->size = mc_rect_size (rect);
}

static McRect
crop_for (const McPropagation *propagation, const McGeometry *geometry,
    guint stage_id)
{
  const McRect *window = &geometry->window, *view = &propagation->view;
  McSize size = mc_rect_size (*window);
  guint32 left, top;

  if (stage_id != geometry->crop_at)
    return mc_size_to_rect (propagation->size);

  if (geometry->scale_from < stage_id)
    size = geometry->target;
  size = (McSize){ MIN (size.width, propagation->size.width),
    MIN (size.height, propagation->size.height) };
  left = MIN (rescale ((guint32) MAX (window->left - view->left, 0),
                  propagation->size.width, view->width),
      propagation->size.width - size.width);
  top = MIN (rescale ((guint32) MAX (window->top - view->top, 0),
                 propagation->size.height, view->height),
      propagation->size.height - size.height);
  if (stage_id % MC_N_STAGES == MC_STAGE_SOURCE_CROP &&
      propagation->conversion->outputs[stage_id / MC_N_STAGES]->keeps_top)
    top = 0;
  if (mc_code_is_bayer (propagation->arriving.code)) { /* An odd offset would
                                                          change the order. */
    left &= ~1U;
    top &= ~1U;
  }
  return (McRect){ (gint32) left, (gint32) top, size.width, size.height };
}

static gboolean
scales_at (const McPropagation *propagation, const McGeometry *geometry,
    guint stage_id)
{
  return stage_id >= geometry->scale_from &&
      mc_conversion_stages (propagation->conversion, stage_id / MC_N_STAGES) &
      MC_SCALE_STAGES & MC_STAGE_BIT (stage_id % MC_N_STAGES);
}

static McSize
scale_for (const McPropagation *propagation, const McGeometry *geometry,
    guint stage_id)
{
  McSize target = geometry->target;

  if (!scales_at (propagation, geometry, stage_id))
    return propagation->size;
  if (geometry->crop_at == MC_NO_STAGE || geometry->crop_at < stage_id)
    return target;

  /* The window is cut out later, so all that is in view is scaled alike. */
  return (McSize){
    (rescale (target.width, propagation->view.width, geometry->window.width) +
        1) &
        ~1U,
    (rescale (
         target.height, propagation->view.height, geometry->window.height) +
        1) &
        ~1U
  };
}

static gboolean
pass_selection (McPropagation *propagation, const McGeometry *geometry,
    guint index, McStage stage, McTrySeries *series, GArray *steps)
{
  const McPipelineHop *hop = &propagation->conversion->pipeline->hops[index];
  guint stage_id = index * MC_N_STAGES + stage;
  McRect rect = stage == MC_STAGE_COMPOSE
      ? mc_size_to_rect (scale_for (propagation, geometry, stage_id))
      : crop_for (propagation, geometry, stage_id);
  McPort port = mc_stage_port (hop, stage, MC_TRY);
  McStep *step;

  if (hop->try_support == MC_TRY_ANSWERED &&
      (mc_try_series_selection (series, stage, &rect) ||
          !mc_size_is_sane (mc_rect_size (rect))))
    return FALSE;

  step = mc_steps_add_selection (steps,
      stage <= MC_STAGE_COMPOSE ? hop->sink : hop->source, port.stream,
      mc_stage_target (stage), rect);
  if (step)
    step->optional = hop->try_support != MC_TRY_ANSWERED;
  if (stage == MC_STAGE_COMPOSE)
    propagation->size = mc_rect_size (rect);
  else
    note_crop (propagation, rect);
  return TRUE;
}

static gboolean
pass_sink (McPropagation *propagation, const McPipelineHop *hop,
    McTrySeries *series, GArray *steps)
{
  McBusFormat answer = propagation->arriving;

  /* The link is validated against what the pad shows. */
  if (hop->stuck_sink.width && !mc_size_equal (hop->stuck_sink, answer.size))
    return FALSE;

  answer.convert_color = FALSE;
  if (hop->try_support == MC_TRY_ANSWERED &&
      (mc_try_series_sink (series, &answer) ||
          !mc_sink_accepts (&propagation->arriving, &answer)))
    return FALSE;

  answer.field = MAX (answer.field, V4L2_FIELD_NONE);
  propagation->arriving = answer;
  mc_steps_add_format (steps, hop->sink, hop->sink_stream, &answer);
  return TRUE;
}

static gboolean
pass_source (McPropagation *propagation, const McGeometry *geometry,
    guint index, McTrySeries *series, GArray *steps)
{
  const McPipelineHop *hop = &propagation->conversion->pipeline->hops[index];
  const McOutput *output = propagation->conversion->outputs[index];
  guint stage_id = index * MC_N_STAGES + MC_STAGE_FORMAT;
  McBusFormat format = propagation->arriving;
  McSize lost;

  format.code = output->code;
  format.size = scale_for (propagation, geometry, stage_id);
  if (mc_code_family (format.code) !=
      mc_code_family (propagation->arriving.code))
    format.color = (McColor){ 0 };
  format.convert_color = propagation->color && output->converts_color;
  if (format.convert_color)
    format.color = *propagation->color;
  /* The range of RGB caps is not that of Y'CbCr on the way, which rkisp1's self
   * path takes to be limited. */
  if (format.convert_color && !format.color.ycbcr_enc &&
      mc_code_family (format.code) == MC_FAMILY_YUV)
    format.color.quantization = V4L2_QUANTIZATION_DEFAULT;

  if (hop->try_support == MC_TRY_ANSWERED &&
      (mc_try_series_source (series, &format) || format.code != output->code ||
          !mc_size_is_sane (format.size)))
    return FALSE;

  lost = (McSize){ propagation->size.width - format.size.width,
    propagation->size.height - format.size.height };
  if (!(output->stages & MC_SCALE_STAGES) && lost.width <= MAX_TRIM &&
      lost.height <= MAX_TRIM)
    note_crop (propagation,
        (McRect){ (gint32) lost.width / 2, (gint32) lost.height / 2,
            format.size.width, format.size.height });

  format.field = MAX (format.field, V4L2_FIELD_NONE);
  propagation->size = format.size;
  propagation->arriving = format;
  mc_steps_add_format (steps, hop->source, hop->source_stream, &format);
  return TRUE;
}

/* imx-media-csi makes one frame of two fields, and its crop counts the lines of
 * both. */
static gboolean
crops_both_fields (
    const McPropagation *propagation, guint index, McTrySeries *series)
{
  McRect crop;

  return propagation->arriving.field == V4L2_FIELD_ALTERNATE &&
      series->hop->try_support == MC_TRY_ANSWERED &&
      propagation->conversion->outputs[index]->selections &
      MC_STAGE_BIT (MC_STAGE_SINK_CROP) &&
      !mc_try_series_read_crop (series, &crop) &&
      crop.height == 2 * propagation->size.height;
}

static gboolean
pass_hop (McPropagation *propagation, const McGeometry *geometry, guint index,
    GArray *steps)
{
  const McPipeline *pipeline = propagation->conversion->pipeline;
  const McPipelineHop *hop = &pipeline->hops[index];
  gboolean sink_is_shared =
      index == pipeline->n_shared && pipeline->shares_sink;
  McTrySeries series = mc_try_series_begin (propagation->conversion, index);

  if (hop->try_support == MC_TRY_NO_FORMATS)
    return TRUE;
  if (!pass_sink (propagation, hop, &series, sink_is_shared ? NULL : steps))
    return FALSE;

  if (crops_both_fields (propagation, index, &series))
    propagation->size.height *= 2;
  for (McStage stage = 0; stage < MC_STAGE_FORMAT; stage++) {
    if (propagation->conversion->outputs[index]->selections &
            MC_STAGE_BIT (stage) &&
        !pass_selection (propagation, geometry, index, stage, &series,
            sink_is_shared && stage <= MC_STAGE_COMPOSE ? NULL : steps))
      return FALSE;
  }
  return pass_source (propagation, geometry, index, &series, steps);
}

static gboolean
tells_nothing (McPort port, const McBusFormat *answer)
{
  McBusFormat held;

  port.which = MC_ACTIVE;
  return !mc_size_is_sane (answer->size) ||
      (!mc_subdev_get_format (port, &held) && mc_sink_accepts (&held, answer));
}

/* The kernel also validates the pad's links that cannot be switched off, such
 * as vimc's to its raw nodes. */
static gboolean
suits_fixed_branches (const McConversion *conversion, const McPipelineHop *hop,
    const McBusFormat *format)
{
  MC_FOREACH (McLink, link, hop->source->links) {
    McEntity *entity = link->sink->entity;
    McBusFormat answer = *format;
    McPort port;

    if (link == hop[1].link || entity->kind != MC_ENTITY_SUBDEV ||
        !mc_link_is_immutable (link) || !mc_link_is_enabled (link))
      continue;

    port = (McPort){ mc_board_node (conversion->pipeline->board, entity),
      link->sink->index, hop->source_stream, MC_TRY };
    if (port.node && !mc_try_cache_branch (conversion, port, &answer) &&
        !mc_sink_accepts (format, &answer) &&
        !(mc_pipeline_tries_active (conversion->pipeline) &&
            tells_nothing (port, &answer)))
      return FALSE;
  }
  return TRUE;
}

gboolean
mc_propagate_subdevs (
    McPropagation *propagation, const McGeometry *geometry, GArray *steps)
{
  const McPipeline *pipeline = propagation->conversion->pipeline;
  guint source = mc_pipeline_source_index (pipeline),
        node_stage_id = (pipeline->n_hops - 1) * MC_N_STAGES;

  if (mc_pipeline_tries_active (pipeline))
    mc_sensor_config_repeat (propagation->config);
  propagation->arriving = propagation->config->format;
  propagation->size = propagation->arriving.size;
  propagation->view = mc_size_to_rect (propagation->config->frame);

  for (guint index = source; index + 1 < pipeline->n_hops; index++) {
    if (index > source && !pass_hop (propagation, geometry, index, steps))
      return FALSE;
    if (index >= pipeline->n_shared &&
        !suits_fixed_branches (propagation->conversion, &pipeline->hops[index],
            &propagation->arriving))
      return FALSE;
    propagation->formats[index] = propagation->arriving;
  }

  if (propagation->arriving.field == V4L2_FIELD_ALTERNATE)
    propagation->size.height *= 2;
  propagation->node_crop =
      crop_for (propagation, geometry, node_stage_id + MC_STAGE_SINK_CROP);
  note_crop (propagation, propagation->node_crop);
  propagation->size =
      scale_for (propagation, geometry, node_stage_id + MC_STAGE_FORMAT);
  return mc_size_is_sane (propagation->size);
}

static void
add_node_steps (
    const McPropagation *propagation, const McPixFormat *pix, GArray *steps)
{
  McEntity *entity =
      mc_pipeline_end (propagation->conversion->pipeline)->entity;
  McSize whole = { propagation->arriving.size.width,
    propagation->arriving.size.height *
        (propagation->arriving.field == V4L2_FIELD_ALTERNATE ? 2 : 1) };
  gboolean untouched =
      mc_size_equal (mc_rect_size (propagation->node_crop), whole) &&
      mc_size_equal (propagation->size, whole);
  McStep format = { MC_STEP_NODE_FORMAT, entity, .pix = *pix };
  McStep crop = { MC_STEP_SELECTION, entity, .optional = untouched,
    .selection = { V4L2_SEL_TGT_CROP, propagation->node_crop } };
  McStep compose = { MC_STEP_SELECTION, entity, .optional = TRUE,
    .selection = { V4L2_SEL_TGT_COMPOSE, mc_size_to_rect (pix->size) } };

  /* A node that stores fields counts in their lines. */
  if (pix->field == V4L2_FIELD_ALTERNATE) {
    crop.selection.rect.top /= 2;
    crop.selection.rect.height /= 2;
  }

  /* On rcar-vin the format resets the scaler's crop. With no scaler, it follows
   * the crop. */
  if (propagation->conversion->node_stages & MC_SCALE_STAGES) {
    mc_steps_add (steps, format);
    mc_steps_add (steps, crop);
    mc_steps_add (steps, compose);
    return;
  }
  if (propagation->conversion->node_stages)
    mc_steps_add (steps, crop);
  mc_steps_add (steps, format);
}

/* Chroma and mosaics come in pairs of pixels, which not every driver checks. */
static gboolean
splits_pairs (const McPropagation *propagation, const McFormat *format)
{
  gboolean is_paired =
      format->family == MC_FAMILY_YUV || format->family == MC_FAMILY_BAYER;

  return is_paired &&
      (propagation->size.width | propagation->size.height) & 1 &&
      !mc_size_equal (propagation->size, propagation->config->frame);
}

/* unicam rounds 1366 columns up, and wants its pad to agree. The input is told
 * of as many, and the frames show only the true ones. */
static void
widen_steps (GArray *steps, guint32 width, guint32 padding)
{
  MC_FOREACH_VALUE (McStep, step, steps) {
    if (step->kind == MC_STEP_SIGNAL)
      mc_signal_widen (&step->signal, padding);
    else if (step->kind == MC_STEP_FORMAT && step->format.size.width == width)
      step->format.size.width += padding;
    else if (step->kind == MC_STEP_SELECTION &&
        step->selection.rect.width == width)
      step->selection.rect.width += padding;
  }
}

/* imx8-isi repeats whatever colours its pads and its node were last told. A
 * matrix makes full-range RGB and limited Y'CbCr, unless it was asked
 * otherwise. */
static void
correct_color (
    const McPropagation *propagation, const McFormat *format, McColor *color)
{
  const McConversion *conversion = propagation->conversion;
  const McBusFormat *camera = &propagation->config->format;
  McFamily from = mc_pipeline_is_node_driven (conversion->pipeline)
      ? format->family
      : mc_code_family (camera->code);
  gboolean can_be_asked = FALSE;
  guint32 range = V4L2_QUANTIZATION_FULL_RANGE;

  for (guint i = 0; i < conversion->pipeline->n_hops; i++)
    can_be_asked |=
        conversion->outputs[i] && conversion->outputs[i]->converts_color;

  if (format->family == MC_FAMILY_GREY) {
    if (from != MC_FAMILY_GREY || conversion->family_changes ||
        !propagation->config->has_counts)
      return;
  } else if (format->family == MC_FAMILY_YUV && from == MC_FAMILY_RGB &&
      !can_be_asked) {
    range = V4L2_QUANTIZATION_LIM_RANGE;
  } else if (format->family != MC_FAMILY_RGB || from == MC_FAMILY_RGB ||
      (can_be_asked && propagation->color)) {
    return;
  }

  if (camera->color.colorspace && from != MC_FAMILY_BAYER && !can_be_asked)
    *color = camera->color;
  if (!color->colorspace)
    *color = (McColor){ .colorspace = V4L2_COLORSPACE_SRGB };
  color->quantization = range;
}

gboolean
mc_propagate_node (const McPropagation *propagation, const McNodeFormat *stored,
    McScan scan, McPixFormat *pix, GArray *steps)
{
  McNode *node = mc_pipeline_end (propagation->conversion->pipeline)->node;
  const McBusFormat *bus = &propagation->arriving;
  gboolean keeps_family =
      mc_pipeline_is_node_driven (propagation->conversion->pipeline) ||
      stored->format->family == mc_code_family (bus->code);
  guint32 padding = 0;

  *pix = (McPixFormat){ .fourcc = stored->format->fourcc,
    .size = propagation->size,
    .field = bus->field,
    .color = bus->color };
  if (!keeps_family)
    pix->color.ycbcr_enc = pix->color.quantization = 0;
  pix->convert_color = propagation->color && stored->converts_color;
  if (pix->convert_color)
    pix->color = *propagation->color;

  if (scan == MC_SCAN_ALTERNATE) {
    /* Both fields have one format, so they cannot add up to an odd height. */
    if (pix->size.height & 1)
      return FALSE;
    pix->size.height /= 2;
  }
  if (scan == MC_SCAN_INTERLEAVED && bus->field == V4L2_FIELD_ALTERNATE &&
      (mc_pipeline_is_estimated (propagation->conversion->pipeline) ||
          mc_capture_weaves (node, *pix)))
    pix->field = V4L2_FIELD_INTERLACED;
  if (scan == MC_SCAN_INTERLEAVED && !mc_scan_of_field (bus->field))
    pix->field = V4L2_FIELD_INTERLACED;

  if (propagation->config->signal == MC_SIGNAL_DIGITAL &&
      propagation->size.width % (MC_MAX_PADDING + 1) &&
      propagation->size.width == propagation->config->frame.width &&
      !propagation->conversion->pipeline->n_shared)
    padding = mc_capture_padding (node, *pix);
  pix->size.width += padding;

  if (mc_scan_of_field (pix->field) != scan ||
      splits_pairs (propagation, stored->format) ||
      !mc_try_cache_node (propagation->conversion, pix) ||
      mc_scan_of_field (pix->field) != scan)
    return FALSE;

  if (steps)
    add_node_steps (propagation, pix, steps);
  if (padding && steps)
    widen_steps (steps, propagation->size.width, padding);
  /* A node that only stores knows less of the colours than its pad does. */
  if (keeps_family && !pix->convert_color && bus->color.colorspace)
    pix->color = bus->color;
  if (!pix->convert_color)
    correct_color (propagation, stored->format, &pix->color);
  return TRUE;
}

McFraction
mc_propagation_pixel_aspect (const McPropagation *propagation)
{
  McFraction given = propagation->config->pixel_aspect;
  McFraction stretch =
      mc_fraction ((guint64) propagation->view.width * propagation->size.height,
          (guint64) propagation->view.height * propagation->size.width);
  McFraction result = mc_fraction (
      (guint64) stretch.num * given.num, (guint64) stretch.den * given.den);

  if (mc_shapes_agree (mc_fraction_to_double (result), 1))
    return (McFraction){ 1, 1 };
  return mc_shapes_agree (mc_fraction_to_double (stretch), 1) ? given : result;
}
