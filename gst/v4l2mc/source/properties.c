/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Installs the properties. */
#include "properties.h"

#include "buffers/frames.h"
#include "metering.h"

static GType
io_mode_get_type (void)
{
  static const GEnumValue values[] = {
    { GST_V4L2MC_IO_AUTO,
        "DMABUFs if the driver exports them, else mapped memory", "auto" },
    { GST_V4L2MC_IO_MMAP, "The driver's buffers, mapped", "mmap" },
    { GST_V4L2MC_IO_DMABUF, "The driver's buffers, as DMABUFs", "dmabuf" },
    { GST_V4L2MC_IO_DMABUF_IMPORT, "Downstream's DMABUFs", "dmabuf-import" },
    { 0, NULL, NULL },
  };

  return g_enum_register_static ("GstV4l2McIOMode", values);
}

static GType
norm_get_type (void)
{
  /* clang-format off */
#define NORM(standard, nick) { (gint) V4L2_STD_##standard, nick, nick }
  static const GEnumValue values[] = {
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

  return g_enum_register_static ("GstV4l2McNorm", values);
}

#define READ_ONLY (G_PARAM_READABLE | G_PARAM_STATIC_STRINGS)
#define IN_READY \
  (G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY)
#define IN_PLAYING \
  (G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING)

static void
install_choices (GObjectClass *class)
{
  /**
   * GstV4l2McSrc:camera:
   *
   * The camera's entity name, its model alone, or the device provider's id.
   * Letter case and outer spaces do not matter.
   */
  g_object_class_install_property (class, PROP_CAMERA,
      g_param_spec_string ("camera", "Camera",
          "Entity name, model or id of the camera (unset: the default one)",
          NULL, IN_READY));
  g_object_class_install_property (class, PROP_MEDIA_DEVICE,
      g_param_spec_string ("media-device", "Media device",
          "Search only this media device: a path, bus info or driver name",
          NULL, IN_READY));
  /**
   * GstV4l2McSrc:device:
   *
   * Any node of the camera: video, subdev or media. A capture node is used if
   * it can meet the caps.
   */
  g_object_class_install_property (class, PROP_DEVICE,
      g_param_spec_string ("device", "Device", "Path of any node of the camera",
          NULL, IN_READY));
  g_object_class_install_property (class, PROP_CAPTURE,
      g_param_spec_string ("capture", "Capture node",
          "Entity name or path of the capture node to use", NULL, IN_PLAYING));
  g_object_class_install_property (class, PROP_VIA,
      g_param_spec_string ("via", "Via",
          "Entities that the route must pass, comma-separated", NULL,
          IN_PLAYING));
  g_object_class_install_property (class, PROP_SENSOR_MODE,
      g_param_spec_string ("sensor-mode", "Sensor mode",
          "Pins the sensor, as in 1640x1232 or SRGGB10_1X10/1640x1232", NULL,
          IN_PLAYING));
  g_object_class_install_property (class, PROP_EDID_FILE,
      g_param_spec_string ("edid-file", "EDID file",
          "EDID to load into an HDMI receiver, binary or hexadecimal", NULL,
          IN_PLAYING));
}

static void
install_picture (GObjectClass *class)
{
  static const gchar *const edges[] = { "crop-left", "crop-top", "crop-right",
    "crop-bottom" };
  GType norm = norm_get_type ();

  for (guint i = 0; i < G_N_ELEMENTS (edges); i++)
    g_object_class_install_property (class, PROP_CROP_LEFT + i,
        g_param_spec_uint (edges[i], edges[i],
            "Pixels to remove from this edge of the camera's frame, before any "
            "scaling",
            0, G_MAXINT, 0, IN_PLAYING));
  g_object_class_install_property (class, PROP_CROP_BOUNDS,
      gst_param_spec_array ("crop-bounds", "Crop bounds",
          "The camera's frame, as <x, y, width, height>, once negotiated",
          g_param_spec_int ("bound", "Bound", "A coordinate or a length", 0,
              G_MAXINT, 0, READ_ONLY),
          READ_ONLY));
  g_object_class_install_property (class, PROP_NORM,
      g_param_spec_enum (
          "norm", "Norm", "Analogue video standard", norm, 0, IN_PLAYING));
  g_object_class_install_property (class, PROP_PIXEL_ASPECT_RATIO,
      g_param_spec_string ("pixel-aspect-ratio", "Pixel aspect ratio",
          "Overrides the shape of the camera's pixels, as in 12/11", NULL,
          IN_PLAYING));
  gst_type_mark_as_plugin_api (norm, 0);
}

static void
install_controls (GObjectClass *class)
{
  static const gchar *const balances[] = { "brightness", "contrast",
    "saturation", "hue" };

  /**
   * GstV4l2McSrc:extra-controls:
   *
   * V4L2 controls by the names that v4l2-ctl prints, as in
   * `c,exposure=500,focus_absolute=300`. Each goes to the entity that owns it:
   * the camera, its lens or flash, or one on the route. Menus take an index or
   * a label.
   */
  g_object_class_install_property (class, PROP_EXTRA_CONTROLS,
      g_param_spec_boxed ("extra-controls", "Extra controls",
          "V4L2 controls to set on the camera, its lens or its route",
          GST_TYPE_STRUCTURE, IN_PLAYING));
  /**
   * GstV4l2McSrc:controls:
   *
   * A field for each control, holding a structure with `entity`, `type`, `min`,
   * `max`, `step`, `default`, `writable`, and where they exist `value` and
   * `menu`.
   */
  g_object_class_install_property (class, PROP_CONTROLS,
      g_param_spec_boxed ("controls", "Controls",
          "The controls, with their ranges and values, from READY on",
          GST_TYPE_STRUCTURE, READ_ONLY));
  for (guint i = 0; i < G_N_ELEMENTS (balances); i++)
    g_object_class_install_property (class, PROP_BRIGHTNESS + i,
        g_param_spec_int (balances[i], balances[i],
            "The V4L2 control of this name", G_MININT, G_MAXINT, 0,
            IN_PLAYING | GST_PARAM_CONTROLLABLE));
}

static void
install_stream (GObjectClass *class)
{
  GType io_mode = io_mode_get_type ();

  g_object_class_install_property (class, PROP_IO_MODE,
      g_param_spec_enum ("io-mode", "I/O mode",
          "Whose memory frames are captured into", io_mode, GST_V4L2MC_IO_AUTO,
          IN_READY));
  g_object_class_install_property (class, PROP_TIMEOUT,
      g_param_spec_uint64 ("timeout", "Timeout",
          "Nanoseconds without a frame before an error (0: warn once and wait)",
          0, G_MAXUINT64, 0, IN_PLAYING));
  g_object_class_install_property (class, PROP_ROUTE,
      g_param_spec_string ("route", "Route",
          "The applied chain in media-ctl notation, one step a line", NULL,
          READ_ONLY));
  /**
   * GstV4l2McSrc:stats:
   *
   * 64-bit counts since the start: `frames` pushed, `drops` (frames lost or
   * thrown away), `bad` (the drops that the driver delivered unusable),
   * `corrupted` (pushed with that flag) and `copies`.
   */
  g_object_class_install_property (class, PROP_STATS,
      g_param_spec_boxed ("stats", "Statistics",
          "Counts of frames, drops and copies", GST_TYPE_STRUCTURE, READ_ONLY));
  g_object_class_install_property (class, PROP_DEVICE_NAME,
      g_param_spec_string ("device-name", "Device name",
          "Entity name of the open camera", NULL, READ_ONLY));
  g_object_class_install_property (class, PROP_DEVICE_FD,
      g_param_spec_int ("device-fd", "Device descriptor",
          "File descriptor of the capture node, once negotiated", -1, G_MAXINT,
          -1, READ_ONLY));
  gst_type_mark_as_plugin_api (io_mode, 0);
}

static void
install_enum (GObjectClass *class, guint id, const gchar *type_name,
    const GEnumValue *values, const gchar *name, const gchar *nick,
    const gchar *blurb)
{
  GType type = g_enum_register_static (type_name, values);

  g_object_class_install_property (
      class, id, g_param_spec_enum (name, nick, blurb, type, 0, IN_PLAYING));
  gst_type_mark_as_plugin_api (type, 0);
}

static void
install_edid (GObjectClass *class)
{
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

  install_enum (class, PROP_EDID, "GstV4l2McEdid", edids, "edid", "EDID",
      "Built-in EDID to load into an HDMI receiver, by its best mode");
}

static void
install_isp (GObjectClass *class)
{
  static const GEnumValue isps[] = {
    { MC_ISP_AUTO, "Where no hardware route meets the caps", "auto" },
    { MC_ISP_SOFTWARE, "Always", "software" }, { MC_ISP_NONE, "Never", "none" },
    { 0, NULL, NULL }
  };
  static const GEnumValue modes[] = { { GST_V4L2MC_AUTO_EXPOSURE_AUTO,
                                          "While the software ISP is in use",
                                          "auto" },
    { GST_V4L2MC_AUTO_EXPOSURE_ON, "Always", "on" },
    { GST_V4L2MC_AUTO_EXPOSURE_OFF, "Never", "off" }, { 0, NULL, NULL } };
  static const GEnumValue mains[] = { { 0, "Any exposure time", "off" },
    { 50, "Multiples of 10 ms", "50hz" },
    { 60, "Multiples of 8.33 ms", "60hz" }, { 0, NULL, NULL } };

  install_enum (class, PROP_ISP, "GstV4l2McIspChoice", isps, "isp", "ISP",
      "When raw frames are developed in software");
  install_enum (class, PROP_AUTO_EXPOSURE, "GstV4l2McAutoExposure", modes,
      "auto-exposure", "Auto-exposure",
      "When the element sets the sensor's exposure and gain");
  g_object_class_install_property (class, PROP_EXPOSURE_TIME,
      g_param_spec_uint ("exposure-time", "Exposure time",
          "Microseconds (0: leave it alone, or automatic)", 0, G_MAXINT, 0,
          IN_PLAYING | GST_PARAM_CONTROLLABLE));
  g_object_class_install_property (class, PROP_EV_COMPENSATION,
      g_param_spec_double ("ev-compensation", "EV compensation",
          "Stops by which auto-exposure aims brighter", -8, 8, 0,
          IN_PLAYING | GST_PARAM_CONTROLLABLE));
  install_enum (class, PROP_ANTI_FLICKER, "GstV4l2McAntiFlicker", mains,
      "anti-flicker", "Anti-flicker",
      "The mains frequency, to whose flicker auto-exposure fits its times");
  gst_v4l2mc_isp_settings_install (class, PROP_TUNING);
}

void
gst_v4l2mc_install_properties (GObjectClass *object_class)
{
  install_choices (object_class);
  install_picture (object_class);
  install_controls (object_class);
  install_stream (object_class);
  install_edid (object_class);
  install_isp (object_class);
}
