/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The table of the source's properties. */
#include "table.h"

#include "common/debug.h"
#include "enums.h"
#include "source/direction.h"

#define GST_CAT_DEFAULT gst_v4l2mc_src_debug

/* A row's owner is the GstV4l2McSettings, under their lock, unless it says
 * otherwise. */
typedef enum
{
  IN_PARTS = 1 << 0, /* its owner is the GstV4l2McSourceParts */
  FINDS_CAMERA = 1 << 1, /* at the next start */
  RESTARTS = 1 << 2, /* a running stream, if it changes */
  MAY_RETIME = 1 << 3, /* and restarts it if it needs another frame rate */
  CROPS = 1 << 4, /* which restarts it unless the ISP can follow */
} Effect;

static McFraction
parse_pixel_aspect (GstV4l2McSettings *settings, const gchar *text)
{
  g_auto (GValue) value = G_VALUE_INIT;

  if (!text)
    return (McFraction){ 0 };
  if (gst_value_deserialize (g_value_init (&value, GST_TYPE_FRACTION), text) &&
      gst_value_get_fraction_numerator (&value) > 0)
    return mc_fraction ((guint64) gst_value_get_fraction_numerator (&value),
        (guint64) gst_value_get_fraction_denominator (&value));

  g_warning ("%s: pixel-aspect-ratio \"%s\" is not a fraction like 12/11",
      GST_OBJECT_NAME (settings->element), text);
  return (McFraction){ 0 };
}

static void
set_pixel_aspect (
    gpointer settings, const GstV4l2McProperty *row, const GValue *value)
{
  G_STRUCT_MEMBER (McFraction, settings, row->offset) =
      parse_pixel_aspect (settings, g_value_get_string (value));
}

static void
get_pixel_aspect (
    gpointer settings, const GstV4l2McProperty *row, GValue *value)
{
  McFraction aspect = G_STRUCT_MEMBER (McFraction, settings, row->offset);

  g_value_take_string (value,
      aspect.num ? g_strdup_printf ("%u/%u", aspect.num, aspect.den) : NULL);
}

static void
set_direction (
    gpointer settings, const GstV4l2McProperty *row, const GValue *value)
{
  G_STRUCT_MEMBER (McDirection, settings, row->offset) =
      gst_v4l2mc_direction_from_method (
          (GstVideoOrientationMethod) g_value_get_enum (value));
}

static void
get_direction (gpointer settings, const GstV4l2McProperty *row, GValue *value)
{
  g_value_set_enum (value,
      (gint) gst_v4l2mc_direction_to_method (
          G_STRUCT_MEMBER (McDirection, settings, row->offset)));
}

static void
set_auto_focus (gpointer settings, const GstV4l2McProperty *row G_GNUC_UNUSED,
    const GValue *value)
{
  McFocusSettings *focus = &((GstV4l2McSettings *) settings)->focus;

  focus->mode = (McAutoFocus) g_value_get_enum (value);
  focus->n_requests++;
}

/* What is left of it inside the picture counts. */
static gboolean
parse_region (const gchar *text, McRegion *region)
{
  g_auto (GStrv) parts = g_strsplit (text, ",", 5);
  gdouble numbers[4];

  if (g_strv_length (parts) != G_N_ELEMENTS (numbers))
    return FALSE;
  for (guint i = 0; i < G_N_ELEMENTS (numbers); i++) {
    gchar *end;

    numbers[i] = g_ascii_strtod (g_strstrip (parts[i]), &end);
    if (*end || end == parts[i] || !(numbers[i] >= 0 && numbers[i] <= 1))
      return FALSE;
  }
  *region = (McRegion){ numbers[0], numbers[1],
    MIN (numbers[2], 1 - numbers[0]), MIN (numbers[3], 1 - numbers[1]) };
  return region->width > 0 && region->height > 0;
}

static void
set_region (gpointer owner, const GstV4l2McProperty *row G_GNUC_UNUSED,
    const GValue *value)
{
  GstV4l2McSettings *settings = owner;
  const gchar *text = g_value_get_string (value);
  McRegion region = { 0 };

  if (text && *text && !parse_region (text, &region)) {
    g_warning ("%s: metering-region \"%s\" is not x,y,width,height in "
               "fractions of the picture, like 0.25,0.25,0.5,0.5",
        GST_OBJECT_NAME (settings->element), text);
    return;
  }
  settings->exposure.region = region;
  g_free (settings->metering_region);
  settings->metering_region = region.width > 0 ? g_strdup (text) : NULL;
}

static GstV4l2McControls *
controls_of (const GstV4l2McSourceParts *parts)
{
  return parts->controls;
}

static void
set_control (gpointer parts, const GstV4l2McProperty *row, const GValue *value)
{
  gst_v4l2mc_controls_set (
      controls_of (parts), row->name, g_value_get_int (value));
}

static void
get_control (gpointer parts, const GstV4l2McProperty *row, GValue *value)
{
  gint number = 0;

  gst_v4l2mc_controls_get (controls_of (parts), row->name, &number);
  g_value_set_int (value, number);
}

static void
set_extra_controls (gpointer parts, const GstV4l2McProperty *row G_GNUC_UNUSED,
    const GValue *value)
{
  gst_v4l2mc_controls_set_extra (
      controls_of (parts), gst_value_get_structure (value));
}

static void
get_extra_controls (
    gpointer parts, const GstV4l2McProperty *row G_GNUC_UNUSED, GValue *value)
{
  g_value_take_boxed (
      value, gst_v4l2mc_controls_dup_extra (controls_of (parts)));
}

static void
get_controls (
    gpointer parts, const GstV4l2McProperty *row G_GNUC_UNUSED, GValue *value)
{
  g_value_take_boxed (
      value, gst_v4l2mc_controls_describe (controls_of (parts)));
}

static void
get_stats (
    gpointer parts, const GstV4l2McProperty *row G_GNUC_UNUSED, GValue *value)
{
  g_value_take_boxed (value,
      gst_v4l2mc_delivery_describe_stats (
          ((GstV4l2McSourceParts *) parts)->delivery));
}

static void
get_device_name (
    gpointer parts, const GstV4l2McProperty *row G_GNUC_UNUSED, GValue *value)
{
  g_value_take_string (value,
      gst_v4l2mc_camera_dup_name (((GstV4l2McSourceParts *) parts)->camera));
}

static void
get_device_fd (
    gpointer parts, const GstV4l2McProperty *row G_GNUC_UNUSED, GValue *value)
{
  GstV4l2McCamera *camera = ((GstV4l2McSourceParts *) parts)->camera;
  const McSetup *setup = gst_v4l2mc_camera_lock (camera);
  const McStream *stream = setup ? mc_setup_stream (setup) : NULL;

  g_value_set_int (value, stream ? stream->node->fd : -1);
  gst_v4l2mc_camera_unlock (camera);
}

static void
get_crop_bounds (
    gpointer parts, const GstV4l2McProperty *row G_GNUC_UNUSED, GValue *value)
{
  McSize frame = gst_v4l2mc_negotiation_find_frame (
      ((GstV4l2McSourceParts *) parts)->negotiation);
  const guint32 bounds[] = { 0, 0, frame.width, frame.height };

  for (guint i = 0; frame.width && i < G_N_ELEMENTS (bounds); i++) {
    GValue item = G_VALUE_INIT;

    g_value_set_int (g_value_init (&item, G_TYPE_INT), (gint) bounds[i]);
    gst_value_array_append_and_take_value (value, &item);
  }
}

/* clang-format off */
#define FIELD(member) offsetof (GstV4l2McSettings, member)
#define CROP(edge) \
  { "crop-" #edge, "Crop " #edge, \
    "Pixels to remove from the " #edge " edge of the camera's frame, before any scaling", \
    GST_V4L2MC_UINT, GST_V4L2MC_CONTROLLABLE, FIELD (options.crop.edge), 0, G_MAXINT, .effects = CROPS }
#define CONTROL(name) \
  { name, name, "The camera's control of this name, or else the ISP's, from -100 to 100", \
    GST_V4L2MC_INT, GST_V4L2MC_CONTROLLABLE, .min = G_MININT, .max = G_MAXINT, \
    .set = set_control, .get = get_control, .effects = IN_PARTS }

static const GstV4l2McProperty properties[] = {
  /**
   * GstV4l2McSrc:camera:
   *
   * The camera to open: its entity name, its model alone, the device provider's
   * id, or its index from 0. Letter case and outer spaces do not matter. If it
   * is unset, the entity that is flagged as the default is taken, or else the
   * first by id.
   *
   * Since: 0.1
   */
  { "camera", "Camera", "Entity name, model, id or index of the camera, as in imx219 or 0 (unset: the default one)",
    GST_V4L2MC_STRING, GST_V4L2MC_IN_READY, FIELD (camera), .effects = FINDS_CAMERA },
  /**
   * GstV4l2McSrc:media-device:
   *
   * Looks for the camera only on this media device, which is given by its path,
   * its bus info or its driver's name.
   *
   * Since: 0.1
   */
  { "media-device", "Media device", "Search only this media device: a path, bus info or driver name",
    GST_V4L2MC_STRING, GST_V4L2MC_IN_READY, FIELD (media_device), .effects = FINDS_CAMERA },
  /**
   * GstV4l2McSrc:device:
   *
   * Chooses the camera by any of its nodes: video, subdev or media. A capture
   * node that is named here is also used, if it can meet the caps.
   *
   * Since: 0.1
   */
  { "device", "Device", "Path of any node of the camera",
    GST_V4L2MC_STRING, GST_V4L2MC_IN_READY, FIELD (options.device), .effects = FINDS_CAMERA },
  /**
   * GstV4l2McSrc:capture:
   *
   * The capture node to use, by its entity name or its path. If it is unset,
   * the element chooses.
   *
   * Since: 0.1
   */
  { "capture", "Capture node", "Entity name or path of the capture node to use",
    GST_V4L2MC_STRING, GST_V4L2MC_LIVE, FIELD (options.capture), .effects = FINDS_CAMERA | RESTARTS },
  /**
   * GstV4l2McSrc:via:
   *
   * The names of entities that the route must pass, separated by commas.
   *
   * Since: 0.1
   */
  { "via", "Via", "Entities that the route must pass, comma-separated",
    GST_V4L2MC_STRING, GST_V4L2MC_LIVE, FIELD (options.via), .effects = RESTARTS },
  /**
   * GstV4l2McSrc:sensor-mode:
   *
   * Holds the sensor to one size, as in `1640x1232`, or to one bus code and
   * size, as in `SRGGB10_1X10/1640x1232`.
   *
   * Since: 0.1
   */
  { "sensor-mode", "Sensor mode", "Pins the sensor, as in 1640x1232 or SRGGB10_1X10/1640x1232",
    GST_V4L2MC_STRING, GST_V4L2MC_LIVE, FIELD (options.sensor_mode), .effects = RESTARTS },
  /**
   * GstV4l2McSrc:edid-file:
   *
   * A file with the EDID to load into an HDMI receiver. It may be binary, or a
   * hexadecimal dump.
   *
   * Since: 0.1
   */
  { "edid-file", "EDID file", "EDID to load into an HDMI receiver, binary or hexadecimal",
    GST_V4L2MC_STRING, GST_V4L2MC_LIVE, FIELD (options.edid_file), .effects = RESTARTS },
  /**
   * GstV4l2McSrc:crop-left:
   *
   * The pixels to remove from the left edge of #GstV4l2McSrc:crop-bounds,
   * before any scaling.
   *
   * Since: 0.1
   */
  CROP (left),
  /**
   * GstV4l2McSrc:crop-top:
   *
   * The pixels to remove from the top edge of #GstV4l2McSrc:crop-bounds, before
   * any scaling.
   *
   * Since: 0.1
   */
  CROP (top),
  /**
   * GstV4l2McSrc:crop-right:
   *
   * The pixels to remove from the right edge of #GstV4l2McSrc:crop-bounds,
   * before any scaling.
   *
   * Since: 0.1
   */
  CROP (right),
  /**
   * GstV4l2McSrc:crop-bottom:
   *
   * The pixels to remove from the bottom edge of #GstV4l2McSrc:crop-bounds,
   * before any scaling.
   *
   * Since: 0.1
   */
  CROP (bottom),
  /**
   * GstV4l2McSrc:norm:
   *
   * The standard of an analogue input. `none` detects it.
   *
   * Since: 0.1
   */
  { "norm", "Norm", "Analogue video standard",
    GST_V4L2MC_ENUM, GST_V4L2MC_LIVE, FIELD (options.standard),
    .enum_name = "GstV4l2McNorm", gst_v4l2mc_norms, .effects = RESTARTS },
  /**
   * GstV4l2McSrc:edid:
   *
   * A built-in EDID to load into an HDMI receiver, named after the best mode
   * that it offers. The element then waits for a source to answer.
   *
   * Since: 0.1
   */
  { "edid", "EDID", "Built-in EDID to load into an HDMI receiver, by its best mode",
    GST_V4L2MC_ENUM, GST_V4L2MC_LIVE, FIELD (options.edid),
    .enum_name = "GstV4l2McEdid", gst_v4l2mc_edids, .effects = RESTARTS },
  /**
   * GstV4l2McSrc:pixel-aspect-ratio:
   *
   * The shape of the camera's pixels, as in `12/11`, where the driver tells it
   * wrongly or not at all.
   *
   * Since: 0.1
   */
  { "pixel-aspect-ratio", "Pixel aspect ratio", "Overrides the shape of the camera's pixels, as in 12/11",
    GST_V4L2MC_STRING, GST_V4L2MC_LIVE, FIELD (options.pixel_aspect),
    .set = set_pixel_aspect, .get = get_pixel_aspect, .effects = RESTARTS },
  /**
   * GstV4l2McSrc:isp:
   *
   * What makes a picture of a raw sensor's frames: the board's ISP or the CPU.
   * With `none`, the element develops nothing, and leaves the board's ISP and
   * the exposure as they are.
   *
   * Since: 0.1
   */
  { "isp", "ISP", "What makes a picture of raw frames",
    GST_V4L2MC_ENUM, GST_V4L2MC_LIVE, FIELD (options.isp),
    .enum_name = "GstV4l2McIspChoice", gst_v4l2mc_isp_choices, .effects = RESTARTS },
  /**
   * GstV4l2McSrc:video-direction:
   *
   * `auto` makes the picture upright, by the sensor's mounting. The other
   * directions count from there, and `custom` leaves the flips as they are.
   * What the sensor's flips cannot do is left to an `image-orientation` tag.
   *
   * Since: 0.2
   */
  { "video-direction", "Video direction",
    "How to turn the picture, counted from upright",
    GST_V4L2MC_ENUM, GST_V4L2MC_CONTROLLABLE, FIELD (options.direction),
    .usual = GST_VIDEO_ORIENTATION_AUTO,
    .enum_type = gst_video_orientation_method_get_type,
    .set = set_direction, .get = get_direction, .effects = RESTARTS },
  /**
   * GstV4l2McSrc:io-mode:
   *
   * Whose memory the frames are captured into, and whether they are pushed as
   * DMABUFs.
   *
   * Since: 0.1
   */
  { "io-mode", "I/O mode", "Whose memory frames are captured into",
    GST_V4L2MC_ENUM, GST_V4L2MC_IN_READY, FIELD (io_mode), .enum_name = "GstV4l2McIOMode", gst_v4l2mc_io_modes },
  /**
   * GstV4l2McSrc:timeout:
   *
   * The nanoseconds without a frame after which the element posts an error.
   * Shorter waits are then taken as normal, as a triggered camera needs. With
   * 0, it warns once and goes on waiting.
   *
   * Since: 0.1
   */
  { "timeout", "Timeout", "Nanoseconds without a frame before an error (0: warn once and wait)",
    GST_V4L2MC_UINT64, GST_V4L2MC_LIVE, FIELD (timeout) },
  /**
   * GstV4l2McSrc:auto-exposure:
   *
   * When the element sets a raw sensor's exposure and gain by the light. `auto`
   * does so while an ISP makes a picture, and `on` also for raw frames.
   *
   * Since: 0.1
   */
  { "auto-exposure", "Auto-exposure", "When the element sets the sensor's exposure and gain",
    GST_V4L2MC_ENUM, GST_V4L2MC_LIVE, FIELD (exposure.mode),
    .enum_name = "GstV4l2McAutoExposure", gst_v4l2mc_auto_exposures },
  /**
   * GstV4l2McSrc:exposure-time:
   *
   * The exposure time in microseconds. A time that is longer than a frame
   * lowers the rate, if the caps allow that. 0 leaves it to auto-exposure.
   *
   * Since: 0.1
   */
  { "exposure-time", "Exposure time", "Microseconds (0: leave it alone, or automatic)",
    GST_V4L2MC_UINT, GST_V4L2MC_CONTROLLABLE, FIELD (options.exposure_us), 0, G_MAXINT,
    .effects = MAY_RETIME },
  /**
   * GstV4l2McSrc:gain:
   *
   * The sensor's gain as a factor, from 1 up. Drivers do not tell what their
   * gain codes mean, so the element measures that in the frames. 0 leaves the
   * gain to auto-exposure.
   *
   * Since: 0.2
   */
  { "gain", "Gain", "The sensor's gain as a factor, from 1 up (0: leave it alone, or automatic)",
    GST_V4L2MC_DOUBLE, GST_V4L2MC_CONTROLLABLE, FIELD (exposure.gain), 0, 100000 },
  /**
   * GstV4l2McSrc:metering-region:
   *
   * The part of the picture that exposure and focus look at, as
   * `x,y,width,height` in fractions of it. If it is unset, they look at the
   * whole picture.
   *
   * Since: 0.2
   */
  { "metering-region", "Metering region",
    "What exposure and focus look at: x,y,width,height in fractions of the picture, as in "
    "0.25,0.25,0.5,0.5 (unset: all of it)",
    GST_V4L2MC_STRING, GST_V4L2MC_LIVE, FIELD (metering_region), .set = set_region },
  /**
   * GstV4l2McSrc:ev-compensation:
   *
   * The stops by which auto-exposure aims brighter, or darker if it is
   * negative.
   *
   * Since: 0.1
   */
  { "ev-compensation", "EV compensation", "Stops by which auto-exposure aims brighter",
    GST_V4L2MC_DOUBLE, GST_V4L2MC_CONTROLLABLE, FIELD (exposure.compensation), -8, 8 },
  /**
   * GstV4l2McSrc:anti-flicker:
   *
   * The frequency of the mains. Auto-exposure keeps its times to whole periods
   * of the lamps' flicker, which prevents rolling bands.
   *
   * Since: 0.1
   */
  { "anti-flicker", "Anti-flicker", "The mains frequency, to whose flicker auto-exposure fits its times",
    GST_V4L2MC_ENUM, GST_V4L2MC_LIVE, FIELD (exposure.mains_hz),
    .enum_name = "GstV4l2McAntiFlicker", gst_v4l2mc_mains },
  /**
   * GstV4l2McSrc:min-framerate:
   *
   * The rate to which auto-exposure may slow the camera in the dark. The caps
   * stay as they are, and each buffer has its true duration. 0/1 keeps the rate
   * of the caps.
   *
   * Since: 0.2
   */
  { "min-framerate", "Minimum frame rate",
    "The rate to which auto-exposure may fall in the dark (0/1: that of the caps)",
    GST_V4L2MC_FRACTION, GST_V4L2MC_LIVE, FIELD (exposure.least_rate) },
  /**
   * GstV4l2McSrc:auto-focus:
   *
   * When the element moves the lens to focus. `auto` does so while an ISP makes
   * a picture, unless somebody else has set the lens.
   *
   * Since: 0.2
   */
  { "auto-focus", "Autofocus", "When the element focuses the lens",
    GST_V4L2MC_ENUM, GST_V4L2MC_LIVE, FIELD (focus.mode),
    .enum_name = "GstV4l2McAutoFocus", gst_v4l2mc_auto_focuses, .set = set_auto_focus },
  /**
   * GstV4l2McSrc:settle-frames:
   *
   * The most frames to hold back at the start, while exposure and focus settle.
   * They are never held for more than two seconds. With 0, every frame is
   * pushed.
   *
   * Since: 0.2
   */
  { "settle-frames", "Settle frames",
    "The most frames to hold back at the start, until exposure and focus have settled",
    GST_V4L2MC_UINT, GST_V4L2MC_IN_READY, FIELD (settle_frames), 0, G_MAXINT,
    GST_V4L2MC_USUAL_SETTLE_FRAMES },
  /**
   * GstV4l2McSrc:route:
   *
   * The links, formats and selections that the element has set, in the notation
   * of media-ctl, one on each line. If the element drives an ISP, a last line
   * names it, as in `isp: cpu`.
   *
   * Since: 0.1
   */
  { "route", "Route", "The applied chain in media-ctl notation, one step a line",
    GST_V4L2MC_STRING, GST_V4L2MC_READ_ONLY, FIELD (route) },
  /**
   * GstV4l2McSrc:stats:
   *
   * 64-bit counts since the start: `frames` pushed, `drops` (frames lost or
   * thrown away), `bad` (the drops that the driver delivered unusable),
   * `corrupted` (pushed with that flag) and `copies`.
   *
   * Since: 0.1
   */
  { "stats", "Statistics", "Counts of frames, drops and copies",
    GST_V4L2MC_STRUCTURE, GST_V4L2MC_READ_ONLY, .get = get_stats, .effects = IN_PARTS },
  /**
   * GstV4l2McSrc:extra-controls:
   *
   * V4L2 controls by the names that v4l2-ctl prints, as in
   * `c,exposure=500,focus_absolute=300`. Each goes to the entity that owns it:
   * the camera, its lens or flash, or one on the route. Menus take an index or
   * a label. While the camera is open, each value adds to those before it, and
   * an empty one withdraws them all.
   *
   * Since: 0.1
   */
  { "extra-controls", "Extra controls", "V4L2 controls to set on the camera, its lens or its route, as in c,exposure=500,test_pattern=color-bars",
    GST_V4L2MC_STRUCTURE, GST_V4L2MC_LIVE,
    .set = set_extra_controls, .get = get_extra_controls, .effects = IN_PARTS },
  /**
   * GstV4l2McSrc:brightness:
   *
   * Sets the camera's control of this name, in that control's range. If it has
   * none, this acts as #GstV4l2McIsp:brightness.
   *
   * Since: 0.1
   */
  CONTROL ("brightness"),
  /**
   * GstV4l2McSrc:contrast:
   *
   * Sets the camera's control of this name, in that control's range. If it has
   * none, this acts as #GstV4l2McIsp:contrast.
   *
   * Since: 0.1
   */
  CONTROL ("contrast"),
  /**
   * GstV4l2McSrc:saturation:
   *
   * Sets the camera's control of this name, in that control's range. If it has
   * none, this acts as #GstV4l2McIsp:saturation.
   *
   * Since: 0.1
   */
  CONTROL ("saturation"),
  /**
   * GstV4l2McSrc:hue:
   *
   * Sets the camera's control of this name, in that control's range. If it has
   * none, this acts as #GstV4l2McIsp:hue.
   *
   * Since: 0.1
   */
  CONTROL ("hue"),
  /**
   * GstV4l2McSrc:controls:
   *
   * A field for each control, holding a structure with `label`, `entity`,
   * `type`, `min`, `max`, `step`, `default`, `writable`, `inactive`, and where
   * they exist `value`, `unit` and `menu`. Once it has been read, changes are
   * notified.
   *
   * Since: 0.1
   */
  { "controls", "Controls", "The controls, with their ranges and values, from READY on",
    GST_V4L2MC_STRUCTURE, GST_V4L2MC_READ_ONLY, .get = get_controls, .effects = IN_PARTS },
  /**
   * GstV4l2McSrc:device-name:
   *
   * The entity name of the camera that is open, from READY on.
   *
   * Since: 0.1
   */
  { "device-name", "Device name", "Entity name of the open camera",
    GST_V4L2MC_STRING, GST_V4L2MC_READ_ONLY, .get = get_device_name, .effects = IN_PARTS },
  /**
   * GstV4l2McSrc:device-fd:
   *
   * The file descriptor of the capture node once the caps are negotiated, and
   * else -1. It belongs to the element.
   *
   * Since: 0.1
   */
  { "device-fd", "Device descriptor", "File descriptor of the capture node, once negotiated",
    GST_V4L2MC_INT, GST_V4L2MC_READ_ONLY, .min = -1, .max = G_MAXINT, .usual = -1,
    .get = get_device_fd, .effects = IN_PARTS },
  /**
   * GstV4l2McSrc:crop-bounds:
   *
   * The frame in which the crop's margins are measured, as `<x, y, width,
   * height>`. In READY, it is the frame that downstream's caps would lead to.
   *
   * Since: 0.1
   */
  { "crop-bounds", "Crop bounds", "The camera's frame, as <x, y, width, height>, from READY on",
    GST_V4L2MC_INT_ARRAY, GST_V4L2MC_READ_ONLY, .max = G_MAXINT,
    .get = get_crop_bounds, .effects = IN_PARTS },
  { NULL },
};
/* clang-format on */

void
gst_v4l2mc_source_properties_install (GObjectClass *class)
{
  gst_v4l2mc_properties_install (class, gst_v4l2mc_isp_properties,
      gst_v4l2mc_properties_install (class, properties, 1));
}

static const GstV4l2McProperty *
find_row (GstV4l2McSourceParts *parts, const GParamSpec *spec, gpointer *owner)
{
  const GstV4l2McProperty *row = gst_v4l2mc_properties_find (properties, spec);

  if (row) {
    *owner = row->effects & IN_PARTS ? (gpointer) parts : parts->settings;
    return row;
  }
  *owner = &parts->settings->isp;
  return gst_v4l2mc_properties_find (gst_v4l2mc_isp_properties, spec);
}

gboolean
gst_v4l2mc_source_property_get (
    GstV4l2McSourceParts *parts, GParamSpec *spec, GValue *value)
{
  gpointer owner;
  const GstV4l2McProperty *row = find_row (parts, spec, &owner);
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker =
      owner == parts ? NULL : g_mutex_locker_new (&parts->settings->lock);

  if (row)
    gst_v4l2mc_property_get (row, owner, value);
  return row != NULL;
}

gboolean
gst_v4l2mc_source_property_set (
    GstV4l2McSourceParts *parts, GParamSpec *spec, const GValue *value)
{
  g_auto (GValue) before = G_VALUE_INIT;
  gpointer owner;
  const GstV4l2McProperty *row = find_row (parts, spec, &owner);

  if (!row)
    return FALSE;
  if (owner == parts) {
    gst_v4l2mc_property_set (row, owner, value);
    return TRUE;
  }

  g_mutex_lock (&parts->settings->lock);
  gst_v4l2mc_property_get (
      row, owner, g_value_init (&before, spec->value_type));
  gst_v4l2mc_property_set (row, owner, value);
  parts->settings->camera_changed |= (row->effects & FINDS_CAMERA) != 0;
  g_mutex_unlock (&parts->settings->lock);

  if (row->effects & RESTARTS && g_param_values_cmp (spec, &before, value)) {
    GST_INFO_OBJECT (parts->settings->element,
        "%s has changed, so a running stream restarts", row->name);
    gst_v4l2mc_wakeup_request_restart (parts->wakeup);
  }
  if (row->effects & CROPS && g_param_values_cmp (spec, &before, value))
    gst_v4l2mc_wakeup_request_crop (parts->wakeup);
  if (row->effects & MAY_RETIME && g_param_values_cmp (spec, &before, value))
    gst_v4l2mc_controls_follow_exposure (parts->controls);
  return TRUE;
}
