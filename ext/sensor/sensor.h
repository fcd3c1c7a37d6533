/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The control core: one for each sensor in a process. It joins the algorithms
 * to the control queue, for all the streams of that sensor, and keeps what they
 * learn for as long as the process lives.
 *
 * Each stream is a client. The wishes of all are merged, and the frames of one
 * feed the algorithms. Thread-safe. */
#pragma once

#include "algorithms/metadata.h"
#include "algorithms/tuning/tuning.h"
#include "lens.h"
#include "format/options.h"
#include "graph/camera.h"

typedef struct McSensorClient McSensorClient;

/* What a stream's frames can tell the algorithms. */
typedef enum
{
  MC_FRAMES_UNREADABLE,
  MC_FRAMES_PROCESSED, /* by the camera, or under another program's control */
  MC_FRAMES_PROCESSED_RAW, /* by an ISP that this stream does not drive, from a
                              sensor whose exposure is left to us */
  MC_FRAMES_RAW,
  MC_FRAMES_DEVELOPED, /* measured as raw, and in need of ISP parameters */
} McFrameKind;

typedef enum
{
  MC_AUTO_EXPOSURE_AUTO, /* while a raw sensor's frames are made a picture */
  MC_AUTO_EXPOSURE_ON,
  MC_AUTO_EXPOSURE_OFF,
} McAutoExposure;

typedef struct
{
  McAutoExposure mode;
  guint time_us; /* or 0 */
  gdouble compensation; /* in stops */
  guint mains_hz; /* or 0 */
  McFraction least_rate; /* or 0 for that of the caps */
  gdouble gain; /* over unity, or 0 */
  McRegion region; /* of the picture, for the focus too; zeros for all of it */
} McExposureSettings;

typedef struct
{
  McAutoFocus mode;
  guint n_requests; /* each asks for another scan, where the mode is once */
} McFocusSettings;

/* The names of the controls and the properties, by McBalanceChannel. */
extern const gchar *const mc_balance_names[MC_N_BALANCE_CHANNELS];
/* The McBalanceChannel of such a name, or -1. */
gint mc_balance_channel_find (const gchar *name);

/* What a stream wants of its sensor and its ISP. */
typedef struct
{
  McExposureSettings exposure;
  McFocusSettings focus;
  McIspControls isp;
} McSensorSettings;

/* The caller's, for a stream that is set up. The camera and the nodes are
 * borrowed; their array is copied. */
McSensorClient *mc_sensor_client_new (const McCamera *camera,
    const McSensorNodes *nodes, const McOptions *options);
void mc_sensor_client_free (McSensorClient *client);

/* For a camera that this process streams from: its controls as they are set,
 * and what has been learnt of them. Else FALSE. */
gboolean mc_sensor_describe (
    const McCamera *camera, McExposureControls *controls, McSensorModel *model);

/* For writing the options' controls past the queue: the loop lets go of those
 * that they name, and afterwards the queue notes what has changed. */
void mc_sensor_begin_writes (McSensorClient *client, const McOptions *options);
void mc_sensor_end_writes (McSensorClient *client);

/* The rest is for the streaming thread. */

/* Cheap if nothing has changed. */
void mc_sensor_configure (
    McSensorClient *client, McFrameKind kind, const McSensorSettings *settings);
/* Takes the tuning, which may be NULL. Of several streams', the latest counts.
 */
void mc_sensor_set_tuning (McSensorClient *client, McTuning *tuning);
/* The part of the sensor that the stream's ISP is given. */
void mc_sensor_set_isp_input (McSensorClient *client, McRegion region);
/* The part of its statistics that the stream shows. Until then it is all. */
void mc_sensor_set_picture (McSensorClient *client, McRegion region);
/* The caller's: text that the user has not been told yet, or NULL. */
gchar *mc_sensor_take_warning (McSensorClient *client);
/* Whether the client's auto-exposure or autofocus is at work, and has yet to
 * come to rest. */
gboolean mc_sensor_is_settling (McSensorClient *client);

/* Borrowed: a node to poll for events, or NULL. */
McNode *mc_sensor_event_node (const McSensorClient *client);
void mc_sensor_take_events (McSensorClient *client);

/* Takes each frame that the driver has filled, wanted or not. The calls below
 * are about the latest. */
void mc_sensor_note_frame (
    McSensorClient *client, guint32 sequence, gint64 time_us);

typedef struct
{
  gboolean wants_statistics;
  McStatisticsConfig config; /* of those */
  gboolean is_at_rest; /* so that most frames need no statistics */
  gboolean wants_look_ahead; /* the parameters are a guess without one */
  McIspParams params;
  gdouble digital_gain; /* that they include */
} McSensorFrame;

/* n_unseen is how many of the next frames nobody will see if the exposure has
 * not settled. The loop may spend them on learning. */
McSensorFrame mc_sensor_begin_frame (McSensorClient *client, guint n_unseen);
/* For an ISP that has to be told before a frame comes. */
McSensorFrame mc_sensor_plan_frame (McSensorClient *client);
/* Improves the frame's parameters by its own statistics. */
void mc_sensor_look_ahead (McSensorClient *client,
    const McStatistics *statistics, McSensorFrame *frame);
/* Runs the algorithms, and tells what the frame was made with. statistics may
 * be NULL. */
McFrameMetadata mc_sensor_end_frame (McSensorClient *client,
    const McSensorFrame *frame, const McStatistics *statistics);
/* Replaces the exposure and the gain with what the controls are set to now. */
void mc_sensor_describe_controls (
    McSensorClient *client, McFrameMetadata *metadata);
