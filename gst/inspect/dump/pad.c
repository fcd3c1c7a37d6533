/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads a pad's format and timings. */
#include "pad.h"
#include "kernel/input.h"

#include <string.h>

#define WORD_CHARACTERS G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_-"

/* Returns what follows the number, or NULL. at may be NULL. */
static const gchar *
read_number (const gchar *at, guint32 *number)
{
  gchar *end = NULL;
  guint64 value =
      at && g_ascii_isdigit (*at) ? g_ascii_strtoull (at, &end, 10) : 0;

  *number = (guint32) value;
  return value <= G_MAXUINT32 ? end : NULL;
}

static const gchar *
read_size (const gchar *at, McSize *size)
{
  at = read_number (at, &size->width);
  return at && *at == 'x' ? read_number (at + 1, &size->height) : NULL;
}

static gboolean
copy_word (gchar *word, const gchar *text, gsize length)
{
  if (length == 0 || length >= MC_WORD_SIZE ||
      strspn (text, WORD_CHARACTERS) < length)
    return FALSE;

  g_strlcpy (word, text, length + 1);
  return TRUE;
}

/* CODE/WxH or CODE/WxH@N/D, with a space for the slash before 2012. */
static gboolean
read_code_and_size (const gchar *text, gchar separator, McPadState *pad)
{
  const gchar *split = strchr (text, separator),
              *end = split ? read_size (split + 1, &pad->size) : NULL;

  return end && strchr ("@ ", *end) &&
      copy_word (pad->code, text, (gsize) (split - text));
}

static gboolean
starts_attribute (const gchar *text)
{
  static const gchar *const keys[] = { "stream:", "fmt:", "field:",
    "colorspace:", "xfer:", "ycbcr:", "quantization:", "crop", "compose",
    "native", "interval", "(" };

  for (guint i = 0; i < G_N_ELEMENTS (keys); i++) {
    if (g_str_has_prefix (text, keys[i]))
      return TRUE;
  }
  return FALSE;
}

/* Mail wraps lines between words, and terminals wrap them anywhere.
 * Asterisks are the poster's emphasis. */
static gchar *
unwrap (const gchar *text)
{
  GString *line = g_string_new (NULL);

  for (const gchar *at = text; *at;) {
    gsize blank = strspn (at, " \t\n");

    if (*at == '*')
      at++;
    else if (blank == 0)
      g_string_append_c (line, *at++);
    else if (!memchr (at, '\n', blank) || starts_attribute (at + blank) ||
        !strchr (text, ':'))
      g_string_append_c (line, ' ');
    at += blank;
  }
  return g_strstrip (g_string_free (line, FALSE));
}

static gboolean
read_attribute (const gchar *key, const gchar *value, McPadState *pad)
{
  gchar *word = g_str_equal (key, "field") ? pad->field : NULL;
  const gchar *end;

  if (g_str_equal (key, "fmt"))
    return read_code_and_size (value, '/', pad);
  if (g_str_equal (key, "stream"))
    return (end = read_number (value, &pad->stream)) && !*end;

  for (guint i = 0; i < MC_N_COLOR_WORDS; i++) {
    if (g_str_equal (key, mc_color_keys[i]))
      word = pad->color[i];
  }
  /* Newer keys are passed over, but a damaged one may have been the field. */
  if (key[strspn (key, WORD_CHARACTERS ".")])
    return FALSE;
  /* These say as little as no word. */
  return !word || g_str_equal (value, "any") ||
      g_str_equal (value, "default") || copy_word (word, value, strlen (value));
}

gboolean
dump_parse_format (const gchar *text, McPadState *pad)
{
  g_autofree gchar *line = unwrap (text);
  g_auto (GStrv) words = g_strsplit (line, " ", -1);

  if (!strchr (line, ':'))
    return read_code_and_size (line, ' ', pad);

  for (gchar **word = words; *word; word++) {
    gchar *colon = strchr (*word, ':');

    if (!colon)
      return FALSE;
    *colon = '\0';
    if (!read_attribute (*word, colon + 1, pad))
      return FALSE;
  }
  return pad->code[0] != '\0';
}

void
dump_parse_timings (const gchar *text, DumpTimings *timings)
{
  const gchar *size = text + strcspn (text, " \n");

  size += strspn (size, " \n");
  if (g_str_has_prefix (text, "dv.query"))
    timings->failure =
        strstr (text, "range") ? MC_INPUT_UNSUPPORTED : MC_INPUT_NO_SIGNAL;
  else if (g_str_has_prefix (text, "dv.detect"))
    read_size (size, &timings->detected);
  else if (g_str_has_prefix (text, "dv.current"))
    read_size (size, &timings->current);
}

McInputState
dump_timings_state (const DumpTimings *timings)
{
  if (timings->failure)
    return timings->failure;
  return timings->detected.width && timings->current.width &&
          (timings->detected.height != timings->current.height ||
              timings->current.width - timings->detected.width > MC_MAX_PADDING)
      ? MC_INPUT_OTHER_TIMINGS
      : MC_INPUT_FINE;
}
