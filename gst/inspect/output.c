/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Escapes and prints text and JSON. */
#include "output.h"

#include <stdio.h>

static gboolean
is_control (gunichar character)
{
  GUnicodeType type = g_unichar_type (character);

  return character <= 0xffff &&
      (type == G_UNICODE_CONTROL || type == G_UNICODE_FORMAT ||
          type == G_UNICODE_LINE_SEPARATOR ||
          type == G_UNICODE_PARAGRAPH_SEPARATOR);
}

/* The escapes are JSON's. */
static gchar *
escape_except (const gchar *text, gunichar kept)
{
  g_autofree gchar *valid = g_utf8_make_valid (text, -1);
  GString *escaped = g_string_new (NULL);

  for (const gchar *at = valid; *at; at = g_utf8_next_char (at)) {
    gunichar character = g_utf8_get_char (at);

    if (character != kept && is_control (character))
      g_string_append_printf (escaped, "\\u%04x", character);
    else
      g_string_append_unichar (escaped, character);
  }
  return g_string_free (escaped, FALSE);
}

gchar *
output_escape (const gchar *text)
{
  return escape_except (text, 0);
}

G_GNUC_PRINTF (1, 0)
static gchar *
format_line (const gchar *format, va_list args)
{
  g_autofree gchar *line = g_strdup_vprintf (format, args);

  return output_escape (line);
}

void
output_line (const gchar *format, ...)
{
  g_autofree gchar *line = NULL;
  va_list args;

  va_start (args, format);
  line = format_line (format, args);
  va_end (args);
  (void) puts (line);
}

void
output_append (GString *text, const gchar *format, ...)
{
  g_autofree gchar *line = NULL;
  va_list args;

  va_start (args, format);
  line = format_line (format, args);
  va_end (args);
  g_string_append_printf (text, "%s\n", line);
}

void
output_complaint (const gchar *format, ...)
{
  g_autofree gchar *line = NULL;
  va_list args;

  va_start (args, format);
  line = format_line (format, args);
  va_end (args);
  g_printerr ("%s: %s\n", g_get_prgname (), line);
}

void
output_json (JsonObject *object)
{
  g_autoptr (JsonNode) root =
      json_node_init_object (json_node_alloc (), object);
  g_autofree gchar *text = json_to_string (root, TRUE);
  /* json-glib lets some control characters through. */
  g_autofree gchar *escaped = escape_except (text, '\n');

  (void) puts (escaped);
}

JsonArray *
output_add_array (JsonObject *object, const gchar *name)
{
  JsonArray *array = json_array_new ();

  json_object_set_array_member (object, name, array);
  return array;
}

JsonObject *
output_add_object (JsonArray *array)
{
  JsonObject *object = json_object_new ();

  json_array_add_object_element (array, object);
  return object;
}
