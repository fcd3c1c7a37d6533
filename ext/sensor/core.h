/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The state that the files of the control core share. Only they include this.
 */
#pragma once

#include "algorithms/algorithms.h"
#include "controlqueue.h"
#include "ownisp.h"

/* What all the clients of a sensor want, taken together. */
typedef struct
{
  gboolean wants_loop, wants_balance, holds_white;
  gboolean
      sees_gain; /* in frames that are linear, or whose curve the loop finds */
  gboolean holds[MC_N_CONTROLS], names_mode;
  McExposureSettings exposure;
} McSensorWishes;

typedef struct
{
  GMutex lock; /* for all of it and of its clients; taken before the queue's */
  McAlgorithms *algorithms;
  /* Where the loop left off, for the next start. The time is 0 if unknown. */
  gdouble last_exposure_us;
  gint64 last_gain, stopped_at_us;

  /* The rest holds while there are clients. */
  GPtrArray *clients; /* McSensorClient; the first lends its nodes */
  McExposureControls controls;
  McControlQueue *queue;
  McSensorWishes wishes;
  McLens lens;
  McAutoFocus focus_mode; /* that we run in */
  gboolean has_allowed_long_frames;
  gboolean has_started; /* a frame has come */
  gboolean has_stopped_own_loop;
  gint64 user_mode; /* of that loop, to put back */
  McSensorClient *feeder; /* of the algorithms, or NULL */
  McSensorClient *lock_holder; /* NULL while another process runs the loop, or
                                  none is wanted */
  gint64 checked_at_us; /* for writes by others */
} McSensor;

struct McSensorClient
{
  McSensor *sensor;
  const McCamera *camera;
  McSensorNodes nodes;
  gpointer log_object;
  McNode *frame_sync; /* or NULL */
  gboolean has_control_events;

  McFrameKind kind;
  McExposureSettings exposure;
  McFocusSettings focus;
  McIspControls isp;
  McTuning *tuning; /* or NULL */
  McRegion isp_input, picture;
  gint
      balance[MC_N_BALANCE_CHANNELS]; /* as asked; isp has what is left to do */
  McOwnIsp own_isp;

  McShadingCorrection *correction; /* once that is known */
  McOptions options;
  gint64 writes_began_us;
  GPtrArray *warnings; /* text, all that there has been */
  guint n_warnings_taken;

  McFrameLog log;
  guint n_unseen;
  guint n_unfed; /* its frames since the feeder's last */
  guint n_unchecked; /* and since the last look for writes by others */
};

/* These need the lock. */
gboolean mc_sensor_client_wants_loop (const McSensorClient *client);
/* Whether the loop may write now. */
gboolean mc_sensor_runs_loop (const McSensor *sensor);
/* The longest exposure that min-framerate allows, or 0 if frames keep their
 * length. */
gint64 mc_sensor_longest_exposure (const McSensor *sensor);
/* Tells the queue whether there is one. */
void mc_sensor_follow_least_rate (McSensor *sensor);
/* Takes or drops the lock against other processes' loops, as the wishes
 * require. */
void mc_sensor_claim_loop (McSensor *sensor, McSensorClient *client);
/* Reads the controls anew, and notes changes as made between two times. */
void mc_sensor_reread (McSensor *sensor, gint64 from_us, gint64 until_us);
/* Starts or stops autofocus, as all the clients want. is_asked_anew tells that
 * this one's property has been set. */
void mc_sensor_follow_focus (
    McSensor *sensor, McSensorClient *client, gboolean is_asked_anew);
void mc_sensor_close_lens (McSensor *sensor);
gboolean mc_sensor_is_focusing (const McSensor *sensor);
/* What is metered of the feeder's statistics, or zeros for all. */
McRegion mc_sensor_metered_region (const McSensor *sensor);
/* The gain whose code the frames are to find, or 0. */
gdouble mc_sensor_sought_gain (const McSensor *sensor);
/* Whether a gain's code can be told without frames. */
gboolean mc_sensor_knows_gain (const McSensor *sensor);
/* Whether its picture is made by the camera, or by another program. */
gboolean mc_sensor_client_has_own_isp (const McSensorClient *client);
/* Warns of what the client asks for in vain. */
void mc_sensor_check_wishes (McSensorClient *client);
/* The nearest that the exposure control takes. */
gint64 mc_sensor_fit_exposure (const McSensor *sensor, gdouble lines);
gboolean mc_sensor_client_names (
    const McSensorClient *client, const McControl *control);
/* Where the contrast is to be measured, or zeros. */
McRegion mc_sensor_focus_region (const McSensor *sensor);
/* Takes the feeder's latest frame, once the algorithms have. */
void mc_sensor_focus (McSensorClient *client, const McStatistics *statistics);
void mc_sensor_describe_focus (
    const McSensor *sensor, McFrameMetadata *metadata);
/* Takes text. Each is told once. */
void mc_sensor_warn (McSensorClient *client, gchar *text);
