/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes steps as text. */
#include "notation.h"

gchar *
mc_describe_subject (const McStep *step)
{
  if (step->kind == MC_STEP_LINK) {
    const McLink *link = step->link.link;

    return g_strdup_printf ("\"%s\":%u->\"%s\":%u", link->source->entity->name,
        link->source->index, link->sink->entity->name, link->sink->index);
  }
  if (step->kind == MC_STEP_ROUTING || step->entity->kind == MC_ENTITY_VIDEO)
    return g_strdup_printf ("\"%s\"", step->entity->name);
  if (step->stream)
    return g_strdup_printf (
        "\"%s\":%u/%u", step->entity->name, step->pad, step->stream);
  return g_strdup_printf ("\"%s\":%u", step->entity->name, step->pad);
}

static void
append_attribute (GString *text, const gchar *key, const gchar *value)
{
  if (value)
    g_string_append_printf (text, " %s:%s", key, value);
}

static void
append_format (GString *text, McLabel name, McSize size, guint32 field)
{
  g_string_append_printf (
      text, "fmt:%s/%ux%u", name.text, size.width, size.height);
  append_attribute (text, "field", mc_field_name (field));
}

static void
append_signal (GString *text, const McSignal *signal)
{
  McSize size = mc_signal_size (signal);

  if (signal->kind == MC_SIGNAL_ANALOGUE)
    g_string_append_printf (
        text, "std:0x%" G_GINT64_MODIFIER "x", (guint64) signal->standard);
  else
    g_string_append_printf (text, "dv:%ux%u%c%.0f", size.width, size.height,
        signal->timings.bt.interlaced ? 'i' : 'p',
        mc_fraction_to_double (mc_signal_rate (signal)));
}

gchar *
mc_describe_value (const McStep *step)
{
  GString *text = g_string_new (NULL);
  const McRect *rect = &step->selection.rect;

  switch (step->kind) {
    case MC_STEP_LINK:
      g_string_append (text, step->link.enable ? "1" : "0");
      break;
    case MC_STEP_ROUTING:
      MC_FOREACH_VALUE (McInnerRoute, route, step->routing) {
        g_string_append_printf (text, "%s%u/%u->%u/%u[1]", text->len ? "," : "",
            route->sink_pad, route->sink_stream, route->source_pad,
            route->source_stream);
      }
      break;
    case MC_STEP_SIGNAL:
      append_signal (text, &step->signal);
      break;
    case MC_STEP_FORMAT:
      append_format (text, mc_code_label (step->format.code), step->format.size,
          step->format.field);
      append_attribute (text, "colorspace",
          mc_colorspace_name (step->format.color.colorspace));
      append_attribute (
          text, "xfer", mc_xfer_name (step->format.color.xfer_func));
      append_attribute (
          text, "ycbcr", mc_ycbcr_name (step->format.color.ycbcr_enc));
      append_attribute (text, "quantization",
          mc_quantization_name (step->format.color.quantization));
      break;
    case MC_STEP_SELECTION:
      g_string_append_printf (text, "%s:(%d,%d)/%ux%u",
          step->selection.target == V4L2_SEL_TGT_CROP ? "crop" : "compose",
          rect->left, rect->top, rect->width, rect->height);
      break;
    case MC_STEP_RATE:
      g_string_append_printf (text, "%u/%u frames a second",
          step->rate.rate.num, step->rate.rate.den);
      break;
    default:
      append_format (text, mc_fourcc_label (step->pix.fourcc), step->pix.size,
          step->pix.field);
      break;
  }
  return g_string_free (text, FALSE);
}

gchar *
mc_describe_step (const McStep *step)
{
  g_autofree gchar *subject = mc_describe_subject (step);
  g_autofree gchar *value = step->kind == MC_STEP_RATE
      ? g_strdup_printf ("@%u/%u", step->rate.rate.den, step->rate.rate.num)
      : mc_describe_value (step);

  return g_strdup_printf ("%s[%s]", subject, value);
}
