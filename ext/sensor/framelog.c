/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Counts the frames after a moment. */
#include "framelog.h"

static McEvent
frame_at (const McFrameLog *log, guint back)
{
  return log->frames[(log->count - 1 - back) % MC_FRAME_LOG_LENGTH];
}

McEvent
mc_frame_log_latest (const McFrameLog *log)
{
  return frame_at (log, 0);
}

/* At least 1, since some drivers never count. */
static gint
frames_between (McEvent earlier, McEvent later)
{
  guint32 advance = later.sequence - earlier.sequence;

  return advance > MC_AGE_OF_START ? 1 : MAX ((gint) advance, 1);
}

static gint64
interval_before (const McFrameLog *log, guint back)
{
  McEvent earlier = frame_at (log, back + 1), later = frame_at (log, back);

  return MAX (later.time_us - earlier.time_us, 0) /
      frames_between (earlier, later);
}

void
mc_frame_log_add (McFrameLog *log, guint32 sequence, gint64 time_us)
{
  gint64 intervals[3];

  log->frames[log->count++ % MC_FRAME_LOG_LENGTH] =
      (McEvent){ sequence, time_us };
  if (log->count < 2)
    return;
  log->n_sent += frames_between (frame_at (log, 1), frame_at (log, 0));

  /* The median passes over a late interrupt, and over drops that were not
   * counted. */
  for (guint i = 0; i < 3; i++)
    intervals[i] = interval_before (log, (guint) MIN (i, log->count - 2));
  log->period_us = CLAMP (intervals[0], MIN (intervals[1], intervals[2]),
      MAX (intervals[1], intervals[2]));
}

/* Most drivers stamp a frame at its end. Those that stamp its start, as unicam
 * does, also send its number then. */
static gboolean
ends_after (const McFrameLog *log, McEvent frame, const McMoment *moment)
{
  const McEvent *start = &moment->frame_start;

  return frame.time_us > moment->time_us ||
      (start->time_us && frame.sequence == start->sequence &&
          ABS (frame.time_us - start->time_us) < log->period_us / 2);
}

McFrameCount
mc_frame_log_age (const McFrameLog *log, const McMoment *moment)
{
  guint n_logged = (guint) MIN (log->count, MC_FRAME_LOG_LENGTH);
  McFrameCount age = { -1, -1 };

  if (!moment->time_us)
    return (McFrameCount){ MC_AGE_OF_START, MC_AGE_OF_START };
  for (guint back = 0;
       back < n_logged && ends_after (log, frame_at (log, back), moment);
       back++) {
    McEvent frame = frame_at (log, back);
    gboolean is_oldest = back + 1 == n_logged;
    gint n_dropped = is_oldest
        ? 2 * MC_MAX_DELAY
        : frames_between (frame_at (log, back + 1), frame) - 1;
    gint64 interval_us =
        is_oldest ? log->period_us : interval_before (log, back);

    age.least++;
    age.most++;
    /* The sensor went on sending while the driver had no buffer. */
    for (; n_dropped > 0 && interval_us > 0; n_dropped--, age.most++) {
      frame = (McEvent){ frame.sequence - 1, frame.time_us - interval_us };
      if (!ends_after (log, frame, moment))
        break;
    }
  }
  return age;
}
