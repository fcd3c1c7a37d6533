/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Joins, swallows and at last drops lines. */
#include "offers.h"

#include "format/color.h"

/* Joining two ranges may raise their least sizes this much. */
#define MAX_GROWTH 1.6

typedef enum
{
  LOSES_NOTHING,
  LOSES_COLORIMETRY,
  LOSES_SLIVERS,
  N_LOSSES
} Loss;

const McFormat *
mc_offer_next_format (const McOffer *offer, const McFormat *after)
{
  if (!after)
    return offer->mode.format;

  for (const McFormat *format = after == offer->mode.format ? mc_formats
                                                            : after + 1;
       format->fourcc; format++) {
    if (offer->formats.has[mc_format_index (format)] &&
        format != offer->mode.format)
      return format;
  }
  return NULL;
}

static gboolean
is_range (const McOffer *offer)
{
  return !mc_size_equal (offer->mode.size.min, offer->mode.size.max);
}

static gboolean
are_comparable (const McMode *a, const McMode *b)
{
  return mc_scan_of_field (a->field) == mc_scan_of_field (b->field) &&
      mc_fraction_compare (a->pixel_aspect, b->pixel_aspect) == 0 &&
      (a->format->media_type == b->format->media_type ||
          g_str_equal (a->format->media_type, b->format->media_type));
}

static gboolean
covers_colors (const McMode *outer, const McMode *inner)
{
  if (!mc_format_has_colorimetry (inner->format) || outer->n_colors == 0)
    return TRUE;

  for (guint i = 0; i < inner->n_colors; i++) {
    gboolean is_covered = FALSE;

    for (guint j = 0; j < outer->n_colors && !is_covered; j++)
      is_covered = mc_colors_look_alike (
          mc_color_resolve (outer->colors[j], outer->format),
          mc_color_resolve (inner->colors[i], inner->format));
    if (!is_covered)
      return FALSE;
  }
  return inner->n_colors > 0;
}

static gboolean
have_same_colors (const McMode *a, const McMode *b)
{
  return covers_colors (a, b) && covers_colors (b, a);
}

static gboolean
have_same_sizes (const McSizeRange *a, const McSizeRange *b)
{
  return mc_size_equal (a->min, b->min) && mc_size_equal (a->max, b->max) &&
      mc_size_equal (a->step, b->step);
}

/* FALSE unless what both have is nearly all of each. */
static gboolean
overlap (guint32 *min, guint32 *max, guint32 *step, guint32 other_min,
    guint32 other_max, guint32 other_step)
{
  guint32 coarser = MAX (*step, other_step), least = MIN (*min, other_min),
          most = MAX (*max, other_max);

  if (coarser % *step || coarser % other_step ||
      coarser > 2 * MIN (*step, other_step))
    return FALSE;
  *min = (MAX (*min, other_min) + coarser - 1) / coarser * coarser;
  *max = MIN (*max, other_max) / coarser * coarser;
  *step = coarser;
  return *min<*max && * min <= MAX_GROWTH * least && * max + coarser> most;
}

static gboolean
find_common_sizes (
    const McOffer *a, const McOffer *b, Loss loss, McSizeRange *common)
{
  const McSizeRange *other = &b->mode.size;

  *common = a->mode.size;
  return have_same_sizes (common, other) ||
      (loss == LOSES_SLIVERS && is_range (a) && is_range (b) &&
          overlap (&common->min.width, &common->max.width, &common->step.width,
              other->min.width, other->max.width, other->step.width) &&
          overlap (&common->min.height, &common->max.height,
              &common->step.height, other->min.height, other->max.height,
              other->step.height) &&
          (!a->mode.default_size.width ||
              mc_size_range_contains (common, a->mode.default_size)));
}

/* Whether the first has taken the second in. */
static gboolean
join (McOffer *offer, const McOffer *other, Loss loss)
{
  McMode *mode = &offer->mode;
  McSizeRange common;

  if (!find_common_sizes (offer, other, loss, &common) ||
      !are_comparable (mode, &other->mode) ||
      !mc_rates_cover (mode->rates, other->mode.rates) ||
      !mc_rates_cover (other->mode.rates, mode->rates))
    return FALSE;
  if (!have_same_colors (mode, &other->mode)) {
    if (loss == LOSES_NOTHING)
      return FALSE;
    mode->n_colors = 0;
  }

  mode->size = common;
  for (guint i = 0; i < MC_MAX_FORMATS; i++)
    offer->formats.has[i] |= other->formats.has[i];
  return TRUE;
}

static void
join_all (GArray *offers, Loss loss)
{
  for (guint i = 0; i < offers->len; i++) {
    for (guint j = offers->len - 1; j > i; j--) {
      if (join (&g_array_index (offers, McOffer, i),
              &g_array_index (offers, McOffer, j), loss))
        g_array_remove_index (offers, j);
    }
  }
}

/* Another line that has the format at these sizes, at all the offer's rates. */
static McOffer *
find_cover (const GArray *offers, const McOffer *offer, const McFormat *format,
    const McSizeRange *sizes, Loss loss)
{
  MC_FOREACH_VALUE (McOffer, other, offers) {
    if (other != offer && other->formats.has[mc_format_index (format)] &&
        mc_size_range_covers (&other->mode.size, sizes) &&
        are_comparable (&other->mode, &offer->mode) &&
        mc_rates_cover (other->mode.rates, offer->mode.rates) &&
        (loss != LOSES_NOTHING || covers_colors (&other->mode, &offer->mode)))
      return other;
  }
  return NULL;
}

/* Whether other lines have these sizes. If they are to stand in, they stop
 * naming colours that the offer lacks. */
static gboolean
is_covered (const GArray *offers, const McOffer *offer,
    const McSizeRange *sizes, Loss loss, gboolean stands_in)
{
  for (const McFormat *format = NULL;
       (format = mc_offer_next_format (offer, format));) {
    McOffer *cover = find_cover (offers, offer, format, sizes, loss);

    if (!cover)
      return FALSE;
    if (stands_in && !covers_colors (&cover->mode, &offer->mode))
      cover->mode.n_colors = 0;
  }
  return TRUE;
}

static void
swallow_all (GArray *offers, Loss loss)
{
  for (guint i = offers->len; i-- > 0;) {
    const McOffer *offer = &g_array_index (offers, McOffer, i);
    McOffer *cover;

    if (!is_covered (offers, offer, &offer->mode.size, loss, FALSE))
      continue;

    is_covered (offers, offer, &offer->mode.size, loss, TRUE);
    if (offer->mode.default_size.width) {
      cover = find_cover (
          offers, offer, offer->mode.format, &offer->mode.size, loss);
      cover->mode.default_size = offer->mode.default_size;
      cover->mode.format = offer->mode.format;
      g_array_index (offers, McOffer, i) = *cover;
      g_array_remove_index (
          offers, (guint) (cover - &g_array_index (offers, McOffer, 0)));
    } else {
      g_array_remove_index (offers, i);
    }
  }
}

/* How many common sizes only this range has. */
static guint
count_own_sizes (const GArray *offers, const McOffer *offer)
{
  guint count = 0;

  for (guint i = 0; i < MC_N_COMMON_SIZES; i++) {
    McSizeRange size = mc_size_range_single (mc_common_sizes[i]);

    count += mc_size_range_contains (&offer->mode.size, size.min) &&
        !is_covered (offers, offer, &size, LOSES_SLIVERS, FALSE);
  }
  return count;
}

static void
drop_slivers (GArray *offers)
{
  for (guint i = offers->len; i-- > 1 && offers->len > MC_READABLE_OFFERS;) {
    const McOffer *offer = &g_array_index (offers, McOffer, i);
    McSizeRange largest = mc_size_range_single (offer->mode.size.max);

    if (is_range (offer) && count_own_sizes (offers, offer) == 0 &&
        is_covered (offers, offer, &largest, LOSES_SLIVERS, FALSE))
      g_array_remove_index (offers, i);
  }
}

static GArray *
merge (const GArray *modes, gboolean with_claims, gboolean is_whole)
{
  GArray *offers = g_array_new (FALSE, FALSE, sizeof (McOffer));

  MC_FOREACH_VALUE (McMode, mode, modes) {
    McOffer own = { .mode = *mode };
    guint i = 0;

    if ((mode->is_claimed && !with_claims) || (mode->is_unusual && !is_whole))
      continue;
    own.formats.has[mc_format_index (mode->format)] = TRUE;
    while (i < offers->len &&
        !join (&g_array_index (offers, McOffer, i), &own, LOSES_NOTHING))
      i++;
    if (i == offers->len)
      g_array_append_val (offers, own);
  }
  swallow_all (offers, LOSES_NOTHING);
  if (is_whole)
    return offers;

  for (Loss loss = LOSES_COLORIMETRY;
       loss < N_LOSSES && offers->len > MC_READABLE_OFFERS; loss++) {
    join_all (offers, loss);
    swallow_all (offers, loss);
  }
  drop_slivers (offers);
  return offers;
}

GArray *
mc_offers_merge (const GArray *modes)
{
  g_autoptr (GArray) all = merge (modes, TRUE, FALSE),
                     sure = all->len > MC_READABLE_OFFERS
      ? merge (modes, FALSE, FALSE)
      : NULL;

  return g_array_ref (sure && sure->len && sure->len < all->len ? sure : all);
}

GArray *
mc_offers_merge_all (const GArray *modes)
{
  return merge (modes, TRUE, TRUE);
}
