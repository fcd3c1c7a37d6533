/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes an EDID 1.3 with a CTA-861 block, for an HDMI 1.4 sink. */
#include "edid.h"

#include <string.h>

#define DESCRIPTOR_BYTES 18U
#define WIDTH_MM 800U
#define HEIGHT_MM 450U

typedef struct
{
  guint8 code; /* CTA-861's number for it */
  guint width, front, sync, back;
  guint height, lines_front, lines_sync, lines_back;
  guint rate;
} Mode;

/* In the order of the data that they need. */
static const Mode modes[] = {
  [MC_EDID_720P50] = { 19, 1280, 440, 40, 220, 720, 5, 5, 20, 50 },
  [MC_EDID_720P60] = { 4, 1280, 110, 40, 220, 720, 5, 5, 20, 60 },
  [MC_EDID_1080P24] = { 32, 1920, 638, 44, 148, 1080, 4, 5, 36, 24 },
  [MC_EDID_1080P25] = { 33, 1920, 528, 44, 148, 1080, 4, 5, 36, 25 },
  [MC_EDID_1080P30] = { 34, 1920, 88, 44, 148, 1080, 4, 5, 36, 30 },
  [MC_EDID_1080P50] = { 31, 1920, 528, 44, 148, 1080, 4, 5, 36, 50 },
  [MC_EDID_1080P60] = { 16, 1920, 88, 44, 148, 1080, 4, 5, 36, 60 },
  [MC_EDID_2160P25] = { 94, 3840, 1056, 88, 296, 2160, 8, 10, 72, 25 },
  [MC_EDID_2160P30] = { 95, 3840, 176, 88, 296, 2160, 8, 10, 72, 30 },
};

#define APPEND(edid, ...) \
  g_byte_array_append (edid, (const guint8[]){ __VA_ARGS__ }, \
      sizeof ((const guint8[]){ __VA_ARGS__ }))
#define LOW(value) ((guint8) ((value) &0xff))
/* Bits 8 to 11 of two values share a byte. */
#define HIGH(first, second) ((guint8) ((first) >> 8 << 4 | (second) >> 8))

static guint
blank_pixels (const Mode *mode)
{
  return mode->front + mode->sync + mode->back;
}

static guint
blank_lines (const Mode *mode)
{
  return mode->lines_front + mode->lines_sync + mode->lines_back;
}

static guint
clock_khz (const Mode *mode)
{
  return (mode->width + blank_pixels (mode)) *
      (mode->height + blank_lines (mode)) * mode->rate / 1000;
}

static void
append_timing (GByteArray *edid, const Mode *given)
{
  Mode mode = *given;
  guint clock = clock_khz (&mode) / 10;

  /* The front porch has ten bits. */
  if (mode.front > 0x3ff) {
    mode.back += mode.front - 0x3f0;
    mode.front = 0x3f0;
  }
  APPEND (edid, LOW (clock), LOW (clock >> 8), LOW (mode.width),
      LOW (blank_pixels (&mode)), HIGH (mode.width, blank_pixels (&mode)),
      LOW (mode.height), LOW (blank_lines (&mode)),
      HIGH (mode.height, blank_lines (&mode)), LOW (mode.front),
      LOW (mode.sync), LOW (mode.lines_front << 4 | mode.lines_sync),
      LOW (mode.front >> 8 << 6), LOW (WIDTH_MM), LOW (HEIGHT_MM),
      HIGH (WIDTH_MM, HEIGHT_MM), 0, 0, 0x1e);
}

static void
pad_to (GByteArray *edid, guint length, guint8 byte)
{
  while (edid->len < length)
    g_byte_array_append (edid, &byte, 1);
}

static void
end_block (GByteArray *edid)
{
  guint start = edid->len / MC_EDID_BLOCK * MC_EDID_BLOCK;

  pad_to (edid, start + MC_EDID_BLOCK, 0);
  edid->data[edid->len - 1] = mc_edid_checksum (edid->data + start);
}

static void
append_base_block (GByteArray *edid, McBuiltInEdid best)
{
  g_byte_array_append (
      edid, (const guint8 *) MC_EDID_HEADER, MC_EDID_HEADER_BYTES);
  /* Maker LNX, and a product for each EDID, since sources remember them. */
  APPEND (edid, 0x31, 0xd8, LOW (best), 0x4d, 0, 0, 0, 0, 0, 2020 - 1990, 1, 3);
  /* Digital, a gamma of 2.2, and sRGB with its primaries. */
  APPEND (edid, 0x80, WIDTH_MM / 10, HEIGHT_MM / 10, 120, 0x0e, 0xee, 0x91,
      0xa3, 0x54, 0x4c, 0x99, 0x26, 0x0f, 0x50, 0x54);
  /* 640x480, which every sink must take, and no standard timings. */
  APPEND (edid, 0x20, 0, 0);
  pad_to (edid, edid->len + 16, 1);

  append_timing (edid, &modes[best]);
  /* The limits: frames and thousands of lines a second, and the clock. */
  APPEND (edid, 0, 0, 0, 0xfd, 0, 23, 61, 26, 68,
      LOW ((clock_khz (&modes[best]) + 9999) / 10000), 0, '\n', ' ', ' ', ' ',
      ' ', ' ', ' ');
  APPEND (edid, 0, 0, 0, 0xfc, 0, 'v', '4', 'l', '2', 'm', 'c', '\n', ' ', ' ',
      ' ', ' ', ' ', ' ');
  APPEND (edid, 0, 0, 0, 0x10);
  pad_to (edid, edid->len + DESCRIPTOR_BYTES - 4, 0);
  APPEND (edid, 1);
  end_block (edid);
}

static void
append_cta_block (GByteArray *edid, McBuiltInEdid best)
{
  guint list;

  /* Underscan, basic audio, both Y'CbCr forms, and one native mode. */
  APPEND (edid, 2, 3, 0, 0xf1);

  list = edid->len;
  APPEND (edid, 0);
  for (guint i = best; i > MC_EDID_NONE; i--)
    APPEND (edid, modes[i].code);
  /* 720x480, 720x576 and 640x480. */
  APPEND (edid, 3, 18, 1);
  edid->data[list] = LOW (2U << 5 | (edid->len - list - 1));

  /* Stereo PCM up to 48 kHz, for two front speakers. */
  APPEND (edid, 1 << 5 | 3, 0x09, 0x07, 0x07, 4 << 5 | 3, 0x01, 0, 0);
  /* HDMI, at address 1.0.0.0, with the highest clock. */
  APPEND (edid, 3 << 5 | 7, 0x03, 0x0c, 0x00, 0x10, 0, 0,
      LOW ((clock_khz (&modes[best]) + 4999) / 5000));
  /* The source may choose the range, and nothing is overscanned. */
  APPEND (edid, 7 << 5 | 2, 0, 0xca);

  edid->data[MC_EDID_BLOCK + 2] = LOW (edid->len - MC_EDID_BLOCK);
  end_block (edid);
}

GBytes *
mc_edid_make (McBuiltInEdid best)
{
  GByteArray *edid = g_byte_array_new ();

  append_base_block (edid, best);
  append_cta_block (edid, best);
  return g_byte_array_free_to_bytes (edid);
}
