/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The table of the source's properties. */
#include "properties.h"

#include "common/debug.h"
#include "direction.h"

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

static const GEnumValue io_modes[] = {
  { GST_V4L2MC_IO_AUTO,
      "DMABUFs if the driver exports them, else mapped memory", "auto" },
  { GST_V4L2MC_IO_MMAP, "The driver's buffers, mapped", "mmap" },
  { GST_V4L2MC_IO_DMABUF, "The driver's buffers, as DMABUFs", "dmabuf" },
  { GST_V4L2MC_IO_DMABUF_IMPORT, "Downstream's DMABUFs", "dmabuf-import" },
  { 0, NULL, NULL },
};

static const GEnumValue edids[] = {
  { MC_EDID_NONE, "Leave the receiver's EDID alone", "none" },
  { MC_EDID_720P50, "Up to 1280x720 at 50", "720p50" },
  { MC_EDID_720P60, "Up to 1280x720 at 60", "720p60" },
  { MC_EDID_1080P24, "Up to 1920x1080 at 24", "1080p24" },
  { MC_EDID_1080P25, "Up to 1920x1080 at 25", "1080p25" },
  { MC_EDID_1080P30, "Up to 1920x1080 at 30", "1080p30" },
  { MC_EDID_1080P50, "Up to 1920x1080 at 50", "1080p50" },
  { MC_EDID_1080P60, "Up to 1920x1080 at 60", "1080p60" },
  { MC_EDID_2160P25, "Up to 3840x2160 at 25", "2160p25" },
  { MC_EDID_2160P30, "Up to 3840x2160 at 30", "2160p30" },
  { 0, NULL, NULL },
};

static const GEnumValue isp_choices[] = {
  { MC_ISP_AUTO, "Hardware where it meets the caps, and else the CPU", "auto" },
  { MC_ISP_SOFTWARE, "Always the CPU", "software" },
  { MC_ISP_NONE, "Nothing; every ISP is left alone", "none" },
  { MC_ISP_HARDWARE, "Never the CPU", "hardware" }, { 0, NULL, NULL }
};

static const GEnumValue auto_exposures[] = {
  { MC_AUTO_EXPOSURE_AUTO,
      "While an ISP makes a picture of a raw sensor's frames", "auto" },
  { MC_AUTO_EXPOSURE_ON, "Always", "on" },
  { MC_AUTO_EXPOSURE_OFF, "Never", "off" }, { 0, NULL, NULL }
};

static const GEnumValue auto_focuses[] = {
  { MC_AUTO_FOCUS_AUTO,
      "While an ISP makes a picture of a raw sensor's frames, unless the lens "
      "has been set",
      "auto" },
  { MC_AUTO_FOCUS_CONTINUOUS, "Whenever the scene changes", "continuous" },
  { MC_AUTO_FOCUS_ONCE, "At the start, and each time that this is set",
      "once" },
  { MC_AUTO_FOCUS_OFF, "Never", "off" }, { 0, NULL, NULL }
};

static const GEnumValue mains[] = { { 0, "Any exposure time", "off" },
  { 50, "Multiples of 10 ms", "50hz" }, { 60, "Multiples of 8.33 ms", "60hz" },
  { 0, NULL, NULL } };

/* clang-format off */
#define NORM(standard, nick) { (gint) V4L2_STD_##standard, nick, nick }
static const GEnumValue norms[] = {
  { 0, "Detect it", "none" },
  NORM (NTSC, "NTSC"), NORM (NTSC_M, "NTSC-M"), NORM (NTSC_M_JP, "NTSC-M-JP"),
  NORM (NTSC_M_KR, "NTSC-M-KR"), NORM (NTSC_443, "NTSC-443"),
  NORM (PAL, "PAL"), NORM (PAL_BG, "PAL-BG"), NORM (PAL_B, "PAL-B"), NORM (PAL_B1, "PAL-B1"),
  NORM (PAL_G, "PAL-G"), NORM (PAL_H, "PAL-H"), NORM (PAL_I, "PAL-I"), NORM (PAL_DK, "PAL-DK"),
  NORM (PAL_D, "PAL-D"), NORM (PAL_D1, "PAL-D1"), NORM (PAL_K, "PAL-K"), NORM (PAL_M, "PAL-M"),
  NORM (PAL_N, "PAL-N"), NORM (PAL_Nc, "PAL-Nc"), NORM (PAL_60, "PAL-60"),
  NORM (SECAM, "SECAM"), NORM (SECAM_B, "SECAM-B"), NORM (SECAM_G, "SECAM-G"),
  NORM (SECAM_H, "SECAM-H"), NORM (SECAM_DK, "SECAM-DK"), NORM (SECAM_D, "SECAM-D"),
  NORM (SECAM_K, "SECAM-K"), NORM (SECAM_K1, "SECAM-K1"), NORM (SECAM_L, "SECAM-L"),
  NORM (SECAM_LC, "SECAM-Lc"),
  { 0, NULL, NULL },
};
/* clang-format on */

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
  { "crop-" #edge, "crop-" #edge, \
    "Pixels to remove from this edge of the camera's frame, before any scaling", \
    GST_V4L2MC_UINT, GST_V4L2MC_CONTROLLABLE, FIELD (options.crop.edge), 0, G_MAXINT, .effects = CROPS }
#define CONTROL(name) \
  { name, name, "The camera's control of this name, or else the ISP's, from -100 to 100", \
    GST_V4L2MC_INT, GST_V4L2MC_CONTROLLABLE, .min = G_MININT, .max = G_MAXINT, \
    .set = set_control, .get = get_control, .effects = IN_PARTS }

static const GstV4l2McProperty properties[] = {
  /**
   * GstV4l2McSrc:camera:
   *
   * The camera's entity name, its model alone, the device provider's id, or its
   * index from 0.
   * Letter case and outer spaces do not matter.
   */
  { "camera", "Camera", "Entity name, model, id or index of the camera, as in imx219 or 0 (unset: the default one)",
    GST_V4L2MC_STRING, GST_V4L2MC_IN_READY, FIELD (camera), .effects = FINDS_CAMERA },
  { "media-device", "Media device", "Search only this media device: a path, bus info or driver name",
    GST_V4L2MC_STRING, GST_V4L2MC_IN_READY, FIELD (media_device), .effects = FINDS_CAMERA },
  /**
   * GstV4l2McSrc:device:
   *
   * Any node of the camera: video, subdev or media. A capture node is used if
   * it can meet the caps.
   */
  { "device", "Device", "Path of any node of the camera",
    GST_V4L2MC_STRING, GST_V4L2MC_IN_READY, FIELD (options.device), .effects = FINDS_CAMERA },
  { "capture", "Capture node", "Entity name or path of the capture node to use",
    GST_V4L2MC_STRING, GST_V4L2MC_LIVE, FIELD (options.capture), .effects = FINDS_CAMERA | RESTARTS },
  { "via", "Via", "Entities that the route must pass, comma-separated",
    GST_V4L2MC_STRING, GST_V4L2MC_LIVE, FIELD (options.via), .effects = RESTARTS },
  { "sensor-mode", "Sensor mode", "Pins the sensor, as in 1640x1232 or SRGGB10_1X10/1640x1232",
    GST_V4L2MC_STRING, GST_V4L2MC_LIVE, FIELD (options.sensor_mode), .effects = RESTARTS },
  { "edid-file", "EDID file", "EDID to load into an HDMI receiver, binary or hexadecimal",
    GST_V4L2MC_STRING, GST_V4L2MC_LIVE, FIELD (options.edid_file), .effects = RESTARTS },
  CROP (left), CROP (top), CROP (right), CROP (bottom),
  { "norm", "Norm", "Analogue video standard",
    GST_V4L2MC_ENUM, GST_V4L2MC_LIVE, FIELD (options.standard),
    .enum_name = "GstV4l2McNorm", norms, .effects = RESTARTS },
  { "edid", "EDID", "Built-in EDID to load into an HDMI receiver, by its best mode",
    GST_V4L2MC_ENUM, GST_V4L2MC_LIVE, FIELD (options.edid),
    .enum_name = "GstV4l2McEdid", edids, .effects = RESTARTS },
  { "pixel-aspect-ratio", "Pixel aspect ratio", "Overrides the shape of the camera's pixels, as in 12/11",
    GST_V4L2MC_STRING, GST_V4L2MC_LIVE, FIELD (options.pixel_aspect),
    .set = set_pixel_aspect, .get = get_pixel_aspect, .effects = RESTARTS },
  { "isp", "ISP", "What makes a picture of raw frames",
    GST_V4L2MC_ENUM, GST_V4L2MC_LIVE, FIELD (options.isp),
    .enum_name = "GstV4l2McIspChoice", isp_choices, .effects = RESTARTS },
  /**
   * GstV4l2McSrc:video-direction:
   *
   * `auto` makes the picture upright, by the sensor's mounting. The other
   * directions count from there, and `custom` leaves the flips as they are.
   * What the sensor's flips cannot do is left to an `image-orientation` tag.
   */
  { "video-direction", "Video direction",
    "How to turn the picture, counted from upright",
    GST_V4L2MC_ENUM, GST_V4L2MC_CONTROLLABLE, FIELD (options.direction),
    .usual = GST_VIDEO_ORIENTATION_AUTO,
    .enum_type = gst_video_orientation_method_get_type,
    .set = set_direction, .get = get_direction, .effects = RESTARTS },
  { "io-mode", "I/O mode", "Whose memory frames are captured into",
    GST_V4L2MC_ENUM, GST_V4L2MC_IN_READY, FIELD (io_mode), .enum_name = "GstV4l2McIOMode", io_modes },
  { "timeout", "Timeout", "Nanoseconds without a frame before an error (0: warn once and wait)",
    GST_V4L2MC_UINT64, GST_V4L2MC_LIVE, FIELD (timeout) },
  { "auto-exposure", "Auto-exposure", "When the element sets the sensor's exposure and gain",
    GST_V4L2MC_ENUM, GST_V4L2MC_LIVE, FIELD (exposure.mode),
    .enum_name = "GstV4l2McAutoExposure", auto_exposures },
  { "exposure-time", "Exposure time", "Microseconds (0: leave it alone, or automatic)",
    GST_V4L2MC_UINT, GST_V4L2MC_CONTROLLABLE, FIELD (options.exposure_us), 0, G_MAXINT,
    .effects = MAY_RETIME },
    { "gain", "Gain", "The sensor's gain as a factor, from 1 up (0: leave it alone, or automatic)",
    GST_V4L2MC_DOUBLE, GST_V4L2MC_CONTROLLABLE, FIELD (exposure.gain), 0, 100000 },
  { "metering-region", "Metering region",
    "What exposure and focus look at: x,y,width,height in fractions of the picture, as in "
    "0.25,0.25,0.5,0.5 (unset: all of it)",
    GST_V4L2MC_STRING, GST_V4L2MC_LIVE, FIELD (metering_region), .set = set_region },
  { "ev-compensation", "EV compensation", "Stops by which auto-exposure aims brighter",
    GST_V4L2MC_DOUBLE, GST_V4L2MC_CONTROLLABLE, FIELD (exposure.compensation), -8, 8 },
  { "anti-flicker", "Anti-flicker", "The mains frequency, to whose flicker auto-exposure fits its times",
    GST_V4L2MC_ENUM, GST_V4L2MC_LIVE, FIELD (exposure.mains_hz),
    .enum_name = "GstV4l2McAntiFlicker", mains },
  { "min-framerate", "Minimum frame rate",
    "The rate to which auto-exposure may fall in the dark (0/1: that of the caps)",
    GST_V4L2MC_FRACTION, GST_V4L2MC_LIVE, FIELD (exposure.least_rate) },
  { "auto-focus", "Autofocus", "When the element focuses the lens",
    GST_V4L2MC_ENUM, GST_V4L2MC_LIVE, FIELD (focus.mode),
    .enum_name = "GstV4l2McAutoFocus", auto_focuses, .set = set_auto_focus },
  { "settle-frames", "Settle frames",
    "The most frames to hold back at the start, until exposure and focus have settled",
    GST_V4L2MC_UINT, GST_V4L2MC_IN_READY, FIELD (settle_frames), 0, G_MAXINT,
    GST_V4L2MC_USUAL_SETTLE_FRAMES },
  { "route", "Route", "The applied chain in media-ctl notation, one step a line",
    GST_V4L2MC_STRING, GST_V4L2MC_READ_ONLY, FIELD (route) },
  /**
   * GstV4l2McSrc:stats:
   *
   * 64-bit counts since the start: `frames` pushed, `drops` (frames lost or
   * thrown away), `bad` (the drops that the driver delivered unusable),
   * `corrupted` (pushed with that flag) and `copies`.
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
   */
  { "extra-controls", "Extra controls", "V4L2 controls to set on the camera, its lens or its route, as in c,exposure=500,test_pattern=color-bars",
    GST_V4L2MC_STRUCTURE, GST_V4L2MC_LIVE,
    .set = set_extra_controls, .get = get_extra_controls, .effects = IN_PARTS },
  CONTROL ("brightness"), CONTROL ("contrast"), CONTROL ("saturation"), CONTROL ("hue"),
  /**
   * GstV4l2McSrc:controls:
   *
   * A field for each control, holding a structure with `label`, `entity`, `type`,
   * `min`, `max`, `step`, `default`, `writable`, `inactive`, and where they exist
   * `value`, `unit` and `menu`. Once it has been read, changes are notified.
   */
  { "controls", "Controls", "The controls, with their ranges and values, from READY on",
    GST_V4L2MC_STRUCTURE, GST_V4L2MC_READ_ONLY, .get = get_controls, .effects = IN_PARTS },
  { "device-name", "Device name", "Entity name of the open camera",
    GST_V4L2MC_STRING, GST_V4L2MC_READ_ONLY, .get = get_device_name, .effects = IN_PARTS },
  { "device-fd", "Device descriptor", "File descriptor of the capture node, once negotiated",
    GST_V4L2MC_INT, GST_V4L2MC_READ_ONLY, .min = -1, .max = G_MAXINT, .usual = -1,
    .get = get_device_fd, .effects = IN_PARTS },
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
