/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds an EDID's bytes in a file. */
#include "edid.h"

#include <glib/gstdio.h>
#include <string.h>

#include "base/error.h"
#include "base/text.h"

#define MAX_FILE (1 << 20)
#define MAX_BYTES 32768U
#define EXTENSION_COUNT 126
#define USUAL_ROW 16U
#define HEX_DIGITS "0123456789abcdefABCDEF"

typedef struct
{
  GByteArray *bytes;
  guint row_length; /* of the last row that had any bytes */
  gboolean repeats; /* hexdump has left equal rows out */
  guint damaged_line; /* the first, or 0 */
} Reader;

static gboolean
begins_like_edid (const guint8 *data, gsize size)
{
  return size == 0 ||
      memcmp (data, MC_EDID_HEADER, MIN (size, MC_EDID_HEADER_BYTES)) == 0;
}

static gsize
promised_size (const GByteArray *bytes)
{
  return (gsize) MC_EDID_BLOCK *
      (bytes->len > EXTENSION_COUNT ? 1U + bytes->data[EXTENSION_COUNT] : 1);
}

static gboolean
is_hex (const gchar *word)
{
  return *word && !word[strspn (word, HEX_DIGITS)];
}

/* 0x0f, \x0f, 0fh, 0f, or a run of such pairs. */
static gboolean
append_word (GByteArray *row, const gchar *word)
{
  gsize prefix = g_ascii_strncasecmp (word, "0x", 2) == 0 ? 2 : *word == 'x';
  const gchar *digits = word + prefix;
  gsize count = strspn (digits, HEX_DIGITS);

  if (count == 0 || (count % 2 && (count > 1 || !prefix)) ||
      (digits[count] && (digits[count + 1] || !strchr ("hHuU", digits[count]))))
    return FALSE;

  for (gsize i = 0; i < count; i += 2) {
    gchar pair[3] = { digits[i], (gchar) (count > 1 ? digits[i + 1] : 0), 0 };

    g_byte_array_append (
        row, &(guint8){ (guint8) g_ascii_strtoull (pair, NULL, 16) }, 1);
  }
  return TRUE;
}

/* Whether the line begins with its place, as those of xxd, hexdump, od and
 * i2cdump do. */
static gboolean
has_offset (const Reader *reader, const gchar *line, gchar *const *words)
{
  const gchar *digits =
      g_str_has_prefix (words[0], "0x") ? words[0] + 2 : words[0];
  const gchar *after = strstr (line, words[0]) + strlen (words[0]);
  guint64 offset = g_ascii_strtoull (digits, NULL, 16);

  if (!is_hex (digits) || strlen (digits) > 8)
    return FALSE;
  if (!words[1])
    return strlen (digits) >= 6 && reader->bytes->len >= MC_EDID_BLOCK / 2 &&
        (offset == reader->bytes->len || reader->repeats);
  return (after[0] == ':' && g_ascii_isspace (after[1])) ||
      (strlen (words[0]) > strlen (words[1]) &&
          (reader->repeats ? offset > reader->bytes->len
                           : offset == reader->bytes->len));
}

static void
repeat_rows (Reader *reader, guint64 offset)
{
  GByteArray *bytes = reader->bytes;

  while (reader->repeats && reader->row_length &&
      bytes->len >= reader->row_length &&
      bytes->len < MIN (offset, MAX_BYTES)) {
    g_autofree guint8 *last = g_memdup2 (
        bytes->data + bytes->len - reader->row_length, reader->row_length);

    g_byte_array_append (bytes, last, reader->row_length);
  }
  reader->repeats = FALSE;
}

static gchar **
split_words (const gchar *line)
{
  g_autoptr (GStrvBuilder) words = g_strv_builder_new ();

  while (*line) {
    gsize length = strspn (line, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS);
    g_autofree gchar *word = length ? g_strndup (line, length) : NULL;

    if (word)
      g_strv_builder_add (words, word);
    line += MAX (length, 1);
  }
  return g_strv_builder_end (words);
}

/* After the bytes of a placed row comes the same as text: a character for each,
 * perhaps between two marks. Where a paste has squeezed the gap before it, only
 * the usual rows can be told. */
static gboolean
is_text_column (const gchar *rest, const gchar *next_word, guint n_bytes)
{
  g_autofree gchar *text = g_strstrip (g_strdup (rest));
  g_autoptr (GByteArray) scratch = g_byte_array_new ();
  gboolean may_be_bytes = !text[strspn (text, HEX_DIGITS "xX, \t")];
  gboolean fits = !may_be_bytes && strlen (text) <= n_bytes + 2;

  if (n_bytes && strspn (rest, " \t") >= 2 &&
      (fits || strlen (rest) == n_bytes + 2 ||
          (n_bytes % USUAL_ROW == 0 && strlen (text) <= n_bytes)))
    return TRUE;
  return n_bytes && n_bytes % USUAL_ROW == 0 &&
      ((fits && strlen (rest) <= n_bytes + 3) ||
          !append_word (scratch, next_word));
}

/* FALSE for prose. */
static gboolean
read_line (Reader *reader, const gchar *line, guint number)
{
  g_auto (GStrv) words = split_words (line);
  g_autoptr (GByteArray) row = g_byte_array_new ();
  gchar **word = words;
  gboolean is_placed;
  guint n_bad = 0;

  if (!*words) {
    reader->repeats |= strchr (line, '*') != NULL;
    return TRUE;
  }
  if ((is_placed = has_offset (reader, line, words)))
    repeat_rows (reader, g_ascii_strtoull (*word++, NULL, 16));

  for (; *word; word++) {
    if (is_placed &&
        is_text_column (line = strstr (line, word[-1]) + strlen (word[-1]),
            *word, row->len))
      break;

    /* A label may stand before the first bytes. */
    if (!append_word (row, *word) &&
        reader->bytes->len + row->len >= MC_EDID_HEADER_BYTES)
      n_bad++;
    else if (reader->bytes->len == 0 && !begins_like_edid (row->data, row->len))
      g_byte_array_set_size (row, 0);
  }

  if (n_bad && row->len > 4 * n_bad && !reader->damaged_line)
    reader->damaged_line = number;
  if (!n_bad && row->len)
    reader->row_length = row->len;
  if (!n_bad)
    g_byte_array_append (reader->bytes, row->data, row->len);
  if (!begins_like_edid (reader->bytes->data, reader->bytes->len) ||
      (reader->bytes->len < MC_EDID_HEADER_BYTES && row->len == 1 && words[1] &&
          !is_placed)) {
    g_byte_array_set_size (reader->bytes, 0);
    reader->damaged_line = 0;
  }
  return !n_bad;
}

/* Keeps the line breaks, for the lines' numbers. */
static void
blank_out_comments (gchar *text)
{
  for (gchar *at = text; *at;) {
    const gchar *end =
        g_str_has_prefix (at, "/*") ? strstr (at + 2, "*/") : NULL;

    if (end)
      end += 2;
    else if (*at == '#' || g_str_has_prefix (at, "//") ||
        (*at == ';' && at > text && g_ascii_isspace (at[-1])) ||
        (*at == ';' && at == text))
      end = at + strcspn (at, "\n");
    if (!end)
      at++;
    for (; end && at < end; at++)
      *at = *at == '\n' ? '\n' : ' ';
  }
}

static void
read_text (Reader *reader, GString *text)
{
  g_auto (GStrv) lines = NULL;

  g_string_replace (text, "\r\n", "\n", 0);
  g_strdelimit (text->str, "\r", '\n');
  blank_out_comments (text->str);
  lines = g_strsplit (text->str, "\n", -1);

  /* What edid-decode prints after the bytes may hold rows of its own. */
  for (guint i = 0; lines[i] && reader->bytes->len <= MAX_BYTES; i++) {
    gboolean was_whole = reader->bytes->len >= promised_size (reader->bytes);
    guint damaged_line = reader->damaged_line;

    if (!read_line (reader, lines[i], i + 1) && was_whole) {
      reader->damaged_line = damaged_line;
      break;
    }
  }
}

static void
mend (GByteArray *bytes, const gchar *path, GPtrArray *warnings)
{
  guint n_blocks = bytes->len / MC_EDID_BLOCK;

  if (bytes->len < promised_size (bytes))
    g_ptr_array_add (warnings,
        g_strdup_printf ("%s holds %u of the %u blocks that its EDID "
                         "announces, so a source may reject it",
            path, n_blocks, 1U + bytes->data[EXTENSION_COUNT]));

  for (guint i = 0; i < n_blocks; i++) {
    guint8 *block = bytes->data + (gsize) i * MC_EDID_BLOCK,
           *stated = block + MC_EDID_BLOCK - 1;

    /* v4l2-ctl's users leave it at zero, for --fix-edid-checksums. */
    if (*stated && *stated != mc_edid_checksum (block))
      g_ptr_array_add (warnings,
          g_strdup_printf (
              "The checksum of block %u in %s is wrong, and has been mended. "
              "If the file was not edited, it is damaged",
              i, path));
    *stated = mc_edid_checksum (block);
  }
}

GBytes *
mc_edid_read (const gchar *path, GPtrArray *warnings, GError **error)
{
  g_autoptr (GError) problem = NULL;
  g_autoptr (GByteArray) bytes = g_byte_array_new ();
  g_autoptr (GString) text = NULL;
  g_autofree gchar *contents = NULL;
  Reader reader = { .bytes = bytes };
  GStatBuf status;
  gsize size = 0;

  if (g_stat (path, &status) == 0 &&
      (!S_ISREG (status.st_mode) || status.st_size > MAX_FILE)) {
    contents = g_strdup ("");
  } else if (!g_file_get_contents (path, &contents, &size, &problem)) {
    mc_fail (error, MC_ERROR_NOT_FOUND, "Cannot read edid-file: %s",
        problem->message);
    return NULL;
  }

  if (begins_like_edid ((const guint8 *) contents, size))
    g_byte_array_append (bytes, (const guint8 *) contents, (guint) size);
  else if ((text = mc_text_narrow ((const guint8 *) contents, size)))
    read_text (&reader, text);

  if (reader.damaged_line)
    mc_fail (error, MC_ERROR_INPUT,
        "Line %u of %s is not all hexadecimal bytes", reader.damaged_line,
        path);
  else if (bytes->len < MC_EDID_HEADER_BYTES)
    mc_fail (error, MC_ERROR_INPUT,
        "%s is no EDID: that is blocks of 128 bytes, binary or hexadecimal, "
        "which begin 00 ff ff ff ff ff ff 00",
        path);
  else if (bytes->len % MC_EDID_BLOCK || bytes->len > MAX_BYTES)
    mc_fail (error, MC_ERROR_INPUT,
        "%s is no EDID: that is up to 256 blocks of 128 bytes, and it holds %u "
        "bytes",
        path, bytes->len);
  else {
    mend (bytes, path, warnings);
    return g_byte_array_free_to_bytes (g_steal_pointer (&bytes));
  }
  return NULL;
}
