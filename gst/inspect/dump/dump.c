/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The text is searched for media-ctl's statements, whatever its line breaks.
 * What lies between them is prose, unless it looks like a broken statement. */
#include "dump.h"

#include <string.h>

#include "decode.h"
#include "links.h"
#include "pad.h"
#include "kernel/subdev.h"

#define MAX_QUOTES 64U
#define MAX_FORMATS_PER_ENTITY 4096U
#define MAX_PADS (2 * MC_MAX_LINKS)

typedef struct
{
  const gchar *text, *at;
  Dump *dump;
  GError *error;
  guint n_pads, n_links; /* in all devices */

  McState *state; /* the device being read, or NULL */
  GArray *halves; /* DumpHalfLink */
  GArray *promised_links; /* guint, by entity */

  gboolean has_quotes; /* of entities that it has printed before */
  McEntity *entity; /* NULL once prose has followed its end */
  guint promised_pads, links_read;
  gboolean has_type;
  McPad *pad;
  DumpTimings timings;
} Reader;

static guint
line_at (const Reader *reader, const gchar *place)
{
  guint line = 1;

  for (const gchar *at = reader->text; at < place; at++)
    line += *at == '\n' ? 1 : 0;
  return line;
}

static void
refuse (Reader *reader, const gchar *place, const gchar *why)
{
  g_autofree gchar *line =
      g_utf8_make_valid (place, (gssize) MIN (strcspn (place, "\n"), 120));

  if (!reader->error)
    mc_fail (&reader->error, MC_ERROR_INPUT, "Line %u %s: %s",
        line_at (reader, place), why, line);
}

static void
refuse_size (Reader *reader)
{
  mc_fail (&reader->error, MC_ERROR_LIMIT,
      "Line %u is past the limit of %u devices, %u entities in one, %u pads on "
      "one entity or %u links",
      line_at (reader, reader->at), DUMP_MAX_DEVICES, MC_MAX_ENTITIES,
      MC_MAX_PADS, MC_MAX_LINKS);
}

static guint
fetch_number (const GMatchInfo *match, gint group, guint base)
{
  g_autofree gchar *text = g_match_info_fetch (match, group);

  return text ? (guint) MIN (g_ascii_strtoull (text, NULL, base), G_MAXUINT)
              : 0;
}

/* A line break in it becomes a space. */
static gchar *
fetch_text (const GMatchInfo *match, gint group)
{
  g_autofree gchar *text = g_match_info_fetch (match, group);
  g_auto (GStrv) lines = g_strsplit (text ? text : "", "\n", -1);
  g_autoptr (GString) joined = g_string_new (NULL);

  for (gchar **line = lines; *line; line++) {
    if (line[1])
      g_strchomp (*line);
    g_string_append_printf (
        joined, "%s%s", joined->len && **line ? " " : "", *line);
  }
  return g_utf8_make_valid (joined->str, -1);
}

static gboolean
group_has (const GMatchInfo *match, gint group, const gchar *word)
{
  g_autofree gchar *text = g_match_info_fetch (match, group);

  return text && strcasestr (text, word);
}

static McEntityState *
entity_state (const Reader *reader)
{
  return mc_state_entity (reader->state, reader->entity);
}

static gboolean
is_whole (const Reader *reader)
{
  return reader->has_type &&
      reader->entity->pads->len >= reader->promised_pads &&
      reader->links_read >=
      g_array_index (reader->promised_links, guint, reader->entity->index);
}

static void
end_entity (Reader *reader)
{
  McEntity *entity = reader->entity;

  if (entity && !reader->has_type)
    g_ptr_array_add (reader->dump->missing,
        g_strdup_printf ("the type of \"%s\"", entity->name));
  if (entity && entity->pads->len < reader->promised_pads)
    entity_state (reader)->cut = MC_CUT_ENABLED;
  if (entity && entity->pads->len < reader->promised_pads)
    g_ptr_array_add (reader->dump->missing,
        g_strdup_printf ("%u of the %u pads of \"%s\"",
            reader->promised_pads - entity->pads->len, reader->promised_pads,
            entity->name));
  /* Some kernels report a subdev without a node as a video node. */
  if (entity && entity->kind == MC_ENTITY_VIDEO && !entity->number &&
      mc_entity_count_pads (entity, mc_pad_is_sink) &&
      mc_entity_count_pads (entity, mc_pad_is_source))
    entity->kind = MC_ENTITY_SUBDEV;
  reader->entity = NULL;
  reader->pad = NULL;
}

static void
count_links (const Reader *reader, const McEntity *entity)
{
  guint promised = g_array_index (reader->promised_links, guint, entity->index),
        found = 0;

  MC_FOREACH (McPad, pad, entity->pads)
    found += pad->links->len;
  if (found < promised)
    g_ptr_array_add (reader->dump->doubts,
        g_strdup_printf ("\"%s\" counts %u links, but %u are listed",
            entity->name, promised, found));
}

static void
end_device (Reader *reader)
{
  guint known_missing = reader->dump->missing->len;
  McGraph *graph;

  if (!reader->state)
    return;

  graph = reader->state->board->graph;

  if (reader->entity && reader->entity->pads->len >= reader->promised_pads &&
      reader->has_type && !is_whole (reader)) {
    entity_state (reader)->cut = MC_CUT_ENABLED;
    g_ptr_array_add (reader->dump->missing,
        g_strdup_printf ("the last links of \"%s\"", reader->entity->name));
  }
  end_entity (reader);
  dump_join_links (reader->halves, graph,
      &(DumpGaps){
          reader->dump->missing, reader->dump->doubts, reader->state });
  for (guint i = 0;
       i < graph->entities->len && reader->dump->missing->len == known_missing;
       i++)
    count_links (reader, graph->entities->pdata[i]);

  g_array_set_size (reader->halves, 0);
  g_array_set_size (reader->promised_links, 0);
  reader->state = NULL;
  reader->has_quotes = FALSE;
}

/* The header's lines all begin the same device. NULL past the limit. */
static McGraph *
begin_device (Reader *reader)
{
  g_autoptr (McBoard) board = NULL;

  if (reader->state && reader->state->board->graph->entities->len == 0)
    return reader->state->board->graph;

  end_device (reader);
  if (reader->dump->states->len == DUMP_MAX_DEVICES) {
    refuse_size (reader);
    return NULL;
  }
  board = mc_board_new (mc_graph_new ());
  board->graph->driver = g_strdup ("");
  board->graph->model = g_strdup ("");
  board->graph->bus_info = g_strdup ("");
  g_ptr_array_add (reader->dump->states, reader->state = mc_state_new (board));
  return board->graph;
}

static void
read_heading (Reader *reader, const GMatchInfo *match G_GNUC_UNUSED)
{
  begin_device (reader);
}

static void
read_information (Reader *reader, const GMatchInfo *match)
{
  McGraph *graph = begin_device (reader);

  for (gint i = 0; graph && i < 3; i++) {
    gchar **const fields[] = { &graph->driver, &graph->model,
      &graph->bus_info };

    g_free (*fields[i]);
    *fields[i] = fetch_text (match, i + 1);
  }
}

/* A whole dump that is followed by its first entity has begun anew. */
static gboolean
is_quoted_again (const Reader *reader, guint id, const gchar *name)
{
  const McEntity *known =
      reader->state ? mc_graph_entity (reader->state->board->graph, id) : NULL;

  return known && g_str_equal (known->name, name) &&
      (known->index > 0 || reader->has_quotes ||
          !dump_half_links_pair_up (reader->halves));
}

static void
read_entity (Reader *reader, const GMatchInfo *match)
{
  g_autofree gchar *name = fetch_text (match, 2);
  guint id = fetch_number (match, 1, 10), links = fetch_number (match, 4, 10);
  McGraph *graph;

  if (is_quoted_again (reader, id, name)) {
    end_entity (reader);
    reader->has_quotes = TRUE;
    if (reader->dump->doubts->len < MAX_QUOTES)
      g_ptr_array_add (reader->dump->doubts,
          g_strdup_printf (
              "\"%s\" is printed again, and only its first is read", name));
    return;
  }

  /* Without its header, a new device shows by its numbers starting over. */
  if (!reader->state || id == 1 ||
      mc_graph_entity (reader->state->board->graph, id))
    graph = begin_device (reader);
  else
    graph = reader->state->board->graph;
  if (!graph)
    return;

  end_entity (reader);
  reader->promised_pads = fetch_number (match, 3, 10);

  if (graph->entities->len == MC_MAX_ENTITIES ||
      reader->promised_pads > MC_MAX_PADS) {
    refuse_size (reader);
    return;
  }
  reader->entity = mc_graph_add_entity (graph, id, g_steal_pointer (&name));
  reader->links_read = 0;
  reader->has_type = FALSE;
  g_array_append_val (reader->promised_links, links);
}

static void
read_type (Reader *reader, const GMatchInfo *match)
{
  static const struct
  {
    const gchar *subtype;
    guint32 function;
  } functions[] = {
    { "Sensor", MEDIA_ENT_F_CAM_SENSOR },
    { "Flash", MEDIA_ENT_F_FLASH },
    { "Lens", MEDIA_ENT_F_LENS },
    { "Decoder", MEDIA_ENT_F_ATV_DECODER },
  };
  McEntity *entity = reader->entity;

  if (reader->has_type)
    refuse (
        reader, reader->at, "belongs to an entity whose first line is missing");
  reader->has_type = TRUE;
  entity->flags = fetch_number (match, 3, 16);
  if (group_has (match, 1, "subdev"))
    entity->kind =
        group_has (match, 2, "Tuner") ? MC_ENTITY_OTHER : MC_ENTITY_SUBDEV;
  else
    entity->kind =
        group_has (match, 2, "V4L") ? MC_ENTITY_VIDEO : MC_ENTITY_OTHER;

  for (guint i = 0; i < G_N_ELEMENTS (functions); i++) {
    if (group_has (match, 2, functions[i].subtype))
      entity->function = functions[i].function;
  }
}

static void
read_node (Reader *reader, const GMatchInfo *match)
{
  g_free (entity_state (reader)->node);
  entity_state (reader)->node = fetch_text (match, 1);
  /* A dump gives no numbers, and only their presence matters. */
  reader->entity->number = 1;
  if (group_has (match, 1, "subdev"))
    reader->entity->kind = MC_ENTITY_SUBDEV;
}

static void
read_route (Reader *reader, const GMatchInfo *match)
{
  McInnerRoute route = { fetch_number (match, 1, 10),
    fetch_number (match, 2, 10), fetch_number (match, 3, 10),
    fetch_number (match, 4, 10) };
  McEntityState *known = entity_state (reader);

  if (!known->routing)
    known->routing = g_array_new (FALSE, FALSE, sizeof route);
  if (known->routing->len == MAX_FORMATS_PER_ENTITY)
    refuse (reader, reader->at, "is one route too many for one entity");
  else if (group_has (match, 5, "ACTIVE") && !group_has (match, 5, "INACTIVE"))
    g_array_append_val (known->routing, route);
}

static void
read_pad (Reader *reader, const GMatchInfo *match)
{
  guint index = fetch_number (match, 1, 10);

  if (index != reader->entity->pads->len || index >= reader->promised_pads) {
    refuse (reader, reader->at,
        "is not the pad that comes next, so lines before it are missing");
    return;
  }
  if (++reader->n_pads > MAX_PADS) {
    refuse_size (reader);
    return;
  }
  reader->pad = mc_entity_ensure_pad (reader->entity, index);
  reader->timings = (DumpTimings){ 0 };
  if (group_has (match, 2, "sink") || group_has (match, 2, "input"))
    reader->pad->flags |= MEDIA_PAD_FL_SINK;
  if (group_has (match, 2, "source") || group_has (match, 2, "output"))
    reader->pad->flags |= MEDIA_PAD_FL_SOURCE;
  if (group_has (match, 2, "connect"))
    reader->pad->flags |= MEDIA_PAD_FL_MUST_CONNECT;
  if (group_has (match, 2, "internal") || group_has (match, 2, "0x8"))
    reader->pad->flags |= MC_PAD_FL_INTERNAL;
}

static gboolean
needs_pad (Reader *reader)
{
  if (!reader->pad)
    refuse (reader, reader->at, "belongs to a pad whose line is missing");
  return reader->pad != NULL;
}

static void
read_timings (Reader *reader, const GMatchInfo *match)
{
  g_autofree gchar *text = g_match_info_fetch (match, 1);

  if (!needs_pad (reader))
    return;

  dump_parse_timings (text, &reader->timings);
  /* Each idle input of a receiver says that it has no signal. */
  if (mc_pad_is_source (reader->pad))
    entity_state (reader)->input = dump_timings_state (&reader->timings);
  if (!reader->entity->function)
    reader->entity->function = MEDIA_ENT_F_DV_DECODER;
}

static void
read_format (Reader *reader, const GMatchInfo *match)
{
  g_autofree gchar *text = g_match_info_fetch (match, 1);
  GArray *pads = entity_state (reader)->pads;
  McPadState format = { 0 };

  if (!needs_pad (reader))
    return;

  format.pad = reader->pad->index;
  if (!dump_parse_format (text, &format))
    refuse (reader, reader->at, "holds a format that cannot be read");
  else if (pads->len == MAX_FORMATS_PER_ENTITY)
    refuse (reader, reader->at, "is one format too many for one entity");
  else if (!mc_state_pad (reader->state, reader->pad, format.stream))
    g_array_append_val (pads, format);
}

static void
read_link (Reader *reader, const GMatchInfo *match)
{
  DumpHalfLink half = { reader->pad, group_has (match, 1, "->"), NULL,
    fetch_number (match, 3, 10), 0 };

  if (!needs_pad (reader))
    return;
  if (++reader->n_links > 2 * MC_MAX_LINKS) {
    refuse_size (reader);
    return;
  }
  if (group_has (match, 4, "ENABLED") || group_has (match, 4, "ACTIVE"))
    half.flags |= MEDIA_LNK_FL_ENABLED;
  if (group_has (match, 4, "IMMUTABLE"))
    half.flags |= MEDIA_LNK_FL_IMMUTABLE;
  half.other_name = fetch_text (match, 2);
  g_array_append_val (reader->halves, half);
  reader->links_read++;
}

#define LINK_FLAGS \
  "(?:ENABLED|ACTIVE|IMMUTABLE|DYNAMIC|0x[0-9a-f]+|[,\\s]){0,16}"

static const struct
{
  const gchar *first_letters, *pattern;
  void (*read) (Reader *reader, const GMatchInfo *match);
  gboolean is_inside_entity;
} statements[] = {
  { "MD",
      "Media\\s+controller\\s+API\\s+version\\s+\\d|Media\\s+device\\s+"
      "information\\s+---|Device\\s+topology(?=\\s*(?:-|\\*|\\z))",
      read_heading, FALSE },
  { "d",
      "driver\\s+([^\\n]{0,40}?)\\s+model\\s*(.{0,60}?)\\s+serial.{0,80}?"
      "\\sbus\\s+info\\s*(.{0,60}?)\\s*hw\\s+revision",
      read_information, FALSE },
  { "e",
      "entity\\s+(\\d+):\\s(.{0,100}?)\\s*\\((\\d+)\\s+pads?,\\s*(\\d+)\\s+"
      "links?(?:,\\s*\\d+\\s+routes?)?\\)",
      read_entity, FALSE },
  { "t",
      "type\\s+(V4L2\\s+subdev|Node|Unknown)\\s+subtype\\s+(Sensor|Flash|Lens|"
      "Decoder|Tuner|Unknown|V4L|FB|ALSA|DVB)(?:\\s+flags\\s+([0-9a-f]+))?",
      read_type, TRUE },
  { "d", "device\\s+node\\s+name\\s+(/\\S{1,200})", read_node, TRUE },
  { G_CSET_DIGITS,
      "(\\d+)/(\\d+)\\s*->\\s*(\\d+)/(\\d+)\\s*\\[([A-Z,\\s]{0,80})\\]",
      read_route, TRUE },
  { "p",
      "pad(\\d+):\\s*((?i:sink|source|input|output|unknown)(?:,\\s?(?i:sink|"
      "source|must.connect|internal|0x[0-9a-f]+)){0,4})",
      read_pad, TRUE },
  { "[", "\\[(dv\\.[^\\[\\]]{0,600})\\]", read_timings, TRUE },
  { "[",
      "\\[((?:stream:|fmt:|[A-Za-z]\\w{2,38}\\s+\\d+x\\d)[^\\[\\]]{0,900})\\]",
      read_format, TRUE },
  /* Markdown eats an empty []. */
  { "-<",
      "(->|<-)\\s*[\"'](.{0,100}?)[\"']:(?:pad)?(\\d++)(?:\\s*\\[(" LINK_FLAGS
      ")\\]|(?=\\s+(?:->|<-|pad\\d|- entity)|[ \\t]*\\n(?!\\s*\\[)))",
      read_link, TRUE },
};

/* Signs of a statement that none of the patterns could read. */
static gboolean
is_debris (const Reader *reader)
{
  const gchar *at = reader->at;

  if (g_str_has_prefix (at, "entity ") && g_ascii_isdigit (at[7]) &&
      at[7 + strspn (at + 7, G_CSET_DIGITS)] == ':')
    return at - reader->text >= 2 && at[-2] == '-';
  return reader->entity &&
      (g_str_has_prefix (at, "fmt:") || g_str_has_prefix (at, "[dv.") ||
          g_str_has_prefix (at, "-> \"") || g_str_has_prefix (at, "<- \""));
}

static gboolean
read_statement (Reader *reader, GRegex *const *patterns, gsize length)
{
  for (guint i = 0; i < G_N_ELEMENTS (statements); i++) {
    g_autoptr (GMatchInfo) match = NULL;
    gint end = 0;

    if ((statements[i].is_inside_entity && !reader->entity) ||
        !strchr (statements[i].first_letters, *reader->at) ||
        !g_regex_match_full (patterns[i], reader->text, (gssize) length,
            (gint) (reader->at - reader->text), 0, &match, NULL))
      continue;

    statements[i].read (reader, match);
    g_match_info_fetch_pos (match, 0, NULL, &end);
    reader->at = reader->text + end;
    return TRUE;
  }
  return FALSE;
}

static void
skip_prose (Reader *reader, gsize length)
{
  gsize word = strspn (reader->at, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS);

  if (is_debris (reader)) {
    gsize rest = length - (gsize) (reader->at - reader->text);

    if (memchr (reader->at, ']', rest) ||
        (*reader->at == 'e' && memchr (reader->at, ')', rest))) {
      refuse (reader, reader->at, "is damaged");
    } else {
      g_ptr_array_add (reader->dump->missing,
          g_strdup_printf (
              "all that follows line %u", line_at (reader, reader->at)));
      word = rest;
    }
  }
  /* Commands quoted after an entity hold formats and links that are not its
   * own. */
  if (reader->entity && is_whole (reader) && *reader->at != '[')
    end_entity (reader);
  reader->at += MAX (word, 1);
}

static void
read_all (Reader *reader)
{
  GRegex *patterns[G_N_ELEMENTS (statements)];
  gsize length = strlen (reader->text);

  for (guint i = 0; i < G_N_ELEMENTS (statements); i++)
    patterns[i] = g_regex_new (statements[i].pattern,
        G_REGEX_RAW | G_REGEX_DOTALL | G_REGEX_ANCHORED, 0, NULL);

  while (!reader->error && *(reader->at += strspn (reader->at, " \t\n"))) {
    if (!read_statement (reader, patterns, length))
      skip_prose (reader, length);
  }
  if (!reader->error && reader->state &&
      reader->state->board->graph->entities->len == 0 &&
      reader->dump->states->len > 1)
    g_ptr_array_add (
        reader->dump->missing, g_strdup ("the entities of the last device"));
  end_device (reader);

  for (guint i = 0; i < G_N_ELEMENTS (statements); i++)
    g_regex_unref (patterns[i]);
}

void
dump_free (Dump *dump)
{
  g_ptr_array_unref (dump->states);
  g_ptr_array_unref (dump->missing);
  g_ptr_array_unref (dump->doubts);
  g_free (dump);
}

Dump *
dump_parse (const guint8 *data, gsize size, GError **error)
{
  g_autofree gchar *text =
      size <= DUMP_MAX_BYTES ? decode_text (data, size) : NULL;
  g_autoptr (GArray) halves = dump_half_links_new (),
                     promised_links =
                         g_array_new (FALSE, FALSE, sizeof (guint));
  g_autoptr (Dump) dump = g_new (Dump, 1);
  Reader reader = { .text = text,
    .at = text,
    .dump = dump,
    .halves = halves,
    .promised_links = promised_links };

  *dump =
      (Dump){ g_ptr_array_new_with_free_func ((GDestroyNotify) mc_state_free),
        g_ptr_array_new_with_free_func (g_free),
        g_ptr_array_new_with_free_func (g_free) };
  if (text)
    read_all (&reader);

  if (size > DUMP_MAX_BYTES)
    mc_fail (error, MC_ERROR_LIMIT, "It is past the limit of %u MB",
        DUMP_MAX_BYTES >> 20);
  else if (reader.error)
    g_propagate_error (error, reader.error);
  else if (dump->states->len == 0)
    mc_fail (error, MC_ERROR_INPUT,
        "It is not a dump of media-ctl -p: it has no line like \"- entity 1: "
        "NAME (1 pad, 1 link)\"");
  else if (((const McState *) dump->states->pdata[0])
               ->board->graph->entities->len == 0)
    mc_fail (error, MC_ERROR_INPUT,
        "The dump is cut short: its header is there, but all its entities are "
        "missing");
  else
    return g_steal_pointer (&dump);
  return NULL;
}
