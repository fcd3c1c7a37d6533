/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* CSI-2 virtual channels on entities that show no routing. By convention a
 * deserialiser sends its Nth input on channel N, and a receiver gives channel N
 * to its Nth source pad. */
#pragma once

#include "hop.h"

/* Sets the hop's channels, given the hop before it in its array. Fails if the
 * hop would carry another channel than the camera's. With is_pinned, the user
 * vouches for a source pad that no deserialiser contradicts. */
gboolean mc_channel_follow (
    McPipelineHop *hop, gboolean is_pinned, GError **error);

/* A bit for each channel that the camera may be sent on. */
guint64 mc_channels_of_camera (McBoard *board, McEntity *camera);
/* Whether one of these channels can leave by the pad. */
gboolean mc_channels_leave_by (
    McBoard *board, guint64 channels, const McPad *source);
