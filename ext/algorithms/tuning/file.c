/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads and writes our own format, and tells it from Raspberry Pi's. */
#include "file.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <sys/stat.h>
#include <unistd.h>

#include "raspberrypi.h"

#define FORMAT "v4l2mc-tuning"
#define FORMAT_VERSION 1
#define LEAST_REGION 0.01

static const gchar *const control_names[MC_N_CONTROLS] = { "exposure", "gain" };

static void
read_grid (const McJsonValue *shading, const gchar *name, McGrid *grid)
{
  McJsonValue rows = mc_json_member (shading, name);

  for (guint y = 0; y < mc_json_length (&rows, MC_GRID_SIDE, MC_GRID_SIDE);
       y++) {
    McJsonValue row = mc_json_element (&rows, y);

    for (guint x = 0; x < mc_json_length (&row, MC_GRID_SIDE, MC_GRID_SIDE);
         x++) {
      McJsonValue gain = mc_json_element (&row, x);

      grid->nodes[y * MC_GRID_SIDE + x] =
          (gfloat) log (mc_json_number (&gain, 0.01, 100));
    }
  }
}

static void
read_shading (const McJsonValue *shading, McTuning *tuning)
{
  McJsonValue region = mc_json_member (shading, "region");
  gdouble numbers[4] = { 0 };

  for (guint i = 0; i < mc_json_length (&region, 4, 4); i++) {
    McJsonValue number = mc_json_element (&region, i);

    numbers[i] = mc_json_number (&number, i < 2 ? 0 : LEAST_REGION, 1);
  }
  tuning->has_shading = TRUE;
  tuning->region = (McRegion){ numbers[0], numbers[1], numbers[2], numbers[3] };
  read_grid (shading, "luminance", &tuning->luminance);
  read_grid (shading, "red", &tuning->red.grids[0]);
  read_grid (shading, "blue", &tuning->blue.grids[0]);
}

static void
read_gains (const McJsonValue *list, McTuning *tuning)
{
  tuning->n_gains = mc_json_length (list, 2, MC_MAX_GAIN_KNOTS);
  for (guint i = 0; i < tuning->n_gains; i++) {
    McJsonValue entry = mc_json_element (list, i),
                code = mc_json_member (&entry, "code"),
                gain = mc_json_member (&entry, "gain");
    McGainKnot *knot = &tuning->gains[i];

    knot->code = (gdouble) mc_json_integer (&code, G_MININT32, G_MAXINT32);
    knot->gain = log (mc_json_number (&gain, 0.01, 100000));
    if (i && (knot->code <= knot[-1].code || knot->gain <= knot[-1].gain))
      mc_json_fail (
          &entry, "must have a higher code and gain than the one before it");
  }
}

static void
read_own (const McJsonValue *root, McTuning *tuning)
{
  McJsonValue version = mc_json_member (root, "version"),
              black = mc_json_member (root, "black-level"),
              delays = mc_json_member (root, "delays"),
              gains = mc_json_member (root, "gains"),
              shading = mc_json_member (root, "shading");

  if (mc_json_integer (&version, 1, G_MAXINT32) > FORMAT_VERSION)
    mc_json_fail (&version,
        "is newer than %d, the last that this release reads", FORMAT_VERSION);
  if (mc_json_is_present (&black))
    tuning->black = (gint) mc_json_integer (&black, 0, G_MAXUINT16);
  tuning->noise = mc_json_optional (root, "noise", 0, 1, 0);
  for (guint i = 0; i < MC_N_CONTROLS; i++) {
    McJsonValue delay = mc_json_member (&delays, control_names[i]);

    if (mc_json_is_present (&delay))
      tuning->delays[i] = (gint) mc_json_integer (&delay, 0, MC_MAX_DELAY);
  }
  if (mc_json_is_present (&gains))
    read_gains (&gains, tuning);
  if (mc_json_is_present (&shading))
    read_shading (&shading, tuning);
}

static void
read_any (const McJsonValue *root, McTuning *tuning)
{
  McJsonValue format = mc_json_member (root, "format");

  if (format.node && JSON_NODE_HOLDS_VALUE (format.node) &&
      !g_strcmp0 (json_node_get_string (format.node), FORMAT))
    read_own (root, tuning);
  else if (!mc_tuning_read_raspberry_pi (root, tuning))
    mc_json_fail (root,
        "has neither \"format\": \"" FORMAT "\" nor Raspberry Pi's algorithms");
}

/* Opening a pipe or a device could block the stream for ever. */
static GByteArray *
read_bytes (const gchar *path, GError **error)
{
  gint fd = open (path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  g_autoptr (GByteArray) bytes = g_byte_array_new ();
  struct stat facts;
  guint8 block[4096];
  gssize length = 0;

  if (fd < 0 || fstat (fd, &facts))
    length = -1;
  else if (!S_ISREG (facts.st_mode))
    mc_fail (error, MC_ERROR_INPUT, "it is not a regular file");
  while (
      !*error && length >= 0 && (length = read (fd, block, sizeof block)) > 0) {
    if (g_byte_array_append (bytes, block, (guint) length)->len >
        MC_MAX_TUNING_BYTES)
      mc_fail (error, MC_ERROR_INPUT, "it is larger than the limit of %u MiB",
          MC_MAX_TUNING_BYTES >> 20);
  }
  if (length < 0)
    mc_fail (error, MC_ERROR_INPUT, "%s", g_strerror (errno));
  if (fd >= 0)
    close (fd);
  return *error ? NULL : g_steal_pointer (&bytes);
}

McTuning *
mc_tuning_load (const gchar *path, GError **error)
{
  g_autoptr (GError) cause = NULL;
  g_autoptr (GByteArray) bytes = read_bytes (path, &cause);
  g_autoptr (JsonNode) root =
      bytes ? mc_json_parse (bytes->data, bytes->len, &cause) : NULL;
  g_autofree McTuning *tuning = mc_tuning_new ();
  g_autofree gchar *name = g_filename_display_name (path);

  if (root)
    read_any (&(McJsonValue){ root, .error = &cause }, tuning);
  if (!cause)
    return g_steal_pointer (&tuning);
  mc_fail (error, MC_ERROR_INPUT, "Cannot use the tuning file %s: %s", name,
      cause->message);
  return NULL;
}

/* JsonGenerator would give each number 17 digits and a line of its own. */
static void
write_number (
    GString *text, const gchar *before, const gchar *format, gdouble number)
{
  gchar digits[G_ASCII_DTOSTR_BUF_SIZE];

  g_string_append (text, before);
  g_string_append (
      text, g_ascii_formatd (digits, sizeof digits, format, number));
}

static void
write_grid (GString *text, const gchar *name, const McGrid *grid)
{
  g_string_append_printf (text, ",\n    \"%s\": [", name);
  for (guint node = 0; node < MC_GRID_NODES; node++)
    write_number (text,
        node % MC_GRID_SIDE ? ", "
            : node          ? "],\n      ["
                            : "\n      [",
        "%.3f", expf (grid->nodes[node]));
  g_string_append (text, "]\n    ]");
}

static void
write_shading (GString *text, const McTuning *tuning)
{
  write_number (text, ",\n  \"shading\": {\n    \"region\": [", "%.4f",
      tuning->region.left);
  write_number (text, ", ", "%.4f", tuning->region.top);
  write_number (text, ", ", "%.4f", tuning->region.width);
  write_number (text, ", ", "%.4f", tuning->region.height);
  g_string_append_c (text, ']');
  write_grid (text, "luminance", &tuning->luminance);
  write_grid (text, "red", &tuning->red.grids[0]);
  write_grid (text, "blue", &tuning->blue.grids[0]);
  g_string_append (text, "\n  }");
}

static void
write_sensor (GString *text, const McTuning *tuning)
{
  guint n_delays = 0;

  if (tuning->black >= 0)
    g_string_append_printf (text, ",\n  \"black-level\": %d", tuning->black);
  if (tuning->noise > 0)
    write_number (text, ",\n  \"noise\": ", "%.8f", tuning->noise);
  for (guint i = 0; i < MC_N_CONTROLS; i++) {
    if (tuning->delays[i] >= 0)
      g_string_append_printf (text, "%s\"%s\": %d",
          n_delays++ ? ", " : ",\n  \"delays\": { ", control_names[i],
          tuning->delays[i]);
  }
  g_string_append (text, n_delays ? " }" : "");
  for (guint i = 0; i < tuning->n_gains; i++) {
    g_string_append (text, i ? "," : ",\n  \"gains\": [");
    write_number (text, "\n    { \"code\": ", "%.0f", tuning->gains[i].code);
    write_number (text, ", \"gain\": ", "%.3f", exp (tuning->gains[i].gain));
    g_string_append (text, i + 1 < tuning->n_gains ? " }" : " }\n  ]");
  }
}

static void
write_camera (GString *text, const gchar *camera_id)
{
  g_autofree gchar *valid = g_utf8_make_valid (camera_id, -1), *quoted = NULL;
  g_autoptr (JsonNode) node = json_node_init_string (json_node_alloc (), valid);

  quoted = json_to_string (node, FALSE);
  g_string_append_printf (text, ",\n  \"camera\": %s", quoted);
}

gboolean
mc_tuning_save (const McTuning *tuning, const gchar *camera_id,
    const gchar *path, GError **error)
{
  g_autoptr (GString) text = g_string_new (NULL);
  g_autoptr (GError) cause = NULL;

  g_string_printf (text, "{\n  \"format\": \"" FORMAT "\",\n  \"version\": %d",
      FORMAT_VERSION);
  if (camera_id)
    write_camera (text, camera_id);
  write_sensor (text, tuning);
  if (tuning->has_shading)
    write_shading (text, tuning);
  g_string_append (text, "\n}\n");

  /* The new file would take the place of a device such as /dev/stdout. */
  if (g_file_test (path, G_FILE_TEST_EXISTS) &&
      !g_file_test (path, G_FILE_TEST_IS_REGULAR))
    return mc_fail (error, MC_ERROR_INPUT,
        "Cannot save the tuning: %s is not a regular file", path);
  return g_file_set_contents_full (path, text->str, (gssize) text->len,
             G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_DURABLE, 0666,
             &cause) ||
      mc_fail (
          error, MC_ERROR_FAILED, "Cannot save the tuning: %s", cause->message);
}
