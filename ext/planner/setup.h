/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The only writer: sets a camera up for one stream, and undoes it on failure.
 * Not thread-safe. */
#pragma once

#include "controls.h"
#include "modes.h"
#include "party.h"

typedef struct
{
  McCamera *camera;
  McParty *party; /* what is applied, or NULL; party->own is this stream's */
  GArray *steps; /* McStep, as the device answered them */
  GPtrArray *warnings; /* text, for the caller to take */
  gint cancelled; /* atomic: ends any waiting */

  /*< private >*/
  McProbe *probe;
  GArray *modes;
  McFormatSet mode_formats;
  McSnapshot *prepared, *applied;
  GHashTable *refused;
  GError *rejection;
  gboolean without_twins;
} McSetup;

/* Takes the camera. */
McSetup *mc_setup_new (McCamera *camera);
void mc_setup_free (McSetup *setup);

/* McMode, for at least these formats. Changes nothing on the device. */
const GArray *mc_setup_modes (McSetup *setup, const McOptions *options,
    const McFormatSet *formats, GError **error);
/* The applied path, else the shortest, else NULL. */
const McPath *mc_setup_path (McSetup *setup, const McOptions *options);

/* Applies the best plan that the device takes, and holds its pads. others,
 * which may be NULL, are the McWish of streams that are to share the camera. No
 * buffers may be allocated. */
gboolean mc_setup_apply (
    McSetup *setup, const McWish *wish, const GArray *others, GError **error);
/* Asks the node for these MC_MAX_PLANES strides. It may decline. */
gboolean mc_setup_set_strides (
    McSetup *setup, const guint32 *strides, GError **error);
/* The stream has started: what was applied stays. */
void mc_setup_commit (McSetup *setup);
/* Lets go of the pads, and undoes what was not committed. */
void mc_setup_release (McSetup *setup);
/* STREAMON refused the applied plan: releases it, and avoids it from now on.
 * If no other plan is left, reason is the error. */
void mc_setup_reject (McSetup *setup, const GError *reason);
void mc_setup_forget_rejections (McSetup *setup);

/* The applied chain in media-ctl notation, one step a line. */
gchar *mc_setup_describe (const McSetup *setup);

/* For apply.c. The probe is kept for as long as it is current. */
McProbe *mc_setup_update_probe (McSetup *setup, const McOptions *options,
    const McUsage *usage, GError **error);
void mc_setup_drop_probe (McSetup *setup);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (McSetup, mc_setup_free)
