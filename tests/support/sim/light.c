/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Nothing runs by itself: each call first works out what the sensor has done
 * since the last. */
#include "light.h"

#include <math.h>
#include <unistd.h>

#include "private.h"
#include "scene.h"

#define MAX_WRITES 256U
#define USUAL_BLACK 16U
#define DECIBEL_SPAN 24.0

typedef struct
{
  gint64 frame, exposure, gain;
  gdouble light;
} Change;

struct SimExposure
{
  SimLight spec;
  gint64 start_us, period_us; /* of frame 0, and of each */
  Change changes[MAX_WRITES];
  guint n_changes;
  gfloat responses[SIM_MAX_LIT_PIXELS];
  guint32 drawn_width;
};

static gint64
frame_now (const SimExposure *exposure)
{
  return exposure->period_us
      ? (g_get_monotonic_time () - exposure->start_us) / exposure->period_us
      : G_MININT32;
}

static void
note_change (SimEntity *sensor)
{
  SimExposure *exposure = sensor->exposure;

  exposure->changes[exposure->n_changes++ % MAX_WRITES] =
      (Change){ frame_now (exposure),
        sim_find_control (sensor, V4L2_CID_EXPOSURE)->value,
        sim_find_control (sensor, V4L2_CID_ANALOGUE_GAIN)->value,
        exposure->spec.light };
}

static Change
setting_in (const SimExposure *exposure, gint64 frame)
{
  guint back = 1;

  while (back < MIN (exposure->n_changes, MAX_WRITES) &&
      exposure->changes[(exposure->n_changes - back) % MAX_WRITES].frame >
          frame)
    back++;
  return exposure->changes[(exposure->n_changes - back) % MAX_WRITES];
}

static SimTruth
truth_of (const SimExposure *exposure, gint64 frame)
{
  const SimLight *spec = &exposure->spec;
  SimTruth truth = {
    setting_in (exposure, frame - spec->exposure_delay).exposure,
    setting_in (exposure, frame - spec->gain_delay).gain
  };

  truth.gain = spec->unity_code
      ? (gdouble) truth.gain_code / (gdouble) spec->unity_code
      : pow (10,
            DECIBEL_SPAN / 20 * (gdouble) (truth.gain_code - spec->least_gain) /
                (gdouble) (spec->most_gain - spec->least_gain));
  truth.mid_grey = 0.18 * setting_in (exposure, frame - 1).light *
      (gdouble) truth.exposure / 100 * truth.gain;
  return truth;
}

void
sim_add_light (SimEntity *sensor, SimLight light)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sim.lock);

  sensor->exposure = g_new0 (SimExposure, 1);
  sensor->exposure->spec = light;
  sim_controls_add (sensor, V4L2_CID_ANALOGUE_GAIN, "Analogue Gain",
      light.least_gain, light.most_gain, light.usual_gain);
  note_change (sensor);
}

void
sim_set_light (SimEntity *sensor, gdouble light)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sim.lock);

  sensor->exposure->spec.light = light;
  note_change (sensor);
}

SimTruth
sim_truth (SimEntity *sensor, gint64 stamp_us)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sim.lock);
  const SimExposure *exposure = sensor->exposure;

  return truth_of (
      exposure, (stamp_us - exposure->start_us) / exposure->period_us - 1);
}

void
sim_write_control (SimEntity *entity, guint32 id, gint32 value)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sim.lock);

  sim_find_control (entity, id)->value = value;
  sim_light_note_write (entity, NULL);
}

void
sim_light_note_write (SimEntity *entity, const SimFile *writer)
{
  GHashTableIter files;
  SimFile *file;

  if (!entity->exposure)
    return;
  g_usleep (entity->exposure->spec.write_us);
  note_change (entity);
  g_hash_table_iter_init (&files, sim.files);
  while (g_hash_table_iter_next (&files, NULL, (gpointer *) &file)) {
    if (file->entity == entity && file != writer && file->is_subscribed) {
      file->has_event = TRUE;
      file->event_us = g_get_monotonic_time ();
    }
  }
}

/* The sensor with light at the start of the entity's chain, or NULL. */
static SimEntity *
find_sensor (const SimEntity *entity)
{
  const SimLink *link;

  while (
      entity->spec.kind != SIM_SENSOR && (link = sim_enabled_link (entity, 0)))
    entity = link->source;
  return entity->exposure ? (SimEntity *) entity : NULL;
}

gboolean
sim_light_has_frame_start (const SimFile *file)
{
  const SimEntity *sensor =
      file->entity->spec.kind == SIM_BLOCK && file->is_subscribed
      ? find_sensor (file->entity)
      : NULL;

  return sensor && sensor->streams &&
      sensor->exposure->start_us +
          frame_now (sensor->exposure) * sensor->exposure->period_us >
      file->event_us;
}

static gint
take_event (
    SimFile *file, const SimExposure *exposure, struct v4l2_event *event)
{
  gint64 frame = frame_now (exposure);

  if (sim_light_has_frame_start (file)) {
    file->event_us = exposure->start_us + frame * exposure->period_us;
    *event = (struct v4l2_event){ .type = V4L2_EVENT_FRAME_SYNC,
      .u.frame_sync = { (guint32) frame } };
  } else if (file->has_event) {
    file->has_event = FALSE;
    *event = (struct v4l2_event){ .type = V4L2_EVENT_CTRL };
  } else {
    return ENOENT;
  }
  event->timestamp.tv_sec = file->event_us / G_USEC_PER_SEC;
  event->timestamp.tv_nsec = file->event_us % G_USEC_PER_SEC * 1000;
  return 0;
}

gint
sim_light_ioctl (SimFile *file, gulong request, gpointer argument)
{
  const struct v4l2_event_subscription *wish = argument;
  const SimEntity *sensor;
  const SimLight *spec;

  if ((request != VIDIOC_SUBSCRIBE_EVENT &&
          request != VIDIOC_UNSUBSCRIBE_EVENT && request != VIDIOC_DQEVENT) ||
      !(sensor = find_sensor (file->entity)))
    return SIM_AS_USUAL;
  if (request == VIDIOC_DQEVENT)
    return take_event (file, sensor->exposure, argument);

  spec = &sensor->exposure->spec;
  file->is_subscribed = request == VIDIOC_SUBSCRIBE_EVENT &&
      (file->entity == sensor
              ? wish->type == V4L2_EVENT_CTRL && spec->sends_control_events
              : wish->type == V4L2_EVENT_FRAME_SYNC &&
                  spec->sends_frame_starts);
  return file->is_subscribed || request == VIDIOC_UNSUBSCRIBE_EVENT ? 0
                                                                    : EINVAL;
}

void
sim_light_start (SimEntity *node)
{
  SimEntity *sensor = find_sensor (node);
  const struct v4l2_mbus_framefmt *format =
      sensor ? &sensor->active.formats[0][0] : NULL;

  if (sensor && sensor->streams == 1) {
    sensor->exposure->n_changes = 0;
    sensor->exposure->period_us = 0;
    note_change (sensor);
    sensor->exposure->start_us = g_get_monotonic_time ();
    sensor->exposure->period_us =
        (format->width + sim_find_control (sensor, V4L2_CID_HBLANK)->value) *
        (format->height + sim_find_control (sensor, V4L2_CID_VBLANK)->value) *
        G_USEC_PER_SEC / sim_find_control (sensor, V4L2_CID_PIXEL_RATE)->value;
  }
  node->queue.exposure = sensor ? sensor->exposure : NULL;
  node->queue.last_frame = sensor ? frame_now (sensor->exposure) : 0;
}

/* The first whole frame after the oldest buffer was queued. */
static gint64
next_frame (const SimQueue *queue)
{
  const SimExposure *exposure = queue->exposure;
  gint64 queued_us =
      queue->queued_us[queue->order[queue->first % SIM_MAX_BUFFERS]];
  gint64 frame = MAX (queue->last_frame,
                     (queued_us - exposure->start_us) / exposure->period_us) +
      1;

  return frame +
      (exposure->spec.drop_period && frame % exposure->spec.drop_period == 0
              ? 1
              : 0);
}

gboolean
sim_light_is_waiting (const SimEntity *node)
{
  return node->queue.exposure &&
      next_frame (&node->queue) >= frame_now (node->queue.exposure);
}

static void
draw (SimExposure *exposure, const struct v4l2_pix_format *pix, gint fd,
    gdouble white)
{
  static guint8 bytes[SIM_MAX_LIT_PIXELS];
  guint black = exposure->spec.black ? exposure->spec.black : USUAL_BLACK;

  g_assert_true (
      pix->bytesperline == pix->width && pix->sizeimage <= sizeof bytes);
  for (guint i = 0; exposure->drawn_width != pix->width && i < pix->sizeimage;
       i++) {
    guint column = i % pix->width, row = i / pix->width;
    gdouble rgb[3];

    scene_reflectance ((column + 0.5) / pix->width, (row + 0.5) / pix->height,
        (gdouble[]){ 0.18, 0.18, 0.18 }, rgb);
    if (exposure->spec.sees_paper)
      rgb[0] = rgb[1] = rgb[2] = 0.5;
    exposure->responses[i] = (gfloat) (scene_response (rgb,
                                           column % 2 + row % 2, 0.55, 0.62) *
        scene_shading ((column + 0.5) / pix->width, (row + 0.5) / pix->height,
            column % 2 + row % 2, exposure->spec.shading));
  }
  exposure->drawn_width = pix->width;
  for (guint i = 0; i < pix->sizeimage; i++)
    bytes[i] =
        (guint8) MIN (black + exposure->responses[i] * white * (255 - black) +
                (i * 7 % 11) / 11.0,
            255);
  g_assert_true (
      pwrite (fd, bytes, pix->sizeimage, 0) == (gssize) pix->sizeimage);
}

void
sim_light_fill (SimEntity *node, guint32 *sequence, gint64 *stamp_us)
{
  SimQueue *queue = &node->queue;
  gint64 frame = queue->last_frame = next_frame (queue);

  draw (queue->exposure, &node->pix,
      queue->fds[queue->order[queue->first % SIM_MAX_BUFFERS]],
      truth_of (queue->exposure, frame).mid_grey / 0.18);
  *sequence = (guint32) frame;
  *stamp_us =
      queue->exposure->start_us + (frame + 1) * queue->exposure->period_us;
}
