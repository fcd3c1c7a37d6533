/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* EDIDs, from files and of our own. Bytes that are returned are the caller's.
 */
#pragma once

#include <glib.h>

#define MC_EDID_BLOCK 128U

/* A built-in EDID, by its best mode. */
typedef enum
{
  MC_EDID_NONE,
  MC_EDID_720P50,
  MC_EDID_720P60,
  MC_EDID_1080P24,
  MC_EDID_1080P25,
  MC_EDID_1080P30,
  MC_EDID_1080P50,
  MC_EDID_1080P60,
  MC_EDID_2160P25,
  MC_EDID_2160P30,
} McBuiltInEdid;

GBytes *mc_edid_make (McBuiltInEdid best);
/* Reads it in binary or in any of the usual hexadecimal forms, and mends its
 * checksums. Text is appended to warnings. */
GBytes *mc_edid_read (const gchar *path, GPtrArray *warnings, GError **error);

/* The last byte that makes a block add up. */
static inline guint8
mc_edid_checksum (const guint8 *block)
{
  guint sum = 0;

  for (guint i = 0; i < MC_EDID_BLOCK - 1; i++)
    sum += block[i];
  return (guint8) -sum;
}

#define MC_EDID_HEADER "\0\xff\xff\xff\xff\xff\xff\0"
#define MC_EDID_HEADER_BYTES 8U
