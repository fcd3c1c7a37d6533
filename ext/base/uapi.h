/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kernel's media API, with what the headers of Linux 5.14 lack. */
#pragma once

#include <sys/ioctl.h>
#include <sys/time.h>
#include <time.h>

#include <linux/media.h>
#include <linux/v4l2-subdev.h>
#include <linux/videodev2.h>

/* These have names of their own because Linux 6.3 to 6.9 declare the routing
 * ioctls with another layout. */
struct mc_uapi_route
{
  __u32 sink_pad, sink_stream, source_pad, source_stream, flags;
  __u32 reserved[5];
};

struct mc_uapi_routing
{
  __u32 which, len_routes;
  __u64 routes;
  __u32 num_routes;
  __u32 reserved[11];
};

struct mc_uapi_routing_6_3
{
  __u32 which, num_routes;
  __u64 routes;
  __u32 reserved[6];
};

#define MC_IOC_G_ROUTING _IOWR ('V', 38, struct mc_uapi_routing)
#define MC_IOC_S_ROUTING _IOWR ('V', 39, struct mc_uapi_routing)
#define MC_IOC_G_ROUTING_6_3 _IOWR ('V', 38, struct mc_uapi_routing_6_3)
#define MC_IOC_S_ROUTING_6_3 _IOWR ('V', 39, struct mc_uapi_routing_6_3)
#define MC_IOC_S_CLIENT_CAP _IOWR ('V', 102, __u64)

#define MC_CLIENT_CAP_STREAMS 1U
#define MC_SUBDEV_CAP_STREAMS 2U
#define MC_ROUTE_FL_ACTIVE 1U
#define MC_PAD_FL_INTERNAL 8U
/* The kernel's own mask overflows an int. */
#define MC_LNK_FL_LINK_TYPE (0xfU << 28)

/* The stream number took the place of the first reserved word. */
#ifdef V4L2_SUBDEV_CAP_STREAMS
#define MC_UAPI_STREAM(argument) ((argument).stream)
#else
#define MC_UAPI_STREAM(argument) ((argument).reserved[0])
#endif

/* Connectors are reported, though the kernel keeps their names to itself. */
#define MC_ENT_F_CONN_RF 0x30001
#define MC_ENT_F_CONN_SVIDEO 0x30002
#define MC_ENT_F_CONN_COMPOSITE 0x30003

#ifndef MEDIA_LNK_FL_ANCILLARY_LINK
#define MEDIA_LNK_FL_ANCILLARY_LINK (2U << 28)
#endif
#ifndef MEDIA_BUS_FMT_Y16_1X16
#define MEDIA_BUS_FMT_Y16_1X16 0x202e
#endif
#ifndef MEDIA_BUS_FMT_SBGGR20_1X20
#define MEDIA_BUS_FMT_SBGGR20_1X20 0x3021
#define MEDIA_BUS_FMT_SGBRG20_1X20 0x3022
#define MEDIA_BUS_FMT_SGRBG20_1X20 0x3023
#define MEDIA_BUS_FMT_SRGGB20_1X20 0x3024
#endif
#ifndef V4L2_PIX_FMT_P010
#define V4L2_PIX_FMT_P010 v4l2_fourcc ('P', '0', '1', '0')
#endif
#ifndef V4L2_PIX_FMT_IPU3_Y10
#define V4L2_PIX_FMT_IPU3_Y10 v4l2_fourcc ('i', 'p', '3', 'y')
#endif
#ifndef V4L2_PIX_FMT_Y12P
#define V4L2_PIX_FMT_Y12P v4l2_fourcc ('Y', '1', '2', 'P')
#endif
#ifndef V4L2_PIX_FMT_Y14P
#define V4L2_PIX_FMT_Y14P v4l2_fourcc ('Y', '1', '4', 'P')
#endif

#ifndef V4L2_PIX_FMT_RAW_CRU10
#define V4L2_PIX_FMT_RAW_CRU10 v4l2_fourcc ('C', 'R', '1', '0')
#define V4L2_PIX_FMT_RAW_CRU12 v4l2_fourcc ('C', 'R', '1', '2')
#define V4L2_PIX_FMT_RAW_CRU14 v4l2_fourcc ('C', 'R', '1', '4')
#endif
