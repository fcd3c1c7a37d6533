/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Recognises and converts wide encodings. */
#include "text.h"

#include <string.h>

#define SNIFFED_BYTES 4096U

static const gchar *
detect_wide_encoding (const guint8 *data, gsize size)
{
  gsize zeros[2] = { 0 }, sniffed = MIN (size, SNIFFED_BYTES);

  if (size >= 4 && memcmp (data, "\xff\xfe\0\0", 4) == 0)
    return "UTF-32LE";
  if (size >= 4 && memcmp (data, "\0\0\xfe\xff", 4) == 0)
    return "UTF-32BE";
  if (size >= 2 && memcmp (data, "\xff\xfe", 2) == 0)
    return "UTF-16LE";
  if (size >= 2 && memcmp (data, "\xfe\xff", 2) == 0)
    return "UTF-16BE";

  if (size >= 8 && data[0] && memcmp (data + 1, "\0\0\0", 3) == 0 && data[4] &&
      memcmp (data + 5, "\0\0\0", 3) == 0)
    return "UTF-32LE";
  if (size >= 8 && memcmp (data, "\0\0\0", 3) == 0 && data[3] &&
      memcmp (data + 4, "\0\0\0", 3) == 0)
    return "UTF-32BE";

  for (gsize i = 0; i < sniffed; i++)
    zeros[i % 2] += data[i] ? 0 : 1;
  if (MAX (zeros[0], zeros[1]) <= sniffed / 4)
    return NULL;
  return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
}

GString *
mc_text_narrow (const guint8 *data, gsize size)
{
  const gchar *encoding = detect_wide_encoding (data, size);
  g_autofree gchar *converted = NULL;
  gsize used;

  /* Passing used lets the input end in half a character. */
  if (encoding &&
      !(converted = g_convert ((const gchar *) data, (gssize) size, "UTF-8",
            encoding, &used, &size, NULL)))
    return NULL;
  return g_string_new_len (
      converted ? converted : (const gchar *) data, (gssize) size);
}
