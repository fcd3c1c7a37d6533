/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A camera's lens, for as long as it streams. Its sensor locks. */
#pragma once

#include "exposure.h"

typedef enum
{
  MC_AUTO_FOCUS_AUTO, /* while we make the picture, unless the lens has been set
                       */
  MC_AUTO_FOCUS_CONTINUOUS,
  MC_AUTO_FOCUS_ONCE,
  MC_AUTO_FOCUS_OFF,
} McAutoFocus;

/* Starts as zeros. */
typedef struct
{
  McNode *node; /* with the focus control, or NULL */
  McControl focus;
  gint64 value;
  gboolean is_moved_by_other; /* before the stream, or during it */
  McNode *own_loop; /* of a camera that focuses by itself, or NULL */

  /*< private >*/
  gboolean has_looked, has_moved, has_set_own_loop;
  gint64 found_value, found_own_loop;
} McLens;

/* Finds the controls, unless it has. */
void mc_lens_open (McLens *lens, const McSensorNodes *nodes);
/* Puts back what it has changed, unless somebody has changed that since. */
void mc_lens_close (McLens *lens);

/* Positions are fractions of the range. */
gdouble mc_lens_position (const McLens *lens);
/* Looks whether somebody else has moved it, which then stays so. */
void mc_lens_reread (McLens *lens);
/* These return an errno. */
gint mc_lens_move (McLens *lens, gdouble position);
gint mc_lens_set_own_loop (McLens *lens, McAutoFocus mode);
