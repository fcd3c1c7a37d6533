/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The vector kernel, written once. A Vector is LANES lanes of 16 bytes, and
 * each lane works on its own block of 64 samples. The including file defines:
 *
 *   TARGET                      attributes for every function
 *   load (at, lane_distance)
 *   store_pair (at, lane_distance, first, second), which are adjacent in a lane
 *   SPLICE (low, high, bytes)   the 16 bytes from a constant offset in two
 *   pick (vector, indices)      bytes by index; an index of 0x80 gives 0
 *   and, on 16-bit words: multiply, shift_right, both, either, and narrow (a,
 * b)
 *
 * Capture memory may be uncached, so loads never overlap. */
#include <string.h>

#define INLINE static inline __attribute__ ((always_inline)) TARGET
#define BLOCK ((size_t) 64)
#define ZERO 0x80

typedef struct
{
  Vector top, low; /* which bytes hold a sample's top and low bits */
  Vector raise; /* moves the low bits, or a word's sample, to the top */
  Vector low_mask;
  int drop; /* from 16 bits to the output's depth */
} Recipe;

INLINE Recipe
make_recipe (unsigned depth, bool packed, bool to_bytes, unsigned out_depth)
{
  const unsigned group = UNPACK_GROUP (depth), low_bits = depth - 8;
  uint16_t top[8], low[8], raise[8], mask[8];

#pragma GCC unroll 8
  for (unsigned i = 0; i < 8; i++) {
    unsigned start = i / group * group * depth / 8, bit = i % group * low_bits,
             low_byte = start + group + bit / 8;

    top[i] = (uint16_t) (to_bytes ? ZERO << 8 | (start + i % group)
                                  : (start + i % group) << 8 | ZERO);
    low[i] = (uint16_t) ((low_byte + 1) << 8 | low_byte);
    raise[i] =
        (uint16_t) (1U << (packed ? 16 - low_bits - bit % 8 : 16 - depth));
    mask[i] = (uint8_t) (0xff00U >> low_bits);
  }
  return (Recipe){ load ((const uint8_t *) top, 0),
    load ((const uint8_t *) low, 0), load ((const uint8_t *) raise, 0),
    load ((const uint8_t *) mask, 0), (int) (16 - out_depth) };
}

/* Eight samples as words, from the bytes that hold them. */
INLINE Vector
convert (const Recipe *recipe, Vector bytes, bool packed, bool to_bytes)
{
  Vector low;

  if (!packed)
    return shift_right (multiply (bytes, recipe->raise), recipe->drop);
  if (to_bytes)
    return pick (bytes, recipe->top);

  low = both (
      shift_right (multiply (pick (bytes, recipe->low), recipe->raise), 8),
      recipe->low_mask);
  return shift_right (either (pick (bytes, recipe->top), low), recipe->drop);
}

/* Eight samples take as many bytes as one takes bits. */
#define EIGHT(bits, n) \
  convert (recipe, \
      SPLICE (in[(bits) * (n) / 16], in[(bits) * (n) / 16 + 1], \
          (bits) * (n) % 16), \
      packed, to_bytes)

#define DEFINE_BLOCK(bits) \
  INLINE void block_##bits ( \
      const Recipe *recipe, const uint8_t *from, uint8_t *to, bool to_bytes) \
  { \
    const bool packed = (bits) < 16; \
    Vector in[(bits) / 2 + 1]; \
    _Pragma ("GCC unroll 8") for (size_t i = 0; i < (bits) / 2; i++) in[i] = \
        load (from + 16 * i, BLOCK * (bits) / 8); \
    in[(bits) / 2] = in[0]; \
    if (to_bytes) { \
      store_pair (to, BLOCK, narrow (EIGHT (bits, 0), EIGHT (bits, 1)), \
          narrow (EIGHT (bits, 2), EIGHT (bits, 3))); \
      store_pair (to + 32, BLOCK, narrow (EIGHT (bits, 4), EIGHT (bits, 5)), \
          narrow (EIGHT (bits, 6), EIGHT (bits, 7))); \
    } else { \
      store_pair (to, 2 * BLOCK, EIGHT (bits, 0), EIGHT (bits, 1)); \
      store_pair (to + 32, 2 * BLOCK, EIGHT (bits, 2), EIGHT (bits, 3)); \
      store_pair (to + 64, 2 * BLOCK, EIGHT (bits, 4), EIGHT (bits, 5)); \
      store_pair (to + 96, 2 * BLOCK, EIGHT (bits, 6), EIGHT (bits, 7)); \
    } \
  }

DEFINE_BLOCK (10)
DEFINE_BLOCK (12)
DEFINE_BLOCK (14)
DEFINE_BLOCK (16)

INLINE void
run_block (const Recipe *recipe, unsigned bits, const uint8_t *from,
    uint8_t *to, bool to_bytes)
{
  if (bits == 10)
    block_10 (recipe, from, to, to_bytes);
  else if (bits == 12)
    block_12 (recipe, from, to, to_bytes);
  else if (bits == 14)
    block_14 (recipe, from, to, to_bytes);
  else
    block_16 (recipe, from, to, to_bytes);
}

INLINE void
run_row (const UnpackJob *job, unsigned bits, bool to_bytes, const uint8_t *in,
    uint8_t *out, size_t width)
{
  const Recipe recipe = make_recipe (
      bits < 16 ? bits : job->depth, bits < 16, to_bytes, job->out_depth);
  const size_t step = LANES * BLOCK, sample_bytes = to_bytes ? 1 : 2;

  for (; width >= step;
       width -= step, in += step * bits / 8, out += step * sample_bytes)
    run_block (&recipe, bits, in, out, to_bytes);

  if (width) {
    uint8_t rest[LANES * BLOCK * 2] = { 0 }, result[LANES * BLOCK * 2];

    memcpy (rest, in, unpack_row_bytes (job, width));
    run_block (&recipe, bits, rest, result, to_bytes);
    memcpy (out, result, width * sample_bytes);
  }
}

INLINE void
run_any_row (const UnpackJob *job, bool to_bytes, const uint8_t *in,
    uint8_t *out, size_t width)
{
  if (!job->packed)
    run_row (job, 16, to_bytes, in, out, width);
  else if (job->depth == 10)
    run_row (job, 10, to_bytes, in, out, width);
  else if (job->depth == 12)
    run_row (job, 12, to_bytes, in, out, width);
  else
    run_row (job, 14, to_bytes, in, out, width);
}

static TARGET void
vector_row (const UnpackJob *job, const uint8_t *in, uint8_t *out, size_t width)
{
  if (job->out_depth == 8)
    run_any_row (job, true, in, out, width);
  else
    run_any_row (job, false, in, out, width);
}
