/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "walk.h"

#include <math.h>

#define SHAPE_TOLERANCE 0.01
/* An entity that loses at most this on its own trims, and does not scale. */
#define MAX_TRIM 64U

gboolean
mc_shapes_agree (gdouble aspect, gdouble other_aspect)
{
  return fabs (aspect / other_aspect - 1) <= SHAPE_TOLERANCE;
}

static guint32
rescale (guint32 value, guint32 to, guint32 from)
{
  return (guint32) MIN (
      ((guint64) value * to + from / 2) / MAX (from, 1), MC_MAX_DIMENSION);
}

/* Notes that only rect of the present picture goes on. */
static void
note_crop (McWalk *walk, McRect rect)
{
  McRect *view = &walk->view;

  *view = (McRect){ view->left +
        (gint32) rescale (
            (guint32) MAX (rect.left, 0), view->width, walk->size.width),
    view->top +
        (gint32) rescale (
            (guint32) MAX (rect.top, 0), view->height, walk->size.height),
    MAX (rescale (rect.width, view->width, walk->size.width), 1),
    MAX (rescale (rect.height, view->height, walk->size.height), 1) };
  walk->size = mc_rect_size (rect);
}

static McRect
crop_for (const McWalk *walk, const McGeometry *geometry, guint place)
{
  const McRect *window = &geometry->window, *view = &walk->view;
  McSize size = mc_rect_size (*window);
  guint32 left, top;

  if (place != geometry->crop_at)
    return mc_size_to_rect (walk->size);

  if (geometry->scale_from < place)
    size = geometry->target;
  size = (McSize){ MIN (size.width, walk->size.width),
    MIN (size.height, walk->size.height) };
  left = MIN (rescale ((guint32) MAX (window->left - view->left, 0),
                  walk->size.width, view->width),
      walk->size.width - size.width);
  top = MIN (rescale ((guint32) MAX (window->top - view->top, 0),
                 walk->size.height, view->height),
      walk->size.height - size.height);
  if (mc_code_is_bayer (walk->arriving.code)) {
    /* An odd offset would change the order. */
    left &= ~1U;
    top &= ~1U;
  }
  return (McRect){ (gint32) left, (gint32) top, size.width, size.height };
}

static gboolean
scales_at (const McWalk *walk, const McGeometry *geometry, guint place)
{
  return place >= geometry->scale_from &&
      mc_chain_stages (walk->chain, place / MC_N_STAGES) & MC_SCALE_STAGES &
      MC_STAGE_BIT (place % MC_N_STAGES);
}

static McSize
scale_for (const McWalk *walk, const McGeometry *geometry, guint place)
{
  McSize target = geometry->target;

  if (!scales_at (walk, geometry, place))
    return walk->size;
  if (geometry->crop_at == MC_NOWHERE || geometry->crop_at < place)
    return target;

  /* The window is cut out later, so all that is in view is scaled alike. */
  return (McSize){
    (rescale (target.width, walk->view.width, geometry->window.width) + 1) &
        ~1U,
    (rescale (target.height, walk->view.height, geometry->window.height) + 1) &
        ~1U
  };
}

static gboolean
pass_selection (McWalk *walk, const McGeometry *geometry, guint index,
    McStage stage, GArray *steps)
{
  const McLeg *leg = &walk->chain->path->legs[index];
  guint place = index * MC_N_STAGES + stage;
  McRect rect = stage == MC_STAGE_COMPOSE
      ? mc_size_to_rect (scale_for (walk, geometry, place))
      : crop_for (walk, geometry, place);
  McPort port = mc_stage_port (leg, stage, MC_TRY);
  McStep *step;

  if (leg->voice == MC_VOICE_TRIES &&
      (mc_subdev_set_selection (port, mc_stage_target (stage), &rect) ||
          !mc_size_is_sane (mc_rect_size (rect))))
    return FALSE;

  step = mc_steps_add_selection (steps,
      stage <= MC_STAGE_COMPOSE ? leg->hop.sink : leg->hop.source, port.stream,
      mc_stage_target (stage), rect);
  if (step)
    step->optional = leg->voice != MC_VOICE_TRIES;
  if (stage == MC_STAGE_COMPOSE)
    walk->size = mc_rect_size (rect);
  else
    note_crop (walk, rect);
  return TRUE;
}

static gboolean
pass_sink (McWalk *walk, const McLeg *leg, GArray *steps)
{
  McBusFormat answer = walk->arriving;

  answer.convert_color = FALSE;
  if (leg->voice == MC_VOICE_TRIES &&
      (mc_subdev_set_format (mc_leg_sink (leg, MC_TRY), &answer) ||
          !mc_sink_accepts (&walk->arriving, &answer)))
    return FALSE;

  answer.field = MAX (answer.field, V4L2_FIELD_NONE);
  walk->arriving = answer;
  mc_steps_add_format (steps, leg->hop.sink, leg->sink_stream, &answer);
  return TRUE;
}

static gboolean
pass_source (
    McWalk *walk, const McGeometry *geometry, guint index, GArray *steps)
{
  const McLeg *leg = &walk->chain->path->legs[index];
  const McOutput *output = walk->chain->outputs[index];
  guint place = index * MC_N_STAGES + MC_STAGE_FORMAT;
  McBusFormat format = walk->arriving;
  McSize lost;

  format.code = output->code;
  format.size = scale_for (walk, geometry, place);
  if (mc_code_family (format.code) != mc_code_family (walk->arriving.code))
    format.color = (McColor){ 0 };
  format.convert_color = walk->color && output->converts_color;
  if (format.convert_color)
    format.color = *walk->color;

  if (leg->voice == MC_VOICE_TRIES &&
      (mc_leg_try_source (leg, &format) || format.code != output->code ||
          !mc_size_is_sane (format.size)))
    return FALSE;

  lost = (McSize){ walk->size.width - format.size.width,
    walk->size.height - format.size.height };
  if (!(output->stages & MC_SCALE_STAGES) && lost.width <= MAX_TRIM &&
      lost.height <= MAX_TRIM)
    note_crop (walk,
        (McRect){ (gint32) lost.width / 2, (gint32) lost.height / 2,
            format.size.width, format.size.height });

  format.field = MAX (format.field, V4L2_FIELD_NONE);
  walk->size = format.size;
  walk->arriving = format;
  mc_steps_add_format (steps, leg->hop.source, leg->source_stream, &format);
  return TRUE;
}

static gboolean
pass_leg (McWalk *walk, const McGeometry *geometry, guint index, GArray *steps)
{
  const McPath *path = walk->chain->path;
  const McLeg *leg = &path->legs[index];
  gboolean sink_is_shared = index == path->n_shared && path->shares_sink;

  if (leg->voice == MC_VOICE_MUTE)
    return TRUE;
  if (!pass_sink (walk, leg, sink_is_shared ? NULL : steps))
    return FALSE;

  for (McStage stage = 0; stage < MC_STAGE_FORMAT; stage++) {
    if (walk->chain->outputs[index]->selections & MC_STAGE_BIT (stage) &&
        !pass_selection (walk, geometry, index, stage,
            sink_is_shared && stage <= MC_STAGE_COMPOSE ? NULL : steps))
      return FALSE;
  }
  return pass_source (walk, geometry, index, steps);
}

/* The kernel also validates the pad's links that cannot be switched off. */
static gboolean
suits_fixed_branches (
    const McPath *path, const McLeg *leg, const McBusFormat *format)
{
  MC_FOREACH (McLink, link, leg->hop.source->links) {
    McEntity *entity = link->sink->entity;
    McBusFormat answer = *format;
    McNode *node;

    if (link == leg[1].hop.link || entity->kind != MC_ENTITY_SUBDEV ||
        !mc_link_is_immutable (link) || !mc_link_is_enabled (link))
      continue;

    node = mc_board_node (path->board, entity);
    if (node &&
        !mc_subdev_set_format (
            (McPort){ node, link->sink->index, leg->source_stream, MC_TRY },
            &answer) &&
        !mc_sink_accepts (format, &answer))
      return FALSE;
  }
  return TRUE;
}

gboolean
mc_walk_subdevs (McWalk *walk, const McGeometry *geometry, GArray *steps)
{
  const McPath *path = walk->chain->path;
  guint origin = mc_path_origin (path),
        node_place = (path->n_legs - 1) * MC_N_STAGES;

  walk->arriving = walk->picture->format;
  walk->size = walk->arriving.size;
  walk->view = mc_size_to_rect (walk->picture->frame);

  for (guint index = origin; index + 1 < path->n_legs; index++) {
    if (index > origin && !pass_leg (walk, geometry, index, steps))
      return FALSE;
    if (index >= path->n_shared &&
        !suits_fixed_branches (path, &path->legs[index], &walk->arriving))
      return FALSE;
    walk->formats[index] = walk->arriving;
  }

  if (walk->arriving.field == V4L2_FIELD_ALTERNATE)
    walk->size.height *= 2;
  walk->node_crop = crop_for (walk, geometry, node_place + MC_STAGE_SINK_CROP);
  note_crop (walk, walk->node_crop);
  walk->size = scale_for (walk, geometry, node_place + MC_STAGE_FORMAT);
  return mc_size_is_sane (walk->size);
}

static void
add_node_steps (const McWalk *walk, const McPixFormat *pix, GArray *steps)
{
  McEntity *entity = mc_path_end (walk->chain->path)->hop.entity;
  McSize whole = { walk->arriving.size.width,
    walk->arriving.size.height *
        (walk->arriving.field == V4L2_FIELD_ALTERNATE ? 2 : 1) };
  gboolean untouched = mc_size_equal (mc_rect_size (walk->node_crop), whole) &&
      mc_size_equal (walk->size, whole);
  McStep format = { MC_STEP_NODE_FORMAT, entity, .pix = *pix };
  McStep crop = { MC_STEP_SELECTION, entity, .optional = untouched,
    .selection = { V4L2_SEL_TGT_CROP, walk->node_crop } };
  McStep compose = { MC_STEP_SELECTION, entity, .optional = TRUE,
    .selection = { V4L2_SEL_TGT_COMPOSE, mc_size_to_rect (pix->size) } };

  /* A node that stores fields counts in their lines. */
  if (pix->field == V4L2_FIELD_ALTERNATE) {
    crop.selection.rect.top /= 2;
    crop.selection.rect.height /= 2;
  }

  /* The format resets a scaler's crop. With no scaler, it follows the crop. */
  if (walk->chain->node_stages & MC_SCALE_STAGES) {
    mc_steps_add (steps, format);
    mc_steps_add (steps, crop);
    mc_steps_add (steps, compose);
    return;
  }
  if (walk->chain->node_stages)
    mc_steps_add (steps, crop);
  mc_steps_add (steps, format);
}

/* Chroma and mosaics come in pairs of pixels, which not every driver checks. */
static gboolean
splits_pairs (const McWalk *walk, const McFormat *format)
{
  gboolean is_paired =
      format->family == MC_FAMILY_YUV || format->family == MC_FAMILY_BAYER;

  return is_paired && (walk->size.width | walk->size.height) & 1 &&
      !mc_size_equal (walk->size, walk->picture->frame);
}

gboolean
mc_walk_node (const McWalk *walk, const McPacking *packing, McScan scan,
    McPixFormat *pix, GArray *steps)
{
  McNode *node = mc_path_end (walk->chain->path)->node;
  const McBusFormat *bus = &walk->arriving;
  gboolean keeps_family = mc_path_is_node_driven (walk->chain->path) ||
      packing->format->family == mc_code_family (bus->code);

  *pix = (McPixFormat){ .fourcc = packing->format->fourcc,
    .size = walk->size,
    .field = bus->field,
    .color = bus->color };
  if (!keeps_family)
    pix->color.ycbcr_enc = pix->color.quantization = 0;
  pix->convert_color = walk->color && packing->converts_color;
  if (pix->convert_color)
    pix->color = *walk->color;

  if (scan == MC_SCAN_ALTERNATE) {
    /* Both fields have one format, so they cannot add up to an odd height. */
    if (pix->size.height & 1)
      return FALSE;
    pix->size.height /= 2;
  }
  if (scan == MC_SCAN_INTERLEAVED && bus->field == V4L2_FIELD_ALTERNATE &&
      mc_capture_weaves (node, *pix))
    pix->field = V4L2_FIELD_INTERLACED;
  if (scan == MC_SCAN_INTERLEAVED && !mc_scan_of_field (bus->field))
    pix->field = V4L2_FIELD_INTERLACED;

  if (mc_scan_of_field (pix->field) != scan ||
      splits_pairs (walk, packing->format) || !mc_capture_try (node, pix) ||
      mc_scan_of_field (pix->field) != scan)
    return FALSE;

  add_node_steps (walk, pix, steps);

  /* A node that only stores knows less of the colours than its pad does. */
  if (keeps_family && !pix->convert_color && bus->color.colorspace)
    pix->color = bus->color;
  return TRUE;
}

McFraction
mc_walk_pixel_aspect (const McWalk *walk)
{
  McFraction given = walk->picture->pixel_aspect;
  McFraction stretch =
      mc_fraction ((guint64) walk->view.width * walk->size.height,
          (guint64) walk->view.height * walk->size.width);
  McFraction result = mc_fraction (
      (guint64) stretch.num * given.num, (guint64) stretch.den * given.den);

  if (mc_shapes_agree (mc_fraction_to_double (result), 1))
    return (McFraction){ 1, 1 };
  return mc_shapes_agree (mc_fraction_to_double (stretch), 1) ? given : result;
}
