/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the parts of the simulation share. One lock covers it all. */
#pragma once

#include "sim.h"

#define SIM_MAX_ROUTES 8
#define SIM_MAX_BUFFERS 32
#define SIM_MAX_LIT_PIXELS (640 * 480)

typedef struct SimExposure SimExposure;

typedef struct
{
  struct v4l2_mbus_framefmt formats[SIM_MAX_PADS][SIM_MAX_STREAMS];
  McRect crop, compose;
  struct mc_uapi_route routes[SIM_MAX_ROUTES];
  guint n_routes;
} SimState;

typedef struct
{
  SimEntity *source, *sink;
  guint source_pad, sink_pad;
  guint32 flags;
} SimLink;

typedef struct
{
  struct v4l2_query_ext_ctrl info;
  gint64 value;
} SimControl;

struct SimFile
{
  SimBoard *board;
  SimEntity *entity; /* NULL for the media node */
  guint generation;
  SimState *tried;
  gboolean is_subscribed, has_event;
  gint64 event_us;
  gchar heap[32]; /* its name, if it is one; then there is no board */
  guint *n_left; /* of its buffers */
};

typedef struct
{
  SimFile *owner;
  guint32 memory, sequence;
  guint count;
  gint fds[SIM_MAX_BUFFERS];
  gboolean is_queued[SIM_MAX_BUFFERS];
  guint order[SIM_MAX_BUFFERS], first, n_queued;
  GPtrArray *pipeline; /* SimEntity, while streaming */
  SimExposure *exposure; /* of its sensor, if that has light */
  gint64 queued_us[SIM_MAX_BUFFERS], last_frame;
} SimQueue;

struct SimEntity
{
  SimSpec spec;
  SimBoard *board;
  guint32 id, minor;
  guint n_pads, streams; /* that pass through it now */
  gchar *path;
  GPtrArray *links; /* SimLink */
  SimEntity *lens;

  SimState active;
  guint frames_a_second;
  McSize signal, timings, timed_size;
  guint8 edid[256];
  SimControl controls[SIM_MAX_CONTROLS];
  guint n_controls;
  SimExposure *exposure;

  struct v4l2_pix_format pix;
  SimQueue queue;
};

struct SimBoard
{
  gchar *driver, *path;
  guint32 minor;
  guint generation; /* odd while it is plugged in */
  gboolean is_old;
  GPtrArray *entities, *links;
};

typedef struct
{
  GMutex lock;
  gchar *root;
  GPtrArray *boards;
  GHashTable *files, *nodes; /* by descriptor; templates by path */
  guint32 next_minor;
  SimCounts counts;
  guint failing_call;
  gint failing_error;
  guint heap_sizes[4], n_heaps;
  gboolean is_stalled;
  SimLie lie;
} Sim;

extern Sim sim;

#define SIM_MAJOR 81
#define SIM_EMBEDDED_CODE 0x7002

gboolean sim_is_listed (const guint32 *list, guint32 value);
void sim_send_event (const SimEntity *input);
gboolean sim_has_open_file (const SimEntity *entity);
gboolean sim_is_starved (const SimEntity *node);
SimLink *sim_enabled_link (const SimEntity *entity, guint sink_pad);

/* These return 0 or an errno. */
gint sim_media_ioctl (SimBoard *board, gulong request, gpointer argument);
gint sim_subdev_ioctl (SimFile *file, gulong request, gpointer argument);
gint sim_sensor_ioctl (SimFile *file, gulong request, gpointer argument);
gint sim_control_ioctl (SimFile *file, gulong request, gpointer argument);
gint sim_video_ioctl (SimFile *file, gulong request, gpointer argument);
gint sim_spoilt_ioctl (SimFile *file, gulong request, gpointer argument);
gint sim_queue_ioctl (SimFile *file, gulong request, gpointer argument);

void sim_state_init (SimEntity *entity, SimState *state);
void sim_sensor_set_format (
    SimEntity *sensor, SimState *state, struct v4l2_mbus_framefmt *format);
gint sim_sensor_select (SimEntity *sensor, SimState *state, gboolean writes,
    struct v4l2_subdev_selection *call);
guint32 sim_sensor_code (SimEntity *sensor, guint index);

void sim_controls_init (SimEntity *entity);
void sim_controls_add (SimEntity *entity, guint32 id, const gchar *name,
    gint64 min, gint64 max, gint64 value);
SimControl *sim_find_control (SimEntity *entity, guint32 id);
void sim_controls_follow_mode (SimEntity *sensor);

void sim_video_adjust (const SimEntity *node, struct v4l2_pix_format *pix);
/* Adds the entities that the node's stream passes. FALSE if a link's ends
 * differ. */
gboolean sim_validate (SimEntity *node, GPtrArray *pipeline);
/* What arrives by a link, or NULL. */
const struct v4l2_mbus_framefmt *sim_sent_by (
    const SimLink *link, guint stream);
gboolean sim_node_stores (guint32 fourcc, guint32 code);
void sim_queue_release (SimEntity *node);

/* These do nothing where there is no light. */
gint sim_light_ioctl (SimFile *file, gulong request, gpointer argument);
void sim_light_note_write (SimEntity *entity, const SimFile *writer);
void sim_light_start (SimEntity *node);
gboolean sim_light_has_frame_start (const SimFile *file);
/* Of the node's oldest buffer: whether its frame is yet to end, and that frame.
 */
gboolean sim_light_is_waiting (const SimEntity *node);
void sim_light_fill (SimEntity *node, guint32 *sequence, gint64 *stamp_us);
