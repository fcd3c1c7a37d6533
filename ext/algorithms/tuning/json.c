/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Makes the text strict for json-glib, and walks what that makes of it. */
#include "json.h"

#include <math.h>
#include <string.h>

#include "base/text.h"

#define BYTE_ORDER_MARK "\xef\xbb\xbf"

static gboolean
fail_at (const GString *text, gsize at, const gchar *why, GError **error)
{
  guint line = 1;

  for (gsize i = 0; i < at; i++)
    line += text->str[i] == '\n' ? 1 : 0;
  return mc_fail (error, MC_ERROR_INPUT, "line %u: %s", line, why);
}

/* Returns where the string ends. Bytes that are no UTF-8 are of an old code
 * page, and no name that matters has any. */
static gsize
pass_string (GString *text, gsize at)
{
  for (at++; at < text->len && !strchr ("\"\n", text->str[at]); at++) {
    if (text->str[at] == '\\' && at + 1 < text->len)
      at++;
    if (text->str[at] & 0x80)
      text->str[at] = '?';
  }
  return at;
}

/* Returns where the comment ends, or the text's length. */
static gsize
blank_comment (GString *text, gsize at)
{
  const gchar *start = text->str + at,
              *end = start[1] == '*' ? strstr (start + 2, "*/")
                                     : strchr (start, '\n');
  gsize last =
      end ? (gsize) (end - text->str) + (*end == '*' ? 1 : 0) : text->len;

  for (; at <= last && at < text->len; at++)
    text->str[at] = text->str[at] == '\n' ? '\n' : ' ';
  return last;
}

/* Blanks comments and trailing commas, so that all keeps its line. It also
 * checks the brackets: json-glib recurses without a limit, and takes some files
 * that are cut short. */
static gboolean
make_strict (GString *text, GError **error)
{
  gchar closers[MC_MAX_TUNING_DEPTH] = { 0 }, *last = NULL;
  gboolean is_trailing = FALSE;
  guint depth = 0;

  for (gsize at = 0; at < text->len; at++) {
    gchar *here = text->str + at;

    if (g_ascii_isspace (*here))
      continue;
    if (*here == '/' && (here[1] == '/' || here[1] == '*')) {
      at = blank_comment (text, at);
      continue;
    }
    if (!depth && (last || *here != '{'))
      return fail_at (text, at,
          last ? "there is more after the last }" : "a tuning starts with {",
          error);
    if (!g_ascii_isgraph (*here) || *here == '\'')
      return fail_at (text, at, "JSON has no such character", error);

    if (*here == '"' && text->str[at = pass_string (text, at)] != '"')
      return fail_at (text, at, "a string does not end", error);
    if (*here == '{' || *here == '[') {
      if (depth == MC_MAX_TUNING_DEPTH)
        return fail_at (
            text, at, "brackets are nested deeper than the limit of 32", error);
      closers[depth++] = *here == '{' ? '}' : ']';
    } else if (*here == '}' || *here == ']') {
      if (!depth || *here != closers[--depth])
        return fail_at (text, at, "this bracket closes another kind", error);
      if (is_trailing && last)
        *last = ' ';
    }
    is_trailing = *here == ',' && last && !strchr ("[{,", *last);
    last = here;
  }
  return (last && !depth) ||
      fail_at (text, text->len,
          last ? "the file is cut short" : "the file is empty", error);
}

/* json-glib words it as "<data>:LINE:COLUMN: Parse error: WHY". */
static void
fail_to_parse (const GError *cause, GError **error)
{
  g_auto (GStrv) parts = g_strsplit (cause->message, ":", 5);

  if (g_strv_length (parts) == 5)
    mc_fail (error, MC_ERROR_INPUT, "line %s:%s", parts[1], parts[4]);
  else
    mc_fail (error, MC_ERROR_INPUT, "%s", cause->message);
}

JsonNode *
mc_json_parse (const guint8 *data, gsize size, GError **error)
{
  g_autoptr (GString) text = mc_text_narrow (data, size);
  g_autoptr (JsonParser) parser = json_parser_new ();
  g_autoptr (GError) cause = NULL;

  if (!text) {
    mc_fail (error, MC_ERROR_INPUT, "it is not text");
    return NULL;
  }
  while (g_str_has_prefix (text->str, BYTE_ORDER_MARK))
    g_string_erase (text, 0, strlen (BYTE_ORDER_MARK));
  for (gsize i = 0; i < text->len; i++) {
    if (text->str[i] == '\r')
      text->str[i] = text->str[i + 1] == '\n' ? ' ' : '\n';
  }
  if (!make_strict (text, error))
    return NULL;
  if (json_parser_load_from_data (
          parser, text->str, (gssize) text->len, &cause))
    return json_node_copy (json_parser_get_root (parser));
  fail_to_parse (cause, error);
  return NULL;
}

static void
append_place (GString *text, const McJsonValue *value)
{
  if (!value->parent)
    return;
  append_place (text, value->parent);
  if (value->name)
    g_string_append_printf (text, "%s%s", text->len ? "/" : "", value->name);
  else
    g_string_append_printf (text, "[%u]", value->index);
}

void
mc_json_fail (const McJsonValue *value, const gchar *format, ...)
{
  g_autoptr (GString) text = NULL;
  va_list arguments;

  if (*value->error)
    return;
  append_place (text = g_string_new (NULL), value);
  g_string_append (text, text->len ? " " : "it ");
  va_start (arguments, format);
  g_string_append_vprintf (text, format, arguments);
  va_end (arguments);
  mc_fail (value->error, MC_ERROR_INPUT, "%s", text->str);
}

gboolean
mc_json_is_present (const McJsonValue *value)
{
  return value->node && !*value->error;
}

McJsonValue
mc_json_member (const McJsonValue *object, const gchar *name)
{
  if (object->node && !JSON_NODE_HOLDS_OBJECT (object->node))
    mc_json_fail (object, "must be an object, in { }");
  return (McJsonValue){ mc_json_is_present (object)
        ? json_object_get_member (json_node_get_object (object->node), name)
        : NULL,
    object, name, 0, object->error };
}

McJsonValue
mc_json_element (const McJsonValue *array, guint index)
{
  return (McJsonValue){ index < mc_json_length (array, 0, G_MAXUINT)
        ? json_array_get_element (json_node_get_array (array->node), index)
        : NULL,
    array, NULL, index, array->error };
}

guint
mc_json_length (const McJsonValue *array, guint least, guint most)
{
  guint length;

  if (!array->node || !JSON_NODE_HOLDS_ARRAY (array->node)) {
    mc_json_fail (array, array->node ? "must be a list, in [ ]" : "is missing");
    return 0;
  }
  length = json_array_get_length (json_node_get_array (array->node));
  if (least == most && length != least)
    mc_json_fail (array, "has %u entries, and must have %u", length, least);
  else if (length < least || length > most)
    mc_json_fail (
        array, "has %u entries, and must have %u to %u", length, least, most);
  return *array->error ? 0 : length;
}

gdouble
mc_json_number (const McJsonValue *value, gdouble least, gdouble most)
{
  GType type = value->node && JSON_NODE_HOLDS_VALUE (value->node)
      ? json_node_get_value_type (value->node)
      : G_TYPE_INVALID;
  gdouble number = type == G_TYPE_INT64 || type == G_TYPE_DOUBLE
      ? json_node_get_double (value->node)
      : NAN;

  if (!value->node)
    mc_json_fail (value, "is missing");
  else if (!(number >= least && number <= most))
    mc_json_fail (value, "must be a number from %g to %g", least, most);
  return *value->error ? least : number;
}

gint64
mc_json_integer (const McJsonValue *value, gint64 least, gint64 most)
{
  gdouble number = mc_json_number (value, (gdouble) least, (gdouble) most);

  if (number != floor (number))
    mc_json_fail (value, "must be a whole number");
  return (gint64) number;
}

gdouble
mc_json_optional (const McJsonValue *object, const gchar *name, gdouble least,
    gdouble most, gdouble usual)
{
  McJsonValue value = mc_json_member (object, name);

  return mc_json_is_present (&value) ? mc_json_number (&value, least, most)
                                     : usual;
}
