/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads a few rows in each likely way. A picture is smooth, and a misread one
 * is noise. */
#include "packing.h"

#include "base/log.h"

#define N_ROWS 4U
/* Of the roughness, to change a reading for. */
#define CLEAR_FACTOR 2.0

static guint
nth_row (const McRawFormat *format, guint n)
{
  return (2 * n + 1) * format->size.height / (2 * N_ROWS);
}

/* How much neighbours of one colour differ. */
static gdouble
measure_roughness (const McRawFormat *format, McRawFrame frame, guint16 *words)
{
  gdouble sum = 0;

  for (guint n = 0; n < N_ROWS; n++) {
    mc_raw_read_row (
        format, mc_row_kernels_best (), frame, nth_row (format, n), words);
    for (guint x = 2; x < format->size.width; x++)
      sum += ABS ((gint) GUINT16_FROM_LE (words[x]) -
          (gint) GUINT16_FROM_LE (words[x - 2]));
  }
  return sum;
}

static gboolean
is_smoother (const McRawFormat *a, const McRawFormat *b, McRawFrame frame,
    guint16 *words)
{
  return CLEAR_FACTOR * measure_roughness (a, frame, words) <
      measure_roughness (b, frame, words);
}

/* A bit for each shift that fits all the words: the sample is inside them, and
 * below it are zeros or its own top bits. Bit 0 is for none. */
static guint
list_fitting_shifts (
    const McRawFormat *format, McRawFrame frame, guint16 *words)
{
  McRawFormat whole = { format->size, 16 };
  guint spare = 16 - format->depth, fitting = (2U << spare) - 1, bits = 0;

  for (guint n = 0; n < N_ROWS; n++) {
    mc_raw_read_row (
        &whole, mc_row_kernels_best (), frame, nth_row (format, n), words);
    for (guint x = 0; x < format->size.width; x++)
      bits |= GUINT16_FROM_LE (words[x]);
    for (guint x = 0; bits >> format->depth && x < format->size.width; x++) {
      guint word = GUINT16_FROM_LE (words[x]);

      for (guint shift = 0; shift <= spare; shift++) {
        guint low = word & ((1U << shift) - 1);

        if (word >> (format->depth + shift) ||
            (low && low != word >> format->depth))
          fitting &= ~(1U << shift);
      }
    }
  }
  return fitting;
}

static McRawFormat
find_shift (const McRawFormat *claimed, McRawFrame frame, guint16 *words)
{
  guint fitting = list_fitting_shifts (claimed, frame, words);
  McRawFormat shifted = *claimed;

  if (fitting & 1)
    return *claimed;
  /* Else the top bits may just be rubbish, which is masked. */
  shifted.shift = fitting ? g_bit_storage (fitting) - 1 : 16 - claimed->depth;
  return fitting || is_smoother (&shifted, claimed, frame, words) ? shifted
                                                                  : *claimed;
}

/* Lowest bit first, or as on CSI-2. */
static McRawFormat
find_tight_packing (const McRawFormat *known, McRawFrame frame, guint16 *words)
{
  McRawFormat by_bits = *known, csi2 = *known;
  guint group = known->depth == 12 ? 2 : 4;

  by_bits.is_packed = FALSE;
  by_bits.unit_bytes = group * known->depth / 8;
  csi2.is_packed = TRUE;
  csi2.unit_bytes = 0;
  if (known->is_packed)
    return is_smoother (&by_bits, &csi2, frame, words) ? by_bits : csi2;
  return is_smoother (&csi2, &by_bits, frame, words) ? csi2 : by_bits;
}

gboolean
mc_raw_packings_equal (const McRawFormat *a, const McRawFormat *b)
{
  return a->is_packed == b->is_packed && a->unit_bytes == b->unit_bytes &&
      a->shift == b->shift;
}

McRawFormat
mc_raw_find_packing (const McRawFormat *claimed, const McRawFormat *known,
    McRawFrame frame, guint16 *words)
{
  McRawFormat found;

  if (claimed->depth == 8 || claimed->depth == 16 || claimed->is_packed ||
      claimed->unit_bytes)
    return *claimed;
  if (frame.stride < 2 * (gsize) claimed->size.width)
    found = find_tight_packing (known, frame, words);
  else
    /* A dark frame looks the same either way, so a shift stays. */
    found = known->shift ? *known : find_shift (claimed, frame, words);
  if (!mc_raw_packings_equal (&found, known))
    MC_LOG (ISP, INFO, "the samples are not in the low bits of words, but %s",
        found.shift           ? "in higher ones"
            : found.is_packed ? "packed as on CSI-2"
                              : "packed tightly");
  return found;
}
