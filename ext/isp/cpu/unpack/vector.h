/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The vector kernel, written once. A Vector is LANES lanes of 16 bytes, and
 * each lane works on its own block of 64 samples. The including file defines:
 *
 *   TARGET                      attributes for every function
 *   load (at, lane_distance)
 *   store_pair (at, lane_distance, first, second), which are adjacent in a lane
 *   SPLICE (low, high, bytes)   the 16 bytes from a constant offset in two
 *   pick (vector, indices)      bytes by index; an index of 0x80 gives 0
 *   blend (mask, a, b)          a's bytes where the mask's are set, else b's
 *   multiply, shift_right, both, either and narrow, on 16-bit words
 *
 * Capture memory may be uncached, so loads never overlap. */
#include <string.h>

#define INLINE static inline __attribute__ ((always_inline)) TARGET
#define BLOCK ((size_t) 64)
#define ZERO 0x80
#define CACHE_LINE 64
#define PREFETCH_DISTANCE 2048

typedef enum
{
  TO_BYTES,
  TO_WORDS,
  TO_FULL_WORDS
} Output;

typedef struct
{
  Vector top; /* a sample's top byte, over the byte with its low bits if one
                 holds them all */
  Vector low; /* else the two bytes that hold them */
  Vector raise; /* moves the low bits, or a word's sample, to the top */
  Vector top_mask, sample_mask;
} Recipe;

INLINE Recipe
make_recipe (unsigned depth, bool packed, Output output)
{
  const unsigned group = UNPACK_GROUP (depth), low_bits = depth - 8;
  uint16_t top[8], low[8], raise[8], top_mask[8], sample_mask[8];

  _Pragma ("GCC unroll 8") for (unsigned i = 0; i < 8; i++)
  {
    unsigned start = i / group * group * depth / 8,
             top_byte = start + i % group, bit = i % group * low_bits,
             low_byte = start + group + bit / 8;

    top[i] = (uint16_t) (output == TO_BYTES
            ? ZERO << 8 | top_byte
            : top_byte << 8 | (depth == 14 ? ZERO : low_byte));
    low[i] = (uint16_t) ((low_byte + 1) << 8 | low_byte);
    raise[i] = (uint16_t) (1U
        << (packed ? (depth == 14 ? 16 : 8) - low_bits - bit % 8 : 16 - depth));
    top_mask[i] = 0xff00;
    sample_mask[i] = (uint16_t) (0xffffU << (16 - depth));
  }
  return (Recipe){ load ((const uint8_t *) top, 0),
    load ((const uint8_t *) low, 0), load ((const uint8_t *) raise, 0),
    load ((const uint8_t *) top_mask, 0),
    load ((const uint8_t *) sample_mask, 0) };
}

/* Eight samples as words, from the bytes that hold them. */
INLINE Vector
convert (const Recipe *recipe, Vector bytes, int bits, Output output)
{
  Vector raised;

  if (bits == 16) {
    raised = multiply (bytes, recipe->raise);
    return output == TO_BYTES ? shift_right (raised, 8) : raised;
  }
  raised = pick (bytes, recipe->top);
  if (output == TO_BYTES)
    return raised;

  /* Its neighbours' bits stay below each sample, until the last step. */
  if (bits == 14)
    raised = either (raised,
        shift_right (multiply (pick (bytes, recipe->low), recipe->raise), 8));
  else
    raised = blend (recipe->top_mask, raised, multiply (raised, recipe->raise));
  return output == TO_WORDS ? shift_right (raised, 16 - bits)
                            : both (raised, recipe->sample_mask);
}

/* Eight samples take as many bytes as one takes bits. */
#define EIGHT(bits, n) \
  convert (recipe, \
      SPLICE (in[(bits) * (n) / 16], in[(bits) * (n) / 16 + 1], \
          (bits) * (n) % 16), \
      bits, output)

#define DEFINE_BLOCK(bits) \
  INLINE void block_##bits ( \
      const Recipe *recipe, const uint8_t *from, uint8_t *to, Output output) \
  { \
    Vector in[(bits) / 2 + 1]; \
    _Pragma ("GCC unroll 8") for (size_t i = 0; i < (bits) / 2; i++) in[i] = \
        load (from + 16 * i, BLOCK * (bits) / 8); \
    in[(bits) / 2] = in[0]; \
    if (output == TO_BYTES) { \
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
    uint8_t *to, Output output)
{
  if (bits == 10)
    block_10 (recipe, from, to, output);
  else if (bits == 12)
    block_12 (recipe, from, to, output);
  else if (bits == 14)
    block_14 (recipe, from, to, output);
  else
    block_16 (recipe, from, to, output);
}

INLINE void
run_row (const UnpackJob *job, unsigned bits, Output output, const uint8_t *in,
    uint8_t *out, size_t width)
{
  const Recipe recipe =
      make_recipe (bits < 16 ? bits : job->depth, bits < 16, output);
  const size_t step = LANES * BLOCK, sample_bytes = output == TO_BYTES ? 1 : 2;

  for (; width >= step;
       width -= step, in += step * bits / 8, out += step * sample_bytes) {
    /* A hint, which neither faults nor reads uncached memory. */
    _Pragma ("GCC unroll 4") for (size_t ahead = 0; ahead < step * bits / 8;
                                  ahead += CACHE_LINE)
        __builtin_prefetch (in + PREFETCH_DISTANCE + ahead);
    run_block (&recipe, bits, in, out, output);
  }

  if (width) {
    uint8_t rest[LANES * BLOCK * 2] = { 0 }, result[LANES * BLOCK * 2];

    memcpy (rest, in, unpack_row_bytes (job, width));
    run_block (&recipe, bits, rest, result, output);
    memcpy (out, result, width * sample_bytes);
  }
}

INLINE void
run_any_row (const UnpackJob *job, Output output, const uint8_t *in,
    uint8_t *out, size_t width)
{
  if (!job->packed)
    run_row (job, 16, output, in, out, width);
  else if (job->depth == 10)
    run_row (job, 10, output, in, out, width);
  else if (job->depth == 12)
    run_row (job, 12, output, in, out, width);
  else
    run_row (job, 14, output, in, out, width);
}

static TARGET void
vector_row (const UnpackJob *job, const uint8_t *in, uint8_t *out, size_t width)
{
  if (job->out_depth == 8)
    run_any_row (job, TO_BYTES, in, out, width);
  else if (job->out_depth == 16)
    run_any_row (job, TO_FULL_WORDS, in, out, width);
  else if (job->packed)
    run_any_row (job, TO_WORDS, in, out, width);
  else
    unpack_plain.row (job, in, out, width);
}
