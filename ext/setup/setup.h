/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The element's front door: sets a camera up for one stream, and undoes that on
 * failure. Not thread-safe. */
#pragma once

#include "graph/controls.h"
#include "format/request.h"
#include "kernel/queue.h"
#include "sensor/sensor.h"
#include "isp/inline.h"

typedef struct McSetup McSetup;

/* What is set up. All belongs to the setup, until it is released. */
typedef struct
{
  McStreamFormat output;
  McSize camera_frame;
  McTransform transform; /* that is left for downstream to do */
  McNode *node; /* to capture from */
  McNode *front; /* the camera's own */
  gchar *route; /* in media-ctl notation, one step a line, and then the ISP's
                   back end */
  McIsp *isp; /* of the back end that follows the node, or NULL */
  McInlineIsp *inline_isp; /* on the route, or NULL. These two are for the
                              streaming thread */
  gboolean has_driven_isp; /* one of our back ends makes the picture */
  McSensorClient *sensor; /* which is thread-safe */
  const gchar *camera_id;
  /* Zeros unless an ISP makes a picture of raw frames: what the node is given,
   * and what that ISP is. */
  McFieldOfView view;
  McRegion isp_input;
} McStream;

/* Takes the camera. Any search ends once *cancelled, an atomic, is set. */
McSetup *mc_setup_new (McCamera *camera, const gint *cancelled);
void mc_setup_free (McSetup *setup);
/* Borrowed. */
const McCamera *mc_setup_camera (const McSetup *setup);
/* Forgets earlier failures. FALSE if the camera must be opened anew. */
gboolean mc_setup_reset (McSetup *setup);

/* Borrowed until the next call: McMode. Leaves the
 * device as it was. */
const GArray *mc_setup_modes (McSetup *setup, const McOptions *options,
    McRateProof proof, GError **error);
/* Borrowed likewise: McOwnedControl, along the applied route or else the
 * shortest. */
const GArray *mc_setup_controls (McSetup *setup, const McOptions *options);
/* Writes each McSetting at once. Problems are appended to warnings. */
void mc_setup_set_controls (McSetup *setup, const McOptions *options,
    const GArray *settings, GPtrArray *warnings);

/* The frame that the camera would send for a request, or 0x0. It writes
 * nothing. */
McSize mc_setup_plan_frame (McSetup *setup, const McStreamRequest *request);

/* Whether the options' exposure calls for a new set-up, with longer or shorter
 * frames. */
gboolean mc_setup_needs_other_rate (
    const McSetup *setup, const McOptions *options);

/* Applies the best plan that the device takes, and holds its pads. others,
 * which may be NULL, holds the McStreamRequest of streams that are to share the
 * camera or its deserialiser. Text is appended to warnings. No buffers may be
 * allocated. */
gboolean mc_setup_apply (McSetup *setup, const McStreamRequest *request,
    const GPtrArray *others, GPtrArray *warnings, GError **error);
/* In place of that, for a stream that develops the raw frames which another
 * captures from the node at node_path. It sets only the controls, and must not
 * be started. FALSE if those frames cannot meet the request. */
gboolean mc_setup_follow (McSetup *setup, const McStreamRequest *request,
    const McStreamFormat *leader, const gchar *node_path, GPtrArray *warnings);
/* NULL if nothing is applied. */
const McStream *mc_setup_stream (const McSetup *setup);
typedef enum
{
  MC_CROP_IS_APPLIED,
  MC_CROP_MOVES_WINDOW, /* of the back end, which has been told */
  MC_CROP_NEEDS_SET_UP,
} McCropChange;

/* Makes another crop while streaming, if the ISP after the node can. */
McCropChange mc_setup_change_crop (McSetup *setup, McMargins crop);
/* Asks the node for these MC_MAX_PLANES strides. It may decline. */
gboolean mc_setup_set_strides (
    McSetup *setup, const guint32 *strides, GError **error);
/* STREAMON. From then on what was applied stays. After MC_ERROR_SETTINGS,
 * another plan may work. */
gboolean mc_setup_start (McSetup *setup, const McQueue *queue, GError **error);
/* Releases a plan that would not start, and avoids it from now on. If no other
 * is left, reason is the error. The buffers must have been freed. */
void mc_setup_reject (McSetup *setup, const GError *reason);
/* Lets go of the pads, and undoes a set-up that never started. */
void mc_setup_release (McSetup *setup);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (McSetup, mc_setup_free)
