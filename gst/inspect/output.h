/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* All printing passes here: entity names come from drivers and strangers. */
#pragma once

#include <json-glib/json-glib.h>

/* The caller's: with control characters, line breaks too, spelt out. */
gchar *output_escape (const gchar *text);

/* A line on standard output, or on standard error after the program's name. */
void output_line (const gchar *format, ...) G_GNUC_PRINTF (1, 2);
void output_complaint (const gchar *format, ...) G_GNUC_PRINTF (1, 2);

/* The same, at the end of text. */
void output_append (GString *text, const gchar *format, ...)
    G_GNUC_PRINTF (2, 3);

void output_json (JsonObject *object);
/* Adds an empty array to object, which owns it. */
JsonArray *output_add_array (JsonObject *object, const gchar *name);
/* Adds an empty object to array, which owns it. */
JsonObject *output_add_object (JsonArray *array);
