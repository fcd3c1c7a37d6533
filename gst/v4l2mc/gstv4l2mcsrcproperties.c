/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstv4l2mcsrc.h"

enum
{
  PROP_CAMERA = 1,
  PROP_MEDIA_DEVICE,
  PROP_CAPTURE,
  PROP_VIA,
  PROP_SENSOR_MODE,
  PROP_EDID_FILE,
  PROP_CROP_LEFT,
  PROP_CROP_TOP,
  PROP_CROP_RIGHT,
  PROP_CROP_BOTTOM,
  PROP_NORM,
  PROP_PIXEL_ASPECT_RATIO,
  PROP_IO_MODE,
  PROP_TIMEOUT,
  PROP_ROUTE,
  PROP_STATS,
  /* Those from here on reach the device. */
  PROP_EXTRA_CONTROLS,
  PROP_BRIGHTNESS,
  PROP_CONTRAST,
  PROP_SATURATION,
  PROP_HUE,
  PROP_CONTROLS,
  PROP_DEVICE_NAME,
  PROP_DEVICE_FD,
  PROP_CROP_BOUNDS,
};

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

static gchar **
text_field (GstV4l2McSrc *self, guint id)
{
  gchar **const fields[] = { [PROP_CAMERA] = &self->camera,
    [PROP_MEDIA_DEVICE] = &self->media_device,
    [PROP_CAPTURE] = &self->options.capture,
    [PROP_VIA] = &self->options.via,
    [PROP_SENSOR_MODE] = &self->options.sensor_mode,
    [PROP_EDID_FILE] = &self->options.edid_file };

  return fields[id];
}

static guint *
crop_field (GstV4l2McSrc *self, guint id)
{
  McMargins *crop = &self->options.crop;
  guint *const fields[] = { &crop->left, &crop->top, &crop->right,
    &crop->bottom };

  return fields[id - PROP_CROP_LEFT];
}

static McFraction
parse_pixel_aspect (GstV4l2McSrc *self, const gchar *text)
{
  g_auto (GValue) value = G_VALUE_INIT;

  if (!text)
    return (McFraction){ 0 };
  if (gst_value_deserialize (g_value_init (&value, GST_TYPE_FRACTION), text) &&
      gst_value_get_fraction_numerator (&value) > 0)
    return mc_fraction ((guint64) gst_value_get_fraction_numerator (&value),
        (guint64) gst_value_get_fraction_denominator (&value));

  g_warning ("%s: pixel-aspect-ratio \"%s\" is not a fraction like 12/11",
      GST_OBJECT_NAME (self), text);
  return (McFraction){ 0 };
}

/* Needs the object lock. */
static void
store (GstV4l2McSrc *self, guint id, const GValue *value)
{
  if (id <= PROP_EDID_FILE) {
    const gchar *text = g_value_get_string (value);

    g_free (*text_field (self, id));
    *text_field (self, id) = text && *text ? g_strdup (text) : NULL;
    self->camera_changed |= id <= PROP_CAPTURE;
  } else if (id <= PROP_CROP_BOTTOM) {
    *crop_field (self, id) = g_value_get_uint (value);
  } else if (id == PROP_NORM) {
    self->options.standard = (guint64) g_value_get_enum (value);
  } else if (id == PROP_PIXEL_ASPECT_RATIO) {
    self->options.pixel_aspect =
        parse_pixel_aspect (self, g_value_get_string (value));
  } else if (id == PROP_IO_MODE) {
    self->io_mode = (GstV4l2McIOMode) g_value_get_enum (value);
  } else {
    self->timeout = g_value_get_uint64 (value);
  }
}

static GstStructure *
stats_to_structure (const GstV4l2McStats *stats)
{
  return gst_structure_new ("application/x-v4l2mc-stats", "frames",
      G_TYPE_UINT64, stats->frames, "drops", G_TYPE_UINT64,
      stats->dropped + stats->lost, "copies", G_TYPE_UINT64, stats->copies,
      "bad", G_TYPE_UINT64, stats->dropped, "corrupted", G_TYPE_UINT64,
      stats->corrupted, NULL);
}

/* Needs the object lock. */
static void
load (GstV4l2McSrc *self, guint id, GValue *value)
{
  if (id <= PROP_EDID_FILE)
    g_value_set_string (value, *text_field (self, id));
  else if (id <= PROP_CROP_BOTTOM)
    g_value_set_uint (value, *crop_field (self, id));
  else if (id == PROP_NORM)
    g_value_set_enum (value, (gint) self->options.standard);
  else if (id == PROP_PIXEL_ASPECT_RATIO)
    g_value_take_string (value,
        self->options.pixel_aspect.num
            ? g_strdup_printf ("%u/%u", self->options.pixel_aspect.num,
                  self->options.pixel_aspect.den)
            : NULL);
  else if (id == PROP_IO_MODE)
    g_value_set_enum (value, (gint) self->io_mode);
  else if (id == PROP_TIMEOUT)
    g_value_set_uint64 (value, self->timeout);
  else if (id == PROP_ROUTE)
    g_value_set_string (value, self->route);
  else if (id == PROP_STATS)
    g_value_take_boxed (value, stats_to_structure (&self->stats));
  else
    g_value_set_boxed (value, self->extra_controls);
}

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  GstV4l2McSrc *self = GST_V4L2MC_SRC (object);
  g_auto (GValue) before = G_VALUE_INIT;

  if (id == PROP_EXTRA_CONTROLS) {
    gst_v4l2mc_src_set_extra_controls (self, gst_value_get_structure (value));
  } else if (id > PROP_EXTRA_CONTROLS) {
    gst_v4l2mc_src_set_control (self, spec->name, g_value_get_int (value));
  } else {
    GST_OBJECT_LOCK (self);
    load (self, id, g_value_init (&before, spec->value_type));
    store (self, id, value);
    GST_OBJECT_UNLOCK (self);
    if (id >= PROP_CAPTURE && id <= PROP_PIXEL_ASPECT_RATIO &&
        g_param_values_cmp (spec, &before, value))
      gst_v4l2mc_src_request_restart (self);
  }
}

/* Needs the device lock. */
static void
describe_device (const McSetup *setup, guint id, GValue *value)
{
  const McPlan *plan = setup && setup->party ? setup->party->own : NULL;

  if (id == PROP_DEVICE_NAME) {
    g_value_set_string (value, setup ? setup->camera->entity->name : NULL);
  } else if (id == PROP_DEVICE_FD) {
    g_value_set_int (value, plan ? mc_path_end (plan->path)->node->fd : -1);
  } else if (plan) {
    const guint32 bounds[] = { 0, 0, plan->picture.frame.width,
      plan->picture.frame.height };

    for (guint i = 0; i < G_N_ELEMENTS (bounds); i++) {
      GValue item = G_VALUE_INIT;

      g_value_set_int (g_value_init (&item, G_TYPE_INT), (gint) bounds[i]);
      gst_value_array_append_and_take_value (value, &item);
    }
  }
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  GstV4l2McSrc *self = GST_V4L2MC_SRC (object);
  gint number = 0;

  if (id <= PROP_EXTRA_CONTROLS) {
    GST_OBJECT_LOCK (self);
    load (self, id, value);
    GST_OBJECT_UNLOCK (self);
  } else if (id <= PROP_HUE) {
    gst_v4l2mc_src_get_control (self, spec->name, &number);
    g_value_set_int (value, number);
  } else if (id == PROP_CONTROLS) {
    g_value_take_boxed (value, gst_v4l2mc_src_list_controls (self));
  } else {
    g_rec_mutex_lock (&self->device_lock);
    describe_device (self->setup, id, value);
    g_rec_mutex_unlock (&self->device_lock);
  }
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

void
gst_v4l2mc_src_install_properties (GObjectClass *object_class)
{
  object_class->set_property = set_property;
  object_class->get_property = get_property;
  install_choices (object_class);
  install_picture (object_class);
  install_controls (object_class);
  install_stream (object_class);
}
