/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads the values of a tuning file, and names the place of any that is wrong.
 */
#pragma once

#include <json-glib/json-glib.h>

#include "base/error.h"

#define MC_MAX_TUNING_BYTES (4U << 20)
#define MC_MAX_TUNING_DEPTH 32U

/* A value and its way from the top. After an error, which is kept in *error,
 * all values count as absent. */
typedef struct McJsonValue McJsonValue;

struct McJsonValue
{
  JsonNode *node; /* borrowed, or NULL if it is absent */
  const McJsonValue *parent;
  const gchar *name; /* NULL in an array */
  guint index;
  GError **error;
};

/* The caller's. It takes what editors and Raspberry Pi leave in their files:
 * any Unicode encoding, comments and trailing commas. */
JsonNode *mc_json_parse (const guint8 *data, gsize size, GError **error);

gboolean mc_json_is_present (const McJsonValue *value);
/* The parent is borrowed. */
McJsonValue mc_json_member (const McJsonValue *object, const gchar *name);
McJsonValue mc_json_element (const McJsonValue *array, guint index);
/* These fail for a value that is absent, and then give 0 or least. */
guint mc_json_length (const McJsonValue *array, guint least, guint most);
gdouble mc_json_number (const McJsonValue *value, gdouble least, gdouble most);
gint64 mc_json_integer (const McJsonValue *value, gint64 least, gint64 most);
/* A member's number, or usual if it is absent. */
gdouble mc_json_optional (const McJsonValue *object, const gchar *name,
    gdouble least, gdouble most, gdouble usual);
/* The text follows the value's place. */
void mc_json_fail (const McJsonValue *value, const gchar *format, ...)
    G_GNUC_PRINTF (2, 3);
