/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "samples.h"

#include "gstv4l2mcelements.h"
#include "common/debug.h"

static SimEntity *
add_node (SimBoard *board, const gchar *name)
{
  return SIM_ADD (board, name, SIM_NODE,
      .fourccs = { V4L2_PIX_FMT_NV12, V4L2_PIX_FMT_YUYV, V4L2_PIX_FMT_UYVY,
          V4L2_PIX_FMT_RGB24 });
}

static Sample
plug (Sample sample)
{
  sim_plug (sample.board);
  return sample;
}

Sample
sample_plain (SimSpec node)
{
  Sample sample = { sim_board_new ("plain") };

  node.name = "capture";
  node.kind = SIM_NODE;
  node.fourccs[0] = V4L2_PIX_FMT_UYVY;
  sample.camera = SIM_ADD (sample.board, "yuv", SIM_SENSOR,
      .codes = { BUS (UYVY8_1X16) }, .sizes = { { 640, 480 }, { 1920, 1080 } },
      .rate = SIM_RATE_BY_INTERVAL);
  sim_chain (SIM_FIXED, sample.camera,
      sample.node = sim_add (sample.board, node), NULL);
  return plug (sample);
}

Sample
sample_raw (void)
{
  return sample_chain (SPEC (.codes = { BUS (SRGGB8_1X8) },
                           .sizes = { { 320, 240 }, { 640, 480 } },
                           .rate = SIM_RATE_BY_BLANKING),
      PLAIN, PLAIN);
}

Sample
sample_isp (void)
{
  SimBoard *board = sim_board_new ("soc");
  SimEntity *camera = SIM_ADD (board, "raw 1-0010", SIM_SENSOR,
      .flags = MEDIA_ENT_FL_DEFAULT, .codes = { BUS (SRGGB8_1X8) },
      .sizes = { { 640, 480 }, { 1600, 1200 } }, .rate = SIM_RATE_BY_BLANKING);
  SimEntity *other = SIM_ADD (board, "other 2-0010", SIM_SENSOR,
      .codes = { BUS (SRGGB10_1X10) }, .sizes = { { 800, 600 } });
  SimEntity *mux = SIM_ADD (board, "mux", SIM_BLOCK, MEDIA_ENT_F_VID_MUX,
      .n_sinks = 2, .lists_nothing = TRUE);
  SimEntity *isp = SIM_ADD (board, "isp", SIM_BLOCK,
      .codes = { BUS (SRGGB8_1X8), BUS (SGRBG8_1X8), BUS (SRGGB10_1X10) },
      .converts_to = { BUS (YUYV8_1X16), BUS (RGB888_1X24) },
      .converts_color = TRUE);
  SimEntity *scalers[] = { SIM_ADD (board, "main scaler", SIM_BLOCK,
                               .crops = TRUE, .scaling = SIM_SCALES_BY_FORMAT),
    SIM_ADD (board, "preview scaler", SIM_BLOCK, .crops = TRUE,
        .scaling = SIM_SCALES_BY_COMPOSE) };
  Sample sample = { board, camera, SIM_ADD (board, "lens", SIM_LENS), isp,
    add_node (board, "main") };

  sim_attach (camera, sample.lens);
  sim_link (camera, 0, mux, 0, SIM_OFF);
  sim_link (other, 0, mux, 1, SIM_ON);
  sim_chain (SIM_FIXED, mux, isp, NULL);
  sim_chain (SIM_OFF, isp, scalers[0], NULL);
  sim_chain (SIM_ON, isp, scalers[1], NULL);
  sim_chain (SIM_FIXED, scalers[0], sample.node, NULL);
  sim_chain (SIM_FIXED, scalers[1], add_node (board, "preview"), NULL);
  return plug (sample);
}

Sample
sample_serdes (void)
{
  SimBoard *board = sim_board_new ("serdes");
  SimEntity *left = SIM_ADD (board, "left", SIM_SENSOR,
      .codes = { BUS (UYVY8_1X16) }, .sizes = { { 640, 480 } });
  SimEntity *right = SIM_ADD (board, "right", SIM_SENSOR,
      .codes = { BUS (YUYV8_1X16) }, .sizes = { { 800, 600 } });
  SimEntity *deserialiser = SIM_ADD (
      board, "deserialiser", SIM_BLOCK, .n_sinks = 2, .has_routing = TRUE);
  SimEntity *receiver = SIM_ADD (
      board, "receiver", SIM_BLOCK, .n_sources = 2, .has_routing = TRUE);

  sim_link (left, 0, deserialiser, 0, SIM_FIXED);
  sim_link (right, 0, deserialiser, 1, SIM_FIXED);
  sim_chain (
      SIM_FIXED, deserialiser, receiver, add_node (board, "channel 0"), NULL);
  sim_link (receiver, 2, add_node (board, "channel 1"), 0, SIM_FIXED);
  return plug ((Sample){ board, left });
}

Sample
sample_hdmi (void)
{
  Sample sample = { sim_board_new ("grabber") };

  sample.camera = SIM_ADD (sample.board, "hdmi", SIM_INPUT,
      .codes = { BUS (UYVY8_1X16) }, .sizes = { { 1280, 720 } });
  sim_chain (SIM_FIXED, sample.camera,
      sample.node = add_node (sample.board, "capture"), NULL);
  return plug (sample);
}

void
sample_register_plugin (void)
{
  gst_v4l2mc_debug_init ();
  g_assert_true (GST_ELEMENT_REGISTER (v4l2mcsrc, NULL) &&
      GST_ELEMENT_REGISTER (v4l2mcisp, NULL) &&
      GST_ELEMENT_REGISTER (v4l2mcunpack, NULL) &&
      GST_DEVICE_PROVIDER_REGISTER (v4l2mcdeviceprovider, NULL));
}

Sample
sample_chain (SimSpec sensor, SimSpec block, SimSpec node)
{
  Sample sample = { sim_board_new ("soc") };

  sensor.name = "sensor";
  block.name = "block";
  block.kind = SIM_BLOCK;
  node.name = "capture";
  node.kind = SIM_NODE;
  if (!node.fourccs[0])
    memcpy (node.fourccs,
        (guint32[]){
            V4L2_PIX_FMT_UYVY, V4L2_PIX_FMT_YUYV, V4L2_PIX_FMT_SRGGB8 },
        3 * sizeof (guint32));
  sample.camera = sim_add (sample.board, sensor);
  sample.isp = sim_add (sample.board, block);
  sample.node = sim_add (sample.board, node);
  sim_chain (SIM_FIXED, sample.camera, sample.isp, sample.node, NULL);
  sim_plug (sample.board);
  return sample;
}
