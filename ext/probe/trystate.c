/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Makes the first TRY on a camera, with care. */
#include "trystate.h"
#include "kernel/control.h"

#include "base/log.h"
#include "graph/route.h"
#include "kernel/lock.h"
#include "kernel/video.h"

#define MAX_RUNNING_ROUTES 64U

typedef enum
{
  UNTESTED,
  HARMLESS,
  WRITES_THROUGH
} Verdict;

static const McSize ABSURD = { MC_MAX_DIMENSION, MC_MAX_DIMENSION },
                    TINY = { 64, 48 };

static gboolean
is_streaming (McBoard *board, McEntity *camera)
{
  g_autoptr (GPtrArray) routes =
      mc_routes_find_enabled (board->graph, camera, MAX_RUNNING_ROUTES);
  gboolean streams = mc_lock_other_holds_entity (board->media, camera);

  MC_FOREACH (McRoute, route, routes) {
    const McEntity *end = mc_route_end (route);

    /* A stream of ours on that node is another camera's, by its locks. */
    streams = streams ||
        (mc_board_is_capture (board, end) &&
            !mc_lock_other_holds_entity (board->media, end) &&
            mc_video_is_busy (mc_board_node (board, end)));
  }
  return streams;
}

/* The crop comes before the format, and ov5693 divides by one that is empty. */
static void
fill_crop (McPort tried, McPort active)
{
  McRect crop;

  if (!mc_subdev_get_selection (tried, V4L2_SEL_TGT_CROP, &crop) &&
      !mc_size_is_sane (mc_rect_size (crop)) &&
      (!mc_subdev_get_selection (active, V4L2_SEL_TGT_CROP_DEFAULT, &crop) ||
          !mc_subdev_get_selection (active, V4L2_SEL_TGT_CROP, &crop)))
    mc_subdev_try_selection (tried, V4L2_SEL_TGT_CROP, &crop);
}

/* What a TRY must leave alone. */
typedef struct
{
  McBusFormat format;
  gint64 hblank, most_vblank;
} LiveState;

static LiveState
read_live_state (McPort active, McBusFormat format)
{
  LiveState state = { format, 0, 0 };
  McControl vblank;

  if (!mc_control_query (active.node, V4L2_CID_VBLANK, &vblank)) {
    state.most_vblank = vblank.max;
    mc_control_get (
        active.node, &(McControl){ .id = V4L2_CID_HBLANK }, &state.hblank);
  }
  return state;
}

static gboolean
has_moved (McPort active, const LiveState *before)
{
  McBusFormat format;
  LiveState now;

  if (mc_subdev_get_format (active, &format))
    return FALSE;
  now = read_live_state (active, format);
  return format.code != before->format.code ||
      !mc_size_equal (format.size, before->format.size) ||
      now.hblank != before->hblank || now.most_vblank != before->most_vblank;
}

/* On NVIDIA's Jetson kernels a TRY format replaces the sensor's mode, and on
 * ov8865 its blanking. answer is that of the TRY just made. */
static Verdict
judge (McPort tried, McPort active, LiveState live, McBusFormat answer)
{
  if (mc_size_equal (answer.size, live.format.size)) {
    answer.size = TINY;
    mc_subdev_try_format (tried, &answer);
  }
  if (!has_moved (active, &live))
    return HARMLESS;

  mc_subdev_try_format (tried, &live.format);
  return WRITES_THROUGH;
}

/* A camera that takes any size has not looked at it. */
static McTrySupport
examine_active (McPort source, McBusFormat live)
{
  McBusFormat format = live;

  format.size = ABSURD;
  if (!mc_subdev_try_format (source, &format) &&
      !mc_size_equal (format.size, ABSURD))
    return MC_TRY_ANSWERED;
  mc_subdev_try_format (source, &live);
  return MC_TRY_IGNORED;
}

McTrySupport
mc_try_state_examine (McBoard *board, McEntity *camera, McPort source)
{
  Verdict verdict =
      GPOINTER_TO_UINT (g_hash_table_lookup (board->try_verdicts, camera));
  McPort active = { source.node, source.pad, source.stream, MC_ACTIVE };
  McBusFormat live, format;
  gint result = mc_subdev_get_format (active, &live);
  gboolean is_known = !result;
  LiveState before = { 0 };

  if (source.node->tries_active)
    return is_known ? examine_active (source, live) : MC_TRY_NO_FORMATS;
  if (verdict == WRITES_THROUGH)
    return MC_TRY_IGNORED;
  if (result == ENOTTY ||
      (result == EINVAL && !source.node->has_streams &&
          mc_subdev_get_format (source, &live)))
    return MC_TRY_NO_FORMATS;
  if (verdict == UNTESTED && is_streaming (board, camera))
    return MC_TRY_BUSY;

  if (verdict == UNTESTED && is_known)
    before = read_live_state (active, live);
  fill_crop (source, active);
  format = live;
  format.size = ABSURD;
  if ((result = mc_subdev_try_format (source, &format)))
    return result == EBUSY ? MC_TRY_BUSY : MC_TRY_IGNORED;

  if (verdict == UNTESTED && is_known) {
    verdict = judge (source, active, before, format);
    g_hash_table_insert (
        board->try_verdicts, camera, GUINT_TO_POINTER (verdict));
  }
  if (verdict == WRITES_THROUGH)
    MC_LOG (PROBE, INFO,
        "a TRY format changed the mode of \"%s\", which has been put back",
        camera->name);

  /* A camera that takes any size, as adv748x does, has not looked at it. */
  return verdict == WRITES_THROUGH || mc_size_equal (format.size, ABSURD) ||
          !mc_size_is_sane (format.size)
      ? MC_TRY_IGNORED
      : MC_TRY_ANSWERED;
}
