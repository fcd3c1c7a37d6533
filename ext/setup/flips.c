/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sets flips, and remembers which. */
#include "flips.h"

#include "base/log.h"
#include "kernel/control.h"
#include "kernel/lock.h"
#include "sensor/view.h"

static const struct
{
  McTransform bit;
  guint32 id;
  const gchar *name;
} flips[] = { { MC_TRANSFORM_HFLIP, V4L2_CID_HFLIP, "horizontal_flip" },
  { MC_TRANSFORM_VFLIP, V4L2_CID_VFLIP, "vertical_flip" } };

/* The flips that we have changed, and what they were. */
typedef struct
{
  McTransform changed, found;
} Record;

/* By the camera's id, so that whichever of its streams ends last puts them
 * back. */
static GHashTable *records;
static GMutex records_lock;

/* Needs the lock. */
static Record *
record_of (const McCamera *camera)
{
  if (!records)
    records = g_hash_table_new (g_str_hash, g_str_equal);
  if (!g_hash_table_contains (records, camera->id))
    g_hash_table_insert (records, g_strdup (camera->id), g_new0 (Record, 1));
  return g_hash_table_lookup (records, camera->id);
}

static McNode *
node_of (const McCamera *camera)
{
  return mc_board_node (camera->board, mc_camera_front (camera));
}

static McTransform
find_named (const McOptions *options)
{
  guint named = 0;

  for (guint i = 0; i < G_N_ELEMENTS (flips); i++)
    named |=
        mc_options_find_control (options, flips[i].name) ? flips[i].bit : 0;
  return named;
}

/* Returns those that the sensor has let change. */
static McTransform
toggle_flips (const McCamera *camera, McTransform now, McTransform which)
{
  for (guint i = 0; node_of (camera) && i < G_N_ELEMENTS (flips); i++) {
    if (which & flips[i].bit)
      mc_control_set (node_of (camera), &(McControl){ .id = flips[i].id },
          &(gint64){ !(now & flips[i].bit) });
  }
  return which ? now ^ mc_sensor_read_flips (camera) : 0;
}

McTurn
mc_turn_choose (
    const McCamera *camera, const McOptions *options, gboolean keeps_turning)
{
  McDirection direction = options->direction;
  McTransform mounting;
  gint degrees;

  if (direction.mode == MC_DIRECTION_CUSTOM)
    return (McTurn){ MC_TRANSFORM_IDENTITY, FALSE, MC_TRANSFORM_180 };
  mc_camera_read_rotation (camera, &degrees);
  mounting = mc_transform_from_rotation (degrees);
  if (direction.mode == MC_DIRECTION_FIXED)
    return (McTurn){ mc_transform_compose (mounting, direction.transform), TRUE,
      0 };
  if (mounting == MC_TRANSFORM_180 && (keeps_turning || !find_named (options)))
    return (McTurn){ mounting, TRUE, find_named (options) };
  return (McTurn){ mounting, FALSE, MC_TRANSFORM_180 };
}

McTransform
mc_turn_remainder (McTurn turn, const McCamera *camera)
{
  McTransform now = turn.sets_flips ? mc_sensor_read_flips (camera) : 0;

  return mc_transform_compose ((now & ~turn.trusted) |
          (mc_transform_flips (turn.transform) & turn.trusted),
      turn.transform);
}

gboolean
mc_flips_set (const McCamera *camera, McTurn turn, const McOptions *options)
{
  MC_AUTO_LOCK (&records_lock);
  Record *record = record_of (camera);
  McTransform now, toggled;

  if (!turn.sets_flips)
    return FALSE;
  now = mc_sensor_read_flips (camera);
  toggled = toggle_flips (camera, now,
      (now ^ mc_transform_flips (turn.transform)) & ~find_named (options));
  record->found = (record->found & record->changed) | (now & ~record->changed);
  record->changed |= toggled;
  if (toggled)
    MC_LOG (SETUP, INFO,
        "turning the picture, with horizontal_flip=%d and vertical_flip=%d",
        ((now ^ toggled) & MC_TRANSFORM_HFLIP) != 0,
        ((now ^ toggled) & MC_TRANSFORM_VFLIP) != 0);
  return toggled != 0;
}

gboolean
mc_flips_are_set (const McCamera *camera)
{
  MC_AUTO_LOCK (&records_lock);

  return record_of (camera)->changed != 0;
}

void
mc_flips_restore (const McCamera *camera)
{
  MC_AUTO_LOCK (&records_lock);
  Record *record = record_of (camera);
  McTransform now;

  if (!record->changed ||
      mc_lock_other_holds_entity (camera->board->media, camera->entity))
    return;
  now = mc_sensor_read_flips (camera);
  toggle_flips (camera, now, (now ^ record->found) & record->changed);
  record->changed = 0;
}

void
mc_flips_forget_named (const McCamera *camera, const McOptions *options)
{
  MC_AUTO_LOCK (&records_lock);

  record_of (camera)->changed &= ~find_named (options);
}
