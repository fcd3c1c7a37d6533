/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "raspberrypi.h"

#include "private.h"

#define CHANNELS 4U
#define FRONT_END_CONFIG 1U
#define PI_FOURCCS \
  { \
    V4L2_PIX_FMT_UYVY, V4L2_PIX_FMT_RGB24, V4L2_PIX_FMT_SRGGB8, \
        V4L2_PIX_FMT_SRGGB10P, V4L2_PIX_FMT_SRGGB12P, V4L2_PIX_FMT_SRGGB16 \
  }

typedef struct v4l2_mbus_framefmt Format;

static const SimSpec cameras[PI_N_CAMERAS] = {
  [PI_IMX708] = { "imx708", SIM_SENSOR, .codes = { BUS (SRGGB10_1X10) },
      .sizes = { { 4608, 2592 }, { 2304, 1296 }, { 1536, 864 } },
      .views = { { 4608, 2592 }, { 4608, 2592 }, { 3072, 1728 } },
      .rate = SIM_RATE_BY_BLANKING, .has_rotation = TRUE, .rotation = 180,
      .timings = { { 595200000, 15648, 58 }, { 585600000, 7824, 40 },
          { 566400000, 5216, 40 } },
      .embedded = { 28800, 1 } },
  [PI_IMX477] = { "imx477 10-001a", SIM_SENSOR, .codes = { BUS (SRGGB12_1X12) },
      .sizes = { { 4056, 3040 }, { 2028, 1520 }, { 2028, 1080 } },
      .rate = SIM_RATE_BY_BLANKING, .has_rotation = TRUE, .rotation = 180,
      .timings = { { 840000000, 24000, 460 }, { 840000000, 12740, 128 },
          { 840000000, 12740, 238 } },
      .embedded = { 16384, 1 } },
  [PI_IMX219] = { "imx219 10-0010", SIM_SENSOR,
      .codes = { BUS (SRGGB10_1X10), BUS (SRGGB8_1X8) },
      .sizes = { { 3280, 2464 }, { 1920, 1080 }, { 1640, 1232 } },
      .rate = SIM_RATE_BY_BLANKING, .has_rotation = TRUE, .rotation = 180,
      .timings = { { 182400000, 3448, 32 }, { 182400000, 3448, 32 },
          { 182400000, 3448, 32 } } },
  [PI_TC358743] = { "tc358743 10-000f", SIM_INPUT, MEDIA_ENT_F_VID_IF_BRIDGE,
      .codes = { BUS (RGB888_1X24), BUS (UYVY8_1X16) },
      .sizes = { { 1280, 720 } } },
};

static SimEntity *
sender_of (const SimEntity *entity)
{
  return sim_enabled_link (entity, 0)->source;
}

static gint
unicam_ioctl (SimFile *file, gulong request, gpointer argument)
{
  guint32 code = request == VIDIOC_ENUM_FMT
      ? ((struct v4l2_fmtdesc *) argument)->mbus_code
      : 0;

  return code == BUS (UYVY8_1X16) || code == BUS (YUYV8_1X16) ? EINVAL
                                                              : SIM_AS_USUAL;
}

static gboolean
unicam_is_starved (const SimEntity *node)
{
  MC_FOREACH (SimEntity, other, node->board->entities) {
    if (other->spec.device_caps == V4L2_CAP_META_CAPTURE &&
        sim_has_open_file (other))
      return TRUE;
  }
  return FALSE;
}

const SimDriver sim_unicam = { .ioctl = unicam_ioctl,
  .is_starved = unicam_is_starved };

static Sample
plug_unicam (SimSpec camera, const SimDriver *driver, guint32 device_caps)
{
  Sample sample = { sim_board_new ("unicam") };

  sample.camera = sim_add (sample.board, camera);
  sample.node = SIM_ADD (sample.board, "unicam-image", SIM_NODE,
      .flags = MEDIA_ENT_FL_DEFAULT, .fourccs = PI_FOURCCS,
      .device_caps = device_caps, .stride_align = 32, .driver = driver);
  sim_chain (SIM_FIXED, sample.camera, sample.node, NULL);
  if (camera.embedded.width)
    sim_link (sample.camera, 1,
        SIM_ADD (sample.board, "unicam-embedded", SIM_NODE,
            .device_caps = V4L2_CAP_META_CAPTURE),
        0, SIM_FIXED);
  sim_plug (sample.board);
  return sample;
}

Sample
sample_pi4 (PiCamera camera)
{
  return plug_unicam (
      cameras[camera], &sim_unicam, V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_IO_MC);
}

static gint
read_only_ioctl (SimFile *file, gulong request, gpointer argument)
{
  if (request == VIDIOC_SUBDEV_QUERYCAP) {
    ((struct v4l2_subdev_capability *) argument)->capabilities =
        V4L2_SUBDEV_CAP_RO_SUBDEV;
    return 0;
  }
  return request == VIDIOC_S_DV_TIMINGS ||
          (request == VIDIOC_SUBDEV_S_FMT &&
              ((struct v4l2_subdev_format *) argument)->which == MC_ACTIVE)
      ? EPERM
      : SIM_AS_USUAL;
}

static guint32
code_for (SimEntity *camera, guint32 fourcc)
{
  for (guint i = 0; camera->spec.codes[i]; i++) {
    if (sim_node_stores (fourcc, sim_sensor_code (camera, i)))
      return sim_sensor_code (camera, i);
  }
  return 0;
}

static gint
list_cameras_format (SimEntity *node, struct v4l2_fmtdesc *call)
{
  guint index = 0;

  for (const guint32 *fourcc = node->spec.fourccs; *fourcc; fourcc++) {
    if (code_for (sender_of (node), *fourcc) && index++ == call->index) {
      call->pixelformat = *fourcc;
      return 0;
    }
  }
  return EINVAL;
}

static void
set_cameras_format (
    SimEntity *node, gboolean is_active, struct v4l2_pix_format *pix)
{
  SimEntity *camera = sender_of (node);
  SimState tried = camera->active;
  struct v4l2_fmtdesc first = { 0 };
  Format format;

  if (!code_for (camera, pix->pixelformat) &&
      !list_cameras_format (node, &first))
    pix->pixelformat = first.pixelformat;
  format =
      (Format){ pix->width, pix->height, code_for (camera, pix->pixelformat) };
  sim_sensor_set_format (camera, is_active ? &camera->active : &tried, &format);
  pix->width = format.width;
  pix->height = format.height;
}

static gint
driving_ioctl (SimFile *file, gulong request, gpointer argument)
{
  SimEntity *node = file->entity;

  switch (request) {
    case VIDIOC_ENUM_FMT:
      return list_cameras_format (node, argument);
    case VIDIOC_TRY_FMT:
    case VIDIOC_S_FMT:
      set_cameras_format (node, request == VIDIOC_S_FMT && !node->queue.count,
          &((struct v4l2_format *) argument)->fmt.pix);
      return SIM_AS_USUAL;
    case VIDIOC_QUERY_EXT_CTRL:
    case VIDIOC_G_EXT_CTRLS:
    case VIDIOC_S_EXT_CTRLS:
    case VIDIOC_G_DV_TIMINGS:
    case VIDIOC_S_DV_TIMINGS:
    case VIDIOC_QUERY_DV_TIMINGS:
    case VIDIOC_G_EDID:
    case VIDIOC_S_EDID:
      return sim_sensor_ioctl (
          &(SimFile){ .entity = sender_of (node) }, request, argument);
    default:
      return SIM_AS_USUAL;
  }
}

Sample
sample_pi4_node_driven (PiCamera camera)
{
  static const SimDriver read_only = { .ioctl = read_only_ioctl },
                         driving = { .ioctl = driving_ioctl,
                           .is_starved = unicam_is_starved };
  SimSpec spec = cameras[camera];

  spec.driver = &read_only;
  return plug_unicam (spec, &driving, V4L2_CAP_VIDEO_CAPTURE);
}

static void
csi2_reset (SimState *state)
{
  for (guint pad = 0; pad < 2 * CHANNELS; pad++)
    state->formats[pad][0] = pad % CHANNELS == 1
        ? (Format){ 16384, 1, SIM_EMBEDDED_CODE, V4L2_FIELD_NONE }
        : (Format){ 640, 480, BUS (SRGGB10_1X10), V4L2_FIELD_NONE };
}

static void
csi2_init (SimEntity *csi2)
{
  csi2_reset (&csi2->active);
}

static gint
csi2_ioctl (SimFile *file, gulong request, gpointer argument)
{
  struct v4l2_subdev_format *call = argument;
  SimState *state;
  Format *sink;

  if (request != VIDIOC_SUBDEV_G_FMT && request != VIDIOC_SUBDEV_S_FMT)
    return request == VIDIOC_SUBDEV_QUERYCAP ? SIM_AS_USUAL : ENOTTY;

  /* A new file starts with the state of a plain block. */
  if (file->tried->crop.width) {
    *file->tried = (SimState){ 0 };
    csi2_reset (file->tried);
  }
  state = call->which == MC_TRY ? file->tried : &file->entity->active;
  sink = &state->formats[call->pad % CHANNELS][0];
  if (request == VIDIOC_SUBDEV_S_FMT) {
    gboolean unpacks = call->pad >= CHANNELS && sink->code >> 12 == 3 &&
        call->format.code == BUS (SRGGB16_1X16);

    if (call->pad < CHANNELS)
      *sink = call->format;
    sink = &state->formats[call->pad % CHANNELS + CHANNELS][0];
    *sink = state->formats[call->pad % CHANNELS][0];
    sink->code = unpacks ? BUS (SRGGB16_1X16) : sink->code;
  }
  call->format = state->formats[call->pad][0];
  return 0;
}

/* Its sink takes 16 bits, and it makes raw frames of them. */
static gint
front_end_ioctl (SimFile *file, gulong request, gpointer argument)
{
  return request == VIDIOC_SUBDEV_ENUM_MBUS_CODE ? ENOTTY : SIM_AS_USUAL;
}

static gboolean
cfe_may_start (SimEntity *node)
{
  SimEntity *csi2 = sim_find (node->board, "csi2"),
            *front_end = sim_find (node->board, "pisp-fe");
  const SimLink *data = sim_enabled_link (csi2, 1),
                *own = sim_enabled_link (node, 0);

  if (own && own->source == front_end &&
      !sim_enabled_link (front_end, FRONT_END_CONFIG))
    return FALSE;
  return !data ||
      (data->source->active.formats[1][0].width ==
              csi2->active.formats[1][0].width &&
          csi2->active.formats[1][0].code == SIM_EMBEDDED_CODE);
}

static gboolean
cfe_is_starved (const SimEntity *node)
{
  const SimLink *own = sim_enabled_link (node, 0);

  MC_FOREACH (SimLink, link, node->board->links) {
    const SimEntity *end =
        link->sink->spec.kind == SIM_NODE ? link->sink : link->source;

    if (link->flags & SIM_ON && end->spec.kind == SIM_NODE &&
        !end->queue.pipeline)
      return TRUE;
  }
  /* The picture is on the first channel. */
  return own->source->spec.n_sinks == CHANNELS && own->source_pad != CHANNELS;
}

static SimEntity *
add_cfe_node (SimBoard *board, const gchar *name, guint32 device_caps)
{
  static const SimDriver driver = { .may_start = cfe_may_start,
    .is_starved = cfe_is_starved };

  return SIM_ADD (board, name, SIM_NODE, .fourccs = PI_FOURCCS,
      .device_caps = device_caps | V4L2_CAP_IO_MC, .stride_align = 16,
      .n_sources = device_caps == V4L2_CAP_META_OUTPUT, .driver = &driver);
}

static Sample
plug_cfe (PiCamera camera, guint32 libcameras)
{
  static const SimDriver csi2_driver = { csi2_init, csi2_ioctl },
                         front_end_driver = { .ioctl = front_end_ioctl };
  static const gchar *const channels[CHANNELS] = { "rp1-cfe-csi2_ch0",
    "rp1-cfe-embedded", "rp1-cfe-csi2_ch2", "rp1-cfe-csi2_ch3" };
  SimBoard *board = sim_board_new ("rp1-cfe");
  SimEntity *csi2 = SIM_ADD (board, "csi2", SIM_BLOCK, .n_sinks = CHANNELS,
      .n_sources = CHANNELS, .driver = &csi2_driver);
  SimEntity *front_end = SIM_ADD (board, "pisp-fe", SIM_BLOCK,
      MEDIA_ENT_F_PROC_VIDEO_SCALER, .codes = { BUS (SRGGB16_1X16) },
      .n_sinks = 2, .n_sources = 3, .driver = &front_end_driver);
  Sample sample = { board, sim_add (board, cameras[camera]), .isp = front_end };
  SimEntity *config =
      add_cfe_node (board, "rp1-cfe-fe_config", V4L2_CAP_META_OUTPUT);

  for (guint pad = 0; pad < sample.camera->n_pads; pad++)
    sim_link (sample.camera, pad, csi2, pad, SIM_FIXED);
  for (guint channel = 0; channel < CHANNELS; channel++) {
    sim_link (csi2, CHANNELS + channel,
        add_cfe_node (board, channels[channel],
            V4L2_CAP_META_CAPTURE |
                (channel == 1 ? 0 : V4L2_CAP_VIDEO_CAPTURE)),
        0, channel == 1 && sample.camera->n_pads > 1 ? libcameras : SIM_OFF);
    if (channel != 1)
      sim_link (csi2, CHANNELS + channel, front_end, 0,
          channel ? SIM_OFF : libcameras);
  }
  sim_link (
      config, config->spec.n_sinks, front_end, FRONT_END_CONFIG, libcameras);
  sim_link (front_end, 2,
      add_cfe_node (board, "rp1-cfe-fe_image0", V4L2_CAP_VIDEO_CAPTURE), 0,
      libcameras);
  sim_link (front_end, 3,
      add_cfe_node (board, "rp1-cfe-fe_image1", V4L2_CAP_VIDEO_CAPTURE), 0,
      SIM_OFF);
  sim_link (front_end, 4,
      add_cfe_node (board, "rp1-cfe-fe_stats", V4L2_CAP_META_CAPTURE), 0,
      libcameras);
  sample.node = sim_find (board, channels[0]);
  sim_plug (board);
  return sample;
}

Sample
sample_pi5 (PiCamera camera)
{
  return plug_cfe (camera, SIM_OFF);
}

Sample
sample_pi5_after_libcamera (PiCamera camera)
{
  return plug_cfe (camera, SIM_ON);
}
