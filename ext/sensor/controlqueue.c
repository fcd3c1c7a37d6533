/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Times writes by the starts of frames, and keeps their history. */
#include "controlqueue.h"

#include "base/log.h"
#include "kernel/queue.h"

#define HISTORY_LENGTH 64U
/* A busy system may wake the thread late for this many frames. Then the write
 * goes anyway. */
#define PATIENCE_FRAMES 3
/* Nothing interrupts the wait for an event, so it is short. */
#define MAX_POLL_MS 20

typedef struct
{
  gint64 value;
  McMoment earliest, latest; /* when the sensor may have taken it */
} Write;

typedef struct
{
  McControl control;
  Write history[HISTORY_LENGTH];
  guint64 n_writes;

  gboolean is_pending;
  gint64 pending_value;
  gint lag; /* frames after the other control, which is yet to be written */
  gint64 not_before_us; /* of the start of its frame */
  gint64 deadline_us; /* from which any part of that frame will do */
} Channel;

struct McControlQueue
{
  McNode *node;

  GMutex lock; /* for the rest; held during writes */
  GCond has_work;
  GThread *thread; /* NULL until a write has to wait */
  gboolean is_stopping;
  gpointer log_object;
  Channel channels[MC_N_CONTROLS];
  gint error;
  McBlanking blanking;
  gboolean allows_long_frames;
  gint64 extra_lines; /* of blanking, as written */

  gint64 stamp_us, period_us; /* of the latest frame, or 0 */
  McNode *frame_sync;
  McEvent frame_start; /* the latest that it has sent */
};

static const Write *
nth_latest (const Channel *channel, guint back)
{
  return &channel->history[(channel->n_writes - 1 - back) % HISTORY_LENGTH];
}

static gint64
setting_of (const Channel *channel)
{
  return channel->is_pending ? channel->pending_value
                             : nth_latest (channel, 0)->value;
}

/* Whether frame starts keep coming. Some drivers take the subscription and send
 * nothing. */
static gboolean
take_frame_starts (McControlQueue *queue, gint64 now_us)
{
  if (!queue->frame_sync || !queue->period_us)
    return FALSE;
  mc_event_take_all (
      queue->frame_sync, V4L2_EVENT_FRAME_SYNC, &queue->frame_start);
  return queue->frame_start.time_us &&
      ABS (now_us - queue->frame_start.time_us) < 2 * queue->period_us;
}

static McMoment
moment_at (const McControlQueue *queue, gint64 time_us, gboolean has_starts)
{
  McEvent start = has_starts ? queue->frame_start : (McEvent){ 0 };
  gint64 n_later = has_starts && start.time_us > time_us
      ? (start.time_us - time_us - 1) / queue->period_us + 1
      : 0;

  if (!queue->stamp_us)
    return (McMoment){ 0 };
  return (McMoment){ time_us,
    { start.sequence - (guint32) n_later,
        start.time_us - n_later * queue->period_us } };
}

static void
record (McControlQueue *queue, Channel *channel, gint64 value, gint64 from_us,
    gint64 until_us)
{
  gboolean has_starts = take_frame_starts (queue, g_get_monotonic_time ());
  Write write = { value, moment_at (queue, from_us, has_starts),
    moment_at (queue, until_us, has_starts) };

  /* A sensor takes its registers over some time before the next frame starts.
   */
  if (write.latest.frame_start.time_us &&
      until_us - write.latest.frame_start.time_us > queue->period_us / 2)
    write.latest.frame_start = (McEvent){ 0 };
  channel->history[channel->n_writes++ % HISTORY_LENGTH] = write;
}

static gint
write_blanking (McControlQueue *queue, gint64 extra_lines)
{
  gint result = extra_lines == queue->extra_lines
      ? 0
      : mc_control_set (queue->node, &(McControl){ .id = V4L2_CID_VBLANK },
            &(gint64){ queue->blanking.usual_lines + extra_lines });

  if (!result)
    queue->extra_lines = extra_lines;
  return result;
}

/* The driver bounds the exposure by the frame, so the frame grows before it and
 * shrinks after it. */
static gint
write_exposure (McControlQueue *queue, const McControl *control, gint64 *value)
{
  gint64 extra_lines = queue->allows_long_frames
      ? mc_blanking_extra_lines (&queue->blanking, *value)
      : 0;
  gint result = write_blanking (queue, MAX (extra_lines, queue->extra_lines));

  if (!result)
    result = mc_control_set (queue->node, control, value);
  return result ? result : write_blanking (queue, extra_lines);
}

static void
write_channel (McControlQueue *queue, Channel *channel, gint64 start_us)
{
  gint64 from_us = g_get_monotonic_time (), value = channel->pending_value;
  gint result = channel == &queue->channels[MC_CONTROL_EXPOSURE]
      ? write_exposure (queue, &channel->control, &value)
      : mc_control_set (queue->node, &channel->control, &value);

  channel->is_pending = FALSE;
  if (result)
    queue->error = result;
  else
    record (queue, channel, value, from_us, g_get_monotonic_time ());
  MC_LOG (SENSOR, DEBUG, "%s=%" G_GINT64_FORMAT ", %.1f ms into a frame%s%s",
      channel->control.name, value, (gdouble) (from_us - start_us) / 1000,
      result ? ": " : "", result ? g_strerror (result) : "");
}

static gboolean
is_due (const McControlQueue *queue, const Channel *channel, gint64 start_us,
    gint64 now_us)
{
  if (!channel->is_pending || !queue->period_us)
    return channel->is_pending;
  return !channel->lag && start_us >= channel->not_before_us &&
      (now_us - start_us < queue->period_us / 3 ||
          now_us >= channel->deadline_us);
}

static gboolean
has_pending (const McControlQueue *queue)
{
  return queue->channels[MC_CONTROL_EXPOSURE].is_pending ||
      queue->channels[MC_CONTROL_GAIN].is_pending;
}

/* Needs the lock. Returns when the next frame should start, or 0 if an event
 * will tell. */
static gint64
write_what_is_due (McControlQueue *queue)
{
  gint64 now_us = g_get_monotonic_time (), start_us = now_us;
  gboolean has_starts = take_frame_starts (queue, now_us);

  if (has_starts)
    start_us = queue->frame_start.time_us;
  else if (queue->period_us)
    start_us -= MAX (now_us - queue->stamp_us, 0) % queue->period_us;

  for (guint i = 0; i < MC_N_CONTROLS; i++) {
    if (is_due (queue, &queue->channels[i], start_us, now_us))
      write_channel (queue, &queue->channels[i], start_us);
  }
  for (guint i = 0; i < MC_N_CONTROLS; i++) {
    Channel *channel = &queue->channels[i];

    /* Late in its own frame is better for it than early in the next. */
    if (channel->lag && !queue->channels[1 - i].is_pending) {
      channel->not_before_us =
          start_us + channel->lag * queue->period_us - queue->period_us / 2;
      channel->deadline_us = channel->lag = 0;
    }
  }
  return has_starts ? 0 : start_us + queue->period_us;
}

/* Needs the lock, and lets go of it meanwhile. */
static void
await_frame_start (McControlQueue *queue)
{
  McNode *node = queue->frame_sync;
  guint flags;
  gint result;

  g_mutex_unlock (&queue->lock);
  result = mc_queue_wait (NULL, node, -1, MAX_POLL_MS, &flags);
  g_mutex_lock (&queue->lock);
  if (result || flags & MC_WAIT_BROKEN)
    queue->frame_sync = NULL;
}

static gpointer
run (gpointer data)
{
  McControlQueue *queue = data;
  MC_LOG_ABOUT (queue->log_object);

  g_mutex_lock (&queue->lock);
  while (!queue->is_stopping) {
    gint64 next_us = has_pending (queue) ? write_what_is_due (queue) : 0;

    if (!has_pending (queue))
      g_cond_wait (&queue->has_work, &queue->lock);
    else if (next_us)
      g_cond_wait_until (&queue->has_work, &queue->lock, next_us);
    else
      await_frame_start (queue);
  }
  g_mutex_unlock (&queue->lock);
  return NULL;
}

/* Needs the lock. Without a thread, the writes are still made as frames come.
 */
static void
serve (McControlQueue *queue)
{
  if (has_pending (queue))
    write_what_is_due (queue);
  if (!has_pending (queue))
    return;
  if (!queue->thread && !queue->is_stopping)
    queue->thread = g_thread_try_new ("v4l2mc-sensor", run, queue, NULL);
  g_cond_signal (&queue->has_work);
}

McControlQueue *
mc_control_queue_new (McNode *node, const McExposureControls *controls)
{
  McControlQueue *queue = g_new0 (McControlQueue, 1);

  queue->node = mc_node_ref (node);
  queue->blanking = controls->blanking;
  g_mutex_init (&queue->lock);
  g_cond_init (&queue->has_work);
  queue->channels[MC_CONTROL_EXPOSURE].control = controls->exposure;
  queue->channels[MC_CONTROL_GAIN].control = controls->gain;
  record (queue, &queue->channels[MC_CONTROL_EXPOSURE],
      controls->setting.exposure, 0, 0);
  record (
      queue, &queue->channels[MC_CONTROL_GAIN], controls->setting.gain, 0, 0);
  return queue;
}

void
mc_control_queue_set_frame_sync (
    McControlQueue *queue, McNode *node, gpointer log_object)
{
  GThread *thread;

  g_mutex_lock (&queue->lock);
  queue->is_stopping = TRUE;
  thread = g_steal_pointer (&queue->thread);
  g_cond_signal (&queue->has_work);
  g_mutex_unlock (&queue->lock);
  if (thread)
    g_thread_join (thread);

  g_mutex_lock (&queue->lock);
  queue->is_stopping = FALSE;
  queue->frame_sync = node;
  queue->frame_start = (McEvent){ 0 };
  queue->log_object = log_object;
  g_mutex_unlock (&queue->lock);
}

void
mc_control_queue_free (McControlQueue *queue)
{
  mc_control_queue_set_frame_sync (queue, NULL, NULL);

  /* The sensor is left with both halves of the last setting, and its usual
   * frame. */
  queue->period_us = 0;
  mc_control_queue_allow_long_frames (queue, FALSE);
  write_what_is_due (queue);
  g_cond_clear (&queue->has_work);
  g_mutex_clear (&queue->lock);
  mc_node_unref (queue->node);
  g_free (queue);
}

void
mc_control_queue_note_frame (McControlQueue *queue, const McFrameLog *log)
{
  MC_AUTO_LOCK (&queue->lock);

  queue->stamp_us = MAX (queue->stamp_us, mc_frame_log_latest (log).time_us);
  if (log->period_us)
    queue->period_us = log->period_us;
  serve (queue);
}

void
mc_control_queue_push (
    McControlQueue *queue, McExposure setting, const McSensorModel *model)
{
  MC_AUTO_LOCK (&queue->lock);
  const gint64 values[MC_N_CONTROLS] = { setting.exposure, setting.gain };
  gboolean is_new[MC_N_CONTROLS];

  /* A write that waits keeps its turn, so that a slider cannot put it off for
   * ever. */
  for (guint i = 0; i < MC_N_CONTROLS; i++) {
    Channel *channel = &queue->channels[i];
    gboolean differs =
        channel->control.id && values[i] != nth_latest (channel, 0)->value;

    is_new[i] = differs && !channel->is_pending;
    channel->is_pending = differs;
    channel->pending_value = values[i];
  }
  for (guint i = 0; i < MC_N_CONTROLS; i++) {
    Channel *channel = &queue->channels[i];

    if (!is_new[i])
      continue;
    channel->lag = is_new[1 - i] ? MAX (mc_sensor_model_delay (model, 1 - i) -
                                           mc_sensor_model_delay (model, i),
                                       0)
                                 : 0;
    channel->not_before_us = 0;
    channel->deadline_us =
        g_get_monotonic_time () + PATIENCE_FRAMES * queue->period_us;
  }
  serve (queue);
}

void
mc_control_queue_allow_long_frames (McControlQueue *queue, gboolean is_allowed)
{
  MC_AUTO_LOCK (&queue->lock);
  Channel *channel = &queue->channels[MC_CONTROL_EXPOSURE];
  gboolean has_ended = queue->allows_long_frames && !is_allowed;

  queue->allows_long_frames = is_allowed;
  if (has_ended &&
      (queue->extra_lines ||
          setting_of (channel) > queue->blanking.usual_exposure)) {
    channel->pending_value =
        MIN (setting_of (channel), queue->blanking.usual_exposure);
    channel->is_pending = TRUE;
    channel->lag = 0;
    serve (queue);
  }
}

void
mc_control_queue_cancel (McControlQueue *queue, McSensorControl control)
{
  MC_AUTO_LOCK (&queue->lock);

  queue->channels[control].is_pending = FALSE;
}

McExposure
mc_control_queue_setting (McControlQueue *queue)
{
  MC_AUTO_LOCK (&queue->lock);

  return (McExposure){ setting_of (&queue->channels[MC_CONTROL_EXPOSURE]),
    setting_of (&queue->channels[MC_CONTROL_GAIN]) };
}

gint
mc_control_queue_take_error (McControlQueue *queue)
{
  MC_AUTO_LOCK (&queue->lock);
  gint error = queue->error;

  queue->error = 0;
  return error;
}

gboolean
mc_control_queue_reread (McControlQueue *queue, gint64 from_us, gint64 until_us)
{
  MC_AUTO_LOCK (&queue->lock);
  gboolean is_changed = FALSE;

  for (Channel *channel = queue->channels;
       channel < queue->channels + MC_N_CONTROLS; channel++) {
    gint64 value;

    if (!channel->control.id ||
        mc_control_get (queue->node, &channel->control, &value) ||
        value == nth_latest (channel, 0)->value)
      continue;
    MC_LOG (SENSOR, DEBUG, "%s was set to %" G_GINT64_FORMAT " past the queue",
        channel->control.name, value);
    record (queue, channel, value, from_us, until_us);
    channel->is_pending = FALSE;
    is_changed = TRUE;
  }
  return is_changed;
}

/* The newest write that is old enough to show. FALSE if that is in doubt. */
static gboolean
find_applied (
    const Channel *channel, const McFrameLog *log, gint delay, gint64 *value)
{
  gboolean is_sure = TRUE;

  for (guint back = 0; back < MIN (channel->n_writes, HISTORY_LENGTH); back++) {
    const Write *write = nth_latest (channel, back);

    *value = write->value;
    if (mc_frame_log_age (log, &write->latest).most >= delay)
      return is_sure;
    is_sure &= mc_frame_log_age (log, &write->earliest).most < delay;
  }
  return FALSE;
}

McFrameControls
mc_control_queue_look_up (McControlQueue *queue, const McFrameLog *log,
    const McSensorModel *model, gboolean is_known[MC_N_CONTROLS])
{
  MC_AUTO_LOCK (&queue->lock);
  const Channel *channels = queue->channels;
  McFrameControls controls = { { setting_of (&channels[MC_CONTROL_EXPOSURE]),
      setting_of (&channels[MC_CONTROL_GAIN]) } };
  gint64 *const applied[MC_N_CONTROLS] = { &controls.applied.exposure,
    &controls.applied.gain };

  for (guint i = 0; i < MC_N_CONTROLS; i++) {
    const Write *last = nth_latest (&channels[i], 0);

    is_known[i] = find_applied (
        &channels[i], log, mc_sensor_model_delay (model, i), applied[i]);
    controls.ages[i] = channels[i].is_pending
        ? (McFrameCount){ -1, -1 }
        : (McFrameCount){ mc_frame_log_age (log, &last->latest).least,
            mc_frame_log_age (log, &last->earliest).most };
  }
  return controls;
}
