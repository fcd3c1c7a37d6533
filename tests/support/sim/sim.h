/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Simulated media devices, linked in place of ext/kernel/system.c. They follow
 * the kernel's rules for links, TRY states, validation and buffer queues. Their
 * nodes are plain files, so descriptors, locks and inotify are real. */
#pragma once

#include "base/types.h"

#define SIM_MAX_PADS 8
#define SIM_MAX_STREAMS 4
#define SIM_MAX_CHOICES 8
#define SIM_MAX_CONTROLS 16

#define BUS(name) MEDIA_BUS_FMT_##name
#define SIM_OFF 0U
#define SIM_ON MEDIA_LNK_FL_ENABLED
#define SIM_FIXED (MEDIA_LNK_FL_ENABLED | MEDIA_LNK_FL_IMMUTABLE)

typedef struct SimBoard SimBoard;
typedef struct SimEntity SimEntity;
typedef struct SimFile SimFile;

typedef enum
{
  SIM_SENSOR,
  SIM_INPUT,
  SIM_BLOCK,
  SIM_NODE,
  SIM_LENS
} SimKind;
typedef enum
{
  SIM_SCALES_NOT,
  SIM_SCALES_BY_FORMAT,
  SIM_SCALES_BY_COMPOSE
} SimScaling;
typedef enum
{
  SIM_RATE_UNKNOWN,
  SIM_RATE_BY_INTERVAL,
  SIM_RATE_BY_BLANKING,
  SIM_RATE_IGNORES_INTERVAL, /* it has both, and only the blanking acts */
  SIM_RATE_ONLY_LISTED
} SimRate;

typedef struct
{
  guint pixel_rate, line_length, least_vblank;
} SimTiming;

/* Ways in which real drivers tell too little before they are set. */
typedef enum
{
  SIM_TRY_WORKS,

  /* For subdevs. */
  SIM_TRY_REPEATS_ACTIVE,
  SIM_TRY_IS_EMPTY,
  SIM_TRY_OUTPUT_REPEATS_ACTIVE, /* imx6-mipi-csi2 */
  SIM_TRY_OUTPUT_IS_EMPTY, /* sun4i-csi */
  SIM_TRY_OUTPUT_IS_READ_ONLY, /* microchip-csi2dc */
  SIM_TRY_NEEDS_LINKS, /* imx-media-csi, which refuses ACTIVE formats too */

  /* For nodes. */
  SIM_TRY_FOLLOWS_PAD, /* imx-media */
  SIM_TRY_LISTS_ITS_FORMAT, /* xilinx-video */
  SIM_TRY_REPEATS_FORMAT,
  SIM_N_TRY_FAULTS
} SimTryFault;

#define SIM_AS_USUAL (-1)

/* What one real driver does otherwise. Each may be NULL. */
typedef struct
{
  void (*init) (SimEntity *entity);
  /* 0, an errno, or SIM_AS_USUAL. */
  gint (*ioctl) (SimFile *file, gulong request, gpointer argument);
  /* Of a node: whether STREAMON succeeds, and whether no frames come. */
  gboolean (*may_start) (SimEntity *node);
  gboolean (*is_starved) (const SimEntity *node);

  /* Of any entity of a stream that starts: whether it spoils the picture. */
  gboolean (*is_misused) (const SimEntity *entity);
} SimDriver;

/* Lists end with a zero. A block's sink pads come first. */
typedef struct
{
  const gchar *name;
  SimKind kind;
  guint32 function, flags, group_id;
  gboolean has_no_node, lists_nothing, refuses_try;

  /* What a sensor sends, or a block accepts: any code if there is none. */
  guint32 codes[SIM_MAX_CHOICES];
  McSize sizes[SIM_MAX_CHOICES]; /* or, with step, the least and the most */
  guint step; /* of which sizes and scaled sizes are multiples */
  SimRate rate;
  SimTiming timings[SIM_MAX_CHOICES]; /* by size, unless all have the usual */
  McSize views[SIM_MAX_CHOICES]; /* by size: what only its ACTIVE crop shows */
  gboolean has_faster_link; /* which counts from the next change of mode */
  McSize embedded; /* of the data on a second pad */
  const SimDriver *driver;
  SimTryFault try_fault;
  /* A sensor with a rotation also has a vertical flip, and faces the back. */
  gboolean has_rotation, has_no_flips;
  guint rotation;
  gboolean announces_starts; /* as source changes */

  guint n_sinks, n_sources; /* 1 unless given */
  guint32 converts_to[SIM_MAX_CHOICES]; /* from Bayer data */
  guint32 claims[SIM_MAX_CHOICES]; /* listed and taken on its source pad, but
                                      not made */
  gboolean converts_only_when_linked, converts_color;
  gboolean crops; /* a sensor then sends its crop of sizes[0] */
  gboolean has_routing;
  SimScaling scaling;
  gboolean only_whole_ratios, enlarges;

  guint32 fourccs[SIM_MAX_CHOICES], emulated_fourcc;
  guint32 device_caps; /* streaming IO_MC capture unless given */
  guint stride_align;
  guint32 most_width; /* or 0 for no limit of its own */
  gboolean takes_stride, cannot_export, cannot_grow, cannot_import;
  gboolean packs_tightly; /* 10-bit words, as Rockchip's vendor rkcif does */
} SimSpec;

/* An empty system, and its end. */
void sim_setup (void);
void sim_teardown (void);

SimBoard *sim_board_new (const gchar *driver);
SimEntity *sim_add (SimBoard *board, SimSpec spec);
#define SIM_ADD(board, ...) sim_add (board, (SimSpec){ __VA_ARGS__ })
void sim_link (SimEntity *source, guint source_pad, SimEntity *sink,
    guint sink_pad, guint32 flags);
/* Links the first source pad of each to the first sink pad of the next. */
void sim_chain (guint32 flags, ...) G_GNUC_NULL_TERMINATED;
void sim_attach (SimEntity *sensor, SimEntity *lens);
void sim_use_old_enumeration (SimBoard *board);

/* A DMA heap, which gives so many buffers in all. They are memfds of its name.
 */
void sim_add_heap (const gchar *name, guint n_buffers);

/* Each time, the nodes get other numbers. */
void sim_plug (SimBoard *board);
void sim_unplug (SimBoard *board);
const gchar *sim_media_path (SimBoard *board);
const gchar *sim_node_path (SimEntity *entity);

/* Everything that a set-up can change, as text. */
gchar *sim_describe (SimBoard *board);
gint64 sim_control (SimEntity *entity, guint32 id);
struct v4l2_mbus_framefmt sim_format (SimEntity *entity, guint pad);
McRect sim_crop (SimEntity *entity);
McRect sim_compose (SimEntity *entity);
/* What a sensor's blanking times it for. */
gdouble sim_timed_rate (SimEntity *sensor);
gboolean sim_has_edid (SimEntity *input);
gboolean sim_is_open (SimEntity *entity);
SimEntity *sim_find (SimBoard *board, const gchar *name);
/* A size of 0x0 is no signal. Sends a source-change event. */
void sim_set_signal (SimEntity *input, McSize size);
void sim_set_stalled (gboolean stalled);

/* The byte that a frame has at the start of a row, unless it is compressed. */
#define SIM_ROW_MARK(row) ((guint8) (0x80 | (row)))

typedef struct
{
  guint calls, ioctls, polls, mappings, open_files;
  guint sensor_writes, starts, refused_starts;
  guint mishaps; /* an oops, a torn picture, a disturbed stream */
} SimCounts;

SimCounts sim_counts (void);
/* Fails the call with this number, as sim_counts ().calls numbers them. */
void sim_fail_call (guint number, gint error);

/* Sees each ioctl's answer, and may change it and its errno. entity is NULL for
 * the media node. */
typedef gint (*SimLie) (
    const SimSpec *entity, gulong request, gpointer argument, gint result);
void sim_set_lie (SimLie lie);
