/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The properties that steer planning, as plain data. Copies and arrays are the
 * caller's; a value that is found belongs to its options. */
#pragma once

#include "formats.h"
#include "edid/edid.h"
#include "transform.h"

typedef struct
{
  guint left, top, right, bottom;
} McMargins;

typedef struct
{
  gchar *name, *value;
} McSetting;

typedef enum
{
  MC_ISP_AUTO, /* hardware, and the CPU where none meets the caps */
  MC_ISP_SOFTWARE,
  MC_ISP_NONE, /* develop nothing, and leave every ISP alone */
  MC_ISP_HARDWARE,
} McIspChoice;

/* The choices that caps do not express. Pointers may be NULL. */
typedef struct
{
  gchar *capture;
  gchar *via; /* comma-separated */
  gchar *sensor_mode;
  gchar *edid_file;
  gchar *device; /* any node of the camera; a capture node is preferred */
  McBuiltInEdid edid;
  guint exposure_us; /* or 0 */
  guint standard; /* V4L2_STD_*, or 0 to detect it */
  McFraction
      pixel_aspect; /* of the camera, if the user knows better; else 0/0 */
  McMargins crop;
  McIspChoice isp;
  McDirection direction;
  GArray *controls; /* McSetting; replaced, never changed */
} McOptions;

McOptions mc_options_copy (const McOptions *options);
void mc_options_clear (McOptions *options);
/* Whether both lead to the same modes. */
gboolean mc_options_probe_alike (const McOptions *a, const McOptions *b);
gboolean mc_margins_are_empty (McMargins margins);

GArray *mc_settings_new (void);
void mc_settings_add (GArray *settings, const gchar *name, const gchar *value);

/* The value that they give a control, or NULL. settings may be NULL. */
const gchar *mc_settings_find (const GArray *settings, const gchar *name);
const gchar *mc_options_find_control (
    const McOptions *options, const gchar *name);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (McOptions, mc_options_clear)
