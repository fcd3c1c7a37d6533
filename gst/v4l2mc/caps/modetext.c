/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes modes as text. */
#include "modetext.h"

#include <string.h>

#include "enumerate/offers.h"
#include "isp/backend.h"

/* As caps need it: 29.97 would be refused. */
static void
describe_rate (GString *text, const gchar *before, McFraction rate)
{
  g_string_append_printf (
      text, rate.den == 1 ? "%s%u" : "%s(%u/%u)", before, rate.num, rate.den);
}

gchar *
gst_v4l2mc_size_range_describe (const McSizeRange *range)
{
  GString *text = g_string_new (NULL);

  if (!mc_size_equal (range->min, range->max))
    g_string_append_printf (
        text, "%ux%u to ", range->min.width, range->min.height);
  g_string_append_printf (text, "%ux%u", range->max.width, range->max.height);
  if (range->step.width > 1 || range->step.height > 1)
    g_string_append_printf (
        text, " by %ux%u", range->step.width, range->step.height);
  return g_string_free (text, FALSE);
}

static void
describe_mode (GString *text, const McMode *mode)
{
  McScan scan = mc_scan_of_field (mode->field);
  g_autofree gchar *sizes = gst_v4l2mc_size_range_describe (&mode->size);

  g_string_append_printf (text, "%s%s", sizes,
      scan == MC_SCAN_PROGRESSIVE     ? ""
          : scan == MC_SCAN_ALTERNATE ? " fields"
                                      : " interlaced");
  for (guint i = 0; i < mode->rates->len; i++) {
    const McFractionRange *range =
        &g_array_index (mode->rates, McFractionRange, i);

    describe_rate (text, i ? "/" : " at ", range->min);
    if (mc_fraction_compare (range->min, range->max))
      describe_rate (text, "-", range->max);
  }
  g_string_append (text, mode->rates->len ? " fps" : " at framerate 0/1");
}

static gchar *
name_formats (const McOffer *offer)
{
  GString *names = g_string_new (" ");

  for (const McFormat *format = NULL;
       (format = mc_offer_next_format (offer, format));) {
    g_autofree gchar *word = g_strconcat (
        " ", format->name ? format->name : format->media_type, " ", NULL);

    if (!strstr (names->str, word))
      g_string_append (names, word + 1);
  }
  return g_strstrip (g_string_free (names, FALSE));
}

/* A line for each set of formats. */
static void
add_lines (GPtrArray *lines, const GArray *modes, gboolean by_software)
{
  g_autoptr (GArray) chosen = g_array_new (FALSE, FALSE, sizeof (McMode)),
                     offers = NULL;

  /* Text tells no colours, so they part no lines. */
  MC_FOREACH_VALUE (McMode, mode, modes) {
    McMode plain = *mode;

    plain.n_colors = 0;
    if (mc_isp_is_software (mode->isp) == by_software)
      g_array_append_val (chosen, plain);
  }

  offers = mc_offers_merge (chosen);
  while (offers->len) {
    McFormatSet formats = g_array_index (offers, McOffer, 0).formats;
    g_autofree gchar *names =
        name_formats (&g_array_index (offers, McOffer, 0));
    GString *line = g_string_new (names);

    for (guint i = 0; i < offers->len;) {
      const McOffer *offer = &g_array_index (offers, McOffer, i);

      if (memcmp (offer->formats.has, formats.has, sizeof formats.has) != 0) {
        i++;
        continue;
      }
      g_string_append (line, line->len > strlen (names) ? ", " : ": ");
      describe_mode (line, &offer->mode);
      g_array_remove_index (offers, i);
    }
    g_string_append (line, by_software ? ", by the software ISP" : "");
    g_ptr_array_add (lines, g_string_free (line, FALSE));
  }
}

gchar *
gst_v4l2mc_modes_describe (
    const GArray *modes, const gchar *indent, guint max_lines)
{
  g_autoptr (GPtrArray) lines = g_ptr_array_new_with_free_func (g_free);
  GString *text = g_string_new (NULL);

  add_lines (lines, modes, FALSE);
  add_lines (lines, modes, TRUE);
  for (guint i = 0; i < MIN (lines->len, max_lines); i++)
    g_string_append_printf (
        text, "%s%s%s", i ? "\n" : "", indent, (const gchar *) lines->pdata[i]);
  if (lines->len > max_lines)
    g_string_append_printf (
        text, "\n%sand %u more", indent, lines->len - max_lines);
  if (lines->len == 0)
    g_string_append_printf (text, "%snothing", indent);
  return g_string_free (text, FALSE);
}

const gchar *
gst_v4l2mc_modes_name_estimates (const GArray *modes)
{
  gboolean formats = FALSE, rates = FALSE;

  MC_FOREACH_VALUE (McMode, mode, modes) {
    formats |= mode->is_estimated;
    rates |= mode->are_rates_estimated;
  }
  if (formats)
    return rates ? "formats,rates" : "formats";
  return rates ? "rates" : NULL;
}
