/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Building simulated boards, and looking into them. */
#include <fcntl.h>
#include <glib/gstdio.h>

#include "private.h"

Sim sim;

gboolean
sim_is_listed (const guint32 *list, guint32 value)
{
  while (*list && *list != value)
    list++;
  return *list != 0;
}

SimLink *
sim_enabled_link (const SimEntity *entity, guint sink_pad)
{
  MC_FOREACH (SimLink, link, entity->links) {
    if (link->sink == entity && link->sink_pad == sink_pad &&
        link->flags & SIM_ON)
      return link;
  }
  return NULL;
}

static void
entity_free (gpointer data)
{
  SimEntity *entity = data;

  g_ptr_array_unref (entity->links);
  g_free ((gchar *) entity->spec.name);
  g_free (entity->path);
  g_free (entity->exposure);
  g_free (entity);
}

static void
board_free (gpointer data)
{
  SimBoard *board = data;

  sim_unplug (board);
  g_ptr_array_unref (board->entities);
  g_ptr_array_unref (board->links);
  g_free (board->driver);
  g_free (board->path);
  g_free (board);
}

void
sim_setup (void)
{
  g_autofree gchar *root = g_dir_make_tmp ("v4l2mc-XXXXXX", NULL),
                   *dev = g_build_filename (root, "dev", NULL);

  sim = (Sim){ .root = g_strconcat (root, "/", NULL),
    .boards = g_ptr_array_new_with_free_func (board_free),
    .files = g_hash_table_new (NULL, NULL),
    .nodes = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free) };
  g_mkdir (dev, 0700);
}

static void
remove_heap (gpointer path, gpointer file, gpointer data)
{
  g_autofree gchar *folder = g_path_get_dirname (path);

  if (((SimFile *) file)->heap[0] && g_remove (path) == 0)
    g_rmdir (folder);
}

void
sim_teardown (void)
{
  g_autofree gchar *dev = g_build_filename (sim.root, "dev", NULL);

  g_assert_cmpuint (sim.counts.open_files, ==, 0);
  g_ptr_array_unref (sim.boards);
  g_hash_table_unref (sim.files);
  g_hash_table_foreach (sim.nodes, remove_heap, NULL);
  g_hash_table_unref (sim.nodes);
  g_rmdir (dev);
  g_rmdir (sim.root);
  g_free (sim.root);
}

SimBoard *
sim_board_new (const gchar *driver)
{
  SimBoard *board = g_new0 (SimBoard, 1);

  board->driver = g_strdup (driver);
  board->entities = g_ptr_array_new_with_free_func (entity_free);
  board->links = g_ptr_array_new_with_free_func (g_free);
  g_ptr_array_add (sim.boards, board);
  return board;
}

SimEntity *
sim_add (SimBoard *board, SimSpec spec)
{
  static const guint32 functions[] = { MEDIA_ENT_F_CAM_SENSOR,
    MEDIA_ENT_F_DV_DECODER, MEDIA_ENT_F_VID_IF_BRIDGE, MEDIA_ENT_F_IO_V4L,
    MEDIA_ENT_F_LENS };
  SimEntity *entity = g_new0 (SimEntity, 1);

  if (!spec.function)
    spec.function = spec.converts_to[0] ? MEDIA_ENT_F_PROC_VIDEO_ISP
        : spec.kind == SIM_BLOCK && (spec.scaling || spec.crops)
        ? MEDIA_ENT_F_PROC_VIDEO_SCALER
        : functions[spec.kind];
  if (!spec.n_sinks)
    spec.n_sinks =
        spec.kind == SIM_BLOCK || (spec.kind == SIM_NODE && !spec.n_sources);
  if (!spec.n_sources)
    spec.n_sources = (spec.kind <= SIM_BLOCK) + (spec.embedded.width > 0);
  if (!spec.device_caps)
    spec.device_caps = V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_IO_MC;
  spec.name = g_strdup (spec.name);

  entity->spec = spec;
  entity->board = board;
  /* In the kernel, pads and links take the numbers in between. */
  entity->id = 1 + 7 * board->entities->len;
  entity->n_pads = spec.n_sinks + spec.n_sources;
  entity->links = g_ptr_array_new ();
  entity->frames_a_second = 30;
  entity->signal = spec.sizes[0];
  entity->timings = (McSize){ 640, 480 };
  sim_controls_init (entity);
  if (spec.kind == SIM_NODE)
    sim_video_adjust (entity, &entity->pix);
  else
    sim_state_init (entity, &entity->active);
  if (spec.driver && spec.driver->init)
    spec.driver->init (entity);
  g_ptr_array_add (board->entities, entity);
  return entity;
}

void
sim_link (SimEntity *source, guint source_pad, SimEntity *sink, guint sink_pad,
    guint32 flags)
{
  SimLink *link = g_new (SimLink, 1);

  *link = (SimLink){ source, sink, source_pad, sink_pad, flags };
  g_ptr_array_add (source->board->links, link);
  g_ptr_array_add (source->links, link);
  g_ptr_array_add (sink->links, link);
}

void
sim_chain (guint32 flags, ...)
{
  va_list args;

  va_start (args, flags);
  for (SimEntity *source = va_arg (args, SimEntity *), *sink;
       (sink = va_arg (args, SimEntity *)); source = sink)
    sim_link (source, source->spec.n_sinks, sink, 0, flags);
  va_end (args);
}

void
sim_attach (SimEntity *sensor, SimEntity *lens)
{
  sensor->lens = lens;
}

void
sim_use_old_enumeration (SimBoard *board)
{
  board->is_old = TRUE;
}

static void
make_node (SimBoard *board, SimEntity *entity, const gchar *prefix,
    gchar **path, guint32 *minor)
{
  *minor = ++sim.next_minor;
  g_free (*path);
  *path = g_strdup_printf ("%sdev/%s%u", sim.root, prefix, *minor);
  g_hash_table_insert (sim.nodes, g_strdup (*path),
      g_memdup2 (
          &(SimFile){ board, entity, board->generation }, sizeof (SimFile)));
  g_close (g_creat (*path, 0600), NULL);
}

void
sim_plug (SimBoard *board)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sim.lock);

  board->generation++;
  make_node (board, NULL, "media", &board->path, &board->minor);
  MC_FOREACH (SimEntity, entity, board->entities) {
    if (!entity->spec.has_no_node)
      make_node (board, entity,
          entity->spec.kind == SIM_NODE ? "video" : "v4l-subdev", &entity->path,
          &entity->minor);
  }
}

void
sim_unplug (SimBoard *board)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sim.lock);

  if (board->generation % 2 == 0)
    return;

  board->generation++;
  g_unlink (board->path);
  MC_FOREACH (SimEntity, entity, board->entities) {
    sim_queue_release (entity);
    if (entity->path)
      g_unlink (entity->path);
  }
}

const gchar *
sim_media_path (SimBoard *board)
{
  return board->path;
}

const gchar *
sim_node_path (SimEntity *entity)
{
  return entity->path;
}

static void
describe_entity (GString *text, const SimEntity *entity)
{
  const SimState *state = &entity->active;
  McRect crop = entity->spec.crops && !state->crop.width
      ? mc_size_to_rect (entity->spec.sizes[0])
      : state->crop;

  g_string_append_printf (text,
      "\n%s: %u fps, timings %ux%u, %x/%ux%u/%u, crop %d,%d/%ux%u, compose "
      "%ux%u",
      entity->spec.name, entity->frames_a_second, entity->timings.width,
      entity->timings.height, entity->pix.pixelformat, entity->pix.width,
      entity->pix.height, entity->pix.bytesperline, crop.left, crop.top,
      crop.width, crop.height, state->compose.width, state->compose.height);
  for (guint i = 0; i < entity->n_pads * SIM_MAX_STREAMS; i++) {
    const struct v4l2_mbus_framefmt *format =
        &state->formats[i / SIM_MAX_STREAMS][i % SIM_MAX_STREAMS];

    if (format->code)
      g_string_append_printf (text, " [%x/%ux%u %u]", format->code,
          format->width, format->height, format->colorspace);
  }
  for (const struct mc_uapi_route *route = state->routes;
       route < state->routes + state->n_routes; route++)
    g_string_append_printf (text, " %u/%u->%u/%u", route->sink_pad,
        route->sink_stream, route->source_pad, route->source_stream);
  for (guint i = 0; i < entity->n_controls; i++)
    g_string_append_printf (
        text, " %" G_GINT64_FORMAT, entity->controls[i].value);
}

gchar *
sim_describe (SimBoard *board)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sim.lock);
  GString *text = g_string_new ("links ");

  MC_FOREACH (SimLink, link, board->links)
    g_string_append_c (text, link->flags & SIM_ON ? '1' : '0');
  MC_FOREACH (SimEntity, entity, board->entities)
    describe_entity (text, entity);
  return g_string_free (text, FALSE);
}

gint64
sim_control (SimEntity *entity, guint32 id)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sim.lock);

  return sim_find_control (entity, id)->value;
}

struct v4l2_mbus_framefmt
sim_format (SimEntity *entity, guint pad)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sim.lock);

  return entity->active.formats[pad][0];
}

McRect
sim_crop (SimEntity *entity)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sim.lock);

  return entity->active.crop;
}

McRect
sim_compose (SimEntity *entity)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sim.lock);

  return entity->active.compose;
}

gdouble
sim_timed_rate (SimEntity *sensor)
{
  struct v4l2_mbus_framefmt format = sim_format (sensor, 0);

  return (gdouble) sim_control (sensor, V4L2_CID_PIXEL_RATE) /
      (gdouble) (format.width + sim_control (sensor, V4L2_CID_HBLANK)) /
      (gdouble) (format.height + sim_control (sensor, V4L2_CID_VBLANK));
}

gboolean
sim_has_open_file (const SimEntity *entity)
{
  GHashTableIter files;
  SimFile *file;

  g_hash_table_iter_init (&files, sim.files);
  while (g_hash_table_iter_next (&files, NULL, (gpointer *) &file)) {
    if (file->entity == entity)
      return TRUE;
  }
  return FALSE;
}

gboolean
sim_is_open (SimEntity *entity)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sim.lock);

  return sim_has_open_file (entity);
}

gboolean
sim_is_starved (const SimEntity *node)
{
  const SimDriver *driver = node->spec.driver;

  return sim.is_stalled || sim_light_is_waiting (node) ||
      (driver && driver->is_starved && driver->is_starved (node));
}

SimEntity *
sim_find (SimBoard *board, const gchar *name)
{
  MC_FOREACH (SimEntity, entity, board->entities) {
    if (g_str_equal (entity->spec.name, name))
      return entity;
  }
  g_assert_not_reached ();
}

void
sim_send_event (const SimEntity *input)
{
  GHashTableIter files;
  SimFile *file;

  g_hash_table_iter_init (&files, sim.files);
  while (g_hash_table_iter_next (&files, NULL, (gpointer *) &file))
    file->has_event |= file->entity == input && file->is_subscribed;
}

void
sim_set_signal (SimEntity *input, McSize size)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sim.lock);

  input->signal = size;
  sim_send_event (input);
}

void
sim_set_stalled (gboolean stalled)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sim.lock);

  sim.is_stalled = stalled;
}

SimCounts
sim_counts (void)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sim.lock);

  return sim.counts;
}

void
sim_fail_call (guint number, gint error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sim.lock);

  sim.failing_call = number;
  sim.failing_error = error;
}

void
sim_set_lie (SimLie lie)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sim.lock);

  sim.lie = lie;
}
