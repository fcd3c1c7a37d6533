/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Device nodes: finding, opening and calling them.
 *
 * Throughout ext/kernel, a function that returns gint gives 0 or an errno, and
 * arrays, bytes and strings that are not const are the caller's. */
#pragma once

#include <sys/types.h>

#include "base/error.h"
#include "base/types.h"

/* How often a call is repeated after EINTR or EAGAIN. */
#define MC_MAX_RETRIES 200U

typedef struct
{
  gint fd; /* -1 while it is closed */
  dev_t number; /* known once it has been closed */
  gchar *path;
  gchar *entity_name; /* for the log, or NULL; the node frees it */
  gint fault; /* the latest errno that told of a broken device */

  /* What is tried is set in the ACTIVE state, and read back. Only the one who
   * has saved that state may ask for this: see setup/activesearch.h. */
  gboolean tries_active;

  /* Set by write/rate.c, for a sensor whose horizontal blanking does not move
   * with its width: the width that it is counted from, or 0 if it is stale. */
  gboolean is_hblank_tested, is_hblank_stuck;
  guint32 hblank_width;

  /* The ioctls that it lacks, so that they are not made again. */
  gboolean lacks_signal;
  guint32 pads_without_interval; /* a bit for each of the first */

  /* Set by mc_subdev_identify (). */
  gboolean is_subdev, has_streams, read_only;

  /* Set by mc_video_identify (). */
  struct v4l2_capability capability;
  guint32 device_caps;
  guint32 buffer_type; /* 0 unless the node captures video, or is from
                          mc_video_open_queue () */
  guint32 meta_type; /* 0 unless it carries statistics or parameters */
  gboolean has_buffers; /* of our own */
} McNode;

/* The paths of dev/PREFIX0, dev/PREFIX1, ... in numeric order. */
GPtrArray *mc_node_list (const gchar *prefix);
/* The verified path of a device number, or NULL. Where sysfs does not tell,
 * /dev is scanned into *scan, unless an earlier call has done so. */
gchar *mc_node_find (dev_t number, GHashTable **scan);
dev_t mc_node_number (const gchar *path);
/* The sysfs directory of the hardware behind a node, or NULL. */
gchar *mc_node_hardware (dev_t number);
/* That hardware's device tree or ACPI path, or NULL. */
gchar *mc_node_firmware_path (dev_t number);

/* Whether the kernel has media, video or subdev nodes that /dev lacks, and a
 * sentence that names them. */
gboolean mc_node_some_are_absent (void);
gchar *mc_node_advise_container (void);
/* Whether the hardware behind a video node has subdevs too, by sysfs. */
gboolean mc_node_has_subdev_siblings (dev_t number);

McNode *mc_node_open (const gchar *path, GError **error);
/* For video nodes, whose open files hold no state but buffers. The next call
 * opens it again. */
void mc_node_close (McNode *node);
McNode *mc_node_ref (McNode *node);
void mc_node_unref (McNode *node);

/* Retries EINTR and EAGAIN. */
gint mc_node_call (McNode *node, gulong request, gpointer argument);
/* For calls whose EAGAIN means "nothing yet". */
gint mc_node_call_nowait (McNode *node, gulong request, gpointer argument);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (McNode, mc_node_unref)
