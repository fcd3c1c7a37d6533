/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Maps pads to bytes of the media node, and locks them. */
#include "lock.h"

#include "system.h"

#define STREAMS_PER_PAD 64
#define BYTES_PER_ENTITY ((off_t) MC_MAX_PADS * STREAMS_PER_PAD)
#define FIRST_PAD_BYTE 1
#define TO_THE_END 0
#define ENTER_TIMEOUT_S 10
#define ENTER_RETRY_US 2000

static gint
run (McNode *media, gint command, struct flock *lock)
{
  gint result;

  do
    result = mc_sys_lock (media->fd, command, lock) < 0 ? errno : 0;
  while (result == EINTR);
  return result;
}

static gint
set_lock (McNode *media, gshort type, off_t start, off_t length)
{
  struct flock lock = { .l_type = type, .l_start = start, .l_len = length };

  return run (media, F_OFD_SETLK, &lock);
}

static struct flock
find_rival (McNode *media, off_t start, off_t length)
{
  struct flock lock = { .l_type = F_WRLCK, .l_start = start, .l_len = length };

  if (run (media, F_OFD_GETLK, &lock))
    lock.l_type = F_UNLCK;
  return lock;
}

static off_t
entity_byte (const McEntity *entity)
{
  return FIRST_PAD_BYTE + entity->id * BYTES_PER_ENTITY;
}

static off_t
pad_byte (const McPad *pad, guint stream)
{
  return entity_byte (pad->entity) + (off_t) pad->index * STREAMS_PER_PAD +
      stream % STREAMS_PER_PAD;
}

gboolean
mc_lock_enter (McNode *media, const gint *cancelled, GError **error)
{
  gint64 deadline =
      g_get_monotonic_time () + ENTER_TIMEOUT_S * G_TIME_SPAN_SECOND;
  gint result;

  while ((result = set_lock (media, F_WRLCK, 0, 1)) == EAGAIN) {
    struct flock rival = find_rival (media, 0, 1);

    if (rival.l_type != F_UNLCK && rival.l_len == TO_THE_END)
      return mc_fail (error, MC_ERROR_BUSY,
          "%s is locked by another program, such as one that uses libcamera",
          media->path);
    if (cancelled && g_atomic_int_get (cancelled))
      return mc_fail (error, MC_ERROR_BUSY, "Another program is setting up %s",
          media->path);
    if (g_get_monotonic_time () > deadline)
      return mc_fail (error, MC_ERROR_BUSY,
          "Another program has been setting up %s for %d seconds", media->path,
          ENTER_TIMEOUT_S);
    g_usleep (ENTER_RETRY_US);
  }

  /* A kernel built without file locks has no rival that takes them. */
  return !result || result == EACCES || result == ENOLCK ||
      mc_fail_errno (error, result, "Cannot lock %s", media->path);
}

void
mc_lock_leave (McNode *media)
{
  set_lock (media, F_UNLCK, 0, 1);
}

gint
mc_lock_hold_pad (McNode *media, const McPad *pad, guint stream)
{
  return set_lock (media, F_RDLCK, pad_byte (pad, stream), 1);
}

void
mc_lock_release_pad (McNode *media, const McPad *pad, guint stream)
{
  set_lock (media, F_UNLCK, pad_byte (pad, stream), 1);
}

void
mc_lock_release_pads (McNode *media)
{
  set_lock (media, F_UNLCK, FIRST_PAD_BYTE, TO_THE_END);
}

/* The last of an entity's bytes, which no real pad has. */
static off_t
exposure_byte (const McEntity *sensor)
{
  return entity_byte (sensor) + BYTES_PER_ENTITY - 1;
}

gboolean
mc_lock_hold_exposure (McNode *media, const McEntity *sensor)
{
  return set_lock (media, F_WRLCK, exposure_byte (sensor), 1) != EAGAIN;
}

void
mc_lock_release_exposure (McNode *media, const McEntity *sensor)
{
  set_lock (media, F_UNLCK, exposure_byte (sensor), 1);
}

gboolean
mc_lock_other_holds_any (McNode *media)
{
  return find_rival (media, FIRST_PAD_BYTE, TO_THE_END).l_type != F_UNLCK;
}

gboolean
mc_lock_other_holds_entity (McNode *media, const McEntity *entity)
{
  return find_rival (media, entity_byte (entity), BYTES_PER_ENTITY).l_type !=
      F_UNLCK;
}

gboolean
mc_lock_other_holds_pad (McNode *media, const McPad *pad, guint stream)
{
  return find_rival (media, pad_byte (pad, stream), 1).l_type != F_UNLCK;
}
