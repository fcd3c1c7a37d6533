/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Undoes the encodings and quoting around a dump. */
#include "decode.h"

#include <string.h>

#include "base/text.h"

#define ESCAPE '\033'
#define MAX_PREFIX 160
#define MARGIN " \t>|#"

/* A byte that is not UTF-8 is read as Windows-1252, else as Latin-1. */
static gunichar
next_character (const gchar **at, const gchar *end)
{
  gunichar character = g_utf8_get_char_validated (*at, end - *at);
  guint8 byte = (guint8) * *at;

  if (character <= 0x10ffff) {
    *at = g_utf8_next_char (*at);
    return character;
  }
  ++*at;
  if (byte == 0x93 || byte == 0x94)
    return '"';
  return byte == 0x96 || byte == 0x97 ? '-' : byte;
}

/* What a terminal would have obeyed, such as colours. at follows the ESC. */
static const gchar *
skip_control_sequence (const gchar *at, const gchar *end)
{
  for (at++; at < end && *at >= '0' && *at <= '?';)
    at++;
  return at < end && g_ascii_isalpha (*at) ? at + 1 : at;
}

static void
append_plain (GString *text, gunichar character)
{
  switch (character) {
    case 0:
    case 0xfeff:
    case 0x200b:
    case 0x2060:
    case 0xad:
      break;
    case 0x201c:
    case 0x201d:
    case 0x201e:
      g_string_append_c (text, '"');
      break;
    case 0x2010:
    case 0x2011:
    case 0x2013:
    case 0x2014:
    case 0x2212:
      g_string_append_c (text, '-');
      break;
    case 0x2192:
      g_string_append (text, "->");
      break;
    case 0x2190:
      g_string_append (text, "<-");
      break;
    case 0xd7:
      g_string_append_c (text, 'x');
      break;
    case '\r':
    case 0x2028:
    case 0x2029:
      g_string_append_c (text, '\n');
      break;
    default:
      g_string_append_unichar (text,
          g_unichar_type (character) == G_UNICODE_SPACE_SEPARATOR ? ' '
                                                                  : character);
  }
}

static gchar *
simplify (const gchar *at, const gchar *end)
{
  GString *text = g_string_sized_new ((gsize) (end - at));
  gboolean in_margin = TRUE;

  while (at < end) {
    gunichar character = next_character (&at, end);
    gsize before = text->len;

    if (character == ESCAPE && at < end && *at == '[')
      at = skip_control_sequence (at, end);
    else if (character != '\r' || at == end || (*at != '\n' && *at != '\r'))
      append_plain (text, character);
    if (text->len == before)
      continue;

    /* The margin holds indentation and the marks of quotes and comments. */
    if (in_margin && strchr (MARGIN, text->str[before]))
      g_string_truncate (text, before);
    else
      in_margin = text->str[before] == '\n';
  }
  return g_string_free (text, FALSE);
}

static gboolean
contains (const GString *text, const gchar *part)
{
  return memmem (text->str, text->len, part, strlen (part)) != NULL;
}

/* The length of the quoted-printable line break at a place, or 0. A row of
 * equals signs underlines a heading. */
static gsize
soft_break_length (const GString *text, gsize at)
{
  if (text->str[at] != '=' || (at > 0 && text->str[at - 1] == '='))
    return 0;
  if (text->str[at + 1] == '\r' && text->str[at + 2] == '\n')
    return 3;
  return text->str[at + 1] == '\n' ? 2 : 0;
}

static gboolean
is_quoted_printable (const GString *text)
{
  for (gsize at = 0; at < text->len; at++) {
    if (soft_break_length (text, at))
      return TRUE;
  }
  return contains (text, "=20\n") || contains (text, "=20\r");
}

/* Lenient, since a mail's header is not encoded. */
static void
decode_quoted_printable (GString *text)
{
  gsize kept = 0;

  for (gsize at = 0; at < text->len;) {
    const gchar *next = text->str + at;
    gsize line_break = soft_break_length (text, at);

    if (line_break) {
      at += line_break;
    } else if (*next == '=' && g_ascii_isxdigit (next[1]) &&
        g_ascii_isxdigit (next[2])) {
      text->str[kept++] = (gchar) (g_ascii_xdigit_value (next[1]) * 16 +
          g_ascii_xdigit_value (next[2]));
      at += 3;
    } else {
      text->str[kept++] = text->str[at++];
    }
  }
  g_string_truncate (text, kept);
}

static void
unescape_html (GString *text)
{
  static const gchar *const entities[][2] = { { "&gt;", ">" }, { "&lt;", "<" },
    { "&quot;", "\"" }, { "&#34;", "\"" }, { "&nbsp;", " " },
    { "&amp;", "&" } };
  gsize kept = 0;

  for (gsize at = 0; at < text->len; kept++) {
    guint i = text->str[at] == '&' ? 0 : G_N_ELEMENTS (entities);

    while (i < G_N_ELEMENTS (entities) &&
        strncmp (text->str + at, entities[i][0], strlen (entities[i][0])) != 0)
      i++;
    text->str[kept] =
        *(i < G_N_ELEMENTS (entities) ? entities[i][1] : text->str + at);
    at += i < G_N_ELEMENTS (entities) ? strlen (entities[i][0]) : 1;
  }
  g_string_truncate (text, kept);
}

static gboolean
is_escaped_markdown (const GString *text)
{
  return contains (text, "\\[") || contains (text, "\\]") ||
      contains (text, "\\_") || contains (text, "-\\>") ||
      contains (text, "\\<-") || contains (text, "\\- entity");
}

static void
unescape_markdown (GString *text)
{
  gsize kept = 0;

  for (gsize at = 0; at < text->len; at++) {
    /* One before a line break only forces that break. */
    if (text->str[at] == '\\' &&
        (g_ascii_ispunct (text->str[at + 1]) || text->str[at + 1] == '\n' ||
            text->str[at + 1] == '\r'))
      at++;
    text->str[kept++] = text->str[at];
  }
  g_string_truncate (text, kept);
}

/* What follows a prefix like the model, which may differ in its numbers and
 * blanks; or NULL. */
static const gchar *
skip_prefix (const gchar *line, const gchar *model)
{
  while (*(model += strspn (model, " \t"))) {
    gsize digits = strspn (model, G_CSET_DIGITS);

    line += strspn (line, " \t");
    if (digits ? !g_ascii_isdigit (*line) : *line != *model)
      return NULL;
    line += digits ? strspn (line, G_CSET_DIGITS) : 1;
    model += MAX (digits, 1);
  }
  return line + strspn (line, MARGIN);
}

/* What a log has put before the first entity's line and the one after, or NULL.
 */
static gchar *
find_prefix (const gchar *text)
{
  const gchar *entity = strstr (text, "- entity "), *line = entity, *next;
  g_autofree gchar *prefix = NULL;

  if (!entity || !(next = strchr (entity, '\n')))
    return NULL;
  while (line > text && line[-1] != '\n')
    line--;
  if (line == entity || entity - line > MAX_PREFIX)
    return NULL;

  prefix = g_strndup (line, (gsize) (entity - line));
  return skip_prefix (next + strspn (next, "\n"), prefix)
      ? g_steal_pointer (&prefix)
      : NULL;
}

static gchar *
strip_prefixes (gchar *text)
{
  g_autofree gchar *prefix = find_prefix (text);
  gchar *kept = text;

  for (const gchar *line = text; prefix && *line;) {
    const gchar *rest = skip_prefix (line, prefix);
    gsize length;

    rest = rest ? rest : line;
    length = strcspn (rest, "\n");
    length += rest[length] ? 1 : 0;
    memmove (kept, rest, length);
    kept += length;
    line = rest + length;
  }
  if (prefix)
    *kept = '\0';
  return text;
}

gchar *
decode_text (const guint8 *data, gsize size)
{
  g_autoptr (GString) text = mc_text_narrow (data, size);

  if (!text)
    return NULL;
  if (is_quoted_printable (text))
    decode_quoted_printable (text);
  if (contains (text, "-&gt;") || contains (text, "&lt;-"))
    unescape_html (text);
  if (is_escaped_markdown (text))
    unescape_markdown (text);
  return strip_prefixes (simplify (text->str, text->str + text->len));
}
